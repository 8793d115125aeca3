"""Run one notebook with papermill. This changes the process's folder and environment while it lasts."""

import contextlib
import json
import logging
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import matplotlib.font_manager  # noqa: F401 (builds its cache now; doing so in a notebook prints a line)
import nbformat
import papermill

from ..paths import PACKAGE
from .forking import forked_kernel

# As JupyterLab names the kernel. Under any other name, it would change a notebook merely by opening it.
KERNEL = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
WIDGET = "application/vnd.jupyter.widget-view+json"
RESULTS = "data/results", "figures"  # the folders of a project that the notebooks fill

# papermill logs a dead kernel with a traceback; `NotebookFailure` reports it.
logging.getLogger("papermill").setLevel(logging.CRITICAL)


class NotebookFailure(Exception):
    """A notebook did not run, or did not give its committed results."""


def search_path() -> list[str]:
    """This copy of eldlib, then the user's PYTHONPATH, made absolute since the folder is about to change."""
    parts = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    users_path = [str(Path(part).absolute()) for part in parts if part]
    return list(dict.fromkeys([str(PACKAGE.parent), *users_path]))


@contextlib.contextmanager
def working_in(folder: Path, strict: bool = True) -> Iterator[None]:
    """Make `folder` afresh and work there. The `python3` kernel is this interpreter, whatever else is installed.

    If `strict`, an `expect` that does not hold is an error.
    """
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


def execute(notebook: Path, folder: Path, fork: bool = False) -> dict[Path, Path]:
    """Run a notebook in `folder`. Returns the fresh notebook, tables and figures, each under its place in a project."""
    output = folder / "output"
    fresh = output / "notebooks" / notebook.name
    ordinary_kernel = contextlib.nullcontext()  # papermill then starts its own
    with working_in(folder), forked_kernel(folder) if fork else ordinary_kernel as kernel:
        fresh.parent.mkdir(parents=True)
        try:
            document = papermill.execute_notebook(
                notebook, fresh, progress_bar=False, request_save_on_cell_execute=False, km=kernel
            )
        except papermill.PapermillExecutionError as error:
            raise NotebookFailure(f"In [{error.exec_count}]: {error.ename}: {error.evalue}") from None
        except RuntimeError as error:  # also nbclient's DeadKernelError
            reason = f"its kernel stopped ({error}); it may have run out of memory, or been killed"
            raise NotebookFailure(reason) from None

    check_every_cell_ran(document)
    remove_what_varies(document)
    nbformat.write(document, fresh)
    return {name: output / name for name in [fresh.relative_to(output), *results_in(output)]}


def results_in(root: Path) -> list[Path]:
    """The tables and figures under `root`, relative to it. Hidden files, as a file manager leaves, are neither."""
    found = [path.relative_to(root) for part in RESULTS for path in (root / part).rglob("*") if path.is_file()]
    return sorted(name for name in found if not any(part.startswith(".") for part in name.parts))


def check_every_cell_ran(document: nbformat.NotebookNode) -> None:
    """papermill takes `sys.exit()` for success, and leaves the later cells unrun."""
    for cell in document.cells:
        if cell.cell_type != "code" or not cell.source.strip():
            continue
        if cell.execution_count is None:
            raise NotebookFailure(f"a cell was not run; it starts: {cell.source.splitlines()[0]}")
        for output in cell.outputs:
            if output.output_type == "error":
                raise NotebookFailure(f"In [{cell.execution_count}] stopped early, with {output.ename}")
            if output.get("name") == "stderr":  # it would hold a path of this machine
                raise NotebookFailure(f"In [{cell.execution_count}] printed a warning: {output.text}")


def remove_what_varies(document: nbformat.NotebookNode) -> None:
    """Drop the times, paths and widget ids, which differ on each run. What is left is as JupyterLab saves it."""
    language = document.metadata.language_info
    document.metadata = nbformat.from_dict({"kernelspec": KERNEL, "language_info": language})
    for cell in document.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)
