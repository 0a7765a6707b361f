"""The benchmarks. Each yields rows, and the first line of its docstring is what --list shows."""
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, Callable, Iterator, NamedTuple

from cluster_rows import cluster
from offline_rows import offline
from portfolio_rows import portfolio
from python_rows import python
from replay_rows import keeping, replay
from rig import Daemon, Rig, fresh_rig, read_line
from table import Row

ROUNDS = 3  # a figure is the median of this many, taken in turn with its baseline's
CLOSE_ROUNDS = 15  # for a ratio that lies nearer its target than one round can tell
MILLIONS = "M ticks/s"
MARKET = 5000
EVERY_TICK: dict[str, object] = {"instrument.input": "raw", "publish.interval": 0}
NESTED_MAPPING = "symbol=data.s time=data.T price=data.p seq=data.t where=data.e:trade"
WARM_TICKS = 1000  # for each symbol, before it is timed: a new one updates more often


def build_floor(rig: Rig) -> Path | None:
    """The program that times a bare vectorised step, if there is one."""
    beside = Path(__file__).resolve().parents[3] / "shared" / "tools" / "floor.c"
    source = os.environ.get("TICKVOL_FLOOR", str(beside))
    if not Path(source).exists():
        print("bench: no floor.c (see $TICKVOL_FLOOR), so that baseline is left out",
              file=sys.stderr)
        return None
    program = rig.folder() / "floor"
    wide = ["-mprefer-vector-width=512"] if os.uname().machine == "x86_64" else []
    subprocess.run(["cc", "-O3", "-march=native", *wide, "-fno-math-errno", source, "-o",
                    str(program), "-lm"], check=True)
    return program


def particles(rig: Rig) -> Iterator[Row]:
    """one particle-step of each model and filter, and from 1,024 to 65,536 particles"""
    yield from further_step(rig)
    yield from library_steps(rig)


def further_step(rig: Rig) -> Iterator[Row]:
    """What more particles cost a daemon, and so every pass that any stage makes over them."""
    floor, few, many, count = build_floor(rig), 1024, 9216, 40_000
    daemons = [Daemon(rig, 10, {"instrument.input": "raw", "instrument.model": "logsv",
                                "instrument.particles": size}) for size in (few, many)]
    for daemon in daemons:
        daemon.feed(WARM_TICKS * daemon.symbols)
    ours, floors = [], []
    for _ in range(2 * ROUNDS + 1):
        few_ns, many_ns = (cpu_ns(daemon, count, Daemon.feed) for daemon in daemons)
        ours.append((many_ns - few_ns) / (many - few))
        floors += [float(subprocess.check_output(floor).split()[0])] if floor else []
    what = "a further particle-step through the daemon, `logsv`"
    yield (Row.paired(what, ours, "ns", floors, "floor", at_most=1.2) if floor
           else Row.repeated(what, ours, "ns"))


def default_step(rig: Rig) -> Iterator[Row]:
    yield from library_steps(rig, "auto")


def library_steps(rig: Rig, model: str = "") -> Iterator[Row]:
    floor = build_floor(rig)

    def measure() -> list[Any]:
        floor_ns = subprocess.check_output(floor, text=True).split()[:1] if floor else []
        output = subprocess.check_output([rig.build / "tests/particle_step", "--json", *floor_ns])
        return [json.loads(line) for line in output.splitlines()]

    for rounds in zip(*(measure() for _ in range(ROUNDS))):
        first, ours = rounds[0], [found["ns"] for found in rounds]
        if not first["name"].startswith(model):
            continue
        what = f"particle-step, {first['name']}"
        if first["baseline_ns"]:
            yield Row.paired(what, ours, "ns", [found["baseline_ns"] for found in rounds],
                             first["baseline"], at_most=first["target"])
        else:
            yield Row.repeated(what, ours, "ns")


