"""Particle swarm optimisation (Kennedy and Eberhart 1995), with the falling inertia of Shi and Eberhart.

    v = w v + c1 rand (pbest - x) + c2 rand (gbest - x),    x = x + v

pbest is the agent's own best position. By default w falls from 0.9 to 0.4. A speed is at most the unit's range.
"""

import numpy as np

from ..kernels.jit import step_kernel
from ..kernels.model import Model
from ..kernels.portable import fill_random, random_word, skip, wide_rand
from .inertia import inertia_at
from .swarm import Method, Swarm, Turn, keep_better, settle

DEFAULTS: dict[str, float | str] = {"c1": 2.0, "c2": 2.0, "inertia": "falling"}


@step_kernel
def step(model: Model, swarm: Swarm, settings: np.ndarray, turn: Turn) -> None:
    c1, c2, inertia = settings
    least, spread = inertia_at(inertia, turn.progress)
    keep_better(swarm)
    x, v, pbest, draws = swarm.x, swarm.v, swarm.kept, swarm.move_draws
    unused = 0 if spread else len(swarm.move_words) // 3  # only a random inertia needs the first row of draws
    for unit in range(x.shape[0]):
        fill_random(skip(random_word(turn.move_key, unit), unused), swarm.move_words[unused:])
        gbest, limit = swarm.gbest[unit], model.upper[unit] - model.lower[unit]
        for i in range(x.shape[1]):
            w = least + spread * wide_rand(draws[0, i])
            own = c1 * wide_rand(draws[1, i]) * (pbest[unit, i] - x[unit, i])
            social = c2 * wide_rand(draws[2, i]) * (gbest - x[unit, i])
            speed = w * v[unit, i] + own + social
            v[unit, i] = settle(np.float32(min(max(speed, -limit), limit)))
            x[unit, i] += v[unit, i]


METHOD = Method(step, DEFAULTS, remembers=True)
