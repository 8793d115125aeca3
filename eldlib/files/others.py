"""The columns of units that no header explains. One that may change the problem is taken up, or refused by name."""

import re
from typing import Any

import numpy as np

from ..errors import CaseError
from .grid import filled
from .headers import column_of, holds_numbers
from .measures import misfit, plain, split_header
from .naming import Meanings, advice, found, word
from .notes import note
from .numerals import reading, tidy
from .spellings import HARMLESS, RAMP, RESEMBLES, bare, resembles
from .table import Table

EQUATION = re.compile(r"\d ?\*? ?[px]\w{0,3} ?(\^|\*\*|2\b|\+)|\+ ?[\d.]+ ?\*? ?[px]")
RAMPS = {"ramp", "ramp_up", "ramp_down"}
OUT_OF_SERVICE = {"0", "0.0", "false", "no", "off", "offline", "out", "retired"}


def settle_ramps(table: Table, meanings: Meanings, given: set[str]) -> None:
    """One column may give both limits. Under an unusual name, numbers up to 1 are shares of capacity, not MW."""
    for key, cells in table.columns.items():
        header, free = table.header(key), not RAMPS & set(meanings.values())
        both = free and key not in meanings and re.fullmatch(f"(?=.*ramp){RAMP}", word(table, key))
        if both and not misfit(header, "ramp_up") and (sizes(cells) > 1).any():
            meanings[key] = "ramp"
            note(f"{table.source}: read column {header} as the greatest rise and fall, in MW/h")
        guessed = meanings.get(key) in RAMPS - given - {"ramp"} and not column_of(header, "units")
        if guessed and not (sizes(cells) > 1).any() and not split_header(header)[1]:
            del meanings[key]
    if "p_prev" in meanings.values() and not RAMPS & set(meanings.values()):
        for key in table.columns:
            if key not in meanings and re.search("ramp|^r[ud]$", word(table, key)) and sizes(table.columns[key]).any():
                raise CaseError(
                    f"{table.source}, column {table.header(key)}: may limit the ramps. Give them in MW/h, as ramp_up "
                    f"and ramp_down; or add {advice(skip=table.header(key))}"
                )


def sizes(cells: list[Any]) -> np.ndarray:
    """A column's numbers, roughly, to tell what it may be. Any other cell counts as 0."""
    texts = (tidy(str(cell)) for cell in cells)
    return np.array([float(reading(text, ".") or reading(text, ",") or 0) for text in texts])


def explain_others(table: Table, meanings: Meanings, given: set[str]) -> None:
    """Take up the columns that complete the cost, and refuse those that would change it in a way we cannot tell."""
    ours = {name: key for key, name in meanings.items()}
    label = ours.get("unit") if "name" in ours and "unit" not in given else None
    if label and word(table, label) == "units" and is_count("units", sizes(table.columns[label])):
        del meanings[label]
    for key in [key for key in table.columns if key not in meanings and filled(table.columns[key])]:
        header, name, cells = table.header(key), word(table, key), table.columns[key]
        place, skip = f"{table.source}, column {header}", f"add {advice(skip=header)}"
        if re.fullmatch("(gen)?status|inservice|online|active|availab(le|ility)", name):
            if OUT_OF_SERVICE & set(map(plain, cells)):
                raise CaseError(f"{place}: marks units as out of service. Delete their rows; or to run them, {skip}")
        elif "b" not in ours and EQUATION.search(plain(filled(cells)[0])):
            raise CaseError(f"{place}: a cost written as an equation is not read; give it as columns a, b and c")
        elif not holds_numbers(cells):
            continue
        elif is_count(name, sizes(cells)):
            raise CaseError(f"{place}: a row is one unit, so write a row for each. If this is no count, {skip}")
        elif re.search("loss|^bi[ij]$|^bb$|penaltyfactor", name) and sizes(cells).any():
            raise CaseError(f"{place}: losses are read only as a matrix, loss_b.csv in a case folder. Or {skip}")
        elif "e" not in ours and ((partner := frequency_after(table, key, meanings)) or "valve" in name):
            raise CaseError(
                f"{place}: name the valve points, as in {advice(e=header, f=partner or 'HEADER')}. Or {skip}"
            )
        elif bare(header) == "d" and "e" in ours and "f" not in ours and "e" not in given:
            meanings[key], meanings[ours["e"]] = "e", "f"
            note(f"{table.source}: read columns {header} and {table.header(ours['e'])} as valve points, e and f")
        elif bare(header) == "d" and "e" in ours:
            raise CaseError(
                f"{place}: beside e and f, it may belong to emissions or to a cubic cost. Which are valve points? "
                f"If e and f are, {skip}. If none is, skip all three: --columns 'skip=d,skip=e,skip=f'"
            )
        elif "b" in ours and is_fourth_term(bare(header), bare(table.header(ours["b"]))):
            raise CaseError(f"{place}: with it the cost may be a cubic, which is not supported. If it is not, {skip}")
        elif re.search("heatrate|^hr|^vom$|varom", name) and not {"a", "c"} <= set(ours) and "b" not in given:
            if "b" not in ours or not word(table, ours["b"]).startswith("marginal"):
                raise CaseError(f"{place}: heat rates and parts of a cost are not read; give the whole cost as a, b, c")
        elif re.fullmatch("(fuel|gas|coal)(cost|price)s?|price", name) and "b" in ours and "fuel_price" not in given:
            measure = split_header(table.header(ours["b"]))[1]
            if re.match("gj|m+btu|btu|[kmg]cal", measure) and split_header(header)[1].endswith(measure.split("/")[0]):
                meanings[key] = "fuel_price"
                note(f"{place}: the costs are in heat, so they were multiplied by this price")
            elif not re.match("[$€£¥₹]|usd|eur|rs", measure) and not word(table, ours["b"]).startswith("marginal"):
                cause = f"if this fuel price multiplies the costs, add {advice(fuel_price=header)}. If not, {skip}"
                raise CaseError(f"{place}: {cause}")


