"""The 1st, 2nd, ... nth allocation or write goes wrong, until a run ends with none having fired.

The daemon may refuse to start, or refuse a request and name the cause. It may not crash, leak,
hang, or lose or repeat a tick."""
import itertools
import json
import os
import shutil
import signal

import pytest
import zmq

from support.daemon import Daemon, PATIENCE, encode, market, wait_until, walk
from support.programs import SANITIZE
from support.state import FAULTY, faulty, sql, unbroken

SETTINGS = {"daemon.workers": 1, "ingest.bind": "off", "instrument.particles": 64}
CONFIG = "[instrument B*]\nseed = 2\n"
TICKS = market(["A", "B"], 90)
SAVED, JOURNALED, NEW = TICKS[:60], TICKS[60:120], TICKS[120:] + walk("C", 30)
EXCUSES = {"ours": ["memory"], "sqlite": ["memory"], "write": ["I/O", "Input/output"],
           "crash": []}
# Each place costs a start or two, and SQLite has two thousand, most of them in parsing. So those
# are sampled unless TICKVOL_EVERY_FAULT is set, as is every kind under a slow sanitizer.
STRIDES = {"ours": 7, "sqlite": 53, "write": 5, "crash": 11} if SANITIZE else {"sqlite": 7}
if os.environ.get("TICKVOL_EVERY_FAULT"):
    STRIDES = {}


class Died(Exception):
    pass


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    """A store with snapshots and journal in a WAL, and the estimates that the run must end with."""
    folder = tmp_path_factory.mktemp("start")
    with Daemon(folder / "store", SETTINGS, CONFIG) as daemon:
        daemon.feed(SAVED + walk("GONE", 5))
        daemon.command("snapshot")
        daemon.restart().feed(JOURNALED)
        daemon.kill()
    return folder / "store", unbroken(folder, TICKS + walk("C", 30), SETTINGS, CONFIG)


def ask(daemon, socket, request):
    socket.send(encode(request))
    for _ in range(PATIENCE * 200):
        if socket.poll(5):
            return json.loads(socket.recv())
        if daemon.process.poll() is not None:
            raise Died
    raise AssertionError(f"no answer to {request}")


def insist(daemon, socket, request, excuse):
    """Asks until the request is carried out. Any refusal must give the true cause."""
    def carried_out():
        reply = ask(daemon, socket, request)
        reasons = [reply["error"]] if not reply["ok"] else [
            bad["reason"] for bad in reply.get("rejected", [])
            if not bad["reason"].startswith(("duplicate", "late"))]
        assert all(any(word in reason for word in excuse) for reason in reasons), reply
        return not reasons
    wait_until(carried_out)


def exercise(daemon, excuse, progress):
    feed, control = daemon.socket(zmq.REQ, "feed"), daemon.socket(zmq.REQ, "control")
    daemon.socket(zmq.SUB, "publish").subscribe("")
    insist(daemon, feed, NEW, excuse)
    progress.add("fed")
    for request in ({"command": "get", "symbol": "A"}, {"command": "list"}, {"command": "status"},
                    {"command": "history", "symbol": "A"}, {"command": "reload"},
                    {"command": "snapshot"}):
        insist(daemon, control, request, excuse)
    insist(daemon, control, {"command": "remove", "symbol": "GONE"}, excuse)
    progress.add("removed")


def check_refusal(daemon, kind):
    daemon.wait(status=-signal.SIGKILL if kind == "crash" else 1)
    assert "fault fired" in daemon.log()
    assert kind == "crash" or any(word in daemon.log() for word in EXCUSES[kind]), daemon.log()


def run_to_the_end(daemon, kind, number):
    """Returns how far it was acknowledged to have got."""
    progress = set()
    try:
        exercise(daemon, EXCUSES[kind], progress)
    except Died:
        assert kind == "crash", daemon.log()
    status = daemon.stop(signal.SIGKILL if kind == "write" and number % 2 else signal.SIGTERM, None)
    assert status in ((0, -signal.SIGKILL) if kind in ("write", "crash") else (0,)), daemon.log()
    return progress


def check_store(daemon, progress, expected):
    daemon.env["FAULT"] = ""
    daemon.start()
    if "fed" not in progress:
        daemon.feed(NEW)
    estimates = daemon.estimates()
    if "removed" not in progress:
        estimates.pop("GONE", None)
    assert estimates == expected


@pytest.mark.parametrize("kind", EXCUSES)
def test_each_fault_in_turn(tmp_path, start, kind):
    store, expected = start
    numbers = itertools.count(1, STRIDES.get(kind, 1))
    fired = True
    while fired:
        daemon = faulty(shutil.copytree(store, tmp_path / "run"), SETTINGS, config=CONFIG)
        try:
            # Failed starts share a store, which the first start to succeed then vouches for.
            for number in numbers:
                daemon.env["FAULT"] = f"{kind}:{number}"
                print(daemon.env["FAULT"])
                if daemon.launch().came_up():
                    break
                check_refusal(daemon, kind)
            progress = run_to_the_end(daemon, kind, number)
            fired = "fault fired" in daemon.log()
            check_store(daemon, progress, expected)
        finally:
            daemon.close()
        shutil.rmtree(daemon.folder)
    assert number > 20, "the faults are not being injected"


@pytest.mark.parametrize("kind", ["write", "crash"])
def test_a_fault_while_the_store_is_first_made(tmp_path, kind):
    for number in itertools.count(1, STRIDES.get(kind, 1)):
        daemon = Daemon(tmp_path / str(number), SETTINGS, program=FAULTY,
                        env={"FAULT": f"{kind}:{number}"})
        daemon.launch().came_up()
        daemon.kill()
        fired = "fault fired" in daemon.log()
        daemon.env["FAULT"] = ""
        with daemon:
            assert daemon.feed(NEW)["accepted"] == len(NEW)
        assert sql(daemon.store, "PRAGMA integrity_check") == [("ok",)]
        if not fired:
            break
    assert number > 5


def test_a_backup_that_fails_leaves_no_file(tmp_path):
    with faulty(tmp_path / "live") as daemon:
        daemon.feed(NEW)
        (daemon.folder / "full").touch()
        reply = daemon.control("backup", path=str(tmp_path / "copy.db"))
        (daemon.folder / "full").unlink()
        assert not reply["ok"] and "full" in reply["error"]
        assert [path.name for path in tmp_path.iterdir()] == ["live"]
