"""Tell a + bP + cP^2 from aP^2 + bP + c by the sizes of the numbers, in a file that does not state its order."""

import re

import numpy as np

from ..errors import CaseError
from .headers import swap_costs
from .measures import SCALE, plain
from .notes import note
from .spellings import IN_A_SET, bare
from .table import Table

CONSTANT_FIRST = re.compile(r"(?<![a-z])a_?i? ?\+ ?b_?i? ?[*·]? ?p")


def evidence(first: np.ndarray, b: np.ndarray, last: np.ndarray, top: np.ndarray) -> tuple[bool, bool]:
    """Whether `first` is surely the constant, and whether it may be.

    At full output, real quadratic terms cost less than a few times the linear one; and no real constant is a few
    cents an hour. A unit with `last` = 0 tells little: a = 1, b = 0.1, c = 0 is a fair exercise.
    """
    absurd, fair = first * top > 20 * b, (last > 0) & (last * top < 20 * b)
    sure = fair & ((absurd & (first > 100 * last)) | ((first == 0) & (last < 0.1)))
    maybe = sure | (fair & absurd & (first > last)) | (fair & (first == 0) & (last < 1))
    maybe |= (first > 10 * last) & (first * top > 2 * b) & ((last > 0) | (absurd & (first >= 20)))
    against = (first > 0) & (last > first)
    return 2 * sure.sum() > maybe.sum() and not against.any(), maybe.any() and maybe.sum() >= against.sum()


def settle_order(table: Table, limit: str, names: str) -> None:
    """Swap a and c if need be.

    Their `names` are "letters", "powers" such as c2, "unordered" such as alpha, or "given" by the user.
    """
    a, b, c, top = (abs(table.numbers(name, blank=0)) for name in ("a", "b", "c", limit))
    first, last = table.header("a"), table.header("c")
    sure, maybe = evidence(a, b, c, top)
    if names == "powers":
        blocks = bare(first) in IN_A_SET and (a >= b).all() and (a >= 1).all()  # c1 and c2 may price two blocks
        if blocks or (sure and {"a", "c"} <= set(table.columns)):
            raise CaseError(f"{table.source}: {first} is too large for a quadratic term; name the columns a, b and c")
        return
    if names == "unordered":
        maybe = maybe or not evidence(c, b, a, top)[0]
    elif "c" not in table.columns:  # a + bP, aP + b and aP^2 + bP are all in use
        maybe = maybe or bool(((a * top > 20 * b) | (a >= 1)).any())
    maybe = maybe or any(CONSTANT_FIRST.search(plain(remark)) for remark in table.remarks)

    scaled_up = sure and SCALE.search(plain(first))  # a scale is seldom put on a constant
    if sure and not scaled_up and names != "given":
        swap_costs(table)
        note(f"{table.source}: by their sizes, read {first} as the constant term and {last} as the quadratic one")
    elif ((b > 0) & (b < 0.5) & (a > 100 * b) & (a >= 1)).all():
        raise CaseError(
            f"{table.source}: {table.header('b')} is small enough to be the quadratic term. For a P^2 + b P + c, say "
            'which is which with `columns`; cost_order="quadratic_first" confirms that it is the linear one'
        )
    elif maybe:
        raise CaseError(
            f"{table.source}: cannot tell whether {first} is the quadratic term or the constant. Add cost_order="
            '"quadratic_first" or "constant_first" (on the command line, --cost-order constant_first)'
        )
    elif names == "unordered":
        note(f"{table.source}: by their sizes, read {first} as the quadratic term and {last} as the constant")
    else:
        steep = (a > c) & (a * top > 20 * b) & (b > 0)
        either = (c * top < 20 * b) & (a != c) & ((c > 0) | (a >= 1))  # as in units of a few MW, or in per unit
        if steep.any() or 2 * either.sum() > len(either):
            note(
                f"{table.source}: {first} was read as the quadratic term, but by its size may be the constant. If a "
                "and c are swapped, set cost_order to 'constant_first'; 'quadratic_first' confirms this reading",
                warn=bool(steep.any() or a.max() >= 0.1),
            )
