"""Data for the assignments, varied by a seed. Students install this, so it must hold no solutions.

Notebooks that were handed out import from here, so every name stays.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from .. import Case, Problem, audit, certify, load_case
from . import retired

# Assignment 3 changes three of PSOGSA's equations. Its seed chooses one name from each row.
VARIATIONS = (
    ("original masses", "rank masses", "exponential masses"),
    ("heaviest three", "fading pull", "Newton's pull"),
    ("falling inertia", "constriction", "shifting weights"),
)
SIX_UNIT_VERSIONS = ("gaing_6:b00_tenth", "gaing_6:b00_per_unit", "gaing_6:b_only")

AT_LIMIT = 1e-6  # MW below p_max; the proof is no more exact than this
CLEAR_OF_LIMIT = 10  # MW below p_max, so that one more megawatt of demand changes no unit's role


def __getattr__(name: str) -> Any:
    return retired("lessons", name)


def columns(case: Case, names: str) -> list[np.ndarray]:
    """Columns of the units' table as arrays: ``a, b = columns(case, "a b")``."""
    units = case.units
    return [units[name].to_numpy(copy=True) for name in names.split()]


def as_arrays(case: Case) -> SimpleNamespace:
    """A case with losses, ramps and zones, as plain arrays."""
    system = SimpleNamespace(case=case, demand=case.demand, zones=[])
    zones = list(case.zones.itertuples())
    for unit in case.names:
        system.zones.append([(zone.low, zone.high) for zone in zones if zone.unit == unit])
    names = "a b c p_min p_max p_prev ramp_up ramp_down"
    for name, column in zip(names.split(), columns(case, names), strict=True):
        setattr(system, name, column)
    system.B = case.loss_b
    system.B0 = case.loss_b0
    system.B00 = case.loss_b00
    return system


def three_units(seed: Any) -> Case:
    """A textbook system with other costs. One unit is at its limit, so that two show the equal incremental cost."""
    rng = np.random.default_rng(seed)
    book = load_case("wood_3").units
    while True:
        a = book.a * rng.uniform(0.8, 1.2, 3)
        b = book.b + rng.uniform(-0.5, 0.5, 3)
        demand = int(rng.integers(1050, 1150))
        case = Case(book.assign(a=a.round(6), b=b.round(2)), demand)
        headroom = np.sort(book.p_max - certify(case).dispatch)
        if headroom[0] < AT_LIMIT and headroom[1] > CLEAR_OF_LIMIT:
            return case


def six_units(seed: Any) -> SimpleNamespace:
    """gaing_6 at another demand, as plain arrays."""
    demand = int(np.random.default_rng(seed).integers(1150, 1300))
    return as_arrays(load_case("gaing_6", demand))


def variations(seed: int) -> tuple[str, ...]:
    """The variations of the masses, the attraction and the velocity that assignment 3 asks for."""
    rng = np.random.default_rng(seed)
    return tuple(row[rng.integers(len(row))] for row in VARIATIONS)


def versions(system: SimpleNamespace) -> dict[str, SimpleNamespace]:
    """The other versions in which the six-unit system circulates, at this system's demand."""
    return {name: as_arrays(load_case(name, system.demand)) for name in SIX_UNIT_VERSIONS}


def results_table(system: SimpleNamespace, seed: Any) -> pd.DataFrame:
    """A made-up manuscript's table for the six-unit system: a column of outputs and a cost for each method."""
    rng = np.random.default_rng(seed)
    case = system.case
    best = certify(case)

    def found_on(data: Case) -> np.ndarray:
        """What a decent heuristic might find, if it is given these data."""
        return Problem(data).repair(certify(data).dispatch + rng.normal(0, 5, 6))

    version = load_case(SIX_UNIT_VERSIONS[rng.integers(len(SIX_UNIT_VERSIONS))], system.demand)
    dispatches = [found_on(case) for _ in range(3)]
    dispatches.append(certify(version).dispatch)
    dispatches.append(certify(case.with_demand(system.demand - rng.uniform(0.8, 1.5))).dispatch)
    # These two balance, on data that have lost some of their constraints.
    unconstrained = case.replace(units=case.units.drop(columns=["p_prev", "ramp_up", "ramp_down"]), zones=None)
    for unit, low, high in ((1, 145, 158), (2, 267, 280)):
        units = unconstrained.units
        units.loc[unit, ["p_min", "p_max"]] = rng.uniform(low, high)
        dispatches.append(certify(unconstrained.replace(units=units)).dispatch)

    costs = [audit(case, dispatch).cost for dispatch in dispatches]
    costs[0] = best.cost - rng.uniform(1, 9)
    table = pd.DataFrame(index=[*(f"P{unit}" for unit in range(6)), "cost"])
    for letter, k in zip("ABCDEFG", rng.permutation(len(dispatches)), strict=True):
        table[f"method {letter}"] = [*dispatches[k].round(4), round(costs[k], 2)]
    return table


def ramping_day(seed: Any) -> tuple[Case, np.ndarray]:
    """Three made-up units and 24 demands. The morning's rise outruns the slow unit, unless that unit starts early."""
    rng = np.random.default_rng(seed)
    night = [440, 420, 410, 410, 420, 450]
    morning = [520, 660, 780, 820, 810, 790]
    afternoon = [760, 730, 710, 720, 780, 870]
    evening = [860, 800, 720, 640, 560, 490]
    demands = np.array(night + morning + afternoon + evening, dtype=float) + rng.integers(-10, 11, 24)
    units = {
        "unit": ["gas", "coal", "peaker"],
        "p_min": [100, 100, 0],
        "p_max": [400, 500, 300],
        "a": [0.004, 0.003, 0.02],
        "b": (np.array([18, 25, 60]) + rng.uniform(-1, 1, 3)).round(2),
        "c": [300, 400, 0],
        "p_prev": [330, 130, 0],
        "ramp_up": [200, rng.integers(50, 61), 300],
        "ramp_down": [200, rng.integers(70, 81), 300],
    }
    return Case(units, demands[0], title="a ramping day"), demands
