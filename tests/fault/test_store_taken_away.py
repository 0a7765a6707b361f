"""The store's files are deleted, moved or replaced under a running daemon."""
import os
import shutil
from pathlib import Path

import pytest
import zmq

from support.daemon import Daemon, encode, market, wait_until
from support.mishaps import await_cleared, await_problem
from support.state import sql, unbroken
from support.web import WebDaemon

TICKS = market(["A", "B", "C"], 300)
MISHAPS = {
    "file deleted": lambda store: store.unlink(),
    "WAL deleted": lambda store: Path(f"{store}-wal").unlink(),
    "WAL index deleted": lambda store: Path(f"{store}-shm").unlink(),
    "file moved": lambda store: store.rename(store.with_name("elsewhere")),
    "folder moved": lambda store: store.parent.rename(store.parent.with_name("elsewhere")),
}


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return unbroken(tmp_path_factory.mktemp("expected"), TICKS)


@pytest.mark.parametrize("mishap", MISHAPS)
def test_it_is_written_out_again_before_the_next_acknowledgement(tmp_path, expected, mishap):
    store = tmp_path / "state" / "tickvol.db"
    with Daemon(tmp_path, {"store.path": store}) as daemon:
        daemon.feed(TICKS[:300])
        daemon.command("snapshot")
        daemon.feed(TICKS[300:600])
        first_point = daemon.command("history", symbol="A")["history"][0]
        MISHAPS[mishap](store)
        assert daemon.feed(TICKS[600:])["accepted"] == 300
        assert daemon.status()["healthy"] and "written out again" in daemon.log()
        assert "in use" in Daemon(tmp_path / "second", {"store.path": store}).refusal()
        assert daemon.restart(kill=True).estimates() == expected
        assert daemon.command("history", symbol="A")["history"][0] == first_point


def test_an_idle_daemon_notices_too(tmp_path, expected):
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS)
        daemon.store.unlink()
        wait_until(lambda: "written out again" in daemon.log())
        assert daemon.restart(kill=True).estimates() == expected


def older_copy(daemon, folder, raw=False):
    """A store with the first 300 ticks, while the daemon has the first 600."""
    copy = folder / "copy.db"
    daemon.feed(TICKS[:300])
    if raw:
        daemon.stop()
        shutil.copy(daemon.store, copy)
        daemon.start().feed(TICKS[300:450])
        daemon.restart().feed(TICKS[450:600])
    else:
        daemon.command("backup", path=str(copy))
        daemon.feed(TICKS[300:600])
    return copy


def send_unanswered(daemon, ticks):
    dealer, before = daemon.socket(zmq.DEALER, "feed"), daemon.count("accepted")
    dealer.send(encode(ticks))
    daemon.await_count("accepted", before + len(ticks))
    daemon.await_count("commit_failures", daemon.count("commit_failures") + 2)
    assert not dealer.poll(0)
    return dealer


def test_another_file_in_its_place_is_left_alone_and_nothing_is_acknowledged(tmp_path, expected):
    with WebDaemon(tmp_path) as daemon:
        copy = older_copy(daemon, tmp_path)
        contents = copy.read_bytes()
        os.replace(copy, daemon.store)
        dealer = send_unanswered(daemon, TICKS[600:])
        await_problem(daemon, "store_replaced", ".rescued-")
        assert not daemon.control("backup", path=str(tmp_path / "of the wrong file"))["ok"]
        assert daemon.store.read_bytes() == contents
        daemon.store.unlink()
        assert dealer.recv_json()["accepted"] == 300
        await_cleared(daemon, "store_replaced")
        assert daemon.restart(kill=True).estimates() == expected


@pytest.mark.parametrize("how, raw, kind", [(os.replace, False, "store_replaced"),
                                            (shutil.copyfile, False, "store_overwritten"),
                                            (shutil.copyfile, True, "store_overwritten")])
def test_a_restart_takes_up_the_other_file_unharmed(tmp_path, expected, how, raw, kind):
    with WebDaemon(tmp_path) as daemon:
        how(older_copy(daemon, tmp_path, raw), daemon.store)
        send_unanswered(daemon, TICKS[600:])
        await_problem(daemon, kind)
        daemon.restart(kill=True)
        assert daemon.feed(TICKS)["accepted"] == 600
        assert daemon.estimates() == expected


def test_what_other_programs_may_do_is_no_alarm(tmp_path, expected):
    with Daemon(tmp_path) as daemon:
        for start, act in enumerate([
                lambda: daemon.store.touch(), lambda: daemon.store.chmod(0o640),
                lambda: sql(daemon.store, "PRAGMA wal_checkpoint(TRUNCATE)"),
                lambda: sql(daemon.store, "PRAGMA wal_checkpoint(TRUNCATE)"),
                lambda: sql(daemon.store, "VACUUM"),
                lambda: sql(daemon.store, "PRAGMA wal_checkpoint")]):
            act()
            daemon.feed(TICKS[150 * start:150 * start + 150])
        assert daemon.count("commit_failures") == 0 and "written out again" not in daemon.log()
        assert daemon.restart(kill=True).estimates() == expected
