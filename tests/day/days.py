"""Generated days, and answers to them that share no code with `schedule`."""

import numpy as np
import pandas as pd
import pyscipopt as scip

from eldlib import load_case

from ..systems import generated
from ..transcription import Plain


def convex_days(periods):
    """The 54 units, which may ramp by 15% of their capacity, under the shape of day_10's load with seeded noise."""
    case, shape = load_case("iit_54"), np.resize(load_case("day_10").demands.to_numpy(), periods)
    ramp, noise = 0.15 * case.units.p_max, np.random.default_rng(0).uniform(0.98, 1.02, periods)
    demands = ((2000 + 1.7 * shape) * noise).round()
    return case.replace(units=case.units.assign(ramp_up=ramp, ramp_down=ramp), demands=demands)


def year_of_quarter_hours():
    """The units of day_10 without valve points, and a table of its loads with seasons and seeded noise."""
    case = load_case("day_10")
    units = case.units.assign(e=0.0, f=0.0, p_min=np.minimum(case.units.p_min, case.units.p_max / 2))  # none is fixed
    times = pd.date_range("2023-01-01", periods=365 * 96, freq="15min")
    hours = np.arange(len(times)) / 4
    shape = np.interp(hours, np.arange(24), case.demands, period=24)
    season = 0.9 + 0.1 * np.cos(2 * np.pi * hours / 8760)
    noise = np.random.default_rng(0).uniform(0.997, 1.003, len(times))
    return case.replace(units=units), pd.DataFrame({"time": times, "load": (shape * season * noise).round(1)})


def zoned_day(seed, periods=12, losses=False):
    """Gaing's six units and zones with other costs and tight ramps. The load is that of a random feasible schedule."""
    rng, base = np.random.default_rng(seed), load_case("gaing_6")
    units = base.units.drop(columns="p_prev")
    units["a"] *= rng.uniform(0.7, 1.3, 6)
    units["b"] *= rng.uniform(0.9, 1.1, 6)
    widths = (units.p_max - units.p_min).to_numpy()
    units["ramp_up"], units["ramp_down"] = (rng.uniform(0.08, 0.2, (2, 6)) * widths).round(1)
    case = base.replace(units=units, demand=900)
    return with_walk(case if losses else case.replace(loss_b=None, loss_b0=None, loss_b00=0), periods, rng)


def mixed_day(seed, units, periods):
    """A system with any mix of valve points, zones, fuels, concave costs and losses, and ramps that bind."""
    case, rng = generated(seed, units), np.random.default_rng([seed, periods])
    table = case.units
    if table.p_prev.isna().all():
        table["ramp_up"], table["ramp_down"] = rng.uniform(5, 60, (2, units)).round(seed % 2)
    return with_walk(case.replace(units=table), periods, rng)


def with_walk(case, periods, rng):
    """The case with the demands that a random feasible schedule serves, which mostly follows a wave."""
    plain, free = Plain(case), Plain(without_past(case))
    up, down = ramps(case)
    low, high, x, phase = plain.low, plain.high, [], rng.uniform(0, 2 * np.pi)
    for t in range(periods):
        lean = 2.5 * np.sin(phase + t / 2) if t else 0
        tries = low + (high - low) * rng.beta(np.exp(lean / 2), np.exp(-lean / 2), (200, len(low)))
        hour = x[-1].copy() if x else np.full(len(low), np.nan)
        for unit, zones in enumerate(plain.zones):
            allowed = [p for p in tries[:, unit] if not any(foot < p < top for foot, top in zones)]
            hour[unit] = allowed[0] if allowed else hour[unit]
        x.append(hour)
        low, high = np.maximum(free.low, hour - down), np.minimum(free.high, hour + up)
    demands = np.sum(x, axis=1) - plain.loss(np.array(x))
    return case.replace(demands=demands, demand=demands[0])


def without_past(case):
    return case.replace(units=case.units.assign(p_prev=np.nan))


def ramps(case):
    return case.units.ramp_up.fillna(1e5).to_numpy(), case.units.ramp_down.fillna(1e5).to_numpy()


