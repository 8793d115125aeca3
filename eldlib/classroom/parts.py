"""What an assignment asks for: its marked parts, and its written questions."""

import functools
import itertools
import re
from typing import Any, NamedTuple

from nbgrader.utils import is_grade, is_solution

from .sources import Assignment, source, tagged

DEFINITION = re.compile(
    r"""
    ^(?:
        def [ ]+ (\w+)          # def repair(p, system):
      | (\w+) [ ]* = (?!=)      # repair = lambda p, system: ...
    )
    """,
    re.MULTILINE | re.VERBOSE,
)
BLANK_LINE = re.compile(r"\n\s*\n")


class Part(NamedTuple):
    name: str  # the grade_id of its test
    functions: list[str]  # what the student writes
    solution: str
    test: str
    points: float
    may_call: list[str]  # those of eldlib's solvers that an answer may use


class Question(NamedTuple):
    name: str  # the grade_id of its answer
    text: str
    model_answer: str


def grade_id(cell: Any) -> str | None:
    return cell.get("metadata", {}).get("nbgrader", {}).get("grade_id")


def defined(code: str) -> list[str]:
    """The names that code defines at its top level. It need not be valid Python."""
    return [function or variable for function, variable in DEFINITION.findall(code)]


def paragraphs(text: str) -> list[str]:
    return [paragraph.strip("\n") for paragraph in BLANK_LINE.split(text) if paragraph.strip()]


def functions_of(parts: list[Part]) -> list[str]:
    return [function for part in parts for function in part.functions]


@functools.cache
def setup_of(assignment: Assignment) -> str:
    """The given code that the answers and the tests may use."""
    cells = source(assignment).cells
    return "\n".join(cell.source for cell in cells if (grade_id(cell) or "").startswith("setup"))


@functools.cache
def parts_of(assignment: Assignment) -> list[Part]:
    """Each test, with the solution cells between it and the test before."""
    parts = []
    solution = ""
    for cell in source(assignment).cells:
        if cell.cell_type == "code" and is_solution(cell):
            solution += cell.source + "\n"
        elif cell.cell_type == "code" and is_grade(cell):
            about = cell.metadata.nbgrader
            may_call = tagged(cell, "may-call:")
            parts.append(Part(about.grade_id, defined(solution), solution, cell.source, about.points, may_call))
            solution = ""
    return parts


@functools.cache
def questions_of(assignment: Assignment) -> list[Question]:
    """Each written answer, with the paragraph before it."""
    cells = [cell for cell in source(assignment).cells if cell.cell_type == "markdown"]
    return [
        Question(cell.metadata.nbgrader.grade_id, paragraphs(before.source)[-1], cell.source)
        for before, cell in itertools.pairwise(cells)
        if is_solution(cell)
    ]
