"""Differential evolution, DE/rand/1/bin (Storn and Price 1997).

    mutant = x_a + F (x_b - x_c),    for three other agents a, b and c
    trial  = the mutant's output with probability CR, and always for one unit; else the parent's

A trial replaces its parent if it is cheaper. A low CR suits a cost that is a sum over units.
"""

import numpy as np

from ..kernels.jit import inline, step_kernel
from ..kernels.model import Model
from ..kernels.portable import happens, pick, random_word, skip
from .swarm import Method, Swarm, Turn, keep_better

DEFAULTS = {"f": 0.5, "cr": 0.3}
MUTANTS = 0  # the row of `Swarm.notes` that holds the mutants' outputs of one unit


@step_kernel
def step(model: Model, swarm: Swarm, settings: np.ndarray, turn: Turn) -> None:
    f, cr = settings
    keep_better(swarm)
    trial, parent, mutants = swarm.x, swarm.kept, swarm.notes[MUTANTS]
    units, agents = trial.shape
    a, b, c = swarm.picks[0], swarm.picks[1], swarm.picks[2]
    for i in range(agents):
        a[i], b[i], c[i] = three_others(random_word(turn.pair_key, i), i, agents)
    for unit in range(units):
        for i in range(agents):  # mutation
            mutants[i] = mutant(parent, unit, a[i], b[i], c[i], f)
        key = skip(turn.move_key, unit)
        for i in range(agents):  # crossover; the stream has a draw for each unit of each agent
            new, own = mutants[i], parent[unit, i]
            trial[unit, i] = new if happens(key, cr) else own
            key = skip(key, units)
    for i in range(agents):
        always = pick(random_word(turn.pair_key, i), 3, units)
        trial[always, i] = mutant(parent, always, a[i], b[i], c[i], f)


@inline
def mutant(x: np.ndarray, unit: int, a: np.uint32, b: np.uint32, c: np.uint32, f: float) -> float:
    return x[unit, a] + f * (x[unit, b] - x[unit, c])


@inline
def three_others(key: np.uint64, i: int, agents: int) -> tuple[np.uint32, np.uint32, np.uint32]:
    """Each draw skips those already taken. With fewer than four agents, some must repeat."""
    a, b, c = pick(key, 0, agents - 1), pick(key, 1, agents - 2), pick(key, 2, agents - 3)
    b += b >= a
    c += c >= min(a, b)
    c += c >= max(a, b)
    count = np.uint32(agents)  # unsigned, so that no index is tested for being negative
    return np.uint32(i + 1 + a) % count, np.uint32(i + 1 + b) % count, np.uint32(i + 1 + c) % count


METHOD = Method(step, DEFAULTS, chances=("cr",), remembers=True)
