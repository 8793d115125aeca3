"""Measurements of `schedule`: convex days beside PyPSA, the two benchmark days, and generated days beside SCIP.

`record(name)` measures one of `PARTS` and keeps it in data/timings/days.json. `blocks()` turns that into Markdown.
"""

import importlib.metadata
import json
import logging
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import eldlib
from eldlib.paths import ROOT, TIMINGS
from tests.day.days import check, convex_days, scip_day, year_of_quarter_hours, zoned_day

from .report import duration, markdown

Record = dict[str, Any]

RECORD = TIMINGS / "days.json"
PUBLISHED = {"day_5": 43_084, "day_10": 1_016_276}  # docs/day.md has their sources, and their rules of reserve
RESERVE = 0.05  # of each hour's demand
SEEDS, ZONED_DAYS = 5, 10
PEER_LIMIT = 120  # seconds


def cpu_timed(job: Callable[[], Any]) -> tuple[float, Any]:
    """CPU time, which a busy machine disturbs less."""
    start = time.process_time()
    result = job()
    return time.process_time() - start, result


def pypsa_cost(case: eldlib.Case) -> float | None:
    """The same day on one bus, solved by PyPSA's default solver. None if that does not finish."""
    import pypsa

    units, network = case.units.set_index("unit"), pypsa.Network()
    network.set_snapshots(pd.Series(case.demands).index)
    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=case.demands)
    network.add(
        "Generator",
        units.index,
        bus="bus",
        p_nom=units.p_max,
        p_min_pu=units.p_min / units.p_max,
        marginal_cost=units.b,
        marginal_cost_quadratic=units.a,
        ramp_limit_up=units.ramp_up / units.p_max,
        ramp_limit_down=units.ramp_down / units.p_max,
    )
    options = {"output_flag": False, "threads": 1, "time_limit": PEER_LIMIT}
    if network.optimize(solver_options=options, progress=False)[1] != "optimal":
        return None
    return float(network.objective + len(network.snapshots) * units.c.sum())


def peak_megabytes() -> float:
    """On Linux `getrusage` would count what the parent process held."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def convex(periods: int) -> Record:
    case = convex_days(periods)
    seconds, day = cpu_timed(partial(eldlib.schedule, case))
    result = {"seconds": seconds, "megabytes": peak_megabytes(), "cost": day.cost, "proven": day.proven}
    check(case, day)
    if periods < 1000:  # PyPSA's time grows too fast for a year
        logging.disable(logging.WARNING)
        warnings.simplefilter("ignore")
        pypsa_cost(convex_days(2))  # its imports are not counted either
        result["pypsa_seconds"], result["pypsa_cost"] = cpu_timed(partial(pypsa_cost, case))
    return result


def quarter_hours() -> Record:
    """Reading the file of times and loads counts too."""
    case, loads = year_of_quarter_hours()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "loads.csv")
        loads.to_csv(path, index=False)
        seconds, day = cpu_timed(partial(eldlib.schedule, case, path))
    result = {"seconds": seconds, "megabytes": peak_megabytes(), "cost": day.cost, "proven": day.proven}
    assert day.hours == 0.25
    check(case, day)
    return result


def in_new_process(call: str) -> Record:
    """So that the peak memory is this call's. A small day goes first, so that loading the code is not timed."""
    code = f"from benchmarks.day import *; eldlib.schedule(convex_days(2)); print(); print(json.dumps({call}))"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT)
    return json.loads(printed.splitlines()[-1])


def scheduled(case: eldlib.Case, seed: int = 0) -> tuple[Record, Any]:
    seconds, day = cpu_timed(partial(eldlib.schedule, case, seed=seed))
    check(case, day)
    return {"seconds": seconds, "cost": day.cost, "bound": day.lower_bound, "proven": day.proven}, day


def reserve_to_spare(case: eldlib.Case, day: Any) -> float:
    """The least margin in MW, over all hours, under the three published rules. Below zero, one is broken."""
    p_max, ramp_up = case.units.p_max.to_numpy(), case.units.ramp_up.to_numpy()
    headroom, reserve = p_max - day.dispatch, RESERVE * day.demands
    in_an_hour = np.minimum(headroom, ramp_up).sum(axis=1) - reserve
    in_ten_minutes = np.minimum(headroom, ramp_up / 6).sum(axis=1) - reserve / 6
    in_capacity = p_max.sum() - day.demands - day.losses - reserve
    return float(np.min([in_an_hour, in_ten_minutes, in_capacity]))


