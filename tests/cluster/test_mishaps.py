"""What NATS, or those who run it, may do to a cluster."""
import json
import re
import shutil
import socket
import threading
import time

from support.cluster import Cluster, estimates, owners
from support.daemon import Daemon, market, wait_until, walk
from support.mishaps import Zones, await_cleared, await_problem
from support.state import unbroken

ONE_SERVER = {"cluster.replicas": 1, "cluster.partitions": 1, "store.snapshot_interval": "1h"}
TICKS = [{key: value for key, value in tick.items() if key != "seq"} for tick in walk("A", 60)]


def one_server(folder, daemons=1, **settings):
    return Cluster(folder, daemons=daemons, settings={**ONE_SERVER, **settings}, count=1)


def await_ticks(daemon, count, symbol="A"):
    def held():
        return daemon.control("get", symbol=symbol).get("estimate", {}).get("ticks", 0)
    wait_until(lambda: held() >= count, f"{count} ticks")
    assert held() == count


class FalseDuplicates:
    """Stands between daemons and a server, and answers as servers 2.10.14 to 2.10.29 can. Each next
    batch of ticks meets the first fate in `fates`: "lost" is called a duplicate at 0 for ever, and
    "slow" until another message has been stored, before which it is stored after all."""

    def __init__(self, port):
        self.port, self.fates, self.lost, self.slow = port, [], set(), {}
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"nats://127.0.0.1:{self.listener.getsockname()[1]}"
        self.spawn(self.accept)

    def spawn(self, work, *arguments):
        def quietly():
            try:
                work(*arguments)
            except OSError:
                pass
        threading.Thread(target=quietly, daemon=True).start()

    def accept(self):
        while client := self.listener.accept()[0]:
            server = socket.create_connection(("127.0.0.1", self.port))
            self.spawn(self.pass_down, server, client)
            self.spawn(self.pass_up, client, server)

    def pass_down(self, server, client):
        while data := server.recv(65536):
            client.sendall(data)

    def pass_up(self, client, server):
        lines = client.makefile("rb")
        while line := lines.readline():
            words = line.split()
            body = lines.read(int(words[-1]) + 2) if words[0] in (b"PUB", b"HPUB") else b""
            server.sendall(self.rewrite(words, line, body))

    def rewrite(self, words, line, body):
        if not body or not words[1].startswith(b"tickvol.log."):
            return line + body
        found = re.search(rb"Nats-Msg-Id: (\w+)", body)
        name = found and found[1]
        if name and name not in self.lost and name not in self.slow and self.fates:
            if self.fates.pop(0) == "lost":
                self.lost.add(name)
            else:
                self.slow[name] = b" ".join(words[:2] + words[3:]) + b"\r\n" + body
        if name in self.lost or name in self.slow:  # the server carries our answer to the asker
            answer = json.dumps({"stream": "tickvol_log_0", "seq": 0, "duplicate": True}).encode()
            return b"PUB %s %d\r\n%s\r\n" % (words[2], len(answer), answer)
        stored_at_last, self.slow = b"".join(self.slow.values()), {}
        return stored_at_last + line + body


def test_a_duplicate_with_no_place_is_no_acknowledgement(tmp_path):
    with one_server(tmp_path, daemons=0) as cluster:
        stand_in = FalseDuplicates(cluster.servers.ports[0])
        with stand_in.listener, Daemon(tmp_path / "daemon", {
                **cluster.settings, "cluster.servers": stand_in.url}) as daemon:
            for first, fates in ((0, ["lost", "lost"]), (20, ["slow"]), (40, [])):
                stand_in.fates = fates
                assert daemon.feed(TICKS[first:first + 20])["accepted"] == 20
                assert not stand_in.fates
            await_ticks(daemon, 60)
            assert daemon.count("late") == 0 and daemon.estimates() == unbroken(tmp_path, TICKS)