def json_ticks(rig: Rig) -> Iterator[Row]:
    """JSON, one tick a message, beside bare libzmq"""
    count = 3_000_000
    daemon = Daemon(rig, MARKET)
    daemon.feed(WARM_TICKS * MARKET)
    bare, ours = [], []
    for _ in range(ROUNDS):
        sink = rig.start("tests/bare", count)
        bare.append(rig.load("json", read_line(sink), MARKET, daemon.sent, count,
                             lambda: read_line(sink)))
        ours.append(daemon.publish(count))
    yield Row.paired("JSON, one tick a message, 5,000 symbols", [rate / 1e6 for rate in ours],
                     MILLIONS, [rate / 1e6 for rate in bare], "bare libzmq", at_least=0.5)


def nested(rig: Rig) -> Iterator[Row]:
    """an exchange's nested JSON, which is three times as long, beside our flat JSON"""
    count, symbols = 500_000, 100
    flat, mapped = Daemon(rig, symbols), Daemon(rig, symbols, {"ingest.mapping": NESTED_MAPPING})
    for daemon in (flat, mapped):
        daemon.feed(WARM_TICKS * symbols)
    theirs, ours = zip(*((1e3 / cpu_ns(flat, count, Daemon.publish),
                          1e3 / cpu_ns(mapped, count, lambda one, n: one.publish(n, "nested")))
                         for _ in range(ROUNDS)))
    yield Row.paired("an exchange's nested JSON through the daemon", ours, "M ticks/CPU s", theirs,
                     "flat JSON", at_least=0.5)
    output = subprocess.check_output([rig.build / "tests/decode", NESTED_MAPPING,
                                      str(CLOSE_ROUNDS)])
    theirs, ours = zip(*([1e3 / float(ns) for ns in line.split()] for line in output.splitlines()))
    yield Row.paired("an exchange's nested JSON, decoding alone", ours, "M ticks/CPU s", theirs,
                     "flat JSON", at_least=0.5)


def binary(rig: Rig) -> Iterator[Row]:
    """acknowledged binary batches through libtickvol"""
    daemon = Daemon(rig, MARKET)
    first = daemon.feed(WARM_TICKS * MARKET)
    yield Row.repeated("binary batches, acknowledged, 5,000 symbols",
                       [daemon.feed(10_000_000) / 1e6 for _ in range(ROUNDS)], MILLIONS, at_least=2)
    yield Row("the same, over each symbol's first 1,000 ticks", first / 1e6, MILLIONS)


class Delays(NamedTuple):
    rate: float
    median_us: float
    tail_us: float


def probe(rig: Rig, endpoints: list[str], symbols: int, skipped: int, count: int,
          rate: int) -> Delays:
    line = read_line(rig.start("tests/probe", *endpoints, symbols, skipped, count, rate))
    answered, *figures = map(float, line.split())
    if answered < count:
        raise SystemExit(f"bench: {count - answered:.0f} of {count} ticks got no estimate")
    return Delays(*figures)


def probe_daemon(daemon: Daemon, count: int, rate: int) -> Delays:
    daemon.sent += count
    return probe(daemon.rig, [daemon.endpoints["ingest"], daemon.endpoints["publish"]],
                 daemon.symbols, daemon.sent - count, count, rate)


def latency(rig: Rig) -> Iterator[Row]:
    """tick to estimate at fixed rates, beside a bare libzmq relay"""
    symbols, seconds = 100, 2
    relay = rig.start("tests/bare", "relay")
    relay_endpoints = [read_line(relay), read_line(relay)]
    for rate, interval in ((20_000, "1h"), (100_000, "1h"), (100_000, "200ms")):
        when = f"{rate:,} a second" + (", snapshots every 0.2 s" if interval == "200ms" else "")
        daemon = Daemon(rig, symbols, {**EVERY_TICK, "store.snapshot_interval": interval})
        daemon.feed(100 * symbols)
        bare, ours = zip(*((probe(rig, relay_endpoints, symbols, 0, seconds * rate, rate),
                            probe_daemon(daemon, seconds * rate, rate)) for _ in range(ROUNDS)))
        for name, field, limit in (("median", "median_us", 2), ("99th percentile", "tail_us", 3)):
            yield Row.paired(f"tick to estimate at {when}, {name}",
                             [getattr(run, field) for run in ours], "µs",
                             [getattr(run, field) for run in bare], "bare relay", at_most=limit)


