"""Each period's own optimum. Their sum is a bound, and if they keep the ramps they are the best schedule."""

import math

import numpy as np

from ..case.reach import feasible_dispatch
from ..kernels.model import Model
from ..progress import progress_bar
from ..proof.branch_and_bound import Search
from ..proof.relaxation import Bound
from .horizon import Day, Found, settle

BOXES = 10_000  # for one period at an effort of 1, while a proof of the whole is still in sight


class CountedSearch(Search):
    """Stops after so many bounds and not by the clock, so that it repeats."""

    def __init__(self, model: Model, tolerance: float, bounds: float) -> None:
        self.left = bounds
        super().__init__(model, feasible_dispatch(model), tolerance, math.inf)

    def settled(self, bound: Bound) -> bool:
        self.left -= 1
        if self.left < 0:
            self.deadline = -math.inf
        return super().settled(bound)


def hour_by_hour(first: Model, day: Day, found: Found, effort: float) -> None:
    periods, boxes = len(day.demands), BOXES * effort
    tolerance = 0.1 * found.tolerance() / periods
    x, total = np.empty(day.low.shape), 0.0
    with progress_bar("each period alone", total=periods) as bar:
        for t, demand in enumerate(day.demands.tolist()):
            search = CountedSearch((day.model if t else first)._replace(demand=demand), tolerance, boxes)
            total += min(search.run(), search.cost)
            x[:, t] = search.best
            if search.left < 0 or (t and day.ramp_room(x[:, t - 1 : t + 1]).min() < -1e-6):
                boxes = BOXES * effort / 20
            bar.update()
    found.raise_bound(total)
    found.offer(settle(day, x))
