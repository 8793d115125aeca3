"""The iteration of PSOGSA, PSO and GSA (equations 11, 14 and 15, and the paper's six steps)."""

from typing import NamedTuple

import numpy as np

from .gravity import Field, aligned_zeros, attract, attract_by_sign, keep_heaviest, new_field, weigh
from .jit import kernel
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
    v: np.ndarray
    cost: np.ndarray  # (agents,)
    mass: np.ndarray
    gbest: np.ndarray  # (units,) the best dispatch so far
    history: np.ndarray  # (iterations,) its cost
    pbest: np.ndarray  # each agent's own best; PSO only
    pbest_cost: np.ndarray
    pair_words: np.ndarray  # random bits ...
    pair_draws: np.ndarray  # ... and the same memory as (agents, padded agents) 16-bit draws
    move_words: np.ndarray
    move_draws: np.ndarray  # (3, agents)
    work: np.ndarray
    field: Field


def new_swarm(settings: Settings, agents: int, feasible: np.ndarray) -> Swarm:
    """Take all the memory of a run. `feasible` stands in for gbest until there is one."""
    units = len(feasible)
    field = new_field(units, agents)
    pairs = aligned_zeros((agents, field.total.size), np.uint16)
    moves = aligned_zeros((3, field.total.size), np.uint16)
    return Swarm(
        x=aligned_zeros((units, agents), np.float64),
        v=aligned_zeros((units, agents), np.float64),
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


@kernel
def move(swarm: Swarm, key: np.uint64, gravity: float, social: float) -> None:
    """v = rand v + gravity rand pull + social rand (gbest - x), and x += v."""
    x, v, pull, draws = swarm.x, swarm.v, swarm.field.pull, swarm.move_draws
    for unit in range(x.shape[0]):
        fill_random(random_word(key, unit), swarm.move_words)
        best = swarm.gbest[unit]
        for i in range(x.shape[1]):
            v[unit, i] = (
                rand(draws[0, i]) * v[unit, i]
                + gravity * rand(draws[1, i]) * pull[unit, i]
                + social * rand(draws[2, i]) * (best - x[unit, i])
            )
            x[unit, i] += v[unit, i]


@kernel
def move_gsa(swarm: Swarm, key: np.uint64, gravity: float) -> None:
    """v = rand v + gravity pull, and x += v."""
    x, v, pull, draws = swarm.x, swarm.v, swarm.field.pull, swarm.move_draws
    for unit in range(x.shape[0]):
        fill_random(random_word(key, unit), swarm.move_words)
        for i in range(x.shape[1]):
            v[unit, i] = rand(draws[0, i]) * v[unit, i] + gravity * pull[unit, i]
            x[unit, i] += v[unit, i]


@kernel
def move_pso(model: Model, swarm: Swarm, key: np.uint64, inertia: float, c1: float, c2: float) -> None:
    """v = inertia v + c1 rand (pbest - x) + c2 rand (gbest - x), at most the unit's range; x += v."""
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
            v[unit, i] = min(max(speed, -limit), limit)
            x[unit, i] += v[unit, i]
    for i in range(x.shape[1]):
        swarm.pbest_cost[i] = min(swarm.pbest_cost[i], swarm.cost[i])


@kernel
def cheapest(cost: np.ndarray) -> int:
    leader = 0
    for i in range(cost.size):
        if cost[i] < cost[leader]:
            leader = i
    return leader


@kernel
def step(model: Model, settings: Settings, swarm: Swarm, key: np.uint64, t: int) -> None:
    """Steps 3 to 5 of iteration t, counted from 1: masses, forces, velocities and positions."""
    method, progress = settings.method, t / settings.iterations
    pair_key, move_key = random_word(key, STREAMS * t + PAIRS), random_word(key, STREAMS * t + MOVES)
    if method == PSO:
        move_pso(model, swarm, move_key, 0.9 - 0.5 * progress, settings.c1, settings.c2)
        return
    gravity = settings.g0 * decay(settings.alpha * progress)
    share, total = (1.0, 1.0) if method == GSA else (0.99, 5.0)
    weigh(swarm.cost, share, total, method == ORIGINAL, swarm.mass)
    if method == GSA:
        keep_heaviest(swarm.cost, int(1.5 + (swarm.cost.size - 1) * (1 - progress)), swarm.mass)
    if method == ORIGINAL:
        attract_by_sign(swarm.x, swarm.mass, pair_key, swarm.pair_words, swarm.pair_draws, swarm.field.pull)
    else:
        fill_random(pair_key, swarm.pair_words)
        attract(swarm.x, swarm.mass, swarm.pair_draws, cheapest(swarm.cost), swarm.field)
    if method == GSA:
        move_gsa(swarm, move_key, gravity)
    else:
        move(swarm, move_key, settings.c1 * gravity, settings.c2)


@kernel
def advance(model: Model, settings: Settings, swarm: Swarm, key: np.uint64, start: int, stop: int) -> None:
    """Fill history[start:stop]. Each entry costs one evaluation of every agent."""
    for t in range(start, stop):
        if t == 0:
            scatter(model, settings.method, random_word(key, MOVES), swarm.x, swarm.v)
        else:
            step(model, settings, swarm, key, t)
        repair(
            model, swarm.x, settings.repair, random_word(key, STREAMS * t + REPAIRS), swarm.gbest, swarm.work
        )
        total_costs(model, swarm.x, swarm.cost)
        leader = cheapest(swarm.cost)
        if t == 0 or swarm.cost[leader] < swarm.history[t - 1]:
            swarm.history[t] = swarm.cost[leader]
            for unit in range(swarm.gbest.size):
                swarm.gbest[unit] = swarm.x[unit, leader]
        else:
            swarm.history[t] = swarm.history[t - 1]
