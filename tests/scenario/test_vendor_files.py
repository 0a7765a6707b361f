"""Real downloads and recordings give the ticks that they hold."""
import csv
import json

import pytest

from support.programs import real_data, tickvol


def ticks_of(path, *flags):
    lines = tickvol("read", path, "--strict", *flags).stdout.splitlines()
    return [json.loads(line) for line in lines]


def expected_in(folder):
    return list(csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"))


def check_ends(row, ticks):
    assert len(ticks) == int(row["ticks"]), row["file"]
    for end, tick in [("first", ticks[0]), ("last", ticks[-1])]:
        price = tick["price"] if "price" in tick else (tick["bid"] + tick["ask"]) / 2
        assert tick["time"] == pytest.approx(float(row[f"{end}_time"]), abs=5e-4, rel=0)
        assert price == pytest.approx(float(row[f"{end}_price"]), rel=1e-9), row["file"]


def test_tables():
    folder = real_data("vendor")
    rows = expected_in(folder)
    assert len(rows) == len(list(folder.glob("*.csv")))
    for row in rows:
        check_ends(row, ticks_of(folder / row["file"]))


def test_downloads():
    folder = real_data("downloads")
    remedies = {"nse_bhavcopy.csv": ["--symbol-column", "SYMBOL,SERIES"]}
    for row in expected_in(folder):
        path = folder / row["file"]
        if row["also_right"] and (row["file"] in remedies or row["ticks"] == "0"):
            assert " --" in tickvol("read", path, status=1).stderr
        if row["ticks"] != "0" and not row["file"].startswith("ws_"):
            check_ends(row, ticks_of(path, *remedies.get(row["file"], [])))


def held_by(message):
    """The symbol and the price or bid of each trade and quote in one message."""
    if isinstance(message, list):
        rows = message[1] if message[2] == "trade" else [message[1]["b"]]
        return [(message[3], row[0]) for row in rows]
    if "stream" in message:
        return [(message["data"]["s"], message["data"].get("p") or message["data"]["b"])]
    if "table" in message:
        return [(row["symbol"], row.get("price") or row["bidPrice"]) for row in message["data"]]
    return [(message["product_id"], message.get("best_bid") or message["price"])]


@pytest.mark.parametrize("name", ["binance_futures", "binance_spot", "bitmex", "coinbase",
                                  "kraken_v1"])
def test_recordings(name):
    path = real_data(f"vendor/ws_{name}.jsonl")
    expected = [(symbol, float(price)) for line in path.read_text().splitlines()
                for symbol, price in held_by(json.loads(line))]
    assert [(tick["symbol"], tick.get("price") or tick["bid"])
            for tick in ticks_of(path)] == expected
    tickvol("filter", path, "--strict")
