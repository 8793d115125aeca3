"""Masses and the pull between agents (equations 9, 10, 12, 13, 16 and 17).

The pull on agent i is sum_j w_ji (x_j - x_i), with w_ji = rand M_j / (|x_j - x_i| + eps). Both the
distances and that sum are matrix products, taken in float32 since every term has a random weight.
`tests/transcription.py` is the same thing in plain NumPy.
"""

import math
from typing import NamedTuple

import numpy as np

from .jit import inline, kernel
from .lanes import LANES, ROWS, add_product
from .portable import fill_random, rand, random_word

EPSILON = 2.0**-52
CLOSE = np.float32(2.0**-12)  # below this share of |z_i|^2 + |z_j|^2, float32 cannot tell a distance
BLOCK = 64  # units at a time, so that a large system stays in the cache


class Field(NamedTuple):
    """Working arrays in float32, padded with zeros to whole tiles."""

    z: np.ndarray  # (units, agents) positions, measured from the best agent's
    pull: np.ndarray  # (units, agents) the result: acceleration / G
    weight: np.ndarray  # (agents, agents) first z'z, then w
    square: np.ndarray  # (agents,) |z_i|^2
    total: np.ndarray  # (agents,) sum_j w_ji


def aligned_zeros(shape: tuple[int, ...], dtype: type) -> np.ndarray:
    """Zeros that start on a cache line; a vector load across two lines takes twice as long."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + size].view(dtype).reshape(shape)


def new_field(units: int, agents: int) -> Field:
    rows, lanes = units + -units % ROWS, agents + -agents % LANES
    shapes = (rows, lanes), (rows, lanes), (lanes, lanes), (lanes,), (lanes,)
    return Field(*(aligned_zeros(shape, np.float32) for shape in shapes))


@kernel
def weigh(cost: np.ndarray, share: float, total: float, in_place: bool, mass: np.ndarray) -> None:
    """m = (cost - share * worst) / (best - worst), scaled to sum to `total`.

    The masses are equal where the formula would divide by zero. With `in_place`, the sum takes in
    each scaled mass before the next is scaled, as in the original PSOGSA code.
    """
    best, worst = cost[0], cost[0]
    for i in range(cost.size):
        best, worst = min(best, cost[i]), max(worst, cost[i])
    mass_sum, size = 0.0, 0.0
    for i in range(cost.size):
        mass[i] = (cost[i] - share * worst) / (best - worst) if best < worst else 1.0
        mass_sum += mass[i]
        size += abs(mass[i])
    for i in range(cost.size):
        scaled = total * mass[i] / mass_sum if abs(mass_sum) > 1e-12 * size else total / cost.size
        if in_place:
            mass_sum += scaled - mass[i]
        mass[i] = scaled


@kernel
def keep_heaviest(cost: np.ndarray, count: int, mass: np.ndarray) -> None:
    """GSA's Kbest: only the `count` cheapest agents attract."""
    for i in range(cost.size):
        ahead = 0
        for j in range(cost.size):
            ahead += (cost[j] < cost[i]) | ((cost[j] == cost[i]) & (j < i))
        if ahead >= count:
            mass[i] = 0.0


@kernel
def inner_products(x: np.ndarray, centre: int, field: Field) -> None:
    """z = x - x[:, centre], and z'z. Centring keeps the digits that tell agents apart."""
    units, agents = x.shape
    z, gram = field.z, field.weight
    for j in range(agents + -agents % ROWS):
        for i in range(gram.shape[1]):
            gram[j, i] = 0
    for first in range(0, units, BLOCK):
        last = min(first + BLOCK, units)
        for unit in range(np.uint64(first), np.uint64(last)):
            origin = x[unit, centre]
            for i in range(agents):
                z[unit, i] = x[unit, i] - origin
        for j in range(0, agents, ROWS):
            for i in range(0, j + 1, LANES):
                add_product(z.T, z, gram, j, i, first, last)
    for j in range(agents):
        field.square[j] = gram[j, j]
        for i in range(j - j % LANES):  # the other half, by symmetry
            gram[i, j] = gram[j, i]


@inline
def pull_pair(x: np.ndarray, j: int, i: int, strength: float, pull: np.ndarray) -> None:
    """Add j's pull on i in float64, straight from the equation."""
    square = 0.0
    for unit in range(x.shape[0]):
        square += (x[unit, j] - x[unit, i]) * (x[unit, j] - x[unit, i])
    weight = strength / (math.sqrt(square) + EPSILON)
    for unit in range(x.shape[0]):
        pull[unit, i] += weight * (x[unit, j] - x[unit, i])


@kernel
def attract(x: np.ndarray, mass: np.ndarray, draws: np.ndarray, centre: int, field: Field) -> None:
    """Write every agent's acceleration / G to `field.pull`; draws[j, i] weights j's pull on i."""
    units, agents = x.shape
    z, pull, weight, square, total = field
    lanes, zero = total.size, np.float32(0)
    inner_products(x, centre, field)
    for unit in range(units):
        for i in range(lanes):
            pull[unit, i] = 0
    for i in range(lanes):
        total[i] = 0
    for j in range(agents):
        own, heavy, close = square[j], np.float32(mass[j]), np.int32(0)
        for i in range(lanes):
            distance2 = own + square[i] - np.float32(2) * weight[j, i]
            least = CLOSE * (own + square[i])
            w = rand(draws[j, i]) * heavy / (np.sqrt(distance2) + np.float32(EPSILON))
            w = w if distance2 > least else zero
            close = np.int32(close + (distance2 < least))
            weight[j, i] = w
            total[i] += w
        if close > 1 and heavy != 0:  # j is always close to itself
            for i in range(agents):
                if weight[j, i] == 0 and i != j:
                    pull_pair(x, j, i, rand(draws[j, i]) * mass[j], pull)
    for unit in range(0, units, ROWS):
        for i in range(0, lanes, LANES):
            add_product(z, weight, pull, unit, i, 0, agents)
        for row in range(np.uint64(unit), np.uint64(unit + ROWS)):
            for i in range(lanes):
                pull[row, i] -= total[i] * z[row, i]


@kernel
def attract_by_sign(
    x: np.ndarray, mass: np.ndarray, key: np.uint64, words: np.ndarray, draws: np.ndarray, pull: np.ndarray
) -> None:
    """The original code's pull: distance and `rand` are per coordinate, so only a sign is left.

    `draws` is `words` read 16 bits at a time.
    """
    units, agents = x.shape
    for unit in range(units):
        fill_random(random_word(key, unit), words)
        for i in range(agents):
            pull[unit, i] = 0
        for j in range(agents):
            other, heavy = x[unit, j], np.float32(mass[j])
            for i in range(agents):
                sign = np.float32(other > x[unit, i]) - np.float32(other < x[unit, i])
                pull[unit, i] += rand(draws[j, i]) * heavy * sign