def check(case, day):
    """Assert that a schedule is feasible, and that it reports its own cost and losses."""
    plain, (up, down), x = Plain(without_past(case)), ramps(case), day.dispatch
    steps = np.nan_to_num(np.diff(x, axis=0, prepend=[case.units.p_prev]))
    assert plain.allowed(x).all()
    assert (steps <= day.hours * up + 1e-9).all() and (-steps <= day.hours * down + 1e-9).all()
    assert abs(x.sum(axis=1) - plain.loss(x) - day.demands).max() <= 1e-6
    assert np.isclose(day.cost, day.hours * plain.cost(x).sum(), rtol=1e-12) and np.allclose(day.losses, plain.loss(x))
    assert day.lower_bound <= day.cost
    assert day.proven == (day.cost - day.lower_bound <= max(1e-7 * abs(day.cost), 1e-4))


def brute_force(case, points=400):
    """The cheapest schedule of two units with one of them on a grid, by dynamic programming. Infinite if none is."""
    plain, (up, down), before, values = Plain(without_past(case)), ramps(case), None, 0.0
    for demand in case.demands:
        states = []
        for unit in range(2):
            x = np.tile(plain.low, (points, 1))
            x[:, unit] = np.linspace(plain.low[unit], plain.high[unit], points)
            for _ in range(40):
                x[:, 1 - unit] = np.clip(demand + plain.loss(x) - x[:, unit], -1e3, 1e3)
            states.append(x[abs(x.sum(axis=1) - plain.loss(x) - demand) < 1e-10])
        x = np.concatenate(states)
        x = x[(Plain(case) if before is None else plain).allowed(x)]
        if before is not None:
            steps = x[:, None] - before
            values = np.where(((steps <= up) & (-steps <= down)).all(axis=2), values, np.inf).min(
                axis=1, initial=np.inf
            )
        before, values = x, values + plain.cost(x)
    return values.min(initial=np.inf)


def scip_day(case, demands=None, seconds=20):
    """SCIP's lower and upper bound on the plain mixed-integer model; both infinite if it is infeasible."""
    plain, first, (up, down), model = Plain(without_past(case)), Plain(case), ramps(case), scip.Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "limits/gap": 1e-8, "numerics/feastol": 1e-8})
    costs, before = [], []
    for demand in case.demands if demands is None else demands:
        limits, outputs = plain if before else first, []
        for unit, curves in enumerate(plain.curves):
            p = model.addVar(lb=limits.low[unit], ub=limits.high[unit])
            for low, high in plain.zones[unit]:
                above = model.addVar(vtype="B")
                model.addCons(p <= low + above * max(plain.high[unit] - low, 0))
                model.addCons(p >= high - (1 - above) * max(high - plain.low[unit], 0))
            chosen, parts = [], []
            for low, high, a, b, c, e, f in curves:  # the output is p_low + extra on the chosen fuel
                on, extra = model.addVar(vtype="B"), model.addVar(lb=0, ub=high - low)
                smooth, ripple = model.addVar(lb=None), model.addVar(lb=0)
                model.addCons(extra <= (high - low) * on)
                model.addCons(smooth >= a * extra * extra + (2 * a * low + b) * extra)
                if e and f:
                    model.addCons(ripple >= e * scip.sin(f * extra))
                    model.addCons(ripple >= -e * scip.sin(f * extra))
                costs.append(smooth + ripple + (a * low**2 + b * low + c) * on)
                chosen.append(on)
                parts.append(low * on + extra)
            model.addCons(scip.quicksum(chosen) == 1)
            model.addCons(scip.quicksum(parts) == p)
            if before:
                model.addCons(-down[unit] <= (p - before[unit] <= up[unit]))
            outputs.append(p)
        pairs = zip(*plain.b.nonzero(), strict=True)
        loss = scip.quicksum(plain.b[i, j] * outputs[i] * outputs[j] for i, j in pairs) + plain.b00
        model.addCons(scip.quicksum((1 - b0) * p for b0, p in zip(plain.b0, outputs, strict=True)) - loss == demand)
        before = outputs
    model.setObjective(scip.quicksum(costs))
    model.optimize()
    return (np.inf, np.inf) if model.getStatus() == "infeasible" else (model.getDualbound(), model.getPrimalbound())
