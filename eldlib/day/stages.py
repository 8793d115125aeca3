"""The stages on the way to a schedule and its bound, in order. The first to close the gap is the last."""

from typing import NamedTuple

import numpy as np

from ..case import Case, Profile
from ..proof.relaxation import checked_bound
from .annealing import anneal, descend_from
from .branching import branch_on_zones
from .convex import accurate_answer, marginal_costs
from .decomposition import bound_by_decomposition
from .horizon import RAMP_TOLERANCE, Day, first_period, make_day
from .incumbent import Incumbent, feasible_near
from .program import Answer
from .refusal import check_capacity, feasible_schedule
from .relaxation import DayRelaxation
from .separately import solve_separately
from .solver import SOLVED


class SolvedDay(NamedTuple):
    x: np.ndarray
    cost: float  # in $, as is the bound
    bound: float
    proven: bool
    losses: np.ndarray
    marginal_costs: np.ndarray | None
    caveats: tuple[str, ...]


def best_schedule(case: Case, profile: Profile, seed: int, effort: float) -> SolvedDay:
    day = make_day(case, profile)
    check_capacity(day, profile, effort)
    relaxation = DayRelaxation(day.model)

    # 1. Solve the day with its costs made convex.
    root = relaxation.solve_day(day)
    root_bound, _ = relaxation.day_bound(day, root)
    start = feasible_near(day, root.x)
    if start is None:
        start = feasible_schedule(day, profile, effort)
    best = Incumbent(day, root_bound)
    best.offer(start)
    prices = None
    caveats: tuple[str, ...] = ()
    if relaxation.convex_costs and not len(day.model.gaps):
        prices, caveats = finish_convex_day(day, relaxation, best, root)

    # 2. Solve each period alone.
    if not best.proven():
        solve_separately(day, first_period(case, profile), best, effort)

    # 3. Branch on the side of each zone.
    if not best.proven() and relaxation.convex_costs:
        branch_on_zones(day, relaxation, best, effort)

    # 4. Search by annealing, which moves two units at a time.
    several_units = len(day.low) > 1
    if not best.proven() and several_units:
        anneal(day, relaxation, best, start, root_bound, seed, effort)

    # 5. Raise the bound by decomposition, and search again from the schedules that it suggests.
    if not best.proven() and several_units:
        suggested = bound_by_decomposition(day, relaxation, best, root.prices, effort)
        descend_from(day, relaxation, best, suggested, seed)

    assert best.x is not None
    cost = day.hours * best.cost
    bound = checked_bound(day.hours * best.bound, cost, day.hours * cost_rounding(day, relaxation, best.x))
    return SolvedDay(best.x, cost, bound, best.proven(), day.losses(best.x), prices, caveats)


def finish_convex_day(
    day: Day, relaxation: DayRelaxation, best: Incumbent, root: Answer
) -> tuple[np.ndarray | None, tuple[str, ...]]:
    """Its marginal costs, and a caveat if the solver failed."""
    answer = accurate_answer(day, relaxation, best, root)
    if answer is not None:
        prices = marginal_costs(day, relaxation.smooth_costs(day), answer)
        if answer.status == SOLVED:
            return prices, ()
        return prices, (f"Clarabel ended with {answer.status}, even when rescaled, so marginal costs may be rough",)
    if relaxation.lossy and root.status == SOLVED and root.prices.min() < 0:
        return None, ()  # where wasting power pays, the day is not convex after all
    return None, (f"Clarabel's answer ({root.status}) is too rough for marginal costs, even when rescaled",)


def cost_rounding(day: Day, relaxation: DayRelaxation, x: np.ndarray) -> float:
    """How far below a true bound the cost of `x` may come, by rounding and by what it uses of the tolerances."""
    imbalance = abs(day.shortfalls(x)).sum()
    ramp_excess = np.clip(-day.ramp_room(x), 0, RAMP_TOLERANCE).sum()
    dearest_mw = relaxation.smooth_costs(day).penalty(day)
    return len(day.demands) * relaxation.cost_rounding() + dearest_mw * float(imbalance + ramp_excess)
