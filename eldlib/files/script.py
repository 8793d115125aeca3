"""Take the matrices out of a plain MATLAB script, which is never run."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

from ..errors import CaseError
from .folder import LOSS_NAME, ZONE_NAME, Options, assemble
from .grid import Grid, turned
from .measures import SCALE, plain
from .naming import count_in_order
from .notes import note
from .spellings import recognised
from .table import NUMBER
from .text import MAX_LINES, lines_of

STRING_OR_COMMENT = re.compile(r"""(?<![\w\])}.'])'[^'\n]*+(?:''[^'\n]*+)*'|"[^"\n]*+"|%.*|\.\.\..*""")
TARGET = re.compile(r"(?<!\w)([A-Za-z]\w*+) *+([({][^=\n]{0,80}[)}])? *+=\Z")  # of model.B, just the B
NUMBERS = re.compile(r"[^\[;=\n]{0,30}\[[\s\[]*+[-+.\d]")  # a bracket of numbers, even inside a formula
FACTOR = r"[\d.eE^+-]++"
END = r"[ \t]*+(?:[;,\n]|\Z)"
LITERAL = re.compile(rf" *+(?:({FACTOR}) *+\* *+)?\[([^\[\]=]*+)\]('?) *+(?:\.?\* *+({FACTOR})|\.?/ *+1(0++))?{END}")
SCALAR = re.compile(rf" *+\[? *+({NUMBER.pattern}) *+\]?{END}")
LOSSES = {"B": "loss_b", "Bloss": "loss_b", "B0": "loss_b0", "Bo": "loss_b0", "B00": "loss_b00", "Boo": "loss_b00"}
MAX_ASSIGNMENTS = 10_000


def is_script(path: Path, text: str) -> bool:
    assigns = re.search(r"(?m)^ *+[\w.]++ *+=[^\[\n]{0,20}\[", text[:200_000])
    return path.suffix.lower() == ".m" or (assigns is not None and path.suffix.lower() not in (".csv", ".md"))


def without_comments(path: Path, text: str) -> str:
    """Every line keeps its number. Strings are emptied, and block comments may be nested."""
    if sum(map(text.count, "\n;'\"")) > MAX_LINES:
        raise CaseError(f"{path}: past the limit of {MAX_LINES:,} lines and statements")
    lines, depth = lines_of(path, text), 0
    for k, line in enumerate(lines):
        depth += line.strip() == "%{"
        if depth:
            lines[k] = ""
            depth -= line.strip() == "%}"
    return STRING_OR_COMMENT.sub(lambda found: {"%": "", ".": "..."}.get(found[0][0], "''"), "\n".join(lines))


def read_script(path: Path, text: str, options: Options) -> dict[str, Any]:
    code = re.sub(r"(?m)^ *function\b.*", "", without_comments(path, text))
    if code.count("=") > MAX_ASSIGNMENTS:
        raise CaseError(f"{path}: past the limit of {MAX_ASSIGNMENTS:,} assignments")
    signs = (sign.end() for sign in re.finditer("=(?!=)", code))  # a search of the whole code would be slow
    targets = [target for end in signs if (target := TARGET.search(code, max(end - 150, 0), end))]
    matrices: dict[str, Grid] = {}
    settings: dict[str, Any] = {}
    for target in targets:
        name = target[1]
        if (name == "basemva" or LOSSES.get(name) == "loss_b00") and (scalar := SCALAR.match(code, target.end())):
            settings[LOSSES.get(name, "base_mva")] = float(scalar[1])
        elif not target[2] and (literal := LITERAL.match(code, target.end())) and re.search(r"\d", literal[2]):
            matrices[name] = as_grid(f"{path}, {name}", literal)

    units, used = table_of_units(path, matrices, options)
    losses = {LOSSES[name]: name for name in matrices if name in LOSSES and name not in used}
    counts = Counter(target[1] for target in targets)
    for name in [*used, *(name for name in counts if name in LOSSES)]:
        known = name in matrices or LOSSES[name] in settings
        if counts[name] > 1 or not known:
            raise CaseError(f"{path}: {name} is set or changed by code, which is never run; assign it once, as numbers")
    if losses:
        base = f", per unit on {settings['base_mva']:g} MVA" if "base_mva" in settings else ""
        note(f"{path}: read {', '.join(losses.values())} as loss coefficients{base}")
    numeric = dict.fromkeys(target[1] for target in targets if NUMBERS.match(code, target.end()))
    others = [name for name in numeric if name not in (*used, *LOSSES)]
    for name in others:
        if ZONE_NAME.match(name) or name.lower().startswith("zone"):
            raise CaseError(f"{path}: {name} looks like prohibited zones, which need a table: use a case folder")
        if "loss_b" not in losses and is_loss(name):
            raise CaseError(f"{path}: {name} looks like loss coefficients. Name it B, as plain numbers, or delete it")
    if others:
        note(f"{path}: {', '.join(others[:40])}: not part of the case, so ignored")
    note(f"{path}: the units were taken from {', '.join(used)}; the rest of the script was not run", warn=False)
    return assemble({"units": units} | {role: matrices[name] for role, name in losses.items()}, settings, options)


