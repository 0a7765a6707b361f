"""Server-sent events: what they carry, and that no reader can hold the daemon up."""
import socket
from urllib.parse import urlsplit

from support.daemon import market, wait_until, walk
from support.web import WebDaemon, events

RAW = {"instrument.input": "raw", "instrument.model": "ewma"}


def next_named(stream, wanted):
    return next(data for name, data in stream if name == wanted)


def test_a_stream_follows_one_symbol_through_its_life(tmp_path):
    with WebDaemon(tmp_path, RAW, config="[idle A]\nstale_after = 0.2s\n") as daemon:
        with daemon.open("/api/v1/events", symbol="A") as response:
            assert response.headers["Content-Type"] == "text/event-stream"
            stream = events(response)
            assert next_named(stream, "heartbeat")["healthy"]
            daemon.feed(market(["A", "AA"], 50))
            final, wanted = daemon.get("A"), {"estimate", "stale", "alert"}
            while wanted:
                name, data = next(stream)
                assert name == "heartbeat" or data["symbol"] == "A"
                if name != "estimate" or data == final:
                    wanted.discard(name)
            daemon.command("remove", symbol="A")
            assert next_named(stream, "removed") == {"symbol": "A"}
        wait_until(lambda: daemon.count("http_streams") == 0, "the stream to be dropped")


def test_a_reader_that_stalls_costs_nothing_and_then_gets_the_newest(tmp_path):
    symbols, rounds = [f"S{i}" for i in range(1000)], 30
    walks = [walk(symbol, rounds) for symbol in symbols]
    with WebDaemon(tmp_path, {**RAW, "publish.interval": 0}) as daemon, socket.socket() as slow:
        slow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16384)
        slow.settimeout(90)
        slow.connect(("127.0.0.1", urlsplit(daemon.url).port))
        slow.sendall(b"GET /api/v1/events?interval=0 HTTP/1.0\r\n\r\n")
        daemon.await_count("http_streams", 1)
        for i in range(rounds):
            assert daemon.feed([ticks[i] for ticks in walks])["accepted"] == len(symbols)
            assert daemon.api("get", symbol="S7", status=200 if i else 404)
        behind, received = set(symbols), 0
        for name, data in events(slow.makefile("rb")):
            received += name == "estimate"
            if name == "estimate" and data["ticks"] == rounds:
                behind.discard(data["symbol"])
            if not behind:
                break
        assert not behind
        assert received < len(symbols) * (rounds - 1)


def test_streams_leave_room_for_monitoring_and_end_with_the_daemon(tmp_path):
    with WebDaemon(tmp_path, {"http.connections": 6}) as daemon:
        streams = [daemon.open("/api/v1/events") for _ in range(3)]
        assert "http.connections" in daemon.api("events", 503)["error"]
        assert daemon.api("status")["gauges"]["http_streams"] == 3
        daemon.stop()
        for response in streams:
            with response:
                assert {name for name, _ in events(response)} == {"heartbeat"}
