"""Hand out or mark, for `make assignments` and `make grade`."""

import argparse
from pathlib import Path

from eldlib import CaseError
from eldlib.classroom.commands import assignments, grade

parser = argparse.ArgumentParser(prog="python -m classroom")
commands = parser.add_subparsers(dest="command", required=True)
for name, paths in {"release": ["folder"], "grade": ["folder", "out"]}.items():
    command = commands.add_parser(name)
    command.add_argument("--seed", type=int, default=0)
    for path in paths:
        command.add_argument(path, type=Path)
args = parser.parse_args()
try:
    if args.command == "release":
        assignments(args.folder, args.seed)
    else:
        grade(args.folder, args.out, args.seed)
except (CaseError, OSError) as error:
    parser.exit(2, f"{error}\n")
