"""Find the table in a grid of cells, whichever format the grid came from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from ..errors import CaseError
from .limits import MAX_UNITS, MAX_UNITS_WITH_LOSSES
from .measures import SCALE, plain, scale_in, split_header
from .notes import note
from .numerals import is_numeral, read_numerals
from .spellings import recognised
from .table import Table

MAX_ROWS = 10 * MAX_UNITS
MAX_COLUMNS = MAX_UNITS_WITH_LOSSES + 24
MAX_CELLS = 5_000_000
HEAD = 50  # rows searched for the header
MAY_SCALE = re.compile(r"(\bx|[×*/÷^]) ?[\d(-]|\de-?\d|\(10\b|(\bby|times|scale|factor|units of)\W{1,3}[01]")

Row = tuple[int, list[Any]]  # its number in the file, and its cells: "" if blank


@dataclass
class Grid:
    source: str
    rows: list[Row]
    remarks: list[str] = field(default_factory=list)
    trust_points: bool = True  # that 1.234 has a decimal point, unless other cells say not

    @classmethod
    def of(cls, source: str, rows: Iterable[Row], trust_points: bool = True) -> "Grid":
        """Without empty rows, and with # comments as remarks."""
        grid, width = cls(source, [], [], trust_points), 0
        for number, cells in rows:
            filled = len(cells) - cells.count("")
            if filled == 1 and (text := "".join(map(str, cells))).startswith("#"):
                grid.remarks.append(text)
            elif filled:
                if len(cells) > width and cells[width:].count("") < len(cells) - width:
                    width = max(k + 1 for k, cell in enumerate(cells) if cell != "")
                check_size(source, number, width, width * len(grid.rows))
                grid.rows.append((number, cells[: width + 50]))  # a few blanks more show that the row is whole
        return grid

    def score(self, kind: str) -> int:
        """How many columns its likeliest header names, along a row or down a column."""
        return max(find_header(self.rows, kind)[0], find_header(turned(self.rows[:HEAD]), kind)[0])


def check_size(source: str, row: int, column: int, cells: int) -> None:
    if row > MAX_ROWS or column > MAX_COLUMNS or cells > MAX_CELLS:
        limits = f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells"
        raise CaseError(f"{source}, row {row}: past the limit of {limits}")


def turned(rows: list[Row]) -> list[Row]:
    columns = enumerate(zip_longest(*(cells for _, cells in rows), fillvalue=""), 1)
    return [(number, list(cells)) for number, cells in columns if any(cell != "" for cell in cells)]


def filled(cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if cell not in ("", None)]


def as_text(cells: list[Any]) -> str:
    return " ".join(map(str, filled(cells)))


def find_header(rows: list[Row], kind: str) -> tuple[int, int]:
    """How many columns the likeliest header names, and its index."""
    words = ([cell for cell in cells[:MAX_COLUMNS] if isinstance(cell, str)] for _, cells in rows[:HEAD])
    scores = [len({recognised(cell, kind) for cell in row if re.search(r"[^\W\d]", cell)} - {None}) for row in words]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def find_table(grid: Grid, kind: str, may_turn: bool = True) -> Table:
    """The table, with each column under its number. Its headers are blank if the file has none."""
    rows, remarks = grid.rows, list(grid.remarks)
    across = may_turn and grid.score(kind) > max(find_header(rows, kind)[0], 1)
    if across:
        titles = [cells for _, cells in rows if len(filled(cells)) == 1]
        remarks += map(as_text, titles)
        rows = [row for row in rows if len(filled(row[1])) > 1]
        if rows[1:] and len(rows[0][1]) == len(rows[1][1]) - 1 and not recognised(str(rows[0][1][0]), kind):
            rows[0] = (rows[0][0], ["", *rows[0][1]])  # spaces cannot show a blank corner
        rows = turned(rows)
    above, headers, body = cut(grid.source, rows, kind)
    for number, cells in above:
        if any(map(is_numeral, cells)) and (not any(headers) or len(filled(cells)) == 1):
            note(f"{grid.source}, row {number}: {as_text(cells)[:60]!r} is no part of the table, so ignored")
    remarks += [as_text(cells) for _, cells in above]
    while body and is_footnote(body[-1][1]):
        remarks.append(as_text(body.pop()[1]))
    if kind == "units":
        check_remarks(grid.source, remarks)
    for number, cells in body:
        if not any(map(is_numeral, cells)):
            place = f"{grid.source}, {'column' if across else 'row'} {number}"
            if len(filled(cells)) > 1:
                raise CaseError(f"{place}: holds no numbers. If a second table starts here, move it to its own file")
            if is_run_together(as_text(cells)):
                raise CaseError(f"{place}: its numbers are in one cell; give it the separator of the other rows")

    table = Table(grid.source, {}, [number for number, _ in body], remarks=remarks, across=across)
    headers = aligned(headers, body, kind)
    for k, (header, *cells) in enumerate(zip_longest(headers, *(cells for _, cells in body)), 1):
        if header or filled(cells):  # a cell is None where its row has ended
            table.columns[str(k)], table.headers[str(k)] = cells, header or ""
    return table


