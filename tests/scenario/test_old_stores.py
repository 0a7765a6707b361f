"""Every released version's store opens, with all that it held."""
import json
import shutil

import pytest

from fixtures.feeds import ENV, FEEDS
from support.daemon import Daemon, walk
from support.programs import TICKVOLD
from support.released import (FIXTURES, WIDER, assert_alert_stands, assert_answers_as_released,
                              assert_goes_on, assert_goes_on_as_1_0,
                              assert_only_new_points_are_wider, daemon_in, on_x86, recorded, unpack)


@pytest.mark.parametrize("program", [TICKVOLD, WIDER], ids=["today", "wider"])
@pytest.mark.parametrize("version", ["1.0.0", "1.1.0"])
def test_it_opens_and_goes_on(tmp_path, version, program):
    store = FIXTURES / f"store-{version}.db"
    contents = json.loads(store.with_suffix(".json").read_text())
    daemon = Daemon(tmp_path, {"history.retention": "36500d"}, contents["config"],
                    program=program)
    shutil.copy(store, daemon.store)
    with daemon:
        assert daemon.count("snapshots_damaged") == daemon.count("journal_rows_damaged") == 0
        assert daemon.count("ticks_replayed") > 0 and "afresh" not in daemon.log()
        estimates = daemon.estimates()
        assert set(estimates) == set(contents["symbols"])
        for symbol, held in contents["symbols"].items():
            points = daemon.command("history", symbol=symbol)["history"]
            assert len(points) == held.pop("history")
            assert not {"vol_1d", "realized_var", "quantile_1d", "breaches"} & set(points[0])
            # Particles replay the journal's last ticks with this CPU's own random numbers.
            spread = 1e-6 if held["model"] in ("garch", "ewma") else 0.1
            assert estimates[symbol]["vol"] == pytest.approx(held.pop("vol"), rel=spread)
            assert_goes_on(estimates[symbol], held, held["model"])
        assert daemon.feed(walk("auto", 400))["accepted"] == 100
        assert daemon.restart().get("auto")["ticks"] == 400
        assert daemon.command("history", symbol="auto")["history"][-1]["realized_var"] > 0


@on_x86
def test_one_that_1_0_left_in_mid_feed_goes_on_as_that_release_did(tmp_path):
    feed = FEEDS["1.0.0"]
    daemon = Daemon(tmp_path, config=feed.config, env=ENV)
    for suffix in ".db", ".db-wal":
        shutil.copy(FIXTURES / f"killed-1.0.0{suffix}", daemon.store.with_suffix(suffix))
    with daemon:
        assert daemon.count("ticks_replayed") >= 1000 and "afresh" not in daemon.log()
        assert daemon.feed(feed.ticks)["accepted"] <= len(feed.ticks) - feed.acknowledged
        for symbol, held in recorded("killed-1.0.0").items():
            assert_goes_on_as_1_0(daemon.get(symbol), held)


@on_x86
@pytest.mark.parametrize("program", [TICKVOLD, WIDER], ids=["today", "wider"])
def test_one_that_1_1_left_in_mid_feed_goes_on_as_that_release_did(tmp_path, program):
    feed = FEEDS["1.1.0"]
    unpack("killed-1.1.0", tmp_path)
    with daemon_in(tmp_path, feed, program=program) as daemon:
        assert daemon.count("ticks_replayed") >= feed.acknowledged - feed.saved
        assert "afresh" not in daemon.log()
        daemon.feed(feed.ticks[feed.acknowledged:])
        assert_answers_as_released(daemon, recorded("killed-1.1.0"))
        assert_alert_stands(daemon)
        assert_answers_as_released(daemon.restart(), recorded("killed-1.1.0"))
        if program == WIDER:
            assert_only_new_points_are_wider(daemon)
