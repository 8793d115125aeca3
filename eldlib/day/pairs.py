"""Re-plan two units over a few periods by dynamic programming, while the others stay as they are.

In each period one unit's output fixes the other's, through the balance. So a state is a pair of outputs.
The states of the periods form a trellis, and the new plan is the cheapest path through it that keeps the ramps.
"""

import math
from typing import NamedTuple

import numpy as np

from ..kernels.jit import helper, inline, kernel
from ..kernels.model import HIGH, LOW, balancing_step, incremental_loss, row_cost
from ..kernels.portable import uniform
from .horizon import LIMIT_TOLERANCE, Day

LONGEST = 6  # periods in one re-plan
MOST_STATES = 96  # in one period
NEAR = 3  # breakpoints tried on each side of a unit's output
PRESENT = 0  # the state that holds the outputs as they are

# What each random number of a step is used for. The nudge takes four, and the noise one for each state.
FIRST_UNIT, SECOND_UNIT, LENGTH, START, NUDGE, NOISE = 0, 1, 2, 3, 4, 8


class UnitCosts(NamedTuple):
    """Unit u owns rows start[u] : start[u + 1] of each table."""

    pieces: np.ndarray
    piece_start: np.ndarray
    breakpoints: np.ndarray  # valve points and the ends of pieces, in rising order
    breakpoint_start: np.ndarray


class Trellis(NamedTuple):
    """Scratch space. Its stages k are the periods of the re-plan, and one at each end that stays as it is."""

    pair: np.ndarray  # (2,) the units; a `side` is 0 or 1
    gains: np.ndarray  # (stages, 2) the share of one more MW that each delivers
    counts: np.ndarray  # (stages,) of states
    own_counts: np.ndarray  # (stages,) how many of them were not derived from a neighbour's
    outputs: np.ndarray  # (stages, 2, states)
    values: np.ndarray  # (stages, states) the cost of the cheapest path to each state


def new_trellis() -> Trellis:
    stages = LONGEST + 2
    return Trellis(
        pair=np.zeros(2, np.int64),
        gains=np.zeros((stages, 2)),
        counts=np.zeros(stages, np.int64),
        own_counts=np.zeros(stages, np.int64),
        outputs=np.zeros((stages, 2, MOST_STATES)),
        values=np.zeros((stages, MOST_STATES)),
    )


@kernel
def replan_pairs(day: Day, costs: UnitCosts, x: np.ndarray, trellis: Trellis, keys: np.ndarray, noise: float) -> None:
    """One re-plan of `x`, in place, for each key: of a random pair, over random periods."""
    units, periods = x.shape
    for key in keys:
        first = int(uniform(key, FIRST_UNIT) * units)
        offset = 1 + int(uniform(key, SECOND_UNIT) * (units - 1))
        trellis.pair[0] = first
        trellis.pair[1] = (first + offset) % units

        # The periods may overhang either end of the day, so that each is re-planned equally often.
        length = 1 + int(uniform(key, LENGTH) * LONGEST)
        start = int(uniform(key, START) * (periods + length - 1)) - length + 1
        stop = min(start + length, periods)
        start = max(start, 0)

        nudge = day.up[first]
        for draw in range(NUDGE, NOISE):
            nudge *= uniform(key, draw)  # a product of several, so that most nudges are small
        list_own_states(day, costs, x, trellis, start, stop, nudge)
        list_ramp_states(day, trellis, start, stop)
        take_cheapest_path(day, costs, x, trellis, start, stop, noise, key)


@helper
def list_own_states(
    day: Day, costs: UnitCosts, x: np.ndarray, trellis: Trellis, start: int, stop: int, nudge: float
) -> None:
    """In each period: the present outputs, a nudge from them, and nearby breakpoints."""
    for t in range(max(start - 1, 0), min(stop + 1, x.shape[1])):
        k = t - start + 1
        trellis.counts[k] = 1
        for side in range(2):
            trellis.outputs[k, side, PRESENT] = x[trellis.pair[side], t]
            trellis.gains[k, side] = 1 - incremental_loss(day.model, x, trellis.pair[side], t)
        if start <= t < stop:
            for side in range(2):
                unit = trellis.pair[side]
                add_state(day, trellis, k, t, side, x[unit, t] + nudge)
                first, end = costs.breakpoint_start[unit], costs.breakpoint_start[unit + 1]
                above = first
                while above < end and costs.breakpoints[above] < x[unit, t]:
                    above += 1
                for row in range(max(above - NEAR, first), min(above + NEAR, end)):
                    add_state(day, trellis, k, t, side, costs.breakpoints[row])
        trellis.own_counts[k] = trellis.counts[k]


