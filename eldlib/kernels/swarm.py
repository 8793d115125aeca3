"""The iteration of PSOGSA, PSO and GSA (equations 11, 14 and 15, and the paper's six steps)."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .gravity import (
    Field,
    aligned_zeros,
    attract,
    attract_by_sign,
    keep_heaviest,
    measure_from,
    new_field,
    weigh,
)
from .jit import inline, kernel, paste
from .model import Model, total_costs
from .portable import decay, fill_random, rand, random_word, uniform
from .repair import repair

PSOGSA, PSO, GSA, ORIGINAL = range(4)
PAIRS, MOVES, REPAIRS, STREAMS = range(4)  # each iteration has one random stream for each purpose


class Settings(NamedTuple):
    method: int
    repair: int
    iterations: int
    g0: float
    alpha: float
    c1: float
    c2: float


class Swarm(NamedTuple):
    x: np.ndarray  # (units, agents) positions, in MW
    v: np.ndarray  # float32, padded like the field
    cost: np.ndarray  # (agents,)
    mass: np.ndarray
    gbest: np.ndarray  # (units,) the best dispatch so far
    history: np.ndarray  # (iterations,) its cost
    pbest: np.ndarray  # each agent's own best; PSO only
    pbest_cost: np.ndarray
    pair_words: np.ndarray  # random bits ...
    pair_draws: np.ndarray  # ... and the same memory as (agents, padded agents) 16-bit draws
    move_words: np.ndarray
    move_draws: np.ndarray  # (3, padded agents)
    work: np.ndarray
    field: Field


def new_swarm(settings: Settings, agents: int, feasible: np.ndarray) -> Swarm:
    """Take all the memory of a run. `feasible` stands in for gbest until there is one."""
    units = len(feasible)
    field = new_field(units, agents)
    lanes = field.z.shape[1]
    pairs = aligned_zeros((agents, lanes), np.uint16)
    moves = aligned_zeros((3, lanes), np.uint16)
    return Swarm(
        x=aligned_zeros((units, agents), np.float64),
        v=aligned_zeros((units, lanes), np.float32),
        cost=np.zeros(agents),
        mass=np.zeros(agents),
        gbest=feasible.copy(),
        history=np.zeros(settings.iterations),
        pbest=np.zeros((units if settings.method == PSO else 0, agents)),
        pbest_cost=np.full(agents, np.inf),
        pair_words=pairs.reshape(-1).view(np.uint64),
        pair_draws=pairs,
        move_words=moves.reshape(-1).view(np.uint64),
        move_draws=moves,
        work=np.zeros((3, agents)),
        field=field,
    )


@kernel
def scatter(model: Model, method: int, key: np.uint64, x: np.ndarray, v: np.ndarray) -> None:
    """Step 1: positions uniform between the limits, at rest."""
    units, agents = x.shape
    for unit in range(units):
        for i in range(agents):
            draw = 13 * (unit * agents + i)
            x[unit, i] = model.lower[unit] + uniform(key, draw) * (model.upper[unit] - model.lower[unit])
            if method == ORIGINAL:  # 0.3 N(0, 1), as twelve uniforms, which needs no logarithm
                for k in range(1, 13):
                    v[unit, i] += 0.3 * (uniform(key, draw + k) - 0.5)


@inline
def settle(speed: np.float32) -> np.float32:
    """A speed too small to move anything is zero; some CPUs are very slow on subnormal numbers."""
    return speed if abs(speed) > np.float32(1e-30) else np.float32(0)


@kernel
def accelerate(swarm: Swarm, key: np.uint64, gravity: np.float32, social: np.float32) -> None:
    """v = rand v + gravity rand pull + social rand (gbest - x), where z is x - gbest."""
    v, pull, z, draws = swarm.v, swarm.field.pull, swarm.field.z, swarm.move_draws
    for unit in range(len(v)):
        fill_random(random_word(key, unit), swarm.move_words)
        for i in range(v.shape[1]):
            v[unit, i] = settle(
                rand(draws[0, i]) * v[unit, i]
                + gravity * rand(draws[1, i]) * pull[unit, i]
                - social * rand(draws[2, i]) * z[unit, i]
            )


@kernel
def accelerate_gsa(swarm: Swarm, key: np.uint64, gravity: np.float32) -> None:
    """v = rand v + gravity pull."""
    v, pull, draws = swarm.v, swarm.field.pull, swarm.move_draws
    for unit in range(len(v)):
        fill_random(random_word(key, unit), swarm.move_words)
        for i in range(v.shape[1]):
            v[unit, i] = settle(rand(draws[0, i]) * v[unit, i] + gravity * pull[unit, i])


@kernel
def accelerate_pso(model: Model, swarm: Swarm, key: np.uint64, inertia: float, c1: float, c2: float) -> None:
    """v = inertia v + c1 rand (pbest - x) + c2 rand (gbest - x), at most the unit's range."""
    x, v, pbest, draws = swarm.x, swarm.v, swarm.pbest, swarm.move_draws
    for unit in range(x.shape[0]):
        fill_random(random_word(key, unit), swarm.move_words)
        best, limit = swarm.gbest[unit], model.upper[unit] - model.lower[unit]
        for i in range(x.shape[1]):
            pbest[unit, i] = x[unit, i] if swarm.cost[i] < swarm.pbest_cost[i] else pbest[unit, i]
        for i in range(x.shape[1]):
            speed = (
                inertia * v[unit, i]
                + c1 * rand(draws[1, i]) * (pbest[unit, i] - x[unit, i])
                + c2 * rand(draws[2, i]) * (best - x[unit, i])
            )
            v[unit, i] = settle(np.float32(min(max(speed, -limit), limit)))
    for i in range(x.shape[1]):
        swarm.pbest_cost[i] = min(swarm.pbest_cost[i], swarm.cost[i])


