"""A row of the comparisons in the notebooks of versions 0.1 and 0.2."""

import numpy as np

from eldlib.compendium.study import SUCCESS, Study
from eldlib.search.study import median_interval


def describe(study: Study) -> dict[str, object]:
    """A row of a comparison."""
    low, high = median_interval(study.gaps)
    return {
        "median gap": np.median(study.gaps),
        "from": low,
        "to": high,
        "success (%)": round(100 * (study.gaps <= SUCCESS).mean()),
        "median evaluations": f"{np.median(study.effort):.0f}".replace("inf", "never"),
    }
