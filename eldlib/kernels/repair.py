"""Turn any position into a feasible dispatch.

A repair changes each column of `x` in place. `work` is scratch space, with a column for each agent. The penalty
alone may leave a column unbalanced, and writes what that costs to the row `CHARGE`.
"""

import math

import numpy as np

from .jit import helper, inline, passable, pasted
from .model import HIGH, LOW, ORIGIN, A, B, E, F, Model, incremental_loss, leave_gap, nearest_allowed, shortfalls
from .portable import pick

# The rows of `work`: each column's shortfall and loss in MW, a row that any step may overwrite, and the penalty.
SHORT, LOSS, SPARE, CHARGE, WORK_ROWS = range(5)
LEAST_RATE = 1000.0  # the penalty, in $/h for each MW


@helper
def confine(model: Model, x: np.ndarray) -> None:
    """`nearest_allowed` for every output, a unit at a time so that it vectorises."""
    for unit in range(x.shape[0]):
        low, high = model.lower[unit], model.upper[unit]
        for i in range(x.shape[1]):
            x[unit, i] = min(max(x[unit, i], low), high)
        for row in range(model.gap_start[unit], model.gap_start[unit + 1]):
            low, high = model.gaps[row, 0], model.gaps[row, 1]
            for i in range(x.shape[1]):
                x[unit, i] = leave_gap(x[unit, i], low, high)


@inline
def make_up(model: Model, x: np.ndarray, unit: int, i: int, short: float) -> float:
    """Let `unit` make up as much of column i's shortfall as it may. Returns what is left."""
    gain, bend, step = 1.0, 0.0, short
    if len(model.loss_b):
        # A step delivers gain * step - bend * step^2; this is the root nearer to zero.
        gain, bend = 1 - incremental_loss(model, x, unit, i), model.loss_b[unit, unit]
        step = 2 * short / (gain + math.sqrt(max(gain * gain - 4 * bend * short, 0.0)))
    p = nearest_allowed(model, unit, x[unit, i] + step)
    step = p - x[unit, i]
    x[unit, i] = p
    return short - (gain - bend * step) * step


@pasted
def hand_over(model: Model, x: np.ndarray, short: np.ndarray, key: np.uint64, waiting: np.ndarray) -> None:
    """Let a random unit make up each column's shortfall, and others what it cannot.

    The columns take each turn together, so that the CPU can overlap their work.
    """
    units, agents = x.shape
    count = agents
    for i in range(agents):
        waiting[i] = i
    for turn in range(3 * units):
        left = 0
        for k in range(count):
            i = int(waiting[k])
            # Chance may miss the one unit with room, so two full rounds follow; a zone can spoil the first.
            unit = pick(key, turn * agents + i, units) if turn < units else turn % units
            short[i] = make_up(model, x, unit, i, short[i])
            waiting[left] = i
            left += abs(short[i]) > model.tolerance / 16
        count = left
        if count == 0:
            break


@helper
def spread(model: Model, x: np.ndarray, short: np.ndarray, room: np.ndarray) -> None:
    """Share each column's shortfall among all units, in proportion to their headroom."""
    for i in range(x.shape[1]):
        room[i] = 0.0
    for unit in range(x.shape[0]):
        low, high = model.lower[unit], model.upper[unit]
        for i in range(x.shape[1]):
            room[i] += (high if short[i] > 0 else low) - x[unit, i]
    for i in range(x.shape[1]):
        room[i] = short[i] / room[i] if room[i] != 0 else 0.0
    for unit in range(x.shape[0]):
        low, high = model.lower[unit], model.upper[unit]
        for i in range(x.shape[1]):
            x[unit, i] += room[i] * ((high if short[i] > 0 else low) - x[unit, i])


