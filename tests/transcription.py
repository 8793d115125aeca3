"""The model and the methods in plain NumPy: the specification of the kernels, sharing no code with them.

Positions have shape (agents, units). Numbers in brackets are the paper's equations.
"""

import numpy as np

EPSILON = 2.0**-52


def masses(cost):
    m = (cost - 0.99 * cost.max()) / (cost.min() - cost.max())  # (16)
    return 5 * m / m.sum()  # (17)


def acceleration(x, mass, gravity, rand):
    """rand[i, j] weights the force of j on i."""
    towards = x[None, :, :] - x[:, None, :]
    distance = np.sqrt((towards**2).sum(axis=2))  # (10)
    force = (gravity * np.outer(mass, mass) / (distance + EPSILON))[:, :, None] * towards  # (9)
    return (rand[:, :, None] * force).sum(axis=1) / mass[:, None]  # (12, 13)


def psogsa_step(x, v, cost, gbest, progress, pairs, rand, g0=1.0, alpha=10.0, c1=2.0, c2=1.5, w=None):
    gravity = g0 * np.exp(-alpha * progress)  # (11)
    acc = acceleration(x, masses(cost), gravity, pairs)
    v = (rand[0] if w is None else w) * v + c1 * rand[1] * acc + c2 * rand[2] * (gbest - x)  # (14)
    return x + v, v  # (15)


def original_step(x, v, cost, gbest, progress, triples, rand, w=None):
    """triples[i, j, d] weights the force of j on i along d."""
    mass = (cost - 0.99 * cost.max()) / (cost.min() - cost.max())
    for i in range(len(mass)):
        mass[i] = 5 * mass[i] / mass.sum()
    acc = np.exp(-23 * progress) * (triples * mass[None, :, None] * np.sign(x[None] - x[:, None])).sum(axis=1)
    v = (rand[0] if w is None else w) * v + 2.0 * rand[1] * acc + 1.5 * rand[2] * (gbest - x)
    return x + v, v


def gsa_step(x, v, cost, progress, pairs, rand):
    mass = (cost - cost.max()) / (cost.min() - cost.max())
    mass /= mass.sum()
    kbest = np.argsort(cost, kind="stable")[: round(len(x) - (len(x) - 1) * progress)]
    towards = x[None, kbest] - x[:, None]
    weight = pairs[:, kbest] * mass[kbest] / (np.linalg.norm(towards, axis=2) + EPSILON)
    v = rand[0] * v + 100 * np.exp(-20 * progress) * (weight[:, :, None] * towards).sum(axis=1)
    return x + v, v


def pso_step(x, v, pbest, gbest, progress, rand, span, w=None):
    v = (0.9 - 0.5 * progress if w is None else w) * v + 2 * rand[1] * (pbest - x) + 2 * rand[2] * (gbest - x)
    v = np.clip(v, -span, span)
    return x + v, v


class Plain:
    """A case's cost, loss and constraints, straight from its public tables."""

    def __init__(self, case):
        self.demand, units, fuels, zones = case.demand, case.units, case.fuels, case.zones
        self.low = np.fmax(units.p_min, units.p_prev - units.ramp_down).to_numpy()
        self.high = np.fmin(units.p_max, units.p_prev + units.ramp_up).to_numpy()
        self.zones = [zones[zones.unit == name][["low", "high"]].to_numpy() for name in case.names]
        own = units.assign(p_low=units.p_min, p_high=units.p_max)
        tables = [fuels if name in set(fuels.unit) else own for name in case.names]
        self.curves = [
            table[table.unit == name][["p_low", "p_high", *"abcef"]].to_numpy(float)
            for name, table in zip(case.names, tables, strict=True)
        ]
        n = len(units)
        self.b = np.zeros((n, n)) if case.loss_b is None else case.loss_b
        self.b0, self.b00 = np.zeros(n) if case.loss_b0 is None else case.loss_b0, case.loss_b00

    def unit_cost(self, unit, p):
        options = [
            np.where((low <= p) & (p <= high), a * p**2 + b * p + c + np.abs(e * np.sin(f * (low - p))), np.inf)
            for low, high, a, b, c, e, f in self.curves[unit]
        ]
        return np.min(options, axis=0)

    def cost(self, x):
        return sum(self.unit_cost(unit, x[..., unit]) for unit in range(x.shape[-1]))  # (1, 2)

    def loss(self, x):
        return ((x @ self.b) * x).sum(axis=-1) + x @ self.b0 + self.b00  # (4)

    def residual(self, x):
        return x.sum(axis=-1) - self.demand - self.loss(x)  # (3)

    def allowed(self, x):
        fine = ((self.low <= x) & (x <= self.high)).all(axis=-1)  # (5, 6)
        for unit, zones in enumerate(self.zones):
            for low, high in zones:
                fine &= ~((low < x[..., unit]) & (x[..., unit] < high))  # (7)
        return fine

    def check(self, result):
        """Assert that a solver's result is feasible, and reports its own cost and loss."""
        x = result.dispatch
        assert self.allowed(x)
        assert abs(self.residual(x)) <= 1e-6
        assert np.isclose(result.cost, self.cost(x), rtol=1e-12, atol=1e-9)
        assert np.allclose([result.loss, result.residual], [self.loss(x), self.residual(x)], rtol=0, atol=1e-8)
