"""Decide what each column of a table is: by the user's word, by its usual header, or by another header."""

import difflib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..display import unprotect
from ..errors import CaseError, choice, suggest
from .columns import (
    COST_SETS,
    SETS_IN_ANY_ORDER,
    TABLES,
    TEXT_COLUMNS,
    USUAL_WORDS,
    check_measure,
    letter_of,
    needed_measure,
    other_column,
    usual_column,
)
from .measures import measure_of, plain, scale_in, word_of
from .notes import note
from .numerals import holds_numbers, is_numeral, read_numerals
from .table import Table, filled

ColumnsArgument = str | Sequence[str] | Mapping[str, Any] | None  # as `load_case` takes it
Meanings = dict[str, str]  # from a column's number to our name for it
CHOICES = (*TABLES["units"], "ramp", "zones", "fuel_price", "skip")
NOT_IN_A_FLAG = "[,'\n]"  # a header is found without these
TOTALS = re.compile(r"(grand )?(totals?|sum):?")
MISSPELT = 0.85  # how alike two words must be, from 0 to 1, for one to pass for a slip of the pen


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


def recognise(table: Table, kind: str, meanings: Meanings) -> bool:
    """Add the columns that their headers explain. True if the headers of a, b and c leave their order open."""
    stated = set(meanings.values())
    for key, header in table.headers.items():
        name = usual_column(header, kind)
        if name and key not in meanings and name not in stated:
            meanings[key] = name
    usual = set(meanings)

    order_is_open = False
    if "b" in TABLES[kind] and "b" not in meanings.values():
        order_is_open = take_cost_set(table, meanings) in SETS_IN_ANY_ORDER
    claims = other_claims(table, kind, meanings)
    for name, keys in claims.items():
        # A required column is taken even in the wrong measure, so that the refusal names the measure.
        fits = name in ("p_min", "p_max", "b") or not needed_measure(table.headers[keys[0]], name)
        if len(keys) == 1 and name != "unit" and fits:
            meanings[keys[0]] = name
    unusual = [f"{table.header(key)} as {name}" for key, name in meanings.items() if key not in usual]
    if unusual:
        note(f"{table.source}: read column {', '.join(unusual)}", warn=False)

    if meanings and not {"unit", "name"} & set(meanings.values()):
        # A table in the usual words keeps its units numbered, since its zones may refer to those numbers.
        may_name = claims.get("unit", []) if unusual or stated or table.across else []
        take_names(table, meanings, may_name)
    return order_is_open


def other_claims(table: Table, kind: str, meanings: Meanings) -> dict[str, list[str]]:
    """For each of our columns that is still absent, the columns whose headers are other words for it."""
    claims: dict[str, list[str]] = {}
    for key, header in table.headers.items():
        name = other_column(header, kind)
        # ramps.py takes the ramps, whose measure must be clear too.
        if name and key not in meanings and name not in meanings.values() and not name.startswith("ramp"):
            claims.setdefault(name, []).append(key)
    return claims


def take_names(table: Table, meanings: Meanings, candidates: list[str]) -> None:
    """The units' names may stand under a blank corner, or in the first of `candidates`."""
    corner = str(min(map(int, meanings)) - 1)
    if table.headers.get(corner) == "" and all(cell and not is_numeral(cell) for cell in table.columns[corner]):
        meanings[corner] = "unit"
    elif candidates:
        labels = table.columns[candidates[0]]
        if len(set(filled(labels))) == len(labels):
            meanings[candidates[0]] = "unit"


def take_cost_set(table: Table, meanings: Meanings) -> tuple[str, ...]:
    """Name a, b and c from the first set, such as alpha, beta and gamma, that the table has. Returns that set."""
    free = {letter_of(header): key for key, header in table.headers.items() if key not in meanings}
    for letters in COST_SETS:
        present = {free[letter]: name for letter, name in zip(letters, "abc", strict=True) if letter in free}
        if letters[0].endswith("1") and (len(present) < 3 or letters[0].replace("1", "0") in free):
            continue  # c1 and c2 without c3, or with c0, are powers of P
        if letters[1] in free and len(present) >= 2:
            meanings |= present
            return letters
    return ()