def benchmark_days() -> Record:
    runs: Record = {name: [] for name in PUBLISHED}
    for name in PUBLISHED:
        case = eldlib.load_case(name)
        for seed in range(SEEDS):
            result, day = scheduled(case, seed)
            runs[name].append(result | {"reserve_to_spare": reserve_to_spare(case, day)})
    return runs


def zoned_days() -> list[Record]:
    runs = []
    for seed in range(ZONED_DAYS):
        case = zoned_day(seed)
        result, _ = scheduled(case)
        seconds, (lower, upper) = cpu_timed(partial(scip_day, case, seconds=PEER_LIMIT))
        runs.append(result | {"scip_seconds": seconds, "scip_bound": lower, "scip_cost": upper})
    return runs


# Each part, with the CPU time that it takes.
PARTS: dict[str, Callable[[], Any]] = {
    "convex_day": partial(in_new_process, "convex(24)"),  # 10 s
    "convex_week": partial(in_new_process, "convex(168)"),  # a minute, nearly all PyPSA's
    "convex_year": partial(in_new_process, "convex(8760)"),  # 30 s
    "quarter_hours": partial(in_new_process, "quarter_hours()"),  # 30 s
    "benchmark_days": benchmark_days,  # three minutes
    "zoned_days": zoned_days,  # a minute, nearly all SCIP's
}
CONVEX_ROWS = {
    "convex_day": "54 units, 24 hours",
    "convex_week": "54 units, a week of hours",
    "convex_year": "54 units, a year of hours",
    "quarter_hours": "10 units, a year of quarter hours",
}


def record(name: str) -> None:
    """Measure one part, and leave the record of the others as it is."""
    eldlib.schedule("day_5", effort=0.02)  # compiles every kernel
    measured = PARTS[name]()
    versions = {package: importlib.metadata.version(package) for package in ("clarabel", "pypsa", "highspy")}
    recorded = json.loads(RECORD.read_text()) | {"versions": versions, name: measured}
    RECORD.write_text(json.dumps(recorded, indent=2) + "\n")


def blocks() -> dict[str, str]:
    """Markdown for the marked blocks of the performance page."""
    recorded = json.loads(RECORD.read_text())
    return {
        "convex_days": convex_table(recorded),
        "benchmark_days": days_table(recorded["benchmark_days"]),
        "zoned_days": zoned_sentence(pd.DataFrame(recorded["zoned_days"])),
    }


def convex_table(recorded: Record) -> str:
    rows = []
    for name, title in CONVEX_ROWS.items():
        run = recorded[name]
        ours = ["yes" if run["proven"] else "NO", duration(run["seconds"]), f"{run['megabytes']:.0f} MB"]
        if "pypsa_seconds" not in run:
            peer = ["not run", ""]
        elif run["pypsa_cost"] is None:
            peer = [f"no optimum after {duration(run['pypsa_seconds'])}", ""]
        else:
            peer = [duration(run["pypsa_seconds"]), f"{abs(run['pypsa_cost'] / run['cost'] - 1):.0e}"]
        rows.append([title, *ours, *peer])
    header = ["Convex units", "Proven", "Time", "Peak memory", "PyPSA's time", "Relative difference in cost"]
    versions = ", ".join(f"{name} {version}" for name, version in recorded["versions"].items())
    return f"{markdown(header, rows)}\n\nIn CPU time, with {versions}. The quarter hours are read from a file."


def days_table(days: Record) -> str:
    rows = []
    for name, runs in days.items():
        for seed, run in enumerate(runs):
            costs = [f"{cost:,.2f}" for cost in (PUBLISHED[name], run["cost"], run["bound"])]
            spare = run["reserve_to_spare"]
            reserve = "held" if spare >= 0 else f"**{-spare:.2f} MW short**"
            rows.append([f"`{name}`", str(seed), *costs, reserve, duration(run["seconds"])])
    header = ["Case", "Seed", "Published", "Our cost", "Our bound", "Their reserve", "CPU time"]
    note = "In USD, at the default effort. Only a schedule that holds the reserve can be set against the published one."
    return f"{markdown(header, rows)}\n\n{note}"


def zoned_sentence(table: pd.DataFrame) -> str:
    return (
        f"Of {len(table)} generated days of six units with zones and tight ramps over 12 periods, {table.proven.sum()} "
        f"were proven. Each cost is within {abs(table.cost / table.scip_bound - 1).max():.0e} of SCIP's lower bound, "
        f"relatively. The median time was {duration(table.seconds.median())}, against SCIP's "
        f"{duration(table.scip_seconds.median())}; the longest {duration(table.seconds.max())}, against "
        f"{duration(table.scip_seconds.max())}."
    )
