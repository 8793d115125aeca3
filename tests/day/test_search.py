"""Days that are not convex: the schedule against independent answers, and the bound below them."""

import numpy as np
import pytest

from eldlib import load_case, schedule
from eldlib.case import profile_for
from eldlib.day.decomposition import bound_by_decomposition, least_sums, least_within
from eldlib.day.horizon import make_day
from eldlib.day.incumbent import Incumbent
from eldlib.day.relaxation import DayRelaxation

from .days import brute_force, check, mixed_day, scip_day, zoned_day


def cell_bound(case, seed):
    """Alone, and about a random point at random prices: `schedule` skips it for a day that is proven sooner."""
    day, rng = make_day(case, profile_for(case)), np.random.default_rng(seed)
    best = Incumbent(day)
    best.x = rng.uniform(day.low, np.maximum(day.low, day.high))
    bound_by_decomposition(day, DayRelaxation(day.model), best, rng.uniform(-5, 15, len(day.demands)), 0.3)
    return best.bound


@pytest.mark.parametrize("seed", range(30))
def test_two_units_against_brute_force(seed):
    case = mixed_day(seed, 2, 4)
    day, least = schedule(case, effort=0.2), brute_force(case)
    check(case, day)
    assert day.cost <= least + 1e-7 * abs(least)
    assert -np.inf < cell_bound(case, seed) <= min(least, day.cost) + 1e-6


@pytest.mark.parametrize("seed", range(30, 40))
def test_three_units_against_scip(seed):
    case = mixed_day(seed, 3, 3)
    day, (lower, upper) = schedule(case, effort=0.2), scip_day(case)
    check(case, day)
    assert lower - 1e-3 <= day.cost <= upper + 1e-4 * abs(upper)
    assert max(day.lower_bound, cell_bound(case, seed)) <= upper + 1e-3


@pytest.mark.parametrize("seed, periods, losses", [(0, 8, False), (1, 8, False), (2, 3, True)])
def test_zones_and_tight_ramps_are_proven_as_scip_finds(seed, periods, losses):
    case = zoned_day(seed, periods, losses)
    day, (lower, upper) = schedule(case), scip_day(case)
    check(case, day)
    assert day.proven and lower - 1e-2 <= day.cost <= upper + 2e-2


@pytest.mark.parametrize(
    "name, published, within, gap", [("day_5", 43_084, 1e-3, 0.01), ("day_10", 1_016_276, 5e-4, 0.0025)]
)
def test_the_benchmark_days_at_a_tenth_of_the_effort(name, published, within, gap):
    case = load_case(name)
    day = schedule(case, effort=0.1)
    check(case, day)
    assert day.cost <= published * (1 + within)
    assert day.cost * (1 - gap) <= day.lower_bound <= published and not day.proven


def test_a_day_on_which_pairs_alone_get_stuck_against_scip():
    case = mixed_day(6030, 4, 3)
    assert schedule(case, effort=0.3).cost <= scip_day(case, seconds=5)[1] * (1 + 1e-4)


def test_another_seed_gives_another_schedule():
    """That the same seed gives the same one is held by the digests."""
    morning = load_case("day_5").demands[:8]
    one, other = (schedule("day_5", morning, seed, effort=0.002) for seed in (3, 4))
    assert not np.array_equal(one.dispatch, other.dispatch)


def test_the_sliding_minima_against_plain_loops():
    rng = np.random.default_rng(0)
    a, b = (np.where(rng.random(size) < 0.2, np.inf, rng.normal(size=size)) for size in (7, 40))
    for back, on in [(0, 0), (0, 3), (4, 0), (2, 5), (45, 1)]:
        assert least_within(b, back, on).tolist() == [b[max(k - back, 0) : k + on + 1].min() for k in range(40)]
    for shift in (-50, -9, 0, 12):
        terms = [[a[i] + b[i + j + shift] for i in range(7) if 0 <= i + j + shift < 40] for j in range(35)]
        assert least_sums(a, b, shift, 35).tolist() == [min(row, default=np.inf) for row in terms]
