"""Two plots. Each draws on the axes given, or on a new figure, in Matplotlib's current style."""

from .convergence import plot_convergence
from .dispatch import plot_dispatch
from .labels import COST_LABEL, EXCESS, literal

__all__ = ["COST_LABEL", "EXCESS", "literal", "plot_convergence", "plot_dispatch"]
