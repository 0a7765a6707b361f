"""Who gets in. Every socket here is on loopback or ipc; other addresses are only checked."""
import subprocess

import pytest
import zmq

from support.daemon import Daemon, encode, walk
from support.programs import TICKVOLD

KEYS = {name: zmq.curve_keypair() for name in ("daemon", "feed", "read", "control", "stranger")}
ROLES = {"ingest": "feed", "feed": "feed", "publish": "read", "control": "control"}


def write_keys(folder):
    for name, (public, secret) in KEYS.items():
        (folder / f"{name}.pub").write_bytes(b"# who may come in\n\n" + public + b" a remark\n")
        (folder / f"{name}.key").write_bytes(secret + b"\n")
        (folder / f"{name}.key").chmod(0o600)
    return {"security.secret_key": folder / "daemon.key",
            **{f"security.{role}_keys": folder / f"{role}.pub" for role in ROLES.values()}}


def curve(name):
    return {"curve_serverkey": KEYS["daemon"][0], "curve_publickey": KEYS[name][0],
            "curve_secretkey": KEYS[name][1]} if name else {}


@pytest.fixture
def guarded(tmp_path):
    tcp = "tcp://127.0.0.1:*"
    settings = {"ingest.bind": tcp, "ingest.feed": tcp, "publish.bind": tcp,
                "control.bind": f"{tcp},auto", **write_keys(tmp_path)}
    with Daemon(tmp_path, settings) as daemon:
        daemon.settings["control.bind"] = f"ipc://{daemon.runtime}/tickvol/control.sock"
        daemon.tcp = {name: daemon.status()["endpoints"][name][-1] for name in ROLES}
        yield daemon


def gets_in(daemon, name, key):
    kind = {"ingest": zmq.XPUB, "publish": zmq.SUB}.get(name, zmq.DEALER)
    socket = daemon.socket(kind, reconnect_ivl=-1, **curve(key))
    monitor = socket.get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED)
    monitor.rcvtimeo = 90_000
    daemon.sockets.append(monitor)
    socket.connect(daemon.tcp[name])
    event = int.from_bytes(monitor.recv_multipart()[0][:2], "little")
    socket.disable_monitor()
    return event == zmq.EVENT_HANDSHAKE_SUCCEEDED


def test_each_socket_admits_only_its_own_list_though_all_know_the_servers_key(guarded):
    for name, role in ROLES.items():
        for key in None, "stranger", "feed", "read", "control":
            assert gets_in(guarded, name, key) == (key == role), (name, key)
    assert guarded.count("peers_refused") == 12
    assert KEYS["stranger"][0].decode() in guarded.log()


def test_those_on_the_lists_can_do_their_work_and_a_stranger_cannot(guarded):
    stranger = guarded.socket(zmq.DEALER, guarded.tcp["feed"], **curve("stranger"))
    stranger.send(encode(walk("EVIL", 50)))
    guarded.await_count("peers_refused", 1)
    feed = guarded.socket(zmq.REQ, guarded.tcp["feed"], **curve("feed"))
    feed.send(encode(walk("A", 50)))
    assert feed.recv_json()["accepted"] == 50
    reader = guarded.socket(zmq.SUB, guarded.tcp["publish"], **curve("read"))
    reader.subscribe("vol.")
    assert reader.recv_multipart()[0] == b"vol.A|"
    control = guarded.socket(zmq.REQ, guarded.tcp["control"], **curve("control"))
    control.send_json({"command": "list"})
    assert [row["symbol"] for row in control.recv_json()["symbols"]] == ["A"]


def test_a_reload_reads_the_lists_again_and_an_empty_one_admits_nobody(guarded):
    (guarded.folder / "feed.pub").write_bytes(KEYS["stranger"][0])
    (guarded.folder / "read.pub").write_text("")
    guarded.command("reload")
    assert gets_in(guarded, "feed", "stranger") and not gets_in(guarded, "feed", "feed")
    assert not gets_in(guarded, "publish", "read") and not gets_in(guarded, "publish", None)


def test_it_dials_a_publisher_with_curve(tmp_path):
    write_keys(tmp_path)
    daemon = Daemon(tmp_path, {"security.secret_key": tmp_path / "daemon.key",
                               "ingest.server_key": tmp_path / "feed.pub"})
    publisher = daemon.socket(zmq.XPUB, curve_secretkey=KEYS["feed"][1], curve_server=True)
    port = publisher.bind_to_random_port("tcp://127.0.0.1")
    daemon.settings["ingest.connect"] = f"tcp://127.0.0.1:{port}"
    with daemon:
        publisher.recv()
        publisher.send(encode(walk("A", 50)))
        daemon.await_count("accepted", 50)


def complaint(settings):
    flags = [f"--set={key}={value}" for key, value in settings.items()]
    done = subprocess.run([TICKVOLD, "--check-config", *flags], capture_output=True, text=True)
    assert done.returncode == bool(done.stderr)
    return done.stderr


@pytest.mark.parametrize("key, role", [("ingest.bind", "feed"), ("ingest.feed", "feed"),
                                       ("publish.bind", "read"), ("control.bind", "control")])
def test_listening_beyond_loopback_needs_that_roles_list_or_insecure(tmp_path, key, role):
    lists = write_keys(tmp_path)
    needed = f"security.{role}_keys"
    for host in "*", "0.0.0.0", "[::]", "eth0", "127.0.0.1.invalid":
        assert needed in complaint({key: f"tcp://127.0.0.1:1,tcp://{host}:1"})
    wide = {key: "tcp://*:1"}
    assert needed in complaint({**wide, **lists, needed: "none"})
    assert not complaint({**wide, **lists}) and not complaint({**wide, "security.insecure": "yes"})
    assert not complaint({key: "tcp://[::1]:1,tcp://127.0.0.2:1,tcp://localhost:1"})


def test_faults_in_key_files_are_named(tmp_path):
    lists = write_keys(tmp_path)
    assert "needs security.secret_key" in complaint({**lists, "security.secret_key": "none"})
    (tmp_path / "daemon.key").chmod(0o644)
    assert "chmod 600" in complaint(lists)
    (tmp_path / "read.pub").write_text("\nnot a key\n")
    assert "read.pub:2: not a key" in complaint(lists)
    (tmp_path / "feed.pub").unlink()
    assert "feed.pub: No such file" in complaint(lists)
