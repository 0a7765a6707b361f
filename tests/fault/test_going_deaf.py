"""Mishaps after which a socket could fall silent while the daemon looks well."""
import os
import resource
import shutil
import socket
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import zmq

from support.daemon import PATIENCE, Daemon, encode, wait_until, walk
from support.mishaps import StandIns, await_cleared, await_problem, has_ipv6, healthz
from support.programs import TICKVOL, tickvol
from support.web import WebDaemon

FAMILIES = ["127.0.0.1", pytest.param("::1", marks=pytest.mark.skipif(
    not has_ipv6(), reason="there is no IPv6 on loopback"))]


def crowd(daemon, count):
    address = urlsplit(daemon.url)
    return [socket.create_connection((address.hostname, address.port)) for _ in range(count)]


@pytest.mark.parametrize("last_words", [b"", b"GET /heal"])
def test_http_answers_after_a_full_house_leaves_at_once(tmp_path, last_words):
    with WebDaemon(tmp_path, {"http.connections": 8}) as daemon:
        descriptors = Path(f"/proc/{daemon.process.pid}/fd")
        before = len(os.listdir(descriptors))
        clients = crowd(daemon, 8)
        wait_until(lambda: len(os.listdir(descriptors)) >= before + 8)
        daemon.status()
        with daemon.frozen():
            for client in clients:
                client.sendall(last_words)
                client.close()
        wait_until(lambda: len(os.listdir(descriptors)) <= before, patience=25)  # idle ones get 30
        assert healthz(daemon)[0] == 200
        assert "http_full: all 8 HTTP connections are in use" in daemon.log()
        await_cleared(daemon, "http_full")


def test_running_short_of_descriptors_shows_and_passes(tmp_path):
    with WebDaemon(tmp_path, {"http.connections": 1000}) as daemon:
        pid = daemon.process.pid
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (200, 200))
        clients = crowd(daemon, 185 - len(os.listdir(f"/proc/{pid}/fd")))
        await_problem(daemon, "descriptors", "200 files")
        clients += crowd(daemon, 50)
        # It stops accepting at the first refusal, which may come while it briefly holds a file.
        wait_until(lambda: len(os.listdir(f"/proc/{pid}/fd")) >= 198)
        for client in clients:
            client.close()
        await_cleared(daemon, "descriptors")


def publisher_on(daemon, address, port=0):
    publisher = daemon.socket(zmq.XPUB, ipv6=":" in address)
    publisher.bind(f"tcp://{f'[{address}]' if ':' in address else address}:{port or '*'}")
    return publisher, int(publisher.last_endpoint.rsplit(b":", 1)[1])


def dialling(tmp_path, address):
    """A daemon that is to dial a publisher by the name feed.test."""
    stand_ins = StandIns(tmp_path)
    daemon = WebDaemon(tmp_path, env=stand_ins.env)
    publisher, port = publisher_on(daemon, address)
    daemon.settings["ingest.connect"] = f"tcp://feed.test:{port}"
    return daemon, stand_ins, publisher, port


def check_ticks_arrive(daemon, publisher, symbol):
    assert publisher.recv() == b"\1"
    before = daemon.count("accepted")
    publisher.send(encode(walk(symbol, 10)))
    daemon.await_count("accepted", before + 10)


def test_a_lookup_that_hangs_holds_up_no_socket_and_no_stop(tmp_path):
    daemon, stand_ins, publisher, _ = dialling(tmp_path, "127.0.0.1")
    stand_ins.resolve("feed.test", "wait")
    with daemon:
        assert daemon.feed(walk("A", 10))["accepted"] == 10
        daemon.restart()
        await_problem(daemon, "upstream", "the resolver does not answer")
        stand_ins.resolve("feed.test", "127.0.0.1")
        check_ticks_arrive(daemon, publisher, "B")
        await_cleared(daemon, "upstream")


@pytest.mark.parametrize("address", FAMILIES)
def test_an_unknown_name_is_said_and_is_dialled_once_it_is_known(tmp_path, address):
    daemon, stand_ins, publisher, port = dialling(tmp_path, address)
    with daemon:
        await_problem(daemon, "upstream", "feed.test")
        stand_ins.resolve("feed.test", address)
        check_ticks_arrive(daemon, publisher, "A")
        await_cleared(daemon, "upstream")

        moved, _ = publisher_on(daemon, "127.0.0.3", port)
        stand_ins.resolve("feed.test", "127.0.0.2 127.0.0.3")  # and only the second answers
        publisher.close()
        check_ticks_arrive(daemon, moved, "B")


def test_a_publisher_that_stays_away_shows(tmp_path):
    path = tmp_path / "publisher"
    with WebDaemon(tmp_path, {"ingest.connect": f"ipc://{path}"}) as daemon:
        await_problem(daemon, "upstream", "no publisher answers")
        daemon.socket(zmq.XPUB).bind(f"ipc://{path}")
        await_cleared(daemon, "upstream")


@pytest.mark.parametrize("address", FAMILIES)
@pytest.mark.parametrize("command", ["status", "watch"])
def test_the_library_dials_again_after_a_failed_lookup(tmp_path, address, command):
    stand_ins, host = StandIns(tmp_path), f"[{address}]" if ":" in address else address
    env = {**os.environ, **stand_ins.env}
    with Daemon(tmp_path, {"control.bind": f"tcp://{host}:*", "publish.bind": f"tcp://{host}:*"}) \
            as daemon:
        ports = {kind: daemon.log().split(f" {kind}: ")[1].split()[0].rsplit(":", 1)[1]
                 for kind in ("control", "publish")}
        daemon.feed(walk("A", 20))
        control = ["--control", f"tcp://daemon.test:{ports['control']}"]
        refusal = tickvol("status", *control, "--timeout", "2s", env=env, status=1).stderr
        assert "cannot look up" in refusal
        where = control if command == "status" else [
            "--from", f"tcp://daemon.test:{ports['publish']}", "--count", "1"]
        failures = stand_ins.failed_lookups()
        with subprocess.Popen([TICKVOL, command, *where, "--timeout", str(PATIENCE)], env=env,
                              stdout=subprocess.PIPE, text=True) as client:
            wait_until(lambda: stand_ins.failed_lookups() > failures)
            stand_ins.resolve("daemon.test", address)
            assert ('"healthy":true' if command == "status" else '"A"') in client.communicate()[0]


def test_sockets_whose_files_are_deleted_come_back(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.status()
        feed = daemon.runtime / "feed"
        with daemon.frozen():
            shutil.rmtree(daemon.runtime)
            daemon.runtime.mkdir()
            feed.write_text("somebody's file")
        await_problem(daemon, "socket_file", "in the way")
        assert feed.read_text() == "somebody's file"
        feed.unlink()
        assert daemon.feed(walk("A", 10))["accepted"] == 10
        await_cleared(daemon, "socket_file")
