"""The daemon follows its files of events and sessions, and equals `tickvol filter` on them."""
import json
import math
import os
import resource
import time
from pathlib import Path

import pytest
import zmq

from fixtures.feeds import ENV, FEEDS
from support.corrections import feed, state, write
from support.daemon import Daemon, wait_until, walk
from support.programs import SANITIZE, tickvol
from support.released import SETTINGS, daemon_in, unpack
from support.reporting_stock import AHEAD, EARNINGS, HEADER, SPLIT, SPLITS, TICKS, date, offline
from support.told import closes, date_of

CONFIG = "[events]\nfiles = events.csv\n"
SESSIONS = "zone America/New_York\nhours Mon-Fri 09:30-16:00\n"


@pytest.fixture
def events(tmp_path):
    (tmp_path / "events.csv").write_text(HEADER + EARNINGS + SPLITS)
    return tmp_path / "events.csv"


def estimate(daemon):
    return {**daemon.get("A"), "seq": 0}


def problems(daemon):
    return {one["kind"]: one["cause"] for one in daemon.status().get("problems", [])}


def await_offline(daemon, events, settings=None):
    expected = offline(daemon.folder, events, settings)
    wait_until(lambda: daemon.status() and estimate(daemon) == expected, "the offline estimate")
    return expected


def test_it_equals_filter_through_kills_and_changes_while_it_was_down(tmp_path, events):
    with Daemon(tmp_path, config=CONFIG) as daemon:
        daemon.feed(TICKS[:200])
        daemon.restart().feed(TICKS[200:])
        assert estimate(daemon.restart(kill=True)) == offline(tmp_path, events)
        assert daemon.count("replays") == 0
        seen = [estimate(daemon)]
        for kill, rows in (daemon.kill, EARNINGS + AHEAD), (daemon.stop, SPLITS):
            kill()
            events.write_text(HEADER + rows)
            seen.append(await_offline(daemon.start(), events))
            assert seen[-1] not in seen[:-1] and not problems(daemon)
    done = tickvol("filter", write(tmp_path, TICKS), "--config", daemon.config_path, "--format",
                   "json")
    assert {**json.loads(done.stdout.splitlines()[-1]), "seq": 0} == seen[-1]


def test_a_changed_file_is_followed_and_published_and_the_configuration_is_not(tmp_path, events):
    events.write_text(HEADER + EARNINGS)
    with Daemon(tmp_path, config=CONFIG) as daemon:
        daemon.feed(TICKS)
        daemon.config_path.write_text("not read")
        published = daemon.subscribe("vol.A|")
        (tmp_path / "draft").write_text(HEADER + EARNINGS + AHEAD + "B,2024-01-02,split,2\n" * 2)
        (tmp_path / "draft").rename(events)
        published.until(lambda message: "next_event" in message)
        assert estimate(daemon) == offline(tmp_path, events) and daemon.count("replays") == 0
        wait_until(lambda: daemon.count("event_rows_unmatched") == 1)
        assert daemon.count("event_rows") == 8
        daemon.feed(walk("B", 3))
        wait_until(lambda: daemon.count("event_rows_unmatched") == 0)

        alerts = daemon.count("alerts")
        events.write_text(HEADER + EARNINGS + SPLITS)
        await_offline(daemon, events)
        assert (daemon.count("replays"), daemon.count("alerts")) == (1, alerts)


def test_the_last_good_file_stands_in_also_across_a_restart(tmp_path, events):
    with Daemon(tmp_path, config=CONFIG) as daemon:
        daemon.feed(TICKS)
        good = estimate(daemon)
        events.write_text(HEADER + "A,someday,split,2\n")
        assert "line 2" in wait_until(lambda: problems(daemon).get("input_file"))
        assert "line 2" in daemon.command("reload")["notes"][0]
        events.unlink()
        assert "No such file" in problems(daemon.restart(kill=True))["input_file"]
        with events.open("w") as half:
            print(HEADER + EARNINGS, end="", file=half, flush=True)
            wait_until(lambda: "being written" in problems(daemon)["input_file"])
            assert estimate(daemon) == good and daemon.count("replays") == 0
            half.write(SPLITS + AHEAD)
        await_offline(daemon, events)
        assert not problems(daemon)
    events.write_text("?")
    assert "events.files" in Daemon(tmp_path / "new", {"events.files": events}).refusal()


def test_a_file_of_sessions_is_followed_and_kept_too(tmp_path, events):
    market = tmp_path / "market.txt"
    market.write_text(SESSIONS)
    events.write_text(HEADER + EARNINGS + SPLITS + AHEAD)
    with Daemon(tmp_path, config=CONFIG + "[instrument A]\nmarket = market.txt") as daemon:
        daemon.feed(TICKS)
        before = await_offline(daemon, events, {"market": market})
        market.write_text(SESSIONS.replace("09:30", "10:30") + "years 2020 2024\n")
        wait_until(lambda: "sessions_ended" in problems(daemon))
        daemon.command("rebuild", symbol="A")
        after = await_offline(daemon, events, {"market": market})
        market.unlink()
        assert estimate(daemon.restart(kill=True)) == after != before
        assert set(problems(daemon)) == {"input_file", "sessions_ended"}


