"""Take a header apart into its name, its unit of measure and its scale, as in `a (x1e-3 $/MW^2h)`."""

import re
import unicodedata

from ..errors import CaseError
from .notes import note

SCALE = re.compile(
    r"(?:(?<![a-z])x|[×*·]|(?<![\w.]))\s?(?:1(?:\.0)?e|10\s?(?:\^|\*\*)\s?[({]?)(?P<power>[+-]?\d\d?)(?!\d)[)}]?"
    r"|(?:(?<![a-z])x|[×*])\s?(?:10(?P<minus>-\d\d?)|(?P<factor>10+|0\.0*1))(?![\d.,])"
)
WITH_MEASURE = (
    re.compile(r"(.+?)\s*[(\[](.*)[)\]]"),
    re.compile(r"(.+?)(?:[\s_,/]+|\s+in\s+)([kmg]w|[kmg]wh|p\.?u\.?|(?!cost|price)[^\s_/]+/\S+)"),
)


def plain(text: object) -> str:
    """In lower case, with powers after a ^, and short enough for any pattern to be quick."""
    marked = re.sub("(?<=10)(?=[⁻¹²³⁴-⁹])", "^", " ".join(str(text)[:300].split()))
    return unicodedata.normalize("NFKC", marked).lower().replace("−", "-").replace("–", "-")


def split_header(header: object) -> tuple[str, str]:
    """'Pmin (MW)' gives ('pmin', 'mw')."""
    text = re.sub(r"[ _]per[ _](?!unit)", "/", SCALE.sub("", plain(header))).strip()
    parts = WITH_MEASURE[0].fullmatch(text) or WITH_MEASURE[1].fullmatch(text)
    name, measure = parts.groups() if parts else (text, "")
    return re.sub(r"[\W_]", "", name), re.sub(r"[\s^*·.,_{}()\[\]]", "", measure)


def scale_in(place: str, text: str, small: bool = False) -> int:
    """The power of ten that `text` puts on its numbers. Those that are `small` by nature are never scaled up."""
    found = list(SCALE.finditer(plain(text)))
    if not found:
        return 0
    first = found[0]
    power = int(first["power"] or first["minus"] or f"{float(first['factor']):e}".split("e")[1])
    # 'B x 10^4' heads numbers that were multiplied already, as often as numbers that are yet to be.
    if len(found) > 1 or (small and power > 0) or plain(text)[: first.start()].rstrip().endswith(("/", "÷")):
        raise CaseError(f"{place}: the scale in {text[:60]!r} is ambiguous; write one factor, such as x1e-4")
    note(f"{place}: multiplied by {10.0**power:g}, as {text[:60]!r} says")
    return power


def misfit(header: str, name: str) -> str | None:
    """What the column `name` must be in, if its header says something else."""
    word, measure = split_header(header)
    if name in ("a", "b", "c", "e", "f") and re.fullmatch(r"100+[a-f]|[a-f]x?100+", word):  # such as a/1000
        return "money, MW and hours, with any scale written like x1e-3"
    if not measure or name in ("unit", "name", "fuel", "period"):
        return None
    if name == "f":
        return None if re.fullmatch(r"(rad|1)?/mw|rad|(rad)?mw-1", measure) else "rad/MW"
    if name in ("a", "b", "c", "e"):
        wrong = re.search(r"[kg]w|pu\b|pu2|/min|/day|/y|%|thousand|milli|micro|10|e-?\d|x\d", measure)
        return "money, MW and hours, with any scale written like x1e-3" if wrong else None
    if measure in ("pu", "perunit"):
        return "MW, not per unit"
    return None if re.fullmatch(r"mw(/(h|hr|hour|period))?", measure) or (name, measure) == ("demand", "mwh") else "MW"


def check_measure(source: str, header: str, name: str) -> None:
    if wanted := misfit(header, name):
        raise CaseError(f"{source}, column {header}: must be in {wanted}; convert it")
