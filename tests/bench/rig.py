"""The processes that a benchmark runs, and what can be measured of them."""
import contextlib
import ctypes
import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Callable, Iterator

import zmq

FREE_PORT = "tcp://127.0.0.1:*"


class Rig:
    """Whatever it starts ends with it."""

    def __init__(self, build: Path, cleanup: contextlib.ExitStack) -> None:
        self.build = build
        self.cleanup = cleanup

    def folder(self) -> Path:
        """On the build's disk, since /tmp may be memory, where a commit would cost nothing."""
        return Path(self.cleanup.enter_context(tempfile.TemporaryDirectory(dir=self.build)))

    def start(self, program: str | Path, *arguments: object) -> "subprocess.Popen[str]":
        process = subprocess.Popen([self.build / program, *map(str, arguments)], text=True,
                                   stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.cleanup.enter_context(process)
        self.cleanup.callback(process.kill)
        return process

    def load(self, mode: str, endpoint: object, symbols: int, skipped: int, count: int,
             wait: Callable[[], object] | None = None) -> float:
        """Ticks a second, until the sender is done or `wait` returns. See load.c."""
        sender = self.start("tests/load", mode, endpoint, symbols, skipped, count)
        read_line(sender)
        started = time.perf_counter()
        print(file=sender.stdin, flush=True)
        if wait:
            wait()
        else:
            read_line(sender)
        elapsed_s = time.perf_counter() - started
        sender.kill()
        return count / elapsed_s


def read_line(process: "subprocess.Popen[str]") -> str:
    assert process.stdout
    line = process.stdout.readline()
    if not line:
        raise SystemExit(f"bench: {process.args!r} failed")
    return line.strip()


class Daemon:
    """tickvold with its defaults, but for the settings given and sockets on free ports."""

    def __init__(self, rig: Rig, symbols: int, settings: dict[str, object] | None = None,
                 build: Path | None = None) -> None:
        """`build` is another commit's, whose daemon is then run."""
        self.rig = rig
        self.program = (build or rig.build) / "bin/tickvold"
        self.symbols = symbols
        self.sent = 0
        sockets = rig.cleanup.enter_context(tempfile.TemporaryDirectory())
        self.settings = {"ingest.bind": FREE_PORT, "ingest.feed": FREE_PORT,
                         "publish.bind": FREE_PORT, "control.bind": f"ipc://{sockets}/control",
                         "http.bind": "off", "store.path": rig.folder() / "bench.db",
                         "daemon.log_level": "warning", **(settings or {})}
        self.start()

    def start(self) -> None:
        self.process = self.rig.start(self.program, *(
            word for key, value in self.settings.items() for word in ("--set", f"{key}={value}")))
        self.endpoints = {role: bound[0] for role, bound in self.ask("status")["endpoints"].items()
                          if bound}

    def ask(self, command: str, **fields: object) -> Any:
        with zmq.Context.instance().socket(zmq.REQ) as socket:
            socket.linger, socket.reconnect_ivl = 0, 5
            socket.connect(str(self.settings["control.bind"]))
            socket.send_string(json.dumps({"command": command, **fields}))
            while not socket.poll(100):
                if self.process.poll() is not None:
                    raise SystemExit("bench: the daemon has exited")
            reply = json.loads(socket.recv())
        if not reply["ok"]:
            raise SystemExit(f"bench: {reply['error']}")
        return reply

    def feed(self, count: int) -> float:
        """Sends the market's next ticks in binary batches. Returns their rate."""
        self.sent += count
        return self.rig.load("feed", self.endpoints["feed"], self.symbols, self.sent - count, count)

    def publish(self, count: int, form: str = "json") -> float:
        """Likewise as JSON, one tick a message."""
        self.sent += count
        return self.rig.load(form, self.endpoints["ingest"], self.symbols, self.sent - count,
                             count, self.wait_for_all)

    def wait_for_all(self) -> None:
        accepted, progress_at = 0, time.monotonic()
        while accepted < self.sent:
            time.sleep(0.02)
            before, accepted = accepted, self.ask("status")["ticks"]["accepted"]
            if accepted > before:
                progress_at = time.monotonic()
            elif time.monotonic() - progress_at > 30:
                raise SystemExit(f"bench: only {accepted} of {self.sent} ticks were accepted")

    def cpu_s(self) -> float:
        clock = ctypes.c_int()
        ctypes.CDLL(None).clock_getcpuclockid(self.process.pid, ctypes.byref(clock))
        return time.clock_gettime(clock.value)

    def resident_kb(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return float(status.split("VmRSS:")[1].split()[0])


@contextlib.contextmanager
def fresh_rig(build: Path) -> Iterator[Rig]:
    with contextlib.ExitStack() as cleanup:
        yield Rig(build, cleanup)