def check_remarks(source: str, remarks: list[str]) -> None:
    """The text around a table of units may change its meaning, or be one of its rows."""
    for remark in remarks:
        if SCALE.search(plain(remark)):
            raise CaseError(f"{source}: {remark[:60]!r} has a scale; move it to its header, as in a (x1e-3)")
        if re.search(r"\b([kg]w|p\.?u|in per.unit)\b", plain(remark)):
            note(f"{source}: says {remark[:60]!r}, but the powers were read as MW")
        if not remark.startswith(("#", "%")) and is_run_together(remark):
            note(f"{source}: {remark[:60]!r} was ignored. If it is a row of the table, separate it like the others")


def cut(source: str, rows: list[Row], kind: str) -> tuple[list[Row], list[str], list[Row]]:
    """The rows above the header, the header, and the rows below."""
    least = 1 if kind in ("dispatch", "demands") else 2
    score, at = find_header(rows, kind)
    if score < least:  # a header in unknown words stands just above the numbers
        starts = (k for k, (_, cells) in enumerate(rows[:HEAD]) if sum(map(is_numeral, cells)) >= least)
        start = next(starts, None)
        if start is None:
            raise CaseError(f"{source}: found no table of numbers with {least} or more in a row, and no known header")
        at = start - 2 if start > 1 and is_measures(rows[start - 1][1]) else start - 1
        if at < 0 or len(filled(rows[at][1])) < max(len(filled(rows[start][1])) - 1, least):
            return rows[:start], [], rows[start:]
    for number, cells in rows[:at]:
        if sum(map(is_numeral, cells)) >= max(score - 1, 2):
            raise CaseError(f"{source}, row {number}: a row of numbers stands above the header")
    headers, body = [str(cell) for cell in rows[at][1]], rows[at + 1 :]
    if body and is_measures(body[0][1]):
        for k, cell in enumerate(body.pop(0)[1][: len(headers)]):
            if cell != "" and headers[k] and (not split_header(headers[k])[1] or SCALE.search(plain(cell))):
                headers[k] += f" ({str(cell).strip(' ()[]')})"
    if not body and kind not in ("zones", "fuels"):
        raise CaseError(f"{source}, row {rows[at][0]}: there is a header, but no units or numbers below it")
    return rows[:at], headers, body


def aligned(headers: list[str], body: list[Row], kind: str) -> list[str]:
    """Spaces show no blank corner above the names, and they make a column of the # before a header."""
    lengths, firsts = {len(cells) for _, cells in body}, [cells[0] for _, cells in body]
    if lengths == {len(headers) - 1} and headers[0] in ("#", "%"):
        return headers[1:]
    if headers and lengths == {len(headers) + 1} and recognised(headers[0], kind) not in (None, "unit", "name"):
        counted = len(body) > 1 and firsts in ([str(k + start) for k in range(len(body))] for start in (0, 1))
        if (counted or not any(map(is_numeral, firsts))) and all(is_numeral(cells[-1]) for _, cells in body):
            return ["", *headers]
    return headers


def is_measures(cells: list[Any]) -> bool:
    """A second header row, such as: MW, MW, $/MW^2h."""
    measures = sum(bool(re.search(r"[kmg]w|/h", plain(cell)) or SCALE.search(plain(cell))) for cell in cells)
    return measures >= min(2, len(filled(cells))) and not any(map(is_numeral, cells))


def is_footnote(cells: list[Any]) -> bool:
    """A comment or a sentence. Not a unit whose numbers were forgotten, or are set apart in another way."""
    text = as_text(cells)
    sentence = len(filled(cells)) == 1 and len(text.split()) > 3 and not is_run_together(text)
    return (sentence or text.startswith(("#", "%"))) and not any(map(is_numeral, cells))


def is_run_together(text: str) -> bool:
    """Whether one cell holds a whole row: three numbers or more, and no fewer numbers than words."""
    parts = re.split(r"[\s,;|]+", text[:1000])
    return sum(map(is_numeral, parts)) >= max(3, len(parts) / 2)


def find_numbers(grid: Grid) -> Table:
    """A block of numbers. Text above it or to its left may hold a scale, or the labels that become its remarks."""
    numeric = [k for k, (_, cells) in enumerate(grid.rows) if any(map(is_numeral, cells)) and not is_title(cells)]
    if not numeric:
        raise CaseError(f"{grid.source}: holds no numbers")
    above, rows = [cells for _, cells in grid.rows[: numeric[0]]], grid.rows[numeric[0] :]
    table, beside = Table(grid.source, {}, [number for number, _ in rows]), []
    for number, cells in turned(rows):
        if table.columns or any(map(is_numeral, cells)):
            table.columns[str(number)] = cells
        else:
            beside += [str(cell) for cell in cells]
    table.remarks = [str(cell) for cells in above for cell in cells] + beside
    read_numerals(table, list(table.columns), grid.trust_points)
    scales = [text for text in (*grid.remarks, *map(as_text, above), *beside) if MAY_SCALE.search(plain(text))]
    if scales:
        if not SCALE.search(plain(" ".join(scales))):
            raise CaseError(f"{grid.source}: {scales[0][:60]!r} may be a scale; write it like x1e-4, or delete it")
        power = scale_in(grid.source, " ".join(scales), small=True)
        for column in table.columns:
            table.rescale(column, power)
    return table


def is_title(cells: list[Any]) -> bool:
    """Such as 'B x 1e-4', which spaces would split into a row with a number in it."""
    return bool(re.search(r"(\bx|[×*/]) \d", plain(as_text(cells[:20]))))