@helper
def snap(model: Model, x: np.ndarray) -> None:
    """Move each confined output to its nearest valve point, limit or edge, if the ripple makes its cost concave."""
    curves = model.curves
    for unit in range(x.shape[0]):
        for row in range(model.curve_start[unit], model.curve_start[unit + 1]):
            e, f, origin = curves[row, E], curves[row, F], curves[row, ORIGIN]
            if e == 0 or e * f * f <= 2 * curves[row, A]:
                continue
            low, high = max(curves[row, LOW], model.lower[unit]), min(curves[row, HIGH], model.upper[unit])
            for i in range(x.shape[1]):
                p = x[unit, i]
                point = origin + np.floor((p - origin) * (f / math.pi) + 0.5) * (math.pi / f)
                point = nearer(p, nearer(p, point, low), high)
                for gap in range(model.gap_start[unit], model.gap_start[unit + 1]):
                    point = nearer(p, nearer(p, point, model.gaps[gap, 0]), model.gaps[gap, 1])
                x[unit, i] = point if (low <= p) & (p <= high) else p


@inline
def nearer(p: float, one: float, other: float) -> float:
    return other if abs(other - p) <= abs(one - p) else one


@helper
def fall_back(model: Model, x: np.ndarray, short: np.ndarray, fallback: np.ndarray) -> None:
    for i in range(x.shape[1]):
        if not abs(short[i]) <= model.tolerance:
            for unit in range(len(x)):
                x[unit, i] = fallback[unit]


@helper
def lean_on_widest(model: Model, x: np.ndarray, short: np.ndarray, charge: np.ndarray) -> None:
    """The unit of the widest range makes up what it can. The rest costs ten times the dearest MW, or more."""
    widest, rate = 0, LEAST_RATE
    for unit in range(len(x)):
        low, high = model.lower[unit], model.upper[unit]
        if high - low > model.upper[widest] - model.lower[widest]:
            widest = unit
        for row in range(model.curve_start[unit], model.curve_start[unit + 1]):
            a, b, ripple = model.curves[row, A], model.curves[row, B], model.curves[row, E] * model.curves[row, F]
            rate = max(rate, 10 * (max(abs(2 * a * low + b), abs(2 * a * high + b)) + ripple))
    for i in range(x.shape[1]):
        short[i] = make_up(model, x, widest, i, short[i])
        charge[i] = rate * abs(short[i]) if abs(short[i]) > model.tolerance else 0.0


@passable
def slack(model: Model, x: np.ndarray, key: np.uint64, fallback: np.ndarray, work: np.ndarray) -> None:
    """Random units make up the balance. A column that zones keep from balancing becomes `fallback`."""
    short = work[SHORT]
    confine(model, x)
    shortfalls(model, x, short, work[LOSS], work[SPARE])
    hand_over(model, x, short, key, work[SPARE])
    fall_back(model, x, short, fallback)


@passable
def proportional(model: Model, x: np.ndarray, key: np.uint64, fallback: np.ndarray, work: np.ndarray) -> None:
    """All units share the balance. That changes the loss and may enter a zone, so the slack rule ends it."""
    for _ in range(3 if len(model.loss_b) else 1):
        confine(model, x)
        shortfalls(model, x, work[SHORT], work[LOSS], work[SPARE])
        spread(model, x, work[SHORT], work[SPARE])
    slack(model, x, key, fallback, work)


@passable
def penalty(model: Model, x: np.ndarray, key: np.uint64, fallback: np.ndarray, work: np.ndarray) -> None:
    """The textbook's way: one fixed unit makes up the balance, and what it cannot is charged."""
    confine(model, x)
    shortfalls(model, x, work[SHORT], work[LOSS], work[SPARE])
    lean_on_widest(model, x, work[SHORT], work[CHARGE])


@passable
def valve(model: Model, x: np.ndarray, key: np.uint64, fallback: np.ndarray, work: np.ndarray) -> None:
    """At an optimum, all but one of the concave units sit at a valve point. So put them there first."""
    confine(model, x)
    snap(model, x)
    slack(model, x, key, fallback, work)


REPAIRS = {"slack": slack, "proportional": proportional, "penalty": penalty, "valve": valve}
