"""A time zone leaves the system, or the wall clock is set back. Neither may cost any state."""
import time
from pathlib import Path

import pytest

from support.daemon import Daemon, market, wait_until, walk
from support.mishaps import StandIns, Zones, await_cleared, await_problem
from support.state import sql, unbroken
from support.web import WebDaemon

TICKS = market(["A", "B"], 300)
OF_A = [tick for tick in TICKS if tick["symbol"] == "A"]


def run(folder, how_it_ends, settings):
    """Leaves 400 ticks in a store, with A under the old zone, and the daemon set to the new."""
    zones = Zones(folder)
    daemon = WebDaemon(folder, settings, config=zones.old_config, env=zones.env)
    if how_it_ends == "reloaded and killed":
        daemon.config_path.write_text("")
    daemon.start().feed(TICKS[:200])
    if how_it_ends != "killed before any snapshot":
        daemon.command("snapshot")
    daemon.config_path.write_text(zones.old_config)
    daemon.command("reload")
    daemon.feed(TICKS[200:400])
    daemon.stop() if how_it_ends == "stopped" else daemon.kill()
    daemon.config_path.write_text(zones.new_config)
    return daemon, zones


@pytest.mark.parametrize("how_it_ends", ["stopped", "killed", "killed before any snapshot",
                                         "reloaded and killed"])
def test_a_symbol_is_set_aside_until_its_zone_is_back(tmp_path, how_it_ends):
    undisturbed, _ = run(tmp_path / "undisturbed", how_it_ends, {})
    with undisturbed:
        undisturbed.feed(TICKS[400:])
        expected = undisturbed.estimates()

    daemon, zones = run(tmp_path, how_it_ends, {"store.snapshot_interval": "1s"})
    saved = sql(daemon.store, "SELECT state FROM snapshots WHERE symbol = 'A' ORDER BY position")
    zones.remove_old()
    with daemon:
        await_problem(daemon, "set_aside", "US/Eastern")
        assert "set aside" in daemon.control("get", symbol="A")["error"]
        answer = daemon.feed(TICKS[400:])
        assert {each["code"] for each in answer["rejected"]} == {"set_aside"}
        assert daemon.get("B") == expected["B"] and daemon.count("snapshots_damaged") == 0
        for _ in range(3):
            daemon.command("snapshot")
        wait_until(lambda: not sql(daemon.store, "SELECT 1 FROM journal"), "the journal's pruning")
        daemon.settings["daemon.workers"] = 3
        daemon.restart(kill=True)
        if how_it_ends == "stopped":
            assert saved == sql(daemon.store, "SELECT state FROM snapshots WHERE symbol = 'A' "
                                "ORDER BY position")

        zones.restore_old()
        await_cleared(daemon, "set_aside")
        assert daemon.feed(TICKS[400:])["accepted"] == len(answer["rejected"])
        assert daemon.estimates() == expected
        assert daemon.restart(kill=True).estimates() == expected


@pytest.mark.parametrize("command", ["remove", "reset"])
def test_what_is_set_aside_can_be_given_up(tmp_path, command):
    daemon, zones = run(tmp_path, "stopped", {})
    zones.remove_old()
    with daemon:
        daemon.command(command, symbol="A")
        await_cleared(daemon, "set_aside")
        daemon.feed(OF_A[:50])
        expected = unbroken(tmp_path, OF_A[:50], config=zones.new_config)["A"]
        assert daemon.restart(kill=True).get("A") == expected
        assert daemon.restart().get("A") == expected and daemon.status()["healthy"]


def test_damaged_snapshots_are_kept_before_they_are_written_over(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(OF_A[:50])
        daemon.stop()
        sql(daemon.store, "UPDATE snapshots SET state = substr(state, 1, 500 + slot)")
        damaged = {state for state, in sql(daemon.store, "SELECT state FROM snapshots")}
        daemon.start().feed(OF_A[50:])
        daemon.restart()
        assert {path.read_bytes() for path in Path(f"{daemon.store}.damaged").iterdir()} == damaged


def feed_stamped(daemon, count):
    """Returns the last stamp."""
    for tick in walk("A", count):
        assert daemon.feed({"symbol": "A", "price": tick["price"]})["accepted"] == 1
        time.sleep(0.002)
    return daemon.get("A")["time"]


def test_ticks_that_the_daemon_stamps_outlive_a_clock_set_back(tmp_path):
    stand_ins = StandIns(tmp_path)
    with WebDaemon(tmp_path, {"instrument.model": "ewma"}, env=stand_ins.env) as daemon:
        first = feed_stamped(daemon, 30)
        stand_ins.set_clock(-600)
        second = feed_stamped(daemon, 30)
        assert first < second <= time.time()  # they neither stand still nor leap
        await_problem(daemon, "clock", "set back", healthy=True)
        stand_ins.set_clock(0)
        await_cleared(daemon, "clock")

        stand_ins.set_clock(-600)
        daemon.restart(kill=True)
        assert second < feed_stamped(daemon, 30) <= time.time()
        await_problem(daemon, "clock", "behind", healthy=True)
        late = {"symbol": "A", "price": 100, "time": second - 1}
        assert daemon.feed(late)["rejected"][0]["code"] == "late"
        assert daemon.get("A") == daemon.restart(kill=True).get("A")
