"""Gather a case from its parts: the files of a folder, or the sheets of a workbook."""

import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import CaseError, real, suggest
from .delimited import read_grid
from .grid import Grid, find_numbers
from .naming import Columns, read_table
from .notes import note
from .periods import demands_in
from .table import unique_names
from .text import read_text
from .units import read_units

KINDS = {"units": "units", "zones": "zones", "fuels": "fuels", "loss_b": None, "loss_b0": None, "demand": "demands"}
FILES = (*(f"{name}.csv" for name in KINDS), "case.toml")
KEYS = ("format_version", "title", "demand", "loss_b00", "base_mva", "cost_order", "origin", "caveats")
DATA = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".m", ".mat")
LOSS_NAME = re.compile(r"(?i)(b(0|00|mn|ij)?|b[\W_]?(mat|coef).*|(?!.*result).*loss.*|kron.*)(\.|$)")
ZONE_NAME = re.compile(r"(?i)prohib|forbid|pozs?(\b|_|\d)|pzs?(\b|_|\d)")


class Options(NamedTuple):
    """What the caller says about a file."""

    cost_order: str | None = None
    base_mva: float | None = None
    columns: Columns = None
    encoding: str | None = None


def read_folder(folder: Path, options: Options) -> dict[str, Any]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise CaseError(f"{folder}: cannot be read: {error.strerror}") from None
    found: dict[str, Path] = {}
    for path in paths:
        if path.name.lower() in FILES and found.setdefault(path.name.lower(), path) != path:
            raise CaseError(f"{path}: {found[path.name.lower()].name} is there too; keep one")
    settings: dict[str, Any] = {"title": folder.resolve().name}
    if toml := found.get("case.toml"):
        try:
            settings |= check_settings(str(toml), tomllib.loads(read_text(toml, may_be_empty=True)))
        except tomllib.TOMLDecodeError as error:
            raise CaseError(f"{toml}: {error}") from None
    if "units.csv" not in found:
        raise CaseError(f"{folder}: a case folder needs a units.csv")
    absent = [name for name in FILES if name not in found]
    for path in paths:
        harmless = re.search(r"(?i)^[.~]|readme|licen[cs]e|source|note|result|dispatch|schedule|output", path.name)
        data = path.suffix.lower() in DATA and not harmless
        if path not in found.values() and (data or suggest(path.name, absent, cutoff=0.78)):
            leave_out(str(path), path.name, absent)
    present = {name: found[f"{name}.csv"] for name in KINDS if f"{name}.csv" in found}
    grids = {name: read_grid(path, KINDS[name], options.encoding) for name, path in present.items()}
    return assemble(grids, settings, options)


def leave_out(source: str, name: str, absent: list[str]) -> None:
    """A misnamed table must not drop its constraints in silence."""
    if LOSS_NAME.match(name) and (free := [name for name in absent if name.startswith("loss_b")]):
        raise CaseError(f"{source}: was not read, but looks like loss coefficients. Name it {free[0]}, or move it out")
    if ZONE_NAME.match(name) and (free := [name for name in absent if name.startswith("zones")]):
        raise CaseError(f"{source}: was not read, but looks like prohibited zones. Name it {free[0]}, or move it out")
    if re.match(r"(?i)(loss.?)?b00\b", name):
        raise CaseError(f"{source}: was not read. B00 is the key loss_b00, of case.toml or of the sheet case")
    note(f"{source}: not part of the case, so ignored.{suggest(name, absent, cutoff=0.7)}")


def assemble(grids: dict[str, Grid], settings: dict[str, Any], options: Options) -> dict[str, Any]:
    """The arguments of `Case`."""
    order = settings.get("cost_order", options.cost_order)
    arguments = settings | read_units(grids["units"], options.columns, order, has_fuels="fuels" in grids)
    if "zones" in grids:
        if "zones" in arguments:
            raise CaseError(f"{grids['zones'].source}: the table of units has zones too; keep them in one place")
        arguments["zones"] = read_table(grids["zones"], "zones")
    if "fuels" in grids:
        arguments["fuels"] = read_table(grids["fuels"], "fuels", order)
    names = unique_names(arguments["units"])
    for name in [name for name in ("loss_b", "loss_b0") if name in grids]:
        arguments[name], known = find_numbers(grids[name]), set(names)
        labels = [label for label in arguments[name].remarks if label in known]
        if set(labels) == known and names not in (labels[: len(names)], labels[-len(names) :]):
            raise CaseError(f"{grids[name].source}: its labels are not in the order of the units; reorder it")
    if "demand" in grids:
        from ..case.profile import check_profile

        try:
            arguments["demands"] = check_profile(demands_in(grids["demand"]))
        except CaseError as error:
            if settings.get("format_version") == 2:
                raise
            note(f"{error}. So the case has no profile")  # in version 1 the name was free for any use
    arguments.pop("format_version", None)
    return arguments


def check_settings(source: str, settings: dict[str, Any]) -> dict[str, Any]:
    version = settings.get("format_version", 1)
    if isinstance(version, bool) or version not in (1, 2):
        raise CaseError(f"{source}: format_version is {version!r}, but this eldlib reads 1 and 2; upgrade it")
    for key, value in settings.items():
        if key not in KEYS:
            if hint := suggest(key, KEYS):
                raise CaseError(f"{source}: unknown key {key!r}.{hint}")
            note(f"{source}: unknown key {key!r} ignored")
        elif key in ("demand", "loss_b00", "base_mva"):
            real(f"{source}: {key}", value)
    return {key: value for key, value in settings.items() if key in KEYS}
