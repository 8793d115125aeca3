"""A MATPOWER case file, read as text and never run. The network is ignored."""

import math
import re
from pathlib import Path
from typing import Any

from matpowercaseframes.reader import parse_file

from ..errors import CaseError
from .grid import check_size
from .notes import note
from .script import without_comments
from .table import Table

# Columns, counted from 1 as in MATPOWER's manual.
BUS = {"BUS_I": 1, "BUS_TYPE": 2, "PD": 3, "GS": 5}
GEN = {"GEN_BUS": 1, "GEN_STATUS": 8, "PMAX": 9, "PMIN": 10}
GENCOST = {"MODEL": 1, "NCOST": 4}
PIECEWISE_LINEAR, POLYNOMIAL = 1, 2
ISOLATED = 4  # a type of bus

NETWORK_IGNORED = (
    "The network is ignored: no line limits, losses, voltages or reactive power. The demand is the sum of "
    "the bus loads, and a unit is named after its row in mpc.gen."
)
STATEMENT = re.compile(
    r"""\s*(?:function\b.*|(?P<stop>end|return)\b[ \t]*;?|(?:save|savecase|disp|clc)\b[^;=\n]*(?:;|$)|
    mpc\.(?P<field>[\w.]+)\s*=\s*(?P<value>\[[^\[\]=]*\]|\{[^{}=]*\}|''|[-+*/\d.eE ]+)[ \t]*(?:;|$))""",
    re.VERBOSE | re.MULTILINE,
)


def read_matpower(path: Path, text: str) -> dict[str, Any]:
    literals = read_literals(path, text)
    bus, gen, gencost = (matrix(path, literals, name) for name in ("bus", "gen", "gencost"))
    if len(gencost) not in (len(gen), 2 * len(gen)):  # a second half prices reactive power
        raise CaseError(f"{path}: mpc.gencost has {len(gencost)} rows, but mpc.gen has {len(gen)}")
    buses = columns(path, "bus", [row + [0] if len(row) == 4 else row for row in bus], BUS)
    live = buses.numbers("BUS_TYPE") != ISOLATED
    isolated = set(buses.numbers("BUS_I")[~live])
    if isolated:
        note(f"{path}: left out {len(isolated)} isolated buses (type 4), with their loads and generators", warn=False)
    shunts = buses.numbers("GS")[live]
    if shunts.any():
        note(f"{path}: the demand includes {math.fsum(shunts):.12g} MW drawn by the buses' shunts (Gs)", warn=False)
    generators = columns(path, "gen", gen, GEN)
    status, at_bus = generators.numbers("GEN_STATUS"), generators.numbers("GEN_BUS")
    serving = [row for row in range(len(gen)) if status[row] > 0 and at_bus[row] not in isolated]
    if not serving:
        raise CaseError(f"{path}: no generator is in service")
    limits = columns(path, "gen", gen, GEN, serving)
    p_min, p_max = limits.numbers("PMIN").tolist(), limits.numbers("PMAX").tolist()

    units: list[list[Any]] = []
    fuels: list[list[Any]] = []
    for row, low, high in zip(serving, p_min, p_max, strict=True):
        model, numbers = cost_row(path, gencost, row)
        if model == POLYNOMIAL:
            units.append([row + 1, low, high, *[0.0, 0.0, 0.0, *numbers][-3:]])
        else:
            units.append([row + 1, low, high, None, None, None])
            fuels += [[row + 1, *segment] for segment in line_segments(numbers, low, high)]
    return {
        "demand": math.fsum([*buses.numbers("PD")[live], *shunts]),
        "units": as_table(f"{path}, mpc.gen", "unit p_min p_max a b c", units),
        "fuels": as_table(f"{path}, mpc.gencost", "unit fuel p_low p_high a b c", fuels),
        "cost_order": "quadratic_first",
        "origin": f"The MATPOWER file {path.name}",
        "caveats": [NETWORK_IGNORED],
    }


