"""Each method's NumPy transcription, written as a user's function, against the built-in one as a black box.

Both get the same random numbers, so the whole run must agree: the same method is neither better nor worse.
"""

import functools

import numpy as np
import pytest

import eldlib

from .. import transcription
from . import rivals
from .test_rivals import AGENTS, ITERATIONS, RIVALS, Draws, uniform
from .test_steps import draws as weights
from .test_steps import words

SWARMS = ["psogsa", "pso", "gsa", "psogsa_original"]
LANES = 16  # the kernels draw weights for a whole vector of agents


def swarm(method, x, cost, low, high, draws, inertia=None):
    """The four swarms, as generators like those of rivals.py."""
    units, v = len(low), np.zeros_like(x)
    if method == "psogsa_original":
        v = 0.3 * (draws.step(0, (units, AGENTS, 13))[:, :, 1:] - 0.5).sum(axis=2).T
    pbest, pbest_cost = x, cost
    for t in range(1, ITERATIONS):
        pair_key, move_key, _ = draws.keys[t]
        pairs = weights(pair_key, (AGENTS, LANES))[:, :AGENTS].T
        rand = np.stack([weights(key, (3, LANES))[:, :AGENTS] for key in words(move_key, units)], axis=2)
        gbest, progress = pbest[pbest_cost.argmin()], t / ITERATIONS
        w = {"random": rand[0], "falling": 0.9 - 0.5 * progress}.get(inertia, inertia)
        if method == "psogsa":
            x, v = transcription.psogsa_step(x, v, cost, gbest, progress, pairs, rand, w=w)
        elif method == "pso":
            _, v = transcription.pso_step(x, v, pbest, gbest, progress, rand, high - low, w=w)
            v = v.astype(np.float32).astype(float)  # as the kernel stores it; near ties at valve points hang on that
            x = x + v
        elif method == "gsa":
            x, v = transcription.gsa_step(x, v, cost, progress, pairs, rand)
        else:
            triples = np.stack([weights(key, (AGENTS, LANES))[:, :AGENTS].T for key in words(pair_key, units)], axis=2)
            x, v = transcription.original_step(x, v, cost, gbest, progress, triples, rand, w=w)
        x, cost = yield x
        pbest, pbest_cost = np.where((cost < pbest_cost)[:, None], x, pbest), np.minimum(cost, pbest_cost)


def as_function(method, problem, rng, **settings):
    low, high = problem.lower, problem.upper
    draws = Draws(ITERATIONS * AGENTS if method in ("sa", "hs") else ITERATIONS)

    def evaluate(x):
        x = np.clip(x, low, high)
        return x, problem(x)

    shares = uniform(draws.keys[0, 1], len(low) * AGENTS * 13)[::13].reshape(-1, AGENTS).T
    generator = functools.partial(swarm, method) if method in SWARMS else getattr(rivals, method)
    search = generator(*evaluate(low + shares * (high - low)), low, high, draws, **settings)
    answer = None
    while problem.remaining:
        answer = evaluate(search.send(answer))


def both(name, method, repair="slack", **settings):
    shared = {"agents": AGENTS, "iterations": ITERATIONS, "repair": repair}
    built_in = eldlib.solve(name, method, black_box=True, **shared, **settings)
    function = eldlib.solve(name, functools.partial(as_function, method, **settings), **shared)
    assert (built_in.protocol, built_in.evaluations) == (function.protocol, function.evaluations)
    return built_in, function


@pytest.mark.parametrize("repair", ["slack", "proportional", "penalty", "valve"])
@pytest.mark.parametrize("name", ["sinha_40", "gaing_15"])
@pytest.mark.parametrize("method", RIVALS + SWARMS)
def test_a_black_box_run_is_its_transcription_as_a_function(method, name, repair):
    built_in, function = both(name, method, repair)
    rounding = 1e-6 if method in SWARMS else 1e-11  # a swarm's velocities are float32
    assert built_in.history == pytest.approx(function.history, rel=rounding)
    assert built_in.dispatch == pytest.approx(function.dispatch, abs=1e4 * rounding)


@pytest.mark.parametrize("inertia", ["random", "falling", 0.7])
@pytest.mark.parametrize("method", ["psogsa", "psogsa_original", "pso"])
def test_each_inertia_does_what_the_transcription_does(method, inertia):
    built_in, function = both("sinha_40", method, inertia=inertia)
    assert built_in.history == pytest.approx(function.history, rel=1e-6)
    assert built_in.history != pytest.approx(both("sinha_40", method, inertia=0.1)[1].history, rel=1e-6)
