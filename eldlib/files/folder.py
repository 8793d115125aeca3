"""A case as a folder: `case.toml`, and a CSV file for each table."""

import csv
import io
import math
import os
import tomllib
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from ..case import Case
from ..errors import CaseError, CaseWarning, real, suggest
from .delimited import read_numbers, read_table
from .text import protect, read_text

FORMAT_VERSION = 1
TABLES, MATRICES = ("units", "zones", "fuels"), ("loss_b", "loss_b0")
FILES = (*(f"{name}.csv" for name in TABLES + MATRICES), "case.toml")
KEYS = ("format_version", "title", "demand", "loss_b00", "base_mva", "cost_order", "origin", "caveats")


def read_folder(folder: Path) -> dict[str, Any]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise CaseError(f"{folder}: cannot be read: {error.strerror}") from None
    found: dict[str, Path] = {}
    for path in paths:
        if path.name.lower() in FILES and found.setdefault(path.name.lower(), path) != path:
            raise CaseError(f"{path}: {found[path.name.lower()].name} is there too; keep one")
    for path in paths:  # a misnamed table would drop its constraints in silence
        absent = [name for name in FILES if name not in found]
        if path not in found.values() and (hint := suggest(path.name, absent, cutoff=0.78)):
            warnings.warn(f"{path}: not part of the case, so ignored.{hint}", CaseWarning, stacklevel=4)

    arguments: dict[str, Any] = {"title": folder.resolve().name}
    if "case.toml" in found:
        try:
            settings = tomllib.loads(read_text(found["case.toml"], may_be_empty=True))
        except tomllib.TOMLDecodeError as error:
            raise CaseError(f"{found['case.toml']}: {error}") from None
        arguments |= check_settings(str(found["case.toml"]), settings)
    if "units.csv" not in found:
        raise CaseError(f"{folder}: a case folder needs a units.csv")
    for name in TABLES + MATRICES:
        if table := found.get(f"{name}.csv"):
            arguments[name] = read_table(table, name) if name in TABLES else read_numbers(table)
    return arguments


def check_settings(source: str, settings: dict[str, Any]) -> dict[str, Any]:
    version = settings.get("format_version", 1)
    if isinstance(version, bool) or version != FORMAT_VERSION:
        raise CaseError(f"{source}: format_version is {version!r}, but this eldlib reads {FORMAT_VERSION}; upgrade it")
    for key, value in settings.items():
        if key not in KEYS:
            if hint := suggest(key, KEYS):
                raise CaseError(f"{source}: unknown key {key!r}.{hint}")
            warnings.warn(f"{source}: unknown key {key!r} ignored", CaseWarning, stacklevel=5)
        elif key in ("demand", "loss_b00", "base_mva"):
            real(f"{source}: {key}", value)
    return {key: value for key, value in settings.items() if key in KEYS[1:]}


def write_folder(case: Case, folder: str | os.PathLike[str]) -> None:
    settings = {
        "format_version": FORMAT_VERSION,
        "title": case.title,
        "demand": case.demand,
        "loss_b00": case.loss_b00,
        "base_mva": 1,  # with the next key, it leaves a reader nothing to guess
        "cost_order": "quadratic_first",
        "origin": case.origin,
        "caveats": list(case.caveats),
    }
    contents = {"case.toml": tomli_w.dumps(settings).encode()}
    for name, columns in case._tables.items():
        if len(columns["unit"]):
            contents[f"{name}.csv"] = as_csv([list(columns), *zip(*columns.values(), strict=True)])
    if case.loss_b is not None:
        contents["loss_b.csv"], contents["loss_b0.csv"] = as_csv(case.loss_b), as_csv([case.loss_b0])

    folder = Path(folder).expanduser()
    try:
        if folder.exists() and any(folder.iterdir()):
            raise CaseError(f"{folder}: is not empty, and nothing is overwritten; choose a new folder")
        folder.mkdir(parents=True, exist_ok=True)
        # units.csv comes last, so that an interrupted save cannot pass for a case without its constraints.
        for name in sorted(contents, key=lambda name: name == "units.csv"):
            (folder / name).write_bytes(contents[name])
    except OSError as error:
        raise CaseError(f"{folder}: cannot be written: {error.strerror}") from None


def as_csv(rows: list[Any] | np.ndarray) -> bytes:
    """Numbers keep every bit. The byte-order mark tells a spreadsheet that names are in UTF-8."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [protect(cell) if isinstance(cell, str) else "" if math.isnan(cell) else float(cell) for cell in row]
        for row in rows
    )
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
