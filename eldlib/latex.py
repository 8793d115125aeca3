"""Write tables for LaTeX that compile with pdflatex and booktabs alone, and stay within a plain article's margins."""

import math
import unicodedata
from collections.abc import Sequence

from .display import Rows

# Lengths are in points, for a table in \footnotesize (8 pt) in a 10 pt article.
LINE_WIDTH = 345
COLUMN_GAP = 6
PAGE_LINES = 42  # leaves a page room for a long caption
LEAST_LABEL_WIDTH, MOST_LABEL_WIDTH = 55, 75  # of a column of labels, when the numbers need the rest
MOST_HEADING_WIDTH = 48
MOST_LABEL_LETTERS = 150  # of one label; a longer one is cut, or it could fill a page

SYMBOLS = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: "{" + sign + "}" for sign in "[]*"},  # after a row's \\, these would be read as its options
    **{"\\": r"$\backslash$", "^": r"\^{}", "~": r"$\sim$", '"': "''", "`": "{}`"},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}"},
    **{"ı": r"\i{}", "–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": "..."},
    **{"−": "$-$", "×": r"$\times$", "±": r"$\pm$", "≤": r"$\le$", "≥": r"$\ge$", "→": r"$\to$"},
    **{"·": r"$\cdot$", "²": "$^2$", "³": "$^3$", "µ": r"$\mu$"},
}
GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
for letter, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", GREEK_NAMES.split(), strict=True):
    SYMBOLS[letter] = f"$\\{name}$"

# The combining accents that LaTeX's default fonts have, with the command for each.
ACCENTS = {
    **{"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u"},
    **{"\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c"},
}


def typeset(letter: str) -> str | None:
    """The LaTeX for one character, or None if its default fonts lack it."""
    if letter in SYMBOLS:
        return SYMBOLS[letter]
    if letter.isascii():
        return letter
    base, *accents = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in ACCENTS:
        return f"\\{ACCENTS[accents[0]]}{{{base}}}"
    return None


def printable(text: str) -> str:
    """The text on one line. A character that pdflatex cannot print becomes its code, so labels stay distinct."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(letter if letter.isprintable() and typeset(letter) else f"(U+{ord(letter):04X})" for letter in text)


def escape(text: str) -> str:
    """LaTeX that prints a user's text as it is."""
    text = printable(text)
    letters = [typeset(letter) or "" for letter in text]
    for k in range(1, len(text)):
        if text[k - 1 : k + 1] == "--":  # or they would join into a dash
            letters[k] = "{}-"
    return "".join(letters)


def text_width(text: str) -> float:
    """An upper bound on the printed width, from the widest letter of each kind in Computer Modern."""
    total = 0.0
    for letter in text:
        if letter in "il.,:;'! ":
            total += 2.9
        elif letter in "fjrst()-":
            total += 3.4
        elif letter.isdigit() or letter in "aceogz":
            total += 4.3
        elif letter in "MWmw" or not letter.isascii():
            total += 10.0
        elif letter.islower():
            total += 4.8
        else:
            total += 7.1
    return total


def wrap(text: str, width: float) -> list[str]:
    """Break the text into lines at its spaces, and within a word only if the word is too wide by itself."""
    lines = []
    while text_width(text) > width:
        end = 1
        while text_width(text[: end + 1]) <= width:
            end += 1
        space = text.rfind(" ", 0, end + 1)
        if space > 0:
            end = space
        lines.append(text[:end])
        text = text[end:].lstrip()
    return [*lines, text]


def tabulars(rows: Rows, labels: int, grouped: bool = False) -> list[str]:
    """A table, as one piece for each page that it needs. Columns that do not fit go beneath the others.

    The first row has the headings. The first `labels` columns name a row, and are repeated wherever the table is
    split. If `grouped`, one more column comes before them, and is printed as a heading over its rows.
    """
    rows = [[shortened(printable(cell)) for cell in row] for row in rows]
    groups = [row[0] if grouped else "" for row in rows]
    if grouped:
        rows = [row[1:] for row in rows]
    widths = column_widths(rows, labels)

    pages: list[str] = []
    lines_left = 0
    for columns in column_blocks(widths, labels):
        block = [[wrap(row[k], widths[k]) for k in columns] for row in rows]
        for tabular, lines in split_rows(block, groups, labels):
            if lines <= lines_left:
                pages[-1] += "\n\\par\\medskip\n" + tabular
            else:
                pages.append(tabular)
                lines_left = PAGE_LINES
            lines_left -= lines + 2  # the rules, and the space between two blocks
    return [f"{{\\footnotesize\\setlength{{\\tabcolsep}}{{{COLUMN_GAP / 2}pt}}\n{page}\\par}}\n" for page in pages]


