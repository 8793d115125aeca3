"""A released seed keeps its schedule. The record was made with version 0.2."""

import pytest

from . import digests


@pytest.mark.parametrize("name", digests.DAYS)
def test_a_released_schedule_keeps_its_bits(name):
    now, then = digests.row_of(name).copy(), digests.recorded()[name]
    # Version 0.2 had a few marginal costs wrong in their fourth digit, so these are not held to the bit.
    prices_now, prices_then = (float(row.pop("sum_of_marginal_costs")) for row in (now, then))
    assert prices_now == pytest.approx(prices_then, rel=1e-4)
    if now["solver"] == then["solver"]:
        assert now == then
        return
    # Clarabel's own last bits differ here, so ours must. The figures still have to agree.
    assert now["proven"] == then["proven"]
    for figure in ("cost", "lower_bound"):
        assert float(now[figure]) == pytest.approx(float(then[figure]), rel=1e-7)
