"""Settings that change, by reload or restart, and stores that move between machines."""
import signal

import pytest

from support.daemon import Daemon, market, wait_until, walk
from support.state import unbroken

TICKS = market(["A", "B"], 1500)
BEFORE = "[instrument]\nmodel = logsv\nparticles = 256\n"
AFTER = BEFORE + "[instrument A]\nparticles = 512\n"


def change(daemon, text, how):
    daemon.config_path.write_text(text)
    if how == "reload":
        return daemon.command("reload")
    if how == "SIGHUP":
        daemon.process.send_signal(signal.SIGHUP)
        return wait_until(lambda: "reloaded" in daemon.log())
    return daemon.restart(kill=how == "kill")


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    """With a change of particles after 2,000 ticks. What was learned carries over."""
    folder = tmp_path_factory.mktemp("expected")
    with Daemon(folder, config=BEFORE) as daemon:
        daemon.feed(TICKS[:2000])
        before = daemon.estimates()
        assert change(daemon, AFTER, "reload") == {"ok": True, "reconfigured": 1, "notes": []}
        after = daemon.estimates()
        assert after["B"] == before["B"] and after["A"]["seq"] == before["A"]["seq"]
        assert after["A"]["vol"] == pytest.approx(before["A"]["vol"], rel=0.1)
        daemon.feed(TICKS[2000:])
        final = daemon.estimates()
    unchanged = unbroken(folder, TICKS, config=BEFORE)
    assert final["B"] == unchanged["B"] and final["A"] != unchanged["A"]
    return final


@pytest.mark.parametrize("how", ["reload", "SIGHUP", "restart", "kill"])
@pytest.mark.parametrize("snapshot", [False, True])
def test_a_change_falls_at_the_same_tick_however_it_is_made(tmp_path, expected, how, snapshot):
    with Daemon(tmp_path, config=BEFORE) as daemon:
        daemon.feed(TICKS[:1000])
        if snapshot:
            daemon.command("snapshot")
        daemon.feed(TICKS[1000:2000])
        change(daemon, AFTER, how)
        daemon.feed(TICKS[2000:])
        assert daemon.restart(kill=True).estimates() == expected


def test_what_cannot_be_kept_is_said(tmp_path):
    with Daemon(tmp_path, config=BEFORE) as daemon:
        daemon.feed(TICKS)
        (note,) = change(daemon, "[instrument]\nmodel = garch\n", "reload")["notes"]
        assert "2 symbol(s)" in note and "afresh" in note
        change(daemon, BEFORE, "restart")
        assert '"A" have changed' in daemon.log() and "afresh" in daemon.log()


def test_an_invalid_reload_changes_nothing(tmp_path):
    with Daemon(tmp_path, config=BEFORE) as daemon:
        daemon.feed(TICKS[:2000])
        daemon.config_path.write_text(AFTER + "[limits]\nsymbols = 1\n[instrument Z]\nclock = x\n")
        reply = daemon.control("reload")
        assert not reply["ok"] and "tickvold.conf:9" in reply["error"]
        daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: daemon.log().count("nothing was changed") == 2)
        daemon.feed(TICKS[2000:] + walk("C", 50))
        assert daemon.estimates() == unbroken(tmp_path, TICKS + walk("C", 50), config=BEFORE)


def test_an_option_that_needs_a_restart_keeps_its_value_and_says_so(tmp_path):
    with Daemon(tmp_path) as daemon:
        for _ in range(2):
            reply = change(daemon, "[limits]\nmessage_bytes = 1K\nbatch = 7\n", "reload")
            assert reply["notes"] == ["a restart is needed to change limits.message_bytes"]
        limits = daemon.status()["limits"]
        assert (limits["message_bytes"], limits["batch"]) == (4 << 20, 7)


def test_a_store_moves_between_vector_paths(tmp_path):
    expected = unbroken(tmp_path, TICKS)
    with Daemon(tmp_path) as daemon:
        paths = ["plain", "portable", "avx2", "avx512"]
        paths = paths[:paths.index(daemon.status()["cpu"]) + 1]
        for path, start in zip(paths + paths[::-1], range(0, 2400, 300)):
            daemon.feed(TICKS[:start + 150])
            daemon.command("snapshot")
            daemon.feed(TICKS[:start + 300])
            daemon.env["TICKVOL_CPU"] = path
            assert daemon.restart(kill=True).status()["cpu"] == path
            assert daemon.count("snapshots_damaged") == 0
        daemon.feed(TICKS)
        for symbol, estimate in daemon.estimates().items():
            assert estimate["ticks"] == expected[symbol]["ticks"]
            assert expected[symbol]["vol_lo"] < estimate["vol"] < expected[symbol]["vol_hi"]
