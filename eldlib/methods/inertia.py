"""The inertia w: the share of its velocity that an agent keeps from one step to the next.

It is a fixed number, or "random" (a fresh rand for each coordinate), or "falling" (Shi and Eberhart's 0.9 to 0.4).
"""

from ..kernels.jit import inline

# A step gets its settings as numbers, so each name has a code that no fixed inertia can have.
RANDOM, FALLING = -1.0, -2.0
INERTIA_CODES = {"random": RANDOM, "falling": FALLING}
MAX_INERTIA = 2.0  # studies of the inertia go up to about 1.4; above 1, velocities grow


@inline
def inertia_at(inertia: float, progress: float) -> float:
    """The inertia when this share of the run is over. A random one stays `RANDOM`, for the step to draw."""
    return 0.9 - 0.5 * progress if inertia == FALLING else inertia