def test_a_presumed_split_is_told_with_a_line_that_overrules_it(tmp_path, events):
    ticks = TICKS[:SPLIT - 10] + [{**tick, "price": tick["price"] / 2}
                                  for tick in TICKS[SPLIT - 10:SPLIT - 8]]
    with Daemon(tmp_path, config=CONFIG) as daemon:
        daemon.feed(ticks[:-2])
        alerts = daemon.subscribe("alert.A|")
        daemon.feed(ticks[-2:])
        alert, calm = alerts.receive(), daemon.get("A")["vol"]
        assert (alert["presumed_split"], alert["overrule"]) == (2, f"A,{date(ticks[-2])},move,")
        assert daemon.status()["notes"]["presumed_split"] == 1 and alert["overrule"] in daemon.log()
        events.write_text(events.read_text() + alert["overrule"] + "\n")
        wait_until(lambda: daemon.count("replays"))
        assert daemon.get("A")["vol"] > 2 * calm


def halved(symbol):
    """Its last close is half of what it should be."""
    return [{**tick, "symbol": symbol} for tick in TICKS[:100]] + [
        {**TICKS[100], "symbol": symbol, "price": TICKS[100]["price"] / 2}]


def test_neither_holidays_nor_other_symbols_hide_a_guess(tmp_path):
    symbols = [f"S{i}" for i in range(15)]
    ticks = [tick for symbol in symbols for tick in halved(symbol)]
    said = tickvol("filter", write(tmp_path, ticks), "--set", "market=XNYS").stderr
    with Daemon(tmp_path, {"instrument.market": "XNYS"}) as daemon:
        daemon.feed(ticks)
        assert daemon.status()["notes"]["shut_day"] > 10
        for symbol in symbols:
            assert f"{symbol}: presumed" in said and f"{symbol}: presumed" in daemon.log()


def test_the_terminal_says_what_is_guessed_and_due_and_its_remedy_works(tmp_path, events):
    crashed = halved("C")
    crashed[-1]["price"] *= 1.17
    due = date(TICKS[100], 6)
    events.write_text(f"symbol,date,when,event\nC,{due},,earnings\n")
    with Daemon(tmp_path, config=CONFIG) as daemon:
        def words(*command):
            return tickvol(*command, "--format", "table", "--control",
                           daemon.endpoints["control"]).stdout

        daemon.feed(halved("A") + crashed)
        daemon.restart()
        _, split, crash = words("list").splitlines()
        assert split.endswith("live, split presumed")
        assert crash.endswith(f"live, price in doubt, earnings {due}")
        assert f"before or after the session of {due}" in words("get", "C")
        line, calm = f"A,{date(TICKS[100])},move,", daemon.get("A")["vol_1d"]
        assert f" {line} " in words("get", "A") and f" {line} " in words("risk", "A")
        events.write_text(events.read_text() + line + "\n")
        wait_until(lambda: daemon.count("replays"))
        assert daemon.get("A")["vol_1d"] > 2 * calm and "split" not in words("list")


def test_a_holiday_raises_no_stale_alert(tmp_path):
    always = "zone UTC\nhours Mon-Sun 00:00-24:00\n"
    (tmp_path / "OPEN").write_text(always)
    (tmp_path / "SHUT").write_text(always + "".join(
        f"holiday {date({'time': time.time()}, days)}\n" for days in (-1, 0, 1)))
    config = "".join(f"[instrument {name}]\nmarket = {name}\n" for name in ("OPEN", "SHUT"))
    with Daemon(tmp_path, {"idle.stale_after": "50ms"}, config) as daemon:
        alerts = daemon.subscribe("alert.")
        for name in "SHUT", "OPEN":
            daemon.feed(walk(name, 20, start=time.time() - 60))
            daemon.await_count("symbols_stale", 1)
        assert alerts.receive()["symbol"] == "OPEN" and daemon.count("alerts") == 1
        assert daemon.status()["notes"]["shut_day"] >= 19 and daemon.log().count("is shut") == 1


def test_a_symbol_of_1_1_gains_new_events_and_old_ones_by_a_replacement(tmp_path, events):
    old = FEEDS["1.1.0"]
    ticks = [tick for tick in old.ticks if tick["symbol"] == "CLOSES"]
    rest = ticks[280:290] + [{**tick, "price": tick["price"] * 0.8} for tick in ticks[290:]]
    events.write_text(HEADER + f"CLOSES,{date(ticks[-1], 3)},earnings,\n")
    unpack("killed-1.1.0", tmp_path)
    with daemon_in(tmp_path, old, {**SETTINGS, "events.files": events}) as daemon:
        daemon.feed(ticks[200:280] + rest)
        crashed = daemon.get("CLOSES")
        assert crashed["next_event"]["event"] == "earnings" and not problems(daemon)
        events.write_text(events.read_text() + f"CLOSES,{date(ticks[290])},split,5:4\n")
        wait_until(lambda: daemon.count("replays"))
        assert daemon.get("CLOSES")["vol"] < 0.8 * crashed["vol"] and not problems(daemon)
        events.write_text(events.read_text() + f"CLOSES,{date(ticks[50])},earnings,\n")
        daemon.command("reload")
        feed(daemon, ticks[:280] + rest, "--replace")
        assert {**daemon.get("CLOSES"), "seq": 0} == offline(
            tmp_path, events, {"particles": 128}, ticks[:280] + rest,
            env={**os.environ, **ENV})