def read_literals(path: Path, original: str) -> dict[str, str]:
    """Each `mpc.field = literal`. Anything else is code, which might change the tables."""
    text = without_comments(path, original).rstrip()
    literals, at = {}, 0
    while at < len(text):
        statement = STATEMENT.match(text, at)
        if not statement:
            change = re.compile(r"mpc\.(bus|gen|gencost)\s*\([^=\n]{0,200}\)\s*=(?!=)").search(text, at)
            line = text.count("\n", 0, change.start() if change else len(text) - len(text[at:].lstrip()))
            raise CaseError(
                f"{path}, line {line + 1}: `{original.split(chr(10))[line].strip()[:60]}` is code, which may rescale "
                "or change the tables and is never run. Load the case in MATPOWER and write it out with savecase."
            )
        if statement["stop"] or (at and statement[0].split()[0] == "function"):  # what follows is never reached
            break
        literals[statement["field"]], at = statement["value"], statement.end()
    if extras := [name for name in ("A", "N") if re.search(r"\d", literals.get(name, ""))]:
        raise CaseError(f"{path}: mpc.{extras[0]} adds constraints or costs that cannot be represented")
    return literals


def matrix(path: Path, literals: dict[str, str], name: str) -> list[list[Any]]:
    # The parser wants one row on each line, with spaces between the cells.
    body = literals.get(name, "").replace("...\n", " ").replace(",", " ").replace(";", "\n")
    lines = [line for line in body.split("\n") if line.strip()]
    width = len(max(lines, key=len, default="").split())
    check_size(f"{path}, mpc.{name}", len(lines), width, len(lines) * width)
    rows = parse_file(name, f"mpc.{name} = {body};")
    if not rows:
        outcome = ", so no costs to minimise" if name == "gencost" else ""
        raise CaseError(f"{path}: there is no mpc.{name}{outcome}")
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise CaseError(f"{path}, mpc.{name}, row {number}: has {len(row)} columns, but row 1 has {len(rows[0])}")
    return rows


def columns(
    path: Path, name: str, rows: list[list[Any]], wanted: dict[str, int], keep: list[int] | None = None
) -> Table:
    if len(rows[0]) < max(wanted.values()):
        raise CaseError(f"{path}, mpc.{name}: has {len(rows[0])} columns, but needs {max(wanted.values())}")
    kept = range(len(rows)) if keep is None else keep
    cells = {title: [rows[row][column - 1] for row in kept] for title, column in wanted.items()}
    return Table(f"{path}, mpc.{name}", cells, [row + 1 for row in kept])


def cost_row(path: Path, gencost: list[list[Any]], row: int) -> tuple[float, list[float]]:
    """The model, and its coefficients from the highest power down, or its points x1, y1, x2, y2 ..."""
    table = columns(path, "gencost", gencost, GENCOST, [row])
    model, count = table.numbers("MODEL")[0], table.numbers("NCOST")[0]
    if model not in (PIECEWISE_LINEAR, POLYNOMIAL):
        raise table.error(0, "MODEL", f"cost model {model:g} is neither 1 (piecewise linear) nor 2 (polynomial)")
    length = count if model == POLYNOMIAL else 2 * count
    if count != int(count) or not (1 if model == POLYNOMIAL else 4) <= length <= len(gencost[row]) - 4:
        raise table.error(0, "NCOST", f"{count:g} does not fit the numbers in the row")
    costs = columns(path, "gencost", gencost, {str(k): k for k in range(5, 5 + int(length))}, [row])
    numbers = [float(costs.numbers(column)[0]) for column in costs.columns]
    if model == POLYNOMIAL and any(numbers[:-3]):
        raise table.error(0, "NCOST", "the cost is a cubic or higher polynomial; only up to quadratic is supported")
    if model == PIECEWISE_LINEAR and any(x >= after for x, after in zip(numbers[::2], numbers[2::2], strict=False)):
        raise table.error(0, "NCOST", "the points of a piecewise-linear cost must rise in output")
    return model, numbers


def line_segments(points: list[float], p_min: float, p_max: float) -> list[list[float]]:
    """Fuel rows for a piecewise-linear cost. As in MATPOWER, the end segments run on to the limits."""
    x, y = points[::2], points[1::2]
    edges = [min(x[0], p_min), *x[1:-1], max(x[-1], p_max)]
    slopes = [(y[k + 1] - y[k]) / (x[k + 1] - x[k]) for k in range(len(x) - 1)]
    return [[k + 1, edges[k], edges[k + 1], 0.0, slope, y[k] - slope * x[k]] for k, slope in enumerate(slopes)]


def as_table(source: str, names: str, rows: list[list[Any]]) -> Table:
    cells = {name: [row[k] for row in rows] for k, name in enumerate(names.split())}
    return Table(source, cells, [row[0] for row in rows])
