"""The one definition of cost, loss and balance (equations 1 to 4).

Dispatches are the columns of an array `x` of shape (units, agents). The inner loops then run over
agents, so they vectorise without reordering any sum.
"""

from typing import NamedTuple

import numpy as np

from .jit import inline, kernel
from .portable import abs_sin

LOW, HIGH, A, B, C, E, F, ORIGIN = range(8)  # the columns of `Model.curves`


class Model(NamedTuple):
    """A case as arrays. Unit u owns rows start[u] : start[u + 1] of `curves` and of `gaps`."""

    demand: float
    lower: np.ndarray  # (units,) least output that limits, ramps and zones allow
    upper: np.ndarray
    curves: np.ndarray  # (rows, 8); a unit's rows do not overlap, and cover every output
    curve_start: np.ndarray
    gaps: np.ndarray  # (rows, 2) forbidden open intervals between lower and upper
    gap_start: np.ndarray
    loss_b: np.ndarray  # symmetric (units, units), or (0, 0) if there is none
    loss_b0: np.ndarray
    loss_b00: float
    tolerance: float  # MW; the residual that the solvers put down to rounding


@inline
def curve_cost(p: float, a: float, b: float, c: float, e: float, f: float, origin: float) -> float:
    """The cost of one unit on one fuel."""
    smooth = (a * p + b) * p + c
    return smooth if e == 0 else smooth + e * abs_sin(f * (origin - p))


@kernel
def total_costs(model: Model, x: np.ndarray, cost: np.ndarray) -> None:
    """Write the cost of each column of `x` to `cost`."""
    curves = model.curves
    for i in range(cost.size):
        cost[i] = 0.0
    for unit in range(x.shape[0]):
        for row in range(model.curve_start[unit], model.curve_start[unit + 1]):
            low, high, origin = curves[row, LOW], curves[row, HIGH], curves[row, ORIGIN]
            a, b, c, e, f = curves[row, A], curves[row, B], curves[row, C], curves[row, E], curves[row, F]
            for i in range(cost.size):
                p = x[unit, i]
                term = curve_cost(p, a, b, c, e, f, origin)
                cost[i] += term if (low <= p) & (p <= high) else 0.0


@kernel
def shortfalls(model: Model, x: np.ndarray, short: np.ndarray, loss: np.ndarray, work: np.ndarray) -> None:
    """Write each column's loss to `loss`, and demand + loss - output to `short`."""
    units, agents = x.shape
    for i in range(agents):
        loss[i] = model.loss_b00
    for unit in range(len(model.loss_b)):
        for i in range(agents):
            work[i] = model.loss_b0[unit] + model.loss_b[unit, unit] * x[unit, i]
        for other in range(unit):
            both = 2 * model.loss_b[unit, other]
            for i in range(agents):
                work[i] += both * x[other, i]
        for i in range(agents):
            loss[i] += work[i] * x[unit, i]
    for i in range(agents):
        short[i] = model.demand + loss[i]
    # Summing in blocks keeps the rounding error of thousands of units far below 1e-6 MW.
    for first in range(0, units, 128):
        for i in range(agents):
            work[i] = 0.0
        for unit in range(first, min(first + 128, units)):
            for i in range(agents):
                work[i] += x[unit, i]
        for i in range(agents):
            short[i] -= work[i]


@inline
def incremental_loss(model: Model, x: np.ndarray, unit: int, i: int) -> float:
    """d loss / d P of `unit` in column `i`."""
    if len(model.loss_b) == 0:
        return 0.0
    total = 0.0
    for other in range(len(model.loss_b)):
        total += model.loss_b[unit, other] * x[other, i]
    return 2 * total + model.loss_b0[unit]


@inline
def nearest_allowed(model: Model, unit: int, p: float) -> float:
    """The output nearest to `p` that limits, ramps and zones allow (equations 5 to 7)."""
    p = min(max(p, model.lower[unit]), model.upper[unit])
    for row in range(model.gap_start[unit], model.gap_start[unit + 1]):
        p = leave_gap(p, model.gaps[row, 0], model.gaps[row, 1])
    return p


@inline
def leave_gap(p: float, low: float, high: float) -> float:
    edge = low if p - low <= high - p else high
    return edge if (low < p) & (p < high) else p
