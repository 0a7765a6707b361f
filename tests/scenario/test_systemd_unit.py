"""The unit is valid and tight, and the daemon really runs within what it allows."""
import os
import re
import socket
import subprocess

import pytest
import zmq

from support.daemon import Daemon, market, wait_until
from support.programs import BUILD, SANITIZE, SOURCE, TICKVOL

UNIT = SOURCE / "systemd" / "tickvold.service"
pytestmark = pytest.mark.skipif(bool(SANITIZE), reason="sanitizers make system calls of their own")


def analyze(*arguments):
    done = subprocess.run(["systemd-analyze", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def values_of(key):
    return re.findall(f"^{key}=(.*)$", UNIT.read_text(), re.M)


def expand(names):
    calls = set()
    for name in names:
        if name.startswith("@"):
            lines = analyze("syscall-filter", name).stdout.splitlines()[1:]
            calls |= expand(line.strip() for line in lines if line.strip() and "#" not in line)
        else:
            calls.add(name)
    return calls


def allowed_calls():
    allowed = set()
    for value in values_of("SystemCallFilter"):
        calls = expand(value.lstrip("~").split())
        allowed = allowed - calls if value.startswith("~") else allowed | calls
    return allowed


def test_exposure_is_at_most_2():
    report = analyze("security", "--offline=true", UNIT).stdout
    assert float(re.search(r"Overall exposure level for \S+ (\d+\.\d)", report)[1]) <= 2.0


def test_nothing_can_be_saved_where_systemd_would_delete_it():
    """PrivateTmp and RemoveIPC would take a backup that had been reported as made."""
    closed = {path.lstrip("-") for value in values_of("ReadOnlyPaths") for path in value.split()}
    assert closed >= {"/tmp", "/var/tmp", "/dev/shm"}


def test_verify_has_nothing_to_say(tmp_path):
    """It exits with 0 on warnings, so its output is the verdict."""
    copy = tmp_path / UNIT.name
    copy.write_text(UNIT.read_text().replace("=/usr/bin/", f"={BUILD}/bin/"))
    done = analyze("verify", "--man=no", "--recursive-errors=no", copy)
    assert UNIT.name not in done.stdout + done.stderr


def strace(path):
    """-D keeps the traced program our own child."""
    return ["strace", "-D", "-f", "-q", "-A", "-o", path]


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
    text = trace.read_text()
    calls = set(re.findall(r"^\d+ +(\w+)\(", text, re.M))
    if os.geteuid() == 0:
        calls.discard("fchown")  # SQLite's, only as root, which the unit's user is not
    families = set(re.findall(r"^\d+ +socket(?:pair)?\((\w+)", text, re.M))
    assert {"flock", "sendmsg", "accept4"} <= calls and calls - allowed_calls() == set()
    assert {"AF_INET"} <= families <= set(values_of("RestrictAddressFamilies")[0].split())
    assert "PROT_WRITE|PROT_EXEC" not in text  # MemoryDenyWriteExecute
