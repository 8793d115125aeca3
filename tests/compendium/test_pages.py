"""Where a page repeats what a file of the project says, the two must agree."""

import re
import tomllib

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


def test_the_manual_gives_the_layers_that_the_import_contract_holds():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    rows = re.findall(r"^\| (`.*?`) \|", (ROOT / "docs" / "extending.md").read_text("utf-8"), re.MULTILINE)
    assert [re.findall(r"\w+", row) for row in rows] == [re.findall(r"\w+", layer) for layer in layers]
