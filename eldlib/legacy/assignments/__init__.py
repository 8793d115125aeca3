"""The assignments of version 0.2, which mark what 0.1 and 0.2 handed out. Do not edit the notebooks.

They hold solutions, as does the function below, so the students' wheel leaves this folder out.
"""

from ...case import Case, contents
from ...case.arrays import segments


def allowed(case: Case, unit: int, output: float) -> bool:
    """The answer to a part of assignment 2. Its hidden test calls this as `lessons.allowed`."""
    return any(low <= output <= high for low, high in segments(contents(case).model, unit))
