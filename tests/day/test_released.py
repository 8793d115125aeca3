"""A released seed keeps its schedule. The record was made with version 0.2."""

import pytest

from . import digests


@pytest.mark.parametrize("name", digests.DAYS)
def test_a_released_schedule_keeps_its_bits(name):
    now, then = digests.row_of(name), digests.recorded()[name]
    if now["solver"] == then["solver"]:
        assert now == then
        return
    # Clarabel's own last bits differ here, so ours must. The figures still have to agree.
    assert now["proven"] == then["proven"]
    for figure in ("cost", "lower_bound"):
        assert float(now[figure]) == pytest.approx(float(then[figure]), rel=1e-7)
