"""The notebooks with other parameters than their own."""

import nbformat
import pandas as pd
import papermill
import pytest

import eldlib
from eldlib.compendium.execution import execute, working_in
from eldlib.paths import NOTEBOOKS

from .small import notebook

QUICK = {"trials": 2, "iterations": 5}


def find(number):
    return next(NOTEBOOKS.glob(f"{number}_*.ipynb"))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a notebook's code in this process, which spares a kernel's start, and gives the folder of its tables."""
    monkeypatch.chdir(tmp_path)

    def run(number, **parameters):
        first, *rest = (cell.source for cell in nbformat.read(find(number), 4).cells if cell.cell_type == "code")
        names = {}
        exec(first, names)
        assert parameters.keys() <= names.keys()
        exec("\n".join(rest), names | parameters)
        return tmp_path / "output" / "data" / "results"

    return run


def test_every_notebook_has_parameters():
    for path in NOTEBOOKS.glob("*.ipynb"):
        first = next(cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
        assert first.metadata.tags == ["parameters"] and "output_folder" in first.source


def test_a_misspelt_parameter_is_an_error(tmp_path):
    hint = "no parameter 'trails'. Did you mean 'trials'"
    with working_in(tmp_path / "run"), pytest.raises(papermill.PapermillExecutionError, match=hint):
        papermill.execute_notebook(find("05"), "out.ipynb", {"trails": 3}, progress_bar=False)


def test_papermill_sets_a_parameter_and_other_data_is_never_subtracted_from_the_papers(tmp_path):
    with working_in(tmp_path / "run", strict=False):
        papermill.execute_notebook(find("03"), "out.ipynb", QUICK | {"case": "wood_3", "demand": 900})
    results = pd.read_csv(tmp_path / "run/output/data/results/table_01.csv")
    assert results.filter(like="difference").isna().all().all() and "not comparable" in results.note[0]


def test_a_readers_own_cell_of_parameters_is_not_papermills(tmp_path):
    first = "output_folder = 'output'"
    output = "from eldlib.compendium.output import Output; Output(output_folder);"
    cells = [first, "# Parameters\nmine = 3", output, "# Parameters\nmore = 4\n", output]
    cells += [first, "# Parameters\nimport os\nlast = os.sep\n", output]
    (fresh,) = execute(notebook(tmp_path / "mine.ipynb", *cells), tmp_path / "work").values()
    assert [cell.outputs for cell in nbformat.read(fresh, 4).cells] == [[]] * len(cells)


@pytest.mark.parametrize("number, parameters, table", [("04", {"demand": 350}, "table_02"), ("06", {}, "table_05")])
def test_another_demand_or_a_stand_in_is_never_subtracted_from_the_papers(run, number, parameters, table):
    results = pd.read_csv(run(number, **QUICK, **parameters) / f"{table}.csv")
    assert results.filter(like="difference").isna().all().all() and "not comparable" in results.note[0]


def test_one_parameter_swaps_in_the_real_54_units(run, tmp_path):
    units = eldlib.load_case("iit_54").units
    units.assign(b=units.b / 3).to_csv(tmp_path / "real.csv", index=False)
    results = pd.read_csv(run("07", case=str(tmp_path / "real.csv"), **QUICK) / "table_07.csv")
    assert "note" not in results
    assert results["min: difference"].tolist() == pytest.approx((results["our min"] - results["printed min"]).tolist())


@pytest.mark.filterwarnings("ignore:Glyph")
def test_your_own_system_keeps_names_as_text(run, tmp_path):
    (tmp_path / "mes unités.csv").write_text("unit;p_min;p_max;a;b;c\n=1+1;0;90;0,01;8;50\n$\\电厂{$;0;90;0,02;7;50\n")
    results = run("12", path=str(tmp_path / "mes unités.csv"), demand=100)
    assert pd.read_csv(results / "own_dispatch.csv").unit.tolist() == ["'=1+1", "$\\电厂{$"]
