"""The report compiles in a plain article, stays within its margins, and overwrites nothing of the user's."""

import os
import re
import shutil
import subprocess

import pandas as pd
import pytest

import eldlib
from eldlib import CaseError, CaseWarning, compare, latex

from .methods import numpy_de, quitter

CASES = {
    "iit_54": "iit_54",
    "50% & $5 #1 {x}_y^z ~\\ <a|b> Zürich 电厂 " + "W" * 40: "sinha_13",
    "[korea]\n../": "korea_140",
    "=wood": "wood_3",
}
METHODS = {
    "_my DE $\\x$ α=0.5": numpy_de,
    "PSOGSA, a very long label that goes on and on, with c1 = 2 and c2 = 1.5": "psogsa",
    '*"quits"--early\\end{document}': quitter,
    "=1+1": "random",
    "best": {"method": "de", "black_box": False},
}

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex") and not os.environ.get("CI"), reason="needs pdflatex")


@pytest.fixture(scope="module")
def comparison():
    with pytest.warns(CaseWarning, match="stopped by itself"):
        return compare(CASES, METHODS, 8, agents=40, iterations=120, workers=1)


@pytest.fixture(scope="module")
def folder(comparison, tmp_path_factory):
    return comparison.report(tmp_path_factory.mktemp("report") / "my paper").parent


def compiled(path):
    """The log. TeX says "Overfull" of whatever passes the margin, and "too large" of what passes the page's foot."""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return path.with_suffix(".log").read_text(errors="replace")


def faults(log):
    return re.findall(r"Overfull.*|.*too large.*|Missing character.*", log)


def article(folder, body):
    path = folder / "paper.tex"
    path.write_text(f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{body}\n\\end{{document}}")
    return path


@needs_latex
def test_the_report_compiles_and_nothing_passes_the_margin(folder):
    log = compiled(folder / "report.tex")
    assert faults(log) == []
    assert all(path.name in log.replace("\n", "") for path in [*folder.glob("*.tex"), *folder.glob("[bc]*.pdf")])


@needs_latex
def test_each_table_fits_a_paper_that_has_only_booktabs(comparison, folder, tmp_path):
    trials = comparison.trials["iit_54"]["best"]
    tables = [comparison.to_frame(), comparison.summary(), comparison.ranks()]
    body = [table.to_latex(caption="A table") for table in tables]
    body += [comparison.ranks().to_latex(), trials.summary().to_latex(), (folder / "summary.tex").read_text()]
    assert faults(compiled(article(tmp_path, "\n\\clearpage\\noindent\n".join(body)))) == []


@needs_latex
def test_no_character_is_wider_than_we_allow_for_or_breaks_latex(tmp_path):
    letters = [letter for letter in map(chr, range(33, 0x2300)) if latex.printable(letter) == letter]
    measure = r"\settowidth{\dimen0}{\footnotesize %s}\typeout{width=\the\dimen0}"
    log = compiled(article(tmp_path, "\n".join(measure % latex.escape(letter) for letter in letters) + "x"))
    widths = [float(width) for width in re.findall(r"width=([\d.]+)pt", log)]
    assert [letter for letter, width in zip(letters, widths, strict=True) if width > latex.text_width(letter)] == []


def test_the_paragraph_states_the_protocol_the_budget_the_version_and_the_cautions(folder):
    text = (folder / "protocol.tex").read_text().replace(r"\allowbreak{}", "")
    for part in ["black box", "4,800 evaluations", f"eldlib {eldlib.__version__}", "Mann-Whitney", "seed = 0"]:
        assert part in text
    for part in ["disappears when", "x = problem.repair(x, rng)", "stopped by itself", "another protocol"]:
        assert part in text


def test_the_csv_files_have_every_digit_and_run_no_formula(comparison, folder):
    summary = pd.read_csv(folder / "summary.csv", dtype={"best": str})
    assert list(map(float, summary.best)) == comparison.summary().best.tolist() and summary.method[3] == "'=1+1"
    assert list(pd.read_csv(folder / "gaps.csv")) == list(comparison.to_frame())
    dispatches, best = pd.read_csv(folder / "dispatch-4.csv"), comparison.trials["=wood"]["=1+1"].best
    assert dispatches["'=1+1"].tolist() == pytest.approx([*best.dispatch, 850, 0, best.cost], abs=1e-9)


def test_a_report_replaces_only_its_own_unedited_files(comparison, folder, tmp_path):
    small = compare("wood_3", "de", 1, iterations=2)
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / "dispatch-3.tex").write_text("edited")
    small.report(tmp_path)
    assert len(pd.read_csv(tmp_path / "summary.csv")) == 1
    assert not (tmp_path / "dispatch-2.tex").exists() and (tmp_path / "dispatch-3.tex").read_text() == "edited"

    (tmp_path / "gaps.tex").write_text("edited")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(CaseError, match="gaps.tex: is yours"):
        small.report(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_folder_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(CaseError, match="file: cannot be written"):
        compare("wood_3", "de", 1, iterations=2).report(tmp_path / "file")
