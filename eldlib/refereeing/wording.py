"""The sentences of a finding. They say what was computed, and guess at no motive."""

import math
from typing import Any

import numpy as np

from ..auditing import Report
from ..case import Case, contents
from ..results import Optimum
from .alternatives import Alternative

Proofs = list[tuple[Alternative, Optimum]]

CONSTRAINTS = {"limit": "outside its limits", "ramp": "beyond its ramp limit", "zone": "inside a prohibited zone"}
MOST_LISTED = 3  # violations; the audit's report has them all
ROUND_OUTPUTS = "The outputs were taken as exact to two decimals; if they were rounded to fewer, pass decimals=."


def money(value: float) -> str:
    return f"{value:z.4f} $/h"


def amount(value: float) -> str:
    """A difference, to three significant digits, or to the unit if it has more."""
    if abs(value) >= 100:
        return f"{value:.0f}"
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def least_cost(optimum: Optimum) -> str:
    if optimum.proven:
        return f"the proven optimum is {money(optimum.cost)}"
    bound = math.floor(optimum.lower_bound * 1e4) / 1e4  # rounded down, so that it is still a bound
    return f"the proof did not finish, and the optimum lies between {money(bound)} and {money(optimum.cost)}"


def claim_and_optimum(case: Case, claim: float, optimum: Optimum) -> str:
    system = f'"{case.title}"' if case.title else "the case as given"
    text = f"The claimed cost is {claim:.13g} $/h. For {system} at {case.demand:.12g} MW, {least_cost(optimum)}."
    if contents(case).profile is not None:
        text += " That is one period alone, so it says nothing about a total cost for the case's load profile."
    return text


def cost_stands(claim: float, optimum: Optimum, is_optimal: bool) -> str:
    if is_optimal:
        outcome = "The claim equals the optimum to its printed digits."
    elif optimum.proven:
        outcome = f"The claim is {amount(claim - optimum.cost)} $/h above the optimum, so it is possible."
    else:
        outcome = "The claim is not below that range, so it is not ruled out."
    return f"{outcome} No dispatch was given, so none was checked."


def cost_is_below(claim: float, claim_rounding: float, optimum: Optimum) -> str:
    lead = optimum.lower_bound - claim
    below = "the optimum" if optimum.proven else "that range"
    text = f"The claim is {amount(lead)} $/h below {below}, so no feasible dispatch has this cost."
    if optimum.proven and lead < 2 * claim_rounding:
        text += " It does equal the optimum if its last digit was cut off instead of rounded."
    return text


def versions_allow(allowing: Proofs) -> str:
    listed = "; or on ".join(f"{version.description}, where {least_cost(optimum)}" for version, optimum in allowing)
    return f"It is not ruled out on {listed}. This is weak evidence: a cost alone does not show which data was used."


def no_version_allows(tried: Proofs) -> str:
    if not tried:
        return "We know no other version of this case, and it has no ramps, zones, valve points or losses to leave out."
    version, optimum = min(tried, key=lambda pair: pair[1].lower_bound)
    return (
        f"It is also impossible on every other version that we know ({len(tried)} tried). "
        f"The cheapest is {version.description}, where {least_cost(optimum)}."
    )


def gap(claim: float, optimum: Optimum) -> str:
    if not optimum.proven:
        return f"the claim is at most {amount(max(claim - optimum.lower_bound, 0))} $/h above the optimum"
    difference = round(claim - optimum.cost, 4)  # the proof tells no smaller difference
    if difference == 0:
        return "the claim equals the optimum"
    if difference < 0:
        return f"the claim is {amount(-difference)} $/h below the optimum, which rounding can explain"
    return f"the claim is {amount(difference)} $/h above the optimum"


def dispatch_stands(claim: float, optimum: Optimum, is_optimal: bool) -> str:
    quality = "feasible, rightly priced and optimal" if is_optimal else "feasible and rightly priced"
    return f"Allowing for its printed digits, the dispatch is {quality}: {gap(claim, optimum)}."


def claim_is_too_low(claim: float, report: Report, optimum: Optimum) -> str:
    return (
        f"The dispatch is feasible, but as printed it costs {money(report.cost)}. The claim is below that, and "
        f"{amount(optimum.lower_bound - claim)} $/h below what any feasible dispatch costs. "
        "So it is not the cost of these outputs, before or after their rounding."
    )


def faults(report: Any) -> str:
    """What is wrong with a dispatch, as the rest of a sentence that begins with 'the dispatch'."""
    parts = []
    for kind, unit, size in report.violations[:MOST_LISTED]:
        if kind == "balance":
            side = "less" if report.residual < 0 else "more"
            parts.append(f"supplies {amount(size)} MW {side} than the demand and the loss")
        else:
            parts.append(f"puts unit {unit} {CONSTRAINTS[kind]} by {amount(size)} MW")
    if len(report.violations) > MOST_LISTED:
        parts.append(f"breaks {len(report.violations) - MOST_LISTED} more of the constraints")
    if not report.cost_matches:
        error = report.cost - report.claimed_cost
        side = "more" if error > 0 else "less"
        parts.append(f"costs {money(report.cost)}, which is {amount(abs(error))} $/h {side} than claimed")
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])}, and {parts[-1]}"


def dispatch_fails(report: Report) -> str:
    if report.feasible:
        return f"The dispatch is feasible, but {faults(report)}. Rounding does not explain that."
    text = f"The dispatch {faults(report)}."
    if any(violation.kind == "balance" for violation in report.violations):
        text += f" Rounding explains at most {amount(report.allowance)} MW of the imbalance."
    return text


def price_of_violations(worth: float, claim: float, claim_rounding: float, optimum: Optimum, report: Report) -> str:
    subject = "The violation" if len(report.violations) == 1 else "Breaking these constraints"
    if worth > 0:
        text = f"{subject} is worth about {amount(worth)} $/h"
    else:
        text = f"{subject} saves nothing (it adds about {amount(abs(worth))} $/h)"
    lead = optimum.lower_bound - claim
    reference = "the optimum" if optimum.proven else "the lower bound"
    if lead <= claim_rounding:
        return f"{text}, and the claim has no lead over {reference}."
    if worth >= lead:
        covers = "covers"
    elif worth > 0 and worth + report.cost_allowance >= lead:
        covers = "within rounding covers"
    else:
        covers = "does not cover"
    return f"{text}, which {covers} the claimed lead of {amount(lead)} $/h over {reference}."


def versions_fit(claim: float, fitting: Proofs) -> str:
    sentences = []
    for version, optimum in fitting:
        sentences.append(
            f"The dispatch is feasible and rightly priced on {version.description}. "
            f"There {least_cost(optimum)}, and {gap(claim, optimum)}."
        )
    return " ".join(sentences)


def no_version_fits(count: int, nearest: Alternative | None, report: Report) -> str:
    if count == 0:
        return "We know no other version of this case that could explain it."
    text = f"This is not explained by the versions that we know ({count} tried)."
    if nearest is None:
        return f"{text} None of them comes nearer than the case as given."
    return f"{text} The nearest is {nearest.description}, where the dispatch still {faults(report)}."
