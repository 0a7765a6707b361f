"""kill -9 at any moment loses no acknowledged tick, and applies none twice."""
import collections
import json
import random
import signal
import time

import pytest
import zmq

from support.daemon import Daemon, encode, market
from support.programs import SANITIZE
from support.state import batches, filtered, sql

SYMBOLS = [f"S{i}" for i in range(6)]
TICKS = market(SYMBOLS, 2500)
BATCHES = batches(TICKS, 25)
KILLS_PER_STORE = 10
STORES = 4 if SANITIZE else 20
WINDOW = 8


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    """For each symbol, an unbroken run's estimates."""
    folder = tmp_path_factory.mktemp("truth")
    return {symbol: filtered(folder, [tick for tick in TICKS if tick["symbol"] == symbol])
            for symbol in SYMBOLS}


def check_is_a_prefix(daemon, truth, acknowledged):
    """Each symbol has all its acknowledged ticks, and is as an unbroken run was at that point."""
    owed = collections.Counter(tick["symbol"] for batch in acknowledged for tick in batch)
    held = {row["symbol"]: row["ticks"] for row in daemon.command("list")["symbols"]}
    for symbol in SYMBOLS:
        count = held.get(symbol, 0)
        assert count >= owed[symbol]
        rows = [row for row in truth[symbol] if row["ticks"] <= count]
        assert daemon.control("get", symbol=symbol).get("estimate") == (
            {**rows[-1], "ticks": count} if rows else None)


def feed_from(daemon, first, last):
    """Pipelines batches until `last` is acknowledged, and leaves later ones in flight."""
    dealer = daemon.socket(zmq.DEALER, "feed", reconnect_ivl=-1)
    sent = first
    for awaited in range(first, last):
        while sent < min(awaited + WINDOW, len(BATCHES)):
            dealer.send(encode(BATCHES[sent]))
            sent += 1
        reply = json.loads(dealer.recv())
        assert reply["ok"] and all("duplicate" in bad["reason"] or "late" in bad["reason"]
                                   for bad in reply["rejected"])
    return dealer


@pytest.mark.parametrize("seed", range(STORES))
def test_seeded_kills_end_as_an_unbroken_run(tmp_path, truth, seed):
    dice = random.Random(seed)
    daemon = Daemon(tmp_path)
    try:
        done = 0
        for _ in range(KILLS_PER_STORE):
            daemon.settings["daemon.workers"] = dice.randint(1, 4)
            daemon.settings["store.snapshot_interval"] = dice.choice(["1ms", "10ms", "1h"])
            moment = dice.choice(["feeding", "feeding", "snapshot", "stopping", "recovery"])
            if moment == "recovery":
                daemon.launch()
                while "ingest: " not in daemon.log():  # the last socket, bound just before it
                    assert daemon.process.poll() is None
                    time.sleep(0.0002)
                time.sleep(dice.uniform(0, 0.002))
                daemon.kill()
                continue
            check_is_a_prefix(daemon.start(), truth, BATCHES[:done])
            # A sender may go further back than it needs to.
            first, done = max(0, done - dice.randint(0, 3)), done + dice.randint(1, 55)
            dealer = feed_from(daemon, first, done)
            if moment == "snapshot":
                daemon.clients["control"].send_json({"command": "snapshot"})
            elif moment == "stopping":
                daemon.process.send_signal(signal.SIGTERM)
            time.sleep(dice.uniform(0, 0.003))
            daemon.kill()
            dealer.close()
        feed_from(daemon.start(), done, len(BATCHES))
        check_is_a_prefix(daemon, truth, BATCHES)
        daemon.stop()
        assert sql(daemon.store, "PRAGMA integrity_check") == [("ok",)]
    finally:
        daemon.close()