def cpu_ns(daemon: Daemon, count: int, work: Callable[[Daemon, int], object]) -> float:
    before_s = daemon.cpu_s()
    work(daemon, count)
    return (daemon.cpu_s() - before_s) / count * 1e9


def release(rig: Rig) -> Iterator[Row]:
    """CPU a tick and estimates a second, beside the commit that $TICKVOL_BASELINE names"""
    if "TICKVOL_BASELINE_BUILD" not in os.environ:
        print("bench: no baseline commit was built, so its rows are left out", file=sys.stderr)
        return
    builds = [rig.build, Path(os.environ["TICKVOL_BASELINE_BUILD"])]
    daemons = [Daemon(rig, 1000, build=build) for build in builds]
    for daemon in daemons:
        daemon.feed(3 * WARM_TICKS * daemon.symbols)
    ours, theirs = zip(*([cpu_ns(daemon, 1_000_000, Daemon.feed) for daemon in daemons]
                         for _ in range(CLOSE_ROUNDS)))
    yield Row.paired("CPU a tick at default settings", ours, "ns", theirs, "baseline", at_most=1.15)

    daemons = [Daemon(rig, 100, EVERY_TICK, build) for build in builds]
    rates: list[float] = []
    for daemon in daemons:
        daemon.feed(1000 * daemon.symbols)
    ours, theirs = zip(*([cpu_ns(daemon, 400_000,
                                 lambda one, count: rates.append(probe_daemon(one, count, 0).rate))
                          for daemon in daemons] for _ in range(ROUNDS)))
    yield Row.paired("CPU for a tick with its own estimate", ours, "ns", theirs, "baseline",
                     at_most=0.6)
    yield Row.paired("estimates published", rates[::2], "a second", rates[1::2], "baseline",
                     at_least=2)


def workers(rig: Rig) -> Iterator[Row]:
    """two workers beside one, on filter-bound load"""
    daemons = [Daemon(rig, 100, {"daemon.workers": count, "instrument.input": "raw",
                                 "instrument.model": "logsv", "instrument.particles": 8192})
               for count in (1, 2)]
    one, two = zip(*([daemon.feed(100_000) for daemon in daemons] for _ in range(ROUNDS)))
    yield Row.paired("two workers, raw input, 8,192 particles", two, "ticks/s", one, "one worker",
                     at_least=1.7)


