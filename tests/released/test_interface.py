"""Released names, signatures, flags and notebook parameters are still there. Nothing here compiles, so it is quick."""

import json
from pathlib import Path

import pytest

import eldlib

from . import interface
from .interface import losses

HERE = Path(__file__).parent


def records(name):
    """The record of that name from each release that has one."""
    found = [json.loads(path.read_text("utf-8")) for path in sorted(HERE.glob(f"*/{name}.json"))]
    assert found
    return found


def test_what_programs_and_notebooks_import_can_be_called_as_before():
    for released in records("signatures"):
        assert losses(released, interface.signatures(released)) == []


def test_the_command_line_keeps_its_commands_and_flags():
    today = interface.commands()
    for released in records("commands"):
        assert losses(released, today) == []
        for command, arguments in released.items():
            required = {name for name, argument in today[command].items() if argument["required"]}
            assert required <= arguments.keys(), command


def test_make_keeps_its_targets_and_every_bundled_case_its_name():
    for released in records("names"):
        assert set(released["make"]) <= set(interface.make_names())
        assert set(released["cases"]) <= set(eldlib.list_cases())


def test_every_notebook_keeps_its_name_and_parameters():
    today = interface.notebook_parameters()
    for path in HERE.glob("*/notebooks/*.txt"):
        first_cell = path.read_text("utf-8").split("# %%")[0]
        assert set(interface.parameters(first_cell)) <= set(today[path.stem]), path.stem


@pytest.mark.parametrize(
    "new, breaks",
    [
        ("(case, seed=0, target=None, *, trial=1, store=None, **settings)", False),
        ("(case=None, seed=0, trial=1, **options)", False),
        ("(case, target=None, seed=0, *, trial=1, **settings)", True),
        ("(system, seed=0, *, trial=1, **settings)", True),
        ("(case, *, seed=0, trial=1, **settings)", True),
        ("(case, seed=1, *, trial=1, **settings)", True),
        ("(case, seed=0, *, trial, **settings)", True),
        ("(case, seed=0, **settings)", True),
        ("(case, seed=0, *, trial=1)", True),
        ("(case, seed=0, *, trial=1, store, **settings)", True),
    ],
)
def test_a_signature_may_grow_but_not_change(new, breaks):
    released = {"solve": {"signature": "(case, seed=0, *, trial=1, **settings)"}}
    assert bool(losses(released, {"solve": {"signature": new}})) == breaks
