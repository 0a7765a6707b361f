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
            # Another vector path replays the journal's last ticks with other random numbers.
            assert estimates[symbol]["vol"] == pytest.approx(held.pop("vol"), rel=0.2)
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
            assert {key: estimate[key] for key in held} == held, symbol
