"""Schedule a load profile: the request, and its result."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..case import as_case, left_out, profile_for
from ..display import Displayed, Rows, fixed
from ..errors import CaseError, real, whole

if TYPE_CHECKING:
    import pandas as pd

MAX_OUTPUTS = 2_000_000  # periods x units; with losses, each pair of units counts as a tenth of one
SHOWN_PERIODS, SHOWN_UNITS = 48, 10


@dataclass(frozen=True, repr=False, eq=False)
class Schedule(Displayed):
    """A feasible dispatch for each period, and a bound below which no feasible schedule costs.

    Attributes
    ----------
    dispatch : ndarray, shape (periods, units)
        Outputs in MW. Its rows are labelled by `periods`, and its columns by `names`.
    cost, lower_bound : float
        For all the periods together, in $.
    proven : bool
        Whether cost - lower_bound is within 1e-7 of the cost, or 0.0001 $ if that is more.
    demands, losses : ndarray, shape (periods,)
        In MW.
    marginal_costs : ndarray, shape (periods,), or None
        What one more MW in each period adds to the total, in $/MWh. Given for a convex day. NaN where
        the ramps leave no room for a change.
    """

    dispatch: np.ndarray
    cost: float
    lower_bound: float
    proven: bool
    demands: np.ndarray
    losses: np.ndarray
    marginal_costs: np.ndarray | None
    periods: tuple[Any, ...]
    names: tuple[str, ...]
    hours: float = 1.0
    caveats: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """A row for each period: its label, its demand, and each unit's output under the unit's name."""
        import pandas as pd

        loads = pd.DataFrame({"period": self.periods, "demand": self.demands})
        return pd.concat([loads, pd.DataFrame(self.dispatch, columns=self.names, copy=True)], axis=1)

    def _facts(self) -> list[tuple[str, str]]:
        facts = [("schedule", "proven optimal" if self.proven else "feasible, NOT proven optimal")]
        facts += [("caveat", text) for text in self.caveats]
        facts += [("periods", f"{len(self.periods)}, each of {self.hours:.4g} h"), ("cost", f"{fixed(self.cost, 2)} $")]
        if self.proven:
            return facts
        gap = f", a gap of {(self.cost - self.lower_bound) / abs(self.cost):.3%}" if self.cost else ""
        return [*facts, ("lower bound", f"{fixed(math.floor(self.lower_bound * 100) / 100, 2)} ${gap}")]

    def _rows(self) -> Rows:
        columns = [("demand (MW)", self.demands)]
        if self.marginal_costs is not None:
            columns.append(("marginal cost ($/MWh)", self.marginal_costs))
        columns += zip(self.names[:SHOWN_UNITS], self.dispatch.T, strict=False)
        rows = [["period", *(title for title, _ in columns)]]
        for t, label in enumerate(self.periods[:SHOWN_PERIODS]):
            rows.append([str(label), *(fixed(values[t], 2) for _, values in columns)])
        if len(self.periods) > SHOWN_PERIODS:
            rows.append(["..."] * len(rows[0]))
        return [[*row, "..."] for row in rows] if len(self.names) > SHOWN_UNITS else rows


def schedule(
    case: Any,
    demands: Any = None,
    seed: int = 0,
    *,
    effort: float = 1.0,
    hours: float | None = None,
    column: Any = None,
) -> Schedule:
    """Find a cheap dispatch for each hour of a load profile, within the ramp limits, and a lower bound.

    All units are on throughout: commitment, storage and the network are not modelled.

    Parameters
    ----------
    case : Case
        Its ``p_prev``, if any, is the output in the hour before the first.
    demands : sequence, Series or path, optional
        In MW, one for each hour. By default the case's own profile.
    seed : int
        The same seed and effort give the same schedule.
    effort : float
        Multiplies the number of steps spent on a day that is not convex.

    Raises
    ------
    CaseError
        If the profile cannot be served, naming the first period that fails and the cause.

    Examples
    --------
    >>> from eldlib import load_case
    >>> day = schedule(load_case("saadat_3"), [600, 800, 700])
    >>> day.proven, round(day.cost, 2), day.dispatch.shape
    (True, 17592.24, (3, 3))
    """
    from .horizon import make_day
    from .stages import best_schedule  # only here, since it loads the solver

    case = as_case(case, for_schedule=True)
    profile, seed, effort = (
        profile_for(case, demands, hours, column),
        whole("seed", seed, 0, 2**128),
        real("effort", effort, 1e-3, 100),
    )
    units, periods = len(case.names), len(profile.periods)
    if periods * (units + (0 if case.loss_b is None else units**2 // 10)) > MAX_OUTPUTS:
        raise CaseError(f"{periods:,} periods of {units:,} units is past the size limit; schedule fewer at a time")
    day = make_day(case, profile.demands.copy(), profile.hours)
    found, prices = best_schedule(case, day, profile, seed, effort)
    assert found.x is not None
    bound, losses = min(found.bound, found.cost), day.balance(found.x)[0]
    return Schedule(
        found.x.T.copy(),
        day.hours * found.cost,
        day.hours * bound,
        found.proven(),
        day.demands,
        losses,
        prices,
        profile.periods,
        case.names,
        day.hours,
        left_out(case, profile),
    )
