"""The inertia w: the share of its velocity that an agent keeps from one step to the next.

It is a fixed number, or "random" (a fresh rand for each coordinate), or "falling" (Shi and Eberhart's 0.9 to 0.4).
"""

from ..kernels.jit import inline

# A step gets its settings as numbers, so each name has a code that no fixed inertia can have.
RANDOM, FALLING = -1.0, -2.0
INERTIA_CODES = {"random": RANDOM, "falling": FALLING}
MAX_INERTIA = 2.0  # studies of the inertia go up to about 1.4; above 1, velocities grow


@inline
def inertia_at(inertia: float, progress: float) -> tuple[float, float]:
    """The inertia when this share of the run is over, as w = least + spread * rand. Returns (least, spread)."""
    if inertia == RANDOM:
        return 0.0, 1.0
    if inertia == FALLING:
        return 0.9 - 0.5 * progress, 0.0
    return float(inertia), 0.0
