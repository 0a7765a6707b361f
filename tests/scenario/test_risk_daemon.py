"""The daemon's value at risk is the offline command's, by every way of asking."""
import ctypes
import json
import math
import shutil

import pytest

from support.daemon import PATIENCE, Daemon, walk
from support.markets import (as_message, as_ticks, close_moves, session_moves, with_risk,
                             write_ticks)
from support.programs import BUILD, SANITIZE, SOURCE, tickvol
from support.state import batches
from support.web import WebDaemon

SYMBOLS = ["A", "B", "C", "D"]


def risk_of(daemon, symbol):
    return as_message(daemon.command("risk", symbol=symbol))


@pytest.mark.parametrize("workers", [1, 3])
def test_it_equals_the_offline_answer_after_kills(tmp_path, workers):
    settings = {"risk_horizons": "1h, 1d, 10d"}
    ticks = sorted((tick for seed, symbol in enumerate(SYMBOLS) for tick in as_ticks(
        symbol, session_moves(15, night_sd=0.007, step=600, seed=seed))), key=lambda t: t["time"])
    expected = {line["symbol"]: line for line in with_risk(tmp_path, ticks, settings)}
    assert all(risk["record"]["scored"] for risk in expected["A"]["risk"])
    config = "[instrument]\nrisk_horizons = 1h, 1d, 10d\n"
    with Daemon(tmp_path, {"daemon.workers": workers}, config) as daemon:
        for i, batch in enumerate(batches(ticks, 850)):
            daemon.feed(batch[:500])
            if i != 1:
                daemon.command("snapshot")
            daemon.feed(batch[500:])
            daemon.restart(kill=True)
        for symbol, line in expected.items():
            assert risk_of(daemon, symbol) == as_message(line)
            assert daemon.get(symbol).items() <= line.items()


def test_the_topic_the_route_and_the_command_line_agree(tmp_path):
    ticks = as_ticks("A", close_moves(300))
    with WebDaemon(tmp_path, {"publish.interval": 0}) as daemon:
        daemon.feed(ticks[:-1] + as_ticks("AB", close_moves(50)))
        subscriber = daemon.subscribe("risk.A|")
        assert subscriber.next() == ("risk.A|", risk_of(daemon, "A"))  # the latest comes at once
        daemon.feed(ticks[-1:])
        expected = risk_of(daemon, "A")
        assert subscriber.until(lambda message: message["seq"] == 299)[-1] == expected
        assert daemon.count("estimates_published") == 0
        assert as_message(daemon.api("risk", symbol="A")) == expected
        command = ["risk", "A", "--control", daemon.endpoints["control"]]
        assert as_message(json.loads(tickvol(*command).stdout)) == expected

        words = tickvol(*command, "--format", "table").stdout
        day = expected["risk"][0]
        fall = -100 * math.expm1(day["tails"][0]["quantile"])
        assert f"1 time in 100 it falls more than {fall:.2f}%" in words
        assert f"1 in 20 point: {day['record']['breaches'][1]['count']}, against " \
               f"{day['record']['scored'] * 0.05:.1f} expected" in words
        assert "Over the next 10 trading days" in words and "warming" not in words
        assert "Over the next 10s of open market" in tickvol(
            *command, "--format", "table", "--horizon", 10).stdout


def test_a_subscriber_to_everything_gets_no_kind_that_it_may_not_know(tmp_path):
    with Daemon(tmp_path, {"publish.interval": 0}) as daemon:
        subscriber = daemon.subscribe("")
        daemon.feed(as_ticks("A", close_moves(50)))
        assert not any("risk" in message for message in
                       subscriber.until(lambda message: message.get("ticks") == 50))


