"""Offline work on real panels, beside version 1.1.0. The times are the wall clock's."""
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Callable, Iterator

from rig import Rig
from table import Row

ROUNDS = 3
BARS, PANEL = "earnings/prices.csv", "panels/eurostoxx50_daily_2000_2015.csv"
# Each build's package is timed in an interpreter of its own, once the frame is in memory.
FILTER_FRAME = """
import sys, time, pandas, tickvol
long = pandas.read_csv(sys.argv[1], parse_dates=["date"])
wide = long.pivot(index="date", columns="symbol", values="close")
started = time.perf_counter()
table = tickvol.filter(wide)
print(time.perf_counter() - started)
assert table["symbol"].nunique() == wide.shape[1]
"""


def command_s(build: Path, *arguments: str | Path) -> float:
    started = time.perf_counter()
    subprocess.run([build / "bin/tickvol", *arguments], check=True, stdout=subprocess.DEVNULL,
                   stderr=subprocess.DEVNULL)
    return time.perf_counter() - started


def frame_s(build: Path, path: Path) -> float:
    return float(subprocess.check_output(
        [sys.executable, "-B", "-W", "ignore", "-c", FILTER_FRAME, path],
        env={**os.environ, "PYTHONPATH": str(build / "python")}))


def offline(rig: Rig) -> Iterator[Row]:
    """tickvol filter, tickvol.filter and covariance --every on real panels, beside 1.1.0"""
    data = Path(os.environ.get("TICKVOL_DATA",
                               Path(__file__).resolve().parents[3] / "shared" / "data"))
    if "TICKVOL_OFFLINE_BUILD" not in os.environ or not (data / BARS).exists():
        print("bench: the offline rows need $TICKVOL_DATA and the history of git, so they are left "
              "out", file=sys.stderr)
        return
    builds = rig.build, Path(os.environ["TICKVOL_OFFLINE_BUILD"])

    def row(what: str, seconds: Callable[[Path], float], at_most: float) -> Row:
        ours, theirs = zip(*([seconds(build) for build in builds] for _ in range(ROUNDS)))
        return Row.paired(what, ours, "s", theirs, "1.1.0", at_most=at_most)

    yield row("`tickvol.filter` on a wide frame of 75 stocks' daily closes",
              lambda build: frame_s(build, data / BARS), 0.4)
    yield row("`tickvol filter` on a file of their daily bars",
              lambda build: command_s(build, "filter", data / BARS), 0.5)
    yield row("`tickvol covariance --every 1d` on 16 years of the Euro Stoxx 50",
              lambda build: command_s(build, "covariance", "--every", "1d", "--file", data / PANEL),
              0.4)
