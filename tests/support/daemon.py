"""A real tickvold on private endpoints, and pyzmq peers that share no code with it.

    with Daemon(tmp_path, {"publish.interval": 0}) as daemon:
        subscriber = daemon.subscribe("vol.")
        daemon.feed(walk("A", 100))
        assert subscriber.receive()["symbol"] == "A"
        daemon.restart(kill=True)
        assert daemon.get("A")["ticks"] == 100

daemon.endpoints has "ingest", "feed", "publish" and "control", which stay the same across
restarts. Leaving the `with` stops the daemon and checks that it exited with 0.
"""
import contextlib
import functools
import json
import math
import os
import random
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import zmq

from support.programs import TICKVOLD, set_flags

PATIENCE = 90  # seconds; only a test that is about to fail waits this long
SOCKET_KEYS = {"ingest": "ingest.bind", "feed": "ingest.feed", "publish": "publish.bind",
               "control": "control.bind"}


def wait_until(condition, what="the condition", patience=PATIENCE):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + patience
    pause = 0.001
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
        pause = min(1.5 * pause, 0.05)
    return value


def walk(symbol, count, seed=1, start=1_700_000_000, gap=1.0, step=1e-4):
    """Trades on a seeded random walk, at irregular times and numbered by seq."""
    generator = random.Random(f"{symbol}/{seed}")
    ticks, now, price = [], float(start), 100.0
    for seq in range(count):
        span = generator.uniform(0.1, 1.9)
        now += gap * span
        price *= math.exp(generator.gauss(0, step * math.sqrt(span)))
        ticks.append({"symbol": symbol, "time": round(now, 3), "price": round(price, 6),
                      "seq": seq})
    return ticks


def market(symbols, count, seed=1, **options):
    """A walk of `count` ticks for each symbol, merged in time order."""
    ticks = [tick for symbol in symbols for tick in walk(symbol, count, seed, **options)]
    return sorted(ticks, key=lambda tick: tick["time"])


def encode(payload):
    return payload if isinstance(payload, bytes) else json.dumps(payload).encode()


class Subscriber:
    def __init__(self, socket):
        self.socket = socket

    def next(self):
        """The next message's topic and decoded payload."""
        topic, payload = self.socket.recv_multipart()
        return topic.decode(), json.loads(payload)

    def receive(self):
        return self.next()[1]

    def until(self, condition):
        """Every payload up to and including the first that meets the condition."""
        payloads = [self.receive()]
        while not condition(payloads[-1]):
            payloads.append(self.receive())
        return payloads


