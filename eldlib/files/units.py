"""Read the table of units: find it, name its columns, and settle the order of its costs."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import CaseError
from .grid import Grid, find_table, turned
from .headers import column_of, standardise
from .limits import MAX_UNITS
from .measures import split_header
from .naming import Columns, advice, count_in_order, found, recognise, renamed, stated
from .notes import note
from .order import settle_order
from .others import check_complete, explain_others, settle_ramps
from .spellings import bare
from .table import Table, unique_names
from .zones import take_zones


def read_units(grid: Grid, columns: Columns, cost_order: str | None, has_fuels: bool = False) -> dict[str, Any]:
    """The arguments `units` and, if the table has any, `zones`."""
    table = find_table(grid, "units")
    if not any(table.headers.values()) and count_in_order(columns) == len(table.rows) > len(table.columns):
        note(f"{table.source}: `columns` has a name for each row, so each column was read as a unit")
        table = find_table(replace(grid, rows=turned(grid.rows[-len(table.rows) :])), "units")
        table.across = True
    if len(table.rows) > MAX_UNITS:
        raise CaseError(f"{table.source}: {len(table.rows):,} units is past the limit of {MAX_UNITS:,}")
    if columns is None and not any(table.headers.values()):
        raise CaseError(
            f"{table.source}: found no header row above its {found(table)}. Name them in the file's order, with - to "
            'skip one, as in columns="a,b,c,p_min,p_max" (on the command line, --columns=a,b,c,p_min,p_max). '
            "If the units run across the columns, start each row with its name instead"
        )
    meanings = {} if columns is None else stated(table, columns)
    given = set(meanings.values())
    if skipped := [table.header(key) for key, name in meanings.items() if name == "skip"]:
        note(f"{table.source}, column {', '.join(skipped)}: skipped, as asked", warn=False)
    unordered = recognise(table, "units", meanings)
    zones = take_zones(table, meanings)
    settle_ramps(table, meanings, given)
    explain_others(table, meanings, given)
    check_complete(table, meanings, has_fuels)

    units = renamed(table, meanings, grid.trust_points)
    prices = units.numbers("fuel_price") if "fuel_price" in units.columns else None
    if "ramp" in units.columns:
        for name in ("ramp_up", "ramp_down"):
            units.columns.setdefault(name, list(units.columns["ramp"]))
            units.headers.setdefault(name, units.headers["ramp"])
    units.columns = {name: cells for name, cells in units.columns.items() if name not in ("ramp", "fuel_price")}
    # Names such as c2 or `quadratic` say which term they are, so `cost_order` is not about them.
    lettered = unordered or any(name in given or bare(units.headers.get(name, "")) == name for name in "ac")
    units, order_stated = standardise(units, "units", cost_order if lettered else None)
    if "b" in units.columns and not order_stated:
        names = "unordered" if unordered else "letters" if lettered else "powers"
        settle_order(units, "p_max", "given" if given & {"a", "c"} else names)
    fill_in(units, given)
    for name in "abce":
        if prices is not None and name in units.columns:
            units.columns[name] = (units.numbers(name, blank=np.nan) * prices).tolist()
    units.settled = True
    try:
        labels = unique_names(units)
    except CaseError as error:
        raise CaseError(f"{error}. To number the units instead, add {advice(skip=units.header('unit'))}") from None
    if not zones:
        return {"units": units}
    owners, lows, highs = map(list, zip(*zones, strict=True))
    cells = {"unit": [labels[index] for index in owners], "low": lows, "high": highs}
    return {"units": units, "zones": Table(table.source, cells, [table.rows[k] for k in owners], across=table.across)}


def fill_in(units: Table, given: set[str]) -> None:
    terms = {"p_min": "minimum output", "a": "quadratic term", "c": "constant term"}
    absent = [name for name in terms if name not in units.columns and (name == "p_min" or "b" in units.columns)]
    if absent:
        note(f"{units.source}: found no {' and no '.join(terms[name] for name in absent)}, so took 0")
    if "p_min" not in (*absent, *given) and not column_of(units.header("p_min"), "units"):
        low, high = units.numbers("p_min"), units.numbers("p_max")
        if 0 < low.max() <= 1 and high.min() >= 20 and (low % 1).any() and not split_header(units.header("p_min"))[1]:
            raise units.error(int(low.argmax()), "p_min", "looks like a share of capacity. If it is in MW, add (MW)")
    if "f" not in given and bare(units.header("f")) == "e":
        height, frequency = units.numbers("e", blank=0), units.numbers("f", blank=0)
        odd = (frequency < 0) | (frequency >= 1) | ((frequency > 0) & (height < 1))
        units.refuse(odd, "f", "with d, is unlike a valve point. Use `columns` to name the two e and f, or skip them")
    units.columns |= {name: [0.0] * len(units.rows) for name in absent}
