"""Place each row of a table in time, from its time columns."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..errors import CaseError
from .notes import note
from .numerals import read_numerals
from .table import Table, is_blank
from .time_columns import NUMBERED_LABEL, TimeColumns, mostly, number_in
from .times import HOURS_IN_A_DAY, date_readings, days_in, times_in

PERIODS_IN_A_DAY = (24, 48, 96, 144, 288)  # hours, and periods of 30, 15, 10 and 5 minutes
PARTS_OF_AN_HOUR = (2, 4, 6, 12)
STEP_TOLERANCE = 0.02  # of a step; a spreadsheet's serial times are often saved with four decimals
ASK_FOR_HOURS = "Pass the length of a period in hours, as hours= (on the command line, --hours)"


class Timeline(NamedTuple):
    keys: list[str]  # the columns that it was read from, the finest last
    positions: np.ndarray  # of each row, in hours
    length: float | None = None  # of a period, in hours, where something other than the spacing tells it
    is_dated: bool = False  # its positions count from the first day of the calendar
    is_assumed: bool = False  # nothing told the length, so it is the default


def usual_step(positions: np.ndarray, decimals: int = 6) -> float | None:
    """The most common rise from one row to the next. Of two as common, the smaller."""
    steps = np.diff(positions)
    counts = Counter(np.round(steps[steps > 0], decimals).tolist())
    return min(counts, key=lambda step: (-counts[step], step), default=None)


def timelines(table: Table, found: TimeColumns, hours: float | None, default: float) -> list[Timeline]:
    """Every way to read the time columns. There are several where a file has two clocks, or dates like 03/04/2031."""
    date_keys, readings = read_days(table, found)
    if found.clocks:
        lines = [line for key in found.clocks for line in by_clock(table, key, date_keys, readings)]
        return [line for line in lines if line.is_dated] or lines
    if found.number or {"hour", "minute", "second"} & set(found.calendar):
        return [by_numbers(table, found, date_keys, days, hours, default) for days in readings or [None]]
    if readings:
        if len(readings) > 1 and len(table.rows) > 1 and hours is None:
            raise CaseError(f"{table.place(date_keys[-1])}: its dates may be days or months apart. {ASK_FOR_HOURS}")
        return [Timeline(date_keys, HOURS_IN_A_DAY * days, is_dated=True) for days in readings]
    for key in found.calendar.values():  # weeks, months or years
        if hours is None and len(set(table.columns[key])) > 1:
            raise CaseError(f"{table.place(key)}: tells no hour or day. {ASK_FOR_HOURS}")
    return []


def numbers_of(table: Table, key: str) -> np.ndarray:
    cells = table.columns[key]
    if mostly(lambda cell: NUMBERED_LABEL.fullmatch(str(cell)), cells):
        cells = [number_in(cell) for cell in cells]
    column = Table(table.source, {key: list(cells)}, table.rows, table.headers, across=table.across)
    read_numerals(column, [key])
    values = []
    for index, cell in enumerate(column.columns[key]):
        try:
            values.append(float(cell))  # not `Table.numbers`, since a count of milliseconds is past its limit
        except (TypeError, ValueError):
            raise no_time(table, index, key) from None
    return np.array(values)


def no_time(table: Table, index: int, key: str) -> CaseError:
    cell = table.columns[key][index]
    if is_blank(cell):
        return table.error(index, key, "is blank, but needs a time")
    return table.error(index, key, f"{str(cell)[:40]!r} is not a time like those of the other rows")


def dates_in(table: Table, key: str, dates: list[str]) -> list[np.ndarray]:
    readings = date_readings(dates)
    if not readings:
        formats = set(days_in(dates[0]))
        for index, date in enumerate(dates):
            formats &= set(days_in(date))
            if not formats:
                raise no_time(table, index, key)
    return [np.array(days) for days in readings]


def read_days(table: Table, found: TimeColumns) -> tuple[list[str], list[np.ndarray]]:
    """The columns that give the date, and each reading of them as a count of days."""
    if found.date:
        dates = [time.date for time in times_in(table.columns[found.date])]
        return [found.date], dates_in(table, found.date, dates)
    if "day" not in found.calendar:
        return [], []
    keys = [found.calendar[part] for part in ("year", "month", "day") if part in found.calendar]
    days = numbers_of(table, keys[-1])
    if "month" not in found.calendar or days.max() > 31:
        return (keys[-1:], [days]) if (np.diff(days) >= 0).all() else ([], [])  # days of the week start again
    months = numbers_of(table, found.calendar["month"])
    if "year" in found.calendar:
        years = numbers_of(table, found.calendar["year"])
    else:
        is_leap = ((months == 2) & (days == 29)).any()
        years = np.full(len(days), 2000 if is_leap else 2001)
        years[1:] += np.cumsum(np.diff(months) == -11)  # from December to January
    dates = [f"{year:g} {month:g} {day:g}" for year, month, day in zip(years, months, days, strict=True)]
    return keys, dates_in(table, keys[-1], dates)[:1]


def past_midnight(clock: np.ndarray) -> np.ndarray:
    """Without dates, a clock that falls back by half a day or more has passed midnight."""
    midnights = np.cumsum(np.diff(clock, prepend=clock[0]) <= -HOURS_IN_A_DAY / 2)
    return clock + HOURS_IN_A_DAY * midnights


def by_clock(table: Table, key: str, date_keys: list[str], readings: list[np.ndarray]) -> list[Timeline]:
    times = times_in(table.columns[key])
    if mostly(days_in, [time.date for time in times]):
        date_keys, readings = [], dates_in(table, key, [time.date for time in times])
    for index, time in enumerate(times):
        if time.clock is None and not days_in(time.date):
            raise no_time(table, index, key)
    clock = np.array([(time.clock or 0.0) - time.offset for time in times])

    length = None
    first = times[0]
    if first.clock is not None and first.end is not None:
        minutes = round(60 * (first.end - first.clock)) % (60 * HOURS_IN_A_DAY)
        minutes += minutes % 5 == 4  # 08:00-08:59 is an hour
        length = minutes / 60 or None
    if not readings:
        return [Timeline([key], past_midnight(clock), length)]
    return [Timeline([*date_keys, key], HOURS_IN_A_DAY * days + clock, length, is_dated=True) for days in readings]


def by_numbers(
    table: Table, found: TimeColumns, date_keys: list[str], days: np.ndarray | None, hours: float | None, default: float
) -> Timeline:
    """From an hour, a minute or a period's number, with or without a date."""
    parts = {"hour": 1, "minute": 60, "second": 3600}
    keys = [found.calendar[part] for part in parts if part in found.calendar]
    clock = np.zeros(len(table.rows))
    for part, in_an_hour in parts.items():
        if part in found.calendar:
            clock += numbers_of(table, found.calendar[part]) / in_an_hour
    is_only_hours = keys == [found.calendar.get("hour")]

    if found.number and is_only_hours and (np.diff(clock) == 0).any():  # each hour has several numbered periods
        numbers = numbers_of(table, found.number)
        count = numbers.max() - numbers.min() + 1
        if count not in PARTS_OF_AN_HOUR:
            return by_count(table, [*date_keys, found.number], days, hours, default, are_hours=False)
        keys.append(found.number)
        clock += (numbers - numbers.min()) / count
    elif is_only_hours and not (clock % 1).any():
        return by_count(table, [*date_keys, *keys], days, hours, default, are_hours=True)
    elif found.number and not keys:
        return by_count(table, [*date_keys, found.number], days, hours, default, are_hours=False)

    if is_only_hours and len(keys) == 1 and hours is None and not is_round_length(usual_step(clock) or 1):
        raise CaseError(f"{table.place(keys[0])}: may hold hours or clock times such as 8.15. {ASK_FOR_HOURS}")
    positions = past_midnight(clock) if days is None else HOURS_IN_A_DAY * days + clock
    return Timeline([*date_keys, *keys], positions, is_dated=days is not None)


