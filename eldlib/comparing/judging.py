"""Test each method against the first, on each case."""

import math

from ..search.study import Study
from .protocols import share_protocol
from .statistics import Verdict, verdicts

Key = tuple[str, str]  # the labels of a case and a method
Studies = dict[Key, Study]

NOT_COMPARABLE = Verdict(math.nan, "not comparable")


def first_method(studies: Studies) -> str:
    _, method = next(iter(studies))
    return method


def against_first(studies: Studies) -> dict[Key, Verdict]:
    """A verdict for each row but the first method's."""
    first = first_method(studies)
    others = [(case, method) for case, method in studies if method != first]
    tested = []
    for case, method in others:
        if share_protocol(studies[case, method].trials, studies[case, first].trials):
            tested.append((case, method))
    return dict.fromkeys(others, NOT_COMPARABLE) | judge_rows(studies, tested)


def judge_rows(studies: Studies, rows: list[Key]) -> dict[Key, Verdict]:
    first = first_method(studies)
    within = next(iter(studies.values())).within
    pairs = [(studies[case, method].gaps, studies[case, first].gaps) for case, method in rows]
    return dict(zip(rows, verdicts(pairs, within), strict=True))


def vanishing_wins(studies: Studies, own_protocol: Studies) -> list[tuple[str, str, str]]:
    """A function's wins over a black box that it does not win against that method's own protocol.

    Each is a case, the winner and the loser.
    """
    first = first_method(studies)
    before = {key: verdict for key, verdict in against_first(studies).items() if verdict is not NOT_COMPARABLE}
    after = judge_rows(studies | own_protocol, list(before))
    wins = []
    for (case, method), verdict in before.items():
        if verdict.word not in ("better", "worse") or after[case, method].word == verdict.word:
            continue
        winner, loser = (method, first) if verdict.word == "better" else (first, method)
        if (case, loser) in own_protocol and (case, winner) not in own_protocol:
            wins.append((case, winner, loser))
    return wins
