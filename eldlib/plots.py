"""Two plots. Each draws on the axes given, or on a new figure, in Matplotlib's current style."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .case import Case, as_case, contents
from .errors import CaseError, choice
from .results import Optimum, Run, Trials
from .search.comparing import Comparison
from .search.study import RESOLUTION, excess_over

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COST, EXCESS = r"cost (\$/h)", r"cost above the optimum (\$/h)"
MOST_BARS, MOST_LAYERS = 60, 10


def literal(text: object) -> str:
    """A user's text as a label. A pair of $ would start mathematics, and a leading _ would hide it from a legend."""
    text = str(text).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + text if text.startswith("_") else text


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt  # only here: `import eldlib` does not wait for it

    return plt.subplots(layout="constrained")[1]


def plot_convergence(
    results: Any, ax: Axes | None = None, *, optimum: Optimum | None = None, by: str = "evaluations"
) -> Axes:
    """The best cost so far. Of several trials, the median, on a band from the best to the worst.

    Parameters
    ----------
    results : Run, Trials, a dict of them by label, or a comparison
    ax : matplotlib.axes.Axes, optional
    optimum : Optimum, optional
        From `certify`. The gap to it is then drawn, on a log scale that ends at 1e-6. A comparison has its own.
    by : {"evaluations", "iterations"}
        What the horizontal axis counts.

    Returns
    -------
    matplotlib.axes.Axes
    """
    curves = labelled_curves(results, optimum)
    choice("by", by, ("evaluations", "iterations"))
    if not all(runs[0].settings for _, runs, _ in curves):
        by = "iterations"  # a run stored by version 0.1 does not know its agents
    ax = axes_or_new(ax)
    for label, runs, floor in curves:
        costs = np.array([run.history for run in runs])
        if floor is not None:
            costs = np.maximum(excess_over(floor, costs), RESOLUTION)
        steps = np.arange(1, costs.shape[1] + 1) * (runs[0].settings["agents"] if by == "evaluations" else 1)
        (line,) = ax.plot(steps, np.median(costs, axis=0), label=literal(label))
        if len(runs) > 1:
            ax.fill_between(steps, costs.min(axis=0), costs.max(axis=0), color=line.get_color(), alpha=0.15, lw=0)
    ax.set(xlabel=by.replace("iterations", "iteration"), ylabel=f"best {COST}")
    if floors := [floor for _, _, floor in curves if floor is not None]:
        proven = all(floor.proven for floor in floors)
        ax.set(yscale="log", ylabel=EXCESS if proven else EXCESS.replace("optimum", "lower bound"))
    if not isinstance(results, Run | Trials):
        ax.legend()
    return ax


def labelled_curves(results: Any, optimum: Optimum | None) -> list[tuple[str, tuple[Run, ...], Optimum | None]]:
    if optimum is not None and not isinstance(optimum, Optimum):
        raise CaseError(f"optimum must be what certify returns, not {type(optimum).__name__}")
    if isinstance(results, Comparison):
        optima = results.optima
        return [
            (f"{case}: {method}" if len(optima) > 1 else method, trials.runs, optima[case])
            for case, methods in results.trials.items()
            for method, trials in methods.items()
        ]
    curves = []
    for label, result in results.items() if isinstance(results, Mapping) else [(None, results)]:
        if not isinstance(result, Run | Trials):
            raise CaseError(f"expected a Run, Trials, a dict of them or a comparison, not {type(result).__name__}")
        runs = result.runs if isinstance(result, Trials) else (result,)
        curves.append((runs[0].method if label is None else label, runs, optimum))
    return curves


