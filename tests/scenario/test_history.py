"""History is whole, gets coarser with age, and is the same however the daemon was disturbed."""
import csv
import io
import itertools

import pytest

from support.daemon import Daemon, encode, market, wait_until, walk
from support.history import assert_same, point_of, spans_of, stored
from support.programs import SANITIZE, offline, real_data, tickvol
from support.state import batches, filtered, sql

HOUR, DAY = 3600, 86400


def test_a_point_has_the_last_update_and_the_extremes_of_its_span(tmp_path):
    ticks = walk("A", 3000)
    rows = filtered(tmp_path, ticks)
    with Daemon(tmp_path) as daemon:
        daemon.publisher().send(encode(ticks))
        daemon.await_count("accepted", len(ticks))
        points = stored(daemon, "A")
        assert_same(points, spans_of(rows, 60))
        assert_same(stored(daemon, "A", interval="10m"), spans_of(rows, 600))
        assert_same(stored(daemon, "A", interval=600, limit=2), spans_of(rows, 600)[-2:])
        assert stored(daemon, "A", interval=1) == points
        span = {"from": points[2]["time"], "to": points[7]["time"]}
        assert stored(daemon, "A", **span) == points[2:8]
        assert stored(daemon, "A", limit=2, **span) == points[6:8]
        assert "interval" in daemon.control("history", symbol="A", interval="often")["error"]
        text = tickvol("history", "A", "--interval", "1h", "--control",
                       daemon.endpoints["control"]).stdout
        assert [float(row["vol_max"]) for row in csv.DictReader(io.StringIO(text))] == \
            [point["vol_max"] for point in stored(daemon, "A", interval=HOUR)]


def test_restarts_in_the_middle_of_a_span_change_nothing(tmp_path):
    ticks = walk("A", 1200)
    with Daemon(tmp_path) as daemon:
        for number, batch in enumerate(batches(ticks, 137)):
            daemon.feed(batch)
            if number % 3 == 2:
                daemon.command("snapshot")
            daemon.restart(kill=number % 4 != 0)
        assert_same(stored(daemon, "A"), spans_of(filtered(tmp_path, ticks), 60))


def test_older_points_go_by_the_hour_and_then_the_day_and_no_peak_vanishes(tmp_path):
    ticks = walk("A", 12000, gap=40, step=1e-3)
    for tick in ticks[500:]:
        tick["price"] *= 1.2
    rows = filtered(tmp_path, ticks)
    with Daemon(tmp_path, {"history.points": 240}) as daemon:
        for batch in batches(ticks, 1000):
            daemon.feed(batch)
        points = stored(daemon, "A")
    counts = {span: len(list(group))
              for span, group in itertools.groupby(points, lambda point: point["span"])}
    assert list(counts) == [DAY, HOUR, 60] and counts[60] >= 60 and len(points) <= 240
    firsts = [0] + [point["seq"] for point in points]
    assert_same(points, [point_of(rows[first:point["seq"]], point["span"])
                         for first, point in zip(firsts, points)])
    assert points[-1]["seq"] == len(rows) and points[1]["span"] == DAY and points[1]["jumps"] > 0


def test_a_fast_feed_is_slowed_and_loses_no_point(tmp_path):
    ticks = market("ABC", 8000, gap=1000)
    settings = {"instrument.model": "ewma", "instrument.input": "raw", "store.queue_bytes": "1M"}
    with Daemon(tmp_path, settings) as daemon:
        for batch in batches(ticks, 8000):
            daemon.feed(batch)
        assert [len(stored(daemon, symbol)) for symbol in "ABC"] == [7999] * 3
        assert daemon.count("history_skipped") == 0


def test_retention_counts_from_storing_and_not_from_a_points_time(tmp_path):
    with Daemon(tmp_path, config="[history]\nretention = 1h\n") as daemon:
        daemon.feed(market("AB", 300, start=1_000_000_000))
        points = stored(daemon, "A")
        stored(daemon, "B")
        sql(daemon.store, "UPDATE history SET stored_s = stored_s - 7200 WHERE symbol = 'B'")
        daemon.config_path.write_text("[history]\nretention = 90m\n")
        daemon.command("reload")
        wait_until(lambda: not stored(daemon, "B"))
        assert stored(daemon, "A") == points != []


def test_a_feed_after_a_reset_replaces_the_history_that_it_covers(tmp_path):
    again = walk("A", 600, seed=2, step=1e-5)
    with Daemon(tmp_path) as daemon:
        daemon.feed(walk("A", 500))
        daemon.command("reset", symbol="A")
        daemon.feed(again)
        assert_same(stored(daemon, "A")[1:], spans_of(filtered(tmp_path, again), 60)[1:])


@pytest.mark.skipif(bool(SANITIZE), reason="long")
def test_a_month_of_minutes_and_65_years_of_closes_are_both_whole(tmp_path):
    paths = {"BTC": real_data("bars/btc_perp_1m_2022.csv"),
             "SPX": real_data("daily/sp500_1950_2015.csv")}
    with Daemon(tmp_path) as daemon:
        for symbol, path in paths.items():
            tickvol("feed", path, "--symbol", symbol, "--to", daemon.endpoints["feed"])
        btc, spx = stored(daemon, "BTC"), stored(daemon, "SPX")
    assert [point["vol"] for point in spx] == \
        [row["vol"] for row in offline(paths["SPX"], {}, "SPX")]
    rows = offline(paths["BTC"], {}, "BTC")
    times = [point["time"] for point in btc]
    assert sum(time > times[-1] - DAY for time in times) >= 1400
    assert times[0] - btc[0]["span"] <= rows[0]["time"]
    assert max(after - before for before, after in zip(times, times[1:])) <= 2 * HOUR
    assert max(point["vol_max"] for point in btc) == pytest.approx(max(row["vol"] for row in rows))


@pytest.mark.parametrize("limit", [None, 2000, 2001, 4500])
def test_the_command_joins_its_pages(tmp_path, limit):
    with Daemon(tmp_path, {"history.points": 100000}) as daemon:
        for batch in batches(walk("A", 13000, gap=47.123457), 2000):
            daemon.feed(batch)
        points = stored(daemon, "A", interval=90)
        text = tickvol("history", "A", "--interval", "90", *(["--limit", limit] if limit else []),
                       "--control", daemon.endpoints["control"]).stdout
    assert len(points) > 4500
    assert [(float(row["time"]), float(row["vol_max"]))
            for row in csv.DictReader(io.StringIO(text))] == \
        [(point["time"], point["vol_max"]) for point in points[-(limit or 0):]]