def shortened(text: str) -> str:
    return text if len(text) <= MOST_LABEL_LETTERS else text[: MOST_LABEL_LETTERS - 3] + "..."


def column_widths(rows: Rows, labels: int) -> list[float]:
    """Wrap nothing if all fits. Otherwise wrap the headings, and give the labels the room that is left."""
    columns = list(zip(*rows, strict=True))
    widths = [max(map(text_width, column)) for column in columns]
    if sum(widths) + COLUMN_GAP * len(widths) <= LINE_WIDTH:
        return widths

    for k in range(labels, len(columns)):
        heading, *cells = columns[k]
        longest_word = max(map(text_width, heading.split(" ")))
        heading_width = min(max(longest_word, text_width(heading) / 3), MOST_HEADING_WIDTH)
        widths[k] = min(max([heading_width, *map(text_width, cells)]), MOST_LABEL_WIDTH)
    room = (LINE_WIDTH - sum(widths[labels:]) - COLUMN_GAP * len(widths)) / max(labels, 1)
    if room < LEAST_LABEL_WIDTH and room < max(widths[:labels], default=0):
        room = MOST_LABEL_WIDTH  # the columns will be split anyway
    return [min(width, room) for width in widths[:labels]] + widths[labels:]


def column_blocks(widths: Sequence[float], labels: int) -> list[list[int]]:
    """The columns of each block: as few blocks as fit the line, of about equal size."""
    names, values = list(range(labels)), list(range(labels, len(widths)))
    blocks = [names]
    for count in range(1, len(values) + 1):
        size = math.ceil(len(values) / count)
        blocks = [names + values[first : first + size] for first in range(0, len(values), size)]
        if all(round(sum(widths[k] + COLUMN_GAP for k in block)) <= LINE_WIDTH for block in blocks):
            break
    return blocks


def split_rows(block: list[list[list[str]]], groups: list[str], labels: int) -> list[tuple[str, int]]:
    """Tabulars of at most a page, each with its number of lines. A cell of `block` is a list of lines."""
    headings, *body = block
    alignments = "l" * labels + "r" * (len(headings) - labels)
    opening = [f"\\begin{{tabular}}{{{alignments}}}", r"\toprule", typeset_row(headings, alignments, "b")]
    heading_lines = max(map(len, headings))

    pieces, text, lines = [], [*opening], heading_lines
    group_above = None
    for row, group in zip(body, groups[1:], strict=True):
        title = wrap(group, LINE_WIDTH * 0.85) if group else []  # italics are a little wider
        row_lines = max(map(len, row))
        if lines + len(title) + row_lines >= PAGE_LINES:
            pieces.append((text, lines))
            text, lines, group_above = [*opening], heading_lines, None
        if group != group_above:
            text.append(r"\midrule")
            text += [f"\\multicolumn{{{len(row)}}}{{l}}{{\\itshape {escape(line)}}} \\\\" for line in title]
            lines += len(title) + 1
            group_above = group
        text.append(typeset_row(row, alignments, "t"))
        lines += row_lines
    pieces.append((text, lines))
    return [("\n".join([*text, r"\bottomrule", r"\end{tabular}"]), lines) for text, lines in pieces]


def typeset_row(row: list[list[str]], alignments: str, anchor: str) -> str:
    """A cell of several lines is a small tabular of its own, which lines up at its top ("t") or bottom ("b")."""
    cells = []
    for lines, alignment in zip(row, alignments, strict=True):
        text = r" \\ ".join(map(escape, lines))
        if len(lines) > 1:
            text = f"\\begin{{tabular}}[{anchor}]{{@{{}}{alignment}@{{}}}}{text}\\end{{tabular}}"
        cells.append(text)
    return " & ".join(cells) + r" \\"


def floats(pages: list[str], caption: str | None = None, label: str | None = None, position: str | None = None) -> str:
    """A `table` for each page, all under one number. The caption is LaTeX already."""
    lines = []
    for number, page in enumerate(pages):
        first = number == 0
        lines += [r"\begin{table}" + (f"[{position}]" if position else ""), r"\centering"]
        if caption and first:
            lines += [f"\\caption{{{caption}}}", r"\smallskip"]
        elif caption:
            lines += [r"\addtocounter{table}{-1}", r"\caption[]{Continued.}", r"\smallskip"]
        if label and first:
            lines.append(f"\\label{{{label}}}")
        lines.append(page + r"\end{table}")
    return "\n".join(lines) + "\n"
