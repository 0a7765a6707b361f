"""The same demo on three daemons and three NATS servers, with an owner killed on the way."""
import json
import subprocess
import sys
import time
import zlib
from typing import Any

from nats_servers import NatsServers
from single import REPLAY_S, Demo
from truth import INSTRUMENTS, TruthTable

PARTITIONS = 6


class ClusterDemo(Demo):
    def view(self) -> Any:
        return self.ask("status", "--timeout", "90")["cluster"]

    def owners(self) -> dict[str, str]:
        rows = self.view()["partitions"]
        return {symbol: rows[zlib.crc32(symbol.encode()) % PARTITIONS]["owner"]
                for symbol in INSTRUMENTS}

    def show_owners(self) -> None:
        print("Owners:", ", ".join(f"{symbol} on {name}" for symbol, name in self.owners().items()))

    def start_daemon(self) -> None:
        print("Starting three NATS servers and three daemons.", flush=True)
        servers = NatsServers(self.folder / "nats")
        self.cleanup.callback(servers.stop)
        servers.start()
        settings = {"cluster.servers": ",".join(servers.urls), "cluster.partitions": PARTITIONS,
                    "daemon.log_level": "error"}
        processes = {name: self.launch_daemon(name, settings) for name in ("d0", "d1", "d2")}
        members = {}
        for name in processes:
            self.control = f"ipc://{self.folder}/{name}"
            members[self.view()["member"]] = name
        while sorted(row["owner"] for row in self.view()["partitions"]) != sorted(2 * [*members]):
            time.sleep(0.2)
        self.show_owners()
        doomed = self.owners()["COIN"]
        self.doomed: "subprocess.Popen[str] | None" = processes[members.pop(doomed)]
        self.control = f"ipc://{self.folder}/{members.popitem()[1]}"
        print(f"A third of the way through, {doomed} is killed. COIN will stand still for a few\n"
              "seconds, until another daemon takes it over and catches up.")
        self.show_address()
        self.kill_at = time.monotonic() + REPLAY_S / 3

    def show_progress(self, table: TruthTable) -> None:
        if self.doomed and time.monotonic() > self.kill_at:
            self.doomed.kill()
            self.doomed = None
        table.draw()

    def show_simulation(self) -> None:
        super().show_simulation()
        rows = subprocess.check_output([self.programs / "tickvol", "filter", "--format", "json",
                                        self.folder / "ticks.jsonl"], stderr=subprocess.DEVNULL)
        unbroken = {row["symbol"]: row for row in map(json.loads, rows.splitlines())}
        for symbol, row in unbroken.items():
            if {**self.ask("get", symbol, "--timeout", "90"), "ticks": row["ticks"]} != row:
                sys.exit(f"demo: {symbol} differs from an unbroken run")
        self.show_owners()
        print("The final estimates are exactly those of one unbroken run.")
