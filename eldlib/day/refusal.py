"""Find any feasible schedule, or else the first period that fails and why."""

import bisect
import functools
import math

import numpy as np

from ..case.profile import Profile
from ..case.reach import feasible_dispatch, servable
from ..errors import CaseError
from .horizon import BALANCED, Day, Found, mended
from .relaxation import Relaxed
from .tree import explore


def any_schedule(day: Day, effort: float) -> Found:
    """With every cost zero, a bound above zero shows that there is no schedule; it is then made infinite."""
    units = len(day.low)
    free = np.tile([-math.inf, math.inf, 0, 0, 0, 0, 0, 0], (units, 1))
    day = day._replace(model=day.model._replace(curves=free, curve_start=np.arange(units + 1)))
    found = Found(day, bound=0.0)
    (rise, fall), steps = steepest(day), np.diff(day.demands)
    if (steps > rise + 1e-6).any() or (-steps > fall + 1e-6).any():
        found.raise_bound(math.inf)
    else:
        explore(day, Relaxed(day), found, max(effort, 1.0), ceiling=0.0)
    return found


def steepest(day: Day) -> tuple[float, float]:
    """The power delivered cannot rise or fall by more than these in an hour."""
    model, gain = day.model, np.ones(len(day.up))
    if len(model.loss_b):
        gain = 1 - model.loss_b0 - 2 * np.minimum(model.loss_b * model.lower, model.loss_b * model.upper).sum(axis=1)
    return float((gain * day.up).sum()), float((gain * day.down).sum())


def check_capacity(day: Day, profile: Profile, effort: float) -> None:
    """Refuse a demand that is out of reach even in a period of its own, unless the ramps fail before it."""
    least, most = servable(day.model)
    for t, demand in enumerate(day.demands.tolist()):
        if len(day.model.gaps) or not least <= demand <= most:
            try:
                feasible_dispatch(day.model._replace(demand=demand))
            except CaseError as error:
                if t and any_schedule(day.part(0, t), effort).bound > 0:
                    raise ramp_error(day.part(0, t), profile, effort) from None
                cause = "prohibited zones" if least <= demand <= most else "capacity"
                raise CaseError(f"period {profile.periods[t]} cannot be served, for {cause}: {error}") from None


def feasible_schedule(day: Day, profile: Profile, effort: float) -> np.ndarray:
    found = any_schedule(day, effort)
    if found.x is not None:
        return found.x
    if found.bound > 0:
        raise ramp_error(day, profile, effort)
    t, miss = first_miss(day)
    raise CaseError(
        f"found no feasible schedule, but cannot rule one out: one attempt first misses the demand in period "
        f"{profile.periods[t]}, by {miss:.2g} MW. A higher effort may settle it"
    )


def first_miss(day: Day) -> tuple[int, float]:
    """The first period that a rough schedule leaves out of balance, and by how much. Those before it can be served."""
    misses = abs(day.balance(mended(day, Relaxed(day).solve(day).x))[1])
    t = int((misses > BALANCED).argmax())
    return t, float(misses[t])


def ramp_error(day: Day, profile: Profile, effort: float) -> CaseError:
    """For a day that is known to have no schedule, although each period alone has a dispatch."""
    up_to = functools.cache(lambda t: any_schedule(day.part(0, t + 1), effort))
    t = first_miss(day)[0]
    if not up_to(t).bound > 0:
        t = bisect.bisect_left(range(len(day.demands) - 1), True, t, key=lambda last: up_to(last).bound > 0)

    why = from_before(day, t) if t else from_p_prev(day)
    if t and up_to(t - 1).x is None:
        why += ". An earlier period may fail too: that was not settled"
    return CaseError(f"period {profile.periods[t]} cannot be served, for the ramp limits: {why}")


def from_p_prev(day: Day) -> str:
    least, most = servable(day.model._replace(lower=day.low[:, 0].copy(), upper=day.high[:, 0].copy()))
    where = "in a gap left by prohibited zones" if least < day.demands[0] < most else "outside that"
    return f"from p_prev the units can serve {least:.8g} to {most:.8g} MW, and {day.demands[0]:.12g} MW is {where}"


def from_before(day: Day, t: int) -> str:
    (before, after), (rise, fall) = day.demands[t - 1 : t + 1], steepest(day)
    span = "an hour" if day.hours == 1 else f"{day.hours:.4g} h"
    step = f"the units cannot go from {before:.12g} MW to {after:.12g} MW in {span}"
    if after - before > rise:
        return f"{step}; together they can rise by at most {rise:.8g} MW"
    if before - after > fall:
        return f"{step}; together they can fall by at most {fall:.8g} MW"
    zones = " and stay out of their prohibited zones" if len(day.model.gaps) else ""
    return f"however the earlier periods are served, {step}{zones}"
