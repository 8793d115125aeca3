"""What a reader assumed, doubted or left out. The notes become the caveats of a case or of a profile."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import CaseWarning

Notes = dict[str, bool]  # each note, and whether it deserves a warning

# A caveat is plain text, so that it survives saving. These words tell the kinds that a result must know of.
WORDS_FOR_LEFT_OUT = re.compile("ignored|skipped|left out|read alone")
UNREAD_RAMP = "may limit the ramps, but was left out"
ASSUMED_LENGTH = "each period was taken to last"
WORDS_FOR_ASSUMED = re.compile(f"{ASSUMED_LENGTH}|taken to be in MW|was read as a period")  # only schedules need these

GATHERED: ContextVar[Notes | None] = ContextVar("notes", default=None)


def note(text: str, warn: bool = True) -> None:
    notes = GATHERED.get()
    if notes is not None:
        notes[text] = warn
    elif warn:
        warnings.warn(text, CaseWarning, stacklevel=2)


@contextmanager
def gathering() -> Iterator[Notes]:
    """Hold back the notes that are made inside the `with` block."""
    notes: Notes = {}
    token = GATHERED.set(notes)
    try:
        yield notes
    finally:
        GATHERED.reset(token)


def pass_on(notes: Notes) -> None:
    """Hand gathered notes to whoever gathers further out, or else give their warnings."""
    for text, warn in notes.items():
        note(text, warn)
