"""Show a notebook's tables and figures, and write them to its output folder."""

import ast
import hashlib
import io
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

from .. import Case, load_case
from ..case import features, fingerprint
from ..display import fixed, html_table, html_text, protect, text_table
from ..errors import CaseError, suggest
from ..files.table import NUMBER
from ..paths import ROOT
from .content import content_of
from .published import TIME

TIME_DECIMALS = 6  # an iteration takes some microseconds
STORED_DECIMALS = 9  # in a saved table
PRINT_DPI, SCREEN_DPI = 200, 90


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:10]


def case_summary(name: str) -> dict[str, object]:
    """A row for the index. Its checksum lets `make` notice a change to any input, even one that moves no result."""
    case = load_case(name)
    about = {"case": name, "units": len(case.names), "demand (MW)": case.demand, "model": features(case)}
    return about | {"caveats": len(case.caveats), "checksum of its numbers": checksum(fingerprint(case).encode())}


def say(text: str) -> None:
    """A remark whose numbers are computed, so that it cannot drift from the results."""
    display({"text/html": f"<p>{html_text(text)}</p>", "text/plain": text}, raw=True)


def expect(holds: Any, claim: str) -> None:
    """Tie a sentence of the prose to the results. Under `make`, one that no longer holds is an error."""
    if not holds:
        if os.environ.get("ELDLIB_STRICT"):
            raise AssertionError(f"the text says that {claim}, but the results do not")
        say(f"Note: the text says that {claim}. With these parameters that does not hold.")


def cell_text(value: Any, decimals: int) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return str(value)
    return fixed(value, decimals)


def stored_text(value: Any) -> str:
    """A cell of a saved table. Text that a spreadsheet would run as a formula is protected."""
    if isinstance(value, float):
        return cell_text(value, STORED_DECIMALS).rstrip("0").removesuffix(".")
    if isinstance(value, str) and not is_number(value):
        return protect(value)
    return cell_text(value, 0)


def with_index(table: pd.DataFrame) -> pd.DataFrame:
    """An index that has a name becomes the first column. Row numbers are left out."""
    return table.reset_index() if table.index.name else table


def table_views(table: pd.DataFrame, decimals: int, caption: str) -> dict[str, str]:
    """A table as HTML, which a reader sees, and as plain text."""
    table = with_index(table)
    body = []
    for row in table.itertuples(index=False):
        cells = []
        for column, value in zip(table.columns, row, strict=True):
            is_time = TIME in (column, row[0])
            cells.append(cell_text(value, TIME_DECIMALS if is_time else decimals))
        body.append(cells)
    text_columns = [k for k in range(table.shape[1]) if not any(is_number(cells[k]) for cells in body)]

    rows = [list(table.columns), *body]
    page = html_table(rows, True, text_columns)
    plain = text_table(rows, text_columns)
    if caption:
        page = f"<p><b>{html_text(caption)}</b></p>{page}"
        plain = f"{caption}\n{plain}"
    return {"text/html": page, "text/plain": plain}


def show(table: pd.DataFrame, decimals: int = 4, caption: str = "") -> None:
    """Every row and column of a table; pandas would cut a long one short, and hide a change from nbval."""
    display(table_views(table, decimals, caption), raw=True)


def show_inputs(case: Case) -> None:
    """A case's tables, with all their digits and without the columns that it does not use."""
    units = case.units.loc[:, (case.units.fillna(0) != 0).any()]
    shown = {"Units: cost = a P² + b P + c in $/h, with P in MW": units, "Prohibited zones (MW)": case.zones}
    if case.loss_b is not None:
        losses = pd.DataFrame(case.loss_b * 1e6, columns=case.names)
        losses.insert(0, "unit", case.names)
        if case.loss_b0 is not None and case.loss_b0.any():
            losses["B0"] = case.loss_b0 * 1e6
        shown[f"Loss coefficients in millionths, for P in MW; B00 = {case.loss_b00:g} MW"] = losses
    for caption, table in shown.items():
        if len(table):
            show(table.map(lambda cell: cell if isinstance(cell, str) else f"{cell:z.10g}"), caption=caption)


def is_number(text: str) -> bool:
    return text == "inf" or NUMBER.fullmatch(text) is not None


def png(figure: Figure, dpi: int, **metadata: str) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dpi, metadata={"Software": None} | metadata)
    return image.getvalue()


