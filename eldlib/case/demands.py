"""The profile that a schedule must serve, and what was left out in reading it."""

import os
import re
from typing import Any

from ..errors import CaseError, real
from .case import Case, contents
from .profile import Profile, check_profile


def profile_for(case: Case, demands: Any = None, hours: float | None = None, column: Any = None) -> Profile:
    """The demands that were passed, as numbers, a table or a file, or else the case's own."""
    from ..files import read_demands

    if demands is None:
        demands = contents(case).profile
    if demands is None:
        raise CaseError("the case has no load profile; pass demands= (on the command line, --demands)")
    profile = check_profile(read_demands(demands) if isinstance(demands, str | os.PathLike) else demands)
    return profile if hours is None else profile._replace(hours=real("hours", hours, 1e-4, 1e4))


def left_out(case: Case, profile: Profile | None = None) -> tuple[str, ...]:
    """The caveats that a result must show: what was in the user's files, and is not in the problem."""
    dropped = [text for text in case.caveats if re.search("ignored|skipped|left out|read alone", text)]
    return (*dropped, *(profile.caveats if profile else ()))
