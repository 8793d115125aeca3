"""Compare a notebook's fresh outputs and files with the committed ones."""

import difflib
import re
from pathlib import Path

import nbformat

from .execution import WIDGET, NotebookFailure

# Pixels depend on the platform's fonts, so a figure is judged by the checksum in its text form.
NOT_COMPARED = "metadata", "output_type", "name", "execution_count", "image/png", WIDGET
LINES_OF_DIFFERENCE = 40  # enough to see what changed

CHECKSUM = re.compile(
    rb"""
      checksum\ ([0-9a-f]{10})  # of a table, or inside a figure's file:  checksum 3fa85f6457
    | \[([0-9a-f]{10})\]        # of a figure in a notebook:              [3fa85f6457]
    """,
    re.VERBOSE,
)


def checksums(path: Path) -> list[bytes]:
    return CHECKSUM.findall(path.read_bytes())


def same_result(committed: Path, fresh: Path) -> bool:
    """A table must match byte for byte, and a figure in the checksum of its numbers."""
    if fresh.suffix in (".png", ".pdf") and checksums(fresh):
        return checksums(committed) == checksums(fresh)
    return committed.read_bytes() == fresh.read_bytes()


def validate(committed: Path, fresh: Path) -> None:
    """Let nbval compare each cell's fresh outputs with the committed ones. `pytest --nbval` would run it all again."""
    from nbval import plugin

    class Comparer:
        """As much of nbval's test item as its comparison uses. Nothing is sanitised."""

        compare_outputs = plugin.IPyNbCell.compare_outputs
        colors = plugin.nocolors
        sanitize = staticmethod(str)
        comparison_traceback: list[str]

        def format_output_compare(self, kind: str, old: str, new: str) -> None:
            lines = difflib.unified_diff(old.splitlines(), new.splitlines(), "committed", "fresh", lineterm="", n=0)
            self.comparison_traceback += lines

    comparer = Comparer()
    old_cells = nbformat.read(committed, 4).cells
    new_cells = nbformat.read(fresh, 4).cells
    for old, new in zip(old_cells, new_cells, strict=True):
        old_outputs = plugin.coalesce_streams(old.get("outputs", []))
        new_outputs = plugin.coalesce_streams(new.get("outputs", []))
        # The plain text goes first, since a reader can follow its differences.
        for skipped in ((*NOT_COMPARED, "text/html"), NOT_COMPARED):
            if not comparer.compare_outputs(new_outputs, old_outputs, skipped):
                heading = f"In [{new.execution_count}]: nbval found other outputs than the committed ones"
                difference = comparer.comparison_traceback[:LINES_OF_DIFFERENCE]
                raise NotebookFailure("\n".join([heading, *difference]))
