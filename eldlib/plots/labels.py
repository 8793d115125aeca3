"""The words on a plot. A user's text stays text."""

import textwrap

COST_LABEL, EXCESS = r"cost (\$/h)", r"cost above the optimum (\$/h)"


def literal(text: object) -> str:
    """A user's text as a label. A pair of $ would start mathematics, and a leading _ would hide it from a legend."""
    text = str(text).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + text if text.startswith("_") else text


def wrapped(text: str, letters: int, most_lines: int = 3) -> str:
    """A label in lines of at most so many letters, so that a long one does not squeeze the plot."""
    lines = textwrap.wrap(text, letters)
    if len(lines) > most_lines:  # labels often differ only at their ends, so the middle goes
        lines = [*lines[: most_lines - 1], "…" + text[1 - letters :]]
    return literal("\n".join(lines))