def test_an_event_from_before_the_kept_bars_is_a_problem_until_its_past_is_fed(tmp_path, events):
    events.write_text(HEADER + SPLITS)
    with Daemon(tmp_path, {"history.bars": 128}, CONFIG) as daemon:
        daemon.feed(TICKS)
        events.write_text(HEADER + SPLITS + EARNINGS)
        assert '"A"' in wait_until(lambda: problems(daemon).get("past_events"))
        feed(daemon, TICKS, "--replace")
        assert not problems(daemon) and estimate(daemon) == offline(tmp_path, events)


def test_one_symbols_risk_up_to_a_date_has_the_report_inside_it(tmp_path, events):
    events.write_text(HEADER + EARNINGS + SPLITS + AHEAD)
    with Daemon(tmp_path, config=CONFIG) as daemon:
        def risk(horizon):
            return daemon.command("risk", symbol="A", horizon=horizon)["risk"]

        daemon.feed(TICKS)
        ten_days = daemon.command("risk", symbol="A")["risk"][1]
        assert risk("10d") == [ten_days] and ten_days["events"] == ["earnings"]
        dated, = risk(date(TICKS[-1], 14))
        assert (dated["tails"], dated["events"]) == (ten_days["tails"], ["earnings"])
        assert "record" not in dated and risk(3600)[0]["var"] < dated["var"]
        for horizon, words in (date(TICKS[-1]), "a later date"), ("2099-01-01", "an earlier date"):
            assert words in tickvol("risk", "A", "--horizon", horizon, "--control",
                                    daemon.endpoints["control"], status=1).stderr


@pytest.mark.skipif(bool(SANITIZE), reason="a sanitizer's own memory hides it")
def test_a_shared_list_of_releases_takes_no_memory_for_each_symbol(tmp_path, events):
    def bytes_a_symbol(settings):
        with Daemon(tmp_path / str(len(settings)), settings) as daemon:
            def resident():
                return int(Path(f"/proc/{daemon.process.pid}/statm").read_text().split()[1]) * \
                    resource.getpagesize()

            before = resident()
            for first in range(0, 4000, 100):
                daemon.feed([{**TICKS[0], "symbol": f"S{first + i}"} for i in range(100)])
            return (resident() - before) / 4000

    events.write_text("date,event\n" + "".join(
        f"{date(TICKS[0], day)},release {day % 8}\n" for day in range(-1000, 1000)))
    # A copy of only the dates would take 8,000 bytes.
    assert bytes_a_symbol({"events.files": events}) < bytes_a_symbol({}) + 1500


def test_several_files_serve_as_one_and_a_path_with_a_space_is_explained(tmp_path, events):
    (tmp_path / "my reports.csv").write_text(HEADER + EARNINGS)
    (tmp_path / "splits.csv").write_text(HEADER + SPLITS)
    config = "[events]\nfiles = splits.csv, "
    assert "a link" in Daemon(tmp_path, config=config + "my reports.csv").refusal()
    (tmp_path / "reports.csv").symlink_to("my reports.csv")
    with Daemon(tmp_path, config=config + "reports.csv") as daemon:
        daemon.feed(TICKS)
        assert estimate(daemon) == offline(tmp_path, events)


def test_feed_says_what_the_daemon_guessed(tmp_path):
    ticks = closes(400, {300: -math.log(2), 350: 0.3, 351: -0.3})
    with Daemon(tmp_path) as daemon:
        said = feed(daemon, ticks)
    days = [date_of(tick["time"]) for tick in ticks]
    assert f"X: presumed a 2:1 split on {days[300]}" in said and f"X,{days[300]},move," in said
    assert f"on {days[350]} was dropped as wrong" in said and "X: X:" not in said


def test_a_rename_never_takes_its_state_and_its_history_from_either_side_of_a_replay(
        tmp_path, events):
    """The pool's one thread, kept busy with BIG, lets the replay end while the rename waits."""
    with Daemon(tmp_path, config=CONFIG, env={"UV_THREADPOOL_SIZE": "1"}) as daemon:
        daemon.feed(TICKS)
        feed(daemon, walk("BIG", 20000, gap=60))
        before, dealer = state(daemon), daemon.socket(zmq.DEALER, "control")
        busy = {"command": "rename_out", "symbol": "BIG", "to": "OTHER"}
        commands = [busy, {"command": "rebuild", "symbol": "D"}, busy, busy,
                    {"command": "rename", "symbol": "D", "to": "A"}]
        for _ in range(40):
            daemon.command("rename", symbol="A", to="D")  # which has no events
            for command in commands:
                dealer.send(json.dumps(command).encode())
            for _ in commands:
                dealer.recv_multipart()
            wait_until(lambda: not daemon.count("symbols_to_replay"))
            assert state(daemon) == before
