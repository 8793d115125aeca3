"""Optima from methods that share no code with `certify`."""

import itertools

import numpy as np
import pyscipopt as scip

from .transcription import Plain


def brute_force(case, points=120):
    """The least cost on a grid of all units but one, which meets the balance; each takes a turn as that one."""
    plain, best = Plain(case), np.inf
    grids = []
    for unit, curves in enumerate(plain.curves):
        valves = [np.arange(low, high, np.pi / abs(f)) for low, high, *_, f in curves if f]
        even = np.linspace(plain.low[unit], plain.high[unit], points)
        grids.append(np.concatenate([even, plain.zones[unit].ravel(), curves[:, :2].ravel(), *valves]))
    for free in range(len(grids)):
        x = np.array(list(itertools.product(*grids[:free], [0.0], *grids[free + 1 :])))
        # The residual is r + slope p - bend p^2 in the free unit's output p.
        r, bend = plain.residual(x), plain.b[free, free]
        slope = 1 - plain.b0[free] - x @ (plain.b[free] + plain.b[:, free])
        x[:, free] = -2 * r / (slope + np.sqrt(np.maximum(slope**2 + 4 * bend * r, 0)))
        feasible = plain.allowed(x) & (abs(plain.residual(x)) < 1e-9)
        best = min(best, plain.cost(x[feasible]).min(initial=np.inf))
    return best


def scip_bounds(case, seconds=20, feasibility=1e-8):
    """SCIP's lower and upper bound on the plain mixed-integer model, and its solving time."""
    plain, model = Plain(case), scip.Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "limits/absgap": 1e-4, "numerics/feastol": feasibility})
    outputs, costs = [], []
    for unit, curves in enumerate(plain.curves):
        p = model.addVar(lb=plain.low[unit], ub=plain.high[unit])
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
        outputs.append(p)
    pairs = zip(*plain.b.nonzero(), strict=True)
    loss = scip.quicksum(plain.b[i, j] * outputs[i] * outputs[j] for i, j in pairs) + plain.b00
    delivered = scip.quicksum((1 - b0) * p for b0, p in zip(plain.b0, outputs, strict=True))
    model.addCons(delivered - loss == case.demand)
    model.setObjective(scip.quicksum(costs))
    model.optimize()
    return model.getDualbound(), model.getPrimalbound(), model.getSolvingTime()