def test_it_logs_in_again_after_being_refused(tmp_path):
    def accounts(password):
        return f"authorization {{ user: desk, password: {password} }}\n"

    with Cluster(tmp_path, daemons=0, settings=ONE_SERVER, count=1,
                 extra=accounts("sesame")) as cluster:
        [url] = cluster.servers.urls
        cluster.settings["cluster.servers"] = url.replace("//", "//desk:sesame@")
        daemons = [cluster.add(), cluster.add()]
        assert all(daemon.came_up() for daemon in daemons)
        daemons[0].feed(TICKS[:20])
        for password in ("another", "sesame"):
            cluster.servers.stop()
            cluster.servers.extra = accounts(password)
            cluster.servers.start()
            for daemon in daemons:
                if password == "another":
                    await_problem(daemon, "nats_closed", "cannot log in")
                else:
                    await_cleared(daemon, "nats_closed")
        for daemon, first in zip(daemons, (20, 40)):  # one of them hears only through the other
            subscriber = daemon.subscribe("vol.A|")
            daemon.feed(TICKS[first:first + 20])
            await_ticks(daemon, first + 20)
            subscriber.until(lambda estimate: estimate["ticks"] > first)


def test_holes_in_a_log_are_counted_and_passed(tmp_path):
    with one_server(tmp_path) as cluster:
        daemon = cluster.daemons[0]
        for first in range(0, 50, 10):
            daemon.feed(TICKS[first:first + 10])
        daemon.kill()
        last = cluster.stream("log_0")["state"]["last_seq"]
        for position in (last - 3, last - 2, last):
            assert cluster.client().ask("$JS.API.STREAM.MSG.DELETE.tickvol_log_0",
                                        {"seq": position})["success"]
        daemon.start().await_count("journal_rows_damaged", 3)
        daemon.feed(TICKS[50:])
        await_ticks(daemon, 30)
        assert daemon.estimates() == unbroken(tmp_path, TICKS[:10] + TICKS[30:40] + TICKS[50:])
        assert daemon.status()["healthy"] and "is gone from its log" in daemon.log()


def test_servers_that_come_back_empty_are_filled_again(tmp_path):
    with one_server(tmp_path) as cluster:
        daemon = cluster.daemons[0]
        daemon.feed(TICKS[:30])
        await_ticks(daemon, 30)
        cluster.servers.stop()
        shutil.rmtree(tmp_path / "nats" / "n0")
        cluster.servers.start()
        daemon.feed(TICKS[30:])
        await_ticks(daemon, 60)
        wait_until(lambda: daemon.status()["healthy"] and daemon.control("snapshot")["ok"])
        await_ticks(daemon.restart(), 60)


def test_the_lease_can_be_raised_one_daemon_at_a_time(tmp_path):
    with one_server(tmp_path, 2, **{"cluster.lease": "2s", "cluster.partitions": 4}) as cluster:
        for daemon in cluster.daemons:
            daemon.settings["cluster.lease"] = "15s"
            daemon.restart()
            cluster.await_balance()
            before, until = owners(daemon), time.monotonic() + 6.5  # two rounds of the longer
            while time.monotonic() < until:
                assert owners(daemon) == before
                time.sleep(0.1)
            assert "lost partition" not in daemon.log()
            assert all(each.status()["cluster"]["members"] == 2 for each in cluster.daemons)
        info = cluster.client().ask("$JS.API.STREAM.INFO.KV_tickvol_members")
        assert info["config"]["max_age"] == 15e9


def test_a_symbol_that_is_set_aside_keeps_its_state_and_its_acknowledged_ticks(tmp_path):
    zones, ticks = Zones(tmp_path), market(["A", "B"], 150)
    with Daemon(tmp_path / "alone", config=zones.old_config, env=zones.env) as alone:
        alone.feed(ticks[:100])
        alone.config_path.write_text(zones.new_config)
        alone.restart().feed(ticks[100:])
        expected = alone.estimates()

    with one_server(tmp_path, daemons=0) as cluster, Daemon(
            tmp_path / "daemon", cluster.settings, zones.old_config, zones.env) as daemon:
        daemon.feed(ticks[:100])
        daemon.command("snapshot")
        daemon.config_path.write_text(zones.new_config)
        zones.remove_old()
        daemon.restart()
        await_problem(daemon, "set_aside", "US/Eastern")
        for first in (100, 200):  # until no checkpoint or message from before is left
            daemon.feed(ticks[first:first + 100])
            daemon.command("snapshot")
            daemon.restart()
        assert estimates(daemon, ["B"])["B"] == expected["B"]
        assert "set aside" in daemon.control("get", symbol="A")["error"]
        zones.restore_old()
        await_cleared(daemon, "set_aside")
        assert estimates(daemon, expected) == expected
