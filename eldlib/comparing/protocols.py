"""Who may be tested against whom.

A method's protocol is the way in which it meets the repair. The built-in methods have their agents moved by a random
repair. A function that only calls ``problem(x)`` is costed through a fixed repair, and its agents stay where they
were. One algorithm can end several times nearer the optimum in one protocol than in the other.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

from ..results import BLACK_BOX, FIXED_REPAIR, PENALTY_REPAIR, RANDOM_REPAIR, Trials

REPAIR_ADVICE = (
    "put this line before each call of problem(x): x = problem.repair(x, rng). Then carry on from that x. "
    "Inside the objective of another library's optimiser the line only adds noise, since that keeps its own x."
)

DESCRIPTIONS = {
    BLACK_BOX: "ran as a black box: positions were costed by problem(x), and the repair did not move the agents",
    RANDOM_REPAIR: "ran in the built-in methods' own protocol: the repair moved each agent to a feasible dispatch",
    PENALTY_REPAIR: "ran with the penalty: an agent could miss the balance, and was charged for it",
    FIXED_REPAIR: "had the agents moved by the fixed repair, problem.repair(x) without rng",
    None: "ran before version 0.3, which was the first to record the protocol",
}


def protocol_of(trials: Trials) -> str | None:
    """That of most trials."""
    return Counter(run.protocol for run in trials.runs).most_common(1)[0][0]


def needs_black_box(functions: Sequence[Trials]) -> bool:
    """Whether the built-in methods must run as black boxes, to match the first function that they can match."""
    protocols = [protocol_of(trials) for trials in functions]
    matchable = [protocol for protocol in protocols if protocol != FIXED_REPAIR]
    return bool(matchable) and matchable[0] == BLACK_BOX


def share_protocol(one: Trials, other: Trials) -> bool:
    protocols = {protocol_of(one), protocol_of(other)}
    if protocols == {RANDOM_REPAIR, PENALTY_REPAIR}:
        # Two repairs may be tested against each other. But if both asked for the penalty, only one of them got it.
        return one.best.settings["repair"] != other.best.settings["repair"]
    return len(protocols) == 1


def remedy(one: Trials, other: Trials, functions: Mapping[str, Trials]) -> str:
    """What would make two methods comparable. `functions` are all the user's functions on their case, by label."""
    protocols = {protocol_of(one), protocol_of(other)}
    if protocols == {RANDOM_REPAIR, PENALTY_REPAIR}:
        return 'problem.repair always meets the balance, and the penalty does not. Use repair="slack".'
    unlike = [label for label, trials in functions.items() if protocol_of(trials) != RANDOM_REPAIR]
    if unlike:
        return f"In {' and '.join(unlike)}, {REPAIR_ADVICE}"
    return "Leave out black_box=True, or give it to both."
