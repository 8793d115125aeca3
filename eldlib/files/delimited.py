"""Split text into grids of cells: CSV with any common separator, columns set apart by spaces, or Markdown."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from ..errors import CaseError
from .grid import HEAD, Grid, Row, find_numbers
from .naming import read_table
from .numerals import is_numeral
from .table import Table
from .text import MAX_LINE, lines_of, read_text

SEPARATORS = ("\t", ";", ",", "|", " ")
# Between spaces, brackets of numbers are a cell, and any other bracket belongs to the word before it: Pmin (MW)
WORD = re.compile(r"(?:\[[\d.,; -]++\] ?)++|[^\s(\[]++(?:\s*+(?:\([^()]*+\)|\[(?![\d.,; -]++\])[^\[\]]*+\]))?")
RULE = re.compile(r"[ =+-]{8,}|```\w*")  # drawn under a header, or around a pasted table
MARKDOWN_RULE = re.compile(r"(?=.*\|)(?=.*-)[ |:-]+")


def split(source: str, lines: list[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        for number, line in enumerate(lines, 1):
            line = line.rstrip("; \t")  # as a row of a pasted matrix ends
            yield number, WORD.findall(line) if "(" in line or "[" in line else line.split()
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if reader.line_num > start or "\n" in "".join(cells[-1:]):  # an open quotation mark swallows the rows below
                inside = (line for cell in cells if "\n" in cell for line in cell.split("\n"))
                if any(sum(map(is_numeral, line.split(separator))) > 2 for line in inside):
                    raise csv.Error("a quotation mark is not closed")
            if any(cells):
                yield start, list(map(str.strip, cells))
            start = reader.line_num + 1
    except csv.Error as error:
        raise CaseError(f"{source}, row {start}: {error}") from None


def choose_separator(lines: list[str], kind: str | None) -> str:
    """The one under which the first lines show the most headers, or else the most rows of several numbers."""
    sample = "\n".join(line for line in lines[: 4 * HEAD] if line.strip())[: 2 * MAX_LINE].split("\n")

    def merit(separator: str) -> tuple[int, int]:
        rows: list[Row] = []
        with suppress(CaseError):
            rows.extend(split("", sample, separator))
        score = Grid("", rows).score(kind) if kind else 0
        if score >= (2 if kind in ("units", "zones", "fuels") else 1):
            return score, 0
        numeric = sum(len(cells) > 1 and any(map(is_numeral, cells[:50])) for _, cells in rows)
        return 0, min(numeric, len(rows) // 2 + 1)  # among those that fit most rows, the first is the likeliest

    return max(SEPARATORS, key=merit)


def text_grids(path: Path, text: str, kind: str | None) -> list[Grid]:
    """One grid, or one for each table of a Markdown page."""
    if re.match(r"""\s*(\[\s*)?\{\s*["']""", text[:1000]) or path.suffix.lower() == ".json":
        raise CaseError(f"{path}: JSON is not read. Save the table as CSV, or pass its columns to Case")
    lines = lines_of(path, re.sub(r'\A"?sep=.', "", text))
    if any(MARKDOWN_RULE.fullmatch(line) for line in lines[:2000] if line.lstrip()[:2] != "- "):
        return list(markdown_grids(path, lines))
    lines = ["" if RULE.fullmatch(line) else line for line in lines]
    separator = choose_separator(lines, kind)
    return [Grid.of(str(path), split(str(path), lines, separator), trust_points=separator != ";")]


def markdown_grids(path: Path, lines: list[str]) -> Iterator[Grid]:
    caption: list[str] = []
    for barred, block in groupby(enumerate(lines, 1), key=lambda numbered: "|" in numbered[1]):
        if barred:
            kept = ((number, re.sub(r"\*\*|`", "", line)) for number, line in block if line.strip(" |:-"))
            grid = Grid.of(str(path), ((number, list(map(str.strip, line.split("|")))) for number, line in kept))
            grid.remarks += caption
            yield grid
        else:
            caption = [line for _, line in block if line.strip()][-1:]


def read_grid(path: Path, kind: str | None, encoding: str | None = None) -> Grid:
    """The grid of a file that holds one `kind` of table, or None for bare numbers."""
    grids = text_grids(path, read_text(path, encoding=encoding), kind)
    if len(grids) != 1:
        raise CaseError(f"{path}: holds {len(grids)} tables; keep one")
    return grids[0]


def read_dispatch(path: Path) -> Table:
    """Outputs under a header such as `unit, output`; or bare numbers, in one row or one column."""
    grid = read_grid(path, "dispatch")
    if grid.score("dispatch"):
        return read_table(grid, "dispatch")
    table = find_numbers(grid)
    outputs = [cell for column in table.columns.values() for cell in column]
    if len(table.rows) == 1:
        return Table(table.source, {"output": outputs}, table.rows * len(outputs))
    if list(table.columns) == ["1"]:
        return Table(table.source, {"output": outputs}, table.rows)
    raise CaseError(f"{path}: has several columns, or decimal commas, so it needs a header row: unit, output")
