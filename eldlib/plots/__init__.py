"""Two plots. Each draws on the axes given, or on a new figure, in Matplotlib's current style."""

from .convergence import plot_convergence
from .dispatch import plot_dispatch
from .labels import COST, EXCESS, literal

__all__ = ["COST", "EXCESS", "literal", "plot_convergence", "plot_dispatch"]
