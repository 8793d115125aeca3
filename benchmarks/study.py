"""What a large study meets: starting up, more cores, a store, a method of one's own, and larger systems."""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

import eldlib
from tests.systems import copies

from .clock import one_core, seconds
from .report import duration, markdown

CASE = "iit_54"
COPIES = 100  # of that case, side by side, for the large system
AGENTS = 100


def measure() -> dict[str, float]:
    case = eldlib.load_case(CASE)
    record = first_result() | two_cores(case) | store()
    with one_core():
        return record | own_method(case) | large_system(case)


def first_result() -> dict[str, float]:
    """A new process that imports, loads and solves: first with an empty cache, and then with what that left."""
    command = [sys.executable, "-c", f"import eldlib; eldlib.solve({CASE!r})"]
    with tempfile.TemporaryDirectory() as cache:
        run = partial(subprocess.run, command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
        began = time.perf_counter()
        run()
        cold = time.perf_counter() - began
        return {"cold_start": cold, "warm_start": seconds(run, repeats=3, clock=time.perf_counter)[0]}


def two_cores(case: eldlib.Case) -> dict[str, float]:
    trials = partial(eldlib.run_trials, case, 40)
    one, two = seconds(partial(trials, workers=1), partial(trials, workers=2), repeats=5, clock=time.perf_counter)
    return {"one_core": one, "two_cores": two}


def store() -> dict[str, float]:
    """A study of default runs on a small and a large case, without a store and with a new one."""
    study = partial(eldlib.compare, ["gaing_6", CASE], ["psogsa", "pso", "de"], 30)
    with tempfile.TemporaryDirectory() as folder:

        def stored_study() -> None:
            study(store=Path(tempfile.mkdtemp(dir=folder), "study"))

        without, stored = seconds(study, stored_study, repeats=9, clock=time.perf_counter)
    return {"without_store": without, "with_store": stored}


def own_method(case: eldlib.Case) -> dict[str, float]:
    problem = eldlib.Problem(case)
    x = np.random.default_rng(0).uniform(problem.lower, problem.upper, (AGENTS, len(case.names)))
    one, population = seconds(partial(problem, x[0]), partial(problem, x), repeats=2001, clock=time.perf_counter)
    return {"one_position": one, "population": population}


def large_system(case: eldlib.Case) -> dict[str, float]:
    large = copies(case, COPIES)
    (taken,) = seconds(partial(eldlib.solve, large), repeats=1)
    tracemalloc.start()  # it sees everything, since NumPy takes all the memory and the kernels none
    eldlib.solve(large)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return {"large_units": len(large.names), "large_seconds": taken, "large_megabytes": peak / 1e6}


def blocks(record: dict[str, float]) -> dict[str, str]:
    large = f"{duration(record['large_seconds'])}, in {record['large_megabytes']:.0f} MB"
    rows = [
        ["The first result after installing, with compiling", duration(record["cold_start"])],
        ["The first result in any later process", duration(record["warm_start"])],
        ["Trials on two cores, against one", f"{record['one_core'] / record['two_cores']:.2f} times as fast"],
        ["The time that `store=` adds to a study", f"{record['with_store'] / record['without_store'] - 1:+z.0%}"],
        ["`problem(x)` for one position", duration(record["one_position"])],
        [f"`problem(x)` for {AGENTS} positions at once", duration(record["population"])],
        [f"One PSOGSA run on {record['large_units']:,} units", large],
    ]
    return {"study": markdown(["What", "Measured"], rows)}
