"""Make the students' notebooks from the sources, with nbgrader's preprocessors."""

import hashlib
from pathlib import Path

import nbformat
from nbgrader import preprocessors

from ..errors import CaseError
from .sources import FOLDERS, NAMES, Assignment, source
from .wheel import write_wheel

STEPS = ("LockCells", "ClearSolutions", "ClearOutput", "ClearHiddenTests", "ComputeChecksums", "CheckCellMetadata")
SOLUTION_ONLY = "solution-only"  # the tag of a cell that students do not get


def text_digest(notebook: nbformat.NotebookNode) -> str:
    texts = [cell.source for cell in notebook.cells]
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:12]


def handout(assignment: Assignment) -> nbformat.NotebookNode:
    """The notebook that students get. It records a digest of its text, to tell later whether it was worked on."""
    notebook = source(assignment)
    notebook.cells = [cell for cell in notebook.cells if SOLUTION_ONLY not in cell.metadata.get("tags", [])]
    for step in STEPS:
        preprocessor = getattr(preprocessors, step)()
        notebook, _ = preprocessor.preprocess(notebook, {"language": "python"})
    notebook.metadata["eldlib"]["blank"] = text_digest(notebook)
    return notebook


def is_blank(path: Path) -> bool:
    try:
        notebook = nbformat.read(path, 4)
        return text_digest(notebook) == notebook.metadata["eldlib"]["blank"]
    except (ValueError, KeyError, AttributeError, nbformat.ValidationError):
        return False


def release(folder: Path, seed: int) -> None:
    """Write the handouts and the students' wheel, unless that would overwrite someone's work."""
    if folder.exists() and any(folder.samefile(solutions) for solutions in FOLDERS.values()):
        raise CaseError(f"{folder}: holds the solutions. Choose another folder for the students' copies")
    paths = {name: folder / f"{name}.ipynb" for name in NAMES}
    for path in paths.values():
        if path.exists() and not is_blank(path):
            raise CaseError(f"{path}: has been worked on, and is not overwritten. Move it away first")

    folder.mkdir(parents=True, exist_ok=True)
    for name, path in paths.items():
        nbformat.write(handout(Assignment(name, seed)), path)
        print(f"wrote {path} (seed {seed})")
    print(f"wrote {write_wheel(folder)}, which students install: it is eldlib without the solutions")
