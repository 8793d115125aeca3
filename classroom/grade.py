"""Mark submitted notebooks. This runs the students' code, each notebook in a kernel of its own."""

import csv
import itertools
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
from nbgrader.preprocessors import Execute
from nbgrader.utils import determine_grade, is_grade, is_solution

import eldlib
from eldlib.compendium import lessons
from eldlib.compendium.execution import KERNEL, working_in
from eldlib.files.text import protect, read_text

from .release import SOURCES, source


class Mark(NamedTuple):
    assignment: str
    score: float
    out_of: float
    remarks: str


def grade_id(cell: Any) -> str | None:
    return cell.metadata.get("nbgrader", {}).get("grade_id")


def merge(master: Any, submitted: Any) -> None:
    """Put the student's answers and added code cells into our notebook, so that no test can be edited away."""
    ours = {grade_id(cell) for cell in master.cells} - {None}
    given = {cell.get("id") for cell in master.cells}
    answers, added, waiting = {}, {}, list[Any]()
    for cell in submitted.cells:
        if grade_id(cell) in ours and grade_id(cell) not in answers:
            answers[grade_id(cell)], added[grade_id(cell)], waiting = cell.source, waiting, []
        elif cell.cell_type == "code" and cell.get("id") not in given and not is_grade(cell):
            waiting.append(nbformat.v4.new_code_cell(cell.source))
    cells = []
    for cell in master.cells:
        if is_solution(cell):
            cell.source = answers.get(grade_id(cell), "")
        if cell.cell_type == "code" and grade_id(cell):  # our other cells only draw pictures
            cells += [*added.get(grade_id(cell), []), cell]
        else:
            cells += added.get(grade_id(cell), [])
    master.cells = cells


def mark(path: Path, seed: int, timeout: int = 30) -> Mark:
    try:
        submitted = nbformat.reads(read_text(path), 4)
        about = submitted.metadata.get("eldlib", {})
        name = about.get("assignment", path.stem)
        if name not in SOURCES:
            return Mark("", 0, 0, "not one of the assignments")
        notebook = source(name, seed)
        merge(notebook, submitted)
    except Exception as error:  # whatever a broken file makes nbformat raise
        return Mark("", 0, 0, f"not a readable notebook ({type(error).__name__})")

    remarks = [] if about.get("seed", seed) == seed else [f"released with seed {about['seed']}, marked with {seed}"]
    notebook.metadata.kernelspec = KERNEL
    with tempfile.TemporaryDirectory() as scratch, working_in(Path(scratch, "work")):
        try:
            Execute(timeout=timeout, shutdown_kernel="immediate").preprocess(notebook, {})
        except Exception as error:  # a dead or flooded kernel; the cells before it keep their marks
            remarks.append(f"stopped early ({type(error).__name__})")

    score = out_of = 0.0
    for cell in filter(is_grade, notebook.cells):
        cell.outputs = [output for output in cell.outputs if output.output_type == "error"]  # a warning is no failure
        earned, worth = determine_grade(cell)
        finished = "shell.execute_reply" in cell.metadata.get("execution", {})
        score, out_of = score + earned * finished, out_of + worth
        if cell.outputs or not finished:
            remarks.append(f"{grade_id(cell)}: {cell.outputs[0].ename if cell.outputs else 'not run'}")
    return Mark(name, score, out_of, "; ".join(remarks))


def compile_kernels() -> None:
    """So that no student's time limit is spent on it."""
    case = eldlib.load_case("gaing_6")
    eldlib.solve(case, "pso", iterations=1)
    lessons.manuscript(lessons.six_units(0), 0)
    lessons.recorded_step(case, 0)


def grade(folder: Path, out: Path, seed: int) -> None:
    paths = sorted(path for path in folder.rglob("*.ipynb") if not {".ipynb_checkpoints", "__MACOSX"} & {*path.parts})
    if not paths:
        raise eldlib.CaseError(f"{folder}: holds no notebooks. Put each student's in {folder / 'NAME'}")
    compile_kernels()
    out.parent.mkdir(parents=True, exist_ok=True)
    if out.exists():
        names = (out.with_stem(f"{out.stem}-old-{k}") for k in itertools.count(1))
        print(f"The last marks are kept as {out.rename(next(name for name in names if not name.exists()))}")
    with out.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(["student", "file", *Mark._fields])
        for path in paths:
            relative, result = path.relative_to(folder), mark(path, seed)
            student = relative.parts[0].removesuffix(".ipynb")
            writer.writerow(protect(c) if isinstance(c, str) else f"{c:g}" for c in (student, str(relative), *result))
            file.flush()
            print(f"{relative}: {result.score:g} of {result.out_of:g}  {result.remarks}", flush=True)
    print(f"wrote {out}")
