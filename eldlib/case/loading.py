"""Make a case from a name or a path."""

from typing import Any

from .case import Case


def as_case(case: Any, for_schedule: bool = False, **options: Any) -> Case:
    """The case that an argument stands for: a `Case` itself, a bundled name, or a path.

    A schedule has demands of its own, so `for_schedule` neither needs nor checks the demand of one period.
    `options` are the keyword arguments of `load_case`.
    """
    if isinstance(case, Case):
        return case
    from ..files import load_case
    from ..files.undemanding import load_without_demand

    return load_without_demand(case, **options) if for_schedule else load_case(case, **options)
