"""The one definition of cost, loss and balance (equations 1 to 4).

Dispatches are the columns of an array `x` of shape (units, agents). The inner loops then run over
agents, so they vectorise without reordering any sum.
"""

import math
from typing import NamedTuple

import numpy as np

from .jit import inline, kernel
from .portable import abs_sin, abs_sines

LOW, HIGH, A, B, C, E, F, ORIGIN, CURVE_COLUMNS = range(9)  # the columns of `Model.curves`
SUM_BLOCK = 128  # units; summing in blocks keeps the rounding error of thousands of units far below 1e-6 MW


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
def quadratic(p: float, a: float, b: float, c: float) -> float:
    return (a * p + b) * p + c


@inline
def curve_cost(p: float, a: float, b: float, c: float, e: float, f: float, origin: float) -> float:
    """The cost of one unit on one fuel: a p^2 + b p + c + |e sin(f (origin - p))|."""
    smooth = quadratic(p, a, b, c)
    return smooth if e == 0 else smooth + e * abs_sin(f * (origin - p))


@inline
def row_cost(curves: np.ndarray, row: int, p: float) -> float:
    """`curve_cost` for a row of a table like `Model.curves`."""
    a, b, c = curves[row, A], curves[row, B], curves[row, C]
    return curve_cost(p, a, b, c, curves[row, E], curves[row, F], curves[row, ORIGIN])


@kernel
def total_costs(model: Model, x: np.ndarray, cost: np.ndarray, work: np.ndarray) -> None:
    """Write the cost of each column of `x` to `cost`. The first two rows of `work` are overwritten."""
    if cost.size == 1:
        cost[0] = lone_cost(model, x)
        return
    curves, sine, spare = model.curves, work[0], work[1]
    for i in range(cost.size):
        cost[i] = 0.0
    for unit in range(x.shape[0]):
        for row in range(model.curve_start[unit], model.curve_start[unit + 1]):
            low, high, origin = curves[row, LOW], curves[row, HIGH], curves[row, ORIGIN]
            a, b, c, e, f = curves[row, A], curves[row, B], curves[row, C], curves[row, E], curves[row, F]
            if e == 0:
                for i in range(cost.size):
                    p = x[unit, i]
                    cost[i] += quadratic(p, a, b, c) if (low <= p) & (p <= high) else 0.0
            else:
                for i in range(cost.size):
                    sine[i] = f * (origin - x[unit, i])
                abs_sines(sine, spare)
                for i in range(cost.size):
                    p = x[unit, i]
                    term = quadratic(p, a, b, c) + e * sine[i]
                    cost[i] += term if (low <= p) & (p <= high) else 0.0


@inline
def lone_cost(model: Model, x: np.ndarray) -> float:
    """The same sum for a single column, where starting each loop over agents would take longer than its work."""
    curves, total = model.curves, 0.0
    for unit in range(len(x)):
        p = x[unit, 0]
        for row in range(model.curve_start[unit], model.curve_start[unit + 1]):
            if curves[row, LOW] <= p <= curves[row, HIGH]:
                total += row_cost(curves, row, p)
    return total


@kernel
def shortfalls(model: Model, x: np.ndarray, short: np.ndarray, loss: np.ndarray, spare: np.ndarray) -> None:
    """Write each column's loss to `loss`, and demand + loss - output to `short`. `spare` is overwritten."""
    units, agents = x.shape
    if agents == 1:
        loss[0] = lone_loss(model, x)
        short[0] = less_lone_outputs(model.demand + loss[0], x)
        return
    losses(model, x, loss, spare)
    for i in range(agents):
        short[i] = model.demand + loss[i]
    for first in range(0, units, SUM_BLOCK):
        for i in range(agents):
            spare[i] = 0.0
        for unit in range(first, min(first + SUM_BLOCK, units)):
            for i in range(agents):
                spare[i] += x[unit, i]
        for i in range(agents):
            short[i] -= spare[i]


@inline
def losses(model: Model, x: np.ndarray, loss: np.ndarray, factor: np.ndarray) -> None:
    """Kron's formula, P'BP + B0 P + B00. B is symmetric, so each pair of units is taken once, and doubled."""
    b, agents = model.loss_b, x.shape[1]
    for i in range(agents):
        loss[i] = model.loss_b00
    for unit in range(len(b)):
        linear, own = model.loss_b0[unit], b[unit, unit]
        for i in range(agents):
            factor[i] = linear + own * x[unit, i]
        for four in range(unit // 4):  # four other units in a pass, which saves reading and writing `factor`
            k = 4 * four
            b0, b1, b2, b3 = 2 * b[unit, k], 2 * b[unit, k + 1], 2 * b[unit, k + 2], 2 * b[unit, k + 3]
            for i in range(agents):
                factor[i] = factor[i] + b0 * x[k, i] + b1 * x[k + 1, i] + b2 * x[k + 2, i] + b3 * x[k + 3, i]
        for other in range(unit - unit % 4, unit):
            both = 2 * b[unit, other]
            for i in range(agents):
                factor[i] += both * x[other, i]
        for i in range(agents):
            loss[i] += factor[i] * x[unit, i]


@inline
def lone_loss(model: Model, x: np.ndarray) -> float:
    """`losses` for a single column, with its terms in the same order."""
    b, loss = model.loss_b, model.loss_b00
    for unit in range(len(b)):
        factor = model.loss_b0[unit] + b[unit, unit] * x[unit, 0]
        for other in range(unit):
            factor += 2 * b[unit, other] * x[other, 0]
        loss += factor * x[unit, 0]
    return loss


@inline
def less_lone_outputs(needed: float, x: np.ndarray) -> float:
    """What is `needed` less the outputs of a single column, in the same blocks as for many."""
    for first in range(0, len(x), SUM_BLOCK):
        block = 0.0
        for unit in range(first, min(first + SUM_BLOCK, len(x))):
            block += x[unit, 0]
        needed -= block
    return needed


@inline
def balancing_step(short: float, gain: float, curvature: float) -> float:
    """The rise in output that makes up a shortfall, when a step delivers gain * step - curvature * step^2.

    It is the root nearer to zero, in the form that loses no digits.
    """
    return 2 * short / (gain + math.sqrt(max(gain * gain - 4 * curvature * short, 0.0)))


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
    """The nearer edge if `p` is inside the gap, and else `p`."""
    return min(p, low) if p - low <= high - p else max(p, high)
