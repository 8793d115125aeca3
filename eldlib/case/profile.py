"""A load profile: a demand for each period of one hour, and the periods' labels."""

import datetime
import itertools
import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..errors import CaseError
from ..files.table import NUMBER, Table

MAX_PERIODS = 100_000
HOUR = 3600  # seconds
CLOCK = re.compile(r"(\d{1,2}):(\d\d)")
DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
HEADERS = {"demand": "demand", "load": "demand", "period": "period", "hour": "period", "time": "period"}


class Profile(NamedTuple):
    periods: tuple[Any, ...]  # labels: all whole numbers, all dates with times, or all text
    demands: np.ndarray  # (periods,) in MW
    hours: float = 1.0  # the length of each period
    caveats: tuple[str, ...] = ()  # what the reader assumed or left out

    def columns(self) -> dict[str, list[Any]]:
        """As it is saved."""
        return {"period": [str(label) for label in self.periods], "demand": self.demands.tolist()}


def check_profile(data: Any) -> Profile:
    """From a sequence, a Series, a mapping from labels, or a table with the columns demand and period."""
    if isinstance(data, Profile):
        return data
    table = as_table(data)
    demands = table.numbers("demand")
    if not 1 <= len(demands) <= MAX_PERIODS:
        raise CaseError(f"{table.source}: needs from 1 to {MAX_PERIODS:,} periods, not {len(demands):,}")
    table.refuse(demands < 0, "demand", "a demand cannot be negative ({})", demands)
    if "period" not in table.columns:
        return Profile(tuple(range(1, len(demands) + 1)), demands)
    periods = read_labels(table)
    for index, (before, label) in enumerate(itertools.pairwise(periods), 1):
        if not an_hour_apart(before, label):
            raise table.error(
                index,
                "period",
                f"{label} is not one hour after {before}, and only periods of one hour are supported. "
                "Resample the demands to hours, or give them without labels if they are hourly",
            )
    return Profile(periods, demands)


def as_table(data: Any) -> Table:
    if isinstance(data, Table):
        return data
    if isinstance(data, str | os.PathLike):
        raise CaseError(f"demands must be numbers, not {str(data)!r}; a file goes to schedule, or in a case's folder")
    if hasattr(data, "columns") or (isinstance(data, Mapping) and any(map(np.ndim, data.values()))):
        return named_columns(data)
    if hasattr(data, "items"):
        return Table.of("demands", {"period": list(data.keys()), "demand": [value for _, value in data.items()]})
    if np.asarray(data, dtype=object).ndim != 1:
        raise CaseError("demands must be a flat sequence with a demand in MW for each hour, or a Series")
    return Table.of("demands", {"demand": list(data)})


def named_columns(data: Any) -> Table:
    """A DataFrame or a dict of columns. Without a column of periods, a DataFrame's index labels them."""
    given = Table.of("demands", dict(data.items()))
    table = Table(given.source, {}, given.rows)
    for header, cells in given.columns.items():
        name = "demand" if len(given.columns) == 1 else HEADERS.get(header.strip().lower())
        if name in table.columns:
            raise CaseError(f"demands: columns {table.headers[name]!r} and {header!r} both mean {name}")
        if name is not None:
            table.columns[name], table.headers[name] = cells, header
    if "period" not in table.columns and hasattr(data, "index"):
        table.columns["period"] = list(data.index)
    return table


def read_labels(table: Table) -> tuple[Any, ...]:
    """Labels go by their text, so that a file gives the same ones as the Series that it was saved from."""
    texts = table.names("period")
    if all(NUMBER.fullmatch(text) for text in texts):
        return tuple(int(text) if text.lstrip("-").isdigit() else float(text) for text in texts)
    cells = table.columns["period"]
    for index, text in enumerate(texts):
        if text == "NaT":
            raise table.error(index, "period", "is blank, but needs a label")
    if all(isinstance(cell, datetime.datetime) for cell in cells):
        return tuple(cells)  # with their time zone's name, which their text lacks
    try:
        return tuple(map(datetime.datetime.fromisoformat, texts))
    except ValueError:
        return tuple(texts)


def an_hour_apart(before: Any, after: Any) -> bool:
    """True also of labels that tell no time, such as "peak"."""
    if isinstance(before, datetime.datetime):
        # A spreadsheet keeps a time as a fraction of a day, which is off by microseconds.
        return abs(instant(after) - instant(before) - HOUR) < 1
    if not isinstance(before, str):
        return round(after - before, 9) in (1, -23)  # hours may count from the start again each day
    first, second = CLOCK.search(before), CLOCK.search(after)
    if first and second:
        minutes = 60 * (int(second[1]) - int(first[1])) + int(second[2]) - int(first[2])
        hours_on_the_dial = 12 if re.search(r"\d\s*[ap]\.?m\b", after.lower()) else 24
        return minutes % (60 * hours_on_the_dial) == 60
    return not (DATE.fullmatch(before) and DATE.fullmatch(after) and before != after)


def instant(time: datetime.datetime) -> float:
    """In seconds. A time without a zone is not read in the computer's own, whose clocks may change."""
    return (time if time.tzinfo else time.replace(tzinfo=datetime.UTC)).timestamp()
