"""Our methods beside the same algorithms in other libraries, and beside themselves as black boxes."""

import importlib.util
from collections.abc import Callable
from functools import partial

import pandas as pd

import eldlib

from .clock import one_core, seconds
from .objective import Objective
from .peers import AGENTS, ITERATIONS, PEERS
from .report import duration, markdown

CASES = "gaing_6", "su_lin_20", "crete_18", "sinha_40", "iit_54"  # the first two have losses
METHODS = "psogsa", "pso", "de", "gsa"
OURS, BLACK_BOX = "eldlib", "eldlib, black box"


def measure() -> pd.DataFrame:
    """The seconds for 50,000 evaluations: a row for each case, algorithm and implementation."""
    with one_core():
        return pd.concat([race(name) for name in CASES], ignore_index=True)


def race(name: str) -> pd.DataFrame:
    case = eldlib.load_case(name)
    objective = Objective(case)
    jobs: dict[tuple[str, str], Callable[[], object]] = {}
    shares = {}  # of a whole run, that each peer does
    for method in METHODS:
        jobs[method, OURS] = partial(eldlib.solve, case, method)
        jobs[method, BLACK_BOX] = partial(eldlib.solve, case, method, black_box=True)
    for label, (method, run, iterations) in PEERS.items():
        if label.startswith("pygmo") and not importlib.util.find_spec("pygmo"):
            continue  # it has wheels for Linux only
        jobs[method, label] = partial(run, objective, iterations, 0)
        objective.evaluations[0] = 0
        jobs[method, label]()
        shares[method, label] = objective.evaluations[0] / (AGENTS * ITERATIONS)
    times = seconds(*jobs.values())
    rows = [(name, *key, taken / shares.get(key, 1)) for key, taken in zip(jobs, times, strict=True)]
    return pd.DataFrame(rows, columns=["case", "method", "by", "seconds"])


def blocks(table: pd.DataFrame) -> dict[str, str]:
    times = table.pivot(index=["method", "by"], columns="case", values="seconds")[list(CASES)]
    ours = times.xs(OURS, level="by")
    black_box = times.xs(BLACK_BOX, level="by")
    peers = times.drop([OURS, BLACK_BOX], level="by")
    cases = [f"`{name}`" for name in CASES]

    def lead(method: str, rivals: pd.DataFrame) -> list[str]:
        """Who is fastest on most cases, and how many times faster we are than the fastest on each."""
        _, fastest = rivals.idxmin().mode()[0]
        return [
            fastest,
            *(f"{ratio:.1f}x" if ratio < 100 else f"{ratio:,.0f}x" for ratio in rivals.min() / ours.loc[method]),
        ]

    leads = [[f"`{method}`", *lead(method, peers.loc[[method]])] for method in METHODS]
    leads.append(["`psogsa`, against any algorithm", *lead("psogsa", peers)])
    own_times = [[f"`{method}`", *map(duration, ours.loc[method])] for method in METHODS]
    slowdown = black_box / ours
    slowdowns = [[f"`{method}`", *(f"{ratio:.2f}" for ratio in slowdown.loc[method])] for method in METHODS]
    return {
        "times": markdown(["Method", *cases], own_times),
        "leads": markdown(["Ours", "Fastest peer on most cases", *cases], leads),
        "black_box": markdown(["Method", *cases], slowdowns),
    }