@helper
def list_ramp_states(day: Day, trellis: Trellis, start: int, stop: int) -> None:
    """In each period, add the outputs that lie one full ramp from the own states of the periods beside it."""
    for t in range(start, stop):
        k = t - start + 1
        for way in (-1, 1):
            if not 0 <= t + way < len(day.demands):
                continue
            for side in range(2):
                unit = trellis.pair[side]
                for state in range(trellis.own_counts[k + way]):
                    p = trellis.outputs[k + way, side, state]
                    add_state(day, trellis, k, t, side, p - way * day.up[unit])
                    add_state(day, trellis, k, t, side, p + way * day.down[unit])


@inline
def add_state(day: Day, trellis: Trellis, k: int, t: int, side: int, p: float) -> None:
    """Let one of the pair run at `p` in period t, and the other keep the balance, if both can."""
    unit, other, b = trellis.pair[side], trellis.pair[1 - side], day.model.loss_b
    if not day.low[unit, t] <= p <= day.high[unit, t]:
        return
    step = p - trellis.outputs[k, side, PRESENT]
    others_step = -step
    if len(b):
        short = (b[unit, unit] * step - trellis.gains[k, side]) * step
        gain = trellis.gains[k, 1 - side] - 2 * b[unit, other] * step
        others_step = balancing_step(short, gain, b[other, other])
    q = trellis.outputs[k, 1 - side, PRESENT] + others_step
    state = trellis.counts[k]
    if day.low[other, t] <= q <= day.high[other, t] and abs(step) > LIMIT_TOLERANCE and state < MOST_STATES:
        trellis.outputs[k, side, state] = p
        trellis.outputs[k, 1 - side, state] = q
        trellis.counts[k] += 1


@helper
def take_cheapest_path(
    day: Day, costs: UnitCosts, x: np.ndarray, trellis: Trellis, start: int, stop: int, noise: float, key: np.uint64
) -> None:
    """Move the pair to the cheapest path through the states, with up to `noise` taken off each one's cost."""
    first, last = max(start - 1, 0), min(stop, x.shape[1] - 1)
    for t in range(first, last + 1):
        k = t - start + 1
        for state in range(trellis.counts[k]):
            value = 0.0
            if t > first:
                _, value = best_predecessor(day, trellis, k, state)
            if value < math.inf:
                u = uniform(key, NOISE + k * MOST_STATES + state)
                value -= noise * u * u * u * u  # the fourth power leaves most states near their true cost
                for side in range(2):
                    value += unit_cost(costs, trellis.pair[side], trellis.outputs[k, side, state])
            trellis.values[k, state] = value

    # Find the cheapest last state, and walk back from it.
    k = last - start + 1
    state = 0
    for other in range(trellis.counts[k]):
        if trellis.values[k, other] < trellis.values[k, state]:
            state = other
    if trellis.values[k, state] == math.inf:
        return
    for t in range(last, first - 1, -1):
        k = t - start + 1
        for side in range(2):
            x[trellis.pair[side], t] = trellis.outputs[k, side, state]
        if t > first:
            state, _ = best_predecessor(day, trellis, k, state)


@inline
def best_predecessor(day: Day, trellis: Trellis, k: int, state: int) -> tuple[int, float]:
    """The cheapest state of the period before from which the ramps reach this one, and its value."""
    one, two = trellis.pair[0], trellis.pair[1]
    p, q = trellis.outputs[k, 0, state], trellis.outputs[k, 1, state]
    p_low, p_high = p - day.up[one] - LIMIT_TOLERANCE, p + day.down[one] + LIMIT_TOLERANCE
    q_low, q_high = q - day.up[two] - LIMIT_TOLERANCE, q + day.down[two] + LIMIT_TOLERANCE
    best, least = 0, math.inf
    for before in range(trellis.counts[k - 1]):
        p, q = trellis.outputs[k - 1, 0, before], trellis.outputs[k - 1, 1, before]
        reaches = (p_low <= p) & (p <= p_high) & (q_low <= q) & (q <= q_high)  # `and` would branch, and is slower
        value = trellis.values[k - 1, before] if reaches else math.inf
        if value < least:
            best, least = before, value
    return best, least


@inline
def unit_cost(costs: UnitCosts, unit: int, p: float) -> float:
    """Infinite where the unit may not run."""
    for row in range(costs.piece_start[unit], costs.piece_start[unit + 1]):
        if costs.pieces[row, LOW] <= p <= costs.pieces[row, HIGH]:
            return row_cost(costs.pieces, row, p)
    return math.inf
