"""A symbol's past, and its holes, load after it has gone live."""
import random
import re
import time

import pytest

from support.client import finish, running, write_csv
from support.daemon import PATIENCE, Daemon, encode, wait_until, walk
from support.history import stored
from support.markets import as_ticks, close_moves, session_moves, write_ticks
from support.programs import tickvol

TICKS = walk("A", 6000, gap=40, step=1e-3)


def feed(daemon, path, *flags, status=0):
    return tickvol("feed", path, "--to", daemon.endpoints["feed"], *flags, status=status).stderr


def state(daemon, symbol="A"):
    reply = daemon.command("get", symbol=symbol)
    return reply["estimate"], reply["since"], stored(daemon, symbol)


def assert_near(got, expected, tolerance=0.1):
    (estimate, since, points), (wanted, wanted_since, wanted_points) = got, expected
    assert (estimate["ticks"], since) == (wanted["ticks"], wanted_since)
    for key in "vol", "annual_factor":
        assert estimate[key] == pytest.approx(wanted[key], rel=tolerance), key
    assert estimate["forecast"][-1]["vol"] == pytest.approx(wanted["forecast"][-1]["vol"],
                                                            rel=tolerance)
    assert len(points) == pytest.approx(len(wanted_points), rel=tolerance)
    for key in "time", "seq", "jumps":
        assert [point[key] for point in points] == sorted(point[key] for point in points)
    assert points[-1]["seq"] == estimate["seq"]


@pytest.fixture(scope="module")
def in_order(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("in_order")) as daemon:
        daemon.feed(TICKS)
        return state(daemon)


@pytest.mark.parametrize("live", [1, 20, 1500])
def test_the_past_after_the_present_is_near_the_past_first(tmp_path, in_order, live):
    past = write_csv(tmp_path / "past.csv", TICKS[:-live - 200])
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS[-live - 200:-200])
        assert f"{5800 - live} backfilled" in feed(daemon, past)
        once = state(daemon)
        assert f"{5800 - live} were late or duplicate" in feed(daemon, past)
        assert state(daemon) == once == state(daemon.restart(kill=True))
        daemon.feed(TICKS[-200:])
        assert_near(state(daemon), in_order)
        assert daemon.command("list")["symbols"][0]["since"] == TICKS[0]["time"]


def test_closes_give_a_young_feed_of_ticks_its_usual_level_at_once(tmp_path):
    ticks = as_ticks("A", close_moves(300) + session_moves(1, step=1, first=300)[:12])
    with Daemon(tmp_path) as daemon:
        daemon.feed(ticks[300:] + as_ticks("B", session_moves(1, step=1, first=300)[:31]))
        for symbol in "AB":
            past = [{**tick, "symbol": symbol} for tick in ticks[:300]]
            assert "300 backfilled" in feed(daemon, write_ticks(tmp_path / "past.jsonl", past))
            assert daemon.get(symbol)["usual_vol"] == pytest.approx(0.01 * 252**0.5, rel=0.2)


def test_one_file_is_sorted_into_past_known_and_new_for_each_symbol(tmp_path, in_order):
    other = walk("B", 300, gap=800)
    path = write_csv(tmp_path / "all.csv", sorted(TICKS + other, key=lambda tick: tick["time"]))
    with Daemon(tmp_path) as daemon:
        daemon.feed([{**tick, "seq": 10 ** 6} for tick in TICKS[4000:5000]])
        said = feed(daemon, path)
        assert re.search(r"1300 of 6300 ticks accepted.*\n.*4000 backfilled.*\n.*1000 were late",
                         said)
        assert_near(state(daemon), in_order)
        assert daemon.get("B")["ticks"] == 300


def test_a_hole_is_filled_only_when_asked_and_only_once(tmp_path, in_order):
    whole = write_csv(tmp_path / "whole.csv", TICKS[:-1])
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS[:2000] + TICKS[2100:3000] + TICKS[5500:])
        before = state(daemon)
        said = feed(daemon, whole, status=1)
        assert "nothing was taken" in said and re.search("2600 rows.*--backfill fills", said)
        assert state(daemon) == before
        assert "2600 backfilled" in feed(daemon, whole, "--backfill")
        once = state(daemon)
        assert_near(once, in_order)
        times = [point["time"] for point in once[2]]
        assert max(after - before for before, after in zip(times, times[1:])) < 400
        assert "backfilled" not in feed(daemon, whole, "--backfill") + feed(daemon, whole)
        assert state(daemon) == once


