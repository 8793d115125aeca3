"""`compare`: run several methods on several cases, on one budget and in one protocol."""

import dataclasses
import os
import warnings
from concurrent.futures import Executor
from typing import Any

from ..errors import CaseWarning, real
from ..progress import progress_bar
from ..results import Run, Trials
from ..search.plan import Plan, make_plan
from ..search.running import checked_trials
from ..search.study import SUCCESS, Study
from ..search.workers import Job, Pool, checked_pool, run_on
from .comparison import Comparison
from .judging import Key, Studies
from .labels import labelled_cases, labelled_methods
from .protocols import needs_black_box
from .remarks import unspent_budgets
from .store import NoStore, open_store


def compare(
    cases: Any,
    methods: Any,
    trials: int = 30,
    seed: int = 0,
    *,
    within: float = SUCCESS,
    time_limit: float = 60.0,
    workers: int | None = None,
    executor: Executor | None = None,
    store: str | os.PathLike[str] | None = None,
    **settings: Any,
) -> Comparison:
    """Run every method on every case, and measure each trial's gap to the optimum.

    The built-in methods run in the protocol that your first function uses. If it only calls ``problem(x)``, they run
    as black boxes too, and once more in their own protocol.

    Parameters
    ----------
    cases : list or dict
        Each a `Case`, a bundled name or a path. A dict gives them labels.
    methods : list or dict
        Names and functions, or ``{label: settings for solve}``. The others are tested against the first.
    trials, seed, workers, executor
        As for `run_trials`.
    within : float
        A trial succeeds if it comes within this many $/h of the optimum. Two median gaps this close are level.
    time_limit : float
        Seconds for each proof. Where one does not finish, gaps are measured from its lower bound.
    store : str or path, optional
        A folder that keeps each trial as it finishes. A later call runs only the trials that it lacks.
    **settings
        As for `solve`, for every method that does not set them itself.

    Examples
    --------
    >>> comparison = compare(["sinha_13"], ["psogsa", "de"], trials=10, repair="valve")
    >>> comparison.to_frame().method.tolist()
    ['psogsa', 'de']
    """
    cases = labelled_cases(cases)
    methods = {label: {"seed": seed} | settings | own for label, own in labelled_methods(methods).items()}
    plans = {(case, method): make_plan(cases[case], **methods[method]) for case in cases for method in methods}
    within = real("within", within, 0)
    trials = checked_trials(trials, list(plans.values()))
    pool = checked_pool(workers, executor)
    functions = tuple(label for label in methods if callable(methods[label].get("method")))
    fixed_protocol = {label for label in methods if "black_box" in methods[label]}

    with open_store(store, plans) as kept:
        optima = {label: kept.optimum(label, case, time_limit) for label, case in cases.items()}
        with progress_bar("trials", total=trials * len(plans), unit="trial") as bar:
            runner = Runner(trials, pool, kept, bar)
            results, own_protocol = runner.run_all(plans, functions, fixed_protocol)

    def studies_of(found: dict[Key, Trials]) -> Studies:
        """In the order in which the user gave the cases and the methods."""
        return {
            (case, method): Study(plan.case, found[case, method], optima[case], plan.agents, within)
            for (case, method), plan in plans.items()
            if (case, method) in found
        }

    studies = studies_of(results)
    for sentence in unspent_budgets(studies):
        warnings.warn(sentence, CaseWarning, stacklevel=2)
    return Comparison(studies, studies_of(own_protocol), functions)


@dataclasses.dataclass
class Runner:
    """Runs the trials that the store lacks, and counts them all on the progress bar."""

    trials: int
    pool: Pool
    store: NoStore
    bar: Any

    def run_all(
        self, plans: dict[Key, Plan], functions: tuple[str, ...], fixed_protocol: set[str]
    ) -> tuple[dict[Key, Trials], dict[Key, Trials]]:
        """The trials for the table, and those of the black boxes in their own protocol."""
        results, own_protocol = {}, {}
        # The functions run first, since only running them shows which protocol they use.
        for (case, method), plan in plans.items():
            if method in functions:
                results[case, method] = self.run(case, method, plan)
        for (case, method), plan in plans.items():
            if method in functions:
                continue
            if method not in fixed_protocol:
                their_trials = [results[case, label] for label in functions]
                plan = dataclasses.replace(plan, black_box=needs_black_box(their_trials))
            results[case, method] = self.run(case, method, plan)
            if plan.black_box:
                self.expect_more()
                own_protocol[case, method] = self.run(case, method, dataclasses.replace(plan, black_box=False))
        return results, own_protocol

    def run(self, case: str, method: str, plan: Plan) -> Trials:
        job = Job(plan, case, method)
        recipe = self.store.register(job)
        runs = self.store.finished(job, recipe, self.trials)
        self.bar.update(len(runs))

        def keep(run: Run) -> None:
            self.store.keep(job, recipe, run)
            runs[run.trial] = run

        missing = [trial for trial in range(self.trials) if trial not in runs]
        run_on(self.pool, job, missing, keep, self.bar.update)
        return Trials(tuple(runs[trial] for trial in range(self.trials)))

    def expect_more(self) -> None:
        if not self.bar.disable:
            self.bar.total += self.trials
