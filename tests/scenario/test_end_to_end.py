"""Ticks in by every way, estimates out, and the same numbers as the offline command."""
import json
import signal
import struct

import pytest
import zmq

from support.daemon import Daemon, encode, market, wait_until, walk
from support.state import filtered, sql

EVERY_UPDATE = {"publish.interval": 0}


@pytest.mark.parametrize("frames", [
    lambda payload: [payload],
    lambda payload: [b"trades", payload],
    lambda payload: [b"trades " + payload],
    lambda payload: [b"trades " + payload + b"\0"],
], ids=["bare", "topic frame", "one frame", "trailing NUL"])
def test_a_publishers_ticks_give_the_offline_estimates(tmp_path, frames):
    ticks = walk("AAPL", 600)
    expected = filtered(tmp_path, ticks)
    assert len(expected) > 10
    with Daemon(tmp_path, EVERY_UPDATE) as daemon:
        subscriber = daemon.subscribe("vol.")
        publisher = daemon.publisher()
        for tick in ticks:
            publisher.send_multipart(frames(encode(tick)))
        assert [subscriber.next() for _ in expected] == [("vol.AAPL|", row) for row in expected]


def test_it_dials_publishers_over_tcp_and_keeps_to_its_topics(tmp_path):
    daemon = Daemon(tmp_path, {"ingest.topics": "trades,quotes"})
    publishers = [daemon.socket(zmq.XPUB) for _ in range(2)]
    ports = [publisher.bind_to_random_port("tcp://127.0.0.1") for publisher in publishers]
    daemon.settings["ingest.connect"] = ",".join(f"tcp://127.0.0.1:{port}" for port in ports)
    with daemon:
        for publisher, symbol in zip(publishers, "AB"):
            assert {publisher.recv(), publisher.recv()} == {b"\1trades", b"\1quotes"}
            publisher.send_multipart([b"news", encode(walk("C", 10))])
            publisher.send_multipart([b"trades.x", encode(walk(symbol, 100))])
        daemon.await_count("accepted", 200)
        assert {symbol: row["ticks"] for symbol, row in daemon.estimates().items()} == {
            "A": 100, "B": 100}


def test_a_mapping_reads_a_vendors_json_but_leaves_the_feed_socket_alone(tmp_path):
    ticks = walk("X", 200)
    with Daemon(tmp_path, {"ingest.mapping": "symbol=d.s time=d.T price=d.p"}) as daemon:
        publisher = daemon.publisher()
        for tick in ticks:
            publisher.send_json({"d": {"s": "X", "T": tick["time"], "p": str(tick["price"])}})
        daemon.await_count("accepted", 200)
        assert daemon.get("X") == {**filtered(tmp_path, ticks)[-1], "ticks": 200}
        assert daemon.feed(walk("Y", 5))["accepted"] == 5


def test_prices_quotes_and_returns_at_equal_times(tmp_path):
    prices = [{**tick, "time": int(tick["time"]) // 3 * 3} for tick in walk("P", 400)]
    quotes = [{"symbol": "Q", "time": tick["time"], "bid": tick["price"] - 0.01,
               "ask": tick["price"] + 0.01} for tick in prices]
    returns = [{"symbol": "R", "time": now["time"], "return": now["price"] / then["price"] - 1}
               for then, now in zip(prices, prices[1:])]
    with Daemon(tmp_path) as daemon:
        for ticks in prices, quotes, returns:
            assert daemon.feed(ticks) == {"ok": True, "accepted": len(ticks), "rejected": []}
            assert daemon.get(ticks[0]["symbol"]) == {**filtered(tmp_path, ticks)[-1],
                                                      "ticks": len(ticks)}


def test_results_do_not_depend_on_workers_or_batching(tmp_path):
    ticks = market([f"S{i}" for i in range(12)], 150)
    results = []
    for workers, size in (1, len(ticks)), (2, 7), (5, 100):
        with Daemon(tmp_path / str(workers), {"daemon.workers": workers}) as daemon:
            for start in range(0, len(ticks), size):
                daemon.feed(ticks[start:start + size])
            results.append(daemon.estimates())
    assert len(results[0]) == 12 and all(results[0].values())
    assert results[0] == results[1] == results[2]


def test_a_pipelining_dealer_is_answered_in_order_with_its_envelope(tmp_path):
    with Daemon(tmp_path) as daemon:
        dealer = daemon.socket(zmq.DEALER, "feed")
        for i in range(300):
            payload = b"{" if i % 7 == 0 else encode(walk(f"S{i}", i % 5))
            dealer.send_multipart([b"%d" % i, b"", payload])
        for i in range(300):
            number, empty, reply = dealer.recv_multipart()
            assert (number, empty) == (b"%d" % i, b"")
            assert json.loads(reply).get("accepted") == (None if i % 7 == 0 else i % 5)
        dealer.send_multipart([b"topic", encode(walk("T", 3))])
        assert dealer.recv_json()["accepted"] == 3


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_a_clean_stop_saves_everything(tmp_path, how):
    ticks = walk("A", 500)
    with Daemon(tmp_path, {"store.commit_interval": "60s"}) as daemon:
        daemon.publisher().send(encode(ticks[:300]))
        daemon.await_count("accepted", 300)
        daemon.stop(how)
        daemon.start()
        assert daemon.count("ticks_replayed") == 0
        daemon.feed(ticks[300:])
        assert daemon.get("A") == {**filtered(tmp_path, ticks)[-1], "ticks": 500}


def test_a_publishers_ticks_become_durable_unasked(tmp_path):
    """Only the file is watched, since any one commit may hold just the first of them."""
    ticks = walk("A", 100)
    with Daemon(tmp_path, {"store.snapshot_interval": "1h"}) as daemon:
        daemon.publisher().send(encode(ticks))
        wait_until(lambda: sql(daemon.store, "SELECT 1 FROM journal WHERE instr(records, ?)",
                               struct.pack("<d", ticks[-1]["price"])), "the last tick's commit")
        assert daemon.restart(kill=True).get("A") == {**filtered(tmp_path, ticks)[-1], "ticks": 100}
