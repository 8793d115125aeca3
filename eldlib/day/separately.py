"""Each period's own optimum. Their sum is a bound, and if they keep the ramps they are the best schedule."""

import math

import numpy as np

from ..case.reach import feasible_dispatch
from ..kernels.model import Model
from ..progress import progress_bar
from ..proof.branch_and_bound import BranchAndBound
from ..proof.relaxation import Bound
from .horizon import Day
from .incumbent import Incumbent, feasible_near

BOUNDS = 10_000  # for one period at an effort of 1, while a proof of the whole day is still in sight
FEWER = 20  # once it is not, each period gets so many times fewer
GAP_SHARE = 0.1  # of the day's tolerance is shared among the periods; the rest is left for the repair
BROKEN_RAMP = 1e-6  # MW; the repair can mend less than this at no cost worth counting


class CountedBranchAndBound(BranchAndBound):
    """Stops after so many bounds and not by the clock, so that it repeats."""

    def __init__(self, model: Model, tolerance: float, bounds: float) -> None:
        self.bounds_left = bounds
        super().__init__(model, feasible_dispatch(model), tolerance, math.inf)

    def closes(self, bound: Bound) -> bool:
        self.bounds_left -= 1
        return super().closes(bound)

    def out_of_time(self) -> bool:
        return self.bounds_left < 0


def solve_separately(day: Day, first: Model, best: Incumbent, effort: float) -> None:
    """Improve `best`. The `first` period keeps its ramps from `p_prev`; the others have none."""
    periods = len(day.demands)
    tolerance = GAP_SHARE * best.tolerance() / periods
    bounds = BOUNDS * effort
    x, total = np.empty(day.low.shape), 0.0
    with progress_bar("each period alone", total=periods) as bar:
        for t, demand in enumerate(day.demands.tolist()):
            model = first if t == 0 else day.model
            search = CountedBranchAndBound(model._replace(demand=demand), tolerance, bounds)
            total += search.lower_bound()
            x[:, t] = search.best
            breaks_a_ramp = t > 0 and day.ramp_room(x[:, t - 1 : t + 1]).min() < -BROKEN_RAMP
            if search.out_of_time() or breaks_a_ramp:
                bounds = BOUNDS * effort / FEWER
            bar.update()
    best.raise_bound(total)
    best.offer(feasible_near(day, x))
