"""The time of one default run on each of the paper's systems. Tables 2, 5 and 13 read this record."""

from functools import partial

import pandas as pd

import eldlib
from eldlib.compendium.published import SYSTEMS

from .clock import one_core, seconds
from .report import duration, markdown


def measure() -> pd.DataFrame:
    runs = [partial(eldlib.solve, eldlib.load_case(name, demand)) for name, demand in SYSTEMS]
    table = pd.DataFrame(SYSTEMS, columns=["case", "demand"])
    with one_core():
        table["seconds"] = seconds(*runs, repeats=21)
    return table


def blocks(table: pd.DataFrame) -> dict[str, str]:
    rows = [[f"`{case}`", f"{demand:g}", duration(taken)] for case, demand, taken in table.itertuples(index=False)]
    return {"paper": markdown(["Case", "Demand (MW)", "One PSOGSA run"], rows)}
