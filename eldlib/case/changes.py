"""Work out the arguments of a case that differs from another: behind `Case.replace` and `Case.without`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import CaseError, real, suggest
from ..files.table import as_name
from .checks import Columns, check_units, loss_array

LOSSES = ("loss_b", "loss_b0", "loss_b00")
DESCRIBED = {"cost_order": ("units", "fuels"), "base_mva": LOSSES}  # each says how to read those arguments


def changed_arguments(kept: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    for name in changes:
        if name not in kept and name not in DESCRIBED:
            raise CaseError(f"a Case has no argument {name!r}.{suggest(name, [*kept, *DESCRIBED])}")
    for name, described in DESCRIBED.items():
        if changes.get(name) is not None and not any(other in changes for other in described):
            raise CaseError(f"{name} describes new {' or '.join(described)}, and none was passed with it")
    new = kept | changes

    # What is kept has `a` quadratic, so it is turned round to be read in the same order as what is new.
    if changes.get("cost_order") == "constant_first":
        for name in {"units", "fuels"} - set(changes):
            new[name] = kept[name] | {"a": kept[name]["c"], "c": kept[name]["a"]}
    elif "units" not in changes:
        new["cost_order"] = "quadratic_first"

    old_names = list(kept["units"]["unit"])
    names = old_names
    if "units" in changes:
        _, new["units"], new["fuels"] = check_units(new["units"], new["fuels"], new.get("cost_order"))
        new["cost_order"], names = "quadratic_first", list(new["units"]["unit"])
        if "fuels" not in changes:
            refuse_idle_costs(kept["units"], new["units"], set(new["fuels"]["unit"]))
    if kept["loss_b"] is not None and set(names) <= set(old_names):  # the losses follow their units
        rows = [old_names.index(name) for name in names]
        moved = {"loss_b": kept["loss_b"][np.ix_(rows, rows)], "loss_b0": kept["loss_b0"][rows]}
        new |= {name: value for name, value in moved.items() if name not in changes}

    if changes.get("base_mva") is not None:  # what is kept is in MW already
        base = real("base_mva", changes["base_mva"], 1e-6, 1e6)
        if changes.get("loss_b") is not None:
            new["loss_b"] = loss_array("loss_b", changes["loss_b"], (len(names), len(names))) / base
        if "loss_b00" in changes:
            new["loss_b00"] = real("loss_b00", changes["loss_b00"]) * base
    if "loss_b" not in changes or changes.get("base_mva") is not None:
        new["base_mva"] = 1
    return new


def refuse_idle_costs(old: Columns, new: Columns, with_fuels: set[str]) -> None:
    """A unit's fuels replace its own cost, so an edit to that would do nothing."""
    rows = {name: row for row, name in enumerate(old["unit"])}
    for row, name in enumerate(new["unit"]):
        for column in "abcef" if name in with_fuels else "":
            if np.nan_to_num(new[column][row]) != np.nan_to_num(old[column][rows[name]]):
                raise CaseError(
                    f"units, column {column}: the cost of unit {name!r} is in the table of fuels; edit that"
                )


def tables_without(tables: dict[str, Columns], names: Sequence[object]) -> dict[str, Columns]:
    known, gone = list(tables["units"]["unit"]), [as_name(name) for name in names]
    for name in gone:
        if name not in known:
            raise CaseError(f"there is no unit {name!r} to take out.{suggest(name, known)}")
    left = {}
    for title, table in tables.items():
        stays = np.array([name not in gone for name in table["unit"]], dtype=bool)
        left[title] = {column: cells[stays] for column, cells in table.items()}
    return left
