"""Prove the optimum by Lagrangian branch and bound. docs/proof.md has the argument."""

import heapq
import itertools
import math
import time
from typing import Any

import numpy as np

from ..case import as_case, contents, left_out
from ..case.arrays import as_columns, balance, costs, curve_at, delivery
from ..errors import real
from ..kernels.model import HIGH, LOW, E, Model
from ..kernels.repair import slack
from ..progress import progress_bar
from ..results import Optimum
from .relaxation import Bound, Box, Relaxer

MAX_STORED = 30_000_000  # numbers in the queue of boxes; past it the search goes depth first

Node = tuple[float, int, Box, np.ndarray, float]  # the parent's bound, a tie-breaker, the box, a point, a price


def certify(case: Any, tolerance: float = 1e-4, time_limit: float = 60) -> Optimum:
    """Find the cheapest dispatch, with a lower bound that proves it. The proof is in floating point.

    Parameters
    ----------
    case : Case, or its name or path
    tolerance : float
        How far, in $/h, the cost may lie above the bound.
    time_limit : float
        In seconds. At the limit the best dispatch and bound so far are returned, with ``proven`` false.

    Examples
    --------
    >>> from eldlib import load_case
    >>> optimum = certify(load_case("saadat_3"))
    >>> optimum.proven, round(optimum.cost, 2), round(optimum.marginal_cost, 2)
    (True, 6682.5, 8.5)
    """
    case = as_case(case)
    tolerance = real("tolerance", tolerance, 0)
    search = Search(
        contents(case).model,
        contents(case).feasible,
        tolerance,
        time_limit if time_limit == math.inf else real("time_limit", time_limit, 0),
    )
    lower_bound = min(search.run(), search.cost)
    loss, residual = balance(contents(case).model, search.best)
    proven = search.cost - lower_bound <= tolerance
    price = search.marginal_cost() if proven else None
    return Optimum(search.best, search.cost, loss, residual, case.names, lower_bound, proven, price, left_out(case))


