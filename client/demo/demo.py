"""What `./run demo` does once it has built the programs: demo.py BIN [FILE [OPTIONS]]

It runs the real daemon on sockets and a store in a folder of its own, so it disturbs no other.
"""
import contextlib
import json
import signal
import subprocess
import sys
import tempfile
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

    def start_daemon(self) -> None:
        settings = {"ingest.bind": "off", "ingest.feed": f"ipc://{self.folder}/feed",
                    "publish.bind": f"ipc://{self.folder}/publish", "control.bind": self.control,
                    "http.bind": "127.0.0.1:*", "store.path": self.folder / "demo.db",
                    "daemon.log_level": "warning"}
        self.start([str(self.programs / "tickvold"),
                    *(word for key, value in settings.items()
                      for word in ("--set", f"{key}={value}"))])
        status = json.loads(subprocess.check_output(self.client("status")))
        print(f"Dashboard: {status['endpoints']['http'][0]}\n", flush=True)

    def replay(self, path: Path, show: Callable[[], None]) -> None:
        """Feeds a file of JSON Lines at an even pace, so that a night or a weekend is no wait."""
        feed = self.start(self.client("feed", "-", "--quiet"), stdin=subprocess.PIPE)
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

    def show_simulation(self) -> None:
        ticks = self.folder / "ticks.jsonl"
        truth = simulate(self.programs / "tickvol", ticks)
        print("Two simulated hours of three instruments, each with a burst of volatility.\n"
              "The daemon sees only their prices.")
        self.start_daemon()
        watch = self.start(self.client("watch"), stdout=subprocess.PIPE)
        assert watch.stdout
        table = TruthTable(truth, watch.stdout)
        self.replay(ticks, table.draw)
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


def main() -> int:
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with contextlib.ExitStack() as cleanup:
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tickvol-demo-"))
            demo = Demo(Path(sys.argv[1]), Path(folder), cleanup)
            if sys.argv[2:]:
                demo.show_file(sys.argv[2:])
            else:
                demo.show_simulation()
            demo.linger()
    except KeyboardInterrupt:
        print()
    except subprocess.CalledProcessError as failure:
        return max(failure.returncode, 1)  # the program has said why
    except BrokenPipeError:
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
