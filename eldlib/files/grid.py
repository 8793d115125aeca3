"""Find the table in a grid of cells, whichever format the grid came from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from ..errors import CaseError
from .columns import recognised
from .limits import MAX_COLUMNS, check_grid_size
from .measures import SCALE, measure_of, plain
from .notes import note
from .numerals import is_numeral
from .table import Table, filled

HEAD = 50  # rows searched for the header
SPARE_CELLS = 50  # blanks kept at the end of a row, which show that the row is whole
NOT_MEGAWATTS = re.compile(r"\b([kg]w|p\.?u|in per.unit)\b")

GridRow = tuple[int, list[Any]]  # its number in the file, and its cells: "" if blank


@dataclass
class Grid:
    source: str
    rows: list[GridRow]
    remarks: list[str] = field(default_factory=list)
    trust_points: bool = True  # that 1.234 has a decimal point, unless other cells say not

    @classmethod
    def of(cls, source: str, rows: Iterable[GridRow], trust_points: bool = True) -> "Grid":
        """Without empty rows, and with # comments as remarks."""
        grid = cls(source, [], [], trust_points)
        width = 0
        for number, cells in rows:
            count = len(cells) - cells.count("")
            if count == 1 and row_text(cells).startswith("#"):
                grid.remarks.append(row_text(cells))
            elif count:
                beyond = cells[width:]
                if beyond.count("") < len(beyond):
                    width = max(place for place, cell in enumerate(cells, 1) if cell != "")
                check_grid_size(source, number, width, width * len(grid.rows))
                grid.rows.append((number, cells[: width + SPARE_CELLS]))
        return grid

    def score(self, kind: str) -> int:
        """How many columns its likeliest header names, along a row or down a column."""
        along, _ = find_header(self.rows, kind)
        down, _ = find_header(turned(self.rows[:HEAD]), kind)
        return max(along, down)

    def runs_across(self, kind: str) -> bool:
        """Whether its headers stand down a column."""
        along, _ = find_header(self.rows, kind)
        return self.score(kind) > max(along, 1)

    def table(self, headers: list[str], body: list[GridRow], remarks: list[str], across: bool) -> Table:
        """The rows of `body`, with each column under its number. A cell is None where its row has ended."""
        row_numbers = [number for number, _ in body]
        table = Table(self.source, {}, row_numbers, {}, remarks, across, self.trust_points, from_file=True)
        columns = zip_longest(headers, *(cells for _, cells in body))
        for number, (header, *cells) in enumerate(columns, 1):
            if header or filled(cells):
                table.columns[str(number)] = cells
                table.headers[str(number)] = header or ""
        return table


def turned(rows: list[GridRow]) -> list[GridRow]:
    """The columns as rows."""
    columns = zip_longest(*(cells for _, cells in rows), fillvalue="")
    return [(number, list(cells)) for number, cells in enumerate(columns, 1) if any(cell != "" for cell in cells)]


def row_text(cells: list[Any]) -> str:
    return " ".join(map(str, filled(cells)))


def count_numerals(cells: list[Any]) -> int:
    return sum(map(is_numeral, cells))


def count_known_headers(cells: list[Any], kind: str) -> int:
    words = [cell for cell in cells[:MAX_COLUMNS] if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]
    return len({recognised(word, kind) for word in words} - {None})


def find_header(rows: list[GridRow], kind: str) -> tuple[int, int]:
    """How many columns the likeliest header names, and its index."""
    scores = [count_known_headers(cells, kind) for _, cells in rows[:HEAD]]
    if not scores:
        return 0, 0
    return max(scores), scores.index(max(scores))


def find_table(grid: Grid, kind: str, may_turn: bool) -> Table:
    """A table of units, zones, fuels or outputs. Its headers are blank if the file has none."""
    rows = grid.rows
    remarks = list(grid.remarks)
    across = may_turn and grid.runs_across(kind)
    if across:
        remarks += [row_text(cells) for _, cells in rows if len(filled(cells)) == 1]
        rows = turned_without_titles(rows, kind)
    above, headers, body = split_at_header(grid.source, rows, kind)
    for number, cells in above:
        if count_numerals(cells) and (not any(headers) or len(filled(cells)) == 1):
            note(f"{grid.source}, row {number}: {row_text(cells)[:60]!r} is no part of the table, so ignored")
        remarks.append(row_text(cells))
    while body and is_footnote(body[-1][1]):
        remarks.append(row_text(body.pop()[1]))
    if kind == "units":
        check_remarks(grid.source, remarks)
    for number, cells in body:
        check_has_numbers(f"{grid.source}, {'column' if across else 'row'} {number}", cells, kind)
    return grid.table(aligned(headers, body, kind), body, remarks, across)


def turned_without_titles(rows: list[GridRow], kind: str) -> list[GridRow]:
    rows = [row for row in rows if len(filled(row[1])) > 1]
    if len(rows) > 1:
        number, first = rows[0]
        if len(first) == len(rows[1][1]) - 1 and not recognised(str(first[0]), kind):
            rows[0] = (number, ["", *first])  # spaces cannot show a blank corner
    return turned(rows)


