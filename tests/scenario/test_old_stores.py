"""Every released version's store opens, with all that it held."""
import json
import shutil

import pytest

from fixtures import make_killed_store as killed
from support.daemon import Daemon, walk
from support.released import FIXTURES, assert_goes_on_as_released, on_x86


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


@on_x86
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
            assert_goes_on_as_released(daemon.get(symbol), held)
