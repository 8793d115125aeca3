"""Show a result as a table in Jupyter and as aligned text elsewhere. A user's text stays text in each."""

import html
import re
import unicodedata
from collections.abc import Sequence

Rows = Sequence[Sequence[str]]


def fixed(value: float, decimals: int = 4) -> str:
    """A number to so many decimals, never '-0.0000'."""
    return f"{value:z.{decimals}f}"


def html_text(text: str) -> str:
    """Text that neither the browser nor MathJax, which looks for pairs of $, will interpret."""
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def html_table(rows: Rows, header: bool, left: Sequence[int] = (0,)) -> str:
    """The columns in `left` are aligned left, the rest right."""
    head = ""
    if header:
        head = f"<thead>{html_row(rows[0], 'th', left)}</thead>"
        rows = rows[1:]
    body = "\n".join(html_row(row, "td", left) for row in rows)
    return f'<table class="dataframe">{head}<tbody>\n{body}\n</tbody></table>'


def html_row(row: Sequence[str], tag: str, left: Sequence[int]) -> str:
    cells = []
    for column, cell in enumerate(row):
        side = "left" if column in left else "right"
        cells.append(f'<{tag} style="text-align:{side}">{html_text(cell)}</{tag}>')
    return f"<tr>{''.join(cells)}</tr>"


def terminal_width(cell: str) -> int:
    """In a terminal, an accent takes no column and a Chinese character takes two."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in cell)
    accents = sum(unicodedata.combining(letter) > 0 for letter in cell)
    return len(cell) + wide - accents


def without_controls(text: str) -> str:
    """A control character in a name would move the cursor or recolour the terminal."""
    return "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)


def text_table(rows: Rows, left: Sequence[int] = (0,)) -> str:
    """The columns in `left` are aligned left, the rest right."""
    rows = [[without_controls(cell) for cell in row] for row in rows]
    widths = [max(map(terminal_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = []
        for column, cell in enumerate(row):
            padding = " " * (widths[column] - terminal_width(cell))
            cells.append(cell + padding if column in left else padding + cell)
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def facts_of(shown: "Displayed") -> list[tuple[str, str]]:
    return shown._facts()  # noqa: SLF001


class Displayed:
    """Gives both views to a class that lists its facts and, if it has one, its table."""

    def _facts(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    def _rows(self) -> Rows:
        return []

    def __repr__(self) -> str:
        rows = self._rows()
        facts = text_table(self._facts(), left=(0, 1))
        return f"{facts}\n\n{text_table(rows)}" if rows else facts

    def _repr_html_(self) -> str:
        rows = self._rows()
        return html_table(self._facts(), False, left=(0, 1)) + (html_table(rows, True) if rows else "")


# A cell that a spreadsheet would run as a formula, such as =1+1. An apostrophe before it keeps it text.
FORMULA = re.compile(
    r"""
    '*            # apostrophes that are part of the text, which must not be taken for ours
    [=+\-@\t\r]   # the signs that start a formula
    """,
    re.VERBOSE,
)


def protect(text: str) -> str:
    """The text for a cell of a CSV file."""
    return "'" + text if FORMULA.match(text) else text


def unprotect(text: str) -> str:
    """The text that `protect` was given."""
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text
