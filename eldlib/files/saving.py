"""The saved form of a case: a folder with `case.toml`, and a CSV file for each table."""

import csv
import io
import math
import os
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from ..display import protect
from ..errors import CaseError

FORMAT_VERSION = 1
PROFILE_VERSION = 2  # with a demand.csv, which a reader of version 1 would drop


def write_folder(folder: str | os.PathLike[str], settings: dict[str, Any], tables: dict[str, Any]) -> None:
    """`settings` go into case.toml. Each table, a dict of columns or a matrix, gets a CSV file of its name."""
    version = PROFILE_VERSION if "demand" in tables else FORMAT_VERSION
    contents = {"case.toml": tomli_w.dumps({"format_version": version} | settings).encode()}
    for name, table in tables.items():
        rows = [list(table), *zip(*table.values(), strict=True)] if isinstance(table, dict) else table
        contents[f"{name}.csv"] = as_csv(rows)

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
    csv.writer(text, lineterminator="\n").writerows([as_cell(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def as_cell(value: Any) -> str | float:
    if isinstance(value, str):
        return protect(value)
    return "" if math.isnan(value) else float(value)
