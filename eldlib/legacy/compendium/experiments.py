"""The runs behind the verdict, under each of the choices that the paper leaves to us."""

import functools
import itertools
from typing import Any

import numpy as np
import pandas as pd

from eldlib import load_case
from eldlib.compendium.published import SYSTEMS
from eldlib.compendium.study import Study, holm, rank_test, study

FORCES = {"printed": "psogsa", "per coordinate": "psogsa_original"}  # the second is that of its authors' code
REPAIRS = "slack", "proportional", "penalty"  # the valve repair is the slack one on these systems
THRESHOLDS = "0.05 $/h", "0.5 $/h", "1 $/h", "2 $/h", "5 $/h", "0.01 %", "0.1 %"
NAMES = SIX, CRETE, TWENTY, LARGE = tuple(dict.fromkeys(name for name, _ in SYSTEMS))

# The first of each choice is our default. GSA's g0 is a step length, and outputs span hundreds of MW.
HALVES: dict[str, dict[str, dict[str, float]]] = {
    "pso": {"c1 = c2 = 2": {}, "c1 = c2 = 1.49": {"c1": 1.49, "c2": 1.49}, "c1 = c2 = 1": {"c1": 1, "c2": 1}},
    "gsa": {"g0 = 100": {}, "g0 = 1000": {"g0": 1000}, "alpha = 10": {"alpha": 10}},
}
# A second usual setting of each quoted family; the quickest to run come first.
OTHERS: dict[str, dict[str, float]] = {
    "pso": {"c1": 1.49, "c2": 1.49},
    "de": {"cr": 0.9},
    "ga": {"mutation": 0.1},
    "abc": {"limit": 20},
    "bbo": {"mutation": 0.04},
    "sa": {"cooling": 8},
    "hs": {"hmcr": 0.9},
}


def within(threshold: str, one: Study) -> float:
    """A threshold in $/h."""
    size, unit = threshold.split()
    return float(size) * one.optimum.cost / 100 if unit == "%" else float(size)


def slowness(studies: list[Study], threshold: str) -> np.ndarray:
    """Each trial's iterations to come within the threshold. Those that never do rank last, by their final gap."""
    ranks = []
    for one in studies:
        near = one.excess <= within(threshold, one)
        ranks.append(np.where(near.any(axis=1), near.argmax(axis=1), near.shape[1] + one.gaps))
    return np.concatenate(ranks)


class Experiments:
    """Each study is run when it is first asked for, and kept."""

    def __init__(self, **settings: Any) -> None:
        self.settings, self.done = settings, dict[Any, list[Study]]()

    def on(self, name: str, repair: str = "slack", method: str = "psogsa", **changes: Any) -> list[Study]:
        """A study for each of the paper's demands on a system."""
        key = name, repair, method, *sorted(changes.items())
        if key not in self.done:
            cases = [load_case(name, demand) for system, demand in SYSTEMS if system == name]
            self.done[key] = [study(case, method=method, repair=repair, **self.settings | changes) for case in cases]
        return self.done[key]

    def with_data(self, force: str = "printed", repair: str = "slack") -> list[Study]:
        """PSOGSA on the three systems whose data we have."""
        return [one for name in (SIX, CRETE, TWENTY) for one in self.on(name, repair, FORCES[force])]

    def rival_as_good(self, name: str, statistic: str, force: str, repair: str, setting: str, margin: str) -> str:
        """The first quoted family whose min or mean cost PSOGSA does not beat by the margin; empty if there is none."""
        ours = getattr(self.on(name, repair, FORCES[force])[0].gaps, statistic)()
        for method, others in OTHERS.items():
            (rival,) = self.on(name, repair, method, **(others if setting == "the other" else {}))
            if getattr(rival.gaps, statistic)() <= ours + float(margin):
                return method.upper()
        return ""

    @functools.cached_property
    def speed(self) -> pd.DataFrame:
        """Whether PSOGSA is faster or slower on each system. Crete's demands are pooled, so that it counts once."""
        rivals = [(method, label) for method in HALVES for label in HALVES[method]]
        rows = []
        for force, repair, (method, label), threshold in itertools.product(FORCES, REPAIRS, rivals, THRESHOLDS):
            tests = [
                rank_test(
                    slowness(self.on(name, repair, FORCES[force]), threshold),
                    slowness(self.on(name, repair, method, **HALVES[method][label]), threshold),
                )
                for name in NAMES
            ]
            words = []
            for (chance, _), p in zip(tests, holm([p for _, p in tests]), strict=True):
                side = "faster" if chance > 0.5 else "slower"
                words.append(side if p < 0.05 else "unclear")
            faster, slower = words.count("faster"), words.count("slower")
            holds = 2 * faster > len(NAMES) and slower == 0
            rows.append((force, repair, method.upper(), label, threshold, *words, faster, slower, holds))
        columns = ["force", "repair", "rival", "settings", "threshold", *NAMES, "faster", "slower", "holds"]
        return pd.DataFrame(rows, columns=columns)
