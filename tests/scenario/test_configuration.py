"""The configuration file, --set, and what is written out from the table of options."""
import stat
import subprocess

import pytest

from support.daemon import Daemon, walk
from support.programs import SOURCE, TICKVOLD


def tickvold(*arguments):
    return subprocess.run([TICKVOLD, *arguments], capture_output=True, text=True, timeout=90)


def check(tmp_path, text, *arguments):
    path = tmp_path / "my.conf"
    path.write_text(text)
    return tickvold("--config", path, "--check-config", *arguments)


@pytest.mark.parametrize("text, line, words", [
    ("[publish]\n\nintervall = 1s", 3, "nearest is publish.interval"),
    ("[pubilsh]\ninterval = 1s", 2, "nearest is publish.interval"),
    ("model = ewma", 1, "nearest is instrument.model"),
    ("[instrument]\nparticels = 9", 2, "particles"),
    ("[instrument X*]\nmodel = garbage", 2, "baili"),
    ("[instrument]\nmodel = ewma\nfilter = apf", 3, "ewma"),
    ("[limits]\nparticles = 512\n[instrument X]\nparticles = 1024", 4, "limits.particles"),
    ("[publish]\ninterval = soon", 2, "100ms"),
    ("[daemon]\nworkers = 0", 2, "from 1 to 64, or auto"),
    ("[daemon]\nworkers = 1.5", 2, "whole number"),
    ("[daemon]\nlog_level = loud", 2, "error warning info debug"),
    ("[limits]\nmessage_bytes = 4X", 2, "4M"),
    ("[security]\ninsecure = maybe", 2, "yes or no"),
    ("[publish X]\ninterval = 1s", 2, "same for all symbols"),
    ("[idle X]\nstale_after = -1", 2, "idle.stale_after"),
    ("[ingest]\nbind = 127.0.0.1:5570", 2, "tcp://HOST:PORT"),
    ("[ingest]\nbind = ipc:///" + "x" * 120, 2, "107"),
    ("[ingest]\nmapping = prise=p", 2, "price"),
    ("[ingest\nbind = off", 1, "]"),
    ("[ingest]\njust words", 2, "KEY = VALUE"),
], ids=lambda value: str(value)[:30])
def test_a_fault_is_shown_with_its_file_line_and_remedy(tmp_path, text, line, words):
    done = check(tmp_path, text)
    assert done.returncode == 1
    assert f"my.conf:{line}: " in done.stderr and words in done.stderr


def test_misuse_and_missing_files(tmp_path):
    assert tickvold("--bogus").returncode == tickvold("word").returncode == 2
    assert "SECTION.KEY=VALUE" in tickvold("--check-config", "--set", "a.b").stderr
    assert "nearest is store.path" in tickvold("--check-config", "--set", "store.pth=x").stderr
    assert "No such file" in tickvold("--check-config", "--config", tmp_path / "none").stderr


def test_the_sample_and_the_reference_are_those_of_the_program(tmp_path):
    sample = tickvold("--sample-config").stdout
    assert (SOURCE / "conf" / "tickvold.conf").read_text() == sample
    assert tickvold("--list-keys").stdout in (SOURCE / "docs" / "configuration.md").read_text()
    every_default = sample.split("\n[instrument]")[0].replace("\n;", "\n")
    assert check(tmp_path, sample).returncode == check(tmp_path, every_default).returncode == 0


def test_sections_by_glob(tmp_path):
    long = "L" * 60
    config = f"""\ufeff; the plain section may come last\r
        [instrument B*]   ; a remark
          model = garch
        [instrument BT[CD]]
          model = logsv   # another
        [instrument {long}]
          model = baili
        [instrument]
          model = ewma
          horizons = 7
    """
    expected = {"A": "ewma", "BX": "garch", "BTC": "logsv", "BRK.B": "baili", long: "baili"}
    with Daemon(tmp_path, {"instrument BRK.B.model": "baili", "instrument BRK.B.learn": "moments",
                           "instrument BRK.B.param.alpha": 0.25}, config) as daemon:
        for symbol in expected:
            daemon.feed(walk(symbol, 100))
        estimates = daemon.estimates()
    assert {symbol: each["model"] for symbol, each in estimates.items()} == expected
    assert {each["forecast"][0]["horizon"] for each in estimates.values()} == {7}


def test_lists_grow_by_line_and_set_replaces_them(tmp_path):
    config = "[publish]\nbind = tcp://127.0.0.1:*\nbind = tcp://localhost:*, tcp://127.0.0.1:*\n"
    with Daemon(tmp_path, {"publish.bind": None}, config) as daemon:
        assert len(set(daemon.status()["endpoints"]["publish"])) == 3
    with Daemon(tmp_path, {"publish.bind": "off"}, config) as daemon:
        assert daemon.status()["endpoints"]["publish"] == []


@pytest.mark.parametrize("systemd", [False, True])
def test_default_places_are_private(tmp_path, systemd):
    daemon = Daemon(tmp_path, {"store.path": None, "control.bind": None})
    state, runtime = tmp_path / "tickvol", daemon.runtime / "tickvol"
    if systemd:
        state, runtime = tmp_path / "state", daemon.runtime
        daemon.env.update(STATE_DIRECTORY=str(state), RUNTIME_DIRECTORY=str(runtime))
    with daemon:
        daemon.settings["control.bind"] = f"ipc://{runtime}/control.sock"
        assert daemon.status()["store"]["path"] == str(state / "tickvol.db")
        modes = {path.name: stat.S_IMODE(path.stat().st_mode)
                 for path in [*state.glob("tickvol.db*"), runtime / "control.sock"]}
        assert modes.pop("control.sock") == 0o660 and set(modes.values()) == {0o600}
        assert stat.S_IMODE(state.stat().st_mode) == 0o700
        daemon.stop()
        assert not (runtime / "control.sock").exists()


def test_a_control_folder_that_others_can_write_to_is_refused(tmp_path):
    daemon = Daemon(tmp_path, {"control.bind": None})
    (daemon.runtime / "tickvol").mkdir()
    (daemon.runtime / "tickvol").chmod(0o777)
    assert "not this user's own" in daemon.refusal()