def renamed(table: Table, kind: str, meanings: Meanings) -> Table:
    """The table under our names, with plain numbers. A column of no meaning is left out, with a note."""
    check_rows(table, meanings)
    result = replace(table, columns={}, headers={})
    for key, cells in table.columns.items():
        name = meanings.get(key, "skip")
        header = table.header(key)
        if name in ("skip", "zones"):
            continue
        if name in result.columns:
            first = result.headers[name]
            if first == header:
                raise CaseError(f"{table.source}: column {header} appears twice")
            raise CaseError(
                f"{table.source}: columns {first!r} and {header!r} both mean {name}; {keep_one(kind, name)}"
            )
        if name in ("unit", "name") and cells and TOTALS.fullmatch(plain(cells[-1])):
            raise table.error(-1, key, "a row of totals is not a unit; delete it")
        if name in TEXT_COLUMNS and table.from_file:
            cells = [unprotect(cell) if isinstance(cell, str) else cell for cell in cells]
        result.columns[name] = list(cells)
        result.headers[name] = header
    read_numerals(result, [name for name in result.columns if name not in TEXT_COLUMNS])
    if "name" in result.columns and "unit" not in result.columns:
        result.columns["unit"] = result.columns.pop("name")
        result.headers["unit"] = result.headers["name"]
    leave_out_columns(table, kind, meanings)
    return result


def keep_one(kind: str, name: str) -> str:
    return f"choose one with {advice({name: 'HEADER'})}" if kind == "units" else "keep one"


def check_rows(table: Table, meanings: Meanings) -> None:
    """A cell too few or too many would shift the rest of its row into the wrong columns."""
    places = sorted(int(key) for key, name in meanings.items() if name not in ("zones", "skip"))
    if not places:
        return
    last = str(places[-1])
    if None in table.columns[last]:
        cause = "the row ends before this column. Fill it in; or if it belongs to no table, move it out"
        raise table.error(table.columns[last].index(None), last, cause)
    if not any(table.headers.values()):
        return
    for key, cells in table.columns.items():
        if int(key) > places[0] and not table.headers[key] and key not in meanings:
            for index, cell in enumerate(cells):
                if is_numeral(cell):
                    cause = f"{cell!r} has no header. Is a number split by a comma, or a header missing?"
                    raise table.error(index, key, cause)


def leave_out_columns(table: Table, kind: str, meanings: Meanings) -> None:
    others = [key for key in table.columns if key not in meanings and filled(table.columns[key])]
    warn = False
    for key in others:
        if holds_numbers(table.columns[key]) and not re.search("remark|note|comment", word_of(table.header(key))):
            check_spelling(table, key, kind, meanings)
            warn = True
    if others:
        headers = ", ".join(map(table.header, others))
        note(f"{table.source}, column {headers}: not part of the model, so ignored", warn)


def check_spelling(table: Table, key: str, kind: str, meanings: Meanings) -> None:
    """Refuse an unknown column that may be a misspelling of one that is absent."""
    absent = set(TABLES[kind]) - set(meanings.values()) - set(TEXT_COLUMNS)
    absent_words = [word for word, name in USUAL_WORDS.items() if name in absent]
    word = word_of(table.header(key))
    near = difflib.get_close_matches(word, absent_words, n=1, cutoff=MISSPELT)
    if near and not re.match("[qv]m|min(imum)?up", word):  # Qmin, Vmin and a minimum time up are no slips
        raise CaseError(f"{table.place(key)}: unknown column. Did you mean {USUAL_WORDS[near[0]]!r}?")


def check_measures(table: Table) -> None:
    for name in table.columns:
        check_measure(table.source, table.header(name), name)


def apply_scales(table: Table) -> None:
    """Multiply each column by the power of ten in its header, if any."""
    for name in table.columns:
        if name not in TEXT_COLUMNS:
            table.rescale(name, scale_in(table.place(name), table.header(name), small=name in ("a", "f")))
