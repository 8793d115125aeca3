"""The figures of a report: convergence curves and box plots, with a panel for each case."""

import io
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from ..plots.convergence import case_panels, draw_cases, method_styles, shared_legend
from ..plots.labels import wrapped
from ..search.study import RESOLUTION
from .judging import Studies

CASES_IN_A_FIGURE = 6
PANEL_SIZE = 2.9, 2.1  # inches. Two abreast, they are printed at about this size.
STYLE = {"font.size": 9, "axes.titlesize": 9, "pdf.fonttype": 42}  # journals refuse Matplotlib's default, Type 3

GAP = r"gap (\$/h)"
CONVERGENCE = "The gap of the best dispatch so far: the median of the trials, on a band from the best to the worst."
BOXES = (
    "The final gaps. A box holds the middle half of the trials and marks the median; the whiskers reach the best and "
    f"the worst. Gaps below {RESOLUTION:f} $/h are drawn at that value."
)


def figure_files(comparison: Any, studies: Studies) -> list[tuple[str, str, bytes]]:
    """The name, the caption and the PDF of each figure."""
    cases = list(comparison.optima)
    files = []
    with matplotlib.style.context(["default", STYLE]):
        for name, caption, draw in ("convergence", CONVERGENCE, curves), ("boxes", BOXES, boxes):
            for number, start in enumerate(range(0, len(cases), CASES_IN_A_FIGURE), 1):
                figure = Figure(layout="constrained")
                draw(figure, comparison, studies, cases[start : start + CASES_IN_A_FIGURE])
                pdf = io.BytesIO()
                figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
                files.append((f"{name}.pdf" if number == 1 else f"{name}-{number}.pdf", caption, pdf.getvalue()))
    return files


def curves(figure: Figure, comparison: Any, studies: Studies, cases: list[str]) -> None:
    panels = case_panels(figure, cases, PANEL_SIZE, most_abreast=2)
    draw_cases(comparison, cases, panels, "evaluations")
    for ax in panels:
        ax.set_ylabel(GAP)
    shared_legend(figure, panels[0])


def boxes(figure: Figure, comparison: Any, studies: Studies, cases: list[str]) -> None:
    """The boxes lie on their sides, so that the methods' labels can be read."""
    methods = list(comparison.trials[cases[0]])
    labels = [wrapped(method, 22, most_lines=2) for method in methods]
    panels = case_panels(figure, cases, (PANEL_SIZE[0], 0.9 + 0.28 * len(methods)), most_abreast=2)
    for ax, case in zip(panels, cases, strict=True):
        gaps = [np.maximum(studies[case, method].gaps, RESOLUTION) for method in methods]
        drawn = ax.boxplot(
            gaps, orientation="horizontal", whis=(0, 100), widths=0.6, patch_artist=True, medianprops={"color": "black"}
        )
        for box, style in zip(drawn["boxes"], method_styles(len(methods)), strict=True):
            box.set_facecolor(style["color"])
        ax.set(xscale="log", xlabel=GAP)
        ax.xaxis.set_minor_formatter("")
        whole_decades = np.floor(np.log10(np.min(gaps) * 0.9)), np.ceil(np.log10(np.max(gaps) * 1.1))
        ax.set_xlim(10 ** whole_decades[0], 10 ** whole_decades[1])
        ax.set_yticks(range(1, len(methods) + 1), labels)
        ax.tick_params(labelleft=ax.get_subplotspec().is_first_col())
        ax.invert_yaxis()
