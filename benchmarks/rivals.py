"""Is any of our six rivals a straw man? Each meets another library's version, which runs through `Problem`."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from mealpy import ABC, BBO, HS, FloatVar
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize
from scipy.optimize import differential_evolution, dual_annealing

import eldlib

from .report import gap, markdown

CASES = "su_lin_20", "sinha_40", "iit_54"
AGENTS = 100
ITERATIONS = 100  # a fifth of the default, since mealpy takes up to 40 seconds for a default run
TRIALS = 3


def scipy_de(problem: eldlib.Problem, rng: np.random.Generator) -> None:
    start = rng.uniform(problem.lower, problem.upper, (AGENTS, len(problem.lower)))
    options = {"vectorized": True, "updating": "deferred", "tol": 0, "polish": False}
    differential_evolution(lambda x: problem(x.T), problem.bounds, init=start, rng=rng, **options)


def scipy_sa(problem: eldlib.Problem, rng: np.random.Generator) -> None:
    dual_annealing(problem, problem.bounds, maxiter=10**6, no_local_search=True, rng=rng)


def pymoo_ga(problem: eldlib.Problem, rng: np.random.Generator) -> None:
    class Dispatch(PymooProblem):
        def _evaluate(self, x: np.ndarray, out: dict[str, Any]) -> None:
            out["F"] = problem(x)

    dispatch = Dispatch(n_var=len(problem.lower), xl=problem.lower, xu=problem.upper)
    minimize(dispatch, GA(pop_size=AGENTS), ("n_gen", 10**6), seed=int(rng.integers(2**31)))


def from_mealpy(optimiser: Any, problem: eldlib.Problem, rng: np.random.Generator) -> None:
    task = {"obj_func": problem, "bounds": FloatVar(problem.lower, problem.upper), "minmax": "min", "log_to": None}
    optimiser(epoch=int(problem.remaining) // AGENTS, pop_size=AGENTS).solve(task, seed=int(rng.integers(2**31)))


PEERS: dict[str, tuple[str, Any]] = {
    "de": ("SciPy", scipy_de),
    "ga": ("pymoo", pymoo_ga),
    "bbo": ("mealpy", partial(from_mealpy, BBO.OriginalBBO)),
    "abc": ("mealpy", partial(from_mealpy, ABC.OriginalABC)),
    "sa": ("SciPy", scipy_sa),
    "hs": ("mealpy", partial(from_mealpy, HS.OriginalHS)),
}


def measure() -> pd.DataFrame:
    """Median gaps after 10,000 evaluations, with each side's defaults. Nothing is timed, so all cores may work."""
    rows = []
    with ProcessPoolExecutor() as pool:
        for method, (library, peer) in PEERS.items():
            table = eldlib.compare(
                CASES, {method: method, library: peer}, TRIALS, iterations=ITERATIONS, executor=pool
            ).to_frame()
            table = table.set_index(["method", "case"])
            for name in CASES:
                ours, theirs = table.loc[method, name], table.loc[library, name]
                gaps = theirs["median gap"], ours["median gap"], ours["median gap, own protocol"]
                rows.append((method, library, name, *gaps))
    return pd.DataFrame(rows, columns=["method", "library", "case", "peer_gap", "gap", "own_protocol_gap"])


def blocks(table: pd.DataFrame) -> dict[str, str]:
    rows = []
    for (method, library), cases in table.groupby(["method", "library"], sort=False):
        rows.append([f"`{method}`", library, *map(gap, cases.peer_gap)])
        rows.append(["", "ours, as a black box", *map(gap, cases.gap)])
        rows.append(["", "ours, moved by the repair", *map(gap, cases.own_protocol_gap)])
    return {"rivals": markdown(["Method", "Whose", *(f"`{name}`" for name in CASES)], rows)}
