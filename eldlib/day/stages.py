"""The order in which the ways to a schedule and its bound are tried. The first to close the gap is the last."""

import numpy as np

from ..case import Case, Profile
from .annealing import follow, search
from .horizon import Day, Found, first_period, settle
from .hourly import hour_by_hour
from .refusal import check_capacity, feasible_schedule
from .relaxation import Relaxed
from .sharing import bound_by_sharing
from .tree import explore


def best_schedule(case: Case, day: Day, profile: Profile, seed: int, effort: float) -> tuple[Found, np.ndarray | None]:
    """Also gives the marginal costs, if the day is convex."""
    check_capacity(day, profile, effort)
    relaxed, found = Relaxed(day), Found(day)
    root = relaxed.solve(day)
    found.raise_bound(relaxed.bound(day, root)[0])
    if (start := settle(day, root.x)) is None:
        start = feasible_schedule(day, profile, effort)
    found.offer(start)
    if found.proven():
        convex = relaxed.exact and not len(day.model.gaps)
        return found, relaxed.marginal_costs(day, root) if convex else None

    # A search amplifies a difference of one bit, so the solver's last digits are kept from it.
    rounded, floor = settle(day, start.round(2)), found.bound
    start = start if rounded is None else rounded
    hour_by_hour(first_period(case, day.hours), day, found, effort)
    if not found.proven() and relaxed.exact:
        explore(day, relaxed, found, effort)
    if found.proven() or len(day.low) == 1:
        return found, None
    search(day, relaxed, found, start, floor, seed, effort)
    if not found.proven():
        assert found.x is not None
        point = np.clip(found.x.round(1), day.low, day.high)  # any point and prices would give a bound
        prices = np.array([float(f"{price:.3g}") for price in root.prices])
        hints = bound_by_sharing(day, relaxed, found, point, prices, effort)
        follow(day, relaxed, found, hints, seed)
    return found, None
