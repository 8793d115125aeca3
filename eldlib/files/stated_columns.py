"""The argument `columns`, by which a user says what each column is: how we read it, and how we suggest it."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import CaseError, choice, suggest
from .columns import (
    TABLES,
    usual_column,
)
from .measures import measure_of, plain, word_of
from .table import Table

ColumnsArgument = str | Sequence[str] | Mapping[str, Any] | None  # as `load_case` takes it
Meanings = dict[str, str]  # from a column's number to our name for it
CHOICES = (*TABLES["units"], "ramp", "zones", "fuel_price", "skip")
NOT_IN_A_FLAG = "[,'\n]"  # a header is found without these


def advice(pairs: Mapping[str, str | list[str]]) -> str:
    """The argument `columns` that says `pairs`, for Python and for the command line."""
    flag = ",".join(f"{ours}={re.sub(NOT_IN_A_FLAG, ' ', theirs)}" for ours, theirs in stated_pairs(pairs) or [])
    return f"columns={json.dumps(pairs, ensure_ascii=False)} (on the command line, --columns '{flag}')"


def stated_pairs(columns: ColumnsArgument) -> list[tuple[str, str]] | None:
    """Each of our names with the user's header, or None if `columns` lists names in the table's order."""
    if isinstance(columns, Mapping):
        pairs = []
        for ours, theirs in columns.items():
            headers = theirs if isinstance(theirs, list | tuple) else [theirs]
            pairs += [(str(ours), str(header)) for header in headers]
        return pairs
    items = names_in_order(columns)
    if all("=" in item for item in items):
        return [(item.partition("=")[0], item.partition("=")[2]) for item in items]
    return None


def names_in_order(columns: ColumnsArgument) -> list[str]:
    if columns is None:
        return []
    if isinstance(columns, str):
        return columns.split(",")
    if not isinstance(columns, Sequence) or not all(isinstance(item, str) for item in columns):
        raise CaseError(f"columns must be like 'a,b,c,p_min,p_max' or {{'p_max': 'maxcap'}}, not {columns!r}")
    return list(columns)


def count_in_order(columns: ColumnsArgument) -> int | None:
    """How many columns the user names, if by their order."""
    return len(names_in_order(columns)) if stated_pairs(columns) is None else None


def stated_meanings(table: Table, columns: ColumnsArgument) -> Meanings:
    """What the user says. A ramp may come with its measure, as in "ramp_up (MW/min)", which goes into its header."""
    pairs = stated_pairs(columns)
    if pairs is not None:
        keys = [key_named(table, theirs) for _, theirs in pairs]
        names = [ours for ours, _ in pairs]
    else:
        keys = list(table.columns)
        names = names_in_order(columns)
    if len(names) != len(keys):
        raise CaseError(f"{table.source}: columns has {len(names)} names, but the table has {described(table)}")

    meanings: Meanings = {}
    for key, name in zip(keys, names, strict=True):
        if key in meanings:
            raise CaseError(f"{table.source}: columns names {table.header(key)!r} twice")
        meanings[key] = our_name(name)
        if meanings[key].startswith("ramp") and measure_of(name):
            table.headers[key] = f"{word_of(table.header(key))} ({measure_of(name)})"
    return meanings


def key_named(table: Table, header: str) -> str:
    """The column that the user calls `header`, which may also be its number."""
    keys = [key for key in table.columns if plain(table.header(key)) == plain(header)]
    if not keys:
        keys = [key for key in table.columns if word_of(header) in (key, word_of(table.header(key)))]
    if len(keys) != 1:
        hint = " Name it by its number." if keys else suggest(header, table.headers.values())
        raise CaseError(f"{table.source}: columns names {header!r}, but the table has {described(table)}.{hint}")
    return keys[0]


def our_name(name: str) -> str:
    if name.strip() == "-":
        return "skip"
    if word_of(name) == "ramp":
        return "ramp"
    return choice("each of columns", usual_column(name, "units") or name.strip(), CHOICES)


def described(table: Table) -> str:
    """The columns, for a message, as `columns` would take them: by their headers, or else by their numbers."""
    if not any(table.headers.values()):
        return f"{len(table.columns)} columns, without headers"
    shown = [header[:30] or f"{key} (which has no header)" for key, header in table.headers.items()]
    return f"{len(shown)} columns: {', '.join(shown[:40])}"
