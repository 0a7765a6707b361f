"""Exchanges' websocket messages, other JSON, and live pipes. All the messages are made up."""
import json
import select
import subprocess

import pytest

from support.programs import TICKVOL, tickvol
from support.reading import read

T = 1700000000
ISO = "2023-11-14T22:13:2{}.000Z".format


def lines(*messages):
    return "".join(json.dumps(message) + "\n" for message in messages)


def binance_trade(number, time_ms, price="10.5"):
    return {"e": "aggTrade", "E": time_ms + 90, "s": "AB", "a": number, "p": price, "T": time_ms}


def binance_quote(number, time_ms):
    return {"e": "bookTicker", "u": number, "s": "AB", "b": "10.4", "B": "1", "a": "10.6",
            "T": time_ms}


def bitmex(table, action, *rows):
    return {"table": table, "action": action, "data": [{"symbol": "AB", **row} for row in rows]}


BINANCE = [binance_trade(7, T * 1000), binance_quote(9, T * 1000 + 1000),
           {"e": "depthUpdate", "s": "AB", "b": [["1", "2"]], "a": []},
           {"e": "24hrTicker", "s": "AB", "p": "0.1", "b": "1", "B": "1", "a": "2"}]
FEEDS = {
    "Binance": [{"result": None, "id": 1}, *BINANCE],
    "Binance, combined": [{"stream": "ab@x", "data": message} for message in BINANCE],
    "BitMEX": [{"info": "Welcome", "timestamp": ISO(0)}, {"success": True, "subscribe": "trade"},
               bitmex("orderBookL2", "partial", {"price": 3}),
               bitmex("trade", "partial", {"timestamp": ISO(0), "price": 10.5}),
               bitmex("quote", "insert", {"timestamp": ISO(1), "bidPrice": None, "askPrice": 10.6},
                      {"timestamp": ISO(1), "bidPrice": 10.4, "askPrice": 10.6})],
    "Coinbase": [{"type": "subscriptions", "channels": []},
                 {"type": "open", "product_id": "AB", "price": "3", "time": ISO(0)},
                 {"type": "match", "trade_id": 1, "product_id": "AB", "price": "10.5",
                  "time": ISO(0)},
                 {"type": "ticker", "sequence": 5, "product_id": "AB", "price": "10.5",
                  "best_bid": "10.4", "best_ask": "10.6", "time": ISO(1)},
                 {"type": "heartbeat", "product_id": "AB", "time": ISO(2)}],
    "Coinbase, advanced": [
        {"channel": "heartbeats", "events": [{"heartbeat_counter": 1}]},
        {"channel": "market_trades", "events": [{"type": "update", "trades": [
            {"trade_id": "1", "product_id": "AB", "price": "10.5", "time": ISO(0)}]}]},
        {"channel": "ticker", "timestamp": ISO(1), "events": [{"type": "update", "tickers": [
            {"product_id": "AB", "best_bid": "10.4", "best_ask": "10.6"}]}]}],
    "Kraken": [{"event": "systemStatus"}, [3, {"as": [["1", "2", "3"]]}, "book-10", "AB"],
               [1, [["10.5", "2", f"{T}.000000", "s", "l", ""]], "trade", "AB"],
               {"event": "heartbeat"}, [4, ["1", "2", "3"], "ohlc-1", "AB"],
               [2, ["10.4", "10.6", f"{T + 1}.0", "1", "1"], "spread", "AB"]],
    "Kraken, version 2": [
        {"method": "subscribe", "result": {"symbol": "AB"}}, {"channel": "heartbeat"},
        {"channel": "trade", "type": "update",
         "data": [{"symbol": "AB", "price": 10.5, "trade_id": 1, "timestamp": ISO(0)}]},
        {"channel": "ticker", "type": "update",
         "data": [{"symbol": "AB", "bid": 10.4, "ask": 10.6, "timestamp": ISO(1)}]}],
}
TRADE_AND_QUOTE = [{"symbol": "AB", "time": T, "price": 10.5, "seq": 0},
                   {"symbol": "AB", "time": T + 1, "bid": 10.4, "ask": 10.6, "seq": 0}]


@pytest.mark.parametrize("exchange", FEEDS)
def test_trades_and_quotes_are_taken_once_and_the_rest_passed_over(tmp_path, exchange):
    for connections in (1, 2):
        reading = read(tmp_path, lines(*FEEDS[exchange]) * connections, "--strict")
        assert (reading.status, reading.ticks) == (0, TRADE_AND_QUOTE), reading.stderr


