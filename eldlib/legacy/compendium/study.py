"""The statistics that released notebooks import from `eldlib.compendium.study`."""

from typing import Any

import numpy as np

from eldlib.comparing.statistics import holm_correction, scores
from eldlib.comparing.statistics import median_interval as median_interval
from eldlib.comparing.statistics import rank_test as rank_test
from eldlib.search.study import Study


def holm(p_values: Any) -> np.ndarray:
    """Holm's correction, to two digits."""
    return np.array([float(f"{p:.1e}") for p in holm_correction(p_values)])


def describe(study: Study) -> dict[str, object]:
    """A row of a comparison."""
    row = scores(study)
    return {
        "median gap": row["median gap"],
        "from": row["from"],
        "to": row["to"],
        "success (%)": round(100 * row["success rate"]),
        "median evaluations": f"{row['evaluations']:.0f}".replace("inf", "never"),
    }
