"""A table that remembers where each cell came from, so that an error can point at it."""

import math
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, cast

import numpy as np

from ..errors import CaseError, suggest

LARGEST = 1e12  # far above any real coefficient, and far below where products overflow
NUMBER = re.compile(r"[+-]?(\d++\.?\d*+|\.\d+)([eE][+-]?\d+)?")


def is_blank(cell: Any) -> bool:
    return not cell.strip() if isinstance(cell, str) else str(cell) in ("None", "nan", "<NA>")


def as_name(cell: Any) -> str:
    """A unit's name as text. A spreadsheet's 3.0 is unit 3."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


@dataclass
class Table:
    source: str  # a file, a sheet, or the name of an argument
    columns: dict[str, list[Any]]
    rows: list[int]  # each row's number as the user sees it
    headers: dict[str, str] = field(default_factory=dict)  # a column's header as written, if different
    remarks: list[str] = field(default_factory=list)  # the titles and comments around it
    across: bool = False  # in the file, its rows are columns
    settled: bool = False  # its columns are ours already, unscaled, with `a` the quadratic one

    @classmethod
    def of(cls, source: str, data: Any) -> "Table":
        """From a DataFrame, or a mapping of headers to arrays. A lone value serves every row."""
        if isinstance(data, Table):
            return data
        if not (isinstance(data, Mapping) or hasattr(data, "columns")):
            raise CaseError(f"{source} must be a DataFrame or a dict of columns, not {type(data).__name__}")
        if getattr(getattr(data, "index", None), "name", None) not in (None, *data):
            data = data.reset_index()
        arrays = {str(name): np.asarray(column, dtype=object) for name, column in data.items()}
        if len(arrays) < len(list(data)):
            raise CaseError(f"{source}: two columns have the same name")
        length = max((len(array) for array in arrays.values() if array.ndim), default=int(bool(arrays)))
        for name, array in arrays.items():
            if array.shape not in ((), (length,)):
                raise CaseError(f"{source}, column {name}: has shape {array.shape}, but there are {length} rows")
        columns = {name: np.broadcast_to(array, length).tolist() for name, array in arrays.items()}
        return cls(source, columns, list(range(1, length + 1)))

    def header(self, column: str) -> str:
        return self.headers.get(column) or column

    def error(self, index: int, column: str, cause: str) -> CaseError:
        first, second = ("column", "row") if self.across else ("row", "column")
        return CaseError(f"{self.source}, {first} {self.rows[index]}, {second} {self.header(column)}: {cause}")

    def require(self, *names: str) -> None:
        if missing := [name for name in names if name not in self.columns]:
            found = ", ".join(self.header(name) for name in self.columns) or "none"
            raise CaseError(
                f"{self.source}: no column {', '.join(missing)}. Of its columns, these were recognised: {found}"
            )

    def numbers(self, column: str, blank: float | None = None) -> np.ndarray:
        """A column of finite numbers. `blank` stands for an empty cell; without it, one is an error."""
        if blank is None:
            self.require(column)
        values = []
        for index, cell in enumerate(self.columns.get(column, [None] * len(self.rows))):
            if is_blank(cell):
                if blank is None:
                    raise self.error(index, column, "is blank or NaN, but needs a number")
                values.append(blank)
                continue
            value: Any = float(cell) if isinstance(cell, str) and NUMBER.fullmatch(cell.strip()) else cell
            if isinstance(value, bool) or not isinstance(value, numbers.Real):
                hint = "; a formula must be calculated, and saved, in a spreadsheet" if str(cell)[0] == "=" else ""
                raise self.error(index, column, f"{str(cell)[:40]!r} is not a number{hint}")
            if not abs(cast(float, value)) <= LARGEST:
                cause = "is not finite" if abs(value) == math.inf else f"is past the limit of {LARGEST:g}"
                raise self.error(index, column, f"{cell} {cause}")
            values.append(float(value))
        return np.array(values, dtype=float)

    def rescale(self, column: str, power: int) -> None:
        """Move the decimal point, so that 3.1 x 1e-3 has the very bits of 0.0031."""
        if power:
            values = self.numbers(column, blank=math.nan).tolist()
            self.columns[column] = [float(Decimal(repr(value)).scaleb(power)) for value in values]

    def names(self, column: str) -> list[str]:
        self.require(column)
        for index, cell in enumerate(self.columns[column]):
            if is_blank(cell):
                raise self.error(index, column, "is blank, but needs a name")
        return [as_name(cell) for cell in self.columns[column]]

    def refuse(self, wrong: np.ndarray, column: str, cause: str, *values: np.ndarray) -> None:
        """Raise at the first wrong row, with that row's `values` in the {} of `cause`."""
        if wrong.any():
            index = int(wrong.argmax())
            raise self.error(index, column, cause.format(*(f"{value[index]:.12g}" for value in values)))


def unique_names(table: Table) -> list[str]:
    if "unit" not in table.columns:
        return [str(index + 1) for index in range(len(table.rows))]
    names = table.names("unit")
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        if seen.setdefault(name, index) != index:
            raise table.error(index, "unit", f"duplicate unit {name!r}; it is also in row {table.rows[seen[name]]}")
    return names


def known_units(table: Table, names: list[str]) -> np.ndarray:
    owners, known = table.names("unit"), set(names)
    for index, name in enumerate(owners):
        if name not in known:
            raise table.error(index, "unit", f"unknown unit {name!r}.{suggest(name, names)}")
    return np.array(owners, dtype=object)
