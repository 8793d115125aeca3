"""Tell from the digits of printed outputs how far each may have been rounded."""

from decimal import Decimal
from typing import Any

import numpy as np

from ..errors import whole

LEAST_DECIMALS = 2  # round figures are more often exact than rounded, and must not excuse half a megawatt


def digits(cell: Any) -> tuple[int, int]:
    """The powers of ten of a number's first and last digit, as it is written."""
    number = Decimal(cell.strip()) if isinstance(cell, str) else Decimal(str(cell)).normalize()
    return number.adjusted(), int(number.as_tuple().exponent)


def printed_decimals(cells: list[Any]) -> list[int]:
    """A column is printed to fixed decimals or to fixed significant digits, and may drop trailing zeros."""
    spans = [digits(cell) for cell in cells]
    most, significant = max(-last for _, last in spans), max(first - last + 1 for first, last in spans)
    return [max(min(most, significant - first - 1), LEAST_DECIMALS) for first, _ in spans]


def half_digit(decimals: int) -> float:
    return float(f"5e-{decimals + 1}")


def rounding(cells: list[Any], decimals: int | None) -> np.ndarray:
    """How far each output may be off, in MW."""
    places = printed_decimals(cells) if decimals is None else [whole("decimals", decimals, 0, 17)] * len(cells)
    return np.array([half_digit(count) for count in places]) + 1e-9