@pytest.mark.skipif(bool(SANITIZE), reason="Python cannot load a sanitized library")
def test_the_library_subscribes_to_it(tmp_path):
    library = ctypes.CDLL(BUILD / "lib" / "libtickvol.so.1")
    library.tickvol_message_number.restype = ctypes.c_double
    library.tickvol_message_symbol.restype = ctypes.c_char_p
    subscriber, message, tickvol_risk = ctypes.c_void_p(), ctypes.c_void_p(), 4
    with Daemon(tmp_path) as daemon:
        daemon.feed(as_ticks("A", close_moves(50)))
        endpoint = daemon.endpoints["publish"].encode()
        assert library.tickvol_subscriber_open(endpoint, None, ctypes.byref(subscriber)) == 0
        assert library.tickvol_subscriber_add(subscriber, tickvol_risk, b"A") == 0
        assert library.tickvol_subscriber_next(subscriber, 1000 * PATIENCE,
                                               ctypes.byref(message)) == 0
        assert library.tickvol_message_kind(message) == tickvol_risk
        assert library.tickvol_message_symbol(message) == b"A"
        assert library.tickvol_message_number(message, b"risk.1.tails.0.quantile") == \
            risk_of(daemon, "A")["risk"][1]["tails"][0]["quantile"]
        library.tickvol_subscriber_close(subscriber)


def test_a_symbol_that_cannot_be_answered_for_is_named(tmp_path):
    with WebDaemon(tmp_path) as daemon:
        daemon.feed(walk("ONE", 1) + walk("FEW", 20))
        assert "NONE" in daemon.api("risk", status=404, symbol="NONE")["error"]
        assert "no estimate yet" in daemon.control("risk", symbol="ONE")["error"]
        assert "still warming" in tickvol("risk", "FEW", "--format", "table", "--control",
                                          daemon.endpoints["control"]).stdout


def test_a_reload_keeps_what_was_learned_and_the_records_that_still_apply(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(as_ticks("A", close_moves(300)))
        day, ten_days = risk_of(daemon, "A")["risk"]
        daemon.config_path.write_text("[instrument]\nrisk_horizons = 10d, 5d, 1d\n")
        daemon.command("reload")
        first, added, last = risk_of(daemon, "A")["risk"]
        assert (first, last, added["record"]["scored"]) == (ten_days, day, 0)
        assert day["var"] < added["var"] < ten_days["var"]
        daemon.config_path.write_text("[instrument]\nrisk_levels = 0.99\n")
        daemon.command("reload")
        fewer = risk_of(daemon.restart(kill=True), "A")["risk"][0]
        assert (fewer["tails"], fewer["record"]["scored"]) == (day["tails"][::3], 0)


def test_closes_loaded_behind_an_hour_of_ticks_give_it_their_risk_and_their_year(tmp_path):
    ticks = as_ticks("A", close_moves(400) + session_moves(1, step=30, first=400)[:120])
    alone = with_risk(tmp_path, ticks[:400])[-1]
    with Daemon(tmp_path) as daemon:
        daemon.feed(ticks[400:])
        assert risk_of(daemon, "A")["state"] == "warming"
        tickvol("feed", write_ticks(tmp_path / "past.jsonl", ticks[:400]),
                "--control", daemon.endpoints["control"])
        risk = risk_of(daemon.restart(kill=True), "A")
        assert risk["state"] == "live"
        assert risk["risk"][0]["record"] == alone["risk"][0]["record"]
        assert math.sqrt(risk["risk"][0]["var"]) == pytest.approx(0.01, rel=0.25)
        assert daemon.get("A")["usual_vol"] == pytest.approx(alone["usual_vol"], rel=0.1)


def test_a_symbol_of_the_first_release_is_warming_until_ticks_have_taught_it(tmp_path):
    store = SOURCE / "tests" / "fixtures" / "store-1.0.0.db"
    contents = json.loads(store.with_suffix(".json").read_text())
    daemon = Daemon(tmp_path, config=contents["config"])
    shutil.copy(store, daemon.store)
    with daemon:
        for symbol in contents["symbols"]:
            risk = risk_of(daemon, symbol)
            assert risk["state"] == "warming" and risk["risk"][0]["var"] > 0
        daemon.feed(walk("auto", 3000, start=daemon.get("auto")["time"] + 600, gap=60))
        assert risk_of(daemon, "auto")["state"] == "live"
