"""Run a user's own method, a function ``(problem, rng)``, on the budget of the built-in ones."""

import functools
import inspect
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ..case import Case
from ..errors import CaseError
from ..kernels.fixed import DISPATCH
from ..results import BLACK_BOX, FIXED_REPAIR, RANDOM_REPAIR, Run
from .problem import Problem

OwnMethod = Callable[[Problem, np.random.Generator], object]

# A repaired position may be rounded before it is costed. One that was never repaired is seldom as near to feasible.
NEARLY_FEASIBLE = 0.01  # MW, for each output


class Spent(BaseException):
    """Ends the method. Like Ctrl-C it is no Exception, so that a library's `except Exception` lets it through."""


def name_of(method: Any) -> str:
    while isinstance(method, functools.partial):
        method = method.func
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def is_object(method: Any) -> bool:
    """Whether a method is a callable object, or a method of one, and so may keep its agents in `self`."""
    while isinstance(method, functools.partial):
        method = method.func
    return callable(method) and not inspect.isfunction(method)


class TrialProblem(Problem):
    """The problem that a function gets in one trial. It stops the function, and notes how that used the repair."""

    def __init__(self, case: Case, settings: dict[str, Any], report: Callable[[int], object]) -> None:
        super().__init__(case, settings["repair"], settings["agents"] * settings["iterations"])
        self._settings = settings
        self._target = settings.get("target", -math.inf)
        self._report = report  # is told of each iteration's worth of evaluations
        self._reported = 0
        self._stopped = False
        self._repaired = {RANDOM_REPAIR: 0, FIXED_REPAIR: 0}  # positions that went through `repair`
        self._watching = False  # whether any did
        self._costed_feasible = 0  # positions, since then, that were nearly feasible when they were costed

    def __call__(self, x: Any) -> Any:
        if self._stopped:
            raise Spent
        cost = super().__call__(x)
        iterations = self.evaluations // self._settings["agents"]
        if iterations > self._reported:
            self._report(iterations - self._reported)
            self._reported = iterations
        if self._records and self._records[-1][1] <= self._target:
            raise self._spent()
        return cost

    def repair(self, x: Any, rng: np.random.Generator | None = None) -> np.ndarray:
        dispatches = super().repair(x, rng)
        self._repaired[FIXED_REPAIR if rng is None else RANDOM_REPAIR] += dispatches.size // self._feasible.size
        self._watching = True
        return dispatches

    def _count(self, work: np.ndarray) -> None:
        super()._count(work)
        if self._watching:
            units = self._feasible.size
            positions = work[DISPATCH + units : DISPATCH + 2 * units]
            furthest_move = abs(self._dispatches(work) - positions).max(axis=0)
            self._costed_feasible += int(np.count_nonzero(furthest_move <= NEARLY_FEASIBLE))

    def _protocol(self, evaluations: int) -> str:
        """A function moves its agents if most of what it costs has been through `repair`.

        One that repairs only its first population, or only to keep a log, is still a black box.
        """
        moved = min(sum(self._repaired.values()), self._costed_feasible)
        if 2 * moved <= evaluations:
            return BLACK_BOX
        return RANDOM_REPAIR if self._repaired[RANDOM_REPAIR] >= moved / 2 else FIXED_REPAIR

    def _spent(self) -> BaseException:
        self._stopped = True
        return Spent()

    def __getstate__(self) -> object:
        raise CaseError("a method's problem cannot be sent to another process, where its count would be lost")

    @property
    def best(self) -> Run:
        return self._run(self._settings, self.evaluations)

    def run(self, method: OwnMethod, start: np.ndarray) -> Run:
        """Cost the starting points, and then let the method search until it returns or is stopped."""
        settings = self._settings
        rng = np.random.default_rng(np.random.SeedSequence(settings["seed"], spawn_key=(settings["trial"],)))
        began = time.perf_counter()
        try:
            self(start)
            method(self, rng)
        except Spent:
            pass
        except Exception:
            if not self._stopped:  # or else a library has passed the stop on as an error of its own
                raise
        seconds = time.perf_counter() - began - self._compiling
        if self.evaluations == len(start) and not self._stopped:
            raise CaseError(f"{settings['method']} evaluated nothing: a method must call problem(x) for its costs")
        return self._run(settings, int(self._budget), seconds, self._protocol(self.evaluations - len(start)))
