"""`make html`: gather the README, the manual and the executed notebooks, and let Sphinx render them."""

import re
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from eldlib.paths import NOTEBOOKS, ROOT

MANUAL = ("method", "proof", "data", "formats", "api", "performance", "teaching", "extending")


def contents(caption: str, pages: list[str]) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""])


def build(out: Path) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch)
        for pattern in ("notebooks/*.ipynb", "docs/*.md", "docs/*.png", "figures/*.png"):
            for path in ROOT.glob(pattern):
                (site / path.parent.name).mkdir(exist_ok=True)
                shutil.copy(path, site / path.parent.name)
        notebooks = [f"notebooks/{path.stem}" for path in sorted(NOTEBOOKS.glob("*.ipynb"))]
        readme = re.sub(r"\[([^]]+)\]\((LICENSE|CITATION.cff)\)", r"\1", (ROOT / "README.md").read_text("utf-8"))
        manual = contents("Manual", [f"docs/{page}" for page in MANUAL])
        (site / "index.md").write_text(readme + contents("Notebooks", notebooks) + manual, "utf-8")
        with (site / "docs" / "api.md").open("a", encoding="utf-8") as page:
            page.write(REFERENCE)
        return build_main(["-q", "-W", "-c", str(ROOT / "docs"), "-d", str(site / ".trees"), str(site), str(out)])


REFERENCE = """
## Reference

```{eval-rst}
.. automodule:: eldlib
   :members:

.. autoclass:: eldlib.results.Run()
.. autoclass:: eldlib.results.Trials()
   :members:
.. autoclass:: eldlib.results.Optimum()
.. autoclass:: eldlib.auditing.Report()
   :members:
.. autoclass:: eldlib.auditing.Violation()
```
"""

if __name__ == "__main__":
    status = build(Path(sys.argv[1]))
    print("The site has errors." if status else f"Open {sys.argv[1]}/index.html")
    sys.exit(status)
