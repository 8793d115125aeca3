"""What bad input raises, and the check of a single number."""

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

FINITE = 1e300  # unlike `math.isfinite`, a comparison also copes with an integer too large for a float


class CaseError(ValueError):
    """Bad or infeasible input. The message names the place and the cause."""


class CaseWarning(UserWarning):
    """Input that was taken as written, but that looks like a known mistake."""


def suggest(word: object, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """' Did you mean ...?' for the nearest choice, or nothing."""
    near = difflib.get_close_matches(str(word).lower(), list(choices), n=1, cutoff=cutoff)
    return f" Did you mean {near[0]!r}?" if near else ""


def choice(name: str, value: Any, choices: Iterable[str]) -> str:
    """The argument `name`, which must be one of `choices`."""
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise CaseError(f"{name} must be one of {', '.join(choices)}, not {value!r}.{suggest(value, choices)}")
    return value


def real(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """The argument `name` as a float from `low` to `high`."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and -FINITE < value < FINITE):
        raise CaseError(f"{name} must be a finite number, not {value!r}")
    if not low <= float(value) <= high:
        span = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise CaseError(f"{name} must be {span}, not {value}")
    return float(value)


def whole(name: str, value: Any, low: int, high: int) -> int:
    """The argument `name` as an integer from `low` to `high`."""
    is_integer = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not (is_integer and low <= int(value) <= high):
        raise CaseError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}")
    return int(value)
