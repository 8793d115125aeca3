"""A table and its saved file give the same result, or the same refusal."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eldlib import Case, CaseError, load_case

FLEET = {"p_min": [0, 0], "p_max": 1e6, "a": 0.01, "b": 10, "c": 0}
quick = settings(max_examples=100, derandomize=True, database=None, deadline=None)
pytestmark = pytest.mark.filterwarnings("ignore::eldlib.CaseWarning")


def outcome(make, source):
    """What was read, or the refusal without the name of its source and the numbers of its rows."""
    try:
        case = make()
    except CaseError as error:
        return re.sub(r"row \d+", "row", str(error).removeprefix(str(source)))
    return case.units.to_csv(), case.zones.to_csv(), case.hours, [] if case.demands is None else list(case.demands)


@st.composite
def profiles(draw):
    count = draw(st.integers(2, 60))
    minutes = draw(st.sampled_from([5, 15, 30, 60, 120]))
    times = pd.date_range(
        draw(st.sampled_from(["2031-03-04", "2031-10-25 21:00"])), periods=count, freq=f"{minutes}min"
    )
    numbers = (60 * times.hour + times.minute) // minutes + 1
    layouts = [
        {},
        {"time": times},
        {"interval_start": times.strftime("%d/%m/%Y %H:%M")},
        {"utc": times.tz_localize("UTC")},
        {"Datum": times.date, "Uhr": times.time},
        {"date": times.strftime("%Y-%m-%d"), "period": numbers},
        {"Year": times.year, "Month": times.month, "Day": times.day, "Hour": times.hour, "Minute": times.minute},
        {"hour": np.arange(count) + 1},
        {"x": minutes * np.arange(count)},
    ]
    frame = pd.DataFrame(draw(st.sampled_from(layouts)), index=range(count))
    headers = ["load", "Load (MW)", "demand (kW)", "Energy [MWh]", "north", "mw", "price"]
    for header in draw(st.lists(st.sampled_from(headers), min_size=1, max_size=2, unique=True)):
        frame[header] = 100.25 + np.arange(count) ** 2 % 17
    fault = draw(st.sampled_from([None, None, None, "missing", "repeated", "areas", "negative", "blank"]))
    if fault == "missing":
        frame = frame.drop(index=count // 2)
    elif fault == "repeated":
        frame = frame.loc[sorted([*frame.index, count // 2])]
    elif fault == "areas":
        frame = pd.concat([frame.assign(area="north"), frame.assign(area="south")])
    elif fault == "negative" or (fault == "blank" and frame.shape[1] > 1):  # a lone blank saves as an empty line
        frame.iloc[1, -1] = -1 if fault == "negative" else np.nan
    arguments = draw(st.sampled_from([{}, {}, {"hours": minutes / 60}, {"column": "north"}, {"column": 2}]))
    return frame.reset_index(drop=True), arguments


@quick
@given(profiles())
def test_a_profile_and_its_file_agree(tmp_path_factory, profile):
    frame, arguments = profile
    path = tmp_path_factory.mktemp("profile") / "mine.csv"
    frame.to_csv(path, index=False)
    from_file = outcome(lambda: Case(FLEET, demands=path, **arguments), path)
    for table in (frame, pd.read_csv(path)):
        in_memory = outcome(lambda table=table: Case(FLEET, demands=table, **arguments), "demands")
        assert in_memory == from_file


@quick
@given(profiles())
def test_any_profile_that_is_read_is_saved_whole(tmp_path_factory, profile):
    frame, arguments = profile
    try:
        case = Case(FLEET, demands=frame, **arguments)
    except CaseError:
        return
    folder = tmp_path_factory.mktemp("case")
    case.save(folder)
    assert load_case(folder) == case and load_case(folder).hours == case.hours


@st.composite
def fleets(draw):
    limits = draw(
        st.sampled_from([("p_min", "p_max"), ("Pmin (MW)", "Capacity"), ("p_da", "p_nom"), ("min", "max (kW)")])
    )
    costs = draw(
        st.sampled_from([("a", "b", "c"), ("alpha", "beta", "gamma"), ("c2", "c1", "c0"), ("a (x1e-1)", "b", "c")])
    )
    frame = pd.DataFrame([[50, 250, 0.0031, 8.2, 310], [30, 180, 0.0052, 7.6, 220]], columns=[*limits, *costs])
    extras = [
        {"unit": ["East", "West"]},
        {"ramp_limit_up": 0.5},
        {"Ramp (MW/min)": [2, np.nan]},
        {"e": 200, "f": 0.04},
        {"e": 0.04, "f": 200},
        {"POZ": ["[100 120]", None]},
        {"status": [1, 0]},
        {"d": 1e-7},
        {"bus": 4},
        {"p_prev": 100},
        {f"{limits[1]}_2": 100, f"{costs[1]}_2": 9},
    ]
    for extra in draw(st.lists(st.sampled_from(extras), max_size=3)):
        frame = frame.assign(**extra)
    return frame


@quick
@given(fleets())
def test_a_table_of_units_and_its_file_agree(tmp_path_factory, frame):
    path = tmp_path_factory.mktemp("units") / "mine.csv"
    frame.to_csv(path, index=False)
    assert outcome(lambda: Case(frame, 200), "units") == outcome(lambda: load_case(path, 200), path)
