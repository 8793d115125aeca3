"""Everyday tables that version 0.2 read rightly still give its answers."""

import pandas as pd
import pytest

from eldlib import Case, audit, certify, schedule

UNITS = pd.DataFrame({"unit": ["A", "B"], "p_min": 0, "p_max": 300, "a": 0, "b": [10, 40], "c": 0})
CASE = Case(UNITS, 200)
LOADS = [100, 250, 200]
COST = 10 * sum(LOADS)  # the cheap unit serves all three hours
pytestmark = pytest.mark.filterwarnings("ignore::eldlib.CaseWarning")


@pytest.mark.parametrize(
    "demands",
    [
        pd.Series(LOADS, pd.Index(range(3), name="date")),  # as grouping by the hour of a column `date` gives
        pd.Series(LOADS, name="load_pu"),  # shares that were multiplied by the peak
        pd.Series(LOADS, ["11am", "noon", "1pm"]),
        pd.Series(LOADS, ["11-12", "12-1", "1-2"]),
        pd.Series(LOADS, ["Day 1 Hour 24", "Day 2 Hour 1", "Day 2 Hour 2"]),
        {"hour": [1, 2, 3], "load_pu": [0.4, 1, 0.8], "load": LOADS},
        {"net_load": [90, 200, 170], "demand": LOADS},
        {"load": LOADS, "tariff": ["low", "high", "high"]},
        {"date": "2031-03-04", "load": LOADS},
        {"day": 4, "load": LOADS},
        {"hour": [1, 2, 3], "load": LOADS, "updated": "2031-03-04 08:15"},
        {"hour": [1, 2, 3], "load": LOADS, "notes": ["", "sunrise 06:12", ""]},
        {"hour": [1, 2, 3], "Unnamed: 0": [0, 1, 2], "load": LOADS},
    ],
)
def test_profiles(demands):
    assert schedule(CASE, demands).cost == pytest.approx(COST)


@pytest.mark.parametrize(
    "extra", [{"up": 4, "down": 2}, {"rate": 5}, {"ramp_up": 200, "note": "2 MW/min is quoted"}, {"Unnamed: 0": [0, 1]}]
)
def test_extra_columns_of_units(extra):
    assert schedule(Case(UNITS.assign(**extra), 200), LOADS).cost == pytest.approx(COST)


def test_a_saved_schedule_whose_labels_join_a_date_and_an_hour(tmp_path):
    rows = ["period,demand,A,B", "2031-03-04 24,100,100,0", "2031-03-05 1,250,250,0", "2031-03-05 2,200,200,0"]
    (tmp_path / "day.csv").write_text("\n".join(rows))
    assert audit(CASE, pd.read_csv(tmp_path / "day.csv")).cost == COST


@pytest.mark.parametrize("index", [[0, 1, 2], [0, 0, 0]])
def test_the_row_numbers_of_a_schedule_are_not_its_periods(index):
    table = pd.DataFrame({"demand": LOADS, "A": [100, 250, 199], "B": 0}, index)
    assert [violation.period for violation in audit(CASE, table).violations] == [3]


def test_extra_columns_of_a_dispatch():
    assert audit(CASE, certify(CASE).to_frame().assign(id=[7, 8], P=0.5)).feasible


def test_a_saved_dispatch_whose_units_are_named_like_columns(tmp_path):
    (tmp_path / "outputs.csv").write_text("unit,output\nhour,200\nload,0\n")
    case = Case(UNITS.assign(unit=["hour", "load"]), 200)
    assert audit(case, tmp_path / "outputs.csv").cost == 2000
