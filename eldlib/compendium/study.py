"""The notebooks' studies: trials beside an optimum that must be proven."""

import contextlib
from typing import Any

import numpy as np
import pandas as pd

from .. import Case, CaseError, certify, run_trials
from ..case import contents
from ..case.reach import servable
from ..results import Optimum, Trials
from ..search.study import RESOLUTION, Study
from ..search.study import SUCCESS as SUCCESS
from . import retired

COARSE_RESOLUTION = 1e-4  # $/h; a cost of millions has no six sound decimals
SECONDS_PER_POINT = 3  # for each proof of a cost curve


def prove(case: Case) -> Optimum:
    """The optimum to six decimals, or as closely as the size of its costs allows."""
    for tolerance in (RESOLUTION, COARSE_RESOLUTION):
        optimum = certify(case, tolerance)
        if optimum.proven:
            return optimum
    raise CaseError(f"{case.title}: the optimum was not proven in time, so there is no gap to report")


def study(case: Case, agents: int = 100, **settings: Any) -> Study:
    return beside_optimum(case, run_trials(case, agents=agents, **settings))


def beside_optimum(case: Case, trials: Trials) -> Study:
    return Study(case, trials, prove(case), trials.best.settings["agents"])


def cost_against_demand(case: Case, points: int = 41) -> pd.DataFrame:
    """The proven optimum over the servable range. Blank in a gap left by zones, or where a proof takes too long."""
    least, most = servable(contents(case).model)
    rows = []
    for demand in np.linspace(max(least, 0), most, points):
        row = (demand, np.nan, np.nan, False)
        with contextlib.suppress(CaseError):
            optimum = certify(case.with_demand(demand), time_limit=SECONDS_PER_POINT)
            if optimum.proven:
                price = np.nan if optimum.marginal_cost is None else optimum.marginal_cost
                row = (demand, optimum.cost, price, True)
        rows.append(row)
    return pd.DataFrame(rows, columns=["demand (MW)", "cost ($/h)", "marginal cost ($/MWh)", "proven"])


def __getattr__(name: str) -> Any:
    return retired("study", name)
