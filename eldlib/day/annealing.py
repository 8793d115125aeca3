"""Search for a cheap schedule: anneal several times, polish each result, and splice their best stretches."""

import math

import numpy as np

from ..case.arrays import costs, stack
from ..kernels.model import HIGH, LOW, ORIGIN, A, B, E, F
from ..kernels.portable import abs_sin
from ..progress import progress_bar
from .horizon import RAMP_TOLERANCE, Day, tighten_ranges
from .incumbent import Incumbent, feasible_near
from .pairs import UnitCosts, new_trellis, replan_pairs
from .program import Quadratic
from .relaxation import DayRelaxation

# A step re-plans one pair of units.
SEARCH_STEPS = 1_200_000  # in all for 24 periods, at an effort of 1
RUNS = 40  # at most, at an effort of 1
STEPS_PER_PAIR = 12  # in one run, for each pair and period
COOLING = [0.88**stage for stage in range(18)] + [0.0, 0.0]  # shares of the first temperature, down to a tenth
STEPS_AT_ONCE = 5_000  # steps between two looks at Ctrl-C
DESCENT_STEPS_PER_OUTPUT, MOST_DESCENT_STEPS = 50, 20_000

POLISH_ROUNDS = 10  # at most
LEAST_SAVING = 1e-9  # of the cost; a round of polishing that saves less has found only the solver's noise
AT_VALVE_POINT = 1e-8  # of an arch; an output this near to a valve point is at it
NO_RIPPLE = 1e-9  # an f so small that one arch covers any range


def anneal(
    day: Day, relaxation: DayRelaxation, best: Incumbent, start: np.ndarray, floor: float, seed: int, effort: float
) -> None:
    """Improve `best`. Every run begins at `start`, and is as hot as the best so far lies above `floor` in a period."""
    # A search amplifies a difference of one bit, so the solver's last digits are kept from it.
    rounded = feasible_near(day, start.round(2))
    if rounded is not None:
        start = rounded

    units, periods = day.low.shape
    run_length = min(STEPS_PER_PAIR * units**2 * periods, effort * SEARCH_STEPS * periods / 24)
    runs = max(round(effort * min(SEARCH_STEPS / run_length, RUNS)), 1)
    stage_length = math.ceil(run_length / len(COOLING))
    coolings = [[0.0]] + [COOLING] * runs  # a quick descent comes first, to measure the temperature by
    steps = stage_length * sum(map(len, coolings))

    unit_costs, trellis = unit_costs_of(relaxation), new_trellis()
    pool = [best.x]
    with progress_bar("searching", total=steps, unit=" steps", unit_scale=True) as bar:
        for run, cooling in enumerate(coolings):
            x = start.copy()
            stream = np.random.PCG64([seed, run])
            temperature = float(f"{(best.cost - floor) / periods:.2g}")
            for share in cooling:
                for done in range(0, stage_length, STEPS_AT_ONCE):
                    keys = stream.random_raw(min(STEPS_AT_ONCE, stage_length - done))
                    replan_pairs(day, unit_costs, x, trellis, keys, share * temperature)
                    bar.update(len(keys))
            pool.append(polish(day, relaxation, x))
            best.offer(pool[-1])
    best.offer(polish(day, relaxation, splice(day, np.array(pool))))


def descend_from(day: Day, relaxation: DayRelaxation, best: Incumbent, starts: list[np.ndarray], seed: int) -> None:
    """Descend from rough schedules. They reach what no pair can: a change of several units' pieces at once."""
    unit_costs, trellis = unit_costs_of(relaxation), new_trellis()
    steps = min(DESCENT_STEPS_PER_OUTPUT * day.low.size, MOST_DESCENT_STEPS)
    keys = np.random.PCG64(seed).random_raw(steps)
    pool = [best.x]
    for start in starts:
        x = feasible_near(day, start)
        if x is not None:
            replan_pairs(day, unit_costs, x, trellis, keys, 0.0)
            pool.append(polish(day, relaxation, x))
    best.offer(polish(day, relaxation, splice(day, np.array(pool))))