def test_a_file_that_cannot_be_taken_fails_with_its_remedy(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS[3000::10])
        before = state(daemon)
        past = write_csv(tmp_path / "past.csv", TICKS[:3000])
        assert "--no-backfill" in feed(daemon, past, "--no-backfill", status=1)
        assert "not both" in feed(daemon, past, "--no-backfill", "--backfill", status=2)
        denser = write_csv(tmp_path / "denser.csv", TICKS[3000:5900])
        assert "--replace" in feed(daemon, denser, status=1)
        spoiled = write_csv(tmp_path / "spoiled.csv", TICKS[:9] + [{**TICKS[9], "price": -1}])
        assert "not positive" in feed(daemon, spoiled, "--strict", status=1)
        assert state(daemon) == before
        assert re.search("9 backfilled(.|\n)*1 of the backfill's rows: price is not positive",
                         feed(daemon, spoiled))


def test_live_ticks_go_on_meanwhile_and_the_past_raises_no_alert(tmp_path):
    past = [{**tick, "price": tick["price"] * (1.3 if number // 500 % 2 else 1)}
            for number, tick in enumerate(walk("A", 20000, gap=40, step=1e-3, start=1_690_000_000))]
    path = write_csv(tmp_path / "past.csv", past)
    with Daemon(tmp_path, {"alert.vol_above": 50}) as daemon:
        daemon.feed(TICKS[:100])
        alerts = daemon.subscribe("alert.")
        sent = 100
        with running("feed", path, "--to", daemon.endpoints["feed"]) as process:
            while process.poll() is None and sent < len(TICKS) - 1:
                sent += daemon.feed(TICKS[sent])["accepted"]
            assert "20000 backfilled" in finish(process)
        daemon.feed(TICKS[sent])
        estimate = daemon.get("A")
        assert estimate["ticks"] == 20000 + sent + 1 and estimate["jumps"] >= 30
        shock = [{**tick, "symbol": "B", "price": tick["price"] * (1 if number < 300 else 2)}
                 for number, tick in enumerate(TICKS[:320])]
        daemon.feed(shock)
        assert alerts.receive()["symbol"] == "B"


def test_a_kill_leaves_the_state_from_before_or_after(tmp_path):
    path = write_csv(tmp_path / "past.csv", TICKS[:5500])
    generator = random.Random(13)
    with Daemon(tmp_path) as daemon:
        def go_live():
            daemon.control("remove", symbol="A")
            daemon.feed(TICKS[5500:])
            return state(daemon)
        before = go_live()
        began = time.monotonic()
        feed(daemon, path)
        length, after = time.monotonic() - began, state(daemon)
        for lap in range(10):
            assert go_live() == before
            with running("feed", path, "--to", daemon.endpoints["feed"], "--timeout",
                         PATIENCE) as process:
                time.sleep(generator.uniform(0.2, 1.2) * length)
                daemon.kill()
                if lap % 2:
                    process.kill()
                    process.wait()
                    assert state(daemon.start()) in (before, after)
                else:
                    daemon.start()
                    finish(process)
                    assert state(daemon) == after


def test_a_pipe_that_reaches_the_present_is_backfilled_while_it_stays_open(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS[500:600])
        rows = TICKS[:500] + [{**TICKS[600], "time": round(time.time() + PATIENCE)}]
        with running("feed", "-", "--to", daemon.endpoints["feed"]) as process:
            process.stdin.write(write_csv(tmp_path / "rows.csv", rows).read_bytes())
            wait_until(lambda: daemon.get("A")["ticks"] == 601)
            finish(process)


def test_the_feed_socket_takes_no_other_command_and_bad_parts_change_nothing(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS[:50])
        before = state(daemon)

        def ask(command, **arguments):
            return daemon.feed(b"\xf7TB", encode({"command": command, "symbol": "A", **arguments}))
        assert "control socket" in ask("remove")["error"]
        assert ask("coverage")["since"] == TICKS[0]["time"]
        assert "hexadecimal" in ask("backfill", id=1, part=1, ticks="xyz")["error"]
        assert '"id"' in ask("backfill", ticks="")["error"]
        assert ask("backfill", id=1, part=2, ticks="")["next"] == 1
        assert ask("backfill_commit", id=1, part=1) == {"ok": True, "next": 1}
        assert "removed" in ask("backfill", symbol="B", id=1, part=1, ticks="")["error"]
        assert state(daemon) == before
