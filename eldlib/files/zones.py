"""Prohibited zones inside the table of units: written in a cell, or as pairs of columns."""

import re
from itertools import count
from typing import Any

from ..errors import CaseError
from .grid import filled
from .measures import check_measure, scale_in
from .naming import Meanings, advice, word
from .notes import note
from .numerals import NO_VALUE, is_numeral, read_numerals, reading, tidy
from .table import Table

ZONES = r"(?:prohibited|forbidden|poz|pz|zone|z(?=\d))(?:operating|operation|zone|region|range|s)*\d*"
EDGE = re.compile(rf"({ZONES})(?:(min|low|lower|lo|l|lb|from|start)|max|high|upper|up|hi|u|h|ub|to|end)(\d*)")
REGION = re.compile(r"zone|z\d+")  # as often a part of the grid
LOW_EDGE = re.compile(r"(?![qv]|ramp)\w*(min|low|lower|lo|from|start|begin)\d*|z?\d*l\d*")
PAIR = re.compile(r"(\d++(?:\.\d+)?)(?: *+(?:[-,~:]|to) *+| ++)(\d++(?:\.\d+)?)")


def pairs_in(cell: Any) -> list[tuple[str, str]] | None:
    """'[210 240] [350 380]' and '210-240; 350-380' give two pairs. None if the cell holds anything else."""
    text = tidy(str(cell or ""))[:2000].lower()
    if text in (*NO_VALUE, "none", "nil", "no", "0"):
        return []
    if re.sub(r"[\s\[\]();,&]|and", "", PAIR.sub("", text)) or text.count("[") != text.count("]"):
        return None
    if re.search(r"\d,\d", text) and re.search(r"\d ?[-~ ] ?\d", text):  # the comma may be a decimal one
        return None if not re.fullmatch(r"[\d.]+-[\d.]+(,[\d.]+-[\d.]+)+", text) else PAIR.findall(text)
    return PAIR.findall(text)


def take_zones(table: Table, meanings: Meanings) -> list[tuple[int, Any, Any]]:
    """Each zone's row and edges. Marks the columns that it read in `meanings`."""
    zones: list[tuple[int, Any, Any]] = []
    edges: dict[str, dict[str, str]] = {}
    sides = ((str(number), side) for number in count() for side in ("low", "high"))  # for edges named by the user
    for key, cells in table.columns.items():
        name, header, asked = word(table, key), table.header(key), meanings.get(key) == "zones"
        if key in meanings and not asked:
            continue
        if edge := EDGE.fullmatch(name):
            edges.setdefault(edge[1] + edge[3], {})["low" if edge[2] else "high"] = key
        elif asked and any(map(is_numeral, cells)) and not any(map(pairs_in, cells)):
            zone, side = next(sides)
            edges.setdefault(zone, {})[side] = key
        elif asked or (re.fullmatch(ZONES, name) and (not REGION.fullmatch(name) or any(map(pairs_in, cells)))):
            for index, cell in enumerate(cells):
                if (pairs := pairs_in(cell)) is None:
                    cause = f"{str(cell)[:40]!r} is not prohibited zones, such as [210 240] [350 380]"
                    cause += ". Head single edges zone1_min and zone1_max"
                    raise table.error(index, key, f"{cause}. If the column holds none, add {advice(skip=header)}")
                zones += [(index, low, high) for low, high in pairs]
        elif (filled(cells) and re.search(r"prohib|forbid|poz|^pz|zone\d", name)) or holds_ranges(table, key, meanings):
            raise CaseError(
                f"{table.source}, column {header}: may hold prohibited zones. If so, add {advice(zones=header)}, and "
                f"name any other column of zones or of their edges likewise. If not, add {advice(skip=header)}"
            )
        else:
            continue
        check_measure(table.source, header, "low")
        if scale_in(table.source, header):
            raise CaseError(f"{table.source}, column {header}: zones must be in MW, without a scale")
        meanings[key] = "zones"
    for pair in edges.values():
        if len(pair) < 2:
            raise CaseError(f"{table.source}, column {table.header(*pair.values())}: the zone's other edge is missing")
        read_numerals(table, list(pair.values()), trust_points=True)
        lows, highs = (table.numbers(pair[side], blank=0) for side in ("low", "high"))
        for index, (low, high) in enumerate(zip(lows, highs, strict=True)):
            if low or high:  # a blank edge beside a filled one is refused later
                zones.append((index, table.columns[pair["low"]][index], table.columns[pair["high"]][index]))
    if zones:
        taken = [table.header(key) for key, name in meanings.items() if name == "zones"]
        note(f"{table.source}: read column {', '.join(taken)} as prohibited zones", warn=False)
    return sorted((zone for zone in zones if zone[1:] != ("0", "0")), key=lambda zone: zone[0])


def holds_ranges(table: Table, key: str, meanings: Meanings) -> bool:
    """Whether a column has nothing but ranges within the units' limits: in its cells, or with the next column."""
    cells, after = table.columns[key], str(int(key) + 1)
    if LOW_EDGE.fullmatch(word(table, key)) and after in table.columns and after not in meanings:
        cells = [f"{low} {high}" if low else "" for low, high in zip(cells, table.columns[after], strict=True)]
    limits = {name: table.columns[key] for key, name in meanings.items() if name in ("p_min", "p_max")}
    seen = False
    for index, cell in enumerate(cells):
        pairs = pairs_in(cell)
        if pairs is None or (pairs and not re.search(r"[-–~\[( ]", str(cell))):  # 1,5 is a decimal
            return False
        ends = {name: reading(tidy(str(column[index])), ".") for name, column in limits.items()}
        least, most = float(ends.get("p_min") or 0), float(ends.get("p_max") or "inf")
        if not all(least <= float(low) < float(high) <= most for low, high in pairs):
            return False
        seen = seen or any((float(low), float(high)) != (least, most) for low, high in pairs)
    return seen
