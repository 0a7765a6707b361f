"""What holds for a table's rows holds for JSON, in the reader and in the daemon."""
import json

import pytest

from support.daemon import Daemon, walk
from support.layouts import market
from support.programs import offline
from support.reading import read

MINUTES, OTHER = market(60), market(60, price=35, seed=2)


def lines(messages):
    return "".join(json.dumps(message) + "\n" for message in messages)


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


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("key,trade,others", [
    ("type", "trade", "add cancel modify"), ("action", "T", "A C M F"),
    ("eventType", "TRADE", "BID ASK")])
def test_only_the_trades_among_a_books_events(tmp_path, key, trade, others, piped):
    text = lines({key: kind, "symbol": "X", "time": bar.s, "price": bar.c * (1 + (kind != trade))}
                 for bar in MINUTES for kind in [trade, *others.split()])
    reading = read(tmp_path, text, piped=piped)
    assert reading.column("time", "price") == [(bar.s, bar.c) for bar in MINUTES]
    assert f"passed over {len(MINUTES) * len(others.split())} messages" in reading.stderr
    array = read(tmp_path, "[" + ",\n".join(text.splitlines()) + "]", piped=piped)
    assert array.ticks == reading.ticks
    mapped = read(tmp_path, text, "--map", "symbol=symbol time=time price=price")
    assert len(mapped.ticks) == text.count("\n")


def test_a_tick_may_call_itself_a_quote(tmp_path):
    alone = lines({"type": "quote", "symbol": "X", "time": b.s, "price": b.c} for b in MINUTES)
    assert read(tmp_path, alone).column("price") == [bar.c for bar in MINUTES]
    mixed = lines(message for b in MINUTES for message in (
        {"type": "trade", "symbol": "X", "time": b.s, "price": b.c},
        {"type": "quote", "symbol": "X", "time": b.s + 1, "bid": b.l, "ask": b.h}))
    assert len(read(tmp_path, mixed).ticks) == 2 * len(MINUTES)


def test_a_time_under_another_name_is_not_replaced_by_the_moment_of_reading(tmp_path):
    text = lines({"ts_recv": b.ms + 5, "hd": {"ts_event": b.ms}, "symbol": "X", "price": b.c}
                 for b in MINUTES)
    assert read(tmp_path, text).column("time", "price") == [(b.s, b.c) for b in MINUTES]


@pytest.mark.parametrize("shape,mapping", [
    (lambda name, b: {"market": name, "time": b.s, "price": b.c},
     "symbol=market time=time price=price"),
    (lambda name, b: {"topic": name, "items": [{"ts": b.ms, "price": b.c}]},
     "each=items symbol=$.topic time=ts price=price")])
def test_several_instruments_are_not_one_symbol(tmp_path, shape, mapping):
    text = lines(shape(*row) for a, b in zip(MINUTES, OTHER) for row in (("a", a), ("b", b)))
    read(tmp_path, text).assert_refused("several instruments", "--map")
    mapped = read(tmp_path, text, "--map", mapping, "--symbol", "b")
    assert mapped.column("price") == [b.c for b in OTHER] and "several" not in mapped.stderr


def test_a_named_symbol_that_is_several_instruments_gets_a_warning(tmp_path):
    reading = read(tmp_path, lines({"symbol": "X", "time": bar.s, "price": bar.c}
                                   for pair in zip(MINUTES, OTHER) for bar in pair))
    assert len(reading.column("price")) == 2 * len(MINUTES)
    assert reading.stderr.count("warning: the price of X keeps jumping") == 1


def test_json_of_an_unknown_shape_is_refused_with_the_remedy(tmp_path):
    read(tmp_path, lines({"bids": [{"at": b.l}], "asks": [{"at": b.h}]} for b in MINUTES)
         ).assert_refused("--map")


def test_a_bad_tick_after_a_good_one_in_an_array_costs_only_itself(tmp_path):
    ticks = [{"symbol": "X", "time": 1700000000 + i, "price": 5 + i} for i in range(3)]
    del ticks[1]["price"]
    reading = read(tmp_path, json.dumps(ticks))
    assert reading.column("price") == [5, 7] and "price is missing" in reading.stderr
