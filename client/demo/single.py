"""The demo's processes: the real daemon, on sockets and a store in a folder of its own so that it
disturbs no other, and the clients that feed and watch it."""
import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, Callable, Iterator

from truth import TruthTable, simulate

REPLAY_S = 20.0
STEP_S = 0.1


class Demo:
    def __init__(self, programs: Path, folder: Path, cleanup: contextlib.ExitStack) -> None:
        self.programs = programs
        self.folder = folder
        self.cleanup = cleanup
        self.control = f"ipc://{folder}/control"
        self.interactive = sys.stdin.isatty() and sys.stdout.isatty()

    def start(self, command: list[str], **options: Any) -> "subprocess.Popen[str]":
        """Starts a process that ends with the demo. Ctrl-C reaches only us, and we end them."""
        process = subprocess.Popen(command, text=True, start_new_session=True, **options)
        self.cleanup.callback(process.wait)
        self.cleanup.callback(process.terminate)
        return process

    def client(self, *arguments: str) -> list[str]:
        return [str(self.programs / "tickvol"), *arguments, "--control", self.control]

    def launch_daemon(self, name: str, more: dict[str, object]) -> "subprocess.Popen[str]":
        """Its control socket is `name` in the folder."""
        stem = f"ipc://{self.folder}/{name}"
        settings = {"ingest.bind": "off", "ingest.feed": f"{stem}-feed", "control.bind": stem,
                    "publish.bind": f"{stem}-publish", "http.bind": "127.0.0.1:*",
                    "store.path": self.folder / f"{name}.db", "daemon.log_level": "warning", **more}
        return self.start([str(self.programs / "tickvold"),
                           *(word for key, value in settings.items()
                             for word in ("--set", f"{key}={value}"))])

    def ask(self, *arguments: str) -> Any:
        return json.loads(subprocess.check_output(self.client(*arguments)))

    def start_daemon(self) -> None:
        self.launch_daemon("control", {})
        self.show_address()

    def show_address(self) -> None:
        print(f"Dashboard: {self.ask('status')['endpoints']['http'][0]}\n", flush=True)

    def show_progress(self, table: TruthTable) -> None:
        table.draw()

    def replay(self, path: Path, show: Callable[[], None]) -> None:
        """Feeds a file of JSON Lines at an even pace, so that a night or a weekend is no wait."""
        with (self.folder / "feed.log").open("w") as log:
            feed = self.start(self.client("feed", "-", "--quiet"), stdin=subprocess.PIPE,
                              stderr=log)
        self.cleanup.callback(self.show_feed_remarks)
        assert feed.stdin
        with feed.stdin:
            for lines in slices(path, round(REPLAY_S / STEP_S)):
                feed.stdin.writelines(lines)
                feed.stdin.flush()
                time.sleep(STEP_S)
                show()
        if feed.wait():
            raise subprocess.CalledProcessError(feed.returncode, feed.args)
        time.sleep(3 * STEP_S)  # the last estimates are published within publish.interval

    def show_feed_remarks(self) -> None:
        """They wait for the end, so as not to tear the table. The first only names the format."""
        sys.stderr.write((self.folder / "feed.log").read_text().partition("\n")[2])

    def show_simulation(self) -> None:
        ticks = self.folder / "ticks.jsonl"
        truth = simulate(self.programs / "tickvol", ticks)
        print("Two simulated hours of three instruments, each with a burst of volatility.\n"
              "The daemon sees only their prices.")
        self.start_daemon()
        watch = self.start(self.client("watch"), stdout=subprocess.PIPE)
        assert watch.stdout
        table = TruthTable(truth, watch.stdout)
        self.replay(ticks, lambda: self.show_progress(table))
        table.finish()

    def show_file(self, arguments: list[str]) -> None:
        ticks = self.folder / "ticks.jsonl"
        with ticks.open("w") as out:
            subprocess.run([self.programs / "tickvol", "read", *arguments], stdout=out, check=True)
        self.start_daemon()
        watch = self.start(self.client("watch", "--format", "table"))
        self.replay(ticks, lambda: None)
        watch.terminate()
        watch.wait()

    def linger(self) -> None:
        if self.interactive:
            with contextlib.suppress(EOFError):
                input("\nThe dashboard is still up. Press Enter to stop the daemon and clean up. ")


def slices(path: Path, count: int) -> Iterator[list[str]]:
    size = path.stat().st_size // count + 1
    with path.open(encoding="utf-8") as file:
        while lines := file.readlines(size):
            yield lines
