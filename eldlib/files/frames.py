"""Turn a DataFrame, a Series or a dict into the table that its saved file would give."""

import re
from collections.abc import Mapping
from typing import Any

from .table import Table, is_blank_cell

NO_HEADER = re.compile(r"Unnamed: \d+")  # what pandas calls a column whose header is blank
OLD_INDEX = "Unnamed: 0"  # the index of a table that was saved and read again
ROW_NUMBERS = "0"  # the column that holds pandas' numbering of the rows; the user's own count from 1, as in a file


def numbered_table(source: str, headed_columns: list[tuple[Any, list[Any]]], first: int = 1) -> Table:
    """A table with each column under its number. As in a file, a missing value or header is ""."""
    length = len(headed_columns[0][1]) if headed_columns else 0
    table = Table(source, {}, list(range(1, length + 1)))
    for number, (header, cells) in enumerate(headed_columns, first):
        has_header = header is not None and not NO_HEADER.fullmatch(str(header))
        if header == OLD_INDEX and any(table.headers.values()):
            has_header = True  # among named columns, a blank header would pass for a number that a comma has split
        table.headers[str(number)] = str(header) if has_header else ""
        table.columns[str(number)] = ["" if is_blank_cell(cell) else cell for cell in cells]
    return table


def index_columns(data: Any) -> list[tuple[Any, list[Any]]]:
    """Each level of the index of a DataFrame or a Series, under its name. A level that is a column too is left out."""
    if isinstance(data, Mapping):
        return []
    columns = list(getattr(data, "columns", []))
    levels = [(name, list(data.index.get_level_values(level))) for level, name in enumerate(data.index.names)]
    return [(name, cells) for name, cells in levels if name is None or name not in columns]


def frame_table(source: str, data: Any, whole_index: bool = False) -> Table:
    """From a DataFrame or a dict of columns. An index without a name counts only with `whole_index`."""
    columns = list(Table.of(source, data).columns.items())
    index = index_columns(data) if hasattr(data, "index") else []
    if not whole_index:
        index = [(name, cells) for name, cells in index if name is not None]
    only_numbers_rows = [name for name, _ in index] == [None] and data.index.dtype.kind in "iu"
    return numbered_table(source, index + columns, first=int(ROW_NUMBERS) if only_numbers_rows else 1)


def series_table(source: str, data: Any, header: str) -> Table:
    """From a Series or a dict of values: the labels, and then the values under `header`."""
    labels = [(None, list(data))] if isinstance(data, Mapping) else index_columns(data)
    if len(labels) > 1:
        source = f"{source} (a Series whose index has {len(labels)} levels)"
    values = [value for _, value in data.items()]
    return numbered_table(source, [*labels, (header, values)])
