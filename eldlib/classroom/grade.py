"""Mark a folder of submissions into a CSV file, a page for each student, and a page of written answers."""

import contextlib
import csv
import itertools
import sys
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ..display import protect, text_table
from ..errors import CaseError
from .mark import Mark, mark, rehearse, unmarked
from .pages import Row, write_answers, write_feedback
from .sources import Assignment
from .submission import read_submission

FEEDBACK = "-feedback"  # ends the name of the folder of feedback
REMARK_LENGTH = 160  # characters for each part; the student's page has the whole reason
MOST_FILES_NAMED = 5


def is_litter(path: Path) -> bool:
    """Whether Jupyter, git or a Mac's zip program left this behind."""
    return any(part.startswith(".") or part == "__MACOSX" for part in path.parts)


def print_safely(line: str) -> None:
    """Print a line that may hold control characters, or letters that the console lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    printable = text_table([[line]])
    print(printable.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def remarks(marked: Mark) -> str:
    """The notes on a notebook, and the first line of the reason for each lost mark."""
    reasons = []
    for result in marked.results:
        if not result.is_full:
            cause = result.reason.partition("\n")[0]
            reasons.append(f"{result.part.name}: {textwrap.shorten(cause, REMARK_LENGTH)}")
    return "; ".join(marked.notes + reasons)


def not_handed_in(folder: Path) -> str:
    """Name the student's other files, since one of them may be the work, zipped or exported."""
    files = [path for path in sorted(folder.rglob("*")) if path.is_file() and path.suffix != ".ipynb"]
    names = [path.name for path in files if not is_litter(path.relative_to(folder))]
    if not names:
        return "not handed in"
    return f"not handed in as an .ipynb file; not read: {', '.join(names[:MOST_FILES_NAMED])}"


def complete_register(rows: list[Row], folder: Path) -> Iterator[Row]:
    """The rows, with copies flagged, and a zero for each assignment that only others handed in."""
    copies = Counter((row.student, row.mark.name) for row in rows)
    for student, file, marked in rows:
        count = copies[student, marked.name]
        if marked.assignment and count > 1:
            marked = marked._replace(notes=[f"one of {count} copies", *marked.notes])
        yield Row(student, file, marked)

    handed_in = {row.mark.name: row.mark.assignment for row in rows if row.mark.assignment}
    for student, name in itertools.product(students_in(folder), handed_in):
        if not copies[student, name]:
            yield Row(student, "", unmarked(not_handed_in(folder / student), handed_in[name]))


def output_paths(out: Path) -> list[Path]:
    """The marks, the folder of feedback, and the written answers."""
    return [out, out.with_name(out.stem + FEEDBACK), out.with_name(f"{out.stem}-answers.html")]


def keep_earlier(out: Path) -> None:
    """Rename the last marking's files, since the teacher may have edited them."""
    candidates = (output_paths(out.with_stem(f"{out.stem}-old-{k}")) for k in itertools.count(1))
    free = next(names for names in candidates if not any(name.exists() for name in names))
    for path, name in zip(output_paths(out), free, strict=True):
        if path.exists():
            path.rename(name)
            print_safely(f"The last {path.name} is kept as {name}")


def check_writable(out: Path) -> None:
    """Fail before the marking, not after it. On Windows, Excel locks a file that it has open."""
    is_new = not out.exists()
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.open("ab").close()
    except OSError as error:
        raise CaseError(f"{out}: cannot be written ({error.strerror}). Close it, or choose another place") from None
    if is_new:
        out.unlink()


def write_marks(rows: list[Row], out: Path) -> None:
    with out.open("w", newline="", encoding="utf-8-sig", errors="backslashreplace") as file:
        writer = csv.writer(file)
        writer.writerow(["student", "file", "assignment", "score", "out_of", "remarks"])
        for student, name, marked in rows:
            cells = [student, name, marked.name, f"{marked.score:g}", f"{marked.out_of:g}", remarks(marked)]
            writer.writerow(map(protect, cells))


def assignments_in(paths: list[Path], seed: int) -> list[Assignment]:
    found = set()
    for path in paths:
        with contextlib.suppress(CaseError):  # its own row will give the cause
            found.add(read_submission(path, seed).assignment)
    return sorted(found)


def students_in(folder: Path) -> list[str]:
    """The folders' names, less our own feedback if the marks are kept here too."""
    names = [path.name for path in folder.iterdir() if path.is_dir()]
    return [name for name in names if not is_litter(Path(name)) and not name.endswith(FEEDBACK)]


def grade_folder(folder: Path, out: Path, seed: int) -> None:
    found = sorted(path.relative_to(folder) for path in folder.rglob("*.ipynb"))
    paths = [path for path in found if not is_litter(path)]
    if not paths:
        raise CaseError(f"{folder}: holds no notebooks. Put each student's in {folder / 'NAME'}")
    check_writable(out)
    warnings = {}
    for assignment in assignments_in([folder / path for path in paths], seed):
        print_safely(f"Trying the tests of {assignment.name} on the model solution")
        warnings[assignment] = rehearse(assignment)

    rows = []
    for path in paths:
        marked = mark(folder / path, seed)
        if marked.assignment:
            marked.notes.extend(warnings[marked.assignment])
        student = path.parts[0].removesuffix(".ipynb")
        rows.append(Row(student, path.as_posix(), marked))
        print_safely(f"{path}: {marked.score:g} of {marked.out_of:g}  {remarks(marked)}")
    rows = list(complete_register(rows, folder))
    # The best copy comes first, since a spreadsheet's lookup takes the first match.
    rows.sort(key=lambda row: (row.student, row.mark.name, -row.mark.score))

    keep_earlier(out)
    _, feedback, answers = output_paths(out)
    write_marks(rows, out)
    write_feedback(rows, feedback)
    write_answers(rows, answers)
    print_safely(f"wrote {out}, a page for each student in {feedback}, and the written answers in {answers}")
