"""What a user might run instead. Each peer has its default settings, 100 agents and its fastest calling convention."""

import contextlib
import logging
import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from niapy.algorithms.basic import GravitationalSearchAlgorithm
from niapy.problems import Problem
from niapy.task import Task
from scipy.optimize import differential_evolution

from tests.transcription import psogsa_step

from .objective import Objective

with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
    import pyswarms  # writes a log file to the current folder

logging.disable(logging.INFO)
AGENTS, ITERATIONS = 100, 500


def run_pygmo(name: str, objective: Objective, iterations: int, seed: int) -> None:
    import pygmo

    class Dispatch:
        fitness = staticmethod(objective.single)

        def batch_fitness(self, flat: np.ndarray) -> np.ndarray:
            return objective.batch(flat.reshape(-1, len(objective.low)))

        def get_bounds(self) -> tuple[np.ndarray, np.ndarray]:
            return objective.low, objective.high

    options = {} if name.startswith("pso") else {"ftol": 0, "xtol": 0}  # no early stop
    algorithm = getattr(pygmo, name)(gen=iterations - 1, seed=seed, **options)
    if name == "pso_gen":
        algorithm.set_bfe(pygmo.bfe(pygmo.member_bfe()))
    pygmo.algorithm(algorithm).evolve(pygmo.population(pygmo.problem(Dispatch()), AGENTS, seed=seed))


def run_pyswarms(objective: Objective, iterations: int, seed: int) -> None:
    np.random.seed(seed)  # noqa: NPY002 (its only source of random numbers)
    options = {"c1": 1.49618, "c2": 1.49618, "w": 0.7298}  # it has no defaults; these are Clerc's
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        # Without bounds, since the repair clips; its own handling of them is slower.
        start = np.random.default_rng(seed).uniform(objective.low, objective.high, (AGENTS, len(objective.low)))
        swarm = pyswarms.single.GlobalBestPSO(AGENTS, len(objective.low), options, init_pos=start)
        swarm.optimize(objective.batch, iterations, verbose=False)


def run_scipy(objective: Objective, iterations: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    differential_evolution(
        lambda x: objective.batch(np.ascontiguousarray(x.T)),
        list(zip(objective.low, objective.high, strict=True)),
        init=rng.uniform(objective.low, objective.high, (AGENTS, len(objective.low))),
        maxiter=iterations - 1,
        tol=0,
        atol=-1,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=rng,
    )


def run_niapy(objective: Objective, iterations: int, seed: int) -> None:
    class Dispatch(Problem):
        def _evaluate(self, x: np.ndarray) -> float:
            return objective.single(x)[0]

    task = Task(Dispatch(len(objective.low), objective.low, objective.high), max_iters=iterations - 1)
    GravitationalSearchAlgorithm(population_size=AGENTS, seed=seed).run(task)


def run_numpy(objective: Objective, iterations: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    x = rng.uniform(objective.low, objective.high, (AGENTS, len(objective.low)))
    v, gbest, best = np.zeros_like(x), x[0], np.inf
    for t in range(1, iterations + 1):
        cost = objective.batch(x)
        if cost.min() < best:
            gbest, best = x[cost.argmin()].copy(), cost.min()
        cost[cost.argmax()] += 1e-9  # the plain formula divides by zero once all costs are equal
        draws: Any = rng.random((AGENTS, AGENTS)), rng.random((3, *x.shape))
        x, v = psogsa_step(x, v, cost, gbest, t / iterations, *draws)


# Each peer, and the iterations that it runs. A shorter run's time is scaled up to 500.
PEERS: dict[str, tuple[Callable[[Objective, int, int], None], int]] = {
    "pygmo PSO": (partial(run_pygmo, "pso"), ITERATIONS),
    "pygmo PSO, batched": (partial(run_pygmo, "pso_gen"), ITERATIONS),
    "pygmo DE": (partial(run_pygmo, "de"), ITERATIONS),
    "pygmo SaDE": (partial(run_pygmo, "sade"), ITERATIONS),
    "pyswarms PSO": (run_pyswarms, ITERATIONS),
    "SciPy DE": (run_scipy, ITERATIONS),
    "niapy GSA, short run": (run_niapy, 5),
    "NumPy PSOGSA": (run_numpy, ITERATIONS),
}
