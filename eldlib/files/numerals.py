"""Rewrite numbers as people type them into the form that `float` reads."""

import re
from typing import Any

from .table import NUMBER, Table

TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("\u00a0\u2009\u202f", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff")
    | {"’": "'", "．": ".", "，": ","}
)
GROUPED = {  # with thousands separators, by decimal mark
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([ ',]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([ '.]\d{3})+(,\d*)?"),
}
NO_VALUE = {"-", "--", "nan", "na", "n/a"}


def tidy(cell: str) -> str:
    return cell.translate(TYPOGRAPHY).strip().removeprefix("'")


def reading(text: str, mark: str) -> str | None:
    """`text` as a plain number if `mark` is the decimal mark, or None if it is not one."""
    if GROUPED[mark].fullmatch(text):
        text = re.sub("[ ',]" if mark == "." else "[ '.]", "", text)
    elif ("," if mark == "." else ".") in text:
        return None
    text = text.replace("- ", "-").replace(mark, ".")
    return text if NUMBER.fullmatch(text) else None


def is_numeral(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    return any(reading(tidy(cell), mark) for mark in ".,")


def read_numerals(table: Table, columns: list[str], trust_points: bool) -> None:
    """Rewrite the text cells of `columns`. '1,234' takes the meaning that the other cells give the comma.

    With `trust_points`, '1.234' has a decimal point unless some cell has a decimal comma.
    """
    marks, doubtful = set(), []
    for column in columns:
        cells = table.columns[column]
        for index, cell in enumerate(cells):
            if not isinstance(cell, str):
                continue
            text = tidy(cell)
            point, comma = reading(text, "."), reading(text, ",")
            if text.lower() in NO_VALUE:
                cells[index] = None
            elif point and comma and point != comma:
                doubtful.append((index, column, {".": point, ",": comma}))
            else:
                cells[index] = point or comma or text
                if "." in (point or comma or ""):
                    marks.add("." if point else ",")
    for index, column, readings in doubtful:
        text = tidy(table.columns[column][index])
        settled = marks or ({"."} if trust_points and "." in text else set())
        if len(settled) != 1:
            raise table.error(
                index,
                column,
                f"{text!r} is ambiguous: it may be {readings['.']} or {readings[',']}, and the other numbers "
                "do not tell. Drop the thousands separator, or write one more decimal",
            )
        table.columns[column][index] = readings[min(settled)]
