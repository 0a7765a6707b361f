"""A seeded mix of mishaps under a steady feed.

Each round has every mishap once, in a random order. Only the first third of the run has kills,
so that one process lives through the rest and its memory and descriptors can be compared.
TICKVOL_SOAK_SECONDS sets a length beyond the least, and TICKVOL_SOAK_SEED the seed."""
import collections
import json
import math
import os
import random
import socket
import time
from pathlib import Path
from urllib.parse import urlsplit

import zmq

from support.daemon import encode, wait_until, walk
from support.mishaps import StandIns, healthz, problems
from support.programs import SANITIZE
from support.state import FAULTY, faulty
from support.web import WebDaemon

SECONDS = float(os.environ.get("TICKVOL_SOAK_SECONDS", 0))
SEED = int(os.environ.get("TICKVOL_SOAK_SEED", 1))
SYMBOLS = [f"S{i}" for i in range(20)]
BATCH_TICKS, BATCH_PAUSE_S = 50, 0.05
HTTP_CONNECTIONS = 16
LEAST_ROUNDS = 2  # in each third
POOLS_KB = 4096  # buffers that are kept for reuse, and the page cache, fill by up to half of this


class Soak:
    def __init__(self, folder, twin):
        self.random, self.folder, self.twin = random.Random(SEED), folder, twin
        self.stand_ins = StandIns(folder)
        self.daemon = WebDaemon(
            folder, {"http.connections": HTTP_CONNECTIONS, "publish.queue": 100,
                     "store.snapshot_interval": "2s", "store.queue_bytes": "8K"},
            program=FAULTY, env={**self.stand_ins.env, "FAULT_FOLDER": str(folder)})
        self.latest = {symbol: {"symbol": symbol, "time": 1.7e9, "price": 100.0, "seq": 0}
                       for symbol in SYMBOLS}
        self.unanswered = collections.deque()
        self.acknowledged = collections.Counter()
        self.mishaps = collections.Counter()
        self.feeder = None

    def next_tick(self):
        last = self.latest[self.random.choice(SYMBOLS)]
        last.update(time=round(last["time"] + self.random.uniform(0.5, 1.5), 3),
                    price=round(last["price"] * math.exp(self.random.gauss(0, 1e-4)), 6),
                    seq=last["seq"] + 1)
        return dict(last)

    def connect(self):
        self.feeder = self.daemon.socket(zmq.DEALER, "feed")
        for batch in self.unanswered:
            self.feeder.send(encode(batch))

    def take_answer(self):
        answer, batch = self.feeder.recv_json(), self.unanswered.popleft()
        assert {each["code"] for each in answer["rejected"]} <= {"late", "duplicate"}
        self.acknowledged.update(tick["symbol"] for tick in batch)

    def feed(self, batches):
        for _ in range(batches):
            self.unanswered.append([self.next_tick() for _ in range(BATCH_TICKS)])
            self.twin.feed(self.unanswered[-1])
            while self.feeder.poll(0):
                self.take_answer()
            time.sleep(BATCH_PAUSE_S if SECONDS else 0)
            self.feeder.send(encode(self.unanswered[-1]))

    def settle(self):
        while self.unanswered:
            self.take_answer()

    def check_nothing_is_lost(self):
        held = {row["symbol"]: row["ticks"] for row in self.daemon.command("list")["symbols"]}
        assert all(held.get(symbol, 0) >= count for symbol, count in self.acknowledged.items())

    def kill(self):
        self.feed(2)
        time.sleep(self.random.uniform(0, 0.003))
        self.daemon.kill()
        (self.folder / "full").unlink(missing_ok=True)
        while self.feeder.poll(20):
            self.take_answer()
        self.feeder.close()
        self.daemon.start()
        self.check_nothing_is_lost()
        self.connect()

    def kill_on_a_full_disk(self):
        (self.folder / "full").touch()
        self.feed(8)
        self.kill()

    def full_disk(self):
        self.settle()
        (self.folder / "full").touch()
        self.feed(self.random.randrange(1, 12))
        wait_until(lambda: "store_failing" in problems(self.daemon))
        assert healthz(self.daemon)[0] == 503 and not self.feeder.poll(0)
        (self.folder / "full").unlink()

    def deleted_store(self):
        self.settle()
        self.daemon.store.unlink()
        self.feed(1)
        self.settle()

    def reload(self):
        is_valid = self.random.random() < 0.8
        self.daemon.config_path.write_text(
            f"[publish]\ninterval = {self.random.choice(['0', '10ms']) if is_valid else 'soon'}\n"
            f"[alert S1*]\nvol_above = {self.random.uniform(0.1, 1)}\n")
        assert self.daemon.control("reload")["ok"] == is_valid
        self.daemon.config_path.write_text("[publish]\ninterval = 0\n")

    def clock_step(self):
        self.stand_ins.set_clock(self.random.choice([-1, 1]) * 10 ** self.random.uniform(0, 5))
        for _ in range(5):
            tick = {"symbol": "STAMPED", "price": self.random.uniform(99.99, 100.01)}
            assert self.daemon.feed(tick)["accepted"] == 1
            self.acknowledged["STAMPED"] += 1

    def crowd(self):
        """More HTTP clients than are let in, some with half a request, and peers of every socket.
        They leave together, without reading their answers."""
        address = urlsplit(self.daemon.url)
        clients = [socket.create_connection((address.hostname, address.port))
                   for _ in range(2 * HTTP_CONNECTIONS)]
        for client in clients:
            client.sendall(self.random.choice([
                b"", b"GET /api/v1/li", b"GET /api/v1/list HTTP/1.1\r\nHost: localhost\r\n\r\n",
                b"GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n"]))
        for _ in range(10):
            for kind, name, message in [
                    (zmq.DEALER, "control", b'{"command":"list"}'), (zmq.DEALER, "feed", b"junk"),
                    (zmq.PUB, "ingest", b"junk"),
                    (zmq.XSUB, "publish", self.random.choice([b"\1vol.S1", b"\1"]))]:
                clients.append(self.daemon.socket(kind, name))
                clients[-1].send(message)
        self.feed(4)
        for client in clients:
            client.close()

    def slow_subscribers(self):
        stalled = [self.daemon.socket(zmq.SUB, "publish", rcvhwm=1, rcvbuf=4096, subscribe=b"")
                   for _ in range(3)]
        self.feed(12)
        for subscriber in stalled:
            subscriber.close()

    def check_every_socket_answers(self):
        daemon = self.daemon
        self.settle()
        wait_until(lambda: healthz(daemon)[0] == 200, "health")
        subscriber = daemon.socket(zmq.SUB, "publish", subscribe=b"vol.PUBLISHED|")
        publisher = daemon.publisher()
        start = 1.7e9 + 40 * self.mishaps.total()
        publisher.send(encode(walk("PUBLISHED", 20, start=start)))
        while json.loads(subscriber.recv_multipart()[1])["time"] < start:
            pass
        subscriber.close()
        publisher.close()
        daemon.sockets = [each for each in daemon.sockets if not each.closed]

    def run(self, seconds, with_kills):
        mishaps = [self.full_disk, self.deleted_store, self.reload, self.clock_step, self.crowd,
                   self.slow_subscribers] + with_kills * [self.kill, self.kill_on_a_full_disk]
        end, rounds = time.monotonic() + seconds, 0
        while rounds < LEAST_ROUNDS or time.monotonic() < end:
            for mishap in self.random.sample(mishaps, len(mishaps)):
                mishap()
                self.mishaps[mishap.__name__] += 1
                self.feed(self.random.randrange(20 if SECONDS else 4))
            self.check_every_socket_answers()
            rounds += 1

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.daemon.process.pid}/fd"))

    def resident_kb(self):
        status = Path(f"/proc/{self.daemon.process.pid}/status").read_text()
        return int(status.split("RssAnon:")[1].split()[0])


