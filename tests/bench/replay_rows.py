"""What it costs to keep bars, and to replay them."""
import resource
import subprocess
from pathlib import Path
from typing import Iterator

import numpy as np

from rig import Daemon, Rig
from table import Row

SYMBOLS, REPLAY_ROUNDS, START = 1000, 3, 1_704_119_400
MINUTES = 252 * 390  # a stock's year


def keeping(rig: Rig) -> Iterator[Row]:
    """CPU a tick with bars kept, beside history.bars = off"""
    path, generator = rig.folder() / "minutes.csv", np.random.default_rng(1)
    prices = np.full(SYMBOLS, 100.0)

    def send_trades(daemon: Daemon) -> int:
        daemon.feed(600 * SYMBOLS)
        return 600 * SYMBOLS

    def send_bars(daemon: Daemon) -> int:
        command_cpu_s(rig, "feed", path, "--to", daemon.endpoints["feed"])
        return 64 * SYMBOLS

    def write_bars(turn: int) -> None:
        with path.open("w") as file:
            file.write("time,symbol,close\n")
            for minute in range(64 * turn, 64 * (turn + 1)):
                prices[:] *= np.exp(generator.normal(0, 6e-4, SYMBOLS))
                file.writelines(f"{START + 60 * minute},S{i},{price:.4f}\n"
                                for i, price in enumerate(prices.tolist()))

    for what, send, rounds in ("trade", send_trades, 15), ("minute bar", send_bars, 5):
        daemons = Daemon(rig, SYMBOLS), Daemon(rig, SYMBOLS, {"history.bars": "off"})
        costs_ns = []
        for turn in range(1 + rounds):  # the first only warms the symbols
            if send is send_bars:
                write_bars(turn)
            for daemon in daemons:
                before_s = daemon.cpu_s()
                count = send(daemon)
                costs_ns.append((daemon.cpu_s() - before_s) / count * 1e9)
        yield Row.paired(f"CPU a {what} with bars kept, 1,000 symbols", costs_ns[2::2], "ns",
                         costs_ns[3::2], "none kept", at_most=1.1)


def write_minutes(path: Path, spoiled: bool = False) -> None:
    minutes = np.arange(MINUTES)
    days = minutes // 390
    times = START + 86400 * (days // 5 * 7 + days % 5) + 60 * (minutes % 390)
    steps = np.random.default_rng(1).normal(0, 3e-4, 4 * MINUTES)
    prices = 100 * np.exp(steps.cumsum()).reshape(-1, 4)
    prices[100] *= 1.01 if spoiled else 1
    np.savetxt(path, np.c_[times, prices[:, 0], prices.max(1), prices.min(1), prices[:, 3]],
               "%d,%.3f,%.3f,%.3f,%.3f", header="time,open,high,low,close", comments="")


def command_cpu_s(rig: Rig, *arguments: object) -> float:
    def spent_s() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before_s = spent_s()
    subprocess.run([rig.build / "bin/tickvol", *map(str, arguments)], check=True,
                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return spent_s() - before_s


def replay(rig: Rig) -> Iterator[Row]:
    """CPU for a replay of a year of minutes, beside tickvol filter"""
    paths = rig.folder() / "right.csv", rig.folder() / "wrong.csv"
    for path in paths:
        write_minutes(path, path is paths[1])
    daemon = Daemon(rig, 1)
    to = "--symbol", "A", "--to", daemon.endpoints["feed"]
    command_cpu_s(rig, "feed", paths[0], *to)

    def cost_us(*arguments: object) -> float:
        before_s = daemon.cpu_s()
        return (command_cpu_s(rig, *arguments) + daemon.cpu_s() - before_s) / MINUTES * 1e6

    offline, rebuilt, replaced = zip(*(
        (cost_us("filter", paths[0]),
         cost_us("rebuild", "A", "--control", daemon.settings["control.bind"]),
         cost_us("feed", paths[1 - i % 2], "--replace", *to)) for i in range(REPLAY_ROUNDS)))
    if daemon.ask("status")["counters"]["replays"] != 2 * REPLAY_ROUNDS:
        raise SystemExit("bench: some commands replayed nothing")
    yield Row.paired("CPU a bar for `rebuild`", rebuilt, "µs", offline, "`tickvol filter`",
                     at_most=1)
    yield Row.paired("CPU a bar for `feed --replace` of the whole year", replaced, "µs", offline,
                     "`tickvol filter`")
