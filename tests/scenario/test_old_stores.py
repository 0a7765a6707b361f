"""Every released version's store opens, with all that it held."""
import json
import platform
import shutil

import pytest

from fixtures import make_killed_store as killed
from support.daemon import Daemon, walk
from support.programs import SOURCE

FIXTURES = SOURCE / "tests" / "fixtures"


@pytest.mark.parametrize("version", ["1.0.0"])
def test_it_opens_and_goes_on(tmp_path, version):
    store = FIXTURES / f"store-{version}.db"
    contents = json.loads(store.with_suffix(".json").read_text())
    daemon = Daemon(tmp_path, {"history.retention": "36500d"}, contents["config"])
    shutil.copy(store, daemon.store)
    with daemon:
        assert daemon.count("snapshots_damaged") == daemon.count("journal_rows_damaged") == 0
        assert daemon.count("ticks_replayed") > 0 and "afresh" not in daemon.log()
        estimates = daemon.estimates()
        assert set(estimates) == set(contents["symbols"])
        for symbol, held in contents["symbols"].items():
            assert len(daemon.command("history", symbol=symbol)["history"]) == held.pop("history")
            # Particles replay the journal's last ticks with this CPU's own random numbers.
            spread = 1e-6 if held["model"] in ("garch", "ewma") else 0.1
            assert estimates[symbol]["vol"] == pytest.approx(held.pop("vol"), rel=spread)
            assert {key: estimates[symbol][key] for key in held} == held
        assert daemon.feed(walk("auto", 400))["accepted"] == 100
        assert daemon.restart().get("auto")["ticks"] == 400


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the fixture has x86-64's rounding")
@pytest.mark.parametrize("version", ["1.0.0"])
def test_one_killed_in_mid_feed_goes_on_as_that_release_did(tmp_path, version):
    expected = json.loads((FIXTURES / f"killed-{version}.json").read_text())
    daemon = Daemon(tmp_path, config=killed.CONFIG, env=killed.ENV)
    for suffix in killed.FILES:
        shutil.copy(FIXTURES / f"killed-{version}{suffix}", daemon.store.with_suffix(suffix))
    with daemon:
        assert daemon.count("ticks_replayed") >= 1000 and "afresh" not in daemon.log()
        assert daemon.feed(killed.ticks())["accepted"] <= len(killed.ticks()) - 10000
        for symbol, held in expected.items():
            estimate = daemon.get(symbol)
            forecast, old = estimate["forecast"][0]["vol"], held.pop("forecast")[0]["vol"]
            if held["model"] != "auto":
                assert forecast == pytest.approx(old, rel=1e-12)
            else:  # its filter goes on exactly, under a better forecaster
                assert forecast == pytest.approx(1e-4 * (365.25 * 86400 / 4) ** 0.5, rel=0.15)
                for key in ("var", "vol", "vol_lo", "vol_hi"):  # these have the variance ratio
                    assert estimate[key] == pytest.approx(held.pop(key), rel=0.01)
            assert {key: estimate[key] for key in held} == held, symbol
