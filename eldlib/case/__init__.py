"""What a problem is: its tables, their checks, the arrays made of them, its reach, and its saved form."""

from .case import Case, contents, features, fingerprint, require_case, unramped
from .demands import left_out, profile_for
from .loading import as_case, list_cases, load_case
from .profile import Profile

__all__ = [
    "Case",
    "Profile",
    "as_case",
    "contents",
    "features",
    "fingerprint",
    "left_out",
    "list_cases",
    "load_case",
    "profile_for",
    "require_case",
    "unramped",
]