def files(rig: Rig) -> Iterator[Row]:
    """tickvol filter and tickvol feed on a CSV file of ticks"""
    count, path = 4_000_000, rig.folder() / "ticks.csv"
    rig.load("csv", path, 1, 0, count)

    def rate(*arguments: str) -> float:
        started = time.perf_counter()
        subprocess.run([rig.build / "bin/tickvol", *arguments, path], check=True,
                       stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        return count / (time.perf_counter() - started) / 1e6

    yield Row.repeated("`tickvol filter` on CSV ticks", [rate("filter") for _ in range(ROUNDS)],
                       "M rows/s", at_least=2)
    endpoint = Daemon(rig, 1).endpoints["feed"]
    yield Row.repeated("`tickvol feed` of the same file",
                       [rate("feed", "--to", endpoint, "--symbol", f"S{i}") for i in range(ROUNDS)],
                       "M rows/s")


def memory(rig: Rig) -> Iterator[Row]:
    """resident memory for 10,000 symbols, and its growth"""
    symbols = 10_000
    daemon = Daemon(rig, symbols)
    empty_kb = daemon.resident_kb()
    daemon.feed(1000 * symbols)
    early_kb = daemon.resident_kb()
    daemon.feed(3000 * symbols)
    late_kb = daemon.resident_kb()
    yield Row("memory a symbol, with 10,000, queues included", (late_kb - empty_kb) / symbols, "KB",
              at_most=32)
    yield Row("memory after 40 million ticks", late_kb / 1024, "MB", early_kb / 1024,
              "after 10 million", at_most=1.1)
    yield from bars_memory(rig)


def bars_memory(rig: Rig) -> Iterator[Row]:
    symbols = 10_000
    daemon = Daemon(rig, symbols)
    empty_kb = daemon.resident_kb()
    rig.load("bars", daemon.endpoints["feed"], symbols, 0, 300 * symbols)
    yield Row("memory a symbol of bars", (daemon.resident_kb() - empty_kb) / symbols, "KB",
              at_most=36)


def restart(rig: Rig) -> Iterator[Row]:
    """time until a daemon with 10,000 symbols serves again"""
    daemon = Daemon(rig, 10_000)
    for number in (signal.SIGKILL, signal.SIGTERM):
        times_s = []
        for _ in range(ROUNDS):
            daemon.feed(5_000_000)
            before = daemon.ask("get", symbol="S9999")["estimate"]
            daemon.process.send_signal(number)
            daemon.process.wait()
            started = time.perf_counter()
            daemon.start()
            if daemon.ask("get", symbol="S9999")["estimate"] != before:
                raise SystemExit("bench: a restart changed an estimate")
            times_s.append(time.perf_counter() - started)
        yield Row.repeated(f"restart with 10,000 symbols after {number.name}", times_s, "s",
                           at_most=3)


def scaling(rig: Rig, sizes: tuple[int, ...] = (10_000, 100_000)) -> Iterator[Row]:
    """the daemon's CPU time a tick, from 1,000 to 100,000 symbols"""
    def costs_ns(symbols: int) -> list[float]:
        """Symbols of the same age, since a new one updates more often."""
        with fresh_rig(rig.build) as own:
            daemon = Daemon(own, symbols)
            daemon.feed(100 * symbols)
            return [cpu_ns(daemon, 100 * symbols, Daemon.feed) for _ in range(ROUNDS)]

    few = costs_ns(1000)
    for symbols in sizes:
        yield Row.paired(f"CPU a tick, {symbols:,} symbols", costs_ns(symbols), "ns", few,
                         "1,000 symbols", at_most=1.4)


def idle(rig: Rig) -> Iterator[Row]:
    """CPU use of a daemon with 10,000 symbols and no ticks"""
    seconds = 5
    daemon = Daemon(rig, 10_000)
    daemon.feed(100 * daemon.symbols)
    daemon.ask("snapshot")
    time.sleep(2)
    before_s = daemon.cpu_s()
    time.sleep(seconds)
    yield Row("idle with 10,000 symbols", 100 * (daemon.cpu_s() - before_s) / seconds,
              "% of a core", at_most=1)


def targets(rig: Rig) -> Iterator[Row]:
    """the main targets of the others alone, in a few minutes; run only if it is named"""
    for part in TARGETS:
        with fresh_rig(rig.build) as own:
            yield from part(own)


Benchmark = Callable[[Rig], Iterator[Row]]
TARGETS: tuple[Benchmark, ...] = (further_step, default_step, offline, release,
                                  lambda rig: scaling(rig, (100_000,)), bars_memory, nested)
BENCHMARKS: dict[str, Benchmark] = {
    "particles": particles, "json": json_ticks, "nested": nested, "binary": binary,
    "latency": latency, "workers": workers, "files": files, "memory": memory, "restart": restart,
    "scaling": scaling, "idle": idle, "portfolio": portfolio, "keeping": keeping, "replay": replay,
    "cluster": cluster, "python": python,
    "offline": offline, "release": release, "targets": targets}
