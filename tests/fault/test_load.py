"""Floods, stalls and oversized input hurt nobody else, and memory stays bounded."""
import json
import os
import resource
import subprocess
import threading

import pytest
import zmq

from support.daemon import Daemon, encode, market, wait_until, walk
from support.programs import SANITIZE
from support.state import batches, faulty

CHEAP = {"instrument.model": "ewma", "instrument.input": "raw", "publish.interval": 0}


def test_a_stalled_subscriber_loses_messages_and_the_others_do_not(tmp_path):
    ticks = walk("A", 6000)
    with Daemon(tmp_path, {**CHEAP, "publish.queue": 500}) as daemon:
        stalled, reading = daemon.subscribe("vol.", rcvhwm=1), daemon.subscribe("vol.")
        seqs = []
        for batch in batches(ticks, 100):
            daemon.feed(batch)
            last = daemon.get("A")["seq"]
            seqs += [each["seq"] for each in reading.until(lambda each: each["seq"] == last)]
        assert sorted(set(seqs)) == list(range(1, 6000))

        more = iter(walk("A", 20000)[6000:])
        seen = stalled.until(lambda each: each["seq"] >= 6000 or not daemon.feed(next(more)))
        assert len(seen) < 5000


def test_a_stop_does_not_wait_for_a_stalled_subscriber(tmp_path):
    with Daemon(tmp_path, CHEAP) as daemon:
        daemon.subscribe("vol.", rcvhwm=1)
        daemon.feed(walk("A", 10000))


def test_a_flood_starves_neither_commands_nor_timers_nor_the_feed(tmp_path):
    settings = {"instrument.input": "raw", "instrument.model": "logsv", "daemon.workers": 1,
                "publish.heartbeat": "20ms", "ingest.queue": 10}
    flood = encode([{"symbol": "F", "return": 1e-4 * (-1) ** i} for i in range(500)])
    with Daemon(tmp_path, {**settings, "instrument F.clock": "steps"}) as daemon:
        beats, publisher = daemon.subscribe("heartbeat"), daemon.publisher(sndhwm=10)
        enough = threading.Event()

        def pour():
            while not enough.wait(0.0002):
                publisher.send(flood)
        thread = threading.Thread(target=pour)
        thread.start()
        try:
            daemon.await_count("pauses", 3)
            for batch in batches(walk("A", 100), 20):
                assert daemon.feed(batch)["accepted"] == 20
                assert daemon.get("A")["ticks"] == batch[-1]["seq"] + 1
                assert daemon.count("ingest_queue_ticks") < 11000
                now = daemon.status()["uptime"]
                beats.until(lambda beat: beat["uptime"] > now)
        finally:
            enough.set()
            thread.join()


def test_a_burst_is_read_to_its_end_with_nothing_to_wake_the_socket(tmp_path):
    with Daemon(tmp_path, CHEAP) as daemon:
        publisher = daemon.publisher()
        for tick in walk("A", 20000):
            publisher.send(encode(tick))
        daemon.await_count("accepted", 20000)


def test_publishers_that_come_and_go_lose_nothing_they_sent(tmp_path):
    daemon = Daemon(tmp_path, CHEAP)
    daemon.settings["ingest.connect"] = upstream = f"ipc://{daemon.runtime}/upstream"
    with daemon:
        for lap, batch in enumerate(batches(walk("A", 800), 100)):
            with zmq.Context() as context, context.socket(zmq.XPUB) as publisher:
                publisher.rcvtimeo = publisher.linger = 90_000
                if lap % 2:
                    publisher.bind(upstream)
                else:
                    publisher.connect(daemon.endpoints["ingest"])
                publisher.recv()
                for tick in batch:
                    publisher.send(encode(tick))
            daemon.await_count("accepted", 100 * (lap + 1))
        assert daemon.count("redials") == 0


def test_a_giant_frame_does_not_end_a_dialled_link_for_good(tmp_path):
    daemon = Daemon(tmp_path, {**CHEAP, "limits.message_bytes": "4K"})
    publisher = daemon.socket(zmq.XPUB, xpub_verbose=1)
    port = publisher.bind_to_random_port("tcp://127.0.0.1")
    daemon.settings["ingest.connect"] = f"tcp://127.0.0.1:{port}"
    with daemon:
        for lap in 1, 2:
            wait_until(lambda: publisher.recv() == b"\1")
            publisher.send(encode(walk(f"S{lap}", 10)))
            daemon.await_count("accepted", 10 * lap)
            publisher.send(b"x" * 100_000)
        daemon.await_count("redials", 2)


def capped(kind=resource.RLIMIT_DATA, size=400 << 20):
    """A sanitizer reserves far more than any cap."""
    return {} if SANITIZE else {"preexec_fn": lambda: resource.setrlimit(kind, (size, size))}


def test_the_default_limits_pass_real_messages_and_refuse_others_by_name(tmp_path):
    with Daemon(tmp_path, CHEAP, **capped()) as daemon:
        big = encode([{**tick, "note": "x" * 50} for tick in walk("A", 20000)])
        assert len(big) > 2 << 20 and daemon.feed(big)["accepted"] == 20000
        for message, limit in [(b" " * (20 << 20), "limits.message_bytes"),
                               (b"{\"a\":" * 500_000 + b"1" + b"}" * 500_000, "limits.depth"),
                               (b"[" + b"{}," * 1_000_000 + b"{}]", "limits.batch")]:
            assert limit in str(daemon.feed(message))
        assert daemon.status()["healthy"]


