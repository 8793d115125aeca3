"""A recipe is all that decides a trial's result, in named parts. Two recipes show what changed between them."""

import numpy as np

from ..case import Case, contents
from ..search.plan import Plan
from .fingerprints import DIGEST_MARK, Parts, digest_of

MOST_CHANGES = 5  # in one message


def case_parts(case: Case) -> Parts:
    """Every number and name of one period's problem. Its title and its notes do not count."""
    inside = contents(case)
    parts = {"the demand": repr(float(case.demand))}
    for table, columns in ("units", inside.units), ("zones", inside.zones), ("fuels", inside.fuels):
        for column, values in columns.items():
            if len(values):
                parts[f"column {column} of the {table}"] = digest_of(values.tolist())
    losses = case.loss_b, case.loss_b0, case.loss_b00
    parts["the loss formula"] = digest_of([np.asarray(one).tolist() for one in losses])
    return parts


def setting_parts(plan: Plan) -> Parts:
    settings = plan.settings(trial=0)
    del settings["trial"]
    if "start" in settings:
        settings["start"] = digest_of(settings["start"])
    return {f"the setting {name}": str(value) for name, value in settings.items()}


def changes(old: Parts, new: Parts) -> str:
    """In words. The protocol is left out, since `compare` chooses it and says so."""
    names = [name for name in new | old if old.get(name) != new.get(name) and name != "the setting black_box"]
    sentences = []
    for name in names[:MOST_CHANGES]:
        if name not in old:
            sentences.append(f"{name} is new")
        elif name not in new:
            sentences.append(f"{name} is gone")
        elif DIGEST_MARK in old[name] + new[name]:
            sentences.append(f"{name} has changed")
        else:
            sentences.append(f"{name} was {old[name]} and is now {new[name]}")
    if len(names) > MOST_CHANGES:
        sentences.append(f"and {len(names) - MOST_CHANGES} more changes")
    return "; ".join(sentences)