def is_round_length(hours: float) -> bool:
    """Whether so many hours divide an hour, or a day."""
    count = 1 / hours if hours < 1 else HOURS_IN_A_DAY / hours
    return abs(count - round(count)) < STEP_TOLERANCE and count > 0.5


def by_count(
    table: Table, keys: list[str], days: np.ndarray | None, hours: float | None, default: float, are_hours: bool
) -> Timeline:
    """Numbers that count the periods tell their length only by their header, or by how many fill a day."""
    place = table.place(keys[-1])
    numbers = numbers_of(table, keys[-1])
    step = usual_step(numbers, decimals=10) or 1.0
    counts = (numbers - (0 if step == 1 else numbers.min())) / step
    counts = counts[0] + np.cumsum(snapped(np.diff(counts, prepend=counts[0])))
    starts_again = bool((np.diff(counts) < 0).any())
    has_several_days = days is not None and len(set(days)) > 1

    in_a_day = None  # how many periods a day has, where the table shows it
    if has_several_days and not starts_again:  # the count runs on through the days
        in_a_day = most_common(list(Counter(days.tolist()).values()))  # type: ignore[union-attr]
        days = None
    elif days is not None or starts_again:
        last_of_each_day = [*counts[:-1][np.diff(counts) < 0], counts[-1]]
        in_a_day = round(most_common(last_of_each_day)) + (counts.min() == 0)

    is_assumed = False
    if hours is not None:
        length = hours
        if are_hours and hours != step:
            note(f"{place}: taken to count periods of {hours:g} h, as asked", warn=False)
    elif step != 1:
        if not (are_hours and is_round_length(step)):
            raise CaseError(
                f"{place}: rises by {step:.6g}, in a measure of time that it does not give. {ASK_FOR_HOURS}"
            )
        length = step
    elif in_a_day in PERIODS_IN_A_DAY and not (are_hours and in_a_day != HOURS_IN_A_DAY):
        length = HOURS_IN_A_DAY / in_a_day
        if length != 1:
            note(f"{place}: a day has {in_a_day} periods, so each was taken as {length:.4g} h", warn=False)
    elif in_a_day and in_a_day > HOURS_IN_A_DAY + 1 or (has_several_days and not are_hours and days is None):
        raise CaseError(f"{place}: counts {in_a_day} periods in a day. {ASK_FOR_HOURS}")
    else:
        length = 1.0 if are_hours else default
        is_assumed = not are_hours
        may_be_shorter = days is not None or len(counts) in PERIODS_IN_A_DAY[1:]
        if is_assumed and may_be_shorter and table.headers[keys[-1]]:
            note(f"{place}: tells no length of period, so {length:g} h was taken. If not, pass hours=", warn=False)

    if days is not None and in_a_day and in_a_day * length > HOURS_IN_A_DAY + 1:
        raise CaseError(f"{place}: {in_a_day} periods of {length:g} h do not fit in one date")
    positions = past_midnight(counts * length) if days is None else HOURS_IN_A_DAY * days + counts * length
    return Timeline(keys, positions, length, days is not None, is_assumed)


def snapped(steps: np.ndarray) -> np.ndarray:
    whole = np.round(steps)
    return np.where(abs(steps - whole) < STEP_TOLERANCE, whole, steps)


def most_common(values: list[float]) -> float:
    """Of two as common, the greater: the first and the last day may be cut short."""
    counts = Counter(values)
    return max(counts, key=lambda value: (counts[value], value))
