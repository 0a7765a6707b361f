"""list, history, reset, remove and backup, and a store that stops growing."""
import shutil
import sqlite3
import stat

import pytest
import zmq

from support.client import write_csv
from support.daemon import Daemon, encode, market, wait_until, walk
from support.programs import tickvol
from support.state import batches, sql, unbroken

TICKS = market(["A", "B", "C"], 1000)


def rows(daemon, table):
    return sql(daemon.store, f"SELECT count(*) FROM {table}")[0][0]


def test_list_pages_and_matches(tmp_path):
    symbols = sorted(f"{letter}{i}" for letter in "XY" for i in range(15))
    with Daemon(tmp_path) as daemon:
        daemon.feed(market(symbols, 40) + walk("Z", 1))
        page = daemon.command("list", match="Y*", after="Y11", limit=3)
        assert page["total"] == 15
        assert [row["symbol"] for row in page["symbols"]] == ["Y12", "Y13", "Y14"]
        *listed, newcomer = daemon.command("list")["symbols"]
        assert [row["symbol"] for row in listed] == symbols
        estimate = daemon.get("X0")
        for field in "state", "model", "vol", "vol_lo", "vol_hi", "ticks", "seq":
            assert listed[0][field] == estimate[field]
        assert newcomer["state"] == "warming" and "vol" not in newcomer
        assert "vol" not in daemon.command("list", brief=True)["symbols"][0]


@pytest.mark.parametrize("wild, lead", [(1, 86400), (101, 365 * 86400)],
                         ids=["the second tick", "after a silence"])
def test_history_goes_on_after_a_point_with_a_wild_time(tmp_path, wild, lead):
    ticks = walk("A", 100, gap=10) + walk("A", 900, gap=10, start=1_700_001_200)
    ticks[wild]["time"] += lead
    with Daemon(tmp_path) as daemon:
        assert daemon.feed(ticks)["accepted"] == 1000
        times = [point["time"] for point in daemon.command("history", symbol="A")["history"]]
    assert ticks[wild]["time"] not in times
    assert sum(ticks[200]["time"] < time <= ticks[-1]["time"] for time in times) > 100


def test_reset_and_remove_are_durable_and_touch_no_other(tmp_path):
    fresh = walk("A", 100, seed=2)
    expected = unbroken(tmp_path, fresh + walk("C", 1000))
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS)
        daemon.command("snapshot")
        daemon.command("reset", symbol="A")
        daemon.command("remove", symbol="B")
        assert daemon.restart(kill=True).estimates() == {"A": None, "C": expected["C"]}
        daemon.feed(fresh)
        for kill in True, False, False:
            assert daemon.restart(kill).estimates() == expected
        stored = sql(daemon.store, "SELECT symbol FROM history UNION SELECT symbol FROM snapshots")
        assert stored == [("A",), ("C",)]


def test_reset_and_remove_take_patterns_and_a_feed_straight_after_finds_them_clean(tmp_path):
    symbols = ["T1", "T2", "T[1]", "U"]
    path = write_csv(tmp_path / "ticks.csv", market(symbols, 200))
    with Daemon(tmp_path) as daemon:
        def client(*words, status=0):
            return tickvol(*words, "--control", daemon.endpoints["control"], status=status)
        client("feed", path)
        expected = daemon.estimates()
        client("remove", "T[1]")
        assert list(daemon.estimates()) == ["T1", "T2", "U"]
        client("reset", "T?")
        assert daemon.estimates() == {"T1": None, "T2": None, "U": expected["U"]}
        assert "600 of 800" in client("feed", path).stderr
        assert "no symbol matches" in client("remove", "V*", status=1).stderr
        client("remove", "*")
        assert "800 of 800" in client("feed", path).stderr
        assert daemon.estimates() == expected


def test_a_backup_under_load_restores_to_a_consistent_state(tmp_path):
    copy = tmp_path / "copy.db"
    with Daemon(tmp_path / "live", {"store.snapshot_interval": "1ms"}) as daemon:
        daemon.feed(TICKS[:900])
        dealer = daemon.socket(zmq.DEALER, "feed")
        for batch in batches(TICKS[900:], 10):
            dealer.send(encode(batch))
        assert daemon.command("backup", path=str(copy))["bytes"] == copy.stat().st_size
        assert "exists" in daemon.control("backup", path=str(daemon.store))["error"]
    assert stat.S_IMODE(copy.stat().st_mode) == 0o600
    restored = Daemon(tmp_path / "restored")
    shutil.copy(copy, restored.store)
    with restored:
        assert sum(each["ticks"] for each in restored.estimates().values()) >= 900
        restored.feed(TICKS)
        assert restored.estimates() == unbroken(tmp_path, TICKS)


def test_the_store_stops_growing(tmp_path):
    settings = {"store.snapshot_interval": "5ms", "history.interval": "1s", "history.points": 80,
                "instrument.model": "ewma"}
    sizes = []
    with Daemon(tmp_path, settings) as daemon:
        for lap in range(12):
            daemon.feed(market(["A", "B", "C"], 1500, start=1_700_000_000 + 3000 * lap))
            wait_until(lambda: rows(daemon, "journal") == 0 and rows(daemon, "history") <= 3 * 90)
            sizes.append(sql(daemon.store, "PRAGMA page_count")[0][0])
        assert rows(daemon, "snapshots") == 6
        assert daemon.command("history", symbol="A")["history"][-1]["time"] > 1_700_033_000
    assert sizes[-1] < 2 * sizes[0]


def test_history_expires(tmp_path):
    with Daemon(tmp_path, {"history.retention": "1s"}) as daemon:
        daemon.feed(TICKS)
        wait_until(lambda: rows(daemon, "history") == 0)
        assert daemon.get("A")["ticks"] == 1000


def test_the_wal_shrinks_after_a_reader_has_held_it(tmp_path):
    with Daemon(tmp_path, {"instrument.particles": 65536, "instrument.model": "logsv"}) as daemon:
        wal = tmp_path / "tickvol.db-wal"
        laps = iter(batches(market("ABCDEFGH", 4000), 40))

        def churn():
            daemon.feed(next(laps))
            daemon.command("snapshot")
            return wal.stat().st_size
        reader = sqlite3.connect(daemon.store, isolation_level=None)
        reader.execute("BEGIN").execute("SELECT * FROM progress").fetchall()
        wait_until(lambda: churn() > 40 << 20)
        reader.close()
        wait_until(lambda: churn() <= 32 << 20)