def check_has_numbers(place: str, cells: list[Any], kind: str) -> None:
    if any(map(is_numeral, cells)):
        return
    if len(filled(cells)) > 1 and kind != "dispatch":  # there the reader of the outputs names the cell
        raise CaseError(
            f"{place}: {row_text(cells)[:60]!r} is text, where numbers belong. If a second table starts here, "
            "move it to its own file"
        )
    if is_run_together(row_text(cells)):
        raise CaseError(f"{place}: its numbers are in one cell; give it the separator of the other rows")


def check_remarks(source: str, remarks: list[str]) -> None:
    """The text around a table of units may change its meaning, or be one of its rows."""
    for remark in remarks:
        if SCALE.search(plain(remark)):
            raise CaseError(f"{source}: {remark[:60]!r} has a scale; move it to its header, as in a (x1e-3)")
        if NOT_MEGAWATTS.search(plain(remark)):
            note(f"{source}: says {remark[:60]!r}, but the powers were read as MW")
        if not remark.startswith(("#", "%")) and is_run_together(remark):
            note(f"{source}: {remark[:60]!r} was ignored. If it is a row of the table, separate it like the others")


def split_at_header(source: str, rows: list[GridRow], kind: str) -> tuple[list[GridRow], list[str], list[GridRow]]:
    """The rows above the header, the header, and the rows below."""
    fewest = 1 if kind == "dispatch" else 2  # columns that such a table has
    score, at = find_header(rows, kind)
    if score < fewest:  # a header in unknown words stands just above the numbers
        start = first_row_of_numbers(source, rows, fewest)
        at = start - 2 if start > 1 and is_measures(rows[start - 1][1]) else start - 1
        needed = max(len(filled(rows[start][1])) - 1, fewest)
        if at < 0 or len(filled(rows[at][1])) < needed:
            return rows[:start], [], rows[start:]
    for number, cells in rows[:at]:
        if count_numerals(cells) >= max(score - 1, 2):
            raise CaseError(f"{source}, row {number}: a row of numbers stands above the header")
    headers = [str(cell) for cell in rows[at][1]]
    body = rows[at + 1 :]
    if body and is_measures(body[0][1]):
        add_measures(headers, body.pop(0)[1])
    if not body and kind not in ("zones", "fuels"):
        raise CaseError(f"{source}, row {rows[at][0]}: there is a header, but no units or numbers below it")
    return rows[:at], headers, body


def first_row_of_numbers(source: str, rows: list[GridRow], fewest: int) -> int:
    for index, (_, cells) in enumerate(rows[:HEAD]):
        if count_numerals(cells) >= fewest:
            return index
    raise CaseError(f"{source}: found no table of numbers with {fewest} or more in a row, and no known header")


def add_measures(headers: list[str], measures: list[Any]) -> None:
    """Join a second header row to the first, as in `Pmin (MW)`."""
    for index, cell in enumerate(measures[: len(headers)]):
        is_new = not measure_of(headers[index]) or SCALE.search(plain(cell))
        if cell != "" and headers[index] and is_new:
            headers[index] += f" ({str(cell).strip(' ()[]')})"


def aligned(headers: list[str], body: list[GridRow], kind: str) -> list[str]:
    """Spaces show no blank corner above the names, and they make a column of the # before a header."""
    lengths = {len(cells) for _, cells in body}
    if lengths == {len(headers) - 1} and headers[0] in ("#", "%"):
        return headers[1:]
    if not headers or lengths != {len(headers) + 1} or recognised(headers[0], kind) in (None, "unit", "name"):
        return headers
    firsts = [cells[0] for _, cells in body]
    numberings = [[str(start + index) for index in range(len(body))] for start in (0, 1)]
    are_labels = not count_numerals(firsts) or (len(body) > 1 and firsts in numberings)
    if are_labels and all(is_numeral(cells[-1]) for _, cells in body):
        return ["", *headers]
    return headers


def is_measures(cells: list[Any]) -> bool:
    """A second header row, such as: MW, MW, $/MW^2h."""
    measures = [cell for cell in cells if re.search("[kmg]w|/h", plain(cell)) or SCALE.search(plain(cell))]
    return len(measures) >= min(2, len(filled(cells))) and not count_numerals(cells)


def is_footnote(cells: list[Any]) -> bool:
    """A comment or a sentence. Not a unit whose numbers were forgotten, or are set apart in another way."""
    text = row_text(cells)
    is_sentence = len(filled(cells)) == 1 and len(text.split()) > 3 and not is_run_together(text)
    return (is_sentence or text.startswith(("#", "%"))) and not count_numerals(cells)


def is_run_together(text: str) -> bool:
    """Whether one cell holds a whole row: three numbers or more, and no fewer numbers than words."""
    parts = re.split(r"[\s,;|]+", text[:1000])
    return count_numerals(parts) >= max(3, len(parts) / 2)
