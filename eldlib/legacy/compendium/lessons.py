"""What the handouts of 0.1 and 0.2 take from `eldlib.compendium.lessons`, and today's do not."""

import copy
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from ... import Case, audit, certify
from ...case import contents
from ...case.arrays import as_columns, balance, costs
from ...kernels.portable import fill_random
from ...kernels.repair import slack
from ...search.loop import turn_at
from ...search.plan import make_plan


def __getattr__(name: str) -> Any:
    """`allowed` is an answer, so it is kept with the solutions, which students do not install."""
    if name != "allowed":
        raise AttributeError(f"eldlib.compendium.lessons has no attribute {name!r}")
    from ..assignments import allowed

    return allowed


def on_copies(function: Callable[..., Any], *arguments: Any, **settings: Any) -> Any:
    """Call a student's function on copies, so that an answer which works in place leaves the check's data alone."""
    return function(*map(copy.deepcopy, arguments), **settings)


def repaired(case: Case, x: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Positions of shape (agents, units) made feasible, and their costs."""
    dispatches = as_columns(x.T)
    slack(contents(case).model, dispatches, np.uint64(seed), contents(case).feasible, np.empty((3, len(x))))
    return dispatches.T.copy(), costs(contents(case).model, dispatches)


def random_words(key: np.uint64, count: int) -> np.ndarray:
    words = np.empty(count, np.uint64)
    fill_random(key, words)
    return words


def recorded_step(case: Case, seed: int, agents: int = 16, t: int = 2) -> SimpleNamespace:
    """What goes into step t of the library's PSOGSA, random numbers included, and what comes out."""
    plan, key, units = make_plan(case, agents=agents, iterations=50), np.uint64(seed), len(case.names)
    iterations = plan.bursts(key, 1)
    for _ in range(t):
        state = next(iterations)[1].swarm
    before = {"x": state.x.T, "v": state.v.T[:agents], "cost": state.cost, "gbest": state.gbest}
    before = {name: array.astype(float) for name, array in before.items()}
    next(iterations)

    unit_keys = random_words(turn_at(key, t, plan.iterations).move_key, units)
    draws = [random_words(own, state.move_words.size).view(np.uint16).reshape(3, -1)[:, :agents] for own in unit_keys]
    return SimpleNamespace(
        **before,
        progress=t / plan.iterations,
        pair_rand=state.pair_draws[:, :agents].T / 2**16,
        rand=np.stack(draws, axis=2) / 2**16,
        mass=state.mass,
        pull=state.field.pull[:units, :agents].T.astype(float),
        new_v=state.v.T[:agents].astype(float),
    )


def manuscript(system: SimpleNamespace, seed: Any) -> pd.DataFrame:
    """A made-up results table. Some of its columns have faults."""
    rng, case = np.random.default_rng(seed), system.case
    best = certify(case).dispatch

    def moved(unit: int, output: float) -> np.ndarray:
        """The optimum with one output set, and the balance restored by the first unit."""
        p = best.copy()
        p[unit] = output
        for _ in range(20):
            p[0] -= balance(contents(case).model, p)[1]
        return p

    dispatches = [
        best,
        best - np.eye(6)[rng.integers(6)] * rng.uniform(0.3, 1.5),
        moved(1, rng.uniform(145, 158)),
        moved(2, rng.uniform(267, 280)) if rng.random() < 0.5 else moved(3, rng.uniform(152, 160)),
        *(repaired(case, best + rng.normal(0, 8, (1, 6)), 0)[0][0] for _ in range(2)),
    ]
    claims = [audit(case, p).cost for p in dispatches]
    claims[-1] = claims[0] - rng.uniform(1, 9)
    table = [[*dispatches[k].round(4), round(claims[k], 2)] for k in rng.permutation(6)]
    return pd.DataFrame(table, [f"method {letter}" for letter in "ABCDEF"], [*(f"P{k}" for k in range(6)), "cost"]).T