def plot_dispatch(case: Any, result: Any, ax: Axes | None = None) -> Axes:
    """Each unit's output against its limits, ramp window and zones; or a schedule, stacked against the load.

    Parameters
    ----------
    case : Case, or its name or path
    result : a Run, Trials (its best), an Optimum, outputs in MW, a dict of those by label, or a schedule
        Of a large system, only the largest units are shown one by one.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    case = as_case(case, for_schedule=hasattr(result, "periods"))
    if hasattr(result, "periods"):
        dispatch = outputs_of(case, result, 2)
        return stack(axes_or_new(ax), case, dispatch, result)
    if not isinstance(result, Mapping) or set(result) == set(case.names):
        result = {"optimum" if isinstance(result, Optimum) else getattr(result, "method", "output"): result}
    dispatches = {label: outputs_of(case, one, 1) for label, one in result.items()}
    return bars(axes_or_new(ax), case, dispatches)


def outputs_of(case: Case, result: Any, dimensions: int) -> np.ndarray:
    result = result.best if isinstance(result, Trials) else result
    if isinstance(result, Mapping) or set(getattr(result, "keys", list)()) == set(case.names):
        result = [result.get(name) for name in case.names]
    try:
        outputs = np.asarray(getattr(result, "dispatch", result), float)
    except (TypeError, ValueError):
        raise CaseError(f"expected a result or an array of outputs, not {type(result).__name__}") from None
    if outputs.ndim != dimensions or outputs.shape[-1] != len(case.names):
        raise CaseError(f"the case has {len(case.names)} units, but the dispatch has shape {outputs.shape}")
    return outputs


def bars(ax: Axes, case: Case, dispatches: Mapping[str, np.ndarray]) -> Axes:
    model, units, zones = contents(case).model, contents(case).units, contents(case).zones
    shown = np.sort(np.argsort(-units["p_max"], kind="stable")[:MOST_BARS])
    at = np.arange(len(shown))
    wide: dict[str, Any] = {"linewidth": min(22, 230 / len(shown)), "linestyle": "-"}
    ax.vlines(at, units["p_min"][shown], units["p_max"][shown], color="#e3e3e3", label="limits", **wide)
    ax.vlines(at, model.lower[shown], model.upper[shown], color="#a9d3ee", label="within reach", **wide)
    place = {case.names[unit]: k for k, unit in enumerate(shown)}
    if rows := [row for row, name in enumerate(zones["unit"]) if name in place]:
        spots = [place[name] for name in zones["unit"][rows]]
        ax.vlines(spots, zones["low"][rows], zones["high"][rows], color="#555555", label="prohibited", **wide)
    for k, (label, dispatch) in enumerate(dispatches.items()):
        colour = ("#E69F00", "black")[k] if k < 2 else None
        ax.plot(at, dispatch[shown], linestyle="", marker="ox+^v"[k % 5], color=colour, ms=5, label=literal(label))

    names = [literal(case.names[unit][:20]) for unit in shown]
    crowded = sum(len(name) + 1 for name in names) > 50
    ax.set_xticks(at, names, rotation=90 if crowded else 0, fontsize=6 if len(shown) > 25 else 9)
    which = "unit" if len(shown) == len(case.names) else f"the {len(shown)} largest of {len(case.names)} units"
    ax.set(xlabel=which, ylabel="output (MW)", xlim=(-0.7, len(shown) - 0.3))
    legend = ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, columnspacing=1, handlelength=1)
    for handle in legend.get_lines():
        handle.set_linewidth(7)
    return ax


def stack(ax: Axes, case: Case, dispatch: np.ndarray, day: Any) -> Axes:
    """The unit with the most energy lies lowest. What stands above the load is the loss."""
    from matplotlib import colormaps

    order = np.argsort(-dispatch.sum(axis=0), kind="stable")
    layers = [(literal(case.names[unit][:20]), dispatch[:, unit]) for unit in order]
    if len(layers) > MOST_LAYERS:
        rest = order[MOST_LAYERS - 1 :]
        layers[MOST_LAYERS - 1 :] = [(f"{len(rest)} others", dispatch[:, rest].sum(axis=1))]
    edges, base = np.arange(len(dispatch) + 1) - 0.5, np.zeros(len(dispatch))
    for k, (name, outputs) in enumerate(layers):
        ax.stairs(base + outputs, edges, baseline=base, fill=True, color=colormaps["tab10"](k), alpha=0.7, label=name)
        base = base + outputs
    ax.plot(edges, np.append(day.demands, day.demands[-1]), "k-", drawstyle="steps-post", label="load")

    ticks = range(0, len(dispatch), -(-len(dispatch) // 12))
    labels = [literal(str(day.periods[k])[:20]) for k in ticks]
    ax.set_xticks(ticks, labels, rotation=90 if max(map(len, labels)) > 5 else 0)
    period = "period" if day.hours == 1 else f"period (each of {day.hours:.4g} h)"
    ax.set(xlabel=period, ylabel="output (MW)", xlim=(edges[0], edges[-1]))
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)
    return ax
