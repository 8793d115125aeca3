"""Cut a box in two, at the unit whose cost its bound understates most."""

import itertools

import numpy as np

from ..kernels.model import HIGH, LOW, C, Model
from .relaxation import Bound, Box, Relaxation

NARROWEST = 1e-11  # MW; a range this narrow holds only a few floats, and is not cut again
THINNEST = 1e-6  # of a range; a cut that takes off less would hardly change the bound


def split_box(relaxation: Relaxation, identical: list[list[int]], box: Box, bound: Bound) -> list[Box] | None:
    """The two halves, or None if no cut is left. `identical` is what `identical_units` gives."""
    width = box.high - box.low
    errors = np.maximum(bound.cost_errors, 0) + abs(bound.loss_errors)
    errors[width <= NARROWEST] = -1.0
    unit = int(errors.argmax())
    if not errors[unit] > bound.rounding / len(errors):  # no unit stands out from the rounding
        unit = int(width.argmax())
    if width[unit] <= NARROWEST:
        return None
    end_of_lower, start_of_upper = cut_for(relaxation, box, bound, unit)

    # Identical units can trade outputs, so only dispatches with them in rising order need be searched.
    earlier = [other for other in identical[unit] if other <= unit]
    later = [other for other in identical[unit] if other >= unit]
    capped, raised = box.high.copy(), box.low.copy()
    capped[earlier] = np.minimum(capped[earlier], end_of_lower)
    raised[later] = np.maximum(raised[later], start_of_upper)
    return [Box(box.low, capped), Box(raised, box.high)]


def cut_for(relaxation: Relaxation, box: Box, bound: Bound, unit: int) -> tuple[float, float]:
    """Where the unit's lower half ends and its upper half starts: as near as may be to its relaxed output."""
    low, high, cut = box.low[unit], box.high[unit], bound.dispatch[unit]
    pieces = [piece for piece in relaxation.pieces_by_unit[unit] if piece[HIGH] >= low and piece[LOW] <= high]
    if len(pieces) > 1:  # cut between two of them: at a zone, or at a change of fuel
        gaps = [(below[HIGH], above[LOW]) for below, above in itertools.pairwise(pieces)]
        return min(gaps, key=lambda gap: max(gap[0] - cut, cut - gap[1]))

    if bound.cost_errors[unit] < abs(bound.loss_errors[unit]):
        cut = (cut + bound.point[unit]) / 2  # the loss's error grows with the distance between these two
    if min(cut - low, high - cut) <= THINNEST * (high - low):
        cut = (low + high) / 2
    return cut, cut


def identical_units(relaxation: Relaxation) -> list[list[int]]:
    """For each unit, the units that differ from it only in a constant cost, itself included."""
    groups_by_cost: dict[bytes, list[list[int]]] = {}
    identical = []
    for unit, pieces in enumerate(relaxation.pieces_by_unit):
        shape = np.array(pieces)
        shape[:, C] -= shape[0, C]
        groups = groups_by_cost.setdefault(shape.tobytes(), [])
        for group in groups:
            if same_losses(relaxation.model, group[0], unit):
                break
        else:
            group = []
            groups.append(group)
        group.append(unit)
        identical.append(group)
    return identical


def same_losses(model: Model, one: int, other: int) -> bool:
    """Whether the loss stays the same when these two units trade outputs."""
    if not len(model.loss_b):
        return True
    swapped = model.loss_b[other].copy()
    swapped[[one, other]] = swapped[[other, one]]
    return model.loss_b0[one] == model.loss_b0[other] and np.array_equal(model.loss_b[one], swapped)
