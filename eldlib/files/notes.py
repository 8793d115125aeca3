"""What a reader guessed, doubted or left out. `load_case` gathers it into the case's caveats."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import CaseWarning

GATHERED: ContextVar[dict[str, bool] | None] = ContextVar("notes", default=None)


def note(text: str, warn: bool = True) -> None:
    notes = GATHERED.get()
    if notes is not None:
        notes[text] = warn
    elif warn:
        warnings.warn(text, CaseWarning, stacklevel=2)


@contextmanager
def gathering() -> Iterator[dict[str, bool]]:
    """Hold back the notes, each with whether it deserves a warning."""
    notes: dict[str, bool] = {}
    token = GATHERED.set(notes)
    try:
        yield notes
    finally:
        GATHERED.reset(token)
