"""Digests of schedules. `python -m tests.day.digests` records those that are missing, and changes none."""

import csv
import functools
import hashlib
from pathlib import Path

import clarabel
import numpy as np
from scipy import sparse

from eldlib import load_case, schedule
from eldlib.paths import PROFILES

from .days import convex_days, mixed_day, zoned_day

RECORD = Path(__file__).with_suffix(".csv")

DAYS = {
    "convex": lambda: schedule(convex_days(24)),
    "convex with losses": lambda: schedule(load_case("su_lin_20"), [2300, 2500, 2400]),
    "zones": lambda: schedule(zoned_day(0, 8)),
    "zones and losses": lambda: schedule(zoned_day(2, 3, losses=True)),
    "zones and losses from p_prev": lambda: schedule(load_case("gaing_6"), PROFILES / "gaing_6_day.csv"),
    "fuels": lambda: schedule(load_case("chiang_10"), [2400, 2700]),
    "every feature": lambda: schedule(mixed_day(6030, 4, 3), effort=0.05),
    "valve points": lambda: schedule(load_case("day_10"), seed=7, effort=0.01),
    "valve points and losses": lambda: schedule(load_case("day_5"), seed=7, effort=0.01),
}


def digest(*arrays):
    return hashlib.sha256(b"".join(np.asarray(array, float).tobytes() for array in arrays)).hexdigest()[:16]


def solver_digest():
    """The bits of Clarabel's answer to a programme that no code of ours builds. They may vary with CPU and version."""
    numbers = np.random.PCG64(0).random_raw((32, 30)) / 2.0**64
    curvatures, slopes, rows = numbers[0], numbers[1] - 0.5, numbers[2:] - 0.5
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.direct_solve_method = False, "qdldl"
    hessian, matrix = sparse.csc_array(np.diag(curvatures)), sparse.csc_array(rows)
    cones = [clarabel.ZeroConeT(5), clarabel.NonnegativeConeT(25)]
    solution = clarabel.DefaultSolver(hessian, slopes, matrix, np.full(30, 0.1), cones, settings).solve()
    return digest(solution.x, solution.z)


@functools.cache
def row_of(name):
    day = DAYS[name]()
    prices = [] if day.marginal_costs is None else day.marginal_costs
    return {
        "day": name,
        "cost": repr(day.cost),
        "lower_bound": repr(day.lower_bound),
        "proven": str(day.proven),
        "sum_of_marginal_costs": repr(float(np.sum(prices))),
        "digest": digest(day.dispatch, day.losses),
        "solver": solver_digest(),
    }


def recorded():
    with RECORD.open() as file:
        return {row["day"]: row for row in csv.DictReader(file)}


if __name__ == "__main__":
    known = recorded()
    with RECORD.open("a") as file:
        for name in DAYS:
            if name not in known:
                print(*row_of(name).values(), sep=",", file=file)
