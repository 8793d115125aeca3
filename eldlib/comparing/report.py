"""Write a comparison as the tables, figures and paragraph of a paper."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from .. import latex
from ..display import protect
from ..errors import CaseError
from ..frames import p_text, text_rows
from ..version import __version__
from .figures import figure_files
from .fingerprints import digest_of
from .judging import Studies, first_method
from .remarks import Remarks, budgets_of
from .statistics import SIGNIFICANT

CHECKSUMS = ".eldlib-report.json"  # of the files that a report wrote, so that the next can tell them from the user's
BYTE_ORDER_MARK = "\ufeff"  # tells a spreadsheet that a file is in UTF-8
PLACEMENT = "!htbp"
LONGEST_WORD = 12  # letters. A longer word in running text may be broken anywhere, as it could pass the margin.

PREAMBLE = r"""\documentclass{article}
\usepackage{booktabs}
\usepackage{graphicx}
\extrafloats{1000} % a large study has more tables in a row than LaTeX expects
\DeclareRobustCommand{\$}{\textup{\symbol{36}}} % a small installation has the usual dollar only as a bitmap
\begin{document}
\section*{Comparison of methods}"""


def write_report(comparison: Any, studies: Studies, remarks: Remarks, folder: str | os.PathLike[str]) -> Path:
    if not isinstance(folder, str | os.PathLike):
        raise CaseError(f"folder must be a path, not {folder!r:.60}")
    tables = score_tables(comparison, studies)
    dispatches = dispatch_tables(comparison)
    figures = figure_files(comparison, studies)

    lines = [PREAMBLE, r"\input{protocol}", *inputs(tables), r"\clearpage"]
    lines += [figure_float(name, caption) for name, caption, _ in figures]
    lines += [r"\clearpage", *inputs(dispatches), "\\end{document}\n"]

    texts = tables | dispatches | {"protocol.tex": protocol_text(studies, remarks), "report.tex": "\n".join(lines)}
    files = {name: text.encode() for name, text in texts.items()}
    files |= {name: pdf for name, _, pdf in figures}
    folder = Path(folder).expanduser()
    try:
        write_beside_the_users(folder, files)
    except OSError as error:
        raise CaseError(f"{error.filename or folder}: cannot be written: {error.strerror}") from None
    return folder / "report.tex"


def inputs(files: dict[str, str]) -> list[str]:
    return [f"\\input{{{name.removesuffix('.tex')}}}" for name in files if name.endswith(".tex")]


def prose(text: str) -> str:
    """Running text, which may hold the user's labels."""
    words = []
    for word in latex.printable(text).split(" "):
        if len(word) > LONGEST_WORD:
            pieces = [word[start : start + LONGEST_WORD] for start in range(0, len(word), LONGEST_WORD)]
            words.append(r"\allowbreak{}".join(map(latex.escape, pieces)))
        else:
            words.append(latex.escape(word))
    return " ".join(words)


def protocol_text(studies: Studies, remarks: Remarks) -> str:
    """What a reader needs to repeat the study, and to judge it."""
    study = next(iter(studies.values()))
    protocols = [text for heading, text in remarks.method if heading == "protocol"]
    paragraph = (
        f"Each method ran {len(study.trials.runs)} independent trials on each case, with a budget of "
        f"{budgets_of(studies)} evaluations of the cost in each. This report was made by eldlib {__version__}. "
        "A trial's gap is its final cost above the optimum, which was found by branch and bound, and a trial succeeds "
        f"if its gap is at most {study.within:g} $/h. {' '.join(protocols)} "
        f"Each method's gaps were tested against those of {first_method(studies)} by the two-sided Mann-Whitney U "
        f"test, with Holm's correction for all the tests. Two methods are level if their median gaps differ by at most "
        f"{study.within:g} $/h. Otherwise one is better if p < {SIGNIFICANT}, and the outcome is unclear if not."
    )
    settings = {method: settings_text(study.trials.best.settings) for (_, method), study in studies.items()}

    lines = [r"\begin{flushleft}\setlength{\parskip}{\medskipamount}", prose(paragraph)]
    lines += [f"\n\\textbf{{Caution.}} {prose(text)}" for _, text in remarks.cautions]
    lines.append("\n\\textbf{Settings.}")
    lines += [f"\\newline\\textit{{{prose(method)}}}: {prose(text)}." for method, text in settings.items()]
    lines.append("\\end{flushleft}\n")
    return "\n".join(lines)


def settings_text(settings: dict[str, Any]) -> str:
    shown = [f"{name} = {value}" for name, value in settings.items() if name not in ("trial", "start", "black_box")]
    if "start" in settings:
        shown.append("started from given dispatches")
    return ", ".join(shown)


