"""Turn checked columns into the arrays that kernels see, and evaluate dispatches on them."""

import math

import numpy as np

from ..files.table import Table
from ..kernels.model import HIGH, LOW, A, Model, shortfalls, total_costs
from .checks import Columns, ramp_window, rows_by_unit

Interval = tuple[float, float]


def build_model(
    table: Table,
    units: Columns,
    zones: Columns,
    fuels: Columns,
    losses: tuple[np.ndarray | None, np.ndarray | None, float],
    demand: float,
) -> Model:
    zone_rows, fuel_rows = rows_by_unit(zones), rows_by_unit(fuels)
    lowest, highest = ramp_window(units)
    lower, upper = np.fmax(units["p_min"], lowest), np.fmin(units["p_max"], highest)
    curves, gaps = [], []
    for index, name in enumerate(units["unit"]):
        forbidden = [(zones["low"][row], zones["high"][row]) for row in zone_rows.get(name, [])]
        allowed = subtract((lower[index], upper[index]), forbidden)
        if not allowed:
            span = f"{lower[index]:g} to {upper[index]:g} MW"
            raise table.error(index, "p_min", f"all that unit {name} can reach, {span}, is in a prohibited zone")
        lower[index], upper[index] = allowed[0][0], allowed[-1][1]
        gaps.append([(below[1], above[0]) for below, above in zip(allowed, allowed[1:], strict=False)])
        if name in fuel_rows:
            curves.append(join([curve(fuels, row, "p_low") for row in fuel_rows[name]]))
        else:
            curves.append([curve(units, index, "p_min")])
    b, b0, b00 = losses
    return Model(
        demand,
        lower,
        upper,
        *stack(curves, 8),
        *stack(gaps, 2),
        np.zeros((0, 0)) if b is None else np.ascontiguousarray((b + b.T) / 2),
        np.zeros(len(lower)) if b0 is None else b0.copy(),
        b00,
        min(2.0**-46 * (1 + math.fsum(np.maximum(-lower, upper))), 2e-7),
    )


def stack(groups: list, width: int) -> tuple[np.ndarray, np.ndarray]:
    """All the groups' rows in one array, and where each group starts."""
    rows = np.array([row for group in groups for row in group], dtype=float).reshape(-1, width)
    return rows, np.cumsum([0, *map(len, groups)])


def subtract(span: Interval, zones: list[Interval]) -> list[Interval]:
    """The closed intervals that open `zones` leave of `span`."""
    (start, end), left = span, []
    for low, high in sorted(zones):
        if low < end and high > start:
            if low >= start:
                left.append((start, low))
            start = high
    return [*left, (start, end)] if start <= end else left


def segments(model: Model, unit: int) -> list[Interval]:
    """The intervals in which `unit` may run."""
    inner = model.gaps[model.gap_start[unit] : model.gap_start[unit + 1]].ravel()
    edges = [float(model.lower[unit]), *inner.tolist(), float(model.upper[unit])]
    return list(zip(edges[::2], edges[1::2], strict=True))


def curve(columns: Columns, row: int, origin: str) -> list[float]:
    a, b, c, e, f = (float(columns[name][row]) for name in "abcef")
    e, f = (abs(e), abs(f)) if e and f else (0.0, 0.0)
    return [-math.inf, math.inf, a, b, c, e, f, float(columns[origin][row])]


def join(curves: list[list[float]]) -> list[list[float]]:
    """Set the edges between a unit's fuels. The cheaper keeps the edge; the dearer stops one float short."""
    curves.sort(key=lambda row: row[-1])
    for below, above in zip(curves, curves[1:], strict=False):
        edge = above[-1]
        if curve_costs([below], edge)[0] <= curve_costs([above], edge)[0]:
            below[HIGH], above[LOW] = edge, math.nextafter(edge, math.inf)
        else:
            below[HIGH], above[LOW] = math.nextafter(edge, -math.inf), edge
    return curves


def curve_costs(curves: list[list[float]] | np.ndarray, outputs: float | np.ndarray) -> np.ndarray:
    """The cost of one unit, given by its rows of `Model.curves`, at each output."""
    none, start = np.zeros(0), np.array([0, len(curves)])
    empty = np.zeros((0, 0))
    alone = Model(0.0, none, none, np.array(curves), start, empty, start, empty, none, 0.0, 0.0)
    return costs(alone, np.reshape(outputs, (1, -1)))


def unit_curves(model: Model, unit: int) -> np.ndarray:
    return model.curves[model.curve_start[unit] : model.curve_start[unit + 1]]


def curve_at(model: Model, unit: int, output: float) -> np.ndarray:
    """a, b, c, e, f and origin of the fuel that `unit` burns at `output`."""
    rows = unit_curves(model, unit)
    return rows[np.searchsorted(rows[:, HIGH], output), A:]


def as_columns(dispatch: np.ndarray) -> np.ndarray:
    return np.array(dispatch, dtype=float, order="C").reshape(len(dispatch), -1)


def costs(model: Model, dispatches: np.ndarray) -> np.ndarray:
    """The cost of each column of `dispatches`."""
    x = as_columns(dispatches)
    cost = np.empty(x.shape[1])
    total_costs(model, x, cost, np.empty((2, len(cost))))
    return cost


def balance(model: Model, dispatch: np.ndarray) -> tuple[float, float]:
    """The loss and the residual, output - demand - loss, of one dispatch."""
    short, loss, work = np.empty((3, 1))
    shortfalls(model, as_columns(dispatch), short, loss, work)
    return float(loss[0]), 0.0 - float(short[0])


def delivery(model: Model, dispatch: np.ndarray) -> np.ndarray:
    """The share of one more MW from each unit that reaches the load: 1 - d loss / d P."""
    if not len(model.loss_b):
        return np.ones(len(dispatch))
    return 1 - model.loss_b0 - 2 * (model.loss_b * dispatch).sum(axis=1)