def unit_costs_of(relaxation: DayRelaxation) -> UnitCosts:
    breakpoints = []
    for pieces in relaxation.pieces_by_unit:
        points = set()
        for piece in pieces:
            points.update([piece[LOW], piece[HIGH]])
            if piece[E]:
                points.update(valve_points(piece))
        breakpoints.append(sorted(points))
    table, start = stack(breakpoints, 1)
    return UnitCosts(relaxation.pieces, relaxation.piece_start, table.ravel(), start)


def valve_points(piece: list[float]) -> list[float]:
    f, origin = piece[F], piece[ORIGIN]
    first = math.ceil((piece[LOW] - origin) * f / math.pi)
    arches = np.arange(first, (piece[HIGH] - origin) * f / math.pi)
    return (origin + arches * math.pi / f).tolist()


def splice(day: Day, pool: np.ndarray) -> np.ndarray:
    """The cheapest schedule that takes each period's dispatch from some schedule of the pool: a shortest path."""
    period_costs = np.array([costs(day.model, x) for x in pool])
    path_costs = period_costs[:, 0]  # of the cheapest path that ends in each schedule
    predecessors = []
    for t in range(1, len(day.demands)):
        steps = pool[:, None, :, t] - pool[None, :, :, t - 1]  # its axes: to which schedule, from which, and the unit
        within_ramps = (steps <= day.up + RAMP_TOLERANCE) & (-steps <= day.down + RAMP_TOLERANCE)
        options = np.where(within_ramps.all(axis=2), path_costs, math.inf)
        predecessors.append(options.argmin(axis=1))
        path_costs = options.min(axis=1) + period_costs[:, t]

    path = [path_costs.argmin()]
    for predecessor in reversed(predecessors):
        path.append(predecessor[path[-1]])
    path.reverse()
    return np.column_stack([pool[member, :, t] for t, member in enumerate(path)])


def polish(day: Day, relaxation: DayRelaxation, x: np.ndarray) -> np.ndarray:
    """Move all units at once, each on its own piece and arch. An arch lies below its tangent, so this descends."""
    for _ in range(POLISH_ROUNDS):
        box, tangent = local_model(day, pieces_in_use(relaxation, x), x)
        if not tighten_ranges(box):
            break
        better = feasible_near(box, relaxation.solve_day(box, cost=tangent).x)
        cost = day.cost(x)
        if better is None or day.cost(better) >= cost - LEAST_SAVING * abs(cost):
            break
        x = better
    return x


def pieces_in_use(relaxation: DayRelaxation, x: np.ndarray) -> np.ndarray:
    """The piece on which each output lies, shape (a piece's columns, units, periods)."""
    rows = []
    for unit, outputs in enumerate(x):
        first, last = relaxation.piece_start[unit], relaxation.piece_start[unit + 1] - 1
        rows.append(first + np.searchsorted(relaxation.pieces[first:last, HIGH], outputs))
    return np.moveaxis(relaxation.pieces[np.array(rows)], 2, 0)


def local_model(day: Day, piece: np.ndarray, x: np.ndarray) -> tuple[Day, Quadratic]:
    """The ranges that keep each output on its piece and arch, and its cost with the concave parts made tangents."""
    has_ripple = piece[E] > 0
    arch_width = math.pi / np.where(has_ripple, piece[F], NO_RIPPLE)
    arches = np.where(has_ripple, (x - piece[ORIGIN]) / arch_width, 0.5)
    along = arches - np.floor(arches)  # how far along its arch each output is, from 0 to 1
    may_move = abs(arches - np.round(arches)) > AT_VALVE_POINT  # a unit at a valve point stays there
    low = np.maximum.reduce([day.low, piece[LOW], x - may_move * along * arch_width])
    high = np.minimum.reduce([day.high, piece[HIGH], x + may_move * (1 - along) * arch_width])

    ripple_slope = piece[E] * piece[F] * np.sign(0.5 - along) * abs_sin(math.pi * (0.5 - along))
    concave_slope = 2 * np.minimum(piece[A], 0) * x
    tangent = Quadratic(np.maximum(piece[A], 0), piece[B] + concave_slope + ripple_slope)
    return day._replace(low=low, high=high), tangent
