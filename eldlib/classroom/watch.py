"""Notice when a student's function lets eldlib do its work.

Python reports each call to a tracer, as it does for a debugger. So it does not matter under which name a solver was
imported, or through how many helpers it is reached. A cell that only checks an answer is not watched.
"""

import contextlib
import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any

from ..search.problem import Problem

Names = dict[str, Any]

# These hand over data or draw it, and solve nothing.
FREE_MODULES = ("eldlib.compendium.lessons", "eldlib.compendium.calls", "eldlib.plots")
FREE_FUNCTIONS = ("load_case", "list_cases", "<module>")  # Python calls the last when it imports


def is_eldlib(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).startswith("eldlib.")


def solver_name(frame: FrameType) -> str | None:
    """The name of what runs in one of eldlib's frames, or None if it only gives data."""
    code = frame.f_code
    if code.co_varnames[:1] in (("self",), ("cls",)):
        # A case or a result only holds numbers, but a Problem repairs and prices dispatches.
        return "Problem" if isinstance(frame.f_locals.get("self"), Problem) else None
    if frame.f_globals["__name__"] in FREE_MODULES or code.co_name in FREE_FUNCTIONS:
        return None
    return code.co_name


def is_called_by(frame: FrameType, theirs: Names, ours: list[Names]) -> bool:
    """Whether the student made this call, directly or through a library such as SciPy."""
    caller = frame.f_back
    while caller is not None:
        if caller.f_globals is theirs:
            return True
        if is_eldlib(caller) or any(caller.f_globals is names for names in ours):
            return False
        caller = caller.f_back
    return False


@contextlib.contextmanager
def watching(theirs: Names, ours: list[Names]) -> Iterator[list[str]]:
    """Gives a list, and adds to it each of eldlib's solvers that the student's code calls.

    `theirs` holds the global names of the student's code, and `ours` those of the tests and of the given functions.
    """
    called: list[str] = []

    def on_call(frame: FrameType, event: str, argument: Any) -> None:
        if is_eldlib(frame) and is_called_by(frame, theirs, ours):
            name = solver_name(frame)
            if name and name not in called:
                called.append(name)

    earlier_tracer = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield called
    finally:
        sys.settrace(earlier_tracer)
