"""Periods of any length: costs scale with it, ramp limits stay in MW per hour, and marginal costs per MWh."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from eldlib import Case, CaseError, audit, load_case, plot_dispatch, schedule
from eldlib.cli import main

from .days import brute_force, check, mixed_day, ramps, without_past

UNITS = pd.DataFrame({"p_min": 0, "p_max": 100, "a": 0.0, "b": [10, 30], "c": 6, "ramp_up": [40, 200], "ramp_down": 80})
SLOW = Case(UNITS, 50, cost_order="quadratic_first")
# In half an hour the cheap unit rises by only 20 MW.
LOADS, BEST, COST = [40, 90], [[40, 0], [60, 30]], (400 + 600 + 900 + 4 * 6) / 2


def test_half_hours_worked_by_hand():
    day = schedule(SLOW, LOADS, hours=0.5)
    assert day.proven and day.hours == 0.5 and "2, each of 0.5 h" in repr(day)
    assert np.allclose(day.dispatch, BEST)
    assert [day.cost, day.lower_bound] == pytest.approx([COST, COST])
    assert day.marginal_costs == pytest.approx([-10, 30])


@pytest.mark.parametrize("seed", range(12))
def test_against_brute_force(seed):
    """Brute force knows only steps, so it gets the limits per period, and `schedule` gets them per hour."""
    hours = [1 / 12, 0.25, 0.5, 3][seed % 4]
    per_period = mixed_day(100 + seed, 2, 4)
    up, down = ramps(per_period)
    per_hour = per_period.units.assign(ramp_up=up / hours, ramp_down=down / hours)
    case = without_past(per_period).replace(units=per_hour)  # with a new p_prev, its own demand may be out of reach
    day, least = schedule(case, effort=0.05, hours=hours), hours * brute_force(per_period)

    assert day.lower_bound <= day.cost <= least + 1e-7 * abs(least)
    check(case, day)
    report = audit(case, day.dispatch, day.cost, decimals=9, hours=hours)
    assert report.feasible and report.cost_matches and report.loss == pytest.approx(hours * day.losses.sum())


def test_the_first_period_is_one_period_from_p_prev():
    case = SLOW.replace(units=UNITS.assign(p_prev=[20, 30]), cost_order="quadratic_first")
    assert np.allclose(schedule(case, [60], hours=0.25).dispatch, [[30, 30]])
    assert np.allclose(schedule(case, [100], hours=2).dispatch, [[100, 0]])
    assert audit(case, [[31, 29]], demands=[60], hours=0.25).violations == [("ramp", "1", 1, 1)]


def test_a_refusal_speaks_of_the_period():
    with pytest.raises(CaseError, match="period 2 .* from 40 MW to 101 MW in 0.25 h; .* rise by at most 60 MW"):
        schedule(SLOW, [40, 101], hours=0.25)
    stranded = Case(
        UNITS.assign(p_prev=[50, 0], ramp_down=40),
        70,
        zones={"unit": [1], "low": 30, "high": 70},
        cost_order="quadratic_first",
    )
    with pytest.raises(CaseError, match="period 1 .* unit 1 cannot get from its p_prev of 50 MW .* in 0.25 h"):
        schedule(stranded, [70], hours=0.25)


def test_an_audit_holds_a_schedule_to_the_length_of_its_periods():
    hourly = schedule(SLOW, LOADS)
    report = audit(SLOW, hourly.dispatch, hourly.cost, demands=LOADS, hours=0.5)
    assert [(v.kind, v.unit, round(v.size)) for v in report.violations] == [("ramp", "1", 20)]
    assert report.cost == pytest.approx(hourly.cost / 2) and not report.cost_matches and "0.5 h" in repr(report)
    with pytest.raises(CaseError, match="hours and column describe the demands of a schedule"):
        audit(SLOW, [50, 0], hours=0.5)


def test_the_plot_says_how_long_a_period_is():
    axes = plot_dispatch(SLOW, schedule(SLOW, LOADS, hours=0.5), Figure().subplots())
    assert axes.get_xlabel() == "period (each of 0.5 h)"


def test_times_columns_the_command_line_and_a_saved_case_agree(tmp_path, capsys):
    loads, bare, out, folder = (str(tmp_path / name) for name in ("loads.csv", "bare.csv", "day.csv", "case"))
    table = pd.DataFrame({"time": ["2024-03-01 00:00", "2024-03-01 00:30"], "north": [30, 50], "south": [10, 40]})
    table.to_csv(loads, index=False)
    pd.DataFrame({"demand": LOADS}).to_csv(bare, index=False)
    SLOW.replace(demands=LOADS, hours=0.5).save(folder)

    def cost_from(*arguments):
        assert main([*arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out)["cost"]

    by_times = ["--demands", loads, "--column", "north", "south"]
    by_flag = ["--demands", bare, "--hours", "0.5"]
    costs = [
        schedule(folder).cost,
        schedule(SLOW, table, column=["north", "south"]).cost,
        audit(SLOW, BEST, demands=loads, column=["north", "south"]).cost,
        cost_from("schedule", folder, *by_flag),
        cost_from("schedule", folder, *by_times, "--output", out),
        cost_from("audit", folder, out, *by_times),
        cost_from("audit", folder, out, *by_flag),
    ]
    assert costs == pytest.approx([COST] * 7)


def test_one_day_after_another():
    case = load_case("gaing_6")  # its own demand of 1263 MW is out of reach after a quiet night
    first = schedule(case, [1100, 900, 700])
    case = case.replace(units=case.units.assign(p_prev=first.dispatch[-1]))
    second = schedule(case, [750, 1000])
    both = np.vstack([first.dispatch, second.dispatch])
    assert second.proven and audit("gaing_6", both, demands=[1100, 900, 700, 750, 1000], decimals=9).feasible
