"""A throwaway NATS JetStream cluster on loopback, for the demo, the tests and the benchmark."""
import contextlib
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

START_S = 90.0


def find_server() -> str | None:
    return shutil.which("nats-server", path=os.environ.get("PATH", "") + ":/usr/sbin")


def free_ports(count: int) -> list[int]:
    with contextlib.ExitStack() as held:
        probes = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        ports = [probe.getsockname()[1] for probe in probes]
    return ports


class NatsServers:
    """Server i is named n<i>. `extra` is added to each one's configuration file."""

    def __init__(self, folder: Path, count: int = 3, extra: str = "") -> None:
        self.folder, self.extra = folder, extra
        ports = free_ports(2 * count)
        self.ports, self.route_ports = ports[:count], ports[count:]
        self.urls = [f"nats://127.0.0.1:{port}" for port in self.ports]
        self.processes: dict[int, "subprocess.Popen[bytes]"] = {}

    def configuration(self, index: int) -> str:
        routes = ", ".join(f'"nats://127.0.0.1:{port}"' for port in self.route_ports)
        cluster = (f'cluster {{ name: local, listen: "127.0.0.1:{self.route_ports[index]}", '
                   f"routes: [{routes}] }}\n")
        return (f'server_name: n{index}\nlisten: "127.0.0.1:{self.ports[index]}"\n'
                f'jetstream {{ store_dir: "{self.folder}/n{index}" }}\n'
                + (cluster if len(self.ports) > 1 else "") + self.extra)

    def launch(self, index: int) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        path = self.folder / f"n{index}.conf"
        path.write_text(self.configuration(index))
        with path.with_suffix(".log").open("wb") as log:
            self.processes[index] = subprocess.Popen(
                [str(find_server()), "--config", str(path)], stdin=subprocess.DEVNULL, stdout=log,
                stderr=log, start_new_session=True)

    def start(self) -> None:
        """Starts those that are not running, and waits until they all take clients."""
        for index in set(range(len(self.ports))) - set(self.processes):
            self.launch(index)
        deadline = time.monotonic() + START_S
        for index, process in self.processes.items():
            log = self.folder / f"n{index}.log"
            while "Server is ready" not in log.read_text():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"nats-server did not start:\n{log.read_text()}")
                time.sleep(0.02)

    def kill(self, index: int) -> None:
        process = self.processes.pop(index)
        process.kill()
        process.wait()

    def stop(self) -> None:
        for index in list(self.processes):
            self.kill(index)