def is_count(name: str, values: np.ndarray) -> bool:
    """Whether a column says how many identical units a row stands for. `Number` may also just number the rows."""
    if re.fullmatch("count|qty|quantity|(n|num|number|no)(of)?(units|gens|generators|sets|machines)", name):
        return bool((values != 1).any())
    numbering = (np.diff(values) > 0).all() or sorted(values) == list(range(1, len(values) + 1))
    small = set(values) <= set(range(1, 51)) and values.max() > 1
    return name in ("number", "num", "nos", "units") and small and not numbering


def frequency_after(table: Table, key: str, meanings: Meanings) -> str | None:
    """The next header, if these two columns are named by letters and have the sizes of e and f."""
    after = str(int(key) + 1)
    if after in meanings or not all(re.fullmatch("[g-zδ-ω]", bare(table.header(k))) for k in (key, after)):
        return None
    height, frequency = sizes(table.columns[key]), sizes(table.columns[after])
    alike = height.max() >= 10 and frequency.min() >= 0 and 0 < frequency.max() < 1
    return table.header(after) if alike else None


def is_fourth_term(name: str, linear: str) -> bool:
    """Such as d beside b, or c3 beside c1."""
    fourth = {"b": ["d"], "beta": ["delta"], "β": ["δ"]}.get(linear, [f"{linear[:1]}3", f"{linear[:1]}4"])
    return name in fourth or "cubic" in name


def check_complete(table: Table, meanings: Meanings, has_fuels: bool) -> None:
    """A minimum, a constant or a quadratic term may be absent, unless an unknown column looks like it."""
    wanted = ("p_min", "p_max") if has_fuels else RESEMBLES
    absent = [name for name in wanted if name not in meanings.values()]
    others = [key for key in table.columns if key not in meanings and holds_numbers(table.columns[key])]
    likely: dict[str, str] = {}
    named = [(name, key) for name in absent for key in others if resembles(table.header(key), name)]
    placed = [(name, key) for name in absent for key in others if stands_in(table, key, name, meanings)]
    for name, key in named + placed:  # a header is the better sign
        if name not in likely and key in others:
            likely[name] = table.header(key)
            others.remove(key)
    if likely or "p_max" in absent or "b" in absent:
        spare = any(not HARMLESS.search(word(table, key)) for key in others)
        pairs = {name: likely.get(name, "HEADER") for name in absent if spare or name in (*likely, "p_max", "b")}
        raise CaseError(
            f"{table.source}: no column {', '.join(absent)}. The table has {found(table)}. For a cost of a P^2 + b P "
            f"+ c, say which is which, as in {advice(**pairs)}. p_min, a and c are 0 if absent; skip=HEADER drops one"
        )


def stands_in(table: Table, key: str, name: str, meanings: Meanings) -> bool:
    """Whether a column of unknown meaning stands where the absent `name` would, with numbers to match."""
    beside = {meanings.get(str(int(key) + step)): str(int(key) + step) for step in (-1, 1)}
    values = sizes(table.columns[key])
    if HARMLESS.search(word(table, key)) or not values.any() or (values == np.arange(len(values)) + 1).all():
        return False
    if name == "p_min" and "p_max" in beside:
        return bool((values <= sizes(table.columns[beside["p_max"]])).all())
    if name == "a" and "b" in beside:
        return bool((values < 0.2).all())
    return name == "c" and "b" in beside and ("a" in meanings.values() or bare(table.header(beside["b"])) == "b")
