"""The Lagrangian relaxation of a case: prepare it for the dual bound, and take that bound on one box."""

import math
from typing import NamedTuple

import numpy as np

from ..case.arrays import balance, delivery, segments, stack, unit_curves
from ..kernels.model import CURVE_COLUMNS, HIGH, LOW, A, B, C, E, Model
from .dual import BELOW, Subproblem, best_price, blend, safe_side

# LAPACK's last bits depend on the CPU, so an eigenvalue is rounded down to a grid, which keeps the bound valid.
GRID_BITS = 30  # the grid is about a billionth of the largest eigenvalue
GRID_OFFSET = 0.37  # of a step. Any uneven number would do: it keeps round eigenvalues away from the grid's edges

COST_ROUNDING = 1e-12  # of the sum of all terms in a cost: some thousands of times the rounding of one operation


class Box(NamedTuple):
    """A range of outputs for each unit. Both ends are allowed outputs."""

    low: np.ndarray
    high: np.ndarray


class Bound(NamedTuple):
    """The bound on one box, and what keeps it below the true cost. Costs are in $/h."""

    value: float
    price: float
    rounding: float  # already taken off `value`
    point: np.ndarray  # where the loss was expanded
    dispatch: np.ndarray  # the relaxation's own, which may enter a zone or miss the true balance
    cost_errors: np.ndarray  # for each unit, its true cost there less what the relaxation charged
    loss_errors: np.ndarray  # for each unit, the worth of what the expansion of the loss left out there


def unit_pieces(model: Model, unit: int) -> list[list[float]]:
    """The unit's cost curves, cut to the outputs that it may take, in rising order."""
    pieces = []
    for low, high in segments(model, unit):
        for curve in unit_curves(model, unit).tolist():
            curve[LOW] = max(low, curve[LOW])
            curve[HIGH] = min(high, curve[HIGH])
            if curve[LOW] <= curve[HIGH]:
                pieces.append(curve)
    return pieces


def diagonal_below(matrix: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """The greatest multiple of `scale` that leaves matrix - diag(...) positive semidefinite."""
    eigenvalues = np.linalg.eigvalsh(matrix / np.sqrt(np.outer(scale, scale)))
    if not eigenvalues.any():
        return 0 * scale
    _, exponent = math.frexp((1 + GRID_OFFSET) * abs(eigenvalues).max())
    grid = math.ldexp(1.0, exponent - GRID_BITS)
    least = math.floor(eigenvalues[0] / grid - GRID_OFFSET) * grid
    return least * scale


def checked_bound(bound: float, cost: float, rounding: float) -> float:
    """A bound to report beside the cost of a feasible answer. If it lies above that cost, it is no bound."""
    if not bound <= cost + rounding:
        raise RuntimeError(
            f"internal error: the lower bound {bound!r} lies above the feasible cost {cost!r}, so nothing is proven. "
            "The fault is in eldlib, not in your input; please report it with your case"
        )
    return min(bound, cost)


class Relaxation:
    """What the bounds on all the boxes of one case share."""

    def __init__(self, model: Model) -> None:
        units = len(model.lower)
        self.model = model
        self.lossy = len(model.loss_b) > 0
        self.pieces_by_unit = [unit_pieces(model, unit) for unit in range(units)]
        self.pieces, self.piece_start = stack(self.pieces_by_unit, CURVE_COLUMNS)
        self.responses = np.zeros((3, 3, units))  # scratch space for dual.py
        self.loss_curvature = np.zeros((2, units))
        if self.lossy:
            below = diagonal_below(model.loss_b, np.ones(units))
            above = -diagonal_below(-model.loss_b, np.ones(units))
            self.loss_curvature = np.array([below, above])

    def cost_rounding(self) -> float:
        """More than rounding can ever move the cost of a dispatch, in $/h."""
        sizes = abs(self.pieces)
        p = np.maximum(sizes[:, LOW], sizes[:, HIGH])
        terms = sizes[:, A] * p * p + sizes[:, B] * p + sizes[:, C] + sizes[:, E]
        return COST_ROUNDING * float(terms.sum())

    def keep_convex(self, price: float) -> None:
        """If B is indefinite, share its negative curvature so that, at this price, no cost turns concave."""
        least_a = np.minimum.reduceat(self.pieces[:, A], self.piece_start[:-1])
        turns_concave = least_a + price * self.loss_curvature[BELOW] < 0
        if (least_a > 0).all() and turns_concave.any():
            shared = diagonal_below(self.model.loss_b, least_a)
            if (least_a + price * shared >= 0).all():
                self.loss_curvature[BELOW] = shared

    def bound(self, box: Box, point: np.ndarray, price: float, cutoff: float = math.inf) -> Bound:
        """The dual bound with the loss expanded about `point`. It is not refined once it reaches `cutoff`."""
        return self.solve(box, point, price, cutoff, self.loss_curvature)

    def descent_step(self, box: Box, point: np.ndarray, price: float) -> Bound:
        """With the loss erring the other way. That gives no bound, but a dispatch that improves on `point`."""
        return self.solve(box, point, price, math.inf, self.loss_curvature[::-1].copy())

    def solve(self, box: Box, point: np.ndarray, price: float, cutoff: float, curvature: np.ndarray) -> Bound:
        model = self.model
        _, residual = balance(model, point)
        gain = delivery(model, point)
        problem = Subproblem(self.pieces, self.piece_start, *box, point, gain, curvature, -residual, model.tolerance)
        value, price, rounding = best_price(problem, price, cutoff, self.responses)

        dispatch = point.copy()
        cost_errors, loss_errors = np.zeros((2, len(point)))
        if value < cutoff:
            blend(problem, price, self.responses, dispatch, cost_errors)
            if self.lossy:
                step = dispatch - point
                left_out = (model.loss_b * step).sum(axis=1) - curvature[safe_side(price)] * step
                loss_errors = price * step * left_out
        return Bound(value, price, rounding, point, dispatch, cost_errors, loss_errors)
