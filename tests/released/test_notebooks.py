"""A reader's copy of a released notebook still runs."""

from pathlib import Path

import pytest
from matplotlib.figure import Figure
from PIL import Image

import eldlib

HERE = Path(__file__).parent

# Only whether the code runs is asked here, so the searches are very short.
SHORT = "trials, rival_trials, agents, iterations, effort = 7, 2, 20, 10, 0.001"

# `make` runs the notebooks of the current version.
EARLIER = sorted(path.parent.name for path in HERE.glob("*/notebooks") if path.parent.name + ".0" != eldlib.__version__)


def save_a_blank(figure, file, **options):
    Image.new("L", (2, 2)).save(file, format="png")


@pytest.mark.parametrize("version", sorted({"0.1", "0.2", *EARLIER}))
def test_the_code_of_released_notebooks_still_runs(tmp_path, monkeypatch, version):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Figure, "savefig", save_a_blank)  # drawing the pixels is most of the time
    for path in sorted((HERE / version / "notebooks").glob("*.txt")):
        parameters, *cells = path.read_text("utf-8").split("# %%")
        exec(compile("\n".join([parameters, SHORT, *cells]), path, "exec"), {"__name__": "reader"})
    assert len(list(tmp_path.glob("output/data/results/table_??.csv"))) == 13
    assert len(list(tmp_path.glob("output/figures/figure_?.png"))) == 5
