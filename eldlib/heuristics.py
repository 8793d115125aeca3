"""Run a swarm once, or many times."""

import inspect
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from .case import Case, require_case
from .errors import CaseError, choice, real, suggest, whole
from .kernels import swarm as kernels
from .kernels.repair import PROPORTIONAL, SLACK
from .model import balance
from .progress import progress_bar
from .results import Run, Trials

# Each method's number in the kernels, and the settings of its own literature (docs/method.md).
METHODS = {
    "psogsa": (kernels.PSOGSA, {"g0": 1.0, "alpha": 10.0, "c1": 2.0, "c2": 1.5}),
    "pso": (kernels.PSO, {"c1": 2.0, "c2": 2.0}),
    "gsa": (kernels.GSA, {"g0": 100.0, "alpha": 20.0}),
    "psogsa_original": (kernels.ORIGINAL, {"g0": 1.0, "alpha": 23.0, "c1": 2.0, "c2": 1.5}),
}
REPAIRS = {"slack": SLACK, "proportional": PROPORTIONAL}

MAX_AGENTS = 5_000
MAX_ITERATIONS = 10_000_000
MAX_TRIALS = 1_000_000
MAX_POSITIONS = 10_000_000  # agents x units
MAX_WORK = 10**10  # of one iteration, which cannot be interrupted
MAX_STORED = 250_000_000  # trials x (iterations + units)
BURST = 10**9  # work between two looks at Ctrl-C: a few hundredths of a second


