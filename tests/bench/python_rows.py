"""The Python package beside the command line."""
import subprocess
import sys
import time
from typing import Callable, Iterator

from rig import Rig
from table import Row

ROUNDS = 5


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def python(rig: Rig) -> Iterator[Row]:
    """tickvol.filter on a Series, beside tickvol filter on the same ticks in a file"""
    sys.path.insert(0, str(rig.build / "python"))
    import tickvol

    path = rig.folder() / "ticks.csv"
    rig.load("csv", path, 1, 0, 2_000_000)
    prices = tickvol.read(path)["price"]

    def command() -> None:
        subprocess.run([rig.build / "bin/tickvol", "filter", path], check=True,
                       stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    ours, baseline = zip(*((seconds(lambda: tickvol.filter(prices, "ticks")), seconds(command))
                           for _ in range(ROUNDS)))
    yield Row.paired("Python: `tickvol.filter` on a Series of 2 million ticks", ours, "s",
                     baseline, "`tickvol filter`", at_most=1)
