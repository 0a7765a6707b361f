"""Three real nats-server processes and any number of daemons on them, all on loopback.

    with Cluster(tmp_path) as cluster:
        first, second, third = cluster.daemons
"""
import json
import socket
import time

import pytest
import zmq

from support.daemon import PATIENCE, Daemon, encode, wait_until
from nats_servers import NatsServers, find_server
from support.programs import BUILD

PARTITIONS = 6


def need_nats():
    if not find_server():
        pytest.skip("nats-server is not installed")
    if not (BUILD / "daemon/cluster/libtv_cluster.a").exists():
        pytest.skip("tickvold was built without libnats")


class NatsClient:
    """Enough of NATS's text protocol to subscribe, and to ask JetStream about its streams."""

    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=PATIENCE)
        self.lines = self.socket.makefile("rb")
        self.socket.sendall(b'CONNECT {"verbose":false}\r\n')
        self.count = 0

    def subscribe(self, subject):
        self.count += 1
        self.socket.sendall(f"SUB {subject} {self.count}\r\nPING\r\n".encode())
        while not self.lines.readline().startswith(b"PONG"):
            pass

    def next(self):
        while not (line := self.lines.readline()).startswith(b"MSG"):
            assert line, "the server hung up"
            if line.startswith(b"PING"):
                self.socket.sendall(b"PONG\r\n")
        words = line.split()
        return words[1].decode(), json.loads(self.lines.read(int(words[-1]) + 2))

    def ask(self, subject, payload=b""):
        inbox, body = f"answer.{id(self)}.{self.count}", encode(payload)
        self.subscribe(inbox)
        self.socket.sendall(f"PUB {subject} {inbox} {len(body)}\r\n".encode() + body + b"\r\n")
        return self.next()[1]


class Cluster:
    def __init__(self, folder, daemons=3, settings=None, **server_options):
        need_nats()
        self.folder, self.size = folder, daemons
        self.servers = NatsServers(folder / "nats", **server_options)
        self.settings = {"cluster.servers": ",".join(self.servers.urls),
                         "cluster.partitions": PARTITIONS, "cluster.lease": "3s",
                         "store.snapshot_interval": "1s", "daemon.workers": 1, **(settings or {})}
        self.daemons = []

    def __enter__(self):
        try:
            self.servers.start()
            for daemon in [self.add() for _ in range(self.size)]:
                assert daemon.came_up(), daemon.log()
            if self.size:
                self.await_balance()
        except BaseException as failure:
            self.__exit__(type(failure), None, None)
            raise
        return self

    def __exit__(self, kind, value, traceback):
        try:
            for daemon in self.running():
                daemon.__exit__(kind, value, traceback)
        finally:
            for daemon in self.daemons:
                daemon.close()
            self.servers.stop()

    def add(self):
        """Launches another daemon, without waiting for it."""
        daemon = Daemon(self.folder / f"daemon{len(self.daemons)}", self.settings)
        self.daemons.append(daemon.launch())
        return daemon

    def running(self):
        return [daemon for daemon in self.daemons if daemon.process]

    def await_balance(self, daemons=None):
        """Waits until each of them sees the partitions shared evenly among just them."""
        daemons = daemons or self.running()
        names = {member(daemon) for daemon in daemons}

        def is_even(daemon):
            held = owners(daemon)
            counts = [held.count(name) for name in names]
            return sum(counts) == len(held) and max(counts) - min(counts) <= 1
        wait_until(lambda: all(map(is_even, daemons)), "the partitions to spread out")

    def client(self):
        return NatsClient(self.servers.ports[min(self.servers.processes)])

    def stream(self, name):
        return self.client().ask(f"$JS.API.STREAM.INFO.tickvol_{name}")


def member(daemon):
    return daemon.status()["cluster"]["member"]


def owners(daemon):
    return [row["owner"] for row in daemon.status()["cluster"]["partitions"]]


def feed_while(daemon, ticks, events, batch=40):
    """Sends the ticks once each, a few messages ahead of their acknowledgements. `events` maps a
    share of the way to what happens there. Returns when every tick has been acknowledged."""
    feed = daemon.socket(zmq.DEALER, "feed")
    batches = [ticks[i:i + batch] for i in range(0, len(ticks), batch)]
    at = {int(share * len(batches)): event for share, event in events.items()}
    accepted = 0
    for index in range(len(batches) + 4):
        if index < len(batches):
            feed.send_multipart([b"", encode(batches[index])])
            time.sleep(0.02)  # so that the load lasts for some rounds of leases and checkpoints
        at.get(index, lambda: None)()
        if index >= 4:
            accepted += json.loads(feed.recv_multipart()[1])["accepted"]
    assert accepted == len(ticks)


def estimates(daemon, symbols):
    """Asks again through a takeover, which on a loaded machine may outlast a command's patience."""
    def get(symbol):
        reply = daemon.control("get", symbol=symbol)
        assert reply["ok"] or "try again" in reply["error"] or "NATS" in reply["error"] or \
            "leader" in reply["error"], reply
        return reply.get("estimate")
    return {symbol: wait_until(lambda: get(symbol), symbol) for symbol in symbols}


def histories(daemon, symbols):
    def ask(symbol):
        reply = daemon.control("history", symbol=symbol)
        assert reply["ok"] or any(map(reply["error"].count, ("try again", "NATS", "leader"))), reply
        return reply.get("history")
    return {symbol: wait_until(lambda: ask(symbol), symbol) for symbol in symbols}


def unbroken(folder, ticks, settings=None):
    with Daemon(folder / "alone", settings) as daemon:
        for start in range(0, len(ticks), 10000):
            daemon.feed(ticks[start:start + 10000])
        estimates = daemon.estimates()
        return estimates, histories(daemon, estimates)
