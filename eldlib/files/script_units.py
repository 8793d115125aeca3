"""Choose which vectors and matrices of a MATLAB script make up the table of units, and set them side by side."""

import re
from pathlib import Path

from ..errors import CaseError
from .columns import recognised
from .grid import Grid, turned
from .stated_columns import ColumnsArgument, advice, count_in_order, stated_pairs

Array = list[list[str]]  # the columns of a vector or a matrix, each with its header first: "" in a matrix
COLUMN_OF_A_MATRIX = re.compile(r"(?P<name>\w+)\.(?P<number>\d+)")  # limits.2
ENOUGH_VECTORS = 4  # so many vectors under known names are a whole table, without any matrix


def choose_units(
    path: Path, grids: dict[str, Grid], columns: ColumnsArgument
) -> tuple[Grid, list[str], ColumnsArgument]:
    """The grid of units, the names that it was made from, and `columns` as it applies to that grid."""
    arrays = {name: as_array(name, grid) for name, grid in grids.items()}
    pairs = stated_pairs(columns) or []
    mentioned = {header.strip().partition(".")[0] for _, header in pairs} & set(arrays)
    if any(len(arrays[name]) > 1 for name in mentioned):
        used = with_vectors(path, arrays, mentioned)
        columns = numbered_pairs(path, arrays, used, pairs)
    else:
        used = likeliest(path, arrays, columns)
    if len(used) == 1:
        return grids[used[0]], used, columns

    side_by_side = turned([(0, column) for name in used for column in arrays[name]])
    matrices = [name for name in used if len(arrays[name]) > 1]
    remarks = [remark for name in matrices for remark in grids[name].remarks]
    source = f"{path}, {' and '.join(used)}" if matrices else str(path)
    return Grid(source, [(number - 1, cells) for number, cells in side_by_side], remarks), used, columns


def as_array(name: str, grid: Grid) -> Array:
    if len(grid.rows) == 1 or len(grid.rows[0][1]) == 1:
        header = " ".join([name, *grid.remarks])
        return [[header, *(cell for _, cells in grid.rows for cell in cells)]]
    return [["", *cells] for _, cells in turned(grid.rows)]


def height(array: Array) -> int:
    return len(array[0]) - 1


def with_vectors(path: Path, arrays: dict[str, Array], mentioned: set[str]) -> list[str]:
    """The arrays that the user mentions, and every vector of their height."""
    heights = {height(arrays[name]) for name in mentioned}
    if len(heights) > 1:
        raise CaseError(f"{path}: columns names arrays of different heights: {shapes(arrays, sorted(mentioned))}")
    return [
        name for name, array in arrays.items() if name in mentioned or (len(array) == 1 and height(array) in heights)
    ]


def numbered_pairs(path: Path, arrays: dict[str, Array], used: list[str], pairs: list[tuple[str, str]]) -> list[str]:
    """Turn each `limits.2` into that column's number. A matrix's other columns are skipped."""
    headers = []
    for name in used:
        width = len(arrays[name])
        headers += [name] if width == 1 else [f"{name}.{number}" for number in range(1, width + 1)]
    numbered = []
    for ours, header in pairs:
        if header.strip() not in headers:
            raise CaseError(f"{path}: columns names {header!r}, but the script has {', '.join(headers[:40])}")
        numbered.append(f"{ours}={headers.index(header.strip()) + 1}")
    named = {header.strip() for _, header in pairs}
    for number, header in enumerate(headers, 1):
        if COLUMN_OF_A_MATRIX.fullmatch(header) and header not in named:
            numbered.append(f"skip={number}")
    return numbered


def likeliest(path: Path, arrays: dict[str, Array], columns: ColumnsArgument) -> list[str]:
    """One matrix, or the vectors and matrices of one height."""
    matrices = [name for name, array in arrays.items() if len(array) > 1]
    known_vectors = [name for name in arrays if name not in matrices and recognised(name, "units")]
    by_height: dict[int, list[str]] = {}
    for name, array in arrays.items():
        by_height.setdefault(height(array), []).append(name)
    groups = [names for names in by_height.values() if len(names) > 1]

    count = count_in_order(columns)
    choices = [[name] for name in matrices] + groups
    fitting = [names for names in choices if sum(len(arrays[name]) for name in names) == count]
    if not fitting and len(known_vectors) > 1:
        beside = by_height[height(arrays[known_vectors[0]])]
        names = [name for name in arrays if name in known_vectors or name in beside]
        if len(known_vectors) >= ENOUGH_VECTORS and count is None:
            names = [name for name in names if name not in matrices]
        # A matrix among vectors has no headers, so the user must say what its columns are.
        fitting = [names] if columns is not None or not set(names) & set(matrices) else []
    elif not fitting and len(matrices) == 1:
        fitting = [matrices]
    elif not fitting and set(matrices) <= {name for names in groups for name in names}:
        fitting = groups
    if len(fitting) != 1:
        raise which_arrays(path, arrays, matrices)
    return fitting[0]


def which_arrays(path: Path, arrays: dict[str, Array], matrices: list[str]) -> CaseError:
    message = (
        f"{path}: is MATLAB code, with no one table of units. It has {shapes(arrays, list(arrays)) or 'no numbers'}"
    )
    if not matrices:
        return CaseError(f"{message}. Name its vectors p_min, p_max, a, b and c")
    example = advice({"p_min": "MATRIX.1", "p_max": "MATRIX.2"})
    return CaseError(
        f"{message}. Say where p_min, p_max, a, b and c are in the matrices, by a matrix's name and a column's number, "
        f"as in {example}"
    )


def shapes(arrays: dict[str, Array], names: list[str]) -> str:
    return ", ".join(f"{name} ({height(arrays[name])} x {len(arrays[name])})" for name in names[:40])
