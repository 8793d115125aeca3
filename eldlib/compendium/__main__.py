"""What `make` and `make update` run."""

import argparse

from ..errors import CaseError
from . import runner

ACTIONS = {"check": runner.check, "update": runner.update}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m eldlib.compendium")
    parser.add_argument("action", choices=ACTIONS)
    parser.add_argument("prefixes", nargs="*", help="only the notebooks whose names start so, such as 03")
    args = parser.parse_args()
    prefixes = " ".join(args.prefixes).replace(",", " ").split()  # "03,09" and "03 09" are the same
    try:
        raise SystemExit(ACTIONS[args.action](prefixes))
    except CaseError as error:
        parser.exit(2, f"{error}\n")
