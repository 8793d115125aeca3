"""Turn the record in data/timings into the tables of docs/performance.md, and one plot."""

import json
import math
import re

import numpy as np
import pandas as pd

from eldlib.compendium import plots
from eldlib.compendium.output import png
from eldlib.paths import ROOT, TIMINGS

PAGE = ROOT / "docs" / "performance.md"
US = "eldlib PSOGSA"


def markdown(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def duration(seconds: float) -> str:
    if math.isinf(seconds):
        return "never"
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def gap(value: float) -> str:
    return "" if math.isnan(value) else f"{value:z.4f}" if value < 10 else f"{value:,.0f}"


def targets(record: dict[str, pd.DataFrame]) -> str:
    paper, other, scaling = record["paper_systems"], record["others"].iloc[0], record["scaling"]
    times = record["peers"].query("case == 'iit_54'").set_index("optimiser").seconds
    rival = times.drop(US).idxmin()
    steps = scaling.seconds.to_numpy()[1:] / scaling.seconds.to_numpy()[:-1]
    rows = [
        [
            "Gap of the best of 20 trials: worst of 25 seeds and 7 systems",
            f"{gap(paper.worst_best.max())} USD/h",
            "0.01",
        ],
        ["Gap of their mean, likewise", f"{gap(paper.worst_mean.max())} USD/h", "0.05"],
        ["One `iit_54` run", duration(times[US]), "100 ms"],
        [f"... against the fastest peer ({rival})", f"{times[rival] / times[US]:.1f}x", "3x; aim 5x"],
        ["Trials on two cores against one", f"{other.two_cores:.2f}x", "1.7x; aim 1.95x"],
        ["Time from 54 to 540 units, and on to 5400", " and ".join(f"{step:.1f}x" for step in steps), "13x; aim 10x"],
        [
            "Memory of those three runs",
            ", ".join(f"{size:.2g}" if size < 10 else f"{size:.0f}" for size in scaling.megabytes) + " MB",
            "linear in units",
        ],
        ["First result in a new process, warm cache", duration(other.warm_start), "2 s; aim 1 s"],
        ["... cold cache", duration(other.cold_start), "30 s; aim 10 s"],
        ["Slowest proof of the 20 known optima", duration(other.proof_known), "1 s"],
        ["... of 25 demands on each bundled case", duration(other.proof_demands), "1 s"],
        ["... of 25 demands on two copies of `sinha_40`", duration(other.proof_doubled), "1 s"],
        ["`make` after set-up, cold cache", duration(other["make"]), "240 s"],
    ]
    return markdown(["Measure", "Result", "Target"], rows)


def peers(table: pd.DataFrame) -> str:
    header = ["Optimiser", "Time", "Against ours", "Gap, cheapest repair", "Gap, our repair", "Time to 0.05"]
    parts = []
    for name, rows in table.groupby("case", sort=False):
        ours = rows.seconds.iloc[0]
        cells = [
            [row.optimiser, duration(row.seconds), f"{row.seconds / ours:,.1f}x", gap(row.gap_cheapest)]
            + [gap(row.gap_ours), duration(row.near)]
            for row in rows.itertuples()
        ]
        best = rows[["gap_cheapest", "gap_ours"]].min(axis=1)
        ahead = rows.optimiser[(best < best.iloc[0] - 0.01) | (rows.near < rows.near.iloc[0]) | (rows.seconds < ours)]
        losses = f"Ahead of us in time, or in gap by over a cent: {'; '.join(ahead) or 'none'}."
        parts.append(f"### `{name}`\n\n{markdown(header, cells)}\n\n{losses}")
    return "\n\n".join(parts)


def proofs(table: pd.DataFrame) -> str:
    rows = [
        [f"`{row.case}`", duration(row.seconds), gap(row.gap), duration(row.scip_seconds), gap(row.scip_gap)]
        for row in table.itertuples()
    ]
    return markdown(["Case", "`certify`", "Gap left", "SCIP", "Gap left"], rows)


def plot(table: pd.DataFrame) -> None:
    groups = table.groupby("case", sort=False)
    figure, row = plots.panels(1, len(groups), 3.0, 9.5, sharex=True, sharey=True)
    for axes, (name, rows) in zip(row, groups, strict=True):
        colours = np.where(rows.optimiser == US, plots.RED, plots.BLUE)
        axes.barh(rows.optimiser, rows.seconds, color=colours)
        axes.set(title=name, xscale="log", xlim=(2e-3, None))
    row[0].invert_yaxis()
    figure.supxlabel("time for 100 agents and 500 iterations, on one core (s)", fontsize=9)
    (ROOT / "docs" / "performance.png").write_bytes(png(figure, 160))


def write() -> str:
    """Fill each marked block of the page. Returns the table of targets."""
    record = {path.stem: pd.read_csv(path) for path in TIMINGS.glob("*.csv")}
    machine = json.loads((TIMINGS / "machine.json").read_text())
    versions = ", ".join(f"{name} {version}" for name, version in machine["versions"].items())
    blocks = {
        "machine": f"Measured on {machine['cpu']}, {machine['cores']} cores, {machine['system']}; {versions}.",
        "targets": targets(record),
        "peers": peers(record["peers"]),
        "proofs": proofs(record["proofs"]),
    }
    marked = re.compile(r"(<!-- (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
    page = marked.sub(lambda found: f"{found[1]}\n{blocks[found[2]]}\n\n{found[3]}", PAGE.read_text("utf-8"))
    PAGE.write_text(page, "utf-8")
    plot(record["peers"])
    return blocks["targets"]
