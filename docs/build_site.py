"""`make html`: gather the README, the manual and the executed notebooks, and let Sphinx render them."""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

from eldlib.paths import NOTEBOOKS, ROOT

MANUAL = (
    "method",
    "proof",
    "referee",
    "data",
    "formats",
    "day",
    "api",
    "performance",
    "teaching",
    "extending",
    "references",
)


def contents(caption: str, pages: list[str]) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""])


def fold(path: Path) -> None:
    """Hide the set-up, and cells that only check the prose."""
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        if cell.cell_type == "code" and not cell.outputs and re.search(r"Output\(output_folder|expect\(", cell.source):
            what = "check" if "expect(" in cell.source else "set-up"
            cell.metadata.tags = ["hide-cell"]
            cell.metadata.mystnb = {"code_prompt_show": f"Show the {what}", "code_prompt_hide": f"Hide the {what}"}
    nbformat.write(notebook, path)


def build(out: Path) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch)
        for pattern in ("notebooks/*.ipynb", "docs/*.md", "docs/*.png", "figures/*.png"):
            for path in ROOT.glob(pattern):
                (site / path.parent.name).mkdir(exist_ok=True)
                shutil.copy(path, site / path.parent.name)
        for path in site.glob("notebooks/*.ipynb"):
            fold(path)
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
.. autoclass:: eldlib.comparing.comparison.Comparison()
   :members:
.. autoclass:: eldlib.day.scheduling.Schedule()
   :members:
.. autoclass:: eldlib.auditing.Report()
   :members:
.. autoclass:: eldlib.auditing.Violation()
.. autoclass:: eldlib.refereeing.finding.Finding()
   :members:
```
"""

if __name__ == "__main__":
    status = build(Path(sys.argv[1]))
    print("The site has errors." if status else f"Open {sys.argv[1]}/index.html")
    sys.exit(status)
