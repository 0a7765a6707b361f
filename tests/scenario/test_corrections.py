"""The past is corrected by replaying the kept bars, and ends as if it had been right at first."""
import json
import random
import re
import shutil
import subprocess
import time

import pytest

from fixtures.feeds import ENV, FEEDS, bars, weekdays
from support.client import finish, running
from support.corrections import clean, feed, state, write
from support.daemon import PATIENCE, Daemon, wait_until, walk
from support.exchange import Exchange, delivered
from support.programs import BUILD, SANITIZE, real_data, tickvol
from support.released import FIXTURES, daemon_in, unpack
from support.state import sql

BARS = bars("A", [day + 21 * 3600 for day in weekdays(400)], 0.01)
CLOSES = [{key: bar[key] for key in bar if key != "bar"} for bar in BARS]


def times(ticks, ratio):
    return [{**tick, "price": round(tick["price"] * ratio, 4)} for tick in ticks]


def spoiled(ticks, place):
    return ticks[:place] + times([ticks[place]], 1.12) + ticks[place + 1:]


def control(daemon, *words, **options):
    return tickvol(*words, "--control", daemon.endpoints["control"], **options)


@pytest.mark.parametrize("right, settings",
                         [(CLOSES, {}), (BARS, {}), (BARS, {"history.bars": 64})],
                         ids=["closes", "bars", "past the cut"])
def test_a_wrong_close_is_shown_and_then_replaced_exactly(tmp_path, right, settings):
    with Daemon(tmp_path, {**settings, "alert.vol_below": 0.3}) as daemon:
        daemon.feed(spoiled(right, 394))
        before, alerts = state(daemon), daemon.count("alerts")
        said = feed(daemon, right[-28:], status=1)
        assert re.search(rf"1 row\(s\) differ.*has {right[394]['price']}, and .*--replace", said)
        assert state(daemon) == before
        assert "1 took the place" in feed(daemon, right[-28:], "--replace")
        assert daemon.count("alerts") == alerts
        seq = daemon.get("A")["seq"]
        assert "took the place" not in feed(daemon, right[-28:], "--replace")
        assert daemon.restart(kill=True).get("A")["seq"] == seq == 400
        assert state(daemon) == clean(tmp_path, right, settings) != before


def test_a_replacement_drops_rows_that_the_file_lacks_and_goes_on_with_its_newer_ones(tmp_path):
    right = CLOSES[:380] + CLOSES[383:387] + CLOSES[390:]
    with Daemon(tmp_path) as daemon:
        daemon.feed(CLOSES[:390])
        assert re.search("6 bar.s. fewer(.|\n)*10 of 34", feed(daemon, right[360:], "--replace"))
        assert state(daemon) == clean(tmp_path, right)


@pytest.mark.parametrize("first, settings", [(0, {}), (370, {}), (370, {"history.bars": 64})])
def test_a_download_that_was_adjusted_anew_is_no_crash(tmp_path, first, settings):
    right = times(CLOSES, 0.9)
    if first:  # earlier prices are then rounded otherwise, which particles would magnify
        settings = {**settings, "instrument.model": "garch"}
    with Daemon(tmp_path, settings) as daemon:
        daemon.feed(CLOSES[:-1])
        assert "0.9 times the kept ones" in feed(daemon, right[first:])
        got, expected = state(daemon), clean(tmp_path, right, settings)
        assert got[0]["vol"] == pytest.approx(expected[0]["vol"], rel=1e-3 * bool(first), abs=0)
        assert got[0]["jumps"] == daemon.count("alerts") == 0


def kept_prices(daemon):
    return [json.loads(line)["price"] for line in control(daemon, "bars", "A").stdout.splitlines()]


def prices_near(ticks):
    return pytest.approx([tick["price"] for tick in ticks], rel=1e-5)


def test_a_replacement_that_was_adjusted_anew_takes_the_earlier_past_along(tmp_path):
    right = times(CLOSES, 0.9)
    with Daemon(tmp_path) as daemon:
        daemon.feed(CLOSES[:-1])
        assert "0.9 times the kept ones" in feed(daemon, right[370:], "--replace")
        assert kept_prices(daemon) == prices_near(right)


