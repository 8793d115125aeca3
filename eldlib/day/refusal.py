"""Find any feasible schedule, or else the first period that fails and why."""

import bisect
import functools
import math

import numpy as np

from ..case import Profile
from ..case.reach import feasible_dispatch, servable
from ..errors import CaseError
from ..kernels.model import CURVE_COLUMNS, HIGH, LOW
from .branching import branch_on_zones
from .horizon import BALANCE_TOLERANCE, Day, span_of
from .incumbent import Incumbent, repaired
from .relaxation import DayRelaxation


def check_capacity(day: Day, profile: Profile, effort: float) -> None:
    """Refuse a demand that is out of reach even in a period of its own, unless the ramps fail before it."""
    least, most = servable(day.model)
    for t, demand in enumerate(day.demands.tolist()):
        within_capacity = least <= demand <= most
        if within_capacity and not len(day.model.gaps):
            continue
        try:
            feasible_dispatch(day.model._replace(demand=demand))
        except CaseError as error:
            if t > 0 and ruled_out(any_schedule(day.part(0, t), effort)):
                raise ramp_error(day.part(0, t), profile, effort) from None
            cause = "prohibited zones" if within_capacity else "capacity"
            raise CaseError(f"period {profile.periods[t]} cannot be served, for {cause}: {error}") from None


def feasible_schedule(day: Day, profile: Profile, effort: float) -> np.ndarray:
    search = any_schedule(day, effort)
    if search.x is not None:
        return search.x
    if ruled_out(search):
        raise ramp_error(day, profile, effort)
    t, miss = first_miss(day)
    raise CaseError(
        f"found no feasible schedule, but cannot rule one out: one attempt first misses the demand in period "
        f"{profile.periods[t]}, by {miss:.2g} MW. A higher effort may settle it"
    )


def any_schedule(day: Day, effort: float) -> Incumbent:
    """Search with every cost set to zero, so that any feasible schedule is the best."""
    units = len(day.low)
    no_costs = np.zeros((units, CURVE_COLUMNS))
    no_costs[:, LOW], no_costs[:, HIGH] = -math.inf, math.inf
    day = day._replace(model=day.model._replace(curves=no_costs, curve_start=np.arange(units + 1)))

    search = Incumbent(day, bound=0.0)
    rise, fall = fastest_changes(day)
    steps = np.diff(day.demands)
    leeway = 2 * BALANCE_TOLERANCE  # one for each end of a step
    if (steps > rise + leeway).any() or (-steps > fall + leeway).any():
        search.raise_bound(math.inf)
    else:
        branch_on_zones(day, DayRelaxation(day.model), search, max(effort, 1.0), ceiling=0.0)
    return search


def ruled_out(search: Incumbent) -> bool:
    """Where every schedule would cost nothing, a bound above zero shows that there is none."""
    return search.bound > 0


def fastest_changes(day: Day) -> tuple[float, float]:
    """The power delivered cannot rise or fall by more than these from one period to the next."""
    model = day.model
    greatest_gains = np.ones(len(day.up))
    if len(model.loss_b):
        least_terms = np.minimum(model.loss_b * model.lower, model.loss_b * model.upper)
        greatest_gains = 1 - model.loss_b0 - 2 * least_terms.sum(axis=1)
    return float((greatest_gains * day.up).sum()), float((greatest_gains * day.down).sum())


def first_miss(day: Day) -> tuple[int, float]:
    """The first period that a rough schedule leaves out of balance, and by how much. Those before it can be served."""
    rough = DayRelaxation(day.model).solve_day(day).x
    misses = abs(day.shortfalls(repaired(day, rough)))
    t = int((misses > BALANCE_TOLERANCE).argmax())
    return t, float(misses[t])


def ramp_error(day: Day, profile: Profile, effort: float) -> CaseError:
    """For a day that is known to have no schedule, although each period alone has a dispatch."""

    @functools.cache
    def search_up_to(last: int) -> Incumbent:
        return any_schedule(day.part(0, last + 1), effort)

    def fails_by(last: int) -> bool:
        return ruled_out(search_up_to(last))

    t, _ = first_miss(day)
    if not fails_by(t):
        t = bisect.bisect_left(range(len(day.demands) - 1), True, lo=t, key=fails_by)

    if t == 0:
        why = why_not_from_p_prev(day)
    else:
        why = why_not_from_before(day, t)
        if search_up_to(t - 1).x is None:
            why += ". An earlier period may fail too: that was not settled"
    return CaseError(f"period {profile.periods[t]} cannot be served, for the ramp limits: {why}")


def why_not_from_p_prev(day: Day) -> str:
    least, most = servable(day.model._replace(lower=day.low[:, 0].copy(), upper=day.high[:, 0].copy()))
    where = "in a gap left by prohibited zones" if least < day.demands[0] < most else "outside that"
    return f"from p_prev the units can serve {least:.8g} to {most:.8g} MW, and {day.demands[0]:.12g} MW is {where}"


def why_not_from_before(day: Day, t: int) -> str:
    before, after = day.demands[t - 1], day.demands[t]
    rise, fall = fastest_changes(day)
    step = f"the units cannot go from {before:.12g} MW to {after:.12g} MW in {span_of(day.hours)}"
    if after - before > rise:
        return f"{step}; together they can rise by at most {rise:.8g} MW"
    if before - after > fall:
        return f"{step}; together they can fall by at most {fall:.8g} MW"
    zones = " and stay out of their prohibited zones" if len(day.model.gaps) else ""
    return f"however the earlier periods are served, {step}{zones}"
