"""`make html`: gather the README, the manual and the executed notebooks, and let Sphinx render them."""

import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

from eldlib.paths import NOTEBOOKS, ROOT

# The manual's pages in the order of the sidebar, which is what a reader wants to do, and then why it works.
MANUAL = {
    "Using eldlib": ("terms", "api", "formats", "comparing", "referee", "day", "teaching"),
    "How it works": ("method", "proof", "data", "performance", "extending", "references"),
}
PAGES = "notebooks/*.ipynb", "docs/*.md"
# A page may show these, or link to them. Sphinx publishes only those that some page does.
LINKED = "docs/*.png", "figures/*", "eldlib/**/*.py", "data/**/*.csv", "LICENSE", "CITATION.cff"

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


def gather(site: Path) -> None:
    """Copy the files, each to its usual place, so that the links between them hold."""
    for pattern in (*PAGES, *LINKED):
        for path in ROOT.glob(pattern):
            copy = site / path.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, copy)
    for pattern in PAGES:
        for page in site.glob(pattern):
            text = page.read_text("utf-8")
            page.write_text(text.replace("](../README.md", "](../index.md"), "utf-8")


def fold(path: Path) -> None:
    """Hide the set-up, and cells that only check the prose."""
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        if cell.cell_type != "code" or cell.outputs:
            continue
        if "expect(" in cell.source:
            what = "check"
        elif "Output(output_folder" in cell.source:
            what = "set-up"
        else:
            continue
        cell.metadata.tags = ["hide-cell"]
        cell.metadata.mystnb = {"code_prompt_show": f"Show the {what}", "code_prompt_hide": f"Hide the {what}"}
    nbformat.write(notebook, path)


def sidebar_section(caption: str, pages: list[str]) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""])


def front_page() -> str:
    """The README, followed by the sidebar's contents."""
    text = (ROOT / "README.md").read_text("utf-8")
    text += sidebar_section("Notebooks", [f"notebooks/{path.stem}" for path in sorted(NOTEBOOKS.glob("*.ipynb"))])
    for caption, pages in MANUAL.items():
        text += sidebar_section(caption, [f"docs/{page}" for page in pages])
    return text


def build(out: Path) -> int:
    """A warning, such as a broken link or a page that is not in `MANUAL`, is an error."""
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch)
        gather(site)
        for path in site.glob("notebooks/*.ipynb"):
            fold(path)
        (site / "index.md").write_text(front_page(), "utf-8")
        with (site / "docs" / "api.md").open("a", encoding="utf-8") as page:
            page.write(REFERENCE)
        return build_main(["-q", "-W", "-c", str(ROOT / "docs"), "-d", str(site / ".trees"), str(site), str(out)])


if __name__ == "__main__":
    status = build(Path(sys.argv[1]))
    print("The site has errors." if status else f"Open {sys.argv[1]}/index.html")
    sys.exit(status)
