"""Say how a file was read, for `eldlib show`."""

import os
from typing import Any

from ..display import facts_of, text_table
from ..errors import CaseError
from ..files.folder import Options
from ..files.notes import gathering
from .case import contents
from .loading import at_full_output, locate, read_arguments
from .reach import inward, servable

MEANINGS = {
    "unit": "name",
    "p_min": "least output, MW",
    "p_max": "greatest output, MW",
    "a": "quadratic cost, per MW^2 h",
    "b": "linear cost, per MWh",
    "c": "constant cost, per h",
    "e": "valve points' height, per h",
    "f": "valve points' frequency, rad/MW",
    "p_prev": "previous output, MW",
    "ramp_up": "greatest rise, MW/h",
    "ramp_down": "greatest fall, MW/h",
}


def describe(name_or_path: str | os.PathLike[str], demand: float | None = None, **options: Any) -> str:
    """Each column's meaning, the model, and the demands that can be served. `options` are those of `load_case`."""
    path = locate(name_or_path)
    with gathering() as notes:
        given = read_arguments(path, Options(**options))
        case, table = at_full_output(path, given, notes)

    model = contents(case).model
    least, most = servable(model)
    gaps = ", but for any gaps that the zones leave" if len(model.gaps) else ""
    facts = [fact for fact in facts_of(case) if fact[0] != "demand"]
    facts.insert(2, ("can serve", f"{inward(model, max(least, 0.0), 1)} to {inward(model, most, -1)} MW{gaps}"))
    demand = given.get("demand") if demand is None else demand
    if demand is not None:
        try:
            verdict = f"{case.with_demand(demand).demand:.12g} MW"
        except CaseError as error:
            verdict = str(error)
        facts.insert(3, ("demand", verdict))
    rows = [("column", "read as", "meaning", "first unit")]
    for name in [name for name in MEANINGS if name in table.columns]:
        first = contents(case).units[name][0]
        shown = first if name == "unit" else f"{first:.12g}".replace("nan", "")
        rows.append((table.headers.get(name, "-"), name, MEANINGS[name], shown))
    return f"{text_table(facts, left=(0, 1))}\n\n{text_table(rows, left=(0, 1, 2))}"
