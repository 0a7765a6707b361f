"""`usual_vol`, `percentile` and `change_1d`."""
import csv
from datetime import datetime, timezone
from statistics import fmean, median

import pytest

from support.daemon import Daemon
from support.markets import DAY, OPEN, as_ticks, close_moves, session_moves, write_ticks
from support.programs import SANITIZE, real_data, tickvol
from support.state import filtered

FIELDS = ("usual_vol", "percentile", "change_1d")


def u_shape(share):
    """The open and the close have seven times the variance of noon."""
    return (1 + 24 * (share - 0.5)**2) / 3


def rows_of(path):
    return [{key: float(row[key] or "nan") for key in ("time", "vol", *FIELDS)}
            for row in csv.DictReader(tickvol("filter", path, "--symbol", "X").stdout.split())]


def test_daily_closes_are_compared_with_their_last_year_and_the_day_before(tmp_path):
    def draw(generator, day):
        return generator.gauss(0, 0.04 if day < 300 else 0.01 * (1 + day % 120 / 60))
    rows = filtered(tmp_path, as_ticks("X", close_moves(1200, draw)))
    assert not any(field in rows[25] for field in FIELDS)
    rank_errors, median_errors = [], []
    for i in range(700, len(rows)):
        row, year = rows[i], [row["vol"] for row in rows[i - 260:i + 1]]
        rank_errors.append(abs(row["percentile"] - 100 * fmean(vol < row["vol"] for vol in year)))
        median_errors.append(abs(row["usual_vol"] / median(year) - 1))
        assert row["change_1d"] == pytest.approx(row["vol"] / rows[i - 1]["vol"] - 1, abs=1e-9)
    assert fmean(rank_errors) < 3 and fmean(median_errors) < 0.02


def test_a_repeated_close_is_no_change(tmp_path):
    moves = close_moves(200)
    *_, before, repeat = filtered(tmp_path, as_ticks("X", [*moves[:-1], (moves[-1][0], 0)]))
    assert before["change_1d"] != 0
    assert repeat["change_1d"] == pytest.approx(repeat["vol"] / before["vol"] - 1, abs=1e-3)


@pytest.mark.skipif(bool(SANITIZE), reason="too slow under a sanitizer")
def test_a_steady_market_is_as_usual_at_the_open_as_at_noon(tmp_path):
    moves = session_moves(100, night_sd=0.005, step=60, shape=u_shape)
    rows = rows_of(write_ticks(tmp_path / "ticks.jsonl", as_ticks("X", moves)))[30 * 390:]
    usual = []
    for first, last in ((0, 30), (165, 225), (360, 390)):
        part = [row for row in rows if first <= (row["time"] % DAY - OPEN) / 60 <= last]
        for quarter in range(4):
            assert 0.12 < fmean(min(row["percentile"] // 25, 3) == quarter for row in part) < 0.38
        assert abs(fmean(row["change_1d"] for row in part)) < 0.02
        usual.append(fmean(row["usual_vol"] for row in part))
        assert usual[-1] == pytest.approx(median(row["vol"] for row in part), rel=0.03)
    assert usual[0] > 2 * usual[1]


def test_a_stormy_monday_is_compared_with_friday_in_the_daemon_too(tmp_path):
    moves = session_moves(15, shape=u_shape) + session_moves(1, 0.03, shape=u_shape, first=15)
    ticks = as_ticks("X", moves)
    rows = filtered(tmp_path, ticks)
    assert not any(field in rows[60] for field in FIELDS)
    [friday] = [row for row in rows if row["time"] == rows[-1]["time"] - 3 * DAY]
    assert rows[-1]["change_1d"] == pytest.approx(rows[-1]["vol"] / friday["vol"] - 1, rel=0.2)
    assert rows[-1]["change_1d"] > 1 and rows[-1]["percentile"] > 90
    with Daemon(tmp_path) as daemon:
        daemon.feed(ticks[:-40])
        daemon.command("snapshot")
        daemon.feed(ticks[-40:])
        assert daemon.restart(kill=True).get("X") == rows[-1]
        [listed] = daemon.command("list")["symbols"]
        assert [listed[field] for field in FIELDS] == [rows[-1][field] for field in FIELDS]


def test_ticks_that_follow_daily_closes_are_compared_with_them(tmp_path):
    moves = close_moves(300) + session_moves(8, 0.02, step=60, first=300)
    last = filtered(tmp_path, as_ticks("X", moves))[-1]
    assert last["usual_vol"] == pytest.approx(0.16, rel=0.2) and last["percentile"] > 90


@pytest.mark.skipif(bool(SANITIZE), reason="too slow under a sanitizer")
def test_october_2008_was_unusual_and_june_2014_was_not():
    rows = rows_of(real_data("daily/sp500_1950_2015.csv"))

    def percentiles(first, last):
        return [row["percentile"] for row in rows if first <= datetime.fromtimestamp(
            row["time"], timezone.utc).strftime("%F") <= last]
    assert min(percentiles("2008-10-10", "2008-10-17")) >= 95
    assert max(percentiles("2014-06-01", "2014-06-30")) <= 25
