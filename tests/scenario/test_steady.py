"""`vol_1d`, realised volatility, and what history keeps of them and of value at risk."""
import csv
import io
import itertools
import json
import math
import random
import re

import pytest

from support.daemon import Daemon, walk
from support.history import stored
from support.programs import SANITIZE, real_data, set_flags, tickvol
from support.state import batches

DAY, MONDAY, OPEN, SESSION = 86400, 1_704_672_000, 52_200, 23_400
NVDA = "long/nvda_1m_2025_2026.csv"
long = pytest.mark.skipif(bool(SANITIZE), reason="long")


def write(path, prices):
    path.write_text("time,price\n" + "".join(f"{time},{price!r}\n" for time, price in prices))
    return path


def rows_of(path, *flags):
    text = tickvol("filter", path, "--symbol", "X", "--risk", "--format", "json", *flags).stdout
    return [json.loads(line) for line in text.splitlines()]


def ask(daemon, *arguments):
    return tickvol(*arguments, "--control", daemon.endpoints["control"]).stdout


def feed(daemon, path, *flags, symbol="X"):
    ask(daemon, "feed", path, "--symbol", symbol, *flags)


def weekdays(count):
    return [MONDAY + (day // 5 * 7 + day % 5) * DAY for day in range(count)]


def sessions(days, gap, seed=1, day_sd=0.015, night_sd=0.007):
    """Times and log prices of a market that shuts."""
    generator, level = random.Random(seed), math.log(100)
    for midnight in weekdays(days):
        level += generator.gauss(0, night_sd)
        for second in range(gap, SESSION + 1, gap):
            level += generator.gauss(0, day_sd * math.sqrt(gap / SESSION))
            yield midnight + OPEN + second, level


def closes(count, seed=1):
    generator = random.Random(seed)
    levels = itertools.accumulate(generator.gauss(0, 0.01) for _ in range(count))
    return [(time, 100 * math.exp(level)) for time, level in zip(weekdays(count), levels)]


def squares(levels):
    return [(after - before) ** 2 for before, after in itertools.pairwise(levels)]


def assert_history_follows(points, rows):
    """Each point has the risk of its last row, and what its rows realised."""
    place = {row["time"]: i for i, row in enumerate(rows)}
    first = 0
    for point in points:
        last = place[point["time"]]
        day = rows[last]["risk"][0]
        assert (day["horizon"], day["tails"][0]["p"]) == ("1d", 0.01)
        assert point["vol_1d"] == day["vol"] and point["quantile_1d"] == day["tails"][0]["quantile"]
        assert point["breaches"] == day["record"]["breaches"][0]["count"]
        assert point["realized_var"] == pytest.approx(
            sum(row["realized_var"] for row in rows[first:last + 1]), rel=1e-6, abs=1e-15)
        first = last + 1
    assert first == len(rows)


@pytest.mark.parametrize("settings", [
    {}, {"market": "XNYS"}, {"model": "logsv", "input": "raw", "particles": 128},
    {"horizons": ",".join(f"{count}m" for count in range(1, 17))}])
def test_vol_1d_is_the_vol_of_risk_over_a_day(tmp_path, settings):
    path = write(tmp_path / "x.csv", [(time, math.exp(level)) for time, level in sessions(8, 300)])
    events = tmp_path / "events.csv"
    events.write_text("date,when,event,value\n2024-01-11,after,earnings,6%\n")
    rows = rows_of(path, "--events", events, *set_flags(settings))
    assert any("events" in row["risk"][0] for row in rows)
    assert [row["vol_1d"] for row in rows] == [row["risk"][0]["vol"] for row in rows]


def test_new_columns_come_after_those_of_risk(tmp_path):
    path = write(tmp_path / "x.csv", closes(40))
    rows = list(csv.DictReader(io.StringIO(tickvol("filter", path, "--risk").stdout)))
    names = list(rows[-1])
    assert names[names.index("annual_basis") + 1] == "risk_state"
    assert names[-4:] == ["vol_1d", "realized_1d", "realized_21d", "realized_var"]
    assert rows[-1]["vol_1d"] == rows[-1]["risk_1d_vol"] and rows[0]["realized_21d"] == ""


def test_closes_realise_their_squared_returns(tmp_path):
    prices = closes(60)
    expected = squares(math.log(price) for _, price in prices)
    rows = rows_of(write(tmp_path / "x.csv", prices))
    assert [row["realized_var"] for row in rows] == pytest.approx(expected)
    assert ["realized_21d" in row for row in rows] == [False] * 20 + [True] * 39
    for i, row in list(enumerate(rows))[20:]:
        year = row["annual_factor"]
        assert row["realized_1d"] ** 2 == pytest.approx(expected[i] * year, rel=1e-6)
        assert row["realized_21d"] ** 2 == \
            pytest.approx(sum(expected[i - 20:i + 1]) / 21 * year, rel=1e-6)


def test_a_crash_is_realised_but_not_a_wrong_close_or_a_split(tmp_path):
    prices = closes(200)
    clean = sum(squares(math.log(price) for _, price in prices))

    def rows_with(ratio, end):
        return rows_of(write(tmp_path / "x.csv", [(time, price * (ratio if 150 <= i < end else 1))
                                                  for i, (time, price) in enumerate(prices)]))
    crash, wrong, split = rows_with(0.78, 200), rows_with(0.78, 151), rows_with(0.25, 200)
    for rows, extra in (crash, math.log(0.78) ** 2), (wrong, 0), (split, 0):
        assert sum(row["realized_var"] for row in rows) == pytest.approx(clean + extra, rel=0.1)
        assert [i for i, row in enumerate(rows) if row.get("unconfirmed") == ["X"]] == [149]
    assert crash[149]["realized_1d"] > 3 and crash[150]["realized_1d"] < 0.6
    assert crash[155]["realized_21d"] > 0.7 and wrong[155]["realized_21d"] < 0.25


def test_at_a_close_the_last_days_are_whole_sessions_with_their_nights(tmp_path):
    path = write(tmp_path / "x.csv", [(time, math.exp(level)) for time, level in sessions(30, 300)])
    days = [list(group) for _, group in
            itertools.groupby(rows_of(path), lambda row: row["time"] // DAY)]
    sums = [sum(row["realized_var"] for row in day) for day in days]
    assert not any("realized_1d" in row for row in days[0]) and "realized_21d" not in days[20][-1]
    for i, day in list(enumerate(days))[22:]:
        year = day[-1]["vol_1d"] ** 2 / day[-1]["risk"][0]["var"]
        assert day[-1]["realized_1d"] ** 2 / year == pytest.approx(sums[i], rel=1e-5)
        assert day[-1]["realized_21d"] ** 2 / year == \
            pytest.approx(sum(sums[i - 20:i + 1]) / 21, rel=0.01)
        since = [row["realized_var"] for row in days[i - 1][5:] + day[:5]]  # 10:00 to 10:00
        assert day[4]["realized_1d"] ** 2 / year == pytest.approx(sum(since), rel=0.01)


@long
@pytest.mark.parametrize("half_spread", [1e-4, 1e-3])
def test_noisy_trades_realise_the_truth_within_5_percent(tmp_path, half_spread):
    truth, generator = list(sessions(60, 5)), random.Random(2)
    prices = [(time, round(math.exp(level + generator.choice((-1, 1)) * half_spread) *
                           (1.05 if generator.random() < 0.001 else 1), 2))
              for time, level in truth]
    with Daemon(tmp_path) as daemon:
        feed(daemon, write(tmp_path / "x.csv", prices))
        points = stored(daemon, "X", interval="1d")
    ratio = sum(point["realized_var"] for point in points) / sum(squares(x for _, x in truth))
    print(ratio)
    assert len(points) == 60 and ratio == pytest.approx(1, abs=0.05)


@long
@pytest.mark.parametrize("name", [NVDA, "long/csi300_future_5m_2018_2019.csv",
                                  "long/ibm_trades_1999.csv", "ticks/gc_futures_trades_2013.csv"])
def test_real_days_add_up_to_their_squared_quarter_hours(tmp_path, name):
    with real_data(name).open() as file:
        lasts = {float(row["time"]) // 900: math.log(float(row.get("close") or row["price"]))
                 for row in csv.DictReader(file)}
    with Daemon(tmp_path) as daemon:
        feed(daemon, real_data(name))
        days = list(csv.DictReader(io.StringIO(ask(daemon, "history", "X", "--interval", "1d"))))
    assert sum(float(day["realized_var"]) for day in days) == \
        pytest.approx(sum(squares(lasts.values())), rel=0.2)


@long
def test_half_a_year_of_nvda_raises_few_alerts_on_vol_1d(tmp_path):
    config = "[alert]\nvol_above = 80%\n[alert X]\nmeasure = vol_1d\n"
    with Daemon(tmp_path, config=config) as daemon:
        subscriber = daemon.subscribe("alert.")
        feed(daemon, real_data(NVDA))
        assert daemon.get("X")["vol_1d"] == daemon.command("risk", symbol="X")["risk"][0]["vol"]
        feed(daemon, real_data(NVDA), symbol="Y")
        alerts = []
        while sum(each["symbol"] == "Y" for each in alerts) <= 60:  # so vol is far more restless
            alerts += [each for each in [subscriber.receive()]
                       if (each["kind"], each["state"]) == ("vol_above", "raised")]
    steady = [each for each in alerts if each["symbol"] == "X"]
    print(len(steady))
    assert len(steady) <= 15
    assert all(each["measure"] == "vol_1d" and each["vol_1d"] > 0.8 for each in steady)


@long
@pytest.mark.parametrize("name", ["long/ibm_daily_1998_2021.csv",
                                  "long/csi300_future_5m_2018_2019.csv"])
def test_history_has_the_risk_of_its_time_after_a_backfill_and_when_merged(tmp_path, name):
    header, *lines = real_data(name).read_text().splitlines(keepends=True)
    lines = lines[:6000]
    whole, recent = tmp_path / "whole.csv", tmp_path / "recent.csv"
    whole.write_text(header + "".join(lines))
    recent.write_text(header + "".join(lines[len(lines) // 2:]))
    rows = rows_of(whole)
    with Daemon(tmp_path, {"history.points": 6000}) as daemon:
        feed(daemon, recent)
        feed(daemon, whole)
        for interval in {}, {"interval": "1d"}, {"interval": "30d"}:
            points = stored(daemon, "X", **interval)
            assert_history_follows(points, rows)
    assert points[-1]["breaches"] > 0


def test_a_backfill_without_bars_counts_on_the_breaches_and_fills_the_month(tmp_path):
    prices = closes(900)
    past = write(tmp_path / "past.csv", prices[:890])
    with Daemon(tmp_path, {"history.bars": "off"}) as daemon:
        feed(daemon, write(tmp_path / "recent.csv", prices[890:]))
        assert "realized_21d" not in daemon.get("X")
        feed(daemon, past)
        points, estimate = stored(daemon, "X"), daemon.get("X")
        record = daemon.command("risk", symbol="X")["risk"][0]["record"]
    assert_history_follows(points[:889], rows_of(past))
    assert points[-1]["breaches"] == record["breaches"][0]["count"] > 0
    assert estimate["realized_21d"] ** 2 == pytest.approx(
        sum(point["realized_var"] for point in points[-21:]) / 21 * estimate["annual_factor"])


def test_a_rebuild_from_inside_a_merged_point_keeps_what_it_realised(tmp_path):
    path = write(tmp_path / "x.csv", [(time, math.exp(level)) for time, level in sessions(12, 60)])
    with Daemon(tmp_path, {"history.bars": 2000, "history.points": 400}) as daemon:
        feed(daemon, path)
        ask(daemon, "rebuild", "X")
        sums = [point["realized_var"] for point in stored(daemon, "X", interval="1d")]
    assert sums == pytest.approx([sum(row["realized_var"] for row in day) for _, day in
                                  itertools.groupby(rows_of(path), lambda row: row["time"] // DAY)])


def test_a_span_that_is_read_and_restarted_counts_each_move_once(tmp_path):
    ticks = walk("X", 1500)
    with Daemon(tmp_path, {"history.interval": "10m"}) as daemon:
        for number, batch in enumerate(batches(ticks, 100)):
            daemon.feed(batch)
            stored(daemon, "X")
            if number % 2:
                daemon.restart(kill=number % 4 == 1)
        points = stored(daemon, "X")
    assert_history_follows(points, rows_of(
        write(tmp_path / "x.csv", [(tick["time"], tick["price"]) for tick in ticks])))


def test_history_has_no_breaches_where_no_such_record_is_kept(tmp_path):
    path = write(tmp_path / "x.csv", closes(50))
    with Daemon(tmp_path, {"instrument.risk_levels": "0.9"}) as daemon:
        feed(daemon, path)
        last = stored(daemon, "X")[-1]
    assert "breaches" not in last
    assert last["quantile_1d"] == rows_of(path)[-1]["risk"][0]["tails"][0]["quantile"]


def test_list_sorts_by_each_volatility(tmp_path):
    with Daemon(tmp_path) as daemon:
        for seed, symbol in enumerate("ABCDE"):
            feed(daemon, write(tmp_path / "x.csv", closes(60 if seed else 5, seed)), symbol=symbol)
        for key in "vol", "vol_1d", "realized_1d", "realized_21d":
            *live, warming = map(json.loads, ask(daemon, "list", "--sort", key).splitlines())
            assert [row[key] for row in live] == \
                sorted((daemon.get(symbol)[key] for symbol in "BCDE"), reverse=True)
            assert warming["symbol"] == "A"
        title, _, second, *_ = ask(daemon, "list", "--format", "table").splitlines()
        assert title.startswith("SYMBOL  VOL 1D PAST 1D PAST 21D     VOL")
        assert second.split()[:5] == ["B"] + [f"{daemon.get('B')[key]:.1%}" for key in
                                              ("vol_1d", "realized_1d", "realized_21d", "vol")]


def test_get_speaks_to_a_trader(tmp_path):
    prices = closes(200)
    events = tmp_path / "events.csv"
    events.write_text("symbol,date,when,event,value\nX,2024-11-05,after,earnings,6%\n")
    with Daemon(tmp_path, {"events.files": events}) as daemon:
        for symbol, ratio in ("X", 1), ("SPLIT", 0.25), ("DOUBT", 0.78):
            last = prices[-1][0], prices[-1][1] * ratio
            feed(daemon, write(tmp_path / "x.csv", prices[:-1] + [last]), symbol=symbol)
        plain, split, doubt = (ask(daemon, "get", symbol, "--format", "table")
                               for symbol in ("X", "SPLIT", "DOUBT"))
        estimate = daemon.get("X")
        tail = daemon.command("risk", symbol="X")["risk"][0]["tails"][0]
    print(plain, split, doubt, sep="\n")
    assert re.search(f"next trading day +{estimate['vol_1d']:.1%}", plain)
    assert re.search(f"1 time in 100 it falls more than {-100 * math.expm1(tail['quantile']):.2f}% "
                     f".*; such a fall averages {-100 * math.expm1(tail['shortfall']):.2f}%", plain)
    assert "earnings after the session of 2024-11-05, a move of about 6.0%" in plain
    assert not re.search(r"\b(ess|loglik|horizon|doubt|split)\b", plain)
    assert "taken for a 4:1 split" in split and "price is still in doubt" in doubt
