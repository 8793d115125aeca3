"""The Python examples of the README and the manual run. Those of one page run in order, and share their names.

An example that cannot run here, since it needs a cluster or a reader's own file, follows a line `<!-- not run -->`.
"""

import re

import matplotlib.pyplot as plt
import pytest

from eldlib.paths import DOCS, ROOT

EXAMPLE = re.compile(
    r"""
    (?P<mark><!--\ not\ run.*?-->\s*)?  # <!-- not run: needs a cluster -->
    ```python\n                         # ```python
    (?P<code>.*?)                       # import eldlib
    ```                                 # ```
    """,
    re.VERBOSE | re.DOTALL,
)


def examples(page):
    return [found["code"] for found in EXAMPLE.finditer(page.read_text("utf-8")) if not found["mark"]]


PAGES = [page for page in [ROOT / "README.md", *sorted(DOCS.glob("*.md"))] if examples(page)]


def test_the_readme_and_the_interface_have_examples_that_are_run():
    assert {ROOT / "README.md", DOCS / "api.md"} <= set(PAGES)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")  # no window may open
    names = {"__name__": "reader"}
    for code in examples(page):
        assert "://" not in code, "an example that names another machine must be marked as not run"
        exec(compile(code, page.name, "exec"), names)
    plt.close("all")
