"""A full or stalled disk stops acknowledgements and nothing else, and the daemon recovers."""
import resource

import pytest
import zmq

from support.daemon import Daemon, encode, market, wait_until, walk
from support.state import batches, faulty, sql, unbroken

TICKS = market(["A", "B", "C"], 2000)
EVERY_UPDATE = {"publish.interval": 0}


def is_silent(daemon, socket):
    """Whether nothing has come, though the daemon has since had every chance to send it."""
    daemon.status()
    return not socket.poll(100)


@pytest.mark.parametrize("queue_bytes", ["64M", "4K"], ids=["journal kept", "journal overflows"])
def test_a_full_disk(tmp_path, queue_bytes):
    settings = {**EVERY_UPDATE, "store.queue_bytes": queue_bytes, "store.commit_interval": 0}
    expected = unbroken(tmp_path, TICKS)
    with faulty(tmp_path, settings) as daemon:
        daemon.feed(TICKS[:100])
        (tmp_path / "full").touch()
        dealer = daemon.socket(zmq.DEALER, "feed")
        dealer.send(encode(TICKS[100:200]))
        daemon.await_count("accepted", 200)
        wait_until(lambda: not daemon.status()["healthy"])
        assert "disk is full" in daemon.status()["problem"]
        assert "disk is full" in daemon.control("snapshot")["error"]

        subscriber, publisher = daemon.subscribe("vol.A|", "heartbeat"), daemon.publisher()
        for batch in batches(TICKS[200:], 100):
            publisher.send(encode(batch))
        subscriber.until(lambda message: message.get("seq") == expected["A"]["seq"])
        subscriber.until(lambda message: message.get("healthy") is False)
        daemon.await_count("accepted", len(TICKS))
        assert (daemon.count("ticks_unjournaled") > 0) == (queue_bytes == "4K")
        assert queue_bytes != "4K" or daemon.count("store_queue_bytes") < 200_000
        # Duplicates of ticks that are not yet safe. The answer vouches only for their symbols.
        dealer.send(encode(list({tick["symbol"]: tick for tick in TICKS}.values())))
        assert is_silent(daemon, dealer)

        (tmp_path / "full").unlink()
        assert [dealer.recv_json()["accepted"] for _ in range(2)] == [100, 0]
        wait_until(lambda: daemon.status()["healthy"])
        daemon.kill()
        assert daemon.start().estimates() == expected

        # Whichever snapshot is lost, the other does not lead across a hole in the journal.
        daemon.kill()
        sql(daemon.store, "UPDATE snapshots SET state = x'00' WHERE slot = 0")
        assert daemon.start().estimates() == expected


def test_a_real_write_error_in_the_real_program(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS[:100])
        unlimited = resource.RLIM_INFINITY
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (16384, unlimited))
        dealer = daemon.socket(zmq.DEALER, "feed")
        dealer.send(encode(TICKS[100:]))
        daemon.await_count("accepted", len(TICKS))
        wait_until(lambda: not daemon.status()["healthy"])
        assert is_silent(daemon, dealer)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
        assert dealer.recv_json()["accepted"] == len(TICKS) - 100
        assert daemon.restart(kill=True).estimates() == unbroken(tmp_path, TICKS)


def test_nothing_is_acknowledged_before_the_sync_returns(tmp_path):
    with faulty(tmp_path, EVERY_UPDATE) as daemon:
        subscriber = daemon.subscribe("vol.")
        (tmp_path / "stalled").touch()
        first, second = daemon.socket(zmq.DEALER, "feed"), daemon.socket(zmq.DEALER, "feed")
        first.send(encode(walk("A", 100)))
        daemon.await_count("accepted", 100)
        wait_until((tmp_path / "syncing").exists)
        second.send(encode(walk("A", 100)[-1]))
        daemon.await_count("duplicate", 1)
        daemon.publisher().send(encode(walk("B", 100)))
        subscriber.until(lambda estimate: estimate["symbol"] == "B")
        assert daemon.get("A")["ticks"] == 100
        assert is_silent(daemon, first) and is_silent(daemon, second)
        assert daemon.status()["store"]["commit_lag"] > 0.1
        (tmp_path / "stalled").unlink()
        assert (first.recv_json()["accepted"], second.recv_json()["accepted"]) == (100, 0)


def test_the_feed_socket_is_slowed_and_its_queue_is_bounded(tmp_path):
    with faulty(tmp_path, {"instrument.model": "ewma"}) as daemon:
        (tmp_path / "stalled").touch()
        dealer = daemon.socket(zmq.DEALER, "feed", sndhwm=0)
        message = encode([{"symbol": "A", "time": 1, "price": 1}] * 5000)
        for _ in range(80):
            dealer.send(message)
        daemon.await_count("pauses", 1)
        assert is_silent(daemon, dealer)
        assert daemon.count("feed_queue_ticks") <= 256 * 1024 + 5000
        (tmp_path / "stalled").unlink()
        assert sum(dealer.recv_json()["accepted"] for _ in range(80)) == 400_000


def test_a_stop_does_not_wait_for_ever_or_acknowledge_what_it_lost(tmp_path):
    with faulty(tmp_path) as daemon:
        daemon.feed(walk("A", 100))
        (tmp_path / "full").touch()
        dealer = daemon.socket(zmq.DEALER, "feed")
        dealer.send(encode(walk("A", 200)[100:]))
        daemon.await_count("accepted", 200)
        daemon.await_count("commit_failures", 1)
        daemon.stop(status=1)
        assert "stopped without saving" in daemon.log()
        assert not dealer.poll(100)
        (tmp_path / "full").unlink()
        assert daemon.start().get("A")["ticks"] == 100
