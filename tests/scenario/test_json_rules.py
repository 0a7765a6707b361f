"""What holds for a table's rows holds for JSON, in the reader and in the daemon."""
import json

from support.daemon import Daemon, walk
from support.programs import offline
from support.reading import read


def test_a_zero_price_beside_quotes_gives_the_estimates_of_the_same_rows_in_csv(tmp_path):
    rows = [{"symbol": "X", "time": tick["time"], "price": 0, "bid": round(tick["price"] - 0.01, 4),
             "ask": round(tick["price"] + 0.01, 4)} for tick in walk("X", 300)]
    table, messages = tmp_path / "rows.csv", tmp_path / "rows.jsonl"
    table.write_text("".join(",".join(map(str, row)) + "\n"
                             for row in [rows[0], *map(dict.values, rows)]))
    messages.write_text("".join(json.dumps(row) + "\n" for row in rows))
    estimates = offline(table)
    assert estimates and offline(messages) == estimates
    with Daemon(tmp_path) as daemon:
        assert daemon.feed(rows)["accepted"] == len(rows)
        assert daemon.get("X") == {**estimates[-1], "ticks": len(rows)}


def test_the_daemon_counts_the_prints_that_its_mapping_skips(tmp_path):
    with Daemon(tmp_path, {"ingest.mapping": "symbol=s time=T price=p skip=X!:MARKET"}) as daemon:
        daemon.publisher().send_json([{"s": "A", "T": 1700000000 + i, "p": 5, "X": kind}
                                      for i, kind in enumerate(["MARKET", "ADL", "NA", "MARKET"])])
        daemon.await_count("accepted", 2)
        assert (daemon.count("accepted"), daemon.count("ticks_off_market")) == (2, 2)


def test_a_missing_value_is_no_bad_row(tmp_path):
    text = "".join(json.dumps({"symbol": "X", "time": 1700000000 + i, "price": price}) + "\n"
                   for i, price in enumerate([5, None, "N/A", "", float("nan"), 6]))
    reading = read(tmp_path, text, "--strict")
    assert reading.column("price") == [5, 6] and "passed over 4 rows" in reading.stderr
