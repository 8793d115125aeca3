"""Read a case from wherever a user keeps it. docs/formats.md describes each format.

Every format goes the same way: bytes (`text`), a grid of cells (`delimited`, `sheets`, `script`), the table in it
(`grid`), named columns (`naming`, `units`), and then the checks of `Case`.
"""

from .periods import is_schedule, read_demands, read_schedule

__all__ = ["is_schedule", "read_demands", "read_schedule"]


def __getattr__(name: str) -> object:
    if name not in ("load_case", "list_cases"):
        raise AttributeError(name)
    from .. import case

    return getattr(case, name)
