"""The ramp limits in a table of units. A column that looks like one is read in MW/h, or else it stops a schedule."""

import re

import numpy as np

from ..errors import CaseError
from .columns import MEGAWATTS, RAMP, RATE
from .measures import measure_of, word_of
from .notes import UNREAD_RAMP, note
from .numerals import rough_numbers
from .renaming import check_spelling
from .stated_columns import Meanings, advice
from .table import Table

RAMP_NAMES = ("ramp_up", "ramp_down", "ramp")  # the last stands for both
LIKE_A_RAMP = re.compile(
    r"""
    ^(?! .*(cost|price|start|shut|stop) )     # what a ramp costs, or a start, is not in the model
    ( .*(ramp|slew|gradient|rateofchange)     # ramp_limit_up
    | (ri?[ud]|[ud]ri?|rr|rup|rdn|rdown)$     # RU
    | (max)?(up|down|dn)(rate|limit)$         # up rate
    | max(rise|fall|increase|decrease|change) )
    """,
    re.VERBOSE,
)
PER_HOUR = {"h": 1, "m": 60, "s": 3600}  # by the first letter of the time


def looks_like_ramp(header: str) -> bool:
    per_minute = re.fullmatch("(mw|%|pu)/min(ute)?", measure_of(header))
    return bool(LIKE_A_RAMP.match(word_of(header)) or (per_minute and not re.search("start|shut", word_of(header))))


def direction(header: str) -> str:
    """Which of `RAMP_NAMES` a header points to."""
    word = word_of(header)
    if re.search("down|dn|fall|decrease|^ri?d$|^dr", word):
        return "ramp_down"
    if re.search("up|rise|increase|^ri?u$|^ur", word):
        return "ramp_up"
    return "ramp"


def is_plain_ramp(header: str, cells: list[object]) -> bool:
    """Whether both the meaning and the measure are clear. Bare numbers up to 1 may be shares of the capacity."""
    known_word = re.fullmatch(f"(?=.*ramp) {RAMP} (up|down|dn)? {RAMP} | ri?[ud]", word_of(header), re.VERBOSE)
    measure = measure_of(header)
    if not known_word:
        return False
    if measure:
        return bool(RATE.fullmatch(measure) or MEGAWATTS.fullmatch(measure))
    return bool((rough_numbers(cells) > 1).any())


def take_ramps(table: Table, meanings: Meanings) -> None:
    """Add the ramp limits under unusual headers to `meanings`, and see that no other is dropped in silence."""
    unread = [key for key in table.columns if key not in meanings and may_limit(table, key)]
    directions = [direction(table.header(key)) for key in unread]
    for key, name in zip(list(unread), directions, strict=True):
        rivals = set(RAMP_NAMES) if name == "ramp" else {name, "ramp"}
        is_only_one = directions.count(name) == 1 and not rivals & set(meanings.values())
        if is_only_one and is_plain_ramp(table.header(key), table.columns[key]):
            meanings[key] = name
            unread.remove(key)
            measure = "" if measure_of(table.header(key)) else ", in MW/h"
            note(f"{table.source}: read column {table.header(key)} as {name}{measure}", warn=False)
    if not unread:
        return

    for key in unread:
        check_spelling(table, key, "units", meanings)
    headers = [table.header(key) for key in unread]
    place = f"{table.source}, column {', '.join(headers)}"
    has_ramps = bool(set(RAMP_NAMES) & set(meanings.values()))
    remedy = ramp_remedy(headers, has_ramps)
    if "p_prev" in meanings.values() and not has_ramps:  # then they bind in a single period too
        raise CaseError(f"{place}: may limit the ramps. {remedy}")
    note(f"{place}: {UNREAD_RAMP}. {remedy}")
    meanings |= dict.fromkeys(unread, "skip")


def may_limit(table: Table, key: str) -> bool:
    """A column of blanks or zeros is how many programs say that there is no limit."""
    return looks_like_ramp(table.header(key)) and any(re.search("[1-9]", str(cell)) for cell in table.columns[key])


def ramp_remedy(headers: list[str], has_ramps: bool) -> str:
    """Each thing that the columns may be, with the argument that says so."""
    skip = f"If they limit nothing, add {advice({'skip': headers})}"
    if has_ramps:
        return f"Other columns were read as the ramp limits. {skip}"
    names = [direction(header) for header in headers]
    if len(set(names)) < len(names) or ("ramp" in names and len(names) > 1):
        return f"Name each limit with its measure, as in {advice({'ramp (MW/min)': 'HEADER'})}. {skip}"
    in_mw = {f"{name} (MW/h)": header for name, header in zip(names, headers, strict=True)}
    as_shares = {f"{name} (pu/h)": header for name, header in zip(names, headers, strict=True)}
    return (
        f"If the numbers are shares of the capacity in an hour, add {advice(as_shares)}. "
        f"If they are MW in an hour, add {advice(in_mw)}. MW/min and %/min serve too. {skip}"
    )


def convert_ramps(units: Table) -> None:
    """Give a table under our names its columns ramp_up and ramp_down, in MW/h."""
    for name in RAMP_NAMES:
        rate = RATE.fullmatch(measure_of(units.header(name))) if name in units.columns else None
        if rate is None or MEGAWATTS.fullmatch(rate[0]):
            continue
        limits = units.numbers(name, blank=np.nan) * PER_HOUR[rate["time"][0]] / int(rate["count"] or 1)
        if rate["amount"] != "mw":
            limits *= units.numbers("p_max")
        if rate["amount"] == "%":
            limits /= 100
        note(f"{units.place(name)}: converted to MW/h", warn=False)
        units.columns[name] = limits.tolist()
    if "ramp" in units.columns:
        both = units.columns.pop("ramp")
        for name in ("ramp_up", "ramp_down"):
            units.columns.setdefault(name, list(both))
            units.headers.setdefault(name, units.headers["ramp"])
