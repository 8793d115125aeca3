"""The test of each table, figure and claim of the paper. `verdict.py` has the rule that judges them."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from eldlib.compendium.published import COST, numbers, printed, sweep

from . import review
from .experiments import CRETE, FORCES, LARGE, NAMES, REPAIRS, SIX, THRESHOLDS, TWENTY, Experiments, within
from .verdict import Verdict, cost_differences, costs_agree, outcomes

VERSIONS: dict[str, Iterable[str]] = {"force": FORCES, "repair": REPAIRS}  # of PSOGSA; every test of it tries all

UNCONVERTED, RECALLED = "needs B00 left in per unit", "most of B is model-recalled"
FITTED, NO_DATA = "Crete is model-recalled, with one value fitted to Table 2", "the data was not found"


def judge(runs: Experiments) -> Verdict:
    verdict = Verdict()
    for part in (tables, figures, quality, leads, speed, settings, checks):
        part(verdict, runs)
    return verdict


def cells(number: int) -> pd.DataFrame:
    """A printed table by its rows' labels, with the extra digit of Table 11 removed."""
    return printed(number).set_index(printed(number).columns[0]).replace("625456.63309", "62456.63309")


def own_audits() -> pd.DataFrame:
    """Of PSOGSA's printed dispatches, on the data that they belong to."""
    return review.audit_printed_dispatches().query("column == 'PSOGSA' and case != 'gaing_6' or table == 2")


def tables(verdict: Verdict, runs: Experiments) -> None:
    audits = own_audits()

    def rerun(number: int, subject: str, name: str, bests: list[str], means: list[str] | None, caveat: str) -> None:
        def off(force: str, repair: str) -> tuple[float, float]:
            return cost_differences(runs.on(name, repair, FORCES[force]), bests, means)

        feasible = audits.feasible[audits.table == number].all()
        results = outcomes(lambda force, repair: costs_agree(*off(force, repair)) and feasible, VERSIONS)
        best, mean = off("printed", "slack")
        evidence = f"with the defaults, our best differs by {best:.4f} $/h"
        if means:
            evidence += f" and our mean by {mean:.4f}"
        verdict.weigh(f"Table {number}", subject, results, evidence, caveat)

    rerun(1, "6-unit dispatch", SIX, [cells(1).PSOGSA[COST]], None, UNCONVERTED)
    rerun(2, "18-unit dispatches", CRETE, list(cells(2).loc[COST]), list(cells(2).loc["mean cost ($/h)"]), FITTED)
    rerun(3, "PSOGSA's 18-unit costs", CRETE, list(cells(3).loc["PSOGSA"]), None, FITTED)
    rerun(4, "20-unit dispatch", TWENTY, [cells(4).PSOGSA[COST]], None, RECALLED)
    for number, subject in {5: "dispatch", 6: "c1 and c2", 7: "alpha", 8: "agents", 9: "G0"}.items():
        verdict.untestable(f"Table {number}", f"54 units: {subject}", NO_DATA)
    six, twenty = cells(10).loc["PSOGSA"], cells(11).loc["PSOGSA"]
    rerun(10, "PSOGSA's 6-unit statistics", SIX, [six["min"]], [six["mean"]], UNCONVERTED)
    rerun(11, "PSOGSA's 20-unit statistics", TWENTY, [twenty["min"]], [twenty["mean"]], f"{RECALLED}; a digit removed")
    verdict.untestable("Table 12", "54 units: comparison", NO_DATA)
    verdict.untestable("Table 13", "times", "other machines; its costs repeat Tables 10 to 12")


def figures(verdict: Verdict, runs: Experiments) -> None:
    verdict.untestable("Figure 1", "flow chart", "no picture to compare; redrawn from the text")
    for number, name in enumerate(NAMES, 2):
        subject = f"convergence, {len(runs.on(name)[0].case.names)} units"
        verdict.untestable(f"Figure {number}", subject, "no picture to compare")


def quality(verdict: Verdict, runs: Experiments) -> None:
    def always_small(subject: str, measure: str, statistic: Callable[[np.ndarray], float]) -> None:
        def test(force: str, repair: str, threshold: str) -> bool:
            return all(statistic(one.gaps) <= within(threshold, one) for one in runs.with_data(force, repair))

        evidence = f"to hold, {measure} must be within the threshold on 6, 18 and 20 units"
        verdict.weigh("Claim", subject, outcomes(test, VERSIONS | {"threshold": THRESHOLDS}), evidence, FITTED)

    def close(force: str, repair: str, threshold: str) -> bool:
        pairs = zip(runs.on(CRETE, repair, FORCES[force]), numbers(cells(3).loc["SA"]), strict=True)
        return all(abs(one.trials.best.cost - quoted) <= within(threshold, one) for one, quoted in pairs)

    always_small("finds high-quality solutions", "the best trial's gap", np.min)
    always_small("is consistent over trials", "the SD", np.std)
    results = outcomes(close, VERSIONS | {"threshold": ("0.01 %", "0.1 %")})
    evidence = "close means within 0.01%, or 0.1%, of the quoted SA; one ABC cost is far below our bound"
    verdict.weigh("Claim", "is close to recent methods on 18 units", results, evidence, FITTED)


