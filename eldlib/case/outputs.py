"""Outputs that someone else computed: match them to a case's units, and tell how they were rounded."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import CaseError, suggest
from ..files.rounding import digits, half_digit, rounding  # noqa: F401
from ..files.table import Table
from .case import Case, contents
from .checks import known_units, unique_names


def is_schedule(case: Case, dispatch: Any) -> bool:
    """True for a table with a column for each unit, and for rows of outputs if the case has a profile."""
    if hasattr(dispatch, "columns"):
        return "output" not in dispatch.columns or "demand" in dispatch.columns
    return contents(case).profile is not None and np.asarray(dispatch, dtype=object).ndim == 2


def schedule_table(case: Case, dispatch: Any) -> tuple[Table, Table | None]:
    """The outputs under the units' names, and the demands if they are given beside them."""
    headers = list(getattr(dispatch, "columns", []))
    if isinstance(dispatch, Mapping) or headers != list(range(len(headers))):
        table = Table.of("dispatch", dispatch)
    else:  # pandas' default columns name nothing
        cells = np.asarray(dispatch, dtype=object)
        if cells.ndim != 2 or cells.shape[1] != len(case.names):
            raise CaseError(f"a schedule must have shape (periods, {len(case.names)}), not {cells.shape}")
        table = Table.of("dispatch", dict(zip(case.names, cells.T, strict=True)))
    for name in case.names:
        if name not in table.columns:
            raise CaseError(f"{table.source}: has no column for unit {name!r}")
    others = {name: cells for name, cells in table.columns.items() if name not in case.names}
    for name in others:
        if name not in ("period", "demand"):
            raise CaseError(f"{table.source}, column {name}: unknown unit.{suggest(name, case.names)}")
    return table, Table(table.source, others, table.rows) if "demand" in others else None


def in_order(case: Case, dispatch: Any) -> Table:
    """The outputs as a table in the case's order of units, matched by name where they have names."""
    if hasattr(dispatch, "columns"):
        table = Table.of("dispatch", dispatch)
    elif isinstance(dispatch, Mapping) or (np.ndim(getattr(dispatch, "index", 0)) == 1 == dispatch.ndim):
        labels = list(dispatch.keys())
        table = Table.of("dispatch", {"unit": labels, "output": [value for _, value in dispatch.items()]})
        if not isinstance(dispatch, Mapping) and labels == list(range(len(labels))):
            del table.columns["unit"]  # pandas' default index names nothing
    elif np.asarray(dispatch, dtype=object).ndim == 1:
        table = Table.of("dispatch", {"output": list(dispatch)})
    else:
        raise CaseError(
            "dispatch must be a flat sequence of outputs in MW, or a mapping from unit names. A schedule needs demands="
        )
    table.require("output")
    if len(table.rows) != len(case.names):
        named = set(table.names("unit") if "unit" in table.columns else case.names)
        hint = next((f"; unit {name!r} is missing" for name in case.names if name not in named), "")
        raise CaseError(
            f"{table.source}: has {len(table.rows)} outputs, but the case has {len(case.names)} units{hint}"
        )
    if "unit" not in table.columns:
        return table
    known_units(table, list(case.names))
    place = {name: index for index, name in enumerate(unique_names(table))}
    order = [place[name] for name in case.names]
    cells = [table.columns["output"][index] for index in order]
    return Table(table.source, {"output": cells}, [table.rows[index] for index in order], table.headers)
