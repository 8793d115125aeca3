"""A reader's copy of a released notebook still runs."""

from pathlib import Path

import pytest
from matplotlib.figure import Figure

HERE = Path(__file__).parent

# Only whether the code runs is asked here, so the searches are very short.
SHORT = "trials, rival_trials, agents, iterations, effort = 7, 2, 20, 10, 0.001"


@pytest.mark.parametrize("version, tables, figures", [("0.1", 22, 12), ("0.2", 26, 17)])
def test_the_code_of_released_notebooks_still_runs(tmp_path, monkeypatch, version, tables, figures):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)  # drawing the pixels is most of the time
    for path in sorted((HERE / version / "notebooks").glob("*.txt")):
        parameters, *cells = path.read_text("utf-8").split("# %%")
        exec(compile("\n".join([parameters, SHORT, *cells]), path, "exec"), {"__name__": "reader"})
    assert len(list(tmp_path.glob("output/data/results/*.csv"))) == tables
    assert len(list(tmp_path.glob("output/figures/*.png"))) == figures
