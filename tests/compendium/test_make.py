"""What `make` promises, tried with the real command on a copy of the project."""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest

from eldlib.paths import PACKAGE, ROOT

from .small import notebook

FIGURE = """
from matplotlib.figure import Figure
from eldlib.compendium.output import Output
figure = Figure()
figure.subplots().semilogy([1, 10, 100])
Output("output").figure("curve", figure, "A curve.")
"""


@pytest.fixture
def checkout(tmp_path):
    """Its data, figures and notebooks are copies. The code stays where it is, and so keeps its compiled kernels."""
    for name in ("data", "figures", "notebooks"):
        shutil.copytree(ROOT / name, tmp_path / name)
    package = tmp_path / "eldlib"
    package.mkdir()
    shutil.copy(PACKAGE / "paths.py", package)
    (package / "legacy").symlink_to(PACKAGE / "legacy")
    look_there_too = f"__path__.append({str(PACKAGE)!r})\n"
    (package / "__init__.py").write_text(look_there_too + (PACKAGE / "__init__.py").read_text("utf-8"), "utf-8")
    return tmp_path


def make(checkout, action, numbers):
    command = [sys.executable, "-m", "eldlib.compendium", action, numbers]
    return subprocess.run(command, cwd=checkout, capture_output=True, text=True)


def replace(path, old, new):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def test_make_finds_each_fault_and_passes_the_rest(checkout):
    """One run holds several faults, each in its own notebook, since starting the command is most of the time."""
    notebook(checkout / "notebooks/90_figure.ipynb", FIGURE)
    assert make(checkout, "update", "90").returncode == 0

    deleted = [checkout / "data/results/table_01.csv", checkout / "figures/figure_2.png"]
    for path in deleted:
        path.unlink()
    replace(checkout / "data/cases/su_lin_20/units.csv", "18.19,1000", "18.19,1000.00001")
    replace(checkout / "notebooks/90_figure.ipynb", "semilogy", "plot")
    notebook(checkout / "notebooks/91_dies.ipynb", "import os; os._exit(1)")
    notebook(checkout / "notebooks/92_exits.ipynb", "import sys; sys.exit()", "checked = False")
    result = make(checkout, "check", "03,05,90,91,92")

    assert result.returncode == 1 and result.stderr == ""
    assert "Failed: 05_twenty_units.ipynb, 90_figure.ipynb, 91_dies.ipynb, 92_exits.ipynb\n" in result.stdout
    assert result.stdout.count("nbval found other outputs") == 2
    assert "its kernel stopped" in result.stdout and "stopped early, with SystemExit" in result.stdout
    assert "git restore notebooks/05_twenty_units.ipynb" in result.stdout
    assert all(path.exists() for path in deleted)
    for name in ("data/results/table_01.csv", "data/results/table_04.csv"):
        assert (checkout / name).read_bytes() == (ROOT / name).read_bytes()


def test_plain_nbval_passes_without_any_setting_of_ours(tmp_path):
    """The second notebook's proof lasts long enough for a progress bar, as a first compilation does."""
    hard = '{"p_min": 0, "p_max": width, "a": -0.01, "b": 10 + 0.01 * width, "c": 0}'
    slow = notebook(
        tmp_path / "slow.ipynb",
        "import numpy as np, eldlib; width = 100 + 2 * np.arange(60.0)",
        f"assert not eldlib.certify(eldlib.Case({hard}, 4771), time_limit=1.5).proven",
    )
    document = nbformat.read(slow, 4)
    for number, cell in enumerate(document.cells, 1):
        cell.execution_count = number  # nbval compares only the cells that were run
    nbformat.write(document, slow)
    shutil.copy(ROOT / "notebooks/13_explorer.ipynb", tmp_path)

    users_own = {name: value for name, value in os.environ.items() if not name.startswith(("ELDLIB_", "PYTEST_"))}
    subprocess.run([sys.executable, "-m", "pytest", "--nbval", "-q"], cwd=tmp_path, env=users_own, check=True)
