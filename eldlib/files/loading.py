"""Find a case by its name or path, and hand it to the reader of its format."""

import os
import re
import warnings
from pathlib import Path
from typing import Any

from ..case import Case
from ..case.headers import COST_ORDERS
from ..case.notes import gathering, note
from ..errors import CaseError, CaseWarning, choice, suggest
from ..paths import CASES
from .delimited import text_grids
from .folder import FILES, Options, assemble, read_folder
from .naming import Columns
from .script import is_script, read_script
from .sheets import WORKBOOKS
from .text import read_text
from .versions import read_versions, version_changes
from .workbook import find_units, read_workbook


def list_cases(versions: bool = False) -> list[str]:
    """The names of the bundled cases, for `load_case`. `versions` adds names such as ``"gaing_15:cec"``."""
    names = [path.parent.name for path in CASES.glob("*/units.csv")]
    if versions:
        names += read_versions()
    return sorted(names, key=lambda name: name.split(":"))


def load_case(
    name_or_path: str | os.PathLike[str],
    demand: float | None = None,
    *,
    cost_order: str | None = None,
    base_mva: float | None = None,
    columns: Columns = None,
    encoding: str | None = None,
) -> Case:
    """Load a bundled case, a case folder, a table of units, an ``.xlsx`` workbook, or a MATLAB or MATPOWER file.

    What was guessed or left out is listed in the case's ``caveats``.

    Parameters
    ----------
    name_or_path : str or path
        A bundled name may carry a version, as in ``"gaing_15:cec"``.
    demand : float, optional
        In MW. Overrides the file's, and is required if the file has none.
    cost_order, base_mva : optional
        As for `Case`, for a file that does not state them.
    columns : str, list or dict, optional
        What the columns of the units are: all of them in the file's order, as in ``"a,b,c,p_min,p_max"``, where
        ``-`` skips one; or some by their headers, as in ``{"p_max": "maxcap"}`` or ``"p_max=maxcap"``.
    encoding : str, optional
        Such as ``"cp1251"``. By default it is worked out from the file.

    Raises
    ------
    CaseError
        Naming the file, the row, the column and the cause.

    Examples
    --------
    >>> load_case("crete_18", demand=346.576).demand
    346.576
    """
    path = locate(name_or_path)
    with gathering() as notes:
        arguments = read_any(path, Options(cost_order, base_mva, columns, encoding))
        if demand is not None:
            arguments["demand"] = demand
        elif "demand" not in arguments and "demands" in arguments:
            note(f"{path}: gives no single demand, so one was taken from its profile", warn=False)
        elif "demand" not in arguments:
            raise CaseError(f"{path}: no demand is given. Pass demand= in MW (on the command line, --demand)")
        case = build(path, arguments, notes)
    for text in [text for text, warn in notes.items() if warn]:
        warnings.warn(text, CaseWarning, stacklevel=2)
    return case


def build(path: Path, arguments: dict[str, Any], notes: dict[str, bool]) -> Case:
    """The case, with the notes among its caveats. Those do not keep the folders above the file."""
    try:
        case = Case(**arguments)
    except CaseError as error:
        label = path.name if path.parent == CASES else str(path)
        raise CaseError(str(error) if str(error).startswith(str(path)) else f"{label}: {error}") from None
    caveats = [text.removeprefix(f"{path.parent}{os.sep}") for text in notes]
    return case.replace(caveats=[*case.caveats, *caveats]) if caveats else case


def locate(name_or_path: object) -> Path:
    if not isinstance(name_or_path, str | os.PathLike) or not str(name_or_path):
        raise CaseError(f"expected the name of a case or a path, not {name_or_path!r}")
    path, names = Path(os.path.expanduser(name_or_path)), list_cases()  # noqa: PTH111 (leaves an unknown ~ alone)
    found = os.path.exists(path)  # noqa: PTH110 (false, not an error, for a name that no file can have)
    if name_or_path in names:
        if found and (path / "units.csv").exists() and not path.samefile(CASES / path):
            text = f"{path}: loading the bundled case, not the folder of that name; write './{path}' for the folder"
            warnings.warn(text, CaseWarning, stacklevel=3)
        return CASES / path
    system, colon, _ = path.name.partition(":")
    if not found and colon and system in names and path.name == name_or_path:
        return CASES / path  # a version has no folder of its own; `read_any` knows it by its colon
    if not found:
        hint = suggest(name_or_path, names) or f" The bundled cases are {', '.join(names)}."
        raise CaseError(f"{path}: no such file, folder or bundled case.{hint}")
    return path.parent if path.name == "case.toml" else path


def read_any(path: Path, options: Options) -> dict[str, Any]:
    """The arguments of `Case` that a file or folder gives."""
    if options.cost_order is not None:
        choice("cost_order", options.cost_order, COST_ORDERS)
    suffix = path.suffix.lower()
    if path.parent == CASES and ":" in path.name:
        arguments = read_folder(CASES / path.name.partition(":")[0], options)
        arguments |= version_changes(Case(**arguments), path.name)
    elif path.is_dir():
        arguments = read_folder(path, options)
    elif suffix in WORKBOOKS:
        arguments = read_workbook(path, options)
    elif suffix in (".xls", ".ods", ".mat", ".numbers"):
        raise CaseError(f"{path}: cannot read {suffix} files; save it as .xlsx, .csv or a MATPOWER .m file")
    elif suffix in (".py", ".ipynb", ".gms", ".jl"):
        raise CaseError(f"{path}: is a program, which is never run; copy its table of units into a text file")
    else:
        arguments = read_text_file(path, options)
    for name, value in (("cost_order", options.cost_order), ("base_mva", options.base_mva)):
        if value is not None and arguments.setdefault(name, value) != value:
            raise CaseError(f"{path}: states {name} = {arguments[name]!r}, but {value!r} was asked for")
    return {"title": path.stem} | arguments


def read_text_file(path: Path, options: Options) -> dict[str, Any]:
    text = read_text(path, encoding=options.encoding)
    if re.search(r"mpc\.(bus|gen|gencost) *=", text):
        from .matpower import read_matpower  # only here: its parser loads pandas

        if options.columns is not None:
            raise CaseError(f"{path}: is a MATPOWER case, whose columns are fixed; leave out `columns`")
        return read_matpower(path, text)
    if is_script(path, text):
        return read_script(path, text, options)
    if path.name == "units.csv" and (others := [name for name in FILES[1:] if path.with_name(name).exists()]):
        note(f"{path}: read alone, without {', '.join(others)}; load its folder for the whole case")
    grids = {f"one at row {grid.rows[0][0]}": grid for grid in text_grids(path, text, "units") if grid.rows}
    units = grids.pop(find_units(path, grids, "keep just that one in the file"))
    if grids:
        note(f"{path}: other tables were ignored: {', '.join(list(grids)[:10])}")
    return assemble({"units": units}, {}, options)
