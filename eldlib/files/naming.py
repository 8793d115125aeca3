"""Decide what each column of a table is: by the user's word, by its usual name, or by another name."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..display import unprotect
from ..errors import CaseError, choice, suggest
from .grid import Grid, find_table
from .headers import COLUMNS, NAMES, column_of, standardise
from .measures import misfit, plain, split_header
from .notes import note
from .numerals import is_numeral, read_numerals
from .order import settle_order
from .spellings import POWERS, UNORDERED, bare, loosely
from .table import Table

Columns = str | Sequence[str] | Mapping[str, Any] | None  # as `load_case` takes them
Meanings = dict[str, str]  # from a column's number to our name for it
CHOICES = (*COLUMNS["units"], "ramp", "zones", "fuel_price", "skip")
UNQUOTABLE = "[,'\n]"  # in a flag; a header is found without them


def advice(**pairs: str) -> str:
    """The argument to add, for Python and for the command line."""
    flag = ",".join(f"{ours}={re.sub(UNQUOTABLE, ' ', theirs)}" for ours, theirs in pairs.items())
    return f"columns={json.dumps(pairs, ensure_ascii=False)} (on the command line, --columns '{flag}')"


def count_in_order(columns: Columns) -> int | None:
    """How many columns the user names, if by their order."""
    names = columns.split(",") if isinstance(columns, str) else columns
    return len(names) if isinstance(names, Sequence) and "=" not in str(names) else None


def stated(table: Table, columns: Columns) -> Meanings:
    """What the user says: a name for each column in order, or pairs of our name and their header."""
    if isinstance(columns, str):
        columns = columns.split(",")
    if isinstance(columns, Mapping):
        lists = {ours: theirs if isinstance(theirs, list | tuple) else [theirs] for ours, theirs in columns.items()}
        pairs = [(str(ours), str(header)) for ours, theirs in lists.items() for header in theirs]
    elif not isinstance(columns, Sequence) or not all(isinstance(item, str) for item in columns):
        raise CaseError(f"columns must be like 'a,b,c,p_min,p_max' or {{'p_max': 'maxcap'}}, not {columns!r}")
    elif all("=" in item for item in columns):
        pairs = [(item.partition("=")[0], item.partition("=")[2]) for item in columns]
    elif len(columns) == len(table.columns):
        return {key: our_name(name) for key, name in zip(table.columns, columns, strict=True)}
    else:
        raise CaseError(f"{table.source}: columns has {len(columns)} names, but the table has {found(table)}")

    meanings: Meanings = {}
    for ours, theirs in pairs:
        keys = [key for key in table.columns if plain(table.header(key)) == plain(theirs)]
        keys = keys or [key for key in table.columns if split_header(theirs)[0] in (key, word(table, key))]
        if len(keys) != 1 or keys[0] in meanings:
            hint = suggest(theirs, table.headers.values()) if not keys else " Name each once, or by its number."
            raise CaseError(f"{table.source}: columns names {theirs!r}, but the table has {found(table)}.{hint}")
        meanings[keys[0]] = our_name(ours)
    return meanings


def our_name(name: str) -> str:
    name = "skip" if name.strip() == "-" else name.strip()
    return choice("each of columns", column_of(name, "units") or name, CHOICES)


def word(table: Table, key: str) -> str:
    return split_header(table.header(key))[0]


def found(table: Table) -> str:
    """The columns, by their headers or else by their first cells."""
    shown = [str(table.headers[key] or cells[0])[:30] for key, cells in table.columns.items()]
    return f"{len(shown)} columns: {', '.join(shown[:40])}"


def recognise(table: Table, kind: str, meanings: Meanings) -> bool:
    """Add the columns that their headers explain. True if the order of a, b and c is left open by their names."""
    given = set(meanings.values())
    for key, header in table.headers.items():
        if key not in meanings and (name := column_of(header, kind)) and name not in given:
            meanings[key] = name
    usual = set(meanings)
    unordered = "b" in COLUMNS[kind] and "b" not in meanings.values() and take_cost_set(table, meanings) in UNORDERED
    claims: dict[str, list[str]] = {}
    for key, header in table.headers.items():
        if key not in meanings and (name := loosely(header, kind)) and name not in meanings.values():
            claims.setdefault(name, []).append(key)
    for name, keys in claims.items():
        needed = name in ("p_min", "p_max", "b", "demand")  # an optional one in other units is left out
        if len(keys) == 1 and name != "unit" and (needed or not misfit(table.headers[keys[0]], name)):
            meanings[keys[0]] = name
    if guesses := [f"{table.header(key)} as {name}" for key, name in meanings.items() if key not in usual]:
        note(f"{table.source}: read column {', '.join(guesses)}", warn=False)

    if not {"unit", "name"} & set(meanings.values()) and meanings and "unit" in COLUMNS[kind]:
        corner = str(min(map(int, meanings)) - 1)
        if table.headers.get(corner) == "" and all(cell and not is_numeral(cell) for cell in table.columns[corner]):
            meanings[corner] = "unit"
        elif "unit" in claims and (guesses or given or table.across):  # a table in the usual names stays numbered
            labels = table.columns[claims["unit"][0]]
            if all(labels) and len(set(labels)) == len(labels):
                meanings[claims["unit"][0]] = "unit"
    return unordered


def take_cost_set(table: Table, meanings: Meanings) -> tuple[str, ...]:
    """Name a, b and c from the first set, such as alpha, beta and gamma, that the table has. Returns that set."""
    free = {bare(header): key for key, header in table.headers.items() if key not in meanings}
    for words in [*UNORDERED, *POWERS, ("a", "b", "c")]:
        present = {free[word]: name for word, name in zip(words, "abc", strict=True) if word in free}
        if words[0].endswith("1") and (len(present) < 3 or words[0].replace("1", "0") in free):
            continue  # c1 and c2 without c3, or with c0, are powers of P
        if words[1] in free and len(present) >= 2:
            meanings |= present
            return words
    return ()


def renamed(table: Table, meanings: Meanings, trust_points: bool) -> Table:
    """The table under our names, with plain numbers. Columns of no meaning stay under their own numbers."""
    check_rows(table, meanings)
    result = replace(table, columns={}, headers={})
    for key, cells in table.columns.items():
        name, header = meanings.get(key, key), table.header(key)
        if name in result.columns:
            first = result.headers[name]
            cause = f"columns {first!r} and {header!r} both mean {name}; choose with {advice(**{name: first})}"
            if first == header:
                cause = f"column {header} appears twice. If the table is in two halves, put one below the other"
            raise CaseError(f"{table.source}: {cause}")
        if name in ("unit", "name") and cells and re.fullmatch(r"(grand )?(totals?|sum):?", plain(cells[-1])):
            raise table.error(-1, key, "a row of totals is not a unit; delete it")
        if name in NAMES:
            cells = [unprotect(cell) if isinstance(cell, str) else cell for cell in cells]
        if name not in ("skip", "zones"):
            result.columns[name], result.headers[name] = cells, header
    read_numerals(result, [name for name in meanings.values() if name not in (*NAMES, "skip", "zones")], trust_points)
    return result


def check_rows(table: Table, meanings: Meanings) -> None:
    """A cell too few or too many would shift the rest of its row into the wrong columns."""
    places = sorted(int(key) for key, name in meanings.items() if name not in ("zones", "skip"))
    if places and None in (cells := table.columns[str(places[-1])]):
        cause = "the row ends before this column. Fill it in; or if it belongs to no table, move it out"
        raise table.error(cells.index(None), str(places[-1]), cause)
    for key, cells in table.columns.items():
        if places and int(key) > places[0] and not table.headers[key] and key not in meanings:
            for index, cell in enumerate(cells):
                if is_numeral(cell) and any(table.headers.values()):
                    cause = f"{cell!r} has no header. Is a number split by a comma, or a header missing?"
                    raise table.error(index, key, cause)


def read_table(grid: Grid, kind: str, cost_order: str | None = None) -> Table:
    """A table of zones, of fuels or of a dispatch, under our names."""
    table = find_table(grid, kind, may_turn=False)
    meanings: Meanings = {}
    recognise(table, kind, meanings)
    if not meanings:
        raise CaseError(f"{grid.source}: found no header row such as: {', '.join(COLUMNS[kind]).replace(' name,', '')}")
    for key in [key for key in table.columns if kind == "zones" and key not in meanings]:
        if re.search(r"(low|high|lower|upper|min|max)\d", word(table, key)):
            raise CaseError(f"{grid.source}, column {table.header(key)}: give each zone a row of its own")
    if kind == "dispatch":  # as `eldlib solve --output` writes it
        meanings |= {key: "skip" for key in table.columns if word(table, key) == "cost"}
    table, order_stated = standardise(renamed(table, meanings, grid.trust_points), kind, cost_order)
    if kind == "fuels" and not order_stated:
        settle_order(table, "p_high", "letters")
    table.settled = True
    return table