def test_a_snapshot_after_a_reconnect_adds_only_what_was_missed(tmp_path):
    rows = [{"timestamp": ISO(i // 2), "price": 10 + i} for i in range(6)]
    text = lines(bitmex("trade", "insert", *rows[:4]), bitmex("trade", "partial", *rows))
    assert read(tmp_path, text).column("price") == [10, 11, 12, 13, 14, 15]


@pytest.mark.parametrize("seconds", [(0, 1, 2), (0, 0, 0)])
def test_trades_listed_newest_first_are_turned_round(tmp_path, seconds):
    trades = [{"trade_id": str(9 + i), "product_id": "AB", "price": 10 + i, "time": ISO(second)}
              for i, second in enumerate(seconds)]
    text = lines({"channel": "market_trades",
                  "events": [{"type": "update", "trades": trades[::-1]}]})
    assert read(tmp_path, text, "--strict").column("price") == [10, 11, 12]


def test_a_quote_without_a_time_takes_the_exchanges(tmp_path):
    quote = {"u": 1, "s": "AB", "b": "10.4", "B": "1", "a": "10.6", "A": "1"}
    text = lines(quote, binance_trade(1, T * 1000), binance_trade(2, T * 1000 + 5000), quote)
    assert read(tmp_path, text).column("time", "seq") == [(T, 0), (T, 1), (T + 5, 0), (T + 5, 1)]


def test_a_trade_that_a_quote_overtook_is_not_lost(tmp_path):
    messages = []
    for i in range(50):
        time_ms = (T + 60 * i) * 1000
        messages += [binance_quote(i, time_ms), binance_trade(i, time_ms - 150)]
    assert read(tmp_path, lines(*messages), name="feed").column("time")[:2] == [T, T - 0.15]
    tickvol("filter", tmp_path / "feed", "--strict")


@pytest.mark.parametrize("text,flags", [
    (lines({"op": "hello"}, {"d": {"i": "AB", "k": [{"at": T * 1000, "q": "10.5"}]}}),
     ["--map", "each=d.k symbol=$.d.i time=at price=q"]),
    ("# a note\n" + lines([{"product_id": "AB", "time": T, "price": 10.5}]), []),
    (lines({"ticker": "AB", "timestamp": T, "price": 10.5}), []),
    (json.dumps([{"ticker": "AB", "date": ISO(0), "close": 11, "adjClose": 10.5}], indent=2), []),
    (lines({"symbol": "AB", "historical": [{"date": ISO(0), "open": 11, "close": 10.5}]}), []),
    (lines({"symbol": "AB", "time": T, "price": 10.5, "event": "x", "channel": "trade"}), [])])
def test_other_json(tmp_path, text, flags):
    reading = read(tmp_path, text, "--strict", *flags)
    assert reading.column("symbol", "time", "price", "seq") == [("AB", T, 10.5, 0)]
    assert ("bar" in reading.ticks[0]) == ("close" in text)


def test_an_unknown_feed_points_to_the_mapping(tmp_path):
    read(tmp_path, lines({"channel": "deals", "x": [1, 2]})).assert_refused("--map")


def test_a_broken_line_costs_only_itself(tmp_path):
    good = lines({"time": T, "price": 5})
    reading = read(tmp_path, good + '{"time":17000,"pri\n' + '{"time":1,"price":"x"}\n' + good)
    assert reading.column("price") == [5, 5]
    assert "line 2" in reading.stderr and "line 3" in reading.stderr


@pytest.mark.parametrize("header,row", [
    ("", lambda i: lines(binance_trade(i, (T + i) * 1000, str(10 + i)))),
    ("", lambda i: lines({"time": T + i, "price": 10 + i})),
    ("time,price\n", lambda i: f"{T + i},{10 + i}\n"), ("", lambda i: f"{T + i},{10 + i}\r")])
def test_each_live_line_is_forwarded_before_the_next_is_written(header, row):
    with subprocess.Popen([TICKVOL, "read", "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          bufsize=0) as reader:
        reader.stdin.write(header.encode())
        for i in range(4):
            reader.stdin.write(row(i).encode())
            assert select.select([reader.stdout], [], [], 120)[0]
            assert json.loads(reader.stdout.readline())["price"] == 10 + i
