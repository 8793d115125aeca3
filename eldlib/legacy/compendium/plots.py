"""Figures that only the notebooks of versions 0.1 and 0.2 draw."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from eldlib import plot_convergence
from eldlib.compendium.plots import COLOURS, panels
from eldlib.compendium.study import RESOLUTION, SUCCESS, Study
from eldlib.plots import EXCESS, literal


def races(comparisons: Mapping[str, Any]) -> Figure:
    """The gap against evaluations, in a panel for each comparison."""
    figure, (row,) = panels(1, len(comparisons), 3.8, 9, squeeze=False, sharey=True)
    for axes, (title, comparison) in zip(row, comparisons.items(), strict=True):
        plot_convergence(comparison, axes).set(title=literal(title), xscale="log")
        axes.legend(loc="lower left")
        axes.label_outer()
    return figure


def grid_of(studies: Mapping[tuple[str, str, str], Study], **options: Any) -> tuple[Figure, Any, list[str]]:
    """A panel for each repair (down) and case (across) of studies keyed by case, repair and method."""
    cases, repairs, methods = (list(dict.fromkeys(key[k] for key in studies)) for k in range(3))
    figure, grid = panels(len(repairs), len(cases), 1.8 * len(repairs) + 0.6, 10, squeeze=False, **options)
    axes = {(case, repair): grid[r, c] for r, repair in enumerate(repairs) for c, case in enumerate(cases)}
    for (case, repair), one in axes.items():
        one.set_title(f"{literal(case)}\n{repair} repair")
    return figure, axes, methods


def success_curves(studies: Mapping[tuple[str, str, str], Study], targets: Sequence[float] = (SUCCESS,)) -> Figure:
    """The share of all pairs of a trial and a target gap in which the trial has reached the target."""
    figure, axes, methods = grid_of(studies, sharex=True, sharey=True)
    for (case, repair, method), study in studies.items():
        share = 100 * (study.excess[:, :, None] <= targets).mean(axis=(0, 2))
        axes[case, repair].plot(study.agents * np.arange(1, len(share) + 1), share, label=method)
        axes[case, repair].set_xscale("log")
    figure.axes[0].minorticks_off()  # they are most of the time that drawing takes
    what = "targets reached" if len(targets) > 1 else rf"trials within {targets[0]} \$/h of the optimum"
    figure.supxlabel("evaluations of the cost", fontsize=9)
    figure.supylabel(f"{what} (%)", fontsize=9)
    figure.legend(handles=figure.axes[0].lines, loc="outside upper center", ncols=len(methods))
    return figure


def final_gaps(studies: Mapping[tuple[str, str, str], Study]) -> Figure:
    figure, axes, methods = grid_of(studies, sharex=True, sharey=True)
    for (case, repair, method), study in studies.items():
        gaps, row = np.maximum(study.gaps, RESOLUTION), methods.index(method)
        spread = row + np.linspace(-0.25, 0.25, len(gaps))
        axes[case, repair].plot(gaps, spread, ".", color=COLOURS[row % len(COLOURS)], markersize=3)
        axes[case, repair].plot(np.median(gaps), row, "|", color="black", markersize=14)
        axes[case, repair].set(xscale="log", yticks=range(len(methods)), yticklabels=methods)
    figure.axes[0].invert_yaxis()
    figure.axes[0].minorticks_off()
    figure.supxlabel(f"final {EXCESS}", fontsize=9)
    return figure


def speed_grid(counts: Any) -> Figure:
    """On how many systems PSOGSA is faster and slower: a row for each rival, and a column for each threshold."""
    figure, grid = panels(counts.force.nunique(), counts.repair.nunique(), 5.2, 10, sharex=True, sharey=True)
    for axes, ((force, repair), rows) in zip(grid.flat, counts.groupby(["force", "repair"], sort=False), strict=True):
        rivals, thresholds = list(dict.fromkeys(rows.rival + ", " + rows.settings)), list(dict.fromkeys(rows.threshold))
        shape = len(rivals), len(thresholds)
        lead = (rows.faster - rows.slower).to_numpy().reshape(shape)
        axes.imshow(lead, cmap="RdBu", vmin=-7, vmax=7, aspect="auto")
        for (y, x), cell in zip(np.ndindex(shape), rows.itertuples(), strict=True):
            weight = "bold" if cell.holds else "normal"
            axes.text(x, y, f"{cell.faster}:{cell.slower}", ha="center", va="center", weight=weight)
        axes.set_xticks(range(len(thresholds)), [literal(text).replace(" ", "\n") for text in thresholds], fontsize=7.5)
        axes.set(yticks=range(len(rivals)), yticklabels=rivals, title=f"{force} force, {repair}")
    figure.supxlabel("threshold", fontsize=9)
    return figure
