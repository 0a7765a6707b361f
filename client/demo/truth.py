"""The demo's simulated instruments, and the table of their estimates beside the truth."""
import bisect
import heapq
import json
import math
import shutil
import statistics
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import IO, Any

# For each symbol: its price, its daily volatility, and how far through the run its burst comes.
INSTRUMENTS = {"COIN": (40000, 0.03, 0.3), "FOREX": (1.1, 0.005, 0.65), "STOCK": (100, 0.01, 0.5)}
TICKS = 14400
GAP_S = 0.5
BURST = 4
WANDERING = ["--set=param.kappa=12", "--set=param.xi=2"]  # gently, so that a burst stands out
PLAIN_REDRAW_S = 2.0

Estimate = dict[str, Any]
Truth = dict[str, list[tuple[float, float]]]  # by symbol: times, and the variance per day then


def simulate(tickvol: Path, path: Path) -> Truth:
    """Writes the ticks to `path` in time order, with the true variance taken out."""
    series = []
    for seed, (symbol, (price, daily_vol, burst_at)) in enumerate(INSTRUMENTS.items()):
        options = {"symbol": symbol, "seed": seed, "price": price, "spread": price * 5e-5,
                   "daily-vol": daily_vol, "burst": BURST, "burst-at": burst_at, "count": TICKS,
                   "gap": GAP_S, "start": round(time.time() - TICKS * GAP_S), "format": "json"}
        lines = subprocess.check_output(
            [tickvol, "simulate", *WANDERING,
             *(f"--{name}={value}" for name, value in options.items())])
        series.append([json.loads(line) for line in lines.splitlines()])
    truth: Truth = {symbol: [] for symbol in INSTRUMENTS}
    with path.open("w") as out:
        for tick in heapq.merge(*series, key=lambda tick: tick["time"]):
            truth[tick["symbol"]].append((tick["time"], tick.pop("true_var")))
            print(json.dumps(tick), file=out)
    return truth


def sparkline(values: list[float], width: int, top: float) -> str:
    levels = "▁▂▃▄▅▆▇█" if sys.stdout.encoding.lower() == "utf-8" else "_.,-~=*#"
    count = min(width, len(values))
    return "".join(levels[round(7 * min(values[i * len(values) // count] / top, 1))]
                   for i in range(count))


class TruthTable:
    def __init__(self, truth: Truth, estimates: IO[str]) -> None:
        self.truth = truth
        self.seen: dict[str, list[Estimate]] = {symbol: [] for symbol in truth}
        self.lines_drawn = 0
        self.drawn_at = time.monotonic()
        threading.Thread(target=self.listen, args=[estimates], daemon=True).start()

    def listen(self, lines: IO[str]) -> None:
        for estimate in map(json.loads, lines):
            points = self.truth[estimate["symbol"]]
            _, variance = points[bisect.bisect(points, (estimate["time"], math.inf)) - 1]
            estimate["true_vol"] = math.sqrt(variance * estimate["annual_factor"])
            self.seen[estimate["symbol"]].append(estimate)

    def rows(self, symbol: str, width: int) -> list[str]:
        seen = list(self.seen[symbol])
        if not seen:
            return [f"{symbol:7}waiting", ""]
        now = seen[-1]
        _, daily_vol, _ = INSTRUMENTS[symbol]
        top = BURST * daily_vol * math.sqrt(now["annual_factor"])
        width = math.ceil(width * now["ticks"] / TICKS)
        estimated, true = (sparkline([estimate[name] for estimate in seen], width, top)
                           for name in ("vol", "true_vol"))
        band = f"{now['vol_lo']:.1%} to {now['vol_hi']:.1%}"
        return [f"{symbol:7}estimate {now['vol']:7.1%} {band:>17}  {estimated}",
                f"{'':7}truth    {now['true_vol']:7.1%} {'':17}  {true}"]

    def draw(self, last: bool = False) -> None:
        in_place = sys.stdout.isatty()
        if not in_place and not last and time.monotonic() - self.drawn_at < PLAIN_REDRAW_S:
            return
        self.drawn_at = time.monotonic()
        columns = shutil.get_terminal_size().columns - 1
        lines = [f"{'SYMBOL':13}ANNUAL VOL {'5% TO 95%':>17}  SO FAR"]
        for symbol in self.seen:
            lines += self.rows(symbol, max(min(columns - 43, 60), 1))
        if in_place and self.lines_drawn:
            print(f"\r\033[{self.lines_drawn}A", end="")
        end = "\033[K\n" if in_place else "\n"
        print("".join(line[:columns] + end for line in lines), end="" if in_place else "\n",
              flush=True)
        self.lines_drawn = len(lines)

    def finish(self) -> None:
        self.draw(last=True)
        errors = [abs(estimate["vol"] / estimate["true_vol"] - 1)
                  for seen in self.seen.values() for estimate in seen]
        if not errors:
            sys.exit("demo: no estimate arrived")
        print(f"Over {len(errors)} estimates, the median distance from the truth was "
              f"{statistics.median(errors):.0%} of it.")
