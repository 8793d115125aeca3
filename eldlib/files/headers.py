"""Give a table our names for its columns, with `a` the quadratic coefficient."""

import difflib
import re
from dataclasses import replace

from ..errors import CaseError, choice
from .measures import check_measure, scale_in, split_header
from .notes import note
from .table import NUMBER, Table, is_blank

# Each column's spellings, in lower case and without spaces or punctuation.
SPELLINGS = {
    "unit": "unit units unitno unitnumber unitid no id gen generator generators genno",
    "name": "name unitname generatorname",
    "p_min": "pmin pimin pgmin pmini min minimum minoutput minpower",
    "p_max": "pmax pimax pgmax pmaxi max maximum maxoutput maxpower",
    "a": "a ai",
    "b": "b bi",
    "c": "c ci",
    "e": "e ei",
    "f": "f fi",
    "p_prev": "pprev pprevious p0 pi0",
    "ramp_up": "rampup upramp ur uri",
    "ramp_down": "rampdown downramp dr dri",
    "low": "low lower from",
    "high": "high upper to",
    "fuel": "fuel fueltype",
    "p_low": "plow",
    "p_high": "phigh",
    "output": "output dispatch p pg pi power mw",
    "period": "period hour hours hr h t time timestamp datetime date interval snapshot",
    "demand": "demand load pd pload loaddemand powerdemand totaldemand totalload systemload",
}
COLUMN_OF = {spelling: name for name, spellings in SPELLINGS.items() for spelling in spellings.split()}
COST = ("a", "b", "c", "e", "f")
COLUMNS = {
    "units": ("unit", "name", "p_min", "p_max", *COST, "p_prev", "ramp_up", "ramp_down"),
    "zones": ("unit", "name", "low", "high"),
    "fuels": ("unit", "name", "fuel", "p_low", "p_high", *COST),
    "dispatch": ("unit", "name", "output"),
    "demands": ("period", "demand"),
}
NAMES = ("unit", "name", "fuel", "period")  # hold text
COST_ORDERS = ("quadratic_first", "constant_first")


def column_of(header: object, kind: str) -> str | None:
    """The column of a `kind` of table that `header` stands for, if any."""
    name = COLUMN_OF.get(split_header(header)[0])
    return name if name in COLUMNS[kind] else None


def standardise(table: Table, kind: str, cost_order: str | None = None) -> tuple[Table, bool]:
    """Rename the columns to ours, and apply their scales. Also say if the order of the cost was stated."""
    if table.settled:
        return table, True
    result, others = replace(table, columns={}, headers={}), []
    for key, cells in table.columns.items():
        name, header = column_of(key, kind), table.header(key)
        if name is None:
            others.append(key)
        elif name in result.columns:
            raise CaseError(f"{table.source}: columns {result.headers[name]!r} and {header!r} both mean {name}")
        else:
            check_measure(table.source, header, name)
            result.columns[name], result.headers[name] = cells, header
    pass_over(table, others, kind, [name for name in COLUMNS[kind] if name not in (*result.columns, *NAMES)])
    if "name" in result.columns and "unit" not in result.columns:
        result.columns["unit"], result.headers["unit"] = result.columns.pop("name"), result.headers["name"]
    order = stated_order(result, cost_order)
    if order == "constant_first":
        swap_costs(result)
    for name, header in result.headers.items():
        if name not in NAMES:
            result.rescale(name, scale_in(f"{table.source}, column {header}", header, small=name in ("a", "f")))
    return result, order is not None


def swap_costs(table: Table) -> None:
    other = {"a": "c", "c": "a"}
    table.columns = {other.get(name, name): cells for name, cells in table.columns.items()}
    table.headers = {other.get(name, name): header for name, header in table.headers.items()}


def holds_numbers(cells: list[object]) -> bool:
    return any(NUMBER.fullmatch(str(cell).strip().replace(",", ".")) for cell in cells)


def pass_over(table: Table, others: list[str], kind: str, absent: list[str]) -> None:
    """Note the columns left out. Refuse one that may be a misspelling of an `absent` one, or holds zones."""
    wanted = [spelling for spelling, name in COLUMN_OF.items() if name in absent]
    filled, warn = [key for key in others if not all(map(is_blank, table.columns[key]))], False
    for key in filled:
        word, place = split_header(table.header(key))[0], f"{table.source}, column {table.header(key)}"
        if kind == "units" and re.search("prohibited|poz|^zones$", word):
            raise CaseError(f"{place}: prohibited zones go in a table of their own (unit, low, high)")
        if holds_numbers(table.columns[key]) and not re.search("remark|note|comment", word):
            warn = True
            near = difflib.get_close_matches(word, wanted, n=1, cutoff=0.85)
            if near and not re.match("[qv]m|min(imum)?up", word):  # Qmin, Vmin and a minimum time up
                raise CaseError(f"{place}: unknown column. Did you mean {COLUMN_OF[near[0]]!r}?")
    if filled:
        note(f"{table.source}, column {', '.join(map(table.header, filled))}: not part of the model, so ignored", warn)


def stated_order(table: Table, cost_order: str | None) -> str | None:
    """The order of a, b and c that the caller or the units of measure state. They must agree."""
    claims = {choice("cost_order", cost_order, COST_ORDERS): "cost_order"} if cost_order is not None else {}
    money = {}
    for name in ("a", "b", "c", "e"):
        header = table.headers.get(name, "")
        measure = split_header(header)[1]
        if not re.search(r"/|mw|[$€£¥₹]", measure):
            continue
        if currency := re.split(r"/|per|mw", measure)[0]:
            money[currency] = header
        power = 2 if re.search(r"mwh?-?2", measure) else 1 if "mw" in measure else 0
        if power not in {"b": (1,), "e": (0,)}.get(name, (0, 2)):
            raise CaseError(f"{table.source}, column {header}: that unit of measure does not fit {name}")
        if name in "ac":
            claims[COST_ORDERS[(name == "a") != (power == 2)]] = f"column {header}"
    if len(money) > 1:
        raise CaseError(f"{table.source}: columns {' and '.join(money.values())} are in different money")
    for currency, header in money.items():
        if re.match("[km][$€£¥₹]|c(ent|t)|¢", currency):
            note(f"{table.source}, column {header}: every cost was taken to be in this money")
    if len(claims) > 1:
        raise CaseError(f"{table.source}: {' and '.join(claims.values())} disagree on which term is quadratic")
    return next(iter(claims), None) if "a" in table.columns or "c" in table.columns else None