@dataclass(frozen=True)
class Plan:
    """A checked request. Calling it runs one trial; it pickles, so any executor can."""

    case: Case
    method: str
    seed: int
    agents: int
    settings: kernels.Settings

    def work(self) -> int:
        """Roughly the arithmetic of one iteration."""
        units, model = len(self.case.names), self.case._model
        pairs = self.agents * (units + 16) * (8 if self.settings.method == kernels.ORIGINAL else 1)
        return self.agents * (pairs + 100 * len(model.curves) + 16 * len(model.loss_b) ** 2)

    def bursts(self, trial: int, length: int) -> Iterator[tuple[int, kernels.Swarm]]:
        """Run `length` iterations at a time. Yield how many were run, and the swarm."""
        key = np.random.SeedSequence(self.seed, spawn_key=(trial,)).generate_state(1, np.uint64)[0]
        swarm = kernels.new_swarm(self.settings, self.agents, self.case._feasible)
        for start in range(0, self.settings.iterations, length):
            stop = min(start + length, self.settings.iterations)
            kernels.iteration(self.settings.method)(self.case._model, self.settings, swarm, key, start, stop)
            yield stop - start, swarm

    def __call__(self, trial: int, report: Callable[[int], object] = int) -> Run:
        for done, swarm in self.bursts(trial, min(BURST // self.work() + 1, 10_000)):  # noqa: B007
            report(done)
        loss, residual = balance(self.case._model, swarm.gbest)
        cost, names = float(swarm.history[-1]), self.case.names
        return Run(swarm.gbest, cost, loss, residual, names, swarm.history, self.method, self.seed, trial)


def make_plan(
    case: Case,
    method: str = "psogsa",
    seed: int = 0,
    agents: int = 100,
    iterations: int = 500,
    repair: str = "slack",
    **constants: float | None,
) -> Plan:
    require_case(case)
    number, defaults = METHODS[choice("method", method, METHODS)]
    values = {"g0": 0.0, "alpha": 0.0, "c1": 0.0, "c2": 0.0} | defaults
    for name, value in constants.items():
        if name not in values:
            raise CaseError(f"unknown setting {name!r}.{suggest(name, inspect.signature(solve).parameters)}")
        if value is not None:
            if name not in defaults:
                raise CaseError(f"{method} has no setting {name}; it has {' and '.join(defaults)}")
            values[name] = real(name, value, 0, 1e6)
    iterations = whole("iterations", iterations, 1, MAX_ITERATIONS)
    settings = kernels.Settings(number, REPAIRS[choice("repair", repair, REPAIRS)], iterations, **values)
    plan = Plan(case, method, whole("seed", seed, 0, 2**128), whole("agents", agents, 1, MAX_AGENTS), settings)
    if plan.agents * len(case.names) > MAX_POSITIONS or plan.work() > MAX_WORK:
        raise CaseError(
            f"{agents:,} agents on {len(case.names):,} units is past the size limit ({MAX_POSITIONS:,} "
            f"positions, or {MAX_WORK:.0e} operations an iteration); use fewer agents"
        )
    return plan


def solve(
    case: Case,
    method: str = "psogsa",
    seed: int = 0,
    agents: int = 100,
    iterations: int = 500,
    g0: float | None = None,
    alpha: float | None = None,
    c1: float | None = None,
    c2: float | None = None,
    *,
    repair: str = "slack",
    trial: int = 0,
) -> Run:
    """Search for a cheap dispatch with a swarm. The dispatch returned is always feasible.

    Parameters
    ----------
    case : Case
    method : {"psogsa", "pso", "gsa", "psogsa_original"}
        "psogsa" follows the paper's equations, and "psogsa_original" the code of the method's authors.
    seed, trial : int
        They choose the random stream. ``trial=k`` repeats trial k of `run_trials`.
    agents, iterations : int
        Every method evaluates agents x iterations dispatches.
    g0, alpha, c1, c2 : float, optional
        By default the method's own. PSOGSA: 1, 10, 2 and 1.5. PSO: c1 = c2 = 2. GSA: g0 = 100, alpha = 20.
    repair : {"slack", "proportional"}
        Whether one random unit makes up the balance, or all do in proportion to their headroom.

    Examples
    --------
    >>> from eldlib import load_case
    >>> round(solve(load_case("wood_3")).cost, 2)
    8194.36
    """
    plan = make_plan(case, method, seed, agents, iterations, repair, g0=g0, alpha=alpha, c1=c1, c2=c2)
    with progress_bar(method, total=iterations) as bar:
        return plan(whole("trial", trial, 0, MAX_TRIALS - 1), bar.update)


def run_trials(
    case: Case,
    trials: int = 20,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    **settings: Any,
) -> Trials:
    """Run independent trials. Trial k depends on the seed and on k, not on who runs it.

    Parameters
    ----------
    case : Case
    trials, seed : int
    workers : int, optional
        The number of threads; by default one for each core.
    executor : concurrent.futures.Executor, optional
        Runs the trials instead of our threads: a process pool, say, or Dask's. It is left open.
    **settings
        As for `solve`.

    Examples
    --------
    >>> from eldlib import load_case
    >>> run_trials(load_case("wood_3"), trials=5, method="pso").costs.shape
    (5,)
    """
    plan = make_plan(case, seed=seed, **settings)
    trials, iterations = whole("trials", trials, 1, MAX_TRIALS), plan.settings.iterations
    if trials * (iterations + len(case.names)) > MAX_STORED:
        raise CaseError(f"trials x (iterations + units) is past the limit of {MAX_STORED:,} stored numbers")
    if executor is not None:
        if workers is not None or not hasattr(executor, "submit"):
            raise CaseError("executor must be a concurrent.futures executor, and takes the place of workers")
        return collect(executor, plan, trials)

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    stopped = threading.Event()

    def check(_: int) -> None:
        if stopped.is_set():
            raise InterruptedError

    with ThreadPoolExecutor(cores if workers is None else whole("workers", workers, 1, 1024)) as threads:
        try:
            return collect(threads, lambda trial: plan(trial, check), trials)
        finally:
            stopped.set()  # Ctrl-C reaches only this thread


def collect(executor: Executor, run: Callable[[int], Run], trials: int) -> Trials:
    waiting, runs = iter(range(trials)), list[Run]()
    pending: set[Future[Run]] = set()
    try:
        with progress_bar("trials", total=trials, unit="trial") as bar:
            while len(runs) < trials:
                for trial in islice(waiting, 2048 - len(pending)):
                    pending.add(executor.submit(run, trial))
                # Waking for every trial would take time from the workers.
                done, pending = wait(pending, timeout=0.1)
                runs += [future.result() for future in done]
                bar.update(len(done))
    finally:
        for future in pending:
            future.cancel()
    return Trials(tuple(sorted(runs, key=lambda run: run.trial)))
