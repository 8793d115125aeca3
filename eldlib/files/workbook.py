"""A case as an .xlsx workbook: a sheet for each table, and a sheet `case` of keys and values."""

import re
from pathlib import Path
from typing import Any

from ..errors import CaseError
from .folder import KEYS, KINDS, Options, assemble, check_settings, leave_out
from .grid import Grid, Row
from .measures import check_measure, scale_in, split_header
from .numerals import is_numeral, read_numerals
from .sheets import read_sheets
from .table import Table, is_blank


def read_workbook(path: Path, options: Options) -> dict[str, Any]:
    grids: dict[str, Grid] = {}
    others: dict[str, Grid] = {}
    for title, grid in read_sheets(path, of_units=True).items():
        role = re.sub(r"\W+", "_", title.strip().lower().removesuffix(".csv"))
        role = "demand" if role in ("demands", "load", "loads") and "demand" not in grids else role
        if role not in (*KINDS, "case"):
            others[title] = grid
        elif grids.setdefault(role, grid) is not grid:
            raise CaseError(f"{grid.source}: is the second sheet of {role}")
    if "units" not in grids:
        grids["units"] = others.pop(find_units(path, others, "name its sheet units"))
    for title, grid in others.items():
        if any(is_numeral(cell) for _, cells in grid.rows for cell in cells):
            leave_out(grid.source, title, [role for role in (*KINDS, "case") if role not in grids])
    settings = read_settings(grids["case"].source, grids["case"].rows) if "case" in grids else {}
    return assemble(grids, settings, options)


def find_units(path: Path, grids: dict[str, Grid], remedy: str) -> str:
    """The title of the one grid that has the headers of units."""
    scores = {title: grid.score("units") for title, grid in grids.items()}
    best = max(scores.values(), default=0)
    likely = [title for title, score in scores.items() if score >= min(best, 4)]
    if len(likely) != 1:
        raise CaseError(f"{path}: needs one table of units, but has {', '.join(likely) or 'none'}; {remedy}")
    return likely[0]


def read_settings(source: str, rows: list[Row]) -> dict[str, Any]:
    keys = {key.replace("_", ""): key for key in KEYS} | {"caveat": "caveats"}
    settings: dict[str, Any] = {}
    for number, cells in rows:
        label, *values = (cell for cell in cells if not is_blank(cell))
        key = keys.get(split_header(label)[0], str(label))
        if key.lower() in ("key", "setting", "name") or not values:
            continue  # a header or a title
        if key == "caveats":
            settings.setdefault(key, []).append(str(values[0]))
        elif key in settings:
            raise CaseError(f"{source}, row {number}: {key} is given twice")
        elif key in ("format_version", "demand", "loss_b00", "base_mva"):
            if key in ("demand", "loss_b00"):
                check_measure(source, str(label), key)
            cell = Table(source, {key: values[:1]}, [number])
            read_numerals(cell, [key], trust_points=True)
            cell.rescale(key, scale_in(source, str(label)))
            settings[key] = float(cell.numbers(key)[0])
        else:
            settings[key] = str(values[0]).strip()
    return check_settings(source, settings)
