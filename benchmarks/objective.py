"""A compiled objective for other libraries' optimisers, so that their time is their own and not Python's."""

import functools
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from eldlib import Case
from eldlib.case import contents
from eldlib.kernels.model import Model, incremental_loss, nearest_allowed, row_cost, shortfalls, total_costs
from eldlib.kernels.repair import LOSS, SHORT, SPARE, WORK_ROWS, confine, make_up, slack

UNBALANCED = 1e12  # $/h, added to the cost of a position that one pass does not balance


@numba.njit(inline="always")
def one_pass(model: Model, x: np.ndarray, i: int, short: float) -> float:
    """The simplest repair: units make up the shortfall in the case's order. Returns the penalty, if they cannot."""
    for unit in range(len(x)):
        short = make_up(model, x, unit, i, short)
        if abs(short) <= model.tolerance:
            return 0.0
    return UNBALANCED


class Objective:
    """The cost of one position, `single`, and of the rows of an array, `batch`. Both count their evaluations."""

    def __init__(self, case: Case) -> None:
        model, feasible, units = contents(case).model, contents(case).feasible, len(case.names)
        if len(model.curves) != units:
            raise ValueError("the benchmark's objective takes one fuel for each unit")

        # The case is compiled in as a constant, so that a call has next to nothing to unpack.
        @numba.njit(error_model="numpy")
        def single(evaluations: np.ndarray, position: np.ndarray) -> tuple[float]:
            evaluations[0] += 1
            x = np.empty((units, 1))
            short = model.demand + model.loss_b00
            for unit in range(units):
                x[unit, 0] = nearest_allowed(model, unit, position[unit])
                short -= x[unit, 0]
            for unit in range(len(model.loss_b)):
                short += (incremental_loss(model, x, unit, 0) + model.loss_b0[unit]) / 2 * x[unit, 0]
            cost = one_pass(model, x, 0, short)
            for unit in range(units):
                cost += row_cost(model.curves, unit, x[unit, 0])
            return (cost,)

        @numba.njit(error_model="numpy")
        def batch(evaluations: np.ndarray, our_repair: bool, positions: np.ndarray) -> np.ndarray:
            agents = len(positions)
            evaluations[0] += agents
            x, work = positions.T.copy(), np.empty((WORK_ROWS, agents))
            cost, penalty = np.empty(agents), np.zeros(agents)
            if our_repair:
                slack(model, x, np.uint64(evaluations[0]), feasible, work)
            else:
                confine(model, x)
                shortfalls(model, x, work[SHORT], work[LOSS], work[SPARE])
                for i in range(agents):
                    penalty[i] = one_pass(model, x, i, work[SHORT, i])
            total_costs(model, x, cost, work)
            for i in range(agents):
                cost[i] += penalty[i]
            return cost

        self.low, self.high = model.lower, model.upper
        self.evaluations = np.zeros(1, int)
        self.single: Callable[..., Any] = functools.partial(single, self.evaluations)
        self.batch: Callable[..., Any] = functools.partial(batch, self.evaluations, False)
        self.batch_with_our_repair: Callable[..., Any] = functools.partial(batch, self.evaluations, True)