class Daemon:
    """`settings` become --set flags, and None leaves a key unset. `config` is an INI file's text.
    `popen` goes to subprocess.Popen, and `wrapper` is a command to run the daemon under."""

    def __init__(self, folder, settings=None, config=None, env=None, program=TICKVOLD,
                 wrapper=(), **popen):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.runtime = Path(tempfile.mkdtemp(prefix="tv"))  # short: a socket's path is limited
        self.store = self.folder / "tickvol.db"
        self.log_path = self.folder / "tickvold.log"
        self.config_path = self.folder / "tickvold.conf"
        self.config_path.write_text(config or "")
        self.settings = {key: f"ipc://{self.runtime}/{name}" for name, key in SOCKET_KEYS.items()}
        self.settings.update({"store.path": self.store, "daemon.workers": 2})
        if "\n  http.bind = " in help_text():
            self.settings["http.bind"] = "off"
        self.settings.update(settings or {})
        self.env = {"XDG_RUNTIME_DIR": str(self.runtime), "XDG_STATE_HOME": str(self.folder),
                    **(env or {})}
        self.program, self.wrapper, self.popen = program, wrapper, popen
        self.context = zmq.Context()
        self.sockets = []
        self.clients = {}
        self.prefixes = {}  # subscribed to, by process
        self.process = None

    @property
    def endpoints(self):
        return {name: self.settings[key] for name, key in SOCKET_KEYS.items()}

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, kind, value, traceback):
        try:
            if kind is None and self.process:
                self.stop()
            elif kind is not None:
                print(self.log()[-4000:])
        finally:
            self.close()

    def close(self):
        if self.process:
            self.kill()
        self.context.destroy(linger=0)
        shutil.rmtree(self.runtime, ignore_errors=True)

    def launch(self):
        """Starts the process, without waiting for it."""
        settings = {key: value for key, value in self.settings.items() if value is not None}
        inherited = {key: value for key, value in os.environ.items() if key not in (
            "STATE_DIRECTORY", "RUNTIME_DIRECTORY", "NOTIFY_SOCKET", "JOURNAL_STREAM")}
        with self.log_path.open("ab") as log:
            self.log_start = log.tell()
            self.process = subprocess.Popen(
                [*self.wrapper, self.program, "--config", self.config_path, *set_flags(settings)],
                env={**inherited, **self.env}, stdin=subprocess.DEVNULL,
                **{"stdout": log, "stderr": log, **self.popen})
        return self

    def came_up(self):
        """Waits until a launched daemon is ready (True) or has exited (False)."""
        wait_until(lambda: self.process.poll() is not None or " is ready: " in self.log(),
                   "the daemon to start")
        return self.process.poll() is None

    def start(self):
        assert self.launch().came_up(), self.log()
        return self

    def refusal(self):
        """Checks that the daemon refuses to start, and returns what it said."""
        try:
            assert not self.launch().came_up(), "it started"
            self.wait(status=1)
            return self.log()
        finally:
            self.close()

    def wait(self, status=0):
        code = self.process.wait(PATIENCE)
        self.process = None
        for name in list(self.clients):
            self.clients.pop(name).close(linger=0)
        assert status is None or code == status, f"exit status {code}\n{self.log()[-4000:]}"
        return code

    def stop(self, how=signal.SIGTERM, status=0):
        self.process.send_signal(how)
        return self.wait(status)

    def kill(self):
        self.stop(signal.SIGKILL, status=None)

    def restart(self, kill=False):
        self.kill() if kill else self.stop()
        return self.start()

    @contextlib.contextmanager
    def frozen(self):
        """Whatever is done meanwhile reaches the daemon all at once."""
        self.process.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.process.pid, os.WSTOPPED | os.WNOWAIT)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def log(self):
        """What the latest run has logged."""
        with self.log_path.open("rb") as log:
            log.seek(self.log_start)
            return log.read().decode()

    def socket(self, kind, endpoint=None, **options):
        """A socket that is closed with the daemon. `endpoint` may be a name in self.endpoints."""
        socket = self.context.socket(kind)
        self.sockets.append(socket)
        for option, value in {"linger": 0, "rcvtimeo": PATIENCE * 1000, "reconnect_ivl": 10,
                              "sndtimeo": PATIENCE * 1000, **options}.items():
            setattr(socket, option, value)
        if endpoint:
            socket.connect(self.endpoints.get(endpoint, endpoint))
        return socket

    def ask(self, name, *frames):
        if name not in self.clients:
            self.clients[name] = self.socket(zmq.REQ, name)
        self.clients[name].send_multipart([encode(frame) for frame in frames])
        return json.loads(self.clients[name].recv())

    def feed(self, *frames):
        """Sends one message (ticks, or bytes) to the feed socket, and returns the answer."""
        return self.ask("feed", *frames)

    def control(self, command, **arguments):
        """The reply, whether it is ok or not."""
        return self.ask("control", {"command": command, **arguments})

    def command(self, command, **arguments):
        reply = self.control(command, **arguments)
        assert reply["ok"], reply
        return reply

    def status(self):
        return self.command("status")

    def count(self, name):
        """A counter, a gauge, or the ticks with one verdict."""
        status = self.status()
        return {**status["ticks"], **status["counters"], **status["gauges"]}[name]

    def await_count(self, name, least):
        wait_until(lambda: self.count(name) >= least, f"{name} to reach {least}")

    def get(self, symbol):
        return self.command("get", symbol=symbol)["estimate"]

    def estimates(self):
        """Every symbol's estimate, or None where it has none yet."""
        return {row["symbol"]: self.control("get", symbol=row["symbol"]).get("estimate")
                for row in self.command("list")["symbols"]}

    def subscribe(self, *prefixes, **options):
        """Returns once the daemon has the subscriptions: a last, unique one shows in its count.
        Other subscribers must not come or go meanwhile."""
        before = self.count("subscriptions")
        socket = self.socket(zmq.SUB, "publish", **{"rcvhwm": 0, "sndhwm": 0, **options})
        known = self.prefixes.setdefault(self.process.pid, set())
        fresh = {*prefixes, f"marker-{len(self.sockets)}"} - known
        known |= fresh
        for prefix in (*prefixes, f"marker-{len(self.sockets)}"):
            socket.subscribe(prefix)
        self.await_count("subscriptions", before + len(fresh))
        return Subscriber(socket)

    def publisher(self, **options):
        """A socket that publishes to the daemon, once the daemon's subscription has reached it."""
        socket = self.socket(zmq.XPUB, "ingest", **{"sndhwm": 0, **options})
        assert socket.recv()[0] == 1
        return socket


@functools.cache
def help_text():
    return subprocess.run([TICKVOLD, "--help"], capture_output=True, text=True).stdout
