"""Several periods as arrays, and what makes a schedule feasible.

A schedule `x` has shape (units, periods): its columns are dispatches, as in every kernel.
"""

import math
from typing import NamedTuple

import numpy as np

from ..case import Case, contents, unramped
from ..case.arrays import build_model, costs
from ..case.table import Table
from ..kernels.jit import helper, kernel
from ..kernels.model import Model, nearest_allowed, shortfalls
from ..kernels.repair import make_up

BALANCED = 5e-7  # MW; half of what an audit allows
HAIR = 2e-10  # MW; 0.7 + 0.1 falls short of 0.8 in binary, and must still reach it


class Day(NamedTuple):
    """Any number of periods, whether or not they make a day."""

    model: Model  # with no demand and no previous output
    demands: np.ndarray  # (periods,)
    up: np.ndarray  # (units,) ramp limits, at most the width of the unit's range
    down: np.ndarray
    low: np.ndarray  # (units, periods) the outputs that are left to choose from
    high: np.ndarray
    hours: float

    def part(self, start: int, stop: int) -> "Day":
        low, high = self.low[:, start:stop].copy(), self.high[:, start:stop].copy()
        return self._replace(demands=self.demands[start:stop], low=low, high=high)

    def widest(self) -> float:
        return float((self.model.upper - self.model.lower).max())

    def cost(self, x: np.ndarray) -> float:
        return math.fsum(costs(self.model, x))

    def balance(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each period's loss, and its demand + loss - output."""
        short, loss, work = np.empty((3, len(self.demands)))
        shortfalls(self.model, x, short, loss, work)
        return loss, short + self.demands

    def delivery(self, x: np.ndarray) -> np.ndarray:
        """The share of one more MW that reaches the load, for each unit and period."""
        gain = np.ones(x.shape)
        for unit, row in enumerate(self.model.loss_b):
            gain[unit] -= self.model.loss_b0[unit] + 2 * (row[:, None] * x).sum(axis=0)
        return gain

    def ramp_room(self, x: np.ndarray) -> np.ndarray:
        """How far each step between two periods stays within its ramp limits."""
        steps = np.diff(x)
        return np.minimum(self.up[:, None] - steps, self.down[:, None] + steps)

    def zone_depths(self, x: np.ndarray) -> np.ndarray:
        """How far each zone is entered in each period, shape (zones, periods)."""
        outputs = np.repeat(x, np.diff(self.model.gap_start), axis=0)
        return np.minimum(outputs - self.model.gaps[:, :1], self.model.gaps[:, 1:] - outputs)

    def allows(self, x: np.ndarray) -> bool:
        within = (self.low - HAIR <= x).all() and (x <= self.high + HAIR).all() and (self.zone_depths(x) <= 0).all()
        return bool(within and (self.ramp_room(x) >= -4 * HAIR).all() and (abs(self.balance(x)[1]) <= BALANCED).all())


class Found:
    """The cheapest schedule and the highest bound so far."""

    def __init__(self, day: Day, bound: float = -math.inf) -> None:
        self.day, self.bound, self.cost = day, bound, math.inf
        self.x: np.ndarray | None = None

    def offer(self, x: np.ndarray | None) -> None:
        """Whoever made a schedule, it is kept only if our own evaluator passes it."""
        if x is not None and self.day.cost(x) < self.cost and self.day.allows(x):
            self.x, self.cost = x, self.day.cost(x)

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def tolerance(self) -> float:
        return max(1e-7 * abs(self.cost), 1e-4 / self.day.hours)

    def closes(self, bound: float) -> bool:
        return self.x is not None and self.cost - bound <= self.tolerance()

    def proven(self) -> bool:
        return self.closes(self.bound)


def power_of_two(number: float) -> float:
    """The least above `number`, or 1 for 0. Scaling by it is exact."""
    return math.ldexp(1.0, math.frexp(number)[1])


def first_period(case: Case, hours: float) -> Model:
    """The case's arrays in the first period, whose ramps count from `p_prev`."""
    _, _, units, zones, fuels, _ = contents(case)
    units = units | {name: hours * units[name] for name in ("ramp_up", "ramp_down")}
    return build_model(Table.of("units", units), units, zones, fuels, (case.loss_b, case.loss_b0, case.loss_b00), 0.0)


def make_day(case: Case, demands: np.ndarray, hours: float = 1.0) -> Day:
    model, first, units = unramped(case), first_period(case, hours), contents(case).units
    up, down = (np.fmin(hours * units[name], model.upper - model.lower) for name in ("ramp_up", "ramp_down"))
    low, high = (np.repeat(edge[:, None], len(demands), axis=1) for edge in (model.lower, model.upper))
    low[:, 0], high[:, 0] = first.lower, first.upper
    day = Day(model, demands, up, down, low, high, hours)
    narrow(day)
    return day


@helper
def within_reach(day: Day, unit: int, t: int, least: float, most: float) -> tuple[float, float]:
    """The unit's range in period t, cut to [least, most], with neither end in a zone."""
    low, high, gaps = max(day.low[unit, t], least), min(day.high[unit, t], most), day.model.gaps
    for row in range(day.model.gap_start[unit], day.model.gap_start[unit + 1]):
        foot, top = gaps[row, 0], gaps[row, 1]
        if foot < low < top:
            low = foot if low < foot + HAIR else top
        if foot < high < top:
            high = top if high > top - HAIR else foot
    return low, high


@kernel
def narrow(day: Day) -> bool:
    """Cut each range, in place, to what the ramps can join to the ranges beside it. False if none is left."""
    low, high = day.low, day.high
    for unit in range(len(low)):
        up, down = day.up[unit], day.down[unit]
        for t in range(1, len(day.demands)):
            low[unit, t], high[unit, t] = within_reach(day, unit, t, low[unit, t - 1] - down, high[unit, t - 1] + up)
        for t in range(len(day.demands) - 2, -1, -1):
            low[unit, t], high[unit, t] = within_reach(day, unit, t, low[unit, t + 1] - up, high[unit, t + 1] + down)
        for t in range(len(day.demands)):
            if low[unit, t] > high[unit, t] + HAIR:
                return False
    return True


def settle(day: Day, rough: np.ndarray) -> np.ndarray | None:
    """A feasible schedule near `rough`, or None if mending it hour by hour finds none."""
    x = mended(day, rough)
    return x if day.allows(x) else None


def mended(day: Day, rough: np.ndarray) -> np.ndarray:
    """In each period in turn, move the outputs into reach, and let the units make up the balance if they can."""
    x, window = rough.copy(), day.model._replace(lower=day.model.lower.copy(), upper=day.model.upper.copy())
    mend(day, window, x, np.empty((len(x), 1)), np.empty((3, 1)))
    return x


@kernel
def mend(day: Day, window: Model, x: np.ndarray, hour: np.ndarray, work: np.ndarray) -> None:
    for t in range(len(day.demands)):
        for unit in range(len(x)):
            least = x[unit, t - 1] - day.down[unit] if t else -math.inf
            most = x[unit, t - 1] + day.up[unit] if t else math.inf
            window.lower[unit], window.upper[unit] = within_reach(day, unit, t, least, most)
            hour[unit, 0] = nearest_allowed(window, unit, x[unit, t])
        shortfalls(window, hour, work[0], work[1], work[2])
        left = work[0, 0] + day.demands[t]
        for unit in range(len(x)):
            left = make_up(window, hour, unit, 0, left)
            x[unit, t] = hour[unit, 0]