@kernel
def cheapest(cost: np.ndarray) -> int:
    leader = 0
    for i in range(cost.size):
        if cost[i] < cost[leader]:
            leader = i
    return leader


@paste
def step(method: int, model: Model, settings: Settings, swarm: Swarm, key: np.uint64, t: int) -> None:
    """Steps 3 to 5 of iteration t, counted from 1: masses, forces, velocities and positions."""
    x, mass, field = swarm.x, swarm.mass, swarm.field
    pair_key, move_key = random_word(key, STREAMS * t + PAIRS), random_word(key, STREAMS * t + MOVES)
    progress = t / settings.iterations
    gravity = settings.g0 * decay(settings.alpha * progress)
    if method == PSO:
        accelerate_pso(model, swarm, move_key, 0.9 - 0.5 * progress, settings.c1, settings.c2)
    elif method == GSA:
        weigh(swarm.cost, 1.0, 1.0, method == ORIGINAL, mass)
        keep_heaviest(swarm.cost, int(1.5 + (mass.size - 1) * (1 - progress)), mass)
        measure_from(x[:, cheapest(swarm.cost)], x, field.z)  # GSA's swarm can be far from gbest
        fill_random(pair_key, swarm.pair_words)
        attract(x, mass, swarm.pair_draws, field)
        accelerate_gsa(swarm, move_key, np.float32(gravity))
    else:
        weigh(swarm.cost, 0.99, 5.0, method == ORIGINAL, mass)
        measure_from(swarm.gbest, x, field.z)
        if method == ORIGINAL:
            attract_by_sign(mass, pair_key, swarm.pair_words, swarm.pair_draws, field)
        else:
            fill_random(pair_key, swarm.pair_words)
            attract(x, mass, swarm.pair_draws, field)
        accelerate(swarm, move_key, np.float32(settings.c1 * gravity), np.float32(settings.c2))
    for unit in range(x.shape[0]):
        for i in range(x.shape[1]):
            x[unit, i] += swarm.v[unit, i]


@functools.cache
def iteration(method: int) -> Callable[[Model, Settings, Swarm, np.uint64, int, int], None]:
    """The main loop of one method. With `method` a constant, Numba compiles no other method's code."""

    def advance(model: Model, settings: Settings, swarm: Swarm, key: np.uint64, start: int, stop: int) -> None:
        """Fill history[start:stop]. Each entry costs one evaluation of every agent."""
        for t in range(start, stop):
            if t == 0:
                scatter(model, method, random_word(key, MOVES), swarm.x, swarm.v)
            else:
                step(method, model, settings, swarm, key, t)
            repair(
                model,
                swarm.x,
                settings.repair,
                random_word(key, STREAMS * t + REPAIRS),
                swarm.gbest,
                swarm.work,
            )
            total_costs(model, swarm.x, swarm.cost)
            leader = cheapest(swarm.cost)
            if t == 0 or swarm.cost[leader] < swarm.history[t - 1]:
                swarm.history[t] = swarm.cost[leader]
                for unit in range(swarm.gbest.size):
                    swarm.gbest[unit] = swarm.x[unit, leader]
            else:
                swarm.history[t] = swarm.history[t - 1]

    advance.__qualname__ = f"advance_{method}"  # a cache file each, which two processes cannot mix up
    return kernel(advance)
