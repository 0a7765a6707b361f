"""What a release wrote, and what it means to go on from that as the release would have."""
import platform

import pytest

from support.programs import SOURCE

FIXTURES = SOURCE / "tests" / "fixtures"

on_x86 = pytest.mark.skipif(platform.machine() != "x86_64",
                            reason="the fixture has x86-64's rounding")


def assert_goes_on_as_released(estimate, released):
    """For a symbol of fixtures.make_killed_store, after all its ticks."""
    held = dict(released)
    forecast, old = estimate["forecast"][0]["vol"], held.pop("forecast")[0]["vol"]
    if held["model"] != "auto":
        assert forecast == pytest.approx(old, rel=1e-12)
    else:  # its filter goes on exactly, under a better forecaster
        assert forecast == pytest.approx(1e-4 * (365.25 * 86400 / 4) ** 0.5, rel=0.15)
        for key in ("var", "vol", "vol_lo", "vol_hi"):  # these have the variance ratio
            assert estimate[key] == pytest.approx(held.pop(key), rel=0.01)
    assert {key: estimate[key] for key in held} == held, held["symbol"]
