"""Digests of short runs. `python -m tests.released.digests` records those that are missing, and changes none."""

import csv
import hashlib
from pathlib import Path

import numpy as np

import eldlib
from eldlib.kernels.repair import REPAIRS
from eldlib.methods import METHODS

RECORD = Path(__file__).with_suffix(".csv")

# Other ways to run a method, by the label that they have in the record. They are recorded on a few cases only.
VARIANT_CASES = "gaing_15", "sinha_13", "chiang_10"  # zones and losses, valve points, and fuels
VARIANTS = {f"{method} as a black box": {"method": method, "black_box": True} for method in METHODS}
VARIANTS |= {
    f"{method} with inertia {inertia}": {"method": method, "inertia": inertia}
    for method in ("psogsa", "psogsa_original", "pso")
    for inertia in ("random", "falling", 0.7)
}


def problem_bytes(system, repair):
    """What `Problem` makes of positions within the limits and beyond them, and of feasible ones."""
    problem, rng = eldlib.Problem(system, repair), np.random.Generator(np.random.PCG64(7))
    shares = rng.bit_generator.random_raw((37, len(system.names))) / 2**64
    x = problem.lower + (1.4 * shares - 0.2) * (problem.upper - problem.lower)
    x = np.concatenate([x, problem.repair(x[:5])])
    arrays = problem(x), problem.repair(x), problem.repair(x, rng), problem.best.dispatch
    return b"".join(array.tobytes() for array in arrays)


def digest(case, method, repair):
    """Of two shapes of swarm, since the kernels pad the agents to whole vectors; or of the proof."""
    system = eldlib.load_case(case)
    if method == "exact":
        optimum = eldlib.certify(system)
        data = optimum.dispatch.tobytes() + repr((optimum.cost, optimum.lower_bound)).encode()
    elif method == "Problem":
        data = problem_bytes(system, repair)
    else:
        settings = VARIANTS.get(method, {"method": method}) | {"repair": repair}
        runs = [
            eldlib.solve(system, seed=7, agents=100, iterations=20, **settings),
            eldlib.solve(system, seed=2013, agents=13, iterations=150, trial=3, **settings),
        ]
        data = b"".join(run.dispatch.tobytes() + run.history.tobytes() for run in runs)
    return hashlib.sha256(data).hexdigest()[:16]


def recorded():
    with RECORD.open() as file:
        return {(row["case"], row["method"], row["repair"]): row["digest"] for row in csv.DictReader(file)}


def wanted():
    pairs = [("exact", ""), *((method, repair) for method in [*METHODS, "Problem"] for repair in REPAIRS)]
    variants = [(case, label, repair) for case in VARIANT_CASES for label in VARIANTS for repair in REPAIRS]
    return [(case, *pair) for case in eldlib.list_cases() for pair in pairs] + variants


if __name__ == "__main__":
    known = recorded()
    with RECORD.open("a") as file:
        for key in wanted():
            if key not in known:
                print(*key, digest(*key), sep=",", file=file)
