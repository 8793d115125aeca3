"""What a user might run instead. Each peer has 100 agents, and is called in the fastest way that it offers."""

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


def run_pygmo(
    name: str, objective: Objective, iterations: int, seed: int, our_repair: bool = False, **options: float
) -> None:
    import pygmo

    batch = objective.batch_with_our_repair if our_repair else objective.batch

    class Dispatch:
        fitness = staticmethod(objective.single)

        def batch_fitness(self, flat: np.ndarray) -> np.ndarray:
            return batch(flat.reshape(-1, len(objective.low)))

        def get_bounds(self) -> tuple[np.ndarray, np.ndarray]:
            return objective.low, objective.high

    if name == "de":
        options |= {"ftol": 0, "xtol": 0}  # no early stop
    algorithm = getattr(pygmo, name)(gen=iterations - 1, seed=seed, **options)
    if name == "pso_gen":
        algorithm.set_bfe(pygmo.bfe(pygmo.member_bfe()))
    population = pygmo.population(pygmo.problem(Dispatch()), AGENTS, seed=seed)
    pygmo.algorithm(algorithm).evolve(population)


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
        x = np.clip(x, objective.low, objective.high)
        cost = objective.batch(x)
        if cost.min() < best:
            gbest, best = x[cost.argmin()].copy(), cost.min()
        cost[cost.argmax()] += 1e-9  # the plain formula divides by zero once all costs are equal
        draws: Any = rng.random((AGENTS, AGENTS)), rng.random((3, *x.shape))
        x, v = psogsa_step(x, v, cost, gbest, t / iterations, *draws)


# Each peer's algorithm by our name for it, how to run it, and for how many iterations.
# The slow ones run for fewer, and their time is scaled up.
PEERS: dict[str, tuple[str, Callable[[Objective, int, int], None], int]] = {
    "pygmo PSO": ("pso", partial(run_pygmo, "pso"), ITERATIONS),
    "pygmo PSO, batched": ("pso", partial(run_pygmo, "pso_gen"), ITERATIONS),
    "pygmo PSO, batched, our repair": ("pso", partial(run_pygmo, "pso_gen", our_repair=True), ITERATIONS),
    "pyswarms PSO": ("pso", run_pyswarms, ITERATIONS),
    "pygmo DE, rand/1/bin": ("de", partial(run_pygmo, "de", variant=7, F=0.5, CR=0.3), ITERATIONS),  # as ours is
    "pygmo DE, rand/1/exp": ("de", partial(run_pygmo, "de"), ITERATIONS),  # its default, which draws fewer numbers
    "SciPy DE": ("de", run_scipy, 50),
    "niapy GSA": ("gsa", run_niapy, 3),
    "NumPy PSOGSA": ("psogsa", run_numpy, 50),
}