def score_tables(comparison: Any, studies: Studies) -> dict[str, str]:
    first = prose(first_method(studies))
    summary, scores, ranks = comparison.summary(), comparison.to_frame(), comparison.ranks()
    tests = scores.filter(["case", "method", "median gap", "median gap, own protocol", "p", "against first"])
    gaps = scores.filter(["case", "method", "best gap", "median gap", "from", "to", "success rate", "evaluations"])

    captions = {
        "summary": r"Cost in \$/h over the trials, with the mean evaluations and seconds that a trial spent.",
        "gaps": r"Gap to the optimum in \$/h. \emph{From} and \emph{to} are a 95\% interval for the median. "
        r"\emph{Evaluations} is the median number to succeed.",
        "tests": f"Median gap in \\$/h, and the Mann-Whitney U test against {first}, with Holm's correction.",
        "ranks": f"Mean rank by median gap, and wins, ties and losses against {first}, whose own row counts its "
        f"results against all the others. {friedman_text(ranks)}",
    }
    return {
        "summary.tex": table_text(summary, "summary", captions["summary"], grouped=True),
        "summary.csv": csv_text(summary),
        "gaps.tex": table_text(gaps, "gaps", captions["gaps"], grouped=True),
        "gaps.csv": csv_text(scores),
        "tests.tex": table_text(tests, "tests", captions["tests"], grouped=True),
        "tests.csv": csv_text(tests),
        "ranks.tex": table_text(ranks.drop(columns="Friedman p"), "ranks", captions["ranks"]),
        "ranks.csv": csv_text(ranks),
    }


def friedman_text(ranks: pd.DataFrame) -> str:
    p = ranks["Friedman p"].iloc[0]
    if pd.isna(p):
        return "Friedman's test needs three methods and two cases."
    shown = p_text(p)
    relation = "" if shown.startswith("<") else "="
    return f"Friedman's test of equal ranks gives $p {relation} {shown}$."


def dispatch_tables(comparison: Any) -> dict[str, str]:
    """For each case, the best dispatch of each method beside the optimum. A label need not suit a file's name."""
    files = {}
    for number, (case, methods) in enumerate(comparison.trials.items(), 1):
        optimum = comparison.optima[case]
        headings = ["optimum" if optimum.proven else "best known", *methods]
        solutions = [optimum, *(trials.best for trials in methods.values())]
        columns = [[*one.dispatch, one.dispatch.sum(), one.loss, one.cost] for one in solutions]
        names = [*optimum.names, "total (MW)", "loss (MW)", "cost ($/h)"]
        table = pd.DataFrame(zip(names, *columns, strict=True), columns=["unit", *headings])

        name = f"dispatch-{number}"
        caption = f"The best dispatch of each method on {prose(case)}, in MW."
        files[f"{name}.tex"] = table_text(table, name, caption, formats={})
        files[f"{name}.csv"] = csv_text(table)
    return files


def table_text(table: pd.DataFrame, name: str, caption: str, grouped: bool = False, **options: Any) -> str:
    pages = latex.tabulars(text_rows(table, **options), labels=1, grouped=grouped)
    return latex.floats(pages, ragged(caption), f"tab:{name}", PLACEMENT)


def ragged(caption: str) -> str:
    """A caption with a label in it cannot always be justified."""
    return r"\protect\rightskip=0pt plus 1fil\relax " + caption


def csv_text(table: pd.DataFrame) -> str:
    """With every digit. A label that a spreadsheet would run as a formula stays text."""
    safe = table.map(lambda cell: protect(cell) if isinstance(cell, str) else cell)
    text = safe.rename(columns=protect).to_csv(index=False, lineterminator="\n")
    return text if text.isascii() else BYTE_ORDER_MARK + text


def figure_float(name: str, caption: str) -> str:
    lines = [
        f"\\begin{{figure}}[{PLACEMENT}]",
        r"\centering",
        f"\\includegraphics[width=\\linewidth,height=0.85\\textheight,keepaspectratio]{{{name}}}",
        f"\\caption{{{latex.escape(caption)}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines)


def write_beside_the_users(folder: Path, files: dict[str, bytes]) -> None:
    """Replace what an earlier report wrote and nobody has edited. Refuse to touch anything else."""
    folder.mkdir(parents=True, exist_ok=True)
    ours = unedited_files(folder)
    for name in files:
        if os.path.lexists(folder / name) and name not in ours:
            raise CaseError(f"{folder / name}: is yours, or you have edited it. Move it, or choose another folder")
    for name in ours:
        (folder / name).unlink()
    (folder / CHECKSUMS).write_text(json.dumps({name: digest_of(data) for name, data in files.items()}, indent=1))
    for name, data in files.items():
        (folder / name).write_bytes(data)


def unedited_files(folder: Path) -> set[str]:
    try:
        recorded = dict(json.loads((folder / CHECKSUMS).read_bytes()))
    except (FileNotFoundError, TypeError, ValueError):
        return set()
    present = [path for path in folder.iterdir() if path.name in recorded and path.is_file()]
    return {path.name for path in present if digest_of(path.read_bytes()) == recorded[path.name]}
