"""The client's control commands, against the real daemon."""
import csv
import io
import json
import os
import re
import shutil
import stat
import subprocess

import pytest

from support.client import write_csv
from support.daemon import Daemon, market, walk
from support.programs import TICKVOL, tickvol

FORMULA = '=SUM(1,"2")'


@pytest.fixture
def daemon(tmp_path):
    with Daemon(tmp_path) as started:
        started.feed(market(["A", "AB", FORMULA], 900))
        yield started


def ask(daemon, *arguments, **options):
    return tickvol(*arguments, "--control", daemon.endpoints["control"], **options)


def json_lines(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_a_pipe_gets_the_daemons_numbers_exactly(daemon):
    assert json_lines(ask(daemon, "get", "A", FORMULA)) == [daemon.get("A"), daemon.get(FORMULA)]
    assert [row["symbol"] for row in json_lines(ask(daemon, "list", "A*"))] == ["A", "AB"]
    assert json.loads(ask(daemon, "status").stdout)["ticks"]["accepted"] == 2700


def test_tables_show_what_matters(daemon):
    percent = re.escape(f"{100 * daemon.get('A')['vol']:.1f}%")
    assert re.search(f"^A .* {percent} .* 900 ", ask(daemon, "list", "--format=table").stdout, re.M)
    assert re.search(f"moment +{percent} ", ask(daemon, "get", "A", "--format=table").stdout, re.M)
    status = ask(daemon, "status", "--format=table").stdout
    assert re.search("^healthy +yes$", status, re.M) and re.search("accepted +2700", status)
    assert "duplicate" not in status


def test_history_is_exported_with_symbols_as_text(daemon):
    points = daemon.command("history", symbol=FORMULA)["history"]
    rows = list(csv.DictReader(io.StringIO(ask(daemon, "history", FORMULA).stdout)))
    assert len(rows) > 10 and {row.pop("symbol") for row in rows} == {"'" + FORMULA}
    assert [{name: float(cell) for name, cell in row.items()} for row in rows] == points
    done = ask(daemon, "history", FORMULA, "--format", "json", "--from", points[2]["time"], "--to",
               points[8]["time"], "--limit", 3)
    assert json_lines(done) == points[6:9]
    assert "--from takes a time" in ask(daemon, "history", "A", "--from", "noon", status=2).stderr


def test_upkeep_commands_take_effect(daemon, tmp_path):
    assert json.loads(ask(daemon, "snapshot").stdout)["ok"]
    before = daemon.estimates()
    ask(daemon, "backup", "copy.db", cwd=tmp_path)
    assert "copy.db" in ask(daemon, "backup", tmp_path / "copy.db", status=1).stderr
    ask(daemon, "reset", "A")
    ask(daemon, "remove", "AB", FORMULA)
    assert not any(daemon.estimates().values()) and "AB" not in daemon.estimates()
    assert "AB" in ask(daemon, "get", "AB", status=1).stderr
    with Daemon(tmp_path / "restored", {"store.path": tmp_path / "copy.db"}) as restored:
        assert restored.estimates() == before


def test_reload_fails_when_the_file_is_invalid(daemon):
    daemon.config_path.write_text("[instrument]\nparticles = 256\n")
    assert json.loads(ask(daemon, "reload").stdout)["reconfigured"] == 3
    daemon.config_path.write_text("[instrument]\nparticels = 256\n")
    assert "particles" in ask(daemon, "reload", status=1).stderr


def test_a_users_daemon_is_found_with_no_flag(tmp_path):
    with Daemon(tmp_path, {"control.bind": None}) as daemon:
        env = {key: value for key, value in os.environ.items() if key != "RUNTIME_DIRECTORY"}
        done = tickvol("status", env={**env, **daemon.env})
        assert json.loads(done.stdout)["pid"] == daemon.process.pid


def test_the_systems_daemon_is_found_by_a_user_who_has_none(tmp_path):
    """Both run in a mount namespace of their own, whose /run is empty."""
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c",
               'mount -t tmpfs tmpfs /run && mkdir /run/tickvol && exec "$@"', "sh"]
    if subprocess.run([*private, "true"], capture_output=True).returncode:
        pytest.skip("this machine does not allow user namespaces")
    with Daemon(tmp_path, {"control.bind": None}, env={"RUNTIME_DIRECTORY": "/run/tickvol"},
                wrapper=private) as daemon:
        pid = daemon.process.pid
        output = subprocess.check_output(
            ["nsenter", f"--target={pid}", "--user", "--mount", "--preserve-credentials",
             "unshare", f"--map-user={10_000_000 + pid}", TICKVOL, "status"],
            env={"PATH": os.environ["PATH"], "XDG_RUNTIME_DIR": str(daemon.runtime)})
        assert json.loads(output)["endpoints"]["control"] == ["ipc:///run/tickvol/control.sock"]


def test_no_daemon_is_a_clear_failure(daemon):
    daemon.kill()
    assert "no daemon answers at" in ask(daemon, "status", "--timeout", "200ms", status=1).stderr


def test_keygen_keeps_the_secret_private_and_replaces_nothing(tmp_path):
    public = tickvol("keygen", tmp_path / "a").stdout
    assert (tmp_path / "a.pub").read_text() == public and len(public) == 41
    assert stat.S_IMODE((tmp_path / "a.key").stat().st_mode) == 0o600
    shutil.move(tmp_path / "a.key", tmp_path / "b.key")
    assert "exists" in tickvol("keygen", tmp_path / "a", status=1).stderr
    assert "exists" in tickvol("keygen", tmp_path / "b", status=1).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.pub", "b.key"]


def test_every_command_speaks_curve_and_a_stranger_is_told_why_not(tmp_path):
    for name in ("server", "desk", "stranger"):
        tickvol("keygen", tmp_path / name)
    settings = {f"security.{role}_keys": tmp_path / "desk.pub"
                for role in ("feed", "read", "control")}
    path = write_csv(tmp_path / "t.csv", walk("A", 200))
    with Daemon(tmp_path, {"security.secret_key": tmp_path / "server.key", **settings}) as daemon:
        for command in (["feed", path, "--to", daemon.endpoints["feed"]],
                        ["watch", "--count", 1, "--from", daemon.endpoints["publish"]],
                        ["get", "A", "--control", daemon.endpoints["control"]]):
            knowing = [*command, "--server-key", tmp_path / "server.pub", "--key"]
            done = tickvol(*knowing, tmp_path / "stranger.key", status=1)
            assert "does not admit this key" in done.stderr and not done.stdout
            assert not tickvol(*command, "--timeout", "500ms", status=1).stdout
            done = tickvol(*knowing, tmp_path / "desk.key")
        assert json.loads(done.stdout)["ticks"] > 100