def halved(image: bytes) -> bytes:
    """A PNG at half its resolution, which is quicker to make than drawing the figure again."""
    smaller = io.BytesIO()
    Image.open(io.BytesIO(image)).reduce(2).save(smaller, format="png")
    return smaller.getvalue()


def show_figure(figure: Figure, caption: str, image: bytes | None = None) -> None:
    """The plain text holds the checksum of the figure's numbers, since nbval does not compare pictures."""
    views = {
        "text/plain": f"{caption} [{checksum(content_of(figure))}]",
        "image/png": image or png(figure, PRINT_DPI // 2),
    }
    size = {"width": round(figure.get_figwidth() * SCREEN_DPI)}
    display(views, metadata={"image/png": size}, raw=True)
    say(caption)


def assigned(code: str) -> list[str]:
    """The names that a cell of plain values sets. A cell with any other code sets none."""
    names = []
    try:
        lines = ast.parse(code).body
    except SyntaxError:
        return []
    for line in lines:
        if not (isinstance(line, ast.Assign) and isinstance(line.targets[0], ast.Name)):
            return []
        names.append(line.targets[0].id)
    return names


def overridden_parameters() -> list[str]:
    """The names that papermill injected. It only warns of one that the notebook does not have.

    A kernel sees no tags. So papermill's cell is known by its place, straight after the parameters in a run that
    nobody is typing in, and by its form: a comment, assignments, and a last newline.
    """
    shell: Any = get_ipython()
    if not hasattr(shell, "kernel") or len(shell.history_manager.input_hist_parsed) < 4:
        return []
    typing = "cellId" in shell.get_parent()["metadata"]  # as JupyterLab and its kin send
    cell = shell.last_execution_result.info.raw_cell
    declared = assigned(shell.history_manager.input_hist_parsed[-3])
    if typing or "output_folder" not in declared or not (cell.startswith("# Parameters\n") and cell.endswith("\n")):
        return []
    for name in assigned(cell):
        if name not in declared:
            hint = suggest(name, declared)
            raise CaseError(f"this notebook has no parameter {name!r}.{hint} It has: {', '.join(declared)}")
    return assigned(cell)


class Output:
    """Writes to `folder`/data/results and `folder`/figures. Only `make update` touches the project's own."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(str(folder)).expanduser()
        if self.folder.resolve() == ROOT:
            raise CaseError("output_folder must not be the project itself; `make update` accepts new results")
        if changed := [name for name in overridden_parameters() if name != "output_folder"]:
            say(
                f"This run sets {', '.join(changed)}, and writes its files under {self.folder}/. "
                "Where the prose quotes a result, it is that of the default parameters."
            )

    def place(self, name: str) -> str:
        return (self.folder / name).as_posix()

    def write(self, name: str, data: bytes) -> None:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(data)

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        caption: str,
        note: str = "",
        *,
        rows: Any = None,
        columns: Any = None,
        decimals: int = 4,
    ) -> None:
        """Show a table, or some `rows` and `columns` of it, and write it whole. The note goes into the file too."""
        stored = with_index(table).astype(object).map(stored_text)
        if note:
            stored["note"] = [note] + [""] * (len(stored) - 1)
        data = stored.to_csv(index=False, lineterminator="\n").encode()
        self.write(f"data/results/{name}.csv", data)

        shown = table
        if rows is not None:
            shown = shown.loc[rows]
        if columns is not None:
            shown = shown.loc[:, columns]
        views = table_views(shown, decimals, caption)
        # Jupyter shows only the HTML. nbval compares the plain text too, so it guards the cells that are not shown.
        views["text/plain"] += f"\n{name}.csv, checksum {checksum(data)}"
        display(views, raw=True)
        if note:
            say(note)

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        stamp = f"checksum {checksum(content_of(figure))}"
        image = png(figure, PRINT_DPI, Description=stamp)
        self.write(f"figures/{name}.png", image)
        show_figure(figure, caption, halved(image))

        figure.set_layout_engine("none")  # it is laid out now, and doing so again would double the time
        pdf = io.BytesIO()
        undated = dict.fromkeys(["CreationDate", "Creator", "Producer"])
        figure.savefig(pdf, format="pdf", metadata=undated | {"Subject": stamp})
        self.write(f"figures/{name}.pdf", pdf.getvalue())
