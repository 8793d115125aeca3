"""Check a dispatch, or a schedule, that someone else computed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from .case import Case, as_case, contents, left_out, profile_to_audit
from .case.arrays import balance, costs, curve_costs, delivery, unit_curves
from .case.checks import ramp_window
from .display import Displayed, Rows, fixed
from .errors import CaseError, real
from .files.dispatches import is_schedule, read_outputs, read_schedule
from .files.notes import gathering
from .files.rounding import digits, half_digit, rounding
from .files.table import NUMBER

if TYPE_CHECKING:
    import pandas as pd

KINDS = ("limit", "ramp", "zone")
ROUNDED_DIGITS = 4  # a number with fewer significant digits is more likely round than rounded


class Violation(NamedTuple):
    """One broken constraint.

    Attributes
    ----------
    kind : {"balance", "limit", "ramp", "zone"}
    unit : str or None
        The unit's name; None for the balance.
    size : float
        The distance to the nearest value that the constraint allows, in MW.
    """

    kind: str
    unit: str | None
    size: float


class PeriodViolation(NamedTuple):
    """A `Violation` in a schedule, with the label of its period. A ramp is broken in the period that it leads to."""

    kind: str
    unit: str | None
    size: float
    period: Any


@dataclass(frozen=True, repr=False, eq=False)
class Report(Displayed):
    """What `audit` found.

    Attributes
    ----------
    cost, loss, residual : float
        Recomputed, in $/h and MW. The residual is output - demand - loss. For a schedule the first two
        are totals, in $ and MWh, and the residual is that of the period that is furthest out of balance.
    violations : list of Violation
        Those of a schedule have a ``period`` too.
    allowance : float
        The residual, in MW, that was put down to the rounding of the outputs.
    claimed_cost : float or None
    cost_allowance : float
        How far, in $/h, rounding can set a claimed cost apart from the recomputed one; 0 without a claim.
    """

    cost: float
    loss: float
    residual: float
    violations: list[Any]
    allowance: float
    claimed_cost: float | None
    cost_allowance: float

    _fields: ClassVar[tuple[str, ...]] = Violation._fields
    _words: ClassVar[tuple[str, ...]] = ("dispatch", "$/h", "MW", "residual")

    @property
    def feasible(self) -> bool:
        """True if no constraint is broken by more than rounding explains."""
        return not self.violations

    @property
    def cost_matches(self) -> bool | None:
        """Whether the claimed cost is that of the dispatch; None if there was no claim."""
        return None if self.claimed_cost is None else abs(self.claimed_cost - self.cost) <= self.cost_allowance

    def to_frame(self) -> pd.DataFrame:
        """A row for each violation, with its fields as columns."""
        import pandas as pd

        return pd.DataFrame(self.violations, columns=self._fields)

    def _facts(self) -> list[tuple[str, str]]:
        subject, money, energy, residual = self._words
        facts = [
            (subject, "feasible" if self.feasible else "INFEASIBLE"),
            ("cost", f"{fixed(self.cost)} {money}"),
            ("loss", f"{fixed(self.loss, 5)} {energy}"),
            (residual, f"{fixed(self.residual, 6)} MW ({self.allowance:.2g} allowed for rounding)"),
        ]
        if self.claimed_cost is not None:
            word, off = "agrees" if self.cost_matches else "DISAGREES", self.claimed_cost - self.cost
            allowed = f"{self.cost_allowance:.2g} allowed for rounding"
            facts.append(("claimed cost", f"{word}: off by {fixed(off)} {money} ({allowed})"))
        if self.cost_matches is False and subject == "dispatch":
            facts.append(("see also", "`referee` sets the claim against the optimum, and tries other versions"))
        return facts

    def _rows(self) -> Rows:
        rows = [(kind, unit or "", fixed(size, 6)) for kind, unit, size in self.violations]
        return [("violation", "unit", "size (MW)"), *rows] if rows else []


@dataclass(frozen=True, repr=False, eq=False)
class ScheduleReport(Report):
    """What `audit` found in a schedule whose periods each last `hours`."""

    hours: float = 1.0
    caveats: tuple[str, ...] = ()  # what the readers left out or assumed

    _fields = PeriodViolation._fields
    _words = ("schedule", "$", "MWh", "worst residual")

    def _facts(self) -> list[tuple[str, str]]:
        verdict, *figures = super()._facts()
        caveats = [("caveat", text) for text in self.caveats]
        return [verdict, *caveats, ("each period", f"{self.hours:.4g} h"), *figures]

    def _rows(self) -> Rows:
        rows = [(str(period), kind, unit or "", fixed(size, 6)) for kind, unit, size, period in self.violations]
        return [("period", "violation", "unit", "size (MW)"), *rows] if rows else []


def audit(
    case: Any,
    dispatch: Any,
    claimed_cost: float | str | None = None,
    *,
    decimals: int | None = None,
    demands: Any = None,
    hours: float | None = None,
    column: Any = None,
) -> Report:
    """Recompute the cost, loss and balance of a dispatch or a schedule, and list the constraints that it breaks.

    Parameters
    ----------
    case : Case, or its name or path
    dispatch : sequence, mapping from unit names, table, path, or a result of eldlib
        Outputs in MW. As text, such as ``"15.0000"``, they keep their trailing zeros. A schedule is an
        array of shape (periods, units), a table with a column for each unit, or a table with a row for
        each period and unit. A path is that of a text file or a workbook.
    claimed_cost : float or str, optional
        In $/h, or for a schedule in $. A wrong claim shows in ``cost_matches``; it does not make the
        dispatch infeasible.
    decimals : int, optional
        To how many decimals the outputs were rounded. By default this is read from their digits, and
        taken to be at least two. Each output may be off by half of its last digit.
    demands : sequence, Series or path, optional
        For a schedule, as in `schedule`. By default a result's own demands, or the case's own profile, or
        else the table's column ``demand``.
    hours, column : optional
        For a schedule, as in `schedule`: the length of a period, and which column of `demands` holds the load.

    Examples
    --------
    >>> from eldlib import load_case
    >>> audit(load_case("saadat_3"), [400, 250, 149]).violations
    [Violation(kind='balance', unit=None, size=1.0)]
    """
    if demands is not None or is_schedule(dispatch, getattr(case, "names", ())):
        case = as_case(case, for_schedule=True)
        return audit_schedule(case, dispatch, claimed_cost, decimals, demands, hours, column)
    if hours is not None or column is not None:
        raise CaseError("hours and column describe the demands of a schedule; pass demands= too, or leave them out")
    case = as_case(case)
    model, table = contents(case).model, read_outputs(dispatch, case.names)
    outputs, slack = table.numbers("output"), rounding(table.columns["output"], decimals)
    loss, residual, allowance, violations = check_period(
        case, case.demand, outputs, slack, contents(case).units["p_prev"], 0.0
    )
    claim = read_claim(case, claimed_cost, outputs[:, None], slack[:, None])
    return Report(float(costs(model, outputs)[0]), loss, residual, violations, allowance, *claim)


def audit_schedule(
    case: Case,
    dispatch: Any,
    claimed_cost: float | str | None,
    decimals: int | None,
    demands: Any,
    hours: float | None,
    column: Any,
) -> ScheduleReport:
    with gathering() as notes:
        tables = read_schedule(dispatch, case.names)
    profile = profile_to_audit(case, dispatch, tables, demands, hours, column)
    table = tables.outputs
    x = np.array([table.numbers(name) for name in case.names])
    slack = rounding([cell for name in case.names for cell in table.columns[name]], decimals).reshape(x.shape)

    checks, violations = [], []
    before, slack_before = contents(case).units["p_prev"], np.zeros(len(x))
    for label, demand, outputs, own in zip(profile.periods, profile.demands, x.T, slack.T, strict=True):
        *figures, broken = check_period(case, float(demand), outputs, own, before, slack_before, profile.hours)
        checks.append(figures)
        violations += [PeriodViolation(*violation, label) for violation in broken]
        before, slack_before = outputs, own
    losses, residuals, allowances = np.array(checks).T
    worst = (abs(residuals) / allowances).argmax()
    claim = read_claim(case, claimed_cost, x, slack, profile.hours)
    cost = profile.hours * math.fsum(costs(contents(case).model, x))
    loss = profile.hours * math.fsum(losses)
    caveats = (*left_out(case, profile), *notes)
    return ScheduleReport(
        cost, loss, float(residuals[worst]), violations, float(allowances[worst]), *claim, profile.hours, caveats
    )


def check_period(
    case: Case,
    demand: float,
    outputs: np.ndarray,
    slack: np.ndarray,
    before: np.ndarray,
    slack_before: Any,
    hours: float = 1.0,
) -> tuple[float, float, float, list[Violation]]:
    """The loss, the residual, its allowance and the violations. The ramps count from the outputs `hours` before."""
    model = contents(case).model._replace(demand=demand)
    loss, residual = balance(model, outputs)
    allowance = max(float((slack * abs(delivery(model, outputs))).sum()), 1e-6)
    violations = [Violation("balance", None, abs(residual))] if abs(residual) > allowance else []
    sizes, allowed = excesses(case, outputs, before, hours), np.column_stack([slack, slack + slack_before, slack])
    for unit, kind in np.argwhere(sizes > allowed):
        violations.append(Violation(KINDS[kind], case.names[unit], float(sizes[unit, kind])))
    return loss, residual, allowance, violations


def read_claim(
    case: Case, claimed: float | str | None, x: np.ndarray, slack: np.ndarray, hours: float = 1.0
) -> tuple[float | None, float]:
    """The claimed cost of the columns of `x`, and how far rounding can set it apart from the true one."""
    if claimed is None:
        return None, 0.0
    is_numeral = isinstance(claimed, str) and NUMBER.fullmatch(claimed.strip())
    claim = real("the claimed cost", float(claimed) if is_numeral else claimed)
    allowance = cost_rounding(claimed)
    for unit, (outputs, steps) in enumerate(zip(x, slack, strict=True)):
        tried = np.array([outputs, outputs - steps, outputs + steps])
        nearby = curve_costs(unit_curves(contents(case).model, unit), tried).reshape(tried.shape)
        allowance += hours * float(abs(nearby - nearby[0]).max(axis=0).sum())
    return claim, allowance


def cost_rounding(claimed: float | str) -> float:
    """How far a cost may be off through its own last digit, in $/h."""
    first, last = digits(claimed)
    # "1.5599e6" was rounded to hundreds. A round figure, such as "2e4" or 20000, is taken as exact to the unit.
    if isinstance(claimed, str) and last > 0 and first - last + 1 >= ROUNDED_DIGITS:
        return float(f"5e{last - 1}")
    return 1e-6 + half_digit(max(-last, 0))


def excesses(case: Case, outputs: np.ndarray, before: np.ndarray, hours: float) -> np.ndarray:
    """By how much each unit breaks each of `KINDS`."""
    units, zones = contents(case).units, contents(case).zones
    ramps = {name: hours * units[name] for name in ("ramp_up", "ramp_down")}
    lowest, highest = ramp_window(units | ramps | {"p_prev": before})
    depth, index = np.zeros(len(outputs)), {name: unit for unit, name in enumerate(case.names)}
    for name, low, high in zip(zones["unit"], zones["low"], zones["high"], strict=True):
        unit = index[name]
        depth[unit] = max(depth[unit], min(outputs[unit] - low, high - outputs[unit]))
    beyond_limits = np.maximum(units["p_min"] - outputs, outputs - units["p_max"])
    return np.column_stack([beyond_limits, np.fmax(lowest - outputs, outputs - highest), depth])
