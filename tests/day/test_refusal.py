"""A profile that cannot be served is refused at its first failing period, with the cause."""

import re

import numpy as np
import pandas as pd
import pytest

from eldlib import Case, CaseError, certify, load_case, schedule
from eldlib.day import branching

from .days import check, scip_day, zoned_day

UNITS = pd.DataFrame({"p_min": 0, "p_max": 100, "a": 0.001, "b": [10, 30], "c": 0, "ramp_up": 30, "ramp_down": 40})


@pytest.mark.parametrize(
    "demands, message",
    [
        ([150, 190, 201, 300], "period 3 cannot be served, for capacity: .* 0 to 200 MW"),
        ([50, 120, 300], "period 2 cannot be served, for the ramp limits: .* rise by at most 60 MW"),
        ({"7:00": 150, "8:00": 60}, "period 8:00 cannot be served, for the ramp limits: .* fall by at most 80 MW"),
    ],
)
def test_the_first_failure_is_named(demands, message):
    with pytest.raises(CaseError, match=message):
        schedule(Case(UNITS, 100), demands)


def test_the_first_period_is_held_to_p_prev():
    with pytest.raises(CaseError, match="period 1 .* ramp limits: from p_prev the units can serve 20 to 160 MW"):
        schedule(Case(UNITS.assign(p_prev=50), 100), [170, 170])


def test_a_gap_between_zones():
    case = Case(UNITS, 10, zones={"unit": [1, 2], "low": 10, "high": 30})
    with pytest.raises(CaseError, match="period 2 cannot be served, for prohibited zones"):
        schedule(case, [10, 25])


def test_looking_ahead_serves_a_day_that_hour_by_hour_cannot():
    case = Case(UNITS, demands=[100, 150])
    with pytest.raises(CaseError, match="ramp limits"):
        case.replace(units=UNITS.assign(p_prev=certify(case.with_demand(100)).dispatch), demand=150)
    day = schedule(case)
    check(case, day)
    assert day.proven and np.allclose(day.dispatch, [[80, 20], [100, 50]])


@pytest.mark.parametrize("seed", range(6))
def test_the_period_agrees_with_scip(seed):
    case = zoned_day(seed, 1, losses=seed % 2 == 1)
    free = case.replace(units=case.units.assign(a=0, b=0, c=0), cost_order="quadratic_first")
    demands = 700 + 0.85 * case.units.ramp_up.sum() * np.arange(10)
    with pytest.raises(CaseError) as refusal:
        schedule(case, demands)
    period = int(re.match(r"period (\d+) cannot", str(refusal.value))[1])
    assert scip_day(free, demands[: period - 1])[1] < np.inf == scip_day(free, demands[:period])[0]


def test_it_says_so_when_it_cannot_tell(monkeypatch):
    case, demands = load_case("gaing_15"), [2300, 1700, 2750]
    with pytest.raises(CaseError, match="period 3 cannot be served, for the ramp limits: however"):
        schedule(case, demands)
    monkeypatch.setattr(branching, "BRANCHING_WORK", 1)
    with pytest.raises(CaseError, match="cannot rule one out: .* period 3"):
        schedule(case, demands)
