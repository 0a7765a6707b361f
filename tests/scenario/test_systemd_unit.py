"""The units are valid and tight, and the programs really run within what they allow."""
import json
import os
import re
import socket
import subprocess

import pytest
import zmq

from support.daemon import Daemon, market, wait_until
from support.exchange import Exchange, Listener, make_certificate
from support.programs import BUILD, SANITIZE, SOURCE, TICKVOL

UNIT = SOURCE / "systemd" / "tickvold.service"
FEED_UNIT = SOURCE / "systemd" / "tickvol-feed@.service"
pytestmark = pytest.mark.skipif(bool(SANITIZE), reason="sanitizers make system calls of their own")


def analyze(*arguments):
    done = subprocess.run(["systemd-analyze", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def values_of(key, unit=UNIT):
    return re.findall(f"^{key}=(.*)$", unit.read_text(), re.M)


def expand(names):
    calls = set()
    for name in names:
        if name.startswith("@"):
            lines = analyze("syscall-filter", name).stdout.splitlines()[1:]
            calls |= expand(line.strip() for line in lines if line.strip() and "#" not in line)
        else:
            calls.add(name)
    return calls


def allowed_calls(unit=UNIT):
    allowed = set()
    for value in values_of("SystemCallFilter", unit):
        calls = expand(value.lstrip("~").split())
        allowed = allowed - calls if value.startswith("~") else allowed | calls
    return allowed


def instance_of(unit, folder):
    copy = folder / unit.name.replace("@", "@example")
    copy.write_text(unit.read_text().replace("=/usr/bin/", f"={BUILD}/bin/"))
    return copy


@pytest.mark.parametrize("unit", [UNIT, FEED_UNIT])
def test_exposure_is_at_most_2(tmp_path, unit):
    report = analyze("security", "--offline=true", instance_of(unit, tmp_path)).stdout
    assert float(re.search(r"Overall exposure level for \S+ (\d+\.\d)", report)[1]) <= 2.0


@pytest.mark.parametrize("unit", [UNIT, FEED_UNIT])
def test_a_limit_of_tasks_holds_on_a_host_with_any_number_of_processors(unit):
    """OpenBLAS starts its threads as it loads, before the program can say anything."""
    assert values_of("TasksMax", unit)
    assert "OPENBLAS_NUM_THREADS=1" in values_of("Environment", unit)


def test_nothing_can_be_saved_where_systemd_would_delete_it():
    """PrivateTmp and RemoveIPC would take a backup that had been reported as made."""
    closed = {path.lstrip("-") for value in values_of("ReadOnlyPaths") for path in value.split()}
    assert closed >= {"/tmp", "/var/tmp", "/dev/shm"}


@pytest.mark.parametrize("unit", [UNIT, FEED_UNIT])
def test_verify_has_nothing_to_say(tmp_path, unit):
    """It exits with 0 on warnings, so its output is the verdict."""
    copy = instance_of(unit, tmp_path)
    done = analyze("verify", "--man=no", "--recursive-errors=no", copy)
    assert copy.name not in done.stdout + done.stderr


def strace(path):
    """-D keeps the traced program our own child."""
    return ["strace", "-D", "-f", "-q", "-A", "-o", path]


def assert_within(unit, trace, some_calls):
    text = trace.read_text()
    calls = set(re.findall(r"^\d+ +(\w+)\(", text, re.M))
    if os.geteuid() == 0:
        calls.discard("fchown")  # SQLite's, only as root, which the unit's user is not
    families = set(re.findall(r"^\d+ +socket(?:pair)?\((\w+)", text, re.M))
    assert some_calls <= calls and calls - allowed_calls(unit) == set()
    assert {"AF_INET"} <= families <= set(values_of("RestrictAddressFamilies", unit)[0].split())
    assert "PROT_WRITE|PROT_EXEC" not in text  # MemoryDenyWriteExecute


def exercise(daemon, trace):
    """Every kind of socket and every command, then a recovery and a clean stop."""
    ticks = market(["A", "B"], 400)
    daemon.socket(zmq.SUB, daemon.status()["endpoints"]["publish"][0]).subscribe("vol.")
    daemon.await_count("subscriptions", 1)
    daemon.feed(ticks[:400])
    daemon.publisher().send_json(ticks[400:])
    daemon.await_count("accepted", len(ticks))
    daemon.command("history", symbol="A")
    daemon.command("snapshot")
    daemon.command("backup", path=str(daemon.folder / "copy.db"))
    daemon.command("remove", symbol="B")
    daemon.config_path.write_text("[instrument]\ntimezone = Asia/Tokyo\n")
    subprocess.run([*strace(trace), TICKVOL, "reload", "--control", daemon.endpoints["control"]],
                   check=True, capture_output=True)
    host, port = daemon.status()["endpoints"]["http"][0].split("//")[-1].rstrip("/").split(":")
    with socket.create_connection((host, port)) as browser:
        browser.sendall(b"GET /metrics HTTP/1.0\r\nHost: 127.0.0.1\r\n\r\n")
        assert b" 200 " in browser.recv(100)
    pid = daemon.restart(kill=True).process.pid
    daemon.stop()
    wait_until(lambda: re.search(rf"^{pid} +\+\+\+ exited", trace.read_text(), re.M), "strace")


def test_a_trace_of_the_daemon_stays_within_the_units_lists(tmp_path):
    trace, notify_name = tmp_path / "trace", f"tickvol-notify-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("\0" + notify_name)
        daemon = Daemon(tmp_path, {"http.bind": "127.0.0.1:*"}, wrapper=strace(trace),
                        env={"NOTIFY_SOCKET": "@" + notify_name, "WATCHDOG_USEC": "60000000"})
        upstream = daemon.socket(zmq.PUB).bind_to_random_port("tcp://127.0.0.1")
        daemon.settings.update({"ingest.connect": f"tcp://localhost:{upstream}",
                                "publish.bind": "tcp://127.0.0.1:*"})
        with daemon:
            exercise(daemon, trace)
    assert_within(UNIT, trace, {"flock", "sendmsg", "accept4"})


def test_a_trace_of_a_live_feed_stays_within_its_units_lists(tmp_path):
    async def script(link, number):
        await link.recv()
        await link.send(json.dumps(market(["A"], 10)))
        await link.wait_closed()

    trace, certificate = tmp_path / "trace", make_certificate(tmp_path, "DNS:localhost")
    with Daemon(tmp_path) as daemon, Exchange(script, certificate) as exchange, Listener(
            tmp_path, "feed", f"wss://localhost:{exchange.port}", "--subscribe", "all", "--ca-file",
            certificate[0], "--control", daemon.endpoints["control"],
            wrapper=strace(trace)) as feed:
        daemon.await_count("accepted", 10)
        feed.stop()
    wait_until(lambda: re.search(rf"^{feed.process.pid} +\+\+\+ exited", trace.read_text(), re.M))
    assert_within(FEED_UNIT, trace, {"pipe2", "connect"})