def test_an_overlap_too_short_to_show_a_ratio_is_mended_by_a_longer_one(tmp_path):
    right = times(CLOSES, 0.9)
    with Daemon(tmp_path) as daemon:
        daemon.feed(CLOSES[:390])
        assert "begins a week earlier" in feed(daemon, right[388:])
        feed(daemon, right[383:])
        assert kept_prices(daemon) == prices_near(right)


def adjusted(ticks, ratio):
    return [{**tick, "bar": {key: round(value * ratio, 4) for key, value in tick["bar"].items()}}
            for tick in times(ticks, ratio)]


@pytest.mark.parametrize("flags", [(), ("--replace",)])
@pytest.mark.parametrize("overlap", [1, 2, 3])
def test_one_whole_bar_shows_that_a_download_was_adjusted_anew(tmp_path, overlap, flags):
    right = adjusted(BARS, 0.9)
    with Daemon(tmp_path) as daemon:
        daemon.feed(BARS[:390])
        assert "0.9 times the kept ones" in feed(daemon, right[390 - overlap:], *flags)
        assert kept_prices(daemon) == prices_near(right)
        assert daemon.get("A")["jumps"] == 0


def test_a_last_bar_that_was_unfinished_or_wrong_is_only_revised(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(BARS[:389] + times([BARS[389]], 1.002))
        assert "adjusted anew" not in feed(daemon, BARS[389:394])
        daemon.feed(adjusted([BARS[394]], 1.2))
        assert "taken to revise the last bar" in feed(daemon, BARS[394:])
        assert state(daemon) == clean(tmp_path, BARS)


def test_a_last_close_that_alone_differs_is_said_and_mended_by_a_longer_file(tmp_path):
    closes = [{**tick, "bar": {}} for tick in CLOSES]
    right = times(closes, 0.9)
    with Daemon(tmp_path) as daemon:
        daemon.feed(closes[:390])
        assert re.search("revise the last bar.*a week earlier", feed(daemon, right[389:]))
        feed(daemon, right[384:])
        assert kept_prices(daemon) == prices_near(right)


def test_a_run_of_prices_in_the_wrong_unit_does_not_rescale_the_past(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(CLOSES[:380] + times(CLOSES[380:385], 1.2) + CLOSES[385:])
        assert "5 row(s) differ" in feed(daemon, CLOSES[380:], status=1)
        feed(daemon, CLOSES[380:], "--replace")
        assert kept_prices(daemon) == prices_near(CLOSES)


def test_an_old_download_on_another_scale_makes_no_jump_where_it_ends(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(CLOSES)
        assert "300 row(s) differ" in feed(daemon, times(CLOSES[:300], 1.2), status=1)
        assert kept_prices(daemon) == prices_near(CLOSES)


def test_minutes_are_offered_the_place_of_daily_closes(tmp_path):
    minutes = bars("A", [day + 14 * 3600 + 60 * minute for day in weekdays(400)[-5:]
                         for minute in range(390)], 0.0005)
    with Daemon(tmp_path) as daemon:
        daemon.feed(CLOSES)
        assert re.search("finer than what is kept.*--replace", feed(daemon, minutes, status=1))
        feed(daemon, minutes, "--replace")
        assert state(daemon) == clean(tmp_path, CLOSES[:-5] + minutes + CLOSES[-1:])


def test_wild_times_in_a_backfill_never_reach_the_live_symbol(tmp_path):
    rows = list(BARS)
    for place in range(20, 290, 30):
        rows.insert(place, {**rows[place], "time": BARS[-1]["time"] + 86400 * place})
    with Daemon(tmp_path) as daemon:
        daemon.feed(BARS[300:390])
        assert re.search("300 backfilled(.|\n)*9 rows.*far ahead", feed(daemon, rows))
        assert state(daemon) == clean(tmp_path, BARS)


def test_a_hole_that_the_symbol_has_forgotten_is_still_filled(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(BARS[:7] + BARS[8:])
        assert "--backfill fills" in feed(daemon, BARS, status=1)
        assert "1 backfilled" in feed(daemon, BARS, "--backfill")
        assert state(daemon) == clean(tmp_path, BARS)


@pytest.mark.parametrize("ticks", [BARS, CLOSES], ids=["bars", "closes"])
def test_the_exported_bars_give_the_daemons_estimate(tmp_path, ticks):
    with Daemon(tmp_path) as daemon:
        wild = {**ticks[200], "time": ticks[200]["time"] + 9e7}
        daemon.feed(ticks[:200] + [wild] + ticks[200:-1])
        daemon.restart(kill=True).feed(times(ticks[-1:], 1.01) * (ticks is BARS) + ticks[-1:])
        exported = control(daemon, "bars", "A").stdout
        assert list(map(json.loads, exported.splitlines())) == ticks
        last = tickvol("filter", "-", "--symbol", "A", "--format", "json", input=exported).stdout
        estimate = daemon.get("A")
        assert {**json.loads(last.splitlines()[-1]), "seq": 0, "ticks": 0} == {
            **estimate, "seq": 0, "ticks": 0}


def test_trades_are_kept_as_minute_bars_through_kills(tmp_path):
    trades = walk("A", 3000)
    minutes = {}
    for trade in trades:
        minutes.setdefault(trade["time"] // 60, []).append(trade["price"])
    with Daemon(tmp_path) as daemon:
        for start in range(0, 3000, 500):
            daemon.feed(trades[start:start + 250])
            daemon.command("snapshot")
            daemon.feed(trades[start + 250:start + 500])
            daemon.restart(kill=True)
        kept = daemon.command("bars", symbol="A")["bars"]
        assert [(bar["bar"], bar["price"]) for bar in kept] == [
            ({"open": prices[0], "high": max(prices), "low": min(prices)}, prices[-1])
            for prices in minutes.values()]
        for _ in range(2):
            assert daemon.command("rebuild", symbol="A")["bars"] == len(minutes)
            reply = daemon.command("get", symbol="A")
            assert (reply["estimate"]["ticks"], reply["since"]) == (3000, trades[0]["time"])
        assert "3000 were late or duplicate" in feed(daemon, trades, "--backfill")
        assert daemon.feed(trades[-1])["accepted"] == 0


def test_the_bars_are_bounded_and_go_with_their_symbol(tmp_path):
    def rows():
        daemon.command("snapshot")
        return [sql(daemon.store, f"SELECT count(*) FROM {table}")[0][0]
                for table in ("bars", "states")]

    with Daemon(tmp_path, {"history.bars": 160}) as daemon:
        for start in range(0, 400, 25):
            daemon.feed(BARS[start:start + 25])
            assert min(start + 25, 140) <= rows()[0] <= 161
            daemon.restart(kill=start % 50 == 0)
        before = state(daemon)
        assert 140 <= daemon.command("rebuild", symbol="A")["bars"] <= 161
        assert state(daemon) == before
        assert "reaches that time" in feed(daemon, spoiled(BARS, 30)[20:40], "--replace", status=1)
        daemon.command("remove", symbol="A")
        daemon.feed(BARS[:9])
        daemon.command("remove", symbol="A")
        daemon.restart(kill=True)
        assert rows() == [0, 0]
        daemon.settings["history.bars"] = "off"
        daemon.restart().feed(BARS[100:])
        assert "100 backfilled" in feed(daemon, BARS)
        assert rows() == [0, 0] and daemon.get("A")["ticks"] == 400
        assert "--replace" in control(daemon, "rebuild", "A", status=1).stderr


def test_a_rebuild_learns_under_the_present_settings_and_loses_no_live_tick(tmp_path):
    ticks = bars("A", range(1_700_000_040, 1_700_000_040 + 60 * 9000, 60), 0.001)
    with Daemon(tmp_path, config="[instrument]\nmodel = garch") as daemon:
        daemon.feed(ticks[:6000])
        daemon.config_path.write_text("")
        daemon.command("reload")
        sent = 6000
        with running("rebuild", "A", "--control", daemon.endpoints["control"]) as process:
            while process.poll() is None and sent < len(ticks):
                sent += daemon.feed(ticks[sent:sent + 5])["accepted"]
            finish(process)
        assert state(daemon.restart(kill=True)) == clean(tmp_path, ticks[:sent])
        daemon.command("rebuild", symbol="A")
        assert state(daemon) == clean(tmp_path, ticks[:sent])


def test_a_rename_keeps_state_history_and_bars_and_a_prefix_keeps_symbols_apart(tmp_path):
    with Daemon(tmp_path, {"history.bars": 160}) as daemon:
        feed(daemon, BARS[:-1], "--prefix", "one:")
        feed(daemon, CLOSES, "--prefix", "two:")
        before = state(daemon, "one:A")
        assert "already" in control(daemon, "rename", "one:A", "two:A", status=1).stderr
        assert "unknown symbol" in control(daemon, "rename", "A", "B", status=1).stderr
        assert "64 bytes" in feed(daemon, BARS, "--prefix", "x" * 64, status=1)
        control(daemon, "rename", "one:A", "A")
        assert state(daemon) == before == state(daemon.restart(kill=True))
        assert set(daemon.estimates()) == {"A", "two:A"}
        daemon.feed(BARS[-1])
        after = state(daemon)
        daemon.command("rebuild", symbol="A")
        assert state(daemon) == after


def test_symbols_of_1_1_are_corrected_as_far_as_they_can_be(tmp_path):
    old = FEEDS["1.1.0"]
    right = [tick for tick in old.ticks if tick["symbol"] == "BARS"]
    unpack("killed-1.1.0", tmp_path)
    with daemon_in(tmp_path, old) as daemon:
        daemon.feed(right[200:])
        expected = state(daemon, "BARS")
        assert "reaches that time" in feed(daemon, spoiled(right, 50)[:60], "--replace", status=1)
        feed(daemon, spoiled(right, 290)[280:], "--replace")
        assert state(daemon, "BARS") != expected
        feed(daemon, right[280:], "--replace")
        *latest, points = state(daemon, "BARS")  # between these, 1.1.0's are made anew
        assert (*latest, points[:200], points[-50:]) == (*expected[:2], expected[2][:200],
                                                         expected[2][-50:])
        earlier = [{**bar, "time": bar["time"] - 70 * 86400} for bar in right[:50]]
        assert "50 backfilled" in feed(daemon, earlier)
        assert daemon.restart(kill=True).get("BARS")["ticks"] == 350
        assert "is gone" in feed(daemon, right[100:], "--replace")
        feed(daemon, right, "--replace")
        assert state(daemon, "BARS")[:2] == clean(
            tmp_path, right, {"instrument.particles": 128}, env=ENV)[:2]


@pytest.mark.parametrize("seed", range(3))
def test_any_mix_of_corrections_ends_as_one_clean_feed(tmp_path, seed):
    generator = random.Random(seed)
    events, name, low, high = tmp_path / "events.csv", "A", 150, 200
    events.write_text("date,event,value\n")
    settings = {"events.files": events, "instrument.particles": 64}
    right, wrong = list(BARS), set()

    def rows(first, end):
        return [{**(times([bar], 1.07)[0] if first + i in wrong else bar), "symbol": name}
                for i, bar in enumerate(right[first:end])]

    def killed_meanwhile(ticks, *flags):
        with running("feed", write(tmp_path, ticks), "--to", daemon.endpoints["feed"], *flags,
                     "--timeout", PATIENCE) as process:
            time.sleep(generator.uniform(0, 0.06))
            daemon.restart(kill=True)
            finish(process)

    with Daemon(tmp_path, settings) as daemon:
        feed(daemon, rows(low, high))
        for step in range(24):
            send = generator.choice([killed_meanwhile, lambda *words: feed(daemon, *words)])
            choice = generator.choice(["new", "past", "spoil", "mend", "event", "rename", "kill"])
            place = generator.randrange(low, high)
            if choice == "new":
                high += 8
                send(rows(high - 8 - generator.randrange(9), high))
            elif choice == "past":
                low -= 6
                send(rows(low, low + 6 + generator.randrange(9)))
            elif choice in ("spoil", "mend"):
                wrong = wrong | {place} if choice == "spoil" else {i for i in wrong if i < place}
                send(rows(place, high), "--replace")
            elif choice == "event":
                day = time.strftime("%F", time.gmtime(right[place]["time"]))
                events.write_text(events.read_text() + f"{day},earnings,\n")
                daemon.command("reload")
            elif choice == "rename":
                name = daemon.command("rename", symbol=name, to=f"N{step}")["to"]
            else:
                daemon.restart(kill=True)
        wait_until(lambda: not daemon.count("symbols_to_replay"))
        assert state(daemon, name) == clean(tmp_path, rows(low, high), settings)
        assert list(daemon.estimates()) == [name]


@pytest.mark.skipif(bool(SANITIZE), reason="long")
def test_half_a_year_of_real_minutes_late_part_first(tmp_path):
    head, *rows = real_data("long/nvda_1m_2025_2026.csv").read_text().splitlines(keepends=True)
    states = []
    for parts in [rows], [rows[33298:], rows[:33298]], [rows[-300:-100], rows]:
        with Daemon(tmp_path / str(len(states))) as daemon:
            for part in parts:
                (tmp_path / "A.csv").write_text(head + "".join(part))
                tickvol("feed", tmp_path / "A.csv", "--symbol", "A",
                        "--to", daemon.endpoints["feed"])
            states.append(state(daemon)[:2])
    assert states[0] == states[1] == states[2]


def test_an_exchanges_snapshot_of_older_candles_is_backfilled(tmp_path):
    minutes = bars("A", range(1_700_000_040, 1_700_000_040 + 60 * 120, 60), 0.001)

    def candles(kind, ticks):
        return json.dumps({"channel": "candles", "events": [{"type": kind, "candles": [
            {"start": str(tick["time"]), "product_id": "A", "close": tick["price"], **tick["bar"]}
            for tick in ticks]}]})

    async def script(link, number):
        for message in [candles("snapshot", minutes[99::-1]), candles("update", minutes[99:])]:
            await link.send(message)
        await delivered(link)
        await link.wait_closed()

    with Daemon(tmp_path) as daemon, Exchange(script) as exchange:
        daemon.feed([{**tick, "symbol": "x:A", "seq": 0} for tick in minutes[60:80]])
        with running("feed", f"ws://127.0.0.1:{exchange.port}", "--prefix", "x:", "--to",
                     daemon.endpoints["feed"]):
            wait_until(lambda: daemon.get("x:A")["ticks"] == len(minutes))
        assert daemon.count("ticks_backfilled") == 60
        named = [{**tick, "symbol": "x:A"} for tick in minutes]
        assert state(daemon, "x:A") == clean(tmp_path, named)


def test_symbols_of_1_0_take_a_past_and_a_replacement(tmp_path):
    old = FEEDS["1.0.0"]
    right = [tick for tick in old.ticks if tick["symbol"] == "garch"]
    with Daemon(tmp_path, {"store.path": shutil.copy(FIXTURES / "store-1.0.0.db", tmp_path)},
                old.config) as daemon:
        held = daemon.get("garch")["ticks"]
        earlier = [{**tick, "time": tick["time"] - 4000} for tick in right[:200]]
        assert re.search("merged.*--replace(.|\n)*200 backfilled", feed(daemon, earlier))
        assert daemon.restart(kill=True).get("garch")["ticks"] == held + 200
        assert "reaches that time" in feed(daemon, right[:30], "--replace", status=1)
        feed(daemon, earlier + right, "--replace")
        assert daemon.get("garch")["ticks"] == 200 + len(right)
        assert daemon.command("rebuild", symbol="garch")["bars"] > 60


def test_the_c_library_makes_the_same_calls(tmp_path):
    with Daemon(tmp_path) as daemon:
        said = subprocess.check_output([BUILD / "tests/correcting_client", daemon.endpoints["feed"],
                                        daemon.endpoints["control"]], text=True).splitlines()
    assert "has 103, and 112 is kept" in said.pop(1)
    assert said == ["different 0, replaced 0", "different 1, replaced 0", "different 0, replaced 1",
                    "replayed 100", "close 103"]


@pytest.mark.skipif(bool(SANITIZE), reason="long")
def test_real_trades_late_part_first_have_nearly_the_risk_of_those_in_order(tmp_path):
    head, *rows = real_data("long/shreecem_nse_trades_2021.csv").read_text().splitlines(True)
    with Daemon(tmp_path) as daemon:
        for symbol, part in ("A", rows), ("B", rows[80000:]), ("B", rows[:80000]):
            (tmp_path / "part.csv").write_text(head + "".join(part))
            tickvol("feed", tmp_path / "part.csv", "--symbol", symbol, "--to",
                    daemon.endpoints["feed"])
        for ordered, replayed in zip(*(daemon.command("risk", symbol=s)["risk"] for s in "AB")):
            assert replayed["tails"][0]["quantile"] == pytest.approx(
                ordered["tails"][0]["quantile"], rel=0.26)
