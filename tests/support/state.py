"""What the daemon's state should be, and ways to look at its store and to break it."""
import contextlib
import json
import sqlite3

from support.daemon import Daemon
from support.programs import BUILD, offline

FAULTY = BUILD / "tests" / "tickvold-faulty"


def filtered(folder, ticks, settings=None):
    """The rows that `tickvol filter` gives for one symbol's ticks."""
    path = folder / "ticks.jsonl"
    path.write_text("".join(json.dumps(tick) + "\n" for tick in ticks))
    return offline(path, settings, symbol=ticks[0]["symbol"])


def unbroken(folder, ticks, settings=None, config=None):
    """Every symbol's estimate from a daemon that is fed the ticks once, and never disturbed."""
    with Daemon(folder / "unbroken", settings, config) as daemon:
        daemon.feed(ticks)
        return daemon.estimates()


def batches(ticks, size):
    return [ticks[start:start + size] for start in range(0, len(ticks), size)]


def sql(store, statement, *parameters):
    with contextlib.closing(sqlite3.connect(store, isolation_level=None, timeout=60)) as connection:
        return connection.execute(statement, parameters).fetchall()


def faulty(folder, settings=None, fault="", **options):
    """A daemon with the faults of tests/fault/faults.c. Its flag files go in its folder."""
    return Daemon(folder, settings, program=FAULTY,
                  env={"FAULT": fault, "FAULT_FOLDER": str(folder)}, **options)
