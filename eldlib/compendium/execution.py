"""Run one notebook with papermill, which changes the process's folder and environment, and validate it with nbval."""

import contextlib
import difflib
import json
import logging
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import matplotlib.font_manager  # noqa: F401 (builds its cache now; doing so in a notebook prints a line)
import nbformat
import papermill

from ..paths import PACKAGE

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
WIDGET = "application/vnd.jupyter.widget-view+json"
NOT_COMPARED = "metadata", "output_type", "name", "execution_count", "image/png", WIDGET  # a figure has a checksum

# papermill logs a dead kernel with a traceback; `Failure` reports it.
logging.getLogger("papermill").setLevel(logging.CRITICAL)


class Failure(Exception):
    """A notebook did not run, or did not give its committed results."""


def search_path() -> list[str]:
    """This copy of eldlib, then the user's PYTHONPATH, made absolute since the folder is about to change."""
    theirs = [str(Path(part).absolute()) for part in os.environ.get("PYTHONPATH", "").split(os.pathsep) if part]
    return list(dict.fromkeys([str(PACKAGE.parent), *theirs]))


@contextlib.contextmanager
def working_in(folder: Path, strict: bool = True) -> Iterator[None]:
    """Make `folder` afresh and work there. The `python3` kernel is this interpreter, whatever else is installed."""
    shutil.rmtree(folder, ignore_errors=True)
    kernel = folder / "kernels" / "python3" / "kernel.json"
    kernel.parent.mkdir(parents=True)
    launch = [sys.executable, "-m", "ipykernel_launcher", "--log-level=CRITICAL", "-f", "{connection_file}"]
    kernel.write_text(json.dumps(KERNEL | {"argv": launch}))
    settings = {
        "JUPYTER_PATH": str(folder),
        "IPYTHONDIR": str(folder / "ipython"),
        "PYTHONPATH": os.pathsep.join(search_path()),
        "ELDLIB_STRICT": "1" if strict else "",
    }
    with mock.patch.dict(os.environ, settings), contextlib.chdir(folder):
        yield


def execute(notebook: Path, folder: Path) -> dict[Path, Path]:
    """Run a notebook with papermill. Maps each file's place in a project to its fresh copy."""
    fresh = folder / "output" / "notebooks" / notebook.name
    with working_in(folder):
        fresh.parent.mkdir(parents=True)
        try:
            document = papermill.execute_notebook(
                notebook, fresh, progress_bar=False, request_save_on_cell_execute=False
            )
        except papermill.PapermillExecutionError as error:
            raise Failure(f"In [{error.exec_count}]: {error.ename}: {error.evalue}") from None
        except RuntimeError as error:  # also nbclient's DeadKernelError
            raise Failure(f"its kernel stopped ({error}); it may have run out of memory, or been killed") from None

    # What is left after this is the same on every run.
    document.metadata = nbformat.from_dict({"kernelspec": KERNEL, "language_info": {"name": "python"}})
    for cell in document.cells:
        cell.metadata = nbformat.from_dict({"tags": cell.metadata.tags} if cell.metadata.get("tags") else {})
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":  # it would hold a path of this machine
                raise Failure(f"In [{cell.execution_count}] printed a warning: {output.text}")
            output.get("data", {}).pop(WIDGET, None)
    nbformat.write(document, fresh)
    return {path.relative_to(folder / "output"): path for path in sorted(folder.glob("output/**/*.*"))}


def validate(committed: Path, fresh: Path) -> None:
    """Let nbval compare each cell's fresh outputs with the committed ones. `pytest --nbval` would run it all again."""
    from nbval import plugin

    class Comparer:
        """As much of nbval's test item as its comparison uses. Nothing is sanitised."""

        compare_outputs, colors, sanitize = plugin.IPyNbCell.compare_outputs, plugin.nocolors, staticmethod(str)
        comparison_traceback: list[str]

        def format_output_compare(self, kind: str, old: str, new: str) -> None:
            lines = difflib.unified_diff(old.splitlines(), new.splitlines(), "committed", "fresh", lineterm="", n=0)
            self.comparison_traceback += lines

    def outputs(cell: Any) -> Any:
        return plugin.coalesce_streams(cell.get("outputs", []))

    comparer = Comparer()
    for old, new in zip(nbformat.read(committed, 4).cells, nbformat.read(fresh, 4).cells, strict=True):
        # The plain text goes first, since a reader can follow its differences.
        for skipped in ((*NOT_COMPARED, "text/html"), NOT_COMPARED):
            if not comparer.compare_outputs(outputs(new), outputs(old), skipped):
                first = f"In [{new.execution_count}]: nbval found other outputs than the committed ones"
                raise Failure("\n".join([first, *comparer.comparison_traceback[:40]]))