def is_loss(name: str) -> bool:
    return bool(LOSS_NAME.match(name) or re.fullmatch(r"B[\dB]", name))


def as_grid(source: str, literal: re.Match[str]) -> Grid:
    before, body, transposed, after, zeros = literal.groups()
    after = f"1e-{len(zeros)}" if zeros else after  # of a divisor, such as /100
    lines = (line for line in re.split("[;\n]", body.replace("...\n", " ").replace(",", " ")) if line.strip())
    grid = Grid.of(source, enumerate((line.split() for line in lines), 1))
    grid.remarks = [f"x {factor}" for factor in (before, after) if factor]
    if not all(SCALE.fullmatch(plain(remark)) for remark in grid.remarks):
        raise CaseError(f"{source}: is multiplied by code, which is never run; only a power of ten is understood")
    grid.rows = turned(grid.rows) if transposed else grid.rows
    return grid


def table_of_units(path: Path, matrices: dict[str, Grid], options: Options) -> tuple[Grid, list[str]]:
    """One matrix, or the vectors and matrices of one length, side by side. Also their names."""
    columns: dict[str, list[list[str]]] = {}  # each starts with its header
    for name, grid in matrices.items():
        if 1 in (len(grid.rows), len(grid.rows[0][1])) and (name == "B" or name not in LOSSES):
            columns[name] = [[" ".join([name, *grid.remarks]), *(cell for _, row in grid.rows for cell in row)]]
        elif name not in LOSSES and not is_loss(name):
            columns[name] = [["", *cells] for _, cells in turned(grid.rows)]
    blocks = [name for name in columns if len(columns[name]) > 1]
    named = [name for name in columns if name not in blocks and recognised(name, "units")]
    by_length: dict[int, list[str]] = {}
    for name in columns:
        by_length.setdefault(len(columns[name][0]), []).append(name)

    choices = [[name] for name in blocks] + [names for names in by_length.values() if len(names) > 1]
    count = count_in_order(options.columns)
    fitting = [names for names in choices if sum(len(columns[name]) for name in names) == count]
    if not fitting and len(named) > 1:
        alike = by_length[len(columns[named[0]][0])]
        complete = len(named) > 3 and count is None
        fitting = [[name for name in columns if name in (*named, *alike) and not (complete and name in blocks)]]
    elif not fitting:
        fitting = [blocks] if len(blocks) == 1 else [names for names in by_length.values() if len(names) > 1]
        fitting = fitting if set(blocks) <= {name for names in fitting for name in names} else []
    if len(fitting) != 1:
        shapes = [f"{name} ({len(parts[0]) - 1} x {len(parts)})" for name, parts in columns.items()]
        raise CaseError(
            f"{path}: is MATLAB code, and needs one plain table of units; it has {', '.join(shapes[:40]) or 'none'}. "
            'Keep one, or choose it by naming all its columns, as in columns="a,b,c,p_min,p_max"'
        )
    used = fitting[0]
    if len(used) == 1:
        return matrices[used[0]], used
    rows = turned([(0, column) for name in used for column in columns[name]])
    remarks = [remark for name in used if name in blocks for remark in matrices[name].remarks]
    source = f"{path}, {' and '.join(used)}" if blocks else str(path)
    return Grid(source, [(k - 1, row) for k, row in rows], remarks), used
