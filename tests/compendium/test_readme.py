"""The README repeats the verdict, and must say what the notebook found."""

import re

import pandas as pd

from eldlib.paths import ROOT


def numbers_in(text):
    return set(re.findall(r"\d+(?:\.\d+)?", text))


def test_the_readme_gives_the_answers_and_numbers_of_the_verdict():
    verdict = pd.read_csv(ROOT / "data" / "results" / "verdict.csv")
    assert list(verdict) == ["question", "answer", "evidence", "changes if"]

    rows = re.findall(r"^\|.*\? \| \*\*(.*?)\.?\*\*(.*)\|$", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE)
    assert [answer.lower() for answer, _ in rows] == verdict.answer.tolist()
    for (_, reason), evidence in zip(rows, verdict.evidence, strict=True):
        assert numbers_in(reason) <= numbers_in(evidence)
