"""What `eldlib show` prints."""

import re
from pathlib import Path

from eldlib.case.describing import describe

INPUTS = Path(__file__).parents[1] / "files" / "inputs"


def test_it_needs_no_demand_and_shows_each_column():
    text = describe(INPUTS / "constant_first.csv")
    assert re.search("can serve +90 to 590 MW", text)  # 40 + 30 + 20, and 260 + 190 + 140
    assert re.search(r"(?m)^c +a +quadratic cost.* 0\.0031$", text)
    assert "read a as the constant term" in text


def test_a_demand_out_of_reach_is_shown_rather_than_raised():
    text = describe("gaing_6", 5000)
    assert "5000 MW is out of reach" in text and "ramps, zones, losses" in text
