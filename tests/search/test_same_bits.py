"""One seed gives one result, whoever computes it."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from eldlib import load_case, run_trials, solve
from eldlib.kernels import lanes
from eldlib.paths import ROOT

DIGEST = """
import hashlib, sys, eldlib
eldlib.kernels.lanes.WIDE = sys.argv[1] == "True"
for name in ("gaing_15", "sinha_40", "chiang_10"):
    case = eldlib.load_case(name)
    runs = [eldlib.solve(case, method, seed=7, iterations=100) for method in ("psogsa", "pso", "gsa")]
    runs.append(eldlib.solve(case, "psogsa_original", iterations=50, repair="proportional"))
    for method, repair in zip(("de", "ga", "bbo", "abc", "sa", "hs"), ("valve", "penalty", "slack") * 2):
        runs.append(eldlib.solve(case, method, iterations=50, repair=repair))
    guess = lambda problem, rng: problem(rng.random((100, len(problem.upper))) * problem.upper)
    runs.append(eldlib.solve(case, guess, repair="valve"))
    arrays = [array for run in runs for array in (run.dispatch, run.history)] + [eldlib.certify(case).dispatch]
    print(name, hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest())

from tests.day.digests import row_of
print([row_of(name) for name in ("valve points", "valve points and losses")])
"""
OLD_CPU = {
    "NUMBA_CPU_NAME": "generic",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-AVX512F",
    "OPENBLAS_CORETYPE": "Nehalem",
}


def bits(trials):
    return [(run.dispatch.tobytes(), run.history.tobytes()) for run in trials.runs]


def test_another_cpu_with_the_other_width_of_tile_gives_the_same_bits(tmp_path):
    """Runs, proofs and schedules share one test, since compiling for the other CPU is most of its time."""

    def digests(wide, env):
        command = [sys.executable, "-c", DIGEST, str(wide)]
        return subprocess.run(command, env=os.environ | env, cwd=ROOT, capture_output=True, check=True).stdout

    here = digests(lanes.WIDE, {})
    there = digests(not lanes.WIDE, OLD_CPU | {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert len(here.splitlines()) == 4 and here == there


@pytest.mark.parametrize("name", ["gaing_15", "sinha_40", "chiang_10"])
def test_a_trial_depends_only_on_its_seed_and_number(name):
    case = load_case(name)
    few, many = (run_trials(case, count, 3, workers, iterations=15) for count, workers in ((5, 1), (500, 4)))
    assert bits(few) == bits(many)[:5]
    assert solve(case, seed=3, trial=431, iterations=15).dispatch.tobytes() == bits(many)[431][0]
    assert len(set(bits(many) + bits(run_trials(case, 5, seed=4, iterations=15)))) == 505


def test_pausing_for_ctrl_c_changes_nothing(monkeypatch):
    whole = solve(load_case("sinha_13"))
    monkeypatch.setattr("eldlib.search.plan.BURST", 1)
    assert solve(load_case("sinha_13")).history.tobytes() == whole.history.tobytes()


def test_numpys_global_state_is_untouched():
    before = repr(np.random.get_state())  # noqa: NPY002
    run_trials(load_case("wood_3"), trials=2)
    assert repr(np.random.get_state()) == before  # noqa: NPY002


def test_a_process_pool_gives_the_same_bits():
    case = load_case("gaing_15")
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert bits(run_trials(case, 6, executor=pool)) == bits(run_trials(case, 6))


def test_a_dask_cluster_gives_the_same_bits():
    from dask.distributed import Client, LocalCluster

    case = load_case("gaing_15")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster, Client(cluster) as client:
        for seed, executor in enumerate([client.get_executor(), client]):
            assert bits(run_trials(case, 6, seed, executor=executor)) == bits(run_trials(case, 6, seed))
