"""Three daemons on three NATS servers, all on this machine, beside one daemon alone."""
import sys
import time
from pathlib import Path
from typing import Iterator

from rig import Daemon, Rig
from table import Row

sys.path.append(str(Path(__file__).resolve().parents[2] / "client" / "demo"))
from nats_servers import NatsServers  # noqa: E402

SYMBOLS = 5000
TICKS = 2_000_000


def partitions(daemon: Daemon) -> list[dict[str, object]]:
    return list(daemon.ask("status")["cluster"]["partitions"])


def await_owners(daemon: Daemon, count: int) -> None:
    while True:
        owners = [row["owner"] for row in partitions(daemon)]
        shares = [owners.count(name) for name in set(owners) if name]
        if "" not in owners and len(shares) == count and max(shares) - min(shares) <= 1:
            return
        time.sleep(0.02)


def await_applied(daemons: list[Daemon]) -> None:
    """Each daemon knows at first hand only how far its own partitions have got."""
    for daemon in daemons:
        name = daemon.ask("status")["cluster"]["member"]
        while any(row["lag"] for row in partitions(daemon) if row["owner"] == name):
            time.sleep(0.02)


def applied_rate(daemons: list[Daemon]) -> float:
    started = time.perf_counter()
    daemons[0].feed(TICKS)
    await_applied(daemons)
    return TICKS / (time.perf_counter() - started)


def cluster(rig: Rig) -> Iterator[Row]:
    """a cluster's throughput beside one daemon's, and a takeover after kill -9"""
    servers = NatsServers(rig.folder())
    rig.cleanup.callback(servers.stop)
    servers.start()
    daemons = [Daemon(rig, SYMBOLS, {"cluster.servers": ",".join(servers.urls)}) for _ in range(3)]
    alone = Daemon(rig, SYMBOLS)
    await_owners(daemons[0], 3)
    alone.feed(TICKS)
    applied_rate(daemons)
    together, single = zip(*((applied_rate(daemons), alone.feed(TICKS)) for _ in range(3)))
    yield Row.paired("cluster of three: binary batches, acknowledged and applied",
                     [rate / 1e6 for rate in together], "M ticks/s",
                     [rate / 1e6 for rate in single], "one daemon", at_least=0.5)
    daemons.pop().process.kill()
    killed = time.perf_counter()
    await_owners(daemons[0], 2)
    while daemons[0].ask("list", limit=1).get("partial"):
        pass
    await_applied(daemons)
    yield Row("cluster: from kill -9 of an owner until its symbols have caught up elsewhere",
              time.perf_counter() - killed, "s", at_most=10)