def leads(verdict: Verdict, runs: Experiments) -> None:
    """PSOGSA must lead every rival: as we rerun them on one model, and as the paper quotes them."""
    choices = VERSIONS | {"rivals' setting": ("the default", "the other"), "margin": ("0.0001", "0.05")}

    def rerun(name: str, statistic: str, setting: str = "the default") -> str:
        rival = runs.rival_as_good(name, statistic, "printed", "slack", setting, "0.0001")
        return f"{rival or 'no rival'} does as well or better"

    def lead(subject: str, name: str, number: int, statistic: str, caveat: str) -> None:
        costs = numbers(cells(number)[statistic])
        quoted = costs.drop("PSOGSA").min() - costs["PSOGSA"]

        def test(source: str, force: str, repair: str, setting: str, margin: str) -> bool:
            if source == "quoted":
                return quoted > float(margin)
            return not runs.rival_as_good(name, statistic, force, repair, setting, margin)

        results = outcomes(test, {"source of the rivals' costs": ("rerun", "quoted")} | choices)
        evidence = f"its printed lead is {quoted:z.4f} $/h; rerun with the defaults, {rerun(name, statistic)}"
        verdict.weigh("Claim", subject, results, evidence, caveat)

    for word, statistic in (("least", "min"), ("mean", "mean")):
        lead(f"has a lower {word} cost than others on 6 units", SIX, 10, statistic, "the quoted loss constants differ")
        lead(f"has a lower {word} cost than others on 20 units", TWENTY, 11, statistic, RECALLED)
    verdict.untestable("Claim", "has a lower least cost than others on 54 units", NO_DATA)
    seen = f"{rerun(LARGE, 'mean')} at its defaults, and {rerun(LARGE, 'mean', 'the other')} at its other setting"
    reason = f"{NO_DATA}, and Table 12 quotes no rival's mean. On the stand-in, {seen}"
    verdict.untestable("Claim", "has a lower mean cost than others on 54 units", reason)


def speed(verdict: Verdict, runs: Experiments) -> None:
    verdict.untestable("Claim", "needs less time than other methods", "other machines, and mixed units of time")
    for rival, rows in runs.speed.groupby("rival", sort=False):
        results = rows[[*VERSIONS, "settings", "threshold", "holds"]].rename(columns={"settings": "rival's setting"})
        evidence = "to hold, it must be faster on most of the four systems, and slower on none"
        verdict.weigh("Claim", f"converges faster than {rival}", results, evidence, "one system is the stand-in")


def settings(verdict: Verdict, runs: Experiments) -> None:
    for number, subject in {6: "c1 = 2, c2 = 1.5", 7: "alpha = 10", 8: "100 agents", 9: "G0 = 1"}.items():
        least, mean = sweep(number)[1][["min", "mean"]].idxmin() + 1
        rows = f"in Table {number} itself, row {least} has the least min and row {mean} the least mean"
        verdict.untestable("Claim", f"{subject} is best", f"{NO_DATA}; {rows}")


def checks(verdict: Verdict, runs: Experiments) -> None:
    audits = own_audits()
    above = numbers(audits["printed cost"]).to_numpy() - [one.optimum.cost for one in runs.with_data()]
    furthest = abs(above).max()
    sound = audits.feasible.all() and audits["costs agree"].all() and furthest <= 0.01
    evidence = f"{audits.feasible.sum()} of {len(audits)} pass; their costs are within {furthest:.4f} $/h of the optima"
    caveat = f"6 units: {UNCONVERTED}; {FITTED}"
    verdict.add("Check", "PSOGSA's printed dispatches are feasible and optimal", sound, evidence, caveat)

    below = against_bounds(runs).query("table == 3")["below the bound"].sum()
    evidence = f"{below} lie below our bound, so their data may differ from ours"
    verdict.add("Check", "Table 3's quoted costs are attainable on our data", below == 0, evidence, FITTED)
    spread = review.least_deviations()
    small = spread.index[spread["least possible SD"] > spread.SD]
    verdict.add("Check", "Table 10's quoted SDs fit their ranges", small.empty, f"too small for {', '.join(small)}")
    fits = review.two_valued_rows()
    evidence = f"in {fits.sum()} of {len(fits)} rows they are those of the min and max alone"
    verdict.add("Check", "Tables 6 to 9 give the mean and SD of all trials", fits.mean() < 0.5, evidence)


def against_bounds(runs: Experiments) -> pd.DataFrame:
    bounds = {(name, one.case.demand): one.optimum.lower_bound for name in NAMES for one in runs.on(name)}
    return review.costs_against_bounds(bounds)
