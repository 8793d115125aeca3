"""The control: every position is drawn afresh between the limits, so nothing is learnt.

Whatever this finds is the work of the repair. A method that does no better has added nothing to it.
"""

import numpy as np

from ..kernels.jit import step_kernel
from ..kernels.model import Model
from .swarm import Method, Swarm, Turn, scatter


@step_kernel
def step(model: Model, swarm: Swarm, settings: np.ndarray, turn: Turn) -> None:
    scatter(model, turn.move_key, swarm.x)


METHOD = Method(step, {})
