"""The answer does not depend on luck: two seeds agree, also after a surprise."""
import math

import numpy as np
import pytest

from support.exact import json_lines
from support.markets import write_ticks
from support.programs import real_data
from support.told import closes


def disagreement(path):
    """Of the one-day 1% points under two seeds, on each live day."""
    points = [np.array([line["risk"][0]["tails"][0]["quantile"]
                        for line in json_lines("filter", path, {"seed": seed}, "--symbol", "X",
                                               "--risk")
                        if line["state"] == "live"]) for seed in (1, 2)]
    return np.abs(np.log(points[0] / points[1]))


def test_seeds_agree_after_surprises(tmp_path):
    surprises = {day: (-1) ** day * 0.01 * (4 + day % 7) for day in range(100, 900, 53)}
    apart = disagreement(write_ticks(tmp_path / "closes.csv", closes(900, surprises, 0.01)))
    assert 0 < apart.max() < math.log(1.04)


@pytest.mark.parametrize("name", ["long/ibm_daily_1998_2021.csv", "long/aig_daily_1998_2021.csv",
                                  "daily/wti_spot.csv"])
def test_seeds_agree_on_real_markets(name):
    apart = disagreement(real_data(name))
    assert np.quantile(apart, 0.99) < math.log(1.04) and apart.max() < math.log(1.2)