class Search:
    """The best dispatch so far, and the work of showing that no box holds a better one."""

    def __init__(self, model: Model, feasible: np.ndarray, tolerance: float, time_limit: float) -> None:
        self.model, self.tolerance = model, tolerance
        self.lossy = len(self.model.loss_b) > 0
        self.relaxer = Relaxer(self.model)
        self.twins = self.relaxer.twins()
        self.root = Box(self.model.lower, self.model.upper)
        self.best = feasible.copy()
        self.cost = float(costs(self.model, self.best)[0])
        self.first = self.relaxer.bound(self.root, self.best, 1.0, math.inf)
        self.offer(self.root, self.first.mix)
        self.deadline = time.monotonic() + time_limit  # set last, so that compiling does not count

    def run(self) -> float:
        """Search the box with the lowest bound first. Returns a bound on all of them."""
        price = self.polish(self.first.price)
        self.relaxer.keep_convex(price)
        order, closed = itertools.count(), math.inf
        queue: list[Node] = [(self.first.value, next(order), self.root, self.best, price)]
        stack: list[Node] = []
        with progress_bar("proving", unit=" boxes") as bar:
            while (queue or stack) and time.monotonic() < self.deadline:
                value, _, box, point, price = stack.pop() if stack else heapq.heappop(queue)
                if value >= self.enough():
                    closed = min(closed, value)
                    continue
                before = self.cost
                bound = self.tighten(box, point, price)
                value = max(value, bound.value)
                if self.cost < before - self.tolerance:
                    self.polish(bound.price)
                halves = None if self.settled(bound) else self.split(box, bound)
                if halves is None:
                    closed = min(closed, value)
                for half in filter(self.can_serve, halves or []):
                    node = (value, -next(order), half, bound.point, bound.price)
                    if len(queue) * (3 * len(point) + 80) < MAX_STORED:
                        heapq.heappush(queue, node)
                    else:
                        stack.append(node)
                bar.set_postfix_str(f"gap {self.cost - min(value, queue[0][0] if queue else value):.4g} $/h", False)
                bar.update()
        return min([closed, *(node[0] for node in queue + stack)])

    def enough(self) -> float:
        """A box with this bound cannot hold a dispatch that is better by the tolerance."""
        return self.cost - 0.9 * self.tolerance

    def settled(self, bound: Bound) -> bool:
        """True also when only rounding stands between the bound and the best cost."""
        return bound.value >= min(self.enough(), self.cost - 2 * bound.rounding)

    def can_serve(self, box: Box) -> bool:
        if (box.low > box.high).any():
            return False
        if not self.lossy:
            return True  # if it cannot, its bound rises without limit, which is the cheaper test
        return max(balance(self.model, box.low)[1], -balance(self.model, box.high)[1]) <= self.model.tolerance

    def offer(self, box: Box, dispatch: np.ndarray, leeway: float = 0.0) -> bool:
        """Repair a dispatch within its box, and keep it if it costs less than the best plus `leeway`."""
        x, boxed = as_columns(dispatch), self.model._replace(lower=box.low, upper=box.high)
        slack(boxed, x, np.uint64(0), self.best, np.empty((3, 1)))
        cost = float(costs(self.model, x)[0])
        if better := cost < self.cost + leeway:
            self.best, self.cost = x[:, 0], cost
        return better

    def tighten(self, box: Box, point: np.ndarray, price: float) -> Bound:
        """The best bound on a box. With losses, move the point of expansion towards the relaxed dispatch."""
        inside = self.lossy and ((box.low <= self.best) & (self.best <= box.high)).all()
        point, stride = self.best if inside else np.clip(point, *box), 1.0
        best = None
        for _ in range(100):
            bound = self.relaxer.bound(box, point, price, self.enough())
            if bound.value < self.enough():
                self.offer(box, bound.mix)
            if best is None or bound.value > best.value:
                best, stride = bound, min(1.5 * stride, 1.0)
            else:
                stride /= 4
            missing = best.coupling.sum()  # no other point can raise the bound by more
            futile = best.value + missing < self.enough() and missing <= best.gap.max()
            if not self.lossy or futile or stride < 0.004 or self.settled(best) or time.monotonic() > self.deadline:
                break
            point, price = best.point + stride * (best.mix - best.point), best.price
        assert best is not None
        return best

    def polish(self, price: float) -> float:
        """With losses, descend from the best dispatch, each unit staying on its piece. Returns the price."""
        if not self.lossy:
            return price
        pieces = self.relaxer.pieces
        outputs = np.repeat(self.best, np.diff(self.relaxer.start))
        held = pieces[(pieces[:, LOW] <= outputs) & (outputs <= pieces[:, HIGH])]
        box = Box(held[:, LOW].copy(), held[:, HIGH].copy())
        for _ in range(2000):
            step = self.relaxer.bound(box, self.best, price, math.inf, safe=True)
            if time.monotonic() > self.deadline or not self.offer(box, step.mix, leeway=step.rounding / 64):
                break
            price = step.price
            if abs(step.mix - step.point).max() < 1e-8:
                break
        return price

    def split(self, box: Box, bound: Bound) -> list[Box] | None:
        """Cut the range of the unit that the bound flatters most. None if no cut is left."""
        width = box.high - box.low
        blame = np.where(width > 1e-11, np.maximum(bound.gap, 0) + abs(bound.coupling), -1.0)
        unit = int(blame.argmax() if blame.max() > bound.rounding / len(blame) else width.argmax())
        low, high, cut = box.low[unit], box.high[unit], bound.mix[unit]
        if width[unit] <= 1e-11:
            return None
        pieces = [piece for piece in self.relaxer.by_unit[unit] if piece[HIGH] >= low and piece[LOW] <= high]
        if len(pieces) > 1:  # between two pieces: at a zone, or a change of fuel
            edges = [(below[HIGH], above[LOW]) for below, above in itertools.pairwise(pieces)]
            top, foot = min(edges, key=lambda edge: max(edge[0] - cut, cut - edge[1]))
        else:
            if bound.gap[unit] < abs(bound.coupling[unit]):
                cut = (cut + bound.point[unit]) / 2
            top = foot = cut if min(cut - low, high - cut) > 1e-6 * width[unit] else (low + high) / 2

        # Twins can trade outputs, so only dispatches with the twins in rising order need be searched.
        earlier = [twin for twin in self.twins[unit] if twin <= unit]
        later = [twin for twin in self.twins[unit] if twin >= unit]
        capped, raised = box.high.copy(), box.low.copy()
        capped[earlier], raised[later] = np.minimum(capped[earlier], top), np.maximum(raised[later], foot)
        return [Box(box.low, capped), Box(raised, box.high)]

    def marginal_cost(self) -> float | None:
        """Lambda, if one price supports the optimum: the cheapest next MW, or else the dearest last one."""
        root = self.relaxer.bound(self.root, self.best, self.first.price, math.inf)
        if self.relaxer.pieces[:, E].any() or root.value < self.cost - max(self.tolerance, 1e-4):
            return None
        gains = delivery(self.model, self.best)
        for step, pick in ((1e-6, min), (-1e-6, max)):
            prices = []
            for unit, p in enumerate(self.best.tolist()):
                if any(piece[LOW] <= p + step <= piece[HIGH] for piece in self.relaxer.by_unit[unit]):
                    a, b = curve_at(self.model, unit, p + step)[:2]
                    prices.append(float((2 * a * p + b) / gains[unit]))
            if prices:
                return pick(prices)
        return None
