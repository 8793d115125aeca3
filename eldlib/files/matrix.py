"""Find a block of bare numbers in a grid, such as the loss coefficients B."""

import re
from typing import Any

from ..errors import CaseError
from .grid import Grid, count_numerals, row_text, turned
from .measures import SCALE, plain, scale_in
from .numerals import read_numerals
from .table import Table

LIKE_A_SCALE = re.compile(
    r"""
    (\bx | [×*/÷^]) \s? [\d(-]                                 # x 100
    | \de-?\d | \(10\b                                         # 1e-4
    | (\bby | times | scale | factor | units\sof) \W{1,3} [01] # divided by 1000
    """,
    re.VERBOSE,
)


def find_matrix(grid: Grid) -> Table:
    """Text above the numbers, or to their left, may hold a scale. It becomes the table's remarks."""
    are_numeric = (count_numerals(cells) and not is_scale_title(cells) for _, cells in grid.rows)
    start = next((index for index, is_numeric in enumerate(are_numeric) if is_numeric), None)
    if start is None:
        raise CaseError(f"{grid.source}: holds no numbers")
    above = [cells for _, cells in grid.rows[:start]]
    rows = grid.rows[start:]

    table = Table(grid.source, {}, [number for number, _ in rows], trust_points=grid.trust_points)
    beside = []
    for number, cells in turned(rows):
        if table.columns or count_numerals(cells):
            table.columns[str(number)] = cells
        else:
            beside += [str(cell) for cell in cells]
    table.remarks = [str(cell) for cells in above for cell in cells] + beside
    read_numerals(table, list(table.columns))

    texts = [*grid.remarks, *map(row_text, above), *beside]
    scales = " ".join(text for text in texts if LIKE_A_SCALE.search(plain(text)))
    if scales and not SCALE.search(plain(scales)):
        raise CaseError(f"{grid.source}: {scales[:60]!r} may be a scale; write it like x1e-4, or delete it")
    power = scale_in(grid.source, scales, small=True)
    for column in table.columns:
        table.rescale(column, power)
    return table


def is_scale_title(cells: list[Any]) -> bool:
    """Such as 'B x 1e-4', which spaces would split into a row with a number in it."""
    return bool(re.search(r"(\bx|[×*/]) \d", plain(row_text(cells[:20]))))
