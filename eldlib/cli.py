"""The command line. Exits 0 on success, 1 if a dispatch, a claim or a notebook fails its check, 2 for bad input."""

import argparse
import csv
import io
import json
import os
import sys
import warnings
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from . import Case, CaseError, __version__, audit, certify, list_cases, load_case, referee, run_trials, schedule, solve
from .case import as_case
from .case.describing import describe
from .classroom.commands import assignments, grade
from .display import facts_of, protect, text_table
from .files.cost_order import COST_ORDERS
from .files.dispatches import is_schedule
from .kernels.repair import REPAIRS
from .methods import METHODS

READING = "cost_order", "base_mva", "columns", "encoding"
SEARCHING = "repair", "agents", "iterations", "trials"


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="eldlib",
        description="Share a demand among generators at least cost.",
        epilog=f"Bundled cases: {', '.join(list_cases(versions=True))}.",
    )
    top.add_argument("--version", action="version", version=f"eldlib {__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    case, demand, as_json, seed, output = (argparse.ArgumentParser(add_help=False) for _ in range(5))
    case.add_argument("case", metavar="CASE", help="a bundled name, a case folder, or a .csv, .xlsx or .m file")
    case.add_argument("--columns", help="what each column is: a,b,c,p_min,p_max (- skips one), or p_max=maxcap")
    case.add_argument("--cost-order", choices=COST_ORDERS, help="aP^2 + bP + c, or a + bP + cP^2")
    case.add_argument("--base-mva", type=float, metavar="MVA", help="the base of per-unit loss coefficients")
    case.add_argument("--encoding", help="of a text file, such as cp1251, if the guess is wrong")
    demand.add_argument("--demand", type=float, metavar="MW", help="overrides the case's demand")
    as_json.add_argument("--json", action="store_true", help="print one JSON object")
    seed.add_argument("--seed", type=int, default=0, metavar="N", help="of the random stream (default 0)")
    output.add_argument("--output", type=Path, metavar="FILE.csv", help="write the outputs, for audit to read")
    output.add_argument("--force", action="store_true", help="replace that file if it exists")

    profile = argparse.ArgumentParser(add_help=False)
    profile.add_argument("--demands", type=Path, metavar="FILE", help="a load profile; by default the case's own")
    profile.add_argument("--hours", type=float, metavar="X", help="a period's length; by default from the times, or 1")
    profile.add_argument(
        "--column", nargs="+", action="extend", metavar="NAME", help="which column is the load; several are added up"
    )

    def add(name: str, run: Any, about: str, *parents: argparse.ArgumentParser) -> argparse.ArgumentParser:
        command = commands.add_parser(name, parents=parents, help=about, description=about)
        command.set_defaults(run=run)
        return command

    add("show", run_show, "say how a file was read, and what it can serve", case, demand)

    about = "find a cheap dispatch, or prove the cheapest"
    command = add("solve", run_solve, about, case, demand, as_json, seed, output)
    command.add_argument("--method", choices=(*METHODS, "exact"), default="psogsa", help="default psogsa")
    command.add_argument("--repair", choices=REPAIRS, help="who makes up the balance (default slack)")
    command.add_argument("--agents", type=int, metavar="N", help="default 100")
    command.add_argument("--iterations", type=int, metavar="N", help="default 500")
    command.add_argument("--trials", type=int, metavar="N", help="run so many, and give their statistics and the best")

    about = "dispatch each period of a load profile within the ramps, and print it as CSV"
    command = add("schedule", run_schedule, about, case, profile, as_json, seed, output)
    command.add_argument("--effort", type=float, default=1.0, metavar="X", help="multiplies the search's steps")

    about = "check a dispatch or a schedule; exits 1 if infeasible"
    command = add("audit", run_audit, about, case, demand, profile, as_json)
    command.add_argument("dispatch", metavar="DISPATCH.csv", type=Path, help="columns unit and output, or bare outputs")
    command.add_argument("--cost", metavar="CLAIMED", help="a claimed cost to check, in $/h, or for a schedule in $")

    about = "judge a published cost, and look for the version of the data that fits; exits 1 if it does not stand"
    command = add("referee", run_referee, about, case, demand, as_json)
    command.add_argument("dispatch", metavar="FILE", nargs="?", type=Path, help="the outputs, as pasted or as a table")
    command.add_argument("--cost", metavar="CLAIMED", required=True, help="in $/h, with its printed digits")
    command.add_argument("--decimals", type=int, metavar="N", help="of the outputs, if they were rounded to 0 or 1")

    command = add("reproduce", run_reproduce, "write the notebooks, tables, figures and manual to a folder")
    command.add_argument("folder", metavar="FOLDER", type=Path)
    command.add_argument("--force", action="store_true", help="replace files of the same names")

    command = add("assignments", run_assignments, "write the students' notebooks; a seed varies their numbers", seed)
    command.add_argument("folder", metavar="FOLDER", type=Path)

    command = add("grade", run_grade, "mark students' notebooks, with the seed that they were written with", seed)
    command.add_argument("submissions", metavar="SUBMISSIONS", type=Path, help="holds a folder for each student")
    command.add_argument("out", metavar="OUT.csv", type=Path, help="the marks; the feedback goes beside them")
    return top


def given(args: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def plain(value: Any) -> Any:
    """For JSON, which has no arrays, dates or NaN."""
    if isinstance(value, np.ndarray):
        return np.where(np.isnan(value), np.array(None), value).tolist()
    return str(value)


def show(args: argparse.Namespace, case: Case, *results: Any, a_day: bool = False, **extra: Any) -> None:
    """The case's caveats go with every result. A day has its own demands."""
    own = getattr(results[-1], "caveats", ())
    others = [text for text in case.caveats if text not in own]  # a result shows its own caveats itself
    if args.json:
        about = {"case": case.title} | ({} if a_day else {"demand": case.demand})
        caveats = list(dict.fromkeys([*case.caveats, *own]))
        print(json.dumps(about | vars(results[-1]) | {"caveats": caveats} | extra, default=plain))
    else:
        wanted = ("case",) if a_day else ("case", "demand")
        facts = [fact for fact in facts_of(case) if fact[0] in wanted] + [("caveat", text) for text in others]
        print(text_table(facts, left=(0, 1)), *results, sep="\n\n")


def check_output(args: argparse.Namespace) -> None:
    """Before the work, so that none is lost."""
    if args.output is None:
        return
    if args.output.suffix.lower() in (".xlsx", ".xls", ".json", ".m") or args.output.is_dir():
        raise CaseError(f"{args.output}: --output writes CSV, so it needs a name such as dispatch.csv")
    if not args.output.absolute().parent.is_dir():
        raise CaseError(f"{args.output}: there is no folder {args.output.parent}")
    if args.output.exists() and not args.force:
        raise CaseError(f"{args.output}: already exists. Choose another name, or pass --force to replace it")


def write_csv(result: Any, file: TextIO) -> None:
    """With every digit, and with names that a spreadsheet will not run."""
    table, writer = result.to_frame(), csv.writer(file, lineterminator="\n")
    for row in [table.columns, *table.to_numpy(object)]:
        writer.writerow(protect(cell) if isinstance(cell, str) else cell for cell in row)


def save(args: argparse.Namespace, result: Any) -> None:
    if args.output is not None:
        with args.output.open("w" if args.force else "x", encoding="utf-8", newline="") as file:
            write_csv(result, file)


def run_show(args: argparse.Namespace) -> int:
    print(describe(args.case, args.demand, **given(args, READING)))
    return 0


def run_solve(args: argparse.Namespace) -> int:
    check_output(args)
    case, settings = load_case(args.case, args.demand, **given(args, READING)), given(args, SEARCHING)
    if args.method == "exact" and settings:
        raise CaseError(f"--{next(iter(settings))} is a setting of the heuristics, not of --method exact")
    if args.trials is None:
        result = certify(case) if args.method == "exact" else solve(case, args.method, args.seed, **settings)
        save(args, result)
        show(args, case, result)
    else:
        trials = run_trials(case, method=args.method, seed=args.seed, **settings)
        save(args, trials.best)
        show(args, case, trials, trials.best, costs=trials.costs)
    return 0


def run_schedule(args: argparse.Namespace) -> int:
    check_output(args)
    case = as_case(args.case, for_schedule=True, **given(args, READING))
    day = schedule(case, args.demands, args.seed, effort=args.effort, hours=args.hours, column=args.column)
    save(args, day)
    if args.output is not None or args.json:
        show(args, case, day, a_day=True)
    else:
        write_csv(day, sys.stdout)
        caveats = [("caveat", text) for text in case.caveats if text not in day.caveats]
        print(text_table(facts_of(day) + caveats, left=(0, 1)), file=sys.stderr)
    return 0


def run_audit(args: argparse.Namespace) -> int:
    if a_day := args.demands is not None or is_schedule(args.dispatch):
        if args.demand is not None:
            raise CaseError(f"{args.dispatch}: is a schedule, so it takes --demands FILE, not --demand")
        case = as_case(args.case, for_schedule=True, **given(args, READING))
    else:
        case = load_case(args.case, args.demand, **given(args, READING))
    report = audit(case, args.dispatch, args.cost, demands=args.demands, hours=args.hours, column=args.column)
    show(args, case, report, a_day=a_day, **audit_outcome(report))
    return 0 if report.feasible else 1


def audit_outcome(report: Any) -> dict[str, Any]:
    """What JSON needs beside the fields of an audit's report."""
    violations = [violation._asdict() for violation in report.violations]
    return {"violations": violations, "feasible": report.feasible, "cost_matches": report.cost_matches}


def run_referee(args: argparse.Namespace) -> int:
    case = load_case(args.case, args.demand, **given(args, READING))
    finding = referee(case, args.cost, args.dispatch, decimals=args.decimals)
    report = None
    if finding.report is not None:
        report = vars(finding.report) | audit_outcome(finding.report)
    show(args, case, finding, stands=finding.stands, gap=finding.gap, optimum=vars(finding.optimum), report=report)
    return 0 if finding.stands else 1


def run_reproduce(args: argparse.Namespace) -> int:
    from .compendium.runner import reproduce

    return reproduce(args.folder, args.force)


def run_assignments(args: argparse.Namespace) -> int:
    assignments(args.folder, args.seed)
    return 0


def run_grade(args: argparse.Namespace) -> int:
    grade(args.submissions, args.out, args.seed)
    return 0


def parse(arguments: list[str] | None) -> argparse.Namespace:
    args, unknown = parser().parse_known_args(arguments)
    # The argparse of Python 3.11 misses an optional FILE that comes after a flag, as in `CASE --cost 8234 FILE`.
    if args.run is run_referee and args.dispatch is None and len(unknown) == 1 and not unknown[0].startswith("-"):
        args.dispatch = Path(unknown.pop())
    if unknown:
        parser().error(f"unrecognized arguments: {' '.join(unknown)}")
    return args


def main(arguments: list[str] | None = None) -> int:
    args = parse(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a unit's name may not fit the console's code page
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"eldlib: warning: {message}", file=sys.stderr)
            status = args.run(args)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (CaseError, OSError) as error:
        print(f"eldlib: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
