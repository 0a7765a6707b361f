"""Bad input is refused with a reason, is counted, and changes nothing."""
import json

import pytest
import zmq

from support.daemon import Daemon, encode, walk
from support.state import unbroken

TICKS = walk("A", 200)
LATER = TICKS[99]["time"] + 0.01
BAD_TICKS = [
    ({"price": float("nan")}, "not_finite", "finite"),
    ({"price": "Infinity"}, "not_finite", "finite"),
    ({"price": 0}, "not_positive", "not positive"),
    ({"price": -1.5}, "not_positive", "not positive"),
    ({"return": 51}, "out_of_range", "range"),
    ({}, "malformed", "price"),
    ({"price": 100, "symbol": None}, "malformed", "symbol"),
    ({"price": 100, "symbol": "A|B"}, "malformed", "|"),
    ({"price": 100, "time": "yesterday"}, "malformed", "time"),
    ({"price": 100, "time": TICKS[0]["time"] - 1}, "late", "late"),
    (TICKS[99], "duplicate", "duplicate"),
]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return unbroken(tmp_path_factory.mktemp("expected"), TICKS)


@pytest.mark.parametrize("fields, verdict, reason", BAD_TICKS)
def test_a_bad_tick_costs_nothing_else(tmp_path, expected, fields, verdict, reason):
    bad = {"symbol": "A", "time": LATER, **fields}
    with Daemon(tmp_path) as daemon:
        daemon.publisher().send(encode(TICKS[:100] + [bad]))
        daemon.await_count("accepted", 100)
        daemon.await_count(verdict, 1)
        reply = daemon.feed([bad] + TICKS[100:])
        (refusal,) = reply["rejected"]
        assert (reply["ok"], reply["accepted"], refusal["index"]) == (True, 100, 0)
        assert reason in refusal["reason"]
        assert {name: count for name, count in daemon.status()["ticks"].items() if count} == {
            "accepted": 200, verdict: 2}
        assert daemon.estimates() == expected
        assert daemon.restart(kill=True).estimates() == expected


def test_a_refused_tick_makes_no_symbol(tmp_path):
    with Daemon(tmp_path) as daemon:
        option = {"price": 1, "spot": 9, "strike": 9, "expiry": 2e9, "rate": 0, "type": "call"}
        reply = daemon.feed([{"symbol": "N", **fields} for fields in ({"price": 0}, {}, option)])
        assert reply["accepted"] == 0 and len(reply["rejected"]) == 3
        assert daemon.status()["symbols"] == 0
        assert daemon.restart(kill=True).estimates() == {}


def test_bad_messages(tmp_path):
    messages = [([b"{nope"], "JSON"), ([b""], "empty"), ([b"\xff\xfe"], "JSON"),
                ([b"a", b"b", b"{}"], "frames"), ([b"a"] * 50, "frames")]
    with Daemon(tmp_path) as daemon:
        publisher = daemon.publisher()
        for frames, reason in messages:
            publisher.send_multipart(frames)
            reply = daemon.feed(*frames)
            assert not reply["ok"] and reason in reply["error"]
        daemon.await_count("messages_refused", 2 * len(messages))
        assert daemon.feed(TICKS)["accepted"] == 200


@pytest.mark.parametrize("request_, reason", [
    (b"status", "JSON"), (b"[]", "command"), ({"command": "stat"}, "nearest is status"),
    ({"command": "get"}, "symbol"), ({"command": "get", "symbol": 5}, "string"),
    ({"command": "get", "symbol": "A\0"}, "string"),
    ({"command": "get", "symbol": "a"}, "unknown symbol"),
    ({"command": "get", "symbol": "ONE"}, "no estimate yet"),
    ({"command": "remove", "symbol": "B"}, "unknown symbol"),
    ({"command": "list", "limit": 0}, "limit"),
    ({"command": "history", "symbol": "A", "from": "noon"}, "from"),
    ({"command": "backup", "path": "here.db"}, "absolute"),
    ({"command": "status", "pad": "x" * 70000}, "at most"),
], ids=lambda value: str(value)[:40])
def test_bad_commands(shared, request_, reason):
    reply = shared.ask("control", request_)
    assert not reply["ok"] and reason in reply["error"]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("shared")) as daemon:
        daemon.feed(TICKS + walk("ONE", 1))
        yield daemon


def test_a_symbol_stays_text(tmp_path):
    symbols = ["'; DROP TABLE history;--", '"\\', "%s%n", "=1+1", "<b>", "é" * 32, "1", "1.0", "*"]
    with Daemon(tmp_path) as daemon:
        for symbol in symbols:
            daemon.feed(walk(symbol, 50) + [{"symbol": symbol, "price": 0}])
        daemon.ask("control", {"command": "\n<0>forged \x1b[2J"})
        daemon.feed(b'{"\n\x1b[2J')
        assert '"%s%n": price is not positive' in daemon.log() and "\x1b" not in daemon.log()
        daemon.restart()
        assert sorted(daemon.estimates()) == sorted(symbols)
        for symbol in symbols:
            assert daemon.command("history", symbol=symbol)["history"]
            assert daemon.subscribe(f"vol.{symbol}|").receive()["symbol"] == symbol


def test_a_reply_to_a_peer_that_has_gone_is_counted(tmp_path):
    with Daemon(tmp_path, {"instrument.particles": 65536, "instrument.input": "raw"}) as daemon:
        dealer = daemon.socket(zmq.DEALER, "feed")
        dealer.send(encode(TICKS[:1]))
        assert json.loads(dealer.recv())["ok"]
        while not daemon.count("replies_dropped"):
            read = daemon.count("feed_messages")
            dealer.send(encode(walk(f"S{read}", 100)))
            daemon.await_count("feed_messages", read + 1)
            dealer.close()
            assert daemon.feed([])["ok"] and read < 50
            dealer = daemon.socket(zmq.DEALER, "feed")
