"""Generated systems that mix every feature of the model, and the table of known optima."""

from pathlib import Path

import numpy as np
import pandas as pd

from eldlib import Case

from .transcription import Plain

# Computed outside the project, each with a matching lower bound.
OPTIMA = list(pd.read_csv(Path(__file__).with_name("optima.csv")).itertuples(index=False, name=None))


def generated(seed, units=None, edge=None):
    """A random system. Its demand is what some allowed dispatch delivers: with `edge`, an extreme one."""
    rng = np.random.default_rng(seed)
    n = units or int(rng.integers(1, 9))
    p_min = rng.uniform(10, 80, n).round(1)
    p_max = p_min + rng.uniform(30, 200, n).round(1) * (rng.random(n) > 0.1)
    kind = rng.choice([1, 0, -0.5], n, p=[0.7, 0.15, 0.15])  # convex, linear, concave
    table = pd.DataFrame({"p_min": p_min, "p_max": p_max, "a": kind * rng.uniform(0.001, 0.02, n)})
    table["b"], table["c"] = rng.uniform(-12 if rng.random() < 0.1 else 5, 12, n), rng.uniform(50, 300, n)
    if rng.random() < 0.5:
        table["e"] = rng.choice([0, 1, 10, 150], n) * rng.uniform(-1, 1, n)
        table["f"] = rng.uniform(0.03, 0.12, n)
    if rng.random() < 0.4:
        table["p_prev"] = rng.uniform(p_min, p_max)
        table["ramp_up"], table["ramp_down"] = rng.uniform(40, 120, (2, n))
    twins = n > 1 and rng.random() < 0.3
    if twins:
        table.iloc[-1] = table.iloc[0]

    zones, fuels = [], []
    for unit, row in enumerate(table.itertuples(), 1):
        own = np.random.default_rng([seed, 1 if twins and unit == n else unit])
        if row.p_max > row.p_min and own.random() < 0.4:
            for centre in own.uniform(row.p_min, row.p_max, 2):
                half = own.uniform(0.02, 0.12) * min(row.p_max - row.p_min, 80)
                zones.append((unit, centre - half, centre + half))
        if row.p_max > row.p_min and own.random() < 0.25:
            edges = [row.p_min, own.uniform(row.p_min, row.p_max), row.p_max]
            for fuel in range(2):
                cost = own.uniform([0, 5, 50, 0, 0.05], [0.02, 12, 300, 20 * own.integers(2), 0.2])
                fuels.append((unit, fuel, edges[fuel], edges[fuel + 1], *cost))
    arguments = {
        "zones": pd.DataFrame(zones, columns=["unit", "low", "high"]),
        "fuels": pd.DataFrame(fuels, columns=["unit", "fuel", "p_low", "p_high", *"abcef"]),
        "cost_order": "quadratic_first",
        "base_mva": 1,
    }
    if rng.random() < 0.6:
        root = rng.normal(size=(n, rng.choice([1, n, 2 * n])))
        b = root @ root.T / root.shape[1] - rng.choice([0, 0, 0.5]) * np.eye(n)  # singular, definite, or neither
        arguments |= {
            "loss_b": 1e-4 * b / n**0.5,
            "loss_b0": rng.normal(0, 0.003, n),
            "loss_b00": rng.random(),
        }

    # A free unit lets the system be built before its demand is known.
    spare = pd.DataFrame([{"p_min": -1e4, "p_max": 1e4, "a": 0, "b": 0, "c": 0}])
    lossless = {key: value for key, value in arguments.items() if not key.startswith("loss")}
    plain = Plain(Case(pd.concat([table, spare]), 0, **lossless))
    x = np.zeros(n)
    for unit in range(n):
        low, high = plain.low[unit], plain.high[unit]
        points = np.r_[low, high, plain.zones[unit].ravel(), [] if edge else rng.uniform(low, high, 30)]
        points = points[(low <= points) & (points <= high)]
        points = [p for p in points if not any(foot < p < top for foot, top in plain.zones[unit])]
        x[unit] = {"low": min, "high": max}.get(edge, rng.choice)(points)
    loss = x @ arguments["loss_b"] @ x + arguments["loss_b0"] @ x + arguments["loss_b00"] if len(arguments) > 4 else 0
    return Case(table, x.sum() - loss, **arguments)


def copies(case, count):
    return Case(pd.concat([case.units.drop(columns="unit")] * count), count * case.demand)
