import json
import subprocess
import sys

import pytest

import eldlib
from eldlib.cli import main

from .test_auditing import TABLE_1


def test_the_module_runs_and_bad_input_leaves_no_traceback():
    def run(*arguments):
        return subprocess.run([sys.executable, "-m", "eldlib", *arguments], capture_output=True, text=True)

    assert run("--version").stdout == f"eldlib {eldlib.__version__}\n"
    assert "reproduce" in run("--help").stdout
    result = run("solve", "gaing6")
    assert result.returncode == 2 and "gaing_6" in result.stderr and "Traceback" not in result.stderr


@pytest.mark.parametrize("method, extra", [("pso", "history"), ("exact", "lower_bound")])
def test_solve_prints_json(capsys, method, extra):
    assert main(["solve", "saadat_3", "--demand", "975", "--method", method, "--seed", "3", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["dispatch"] == pytest.approx([450, 325, 200], abs=1e-3)
    assert {"cost", "loss", "residual", extra} <= set(result)


def test_solve_prints_a_table_with_the_caveats(capsys):
    assert main(["solve", "crete_18"]) == 0
    assert "fitted to Table 2" in capsys.readouterr().out


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(map(str, TABLE_1)),
        ",".join(map(str, TABLE_1)),
        "PSOGSA\n" + "\n".join(map(str, TABLE_1)),
        "P (MW)\n" + "\n".join(map(str, TABLE_1)),
        "Unit;Output (MW)\n" + "".join(f"{k + 1};{TABLE_1[k]}\n" for k in (5, 0, 1, 2, 4, 3)).replace(".", ","),
    ],
)
def test_audit_exits_1_only_for_an_infeasible_dispatch(tmp_path, capsys, text):
    (path := tmp_path / "dispatch.csv").write_text(text)
    assert main(["audit", "gaing_6_dubey", str(path), "--cost", "15442.3931"]) == 0
    assert "agrees" in capsys.readouterr().out
    assert main(["audit", "gaing_6", str(path), "--json"]) == 1
    report = json.loads(capsys.readouterr().out)
    assert not report["feasible"] and report["violations"][0]["size"] == pytest.approx(0.554, abs=1e-3)


@pytest.mark.parametrize(
    "text", ["", "1\n2\n", "1,5\n2,5\n3,5\n", "c,1\nb,2\na,3\n", "unit,output\n1,1\n2,x\n3,1\n", None]
)
def test_a_bad_dispatch_exits_2(tmp_path, capsys, text):
    if text is not None:
        (tmp_path / "dispatch.csv").write_text(text)
    assert main(["audit", "wood_3", str(tmp_path / "dispatch.csv")]) == 2
    assert "dispatch.csv" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options", ["--method exact", "--method de --repair penalty --trials 3 --agents 9 --iterations 4"]
)
def test_audit_reads_what_solve_wrote(tmp_path, capsys, options):
    units, out = tmp_path / "units.txt", tmp_path / "dispatch.csv"
    units.write_text("=1+1,0,90,0.01,8,50\n电厂,0,90,0.02,7,50\n007,0,90,0.02,7.5,50\n", "utf-8")
    case = [str(units), "--demand", "200", "--columns", "unit,p_min,p_max,a,b,c", "--json"]
    assert main(["solve", *case, *options.split(), "--output", str(out)]) == 0
    cost = json.loads(capsys.readouterr().out)["cost"]
    assert "\n'=1+1," in out.read_text("utf-8")
    assert main(["audit", *case, str(out)]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == cost


def test_solve_passes_its_settings_on(capsys):
    command = "solve sinha_13 --method hs --repair valve --trials 3 --agents 9 --iterations 4 --json"
    assert main(command.split()) == 0
    trials = eldlib.run_trials(eldlib.load_case("sinha_13"), 3, method="hs", repair="valve", agents=9, iterations=4)
    assert json.loads(capsys.readouterr().out)["costs"] == trials.costs.tolist()
    assert main(["solve", "wood_3", "--method", "exact", "--trials", "3"]) == 2


@pytest.mark.parametrize("command", ["solve wood_3", "schedule day_5 --effort 0.001"])
def test_an_output_overwrites_nothing_unasked(tmp_path, capsys, command):
    (out := tmp_path / "mine.csv").write_text("mine")
    assert main([*command.split(), "--output", str(out)]) == 2 and "--force" in capsys.readouterr().err
    assert out.read_text() == "mine"
    assert main([*command.split(), "--output", str(out), "--force"]) == 0 and out.read_text() != "mine"


def test_a_schedule_is_printed_as_csv_that_audit_reads(tmp_path, capsys):
    units, loads, out = (tmp_path / name for name in ("plant.csv", "loads.csv", "day.csv"))
    units.write_text("unit,p_min,p_max,a,b,c,ramp_up,ramp_down\n@slow,0,90,0.01,5,0,20,20\nfast,0,90,0.01,9,0,90,90\n")
    loads.write_text("hour,load\n06:00,30\n07:00,100\n")
    assert main(["schedule", str(units), "--demands", str(loads)]) == 0
    printed = capsys.readouterr()
    assert printed.out.startswith("period,demand,'@slow,fast\n06:00,30") and "proven" in printed.err
    out.write_text(printed.out)
    assert main(["audit", str(units), str(out), "--cost", "909.00"]) == 0 and "agrees" in capsys.readouterr().out
    loads.write_text("hour,load\n06:00,30\n07:00,101\n")
    assert main(["audit", str(units), str(out), "--demands", str(loads), "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["violations"][0]["period"] == "07:00"


def test_show_needs_no_demand(tmp_path, capsys):
    (path := tmp_path / "plant.csv").write_text("name,lower,top,a,b,c\nNorth,10,90,0.01,5,0\n")
    assert main(["show", str(path), "--columns", "p_max=top"]) == 0
    assert "10 to 90 MW" in capsys.readouterr().out
