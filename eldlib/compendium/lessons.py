"""Data for the assignments, varied by a seed. It holds no solutions.

Notebooks that were handed out import from here, so every name stays.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import Case, certify, load_case
from . import retired


def __getattr__(name: str) -> Any:
    return retired("lessons", name)


def columns(case: Case, names: str) -> list[np.ndarray]:
    return [case.units[name].to_numpy(copy=True) for name in names.split()]


def three_units(seed: Any) -> Case:
    """A textbook system with other costs. One unit is at its limit, so that two show the equal incremental cost."""
    rng, book = np.random.default_rng(seed), load_case("wood_3").units
    while True:
        a, b = book.a * rng.uniform(0.8, 1.2, 3), book.b + rng.uniform(-0.5, 0.5, 3)
        case = Case(book.assign(a=a.round(6), b=b.round(2)), int(rng.integers(1050, 1150)))
        least, second, _ = np.sort(book.p_max - certify(case).dispatch)
        if least < 1e-6 and second > 10:
            return case


def six_units(seed: Any) -> SimpleNamespace:
    """gaing_6 at another demand, as plain arrays."""
    case = load_case("gaing_6", int(np.random.default_rng(seed).integers(1150, 1300)))
    names = "a b c p_min p_max p_prev ramp_up ramp_down"
    zones = [[(zone.low, zone.high) for zone in case.zones.itertuples() if zone.unit == name] for name in case.names]
    arrays = dict(zip(names.split(), columns(case, names), strict=True))
    losses = {"B": case.loss_b, "B0": case.loss_b0, "B00": case.loss_b00}
    return SimpleNamespace(case=case, demand=case.demand, zones=zones, **arrays, **losses)


def ramping_day(seed: Any) -> tuple[Case, np.ndarray]:
    """Three made-up units and 24 demands. The morning's rise outruns the slow unit, unless that unit starts early."""
    rng = np.random.default_rng(seed)
    night, morning = [440, 420, 410, 410, 420, 450], [520, 660, 780, 820, 810, 790]
    afternoon, evening = [760, 730, 710, 720, 780, 870], [860, 800, 720, 640, 560, 490]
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
