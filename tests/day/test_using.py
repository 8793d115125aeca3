"""The request, the result, and the audit of a schedule."""

import os
import pickle
import pty
import select
import signal
import subprocess
import sys
import termios

import numpy as np
import pandas as pd
import pytest

from eldlib import Case, CaseError, audit, certify, load_case, schedule
from eldlib.paths import PROFILES

LOADS = [600.0, 800.0, 700.0]
MORNING = [410, 435, 475, 530, 558, 608]  # of day_5, and enough to keep it from being proven
UNITS = {"unit": ["x", "y"], "p_min": 10, "p_max": 100, "a": 0.01, "b": 10, "c": 0, "ramp_up": 30, "ramp_down": 20}
SMALL = Case(UNITS, demands={"8:00": 100, "9:00": 140, "10:00": 120}, zones={"unit": ["y"], "low": 80, "high": 90})


def test_every_way_of_giving_demands_gives_the_same_schedule(tmp_path):
    case, times = load_case("saadat_3"), pd.date_range("2024-03-01 22:00", periods=3, freq="h")
    (tmp_path / "bare.csv").write_text("600\n800\n700\n")
    (tmp_path / "hours.csv").write_text("Hour;Load (MW)\n7;600\n8;800\n9;700\n")
    case.replace(demands=LOADS).save(tmp_path / "case")
    days = [schedule(case, given) for given in (LOADS, tmp_path / "bare.csv", tmp_path / "hours.csv")]
    days += [schedule(case, pd.Series(LOADS, times)), schedule(load_case(tmp_path / "case"))]
    assert len({day.dispatch.tobytes() for day in days}) == 1
    assert [day.periods for day in days] == [(1, 2, 3), (1, 2, 3), (7, 8, 9), tuple(times), (1, 2, 3)]


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({}, "no load profile"),
        ({"demands": LOADS, "hours": 0}, "hours"),
        ({"demands": LOADS, "effort": 0}, "effort"),
        ({"demands": LOADS, "seed": -1}, "seed"),
        ({"demands": np.full(100_000, 4000.0)}, "size limit"),
    ],
)
def test_a_bad_request_is_refused(arguments, message):
    with pytest.raises(CaseError, match=message):
        schedule(load_case("iit_54"), **arguments)


def test_the_result_shows_tabulates_and_pickles():
    day = schedule(SMALL)
    assert "proven optimal" in repr(day) and "10:00" in day._repr_html_()
    assert list(day.to_frame().columns) == ["period", "demand", "x", "y"]
    assert np.array_equal(day.to_frame()[["x", "y"]], day.dispatch)
    assert repr(pickle.loads(pickle.dumps(day))) == repr(day)
    assert "NOT proven" in repr(schedule("day_5", MORNING, effort=0.001))


def test_the_papers_six_units_over_a_day_pass_their_audit():
    case, path = load_case("gaing_6"), PROFILES / "gaing_6_day.csv"
    day = schedule(case, path)
    assert day.proven
    for given in (day.dispatch, day.dispatch.round(2), day.to_frame()):
        report = audit(case, given, day.cost, demands=path)
        assert report.feasible and report.cost_matches and report.loss == pytest.approx(day.losses.sum(), abs=0.01)
    assert audit(case, day.to_frame()).feasible  # the table carries its demands


def test_an_audit_names_the_period_of_each_violation():
    report = audit(SMALL, [[50, 50], [55, 85], [101, 20]])
    assert [(v.period, v.kind, v.unit, v.size) for v in report.violations] == [
        ("9:00", "ramp", "y", 5),
        ("9:00", "zone", "y", 5),
        ("10:00", "balance", None, 1),
        ("10:00", "limit", "x", 1),
        ("10:00", "ramp", "x", 16),
        ("10:00", "ramp", "y", 45),
    ]
    assert report.cost == pytest.approx(sum(0.01 * p * p + 10 * p for p in (50, 50, 55, 85, 101, 20)))
    assert list(report.to_frame().period[:2]) == ["9:00", "9:00"] and "INFEASIBLE" in repr(report)


@pytest.mark.parametrize(
    "dispatch, message",
    [
        ([[50, 50], [70, 70]], "has 2 periods, but there are 3 demands"),
        ([[50, 50, 0]] * 3, r"shape \(periods, 2\)"),
        (pd.DataFrame({"x": [50, 70, 60]}), "no column for unit 'y'"),
        (pd.DataFrame({"demand": 100, "x": [50] * 3, "y": 50}), "differs from the case's own demand"),
    ],
)
def test_a_bad_schedule_is_refused(dispatch, message):
    with pytest.raises(CaseError, match=message):
        audit(SMALL, dispatch)


def test_the_solver_loads_only_when_it_is_used():
    job = "import sys, eldlib; eldlib.certify(eldlib.load_case('wood_3')); print('clarabel' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", job]) == b"False\n"


def test_a_bar_appears_and_ctrl_c_stops_the_search():
    schedule("day_5", MORNING, effort=0.001)  # compiled before the job starts
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    job = "import signal, eldlib; signal.signal(signal.SIGINT, signal.default_int_handler); "
    job += f"eldlib.schedule('day_5', {MORNING}, effort=100)"
    process = subprocess.Popen([sys.executable, "-c", job], stderr=terminal)
    try:
        shown = b""
        while b"searching:" not in shown:
            assert select.select([screen], [], [], 60)[0], shown
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == -signal.SIGINT
    finally:
        process.kill()


@pytest.mark.filterwarnings("ignore::eldlib.CaseWarning")
def test_what_was_left_out_is_shown_beside_the_word_proven(tmp_path):
    path = tmp_path / "plant.csv"
    path.write_text("unit,p_min,p_max,a,b,c,start_cost\nx,10,90,0.01,5,0,700\ny,10,90,0.01,6,0,900\n")
    for result in (schedule(path, [100, 120]), certify(load_case(path, 100))):
        verdict, caveat = repr(result).splitlines()[:2]
        assert "proven" in verdict and "start_cost" in caveat and "start_cost" in result._repr_html_()
    assert schedule("saadat_3", LOADS).caveats == certify("saadat_3").caveats == ()
