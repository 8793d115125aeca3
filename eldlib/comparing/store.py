"""Keep each finished trial, and serve it again to a call that would give the same bits."""

import contextlib
import dataclasses
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..case import Case
from ..errors import CaseError, CaseWarning
from ..proof.branch_and_bound import certify
from ..results import Optimum, Run
from ..search.plan import Plan
from ..search.problem import run_of
from ..search.workers import Job
from ..version import __version__
from .fingerprints import Parts, digest_of, function_parts
from .judging import Key
from .recipes import case_parts, changes, setting_parts
from .records import Record, RecordFile, locked
from .remarks import listed

STORE_FILES = "recipes.jsonl", "trials.jsonl", "bounds.jsonl"


class NoStore:
    """What `compare` asks of a store. This one keeps nothing."""

    def optimum(self, label: str, case: Case, time_limit: float) -> Optimum:
        return certify(case, time_limit=time_limit)

    def register(self, job: Job) -> str:
        """The digest of the job's recipe."""
        return ""

    def finished(self, job: Job, recipe: str, trials: int) -> dict[int, Run]:
        """The runs that it has, among the first so many trials."""
        return {}

    def keep(self, job: Job, recipe: str, run: Run) -> None:
        pass


class Store(NoStore):
    """A trial is filed under the digest of its recipe, which is all that decides its result. Labels decide nothing."""

    def __init__(self, folder: Path, plans: dict[Key, Plan]) -> None:
        self.folder = folder
        self.files = [RecordFile(folder / name) for name in STORE_FILES]
        self.recipes, self.trials, self.bounds = self.files
        self.known_recipes = {record["recipe"] for record in self.recipes.records}
        self.known_trials = {(record["recipe"], record["trial"]): record for record in self.trials.records}

        # Before any trial runs, since a function may change its own variables as it goes.
        self.cases: dict[str, Parts] = {}
        self.functions: dict[str, Parts] = {}
        for (case, method), plan in plans.items():
            if case not in self.cases:
                self.cases[case] = case_parts(plan.case)
            if method not in self.functions:
                self.functions[method] = function_parts(plan.method, method) if callable(plan.method) else {}

    def parts(self, case: str, method: str, plan: Plan) -> Parts:
        return self.cases[case] | setting_parts(plan) | self.functions[method]

    def what_changed(self, plans: dict[Key, Plan]) -> list[str]:
        """A sentence for each change since trials were last kept under the same labels."""
        latest = {(record["case"], record["method"]): record["parts"] for record in self.recipes.records}
        affected: dict[str, list[Key]] = {}
        for (case, method), plan in plans.items():
            parts = self.parts(case, method, plan)
            text = changes(latest.get((case, method), parts), parts)
            if text and digest_of(parts) not in self.known_recipes:
                affected.setdefault(text, []).append((case, method))
        return [
            f"{self.folder}: {text}. So the trials of {listed(method for _, method in keys)} on "
            f"{listed(case for case, _ in keys)} run again. The old ones stay in the store."
            for text, keys in affected.items()
        ]

    def optimum(self, label: str, case: Case, time_limit: float) -> Optimum:
        """A finished proof always gives the same. How far an unfinished one got depends on the clock, so it is kept."""
        recipe = digest_of(self.cases[label] | {"time_limit": str(time_limit), "eldlib": __version__})
        for record in self.bounds.records:
            if record["recipe"] == recipe:
                return optimum_from(record)
        optimum = super().optimum(label, case, time_limit)
        if not optimum.proven:
            fields = dataclasses.asdict(optimum) | {"dispatch": optimum.dispatch.tolist(), "proven": False}
            self.bounds.add({"case": label, "recipe": recipe} | fields)
        return optimum

    def register(self, job: Job) -> str:
        parts = self.parts(job.case_label, job.method_label, job.plan)
        recipe = digest_of(parts)
        if recipe not in self.known_recipes:
            self.recipes.add(first_fields(job, recipe) | {"eldlib": __version__, "parts": parts})
            self.known_recipes.add(recipe)
        return recipe

    def finished(self, job: Job, recipe: str, trials: int) -> dict[int, Run]:
        found = [trial for trial in range(trials) if (recipe, trial) in self.known_trials]
        return {trial: run_from(self.known_trials[recipe, trial], job.plan) for trial in found}

    def keep(self, job: Job, recipe: str, run: Run) -> None:
        record = first_fields(job, recipe) | record_of(run)
        self.trials.add(record)
        self.known_trials[recipe, run.trial] = record


def first_fields(job: Job, recipe: str) -> Record:
    return {"case": job.case_label, "method": job.method_label, "recipe": recipe}


def record_of(run: Run) -> Record:
    """Python writes a float with the digits that give its bits back. Of the history, only the steps are written."""
    history = run.history
    steps = np.flatnonzero(history[1:] != history[:-1]) + 1
    return {
        "trial": run.trial,
        "protocol": run.protocol,
        "cost": run.cost,
        "evaluations": run.evaluations,
        "seconds": run.seconds,
        "dispatch": run.dispatch.tolist(),
        "improved_at": [0, *steps.tolist()],
        "improved_to": [float(history[0]), *history[steps].tolist()],
    }


def run_from(record: Record, plan: Plan) -> Run:
    lengths = np.diff([*record["improved_at"], plan.iterations])
    history = np.repeat(record["improved_to"], lengths)
    spent = record["evaluations"], record["seconds"], record["protocol"]
    return run_of(plan.case, np.array(record["dispatch"]), history, plan.settings(record["trial"]), *spent)


def optimum_from(record: Record) -> Optimum:
    numbers = {name: record[name] for name in ("cost", "loss", "residual", "lower_bound", "proven", "marginal_cost")}
    dispatch = np.array(record["dispatch"])
    return Optimum(dispatch=dispatch, names=tuple(record["names"]), caveats=tuple(record["caveats"]), **numbers)


@contextlib.contextmanager
def open_store(folder: Any, plans: dict[Key, Plan]) -> Iterator[NoStore]:
    if folder is None:
        yield NoStore()
        return
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise CaseError(f"store must be the path of a folder, not {folder!r:.60}")
    folder = Path(folder).expanduser()
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(folder))
            store = Store(folder, plans)
        except OSError as error:
            raise CaseError(f"{error.filename or folder}: cannot be used as a store: {error.strerror}") from None
        for file in store.files:
            stack.callback(file.close)
        for sentence in store.what_changed(plans):
            warnings.warn(sentence, CaseWarning, stacklevel=4)  # the line that called compare
        yield store