@pytest.mark.skipif(bool(SANITIZE), reason="a sanitizer cannot run under a memory cap")
@pytest.mark.parametrize("settings, cap", [
    ({"limits.memory": "100M"}, {}), ({}, capped(size=250 << 20)),
    ({}, capped(resource.RLIMIT_AS, 600 << 20))], ids=["option", "data", "address space"])
def test_symbols_stop_short_of_the_memory_cap(tmp_path, settings, cap):
    large = {"instrument junk*.model": "logsv", "instrument junk*.particles": 16384}
    with Daemon(tmp_path, {**large, **settings}, **cap) as daemon:
        daemon.feed(walk("A", 100))
        reply = daemon.feed(market([f"junk{i}" for i in range(5000)], 1))
        assert reply["accepted"] > 20 and reply["rejected"]
        assert all("limits.memory" in bad["reason"] for bad in reply["rejected"])
        assert daemon.feed(walk("A", 200)[100:])["accepted"] == 100
        daemon.command("remove", symbol="A")
        assert daemon.feed(walk("A", 10))["accepted"] == 10
        daemon.kill()


def test_junk_symbols_cannot_push_out_real_ones_and_can_expire(tmp_path):
    config = "[limits]\nsymbols = 10\n"
    with Daemon(tmp_path, CHEAP, config) as daemon:
        daemon.feed(walk("REAL", 10))
        reply = daemon.feed(market([f"junk{i}" for i in range(500)], 1) + walk("REAL", 20)[10:])
        assert reply["accepted"] == 9 + 10 and "limits.symbols" in reply["rejected"][0]["reason"]

        daemon.config_path.write_text(config + "allow = REAL*\n[idle junk*]\nexpire_after = 50ms\n")
        daemon.command("reload")
        daemon.await_count("symbols_expired", 9)
        reply = daemon.feed(walk("junk1", 1) + walk("REAL2", 5))
        assert reply["accepted"] == 5 and "limits.allow" in reply["rejected"][0]["reason"]
        daemon.config_path.write_text(config)
        daemon.command("backup", path=str(tmp_path / "copy"))  # waits for every shard's commit
        assert sorted(daemon.restart(kill=True).estimates()) == ["REAL", "REAL2"]


def test_logging_is_rate_limited(tmp_path):
    with Daemon(tmp_path) as daemon:
        publisher = daemon.publisher()
        for _ in range(5000):
            publisher.send(b"junk")
        daemon.await_count("messages_refused", 5000)
        lines = daemon.log().count("refused a message")
        assert 1 <= lines <= 10 * (1 + daemon.status()["uptime"] // 10)
        assert daemon.count("log_lines_dropped") == 5000 - lines


@pytest.mark.parametrize("reader", ["stalled", "gone"])
def test_a_log_that_nobody_reads_stalls_nothing(tmp_path, reader):
    out, log = os.pipe()
    if reader == "gone":
        os.close(out)
    else:
        os.write(log, b"x" * 65536)
    daemon = Daemon(tmp_path, stderr=log, stdout=subprocess.DEVNULL)
    try:
        assert not daemon.launch().feed(b"junk")["ok"]
        assert daemon.count("log_lines_dropped") > 0
        daemon.stop()
    finally:
        daemon.close()


def test_no_allocation_per_tick(tmp_path):
    def allocations(count):
        with faulty(tmp_path / str(count), {"publish.interval": 0}) as daemon:
            daemon.subscribe("vol.")
            publisher = daemon.publisher()
            for lap, batch in enumerate(batches(market("ABCD", count), 200)):
                for tick in batch[:100]:
                    publisher.send(json.dumps(tick).encode())
                daemon.await_count("accepted", 200 * lap + 100)
                daemon.feed(batch[100:])
            commands = daemon.count("commands")
        return int(daemon.log().split("allocations: ")[1].split()[0]), commands
    (few, few_commands), (many, many_commands) = allocations(500), allocations(10500)
    # Each command is parsed by jansson and answered from the heap: at most 20 allocations.
    assert many - few - 20 * (many_commands - few_commands) < 40000 / 100


def test_an_idle_daemon_sleeps(tmp_path):
    def wakeups(pid):
        return sum(int(line.split()[1]) for task in os.listdir(f"/proc/{pid}/task")
                   for line in open(f"/proc/{pid}/task/{task}/status")
                   if "ctxt_switches" in line)
    if "thread" in SANITIZE:
        pytest.skip("ThreadSanitizer has a thread of its own that wakes")
    settings = {"publish.heartbeat": "off", "store.snapshot_interval": "10ms"}
    with Daemon(tmp_path, settings) as daemon:
        daemon.feed(market("ABCD", 100))

        def slept_through_half_a_second():
            before = wakeups(daemon.process.pid)
            threading.Event().wait(0.5)
            return wakeups(daemon.process.pid) == before
        wait_until(slept_through_half_a_second)