def test_soak(tmp_path):
    with faulty(tmp_path / "twin") as twin:
        soak = Soak(tmp_path, twin)
        with soak.daemon as daemon:
            soak.connect()
            soak.check_every_socket_answers()
            daemon.feed([])  # so that every lasting connection is open
            descriptors = soak.descriptors()
            soak.run(SECONDS / 3, with_kills=True)
            soak.run(SECONDS / 3, with_kills=False)
            before_kb = soak.resident_kb()
            soak.run(SECONDS / 3, with_kills=False)
            after_kb = soak.resident_kb()

            wait_until(lambda: soak.descriptors() <= descriptors, "the descriptors to be closed")
            wait_until(lambda: daemon.count("subscriptions") == 0, "the subscriptions to end")
            print(f"\nseed {SEED}: {soak.acknowledged.total()} ticks acknowledged through "
                  f"{dict(soak.mishaps)}; descriptors {descriptors} -> {soak.descriptors()}; "
                  f"memory in the last third {before_kb} -> {after_kb} KB")
            # A sanitizer holds freed memory back, and itself reports what leaks.
            assert SANITIZE or after_kb < before_kb + POOLS_KB
            daemon.restart(kill=True)
            soak.check_nothing_is_lost()
            assert {symbol: daemon.get(symbol) for symbol in SYMBOLS} == twin.estimates()
