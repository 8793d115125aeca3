"""Other names that files give our columns. They count only where the usual name, in `case.headers`, is absent."""

import re
from functools import lru_cache

from .headers import COLUMNS, column_of
from .measures import split_header

POWER = "(?:p|pg|g|i|mw|power|output|prod|production|gen|generation|cap|capacity|limit|bound|load|level|stable|active)*"
COST = "(?:cost|costs|coef|coeff|coefficient|term|fuel|gen|generation|production|operating)*"
RAMP = "(?:ramp|ramping|rate|limit|max)*"
LOOSE = {
    "unit": "g|index|parameter|plant|station|resource|technology|(plant|station|gen|generator)(name|id|no|number)",
    "p_min": f"{POWER}(min|minimum|lower|low|lb){POWER}",
    "p_max": f"{POWER}(max|maximum|upper|high|ub){POWER}|(installed|rated|net|nameplate)?(cap|capacity)|pnom",
    "a": f"{COST}c?(quad|quadratic){COST}",
    "b": f"{COST}c?(lin|linear|marginal|var|variable|incremental){COST}|(gen(eration)?|production)?costs?|mc|price|bid",
    "c": f"{COST}c?(const|constant|fix|fixed|noload){COST}",
    "e": "valve(point)?(e|amp|amplitude)",
    "f": "valve(point)?(f|freq|frequency)",
    "p_prev": "(prev|previous|init|initial)(p|output|power|generation)|pg?i?(ini|init|initial)",
    "ramp_up": f"(?=.*ramp){RAMP}up{RAMP}|ru|riu",
    "ramp_down": f"(?=.*ramp){RAMP}(down|dn){RAMP}|rd|rid",
    "p_low": "pmin|min",
    "p_high": "pmax|max",
    "low": "min|pmin|plow|start",
    "high": "max|pmax|phigh|end",
    "demand": "mw|power|p",
}
# Sets of names for a, b and c. Numbers from 0 are powers of P; the other sets come in either order.
POWERS = [(f"{letter}2", f"{letter}1", f"{letter}0") for letter in "acbk"]
UNORDERED = [("alpha", "beta", "gamma"), ("α", "β", "γ"), *((f"{x}1", f"{x}2", f"{x}3") for x in "ack")]
IN_A_SET = {word for words in POWERS + UNORDERED for word in words} | {"a", "b", "c"}
# An unknown column with such a name may be the one that is missing. It is suggested, and never taken.
RESEMBLES = {
    "p_min": r"^(?![qv])(?!.*(up|down|dn|time|(?<!ti)on$|off$|volt|ramp|nomin|flow|react)).*(m[ií]n|low|^lb|stab|msg)",
    "p_max": r"^(?![qv])(?!.*(up$|down|time|volt|ramp|react|cost)).*(m[aá]x|cap|upper|^ub|limit|rat(ed|ing)|size)",
    "a": r"quad|squ|sq$|second|curv|^q$|^(?!co2|[sn]o2)\D{0,5}2$|^\d*a(x?\d\w*)?$",
    "b": r"^(?!.*(start|shut|fix|load|capital|quad)).*(cos|price|lin|marg|bid|offer)|^\D{0,5}1$",
    "c": r"const(?!r)|fix|noload|intercept|idle|cbase|^(?![pquv])\D{0,5}0$|^\d*c(x?\d\w*)?$",
}
# Names of what a dispatch does not need. Any other column may be a missing one, if it stands where that one would.
HARMLESS = re.compile(
    r"^[qv]|^(no|id|number|index|s[ud]c?)$|bus|node|zone|area|region|year|type|fuel|lat|lon|co2|[ns]o[2x]|emis|carbon"
    r"|start|shut|ramp|time|hour|up|down|dn|on$|off$|eff|factor|rate|status|avail|reserve|capital|capex|invest|life"
)


def bare(header: str) -> str:
    """'Cost coefficient alpha_i ($/h)' gives 'alpha'."""
    word = re.sub(f"^{COST}|{COST}$", "", split_header(header)[0])
    return word.removesuffix("i")


def loosely(header: str, kind: str) -> str | None:
    word = split_header(header)[0]
    return next((name for name in COLUMNS[kind] if name in LOOSE and re.fullmatch(LOOSE[name], word)), None)


def resembles(header: str, name: str) -> bool:
    word, measure = split_header(header)
    by_measure = {"a": "mwh?2", "b": "[$€£¥₹]/mwh$"}.get(name)
    return bool(re.search(RESEMBLES[name], word) or (by_measure and re.search(by_measure, measure)))


@lru_cache(maxsize=4096)
def recognised(cell: str, kind: str) -> str | None:
    """Something that is the same for two headers of one meaning, or None if `cell` is no header that we know."""
    in_a_set = kind in ("units", "fuels") and bare(cell) in IN_A_SET
    return column_of(cell, kind) or loosely(cell, kind) or (bare(cell) if in_a_set else None)
