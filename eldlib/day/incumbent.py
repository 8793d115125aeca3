"""Repair rough schedules, and keep the cheapest feasible one, the incumbent, with the highest bound."""

import math

import numpy as np

from ..kernels.jit import kernel
from ..kernels.model import Model, nearest_allowed, shortfalls
from ..kernels.repair import LOSS, SHORT, SPARE, WORK_ROWS, make_up
from .horizon import Day, within_reach

# A schedule is proven if its cost is within the larger of these two of the bound.
RELATIVE_GAP = 1e-7
ABSOLUTE_GAP = 1e-4  # $


class Incumbent:
    """The cheapest schedule and the highest bound so far."""

    def __init__(self, day: Day, bound: float = -math.inf) -> None:
        self.day = day
        self.bound = bound
        self.cost = math.inf
        self.x: np.ndarray | None = None

    def offer(self, x: np.ndarray | None) -> None:
        """Whoever made a schedule, it is kept only if our own check passes it."""
        if x is None:
            return
        cost = self.day.cost(x)
        if cost < self.cost and self.day.allows(x):
            self.x, self.cost = x, cost

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def tolerance(self) -> float:
        return max(RELATIVE_GAP * abs(self.cost), ABSOLUTE_GAP / self.day.hours)

    def closes(self, bound: float) -> bool:
        """Whether a box with this bound can hold no schedule that is cheaper by the tolerance."""
        return self.x is not None and self.cost - bound <= self.tolerance()

    def proven(self) -> bool:
        return self.closes(self.bound)


def feasible_near(day: Day, rough: np.ndarray) -> np.ndarray | None:
    """A feasible schedule near `rough`, or None if the repair finds none."""
    x = repaired(day, rough)
    return x if day.allows(x) else None


def repaired(day: Day, rough: np.ndarray) -> np.ndarray:
    """In each period in turn, move the outputs into reach, and let the units make up the balance if they can."""
    x = rough.copy()
    window = day.model._replace(lower=day.model.lower.copy(), upper=day.model.upper.copy())
    repair_periods(day, window, x, np.empty((len(x), 1)), np.empty((WORK_ROWS, 1)))
    return x


@kernel
def repair_periods(day: Day, window: Model, x: np.ndarray, dispatch: np.ndarray, work: np.ndarray) -> None:
    """Changes `x` in place. The limits of `window`, and `dispatch`, are scratch space for one period."""
    for t in range(len(day.demands)):
        for unit in range(len(x)):
            least, most = -math.inf, math.inf
            if t > 0:
                least = x[unit, t - 1] - day.down[unit]
                most = x[unit, t - 1] + day.up[unit]
            window.lower[unit], window.upper[unit] = within_reach(day, unit, t, least, most)
            dispatch[unit, 0] = nearest_allowed(window, unit, x[unit, t])
        shortfalls(window, dispatch, work[SHORT], work[LOSS], work[SPARE])
        short = work[SHORT, 0] + day.demands[t]
        for unit in range(len(x)):
            short = make_up(window, dispatch, unit, 0, short)
            x[unit, t] = dispatch[unit, 0]
