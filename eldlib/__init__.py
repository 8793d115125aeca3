"""Economic load dispatch: heuristics, proven optima, and audits of published results.

The names in ``__all__`` are the public interface. The modules behind them are internal.
"""

from .auditing import audit
from .case import Case, list_cases, load_case
from .comparing.running import compare
from .day.scheduling import schedule
from .errors import CaseError, CaseWarning
from .plots import plot_convergence, plot_dispatch
from .proof.branch_and_bound import certify
from .refereeing.judging import referee
from .search.problem import Problem
from .search.running import run_trials, solve
from .version import __version__ as __version__

__all__ = [
    "Case",
    "CaseError",
    "CaseWarning",
    "Problem",
    "audit",
    "certify",
    "compare",
    "list_cases",
    "load_case",
    "plot_convergence",
    "plot_dispatch",
    "referee",
    "run_trials",
    "schedule",
    "solve",
]
