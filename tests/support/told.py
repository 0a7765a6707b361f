"""Simulated markets with events in them, and what `tickvol filter` says of them."""
import json
import math
import random
from datetime import datetime, timezone

from support.markets import trading_days, write_ticks
from support.programs import set_flags, tickvol


def date_of(time):
    return datetime.fromtimestamp(time, timezone.utc).strftime("%Y-%m-%d")


def closes(count, extra=None, sd=0.01, seed=1, symbol="X"):
    """Daily closes dated at midnight. `extra` adds to the log return of the days that it names."""
    generator, level, ticks = random.Random(seed), math.log(100), []
    for day, time in enumerate(trading_days(count)):
        level += generator.gauss(0, sd) + (extra or {}).get(day, 0)
        ticks.append({"symbol": symbol, "time": time, "price": math.exp(level)})
    return ticks


def write_events(folder, rows, header="symbol,date,when,event,value"):
    path = folder / "events.csv"
    path.write_text("\n".join([header, *rows]) + "\n")
    return path


def run(folder, ticks, rows=None, settings=None, **options):
    """The lines of `tickvol filter --risk` by their time, and its warnings."""
    told = ["--events", write_events(folder, rows, **options)] if rows else []
    done = tickvol("filter", write_ticks(folder / "ticks.jsonl", ticks), "--risk", "--format",
                   "json", *told, *set_flags(settings or {}))
    return {line["time"]: line for line in map(json.loads, done.stdout.splitlines())}, done.stderr


def loss(line, horizon=0):
    """The 99% value at risk, as a log return."""
    return -line["risk"][horizon]["tails"][0]["quantile"]


def day_variance(line):
    return line["risk"][0]["var"]
