"""Read tables with a row for each period: a profile of demands, and a schedule."""

import os
from pathlib import Path

from ..display import unprotect
from ..errors import CaseError
from .delimited import read_grid
from .grid import HEAD, Grid, filled, find_table, turned
from .headers import column_of, holds_numbers, standardise
from .naming import Meanings, check_rows, found, recognise, renamed
from .notes import note
from .numerals import is_numeral, read_numerals
from .sheets import WORKBOOKS, read_sheets
from .table import Table, as_name


def read_demands(path: str | os.PathLike[str], encoding: str | None = None) -> Table:
    """A column `demand`, and a column `period` of labels, as text, if the file has them."""
    return demands_in(period_grid(path, encoding))


def period_grid(path: str | os.PathLike[str], encoding: str | None = None) -> Grid:
    path = Path(os.path.expanduser(path))  # noqa: PTH111 (leaves an unknown ~ alone)
    if path.suffix.lower() not in WORKBOOKS:
        return read_grid(path, "demands", encoding)
    sheets = read_sheets(path)
    named = [grid for title, grid in sheets.items() if column_of(title.rstrip("s"), "demands") == "demand"]
    grids = named or [grid for grid in sheets.values() if grid.score("demands") or len(sheets) == 1]
    if len(grids) != 1:
        raise CaseError(f"{path}: needs one sheet named demand; it has {', '.join(sheets) or 'only empty sheets'}")
    return grids[0]


def demands_in(grid: Grid) -> Table:
    if len(grid.rows) == 1 and all(is_numeral(cell) for cell in grid.rows[0][1][1:] if cell != ""):
        grid = Grid(grid.source, turned(grid.rows), grid.remarks, grid.trust_points)
    table = find_table(grid, "demands")
    meanings: Meanings = {}
    recognise(table, "demands", meanings)
    others = [key for key in table.columns if key not in meanings]
    if "demand" not in meanings.values():
        if not others or len(table.columns) > 2 or not holds_numbers(table.columns[others[-1]]):
            raise CaseError(f"{grid.source}: needs a header row such as: period, demand. It has {found(table)}")
        meanings[others[-1]] = "demand"
        if table.headers[others[-1]]:
            note(f"{grid.source}: read column {table.header(others[-1])} as the demand", warn=False)
    if len(table.columns) == 2 and min(table.columns, key=int) not in meanings:
        meanings[min(table.columns, key=int)] = "period"
    times = [key for key, name in meanings.items() if name == "period"]
    if times:  # a date and an hour make one label
        labels = zip(*(table.columns[key] for key in times), strict=True)
        table.columns[times[0]] = [" ".join(as_name(cell) for cell in cells if cell is not None) for cells in labels]
        meanings |= dict.fromkeys(times[1:], "skip")
    return standardise(renamed(table, meanings, grid.trust_points), "demands")[0]


def is_schedule(path: str | os.PathLike[str]) -> bool:
    """True for a file with a row for each period; false for the dispatch of one period."""
    for _, cells in period_grid(path).rows[:HEAD]:
        periodic, single = ({column_of(cell, kind) for cell in cells[:5]} - {None} for kind in ("demands", "dispatch"))
        if len(filled(cells)) > 1 and (periodic or single):
            return len(periodic) >= len(single)
    return False


def read_schedule(path: str | os.PathLike[str]) -> Table:
    """Columns `period` and `demand`, where the file has them, and then the outputs under each unit's name."""
    grid = period_grid(path)
    table = find_table(grid, "demands", may_turn=False)
    names: Meanings = {}
    for key, header in table.headers.items():
        name = column_of(header, "demands")
        if name is None or name in names.values() or not set(names.values()) <= {"period", "demand"}:
            name = unprotect(header)  # further right, even "load" is a unit's name
        if name in names.values():
            raise CaseError(f"{grid.source}: column {header} appears twice")
        if header:
            names[key] = name
    check_rows(table, names)
    read_numerals(table, [key for key, name in names.items() if name != "period"], grid.trust_points)
    return Table(grid.source, {name: table.columns[key] for key, name in names.items()}, table.rows)
