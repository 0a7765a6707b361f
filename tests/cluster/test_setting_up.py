"""Bringing a store in, passwords, credentials and TLS, and what a daemon refuses to join."""
import shutil
import subprocess

from support.cluster import Cluster, estimates, need_nats
from support.daemon import Daemon, wait_until, walk
from support.nats_accounts import ACCOUNT, Key, server_config, write_credentials
from support.programs import TICKVOLD, set_flags

ONE_SERVER = {"cluster.replicas": 1, "cluster.partitions": 2}


def test_a_single_machines_store_goes_on_in_a_cluster(tmp_path, ticks, expected):
    half = len(ticks) // 2
    with Daemon(tmp_path / "old") as old:
        old.feed(ticks[:half // 2])
        old.command("snapshot")
        old.feed(ticks[half // 2:half])
        old.kill()  # so that a part is only in its journal
    with Cluster(tmp_path, daemons=1, settings=ONE_SERVER, count=1) as cluster:
        command = [TICKVOLD, "--import", *set_flags({**cluster.settings, "store.path": old.store})]
        subprocess.run(command, check=True)
        cluster.daemons[0].feed(ticks[half:])
        subprocess.run(command, check=True)  # again, which must not set it back
        assert estimates(cluster.daemons[0], expected) == expected
        wrong = subprocess.run([*command, "--set", f"store.path={tmp_path}/typo.db"],
                               capture_output=True, text=True)
        assert wrong.returncode == 1 and "store.path" in wrong.stderr


def test_a_damaged_checkpoint_falls_back_to_the_one_before(tmp_path, ticks, expected):
    settings = {**ONE_SERVER, "store.snapshot_interval": "1h"}
    with Cluster(tmp_path, daemons=1, settings=settings, count=1) as cluster:
        daemon = cluster.daemons[0]
        for third in range(3):
            daemon.feed(ticks[third * len(ticks) // 3:(third + 1) * len(ticks) // 3])
            daemon.command("snapshot")
        daemon.stop()
        newest = cluster.stream("checkpoints_0")["state"]["last_seq"]
        assert cluster.client().ask("$JS.API.STREAM.MSG.DELETE.tickvol_checkpoints_0",
                                    {"seq": newest})["success"]
        assert estimates(daemon.start(), expected) == expected
        assert daemon.count("snapshots_damaged") == 1
        daemon.command("snapshot")  # which must not keep the damaged one as its fallback
        daemon.stop()
        newest = cluster.stream("checkpoints_0")["state"]["last_seq"]
        assert cluster.client().ask("$JS.API.STREAM.MSG.DELETE.tickvol_checkpoints_0",
                                    {"seq": newest})["success"]
        assert estimates(daemon.start(), expected) == expected


def test_without_nats_it_is_unhealthy_and_then_recovers(tmp_path):
    with Cluster(tmp_path, daemons=1, settings=ONE_SERVER, count=1) as cluster:
        daemon, ticks = cluster.daemons[0], walk("A", 40)
        daemon.feed(ticks[:20])
        cluster.servers.stop()
        daemon.publisher().send_json(ticks[20:])
        wait_until(lambda: "NATS" in daemon.status().get("problem", ""), "health to say why")
        cluster.servers.start()
        wait_until(lambda: estimates(daemon, ["A"])["A"]["ticks"] == 40 and
                   daemon.status()["healthy"], "it to recover")


def test_when_nats_loses_its_newest_writes_later_ticks_still_count(tmp_path):
    settings = {**ONE_SERVER, "store.snapshot_interval": "1h"}
    with Cluster(tmp_path, daemons=1, settings=settings, count=1) as cluster:
        daemon, ticks, store = cluster.daemons[0], walk("A", 100), tmp_path / "nats" / "n0"

        def feed(start, end):
            for first in range(start, end, 10):
                daemon.feed(ticks[first:first + 10])
            wait_until(lambda: estimates(daemon, ["A"])["A"]["ticks"] == end, f"{end} ticks")

        feed(0, 20)
        cluster.servers.stop()
        shutil.copytree(store, tmp_path / "before")
        cluster.servers.start()
        feed(20, 50)
        cluster.servers.stop()
        shutil.rmtree(store)
        (tmp_path / "before").rename(store)
        cluster.servers.start()
        feed(50, 100)
        assert "NATS has lost" in daemon.log()
        # The lost ticks are only in memory until then. The lease may have gone back too, which
        # fails the first try, and the next regular checkpoint is an hour away.
        wait_until(lambda: any(row["checkpoint"]
                               for row in daemon.status()["cluster"]["partitions"]),
                   "a checkpoint of what NATS lost")
        assert estimates(daemon.restart(kill=True), ["A"])["A"]["ticks"] == 100


def test_a_password_and_tls(tmp_path):
    need_nats()
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-keyout", key, "-out", certificate,
                    "-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"],
                   check=True, capture_output=True)
    extra = (f'tls {{ cert_file: "{certificate}", key_file: "{key}", ca_file: "{certificate}", '
             'verify: true }\nauthorization { user: desk, password: sesame }\n')
    with Cluster(tmp_path, daemons=0, settings=ONE_SERVER, count=1, extra=extra) as cluster:
        address = f"localhost:{cluster.servers.ports[0]}"
        right = {**cluster.settings, "cluster.servers": f"nats://desk:sesame@{address}",
                 "cluster.tls_ca": certificate, "cluster.tls_certificate": certificate,
                 "cluster.tls_key": key}
        with Daemon(tmp_path / "right", right) as daemon:
            daemon.feed(walk("A", 20))
            assert estimates(daemon, ["A"])["A"]["ticks"] == 20
            assert "sesame" not in daemon.log() + str(daemon.status())
        for wrong in ({"cluster.servers": f"nats://desk:guess@{address}"},
                      {"cluster.tls_ca": None}, {"cluster.tls_certificate": None}):
            assert "cluster.servers" in Daemon(tmp_path / "wrong", {**right, **wrong}).refusal()
        other = Daemon(tmp_path / "other", {**right, "cluster.partitions": 3})
        assert "cluster.partitions = 2" in other.refusal()


def test_a_credentials_file(tmp_path):
    account = Key(ACCOUNT)
    with Cluster(tmp_path, daemons=0, settings=ONE_SERVER, count=1,
                 extra=server_config(account)) as cluster:
        def daemon_with(credentials):
            return Daemon(tmp_path / "daemon",
                          {**cluster.settings, "cluster.credentials": credentials})

        with daemon_with(write_credentials(tmp_path / "desk.creds", account)) as daemon:
            daemon.feed(walk("A", 20))
            assert estimates(daemon, ["A"])["A"]["ticks"] == 20
        stranger = write_credentials(tmp_path / "stranger.creds", Key(ACCOUNT))
        for wrong in (None, stranger):
            assert "check cluster.credentials" in daemon_with(wrong).refusal()
        assert "typo.creds': No such file" in daemon_with(tmp_path / "typo.creds").refusal()
