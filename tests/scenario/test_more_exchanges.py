"""Each exchange's trades, quotes, candles and errors. All the messages here are made up."""
import csv
import json

import pytest

from support.daemon import Daemon, walk
from support.programs import real_data, tickvol
from support.reading import read

T = 1700000000
MS, US, NS = T * 10**3, T * 10**6, T * 10**9
ISO = "2023-11-14T22:13:2{}.000Z".format


def lines(*messages):
    return "".join((message if message == "pong" else json.dumps(message)) + "\n"
                   for message in messages)


def okx(channel, *rows):
    return {"arg": {"channel": channel, "instId": "AB"}, "data": list(rows)}


def bybit(topic, data, at=MS):
    return {"topic": topic, "type": "snapshot", "ts": at, "data": data}


def deribit(channel, data):
    return {"jsonrpc": "2.0", "method": "subscription",
            "params": {"channel": channel, "data": data}}


def gate(channel, result, event="update"):
    return {"time": T, "channel": channel, "event": event, "error": None, "result": result}


def kucoin(topic, subject="s", **data):
    return {"type": "message", "topic": topic, "subject": subject, "data": data}


def binance(number, kind="MARKET", price="10.5"):
    return {"e": "trade", "s": "AB", "t": number, "T": MS, "p": price, "X": kind}


def futures_fill(kind="fill", seq=1, price=10.5, at=MS):
    return {"feed": "trade", "product_id": "AB", "uid": f"u{seq}", "type": kind, "seq": seq,
            "time": at, "price": price}


OKX_TRADE = okx("trades", {"instId": "AB", "tradeId": "1", "px": "10.5", "ts": str(MS)})
BYBIT_TRADE = {"T": MS, "s": "AB", "p": "10.5", "i": "a-1", "BT": False}
DERIBIT_TRADE = {"instrument_name": "AB", "timestamp": MS, "price": 10.5, "trade_seq": 1}
DERIBIT_QUOTE = {"instrument_name": "AB", "timestamp": MS + 1000, "best_bid_price": 10.4,
                 "best_ask_price": 10.6}
GATE_FUTURE = {"id": 1, "create_time_ms": MS, "price": "10.5", "contract": "AB"}
GATE_QUOTE = {"t": MS + 1000, "u": 2, "s": "AB", "b": "10.4", "B": "1", "a": "10.6", "A": "1"}
FEEDS = {
    "Bitstamp": [
        {"event": "bts:subscription_succeeded", "channel": "live_trades_AB", "data": {}},
        {"event": "order_created", "channel": "live_orders_AB", "data": {"price": 3}},
        {"event": "trade", "channel": "live_trades_AB",
         "data": {"id": 1, "price": 10.5, "timestamp": str(T), "microtimestamp": str(US)}},
        *({"event": "data", "channel": channel, "data": {
            "microtimestamp": str(US + 10**6), "bids": [[bid, "1"]], "asks": [["10.6", "1"]]}}
          for channel, bid in [("diff_order_book_AB", "3"), ("order_book_AB", "10.4")])],
    "Bybit": [
        {"success": True, "ret_msg": "", "conn_id": "c", "op": "subscribe"},
        bybit("orderbook.50.AB", {"s": "AB", "b": [["3", "1"]], "a": [["4", "1"]]}),
        bybit("publicTrade.AB", [BYBIT_TRADE]),
        bybit("orderbook.1.AB", {"s": "AB", "b": [["10.4", "1"]], "a": [["10.6", "1"]]},
              MS + 1000)],
    "Deribit": [
        {"jsonrpc": "2.0", "id": 1, "result": ["trades.AB.100ms"]},
        deribit("ticker.AB.100ms", {**DERIBIT_QUOTE, "timestamp": MS, "best_bid_price": 0.0}),
        deribit("trades.AB.100ms", [DERIBIT_TRADE]), deribit("quote.AB", DERIBIT_QUOTE)],
    "Gate": [
        gate("spot.trades", {"status": "success"}, "subscribe"),
        gate("spot.trades", {"id": 1, "create_time_ms": f"{MS}.0", "currency_pair": "AB",
                             "price": "10.5"}), gate("spot.book_ticker", GATE_QUOTE)],
    "Gate, futures": [gate("futures.trades", [GATE_FUTURE]),
                      gate("futures.book_ticker", GATE_QUOTE)],
    "Kraken Futures": [
        {"event": "info", "version": 1}, {"feed": "heartbeat", "time": MS},
        {"feed": "book", "product_id": "AB", "price": 3, "timestamp": MS},
        {"feed": "trade_snapshot", "product_id": "AB", "trades": [futures_fill()]}, futures_fill(),
        {"feed": "ticker", "product_id": "AB", "time": MS + 1000, "bid": 10.4, "ask": 10.6,
         "last": 3}],
    "KuCoin": [
        {"sessionId": "s", "message": "welcome", "pingInterval": 18000},
        {"id": "1", "result": True},
        {"T": "trade.SPOT", "P": NS + 5, "d": {"s": "AB", "p": "10.5", "M": NS, "ti": "1"}},
        {"T": "ticker.SPOT", "P": NS + 10**9,
         "d": {"s": "AB", "b": "10.4", "a": "10.6", "l": "3"}}],
    "KuCoin, classic": [
        {"id": "w", "type": "welcome"}, {"id": "1", "type": "ack"},
        kucoin("/market/match:AB", symbol="AB", price="10.5", time=str(NS), tradeId="x"),
        kucoin("/market/ticker:all", "AB", bestBid="10.4", bestAsk="10.6", time=MS + 1000)],
    "KuCoin, classic futures": [
        kucoin("/contractMarket/execution:AB", symbol="AB", price="10.5", ts=NS, tradeId="x"),
        kucoin("/contractMarket/tickerV2:AB", symbol="AB", bestBidPrice="10.4",
               bestAskPrice="10.6", ts=NS + 10**9)],
    "OKX": [{"event": "subscribe", "arg": {"channel": "trades", "instId": "AB"}}, OKX_TRADE, "pong",
            okx("books", {"bids": [["3", "1"]], "asks": [["4", "1"]], "ts": str(MS)}),
            okx("bbo-tbt", {"bids": [["10.4", "1"]], "asks": [["10.6", "1"]], "ts": MS + 1000})],
}


@pytest.mark.parametrize("exchange", FEEDS)
def test_trades_and_quotes_are_taken_once_and_the_rest_passed_over(tmp_path, exchange):
    reading = read(tmp_path, lines(*FEEDS[exchange]) * 2, "--strict")
    assert reading.column("symbol", "time", "price", "bid", "ask") == [
        ("AB", T, 10.5, None, None), ("AB", T + 1, None, 10.4, 10.6)]
    assert exchange.split(",")[0] + "'s trades" in reading.stderr and "error" not in reading.stderr


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("exchange", ["Deribit", "Kraken Futures"])
def test_a_recording_may_be_one_array(tmp_path, exchange, indent):
    as_lines = read(tmp_path, lines(*FEEDS[exchange]))
    assert read(tmp_path, json.dumps(FEEDS[exchange], indent=indent)).ticks == as_lines.ticks != []


def test_a_long_array_is_a_recording_too(tmp_path):
    messages = [{**binance(1), "note": "x" * 600_000}, {**binance(2, "ADL"), "note": "x" * 600_000}]
    assert read(tmp_path, json.dumps(messages)).column("symbol", "price") == [("AB", 10.5)]


def test_a_recording_may_begin_with_a_book(tmp_path):
    book = {"e": "depthUpdate", "s": "AB", "b": [[str(i), "1"] for i in range(1, 40)], "a": []}
    assert read(tmp_path, lines(book, binance(1))).column("symbol", "price") == [("AB", 10.5)]


def test_a_message_that_is_not_understood_is_counted(tmp_path):
    reading = read(tmp_path, lines(binance(1), {**binance(2), "e": "Trade"},
                                   {**binance(3), "T": None}, {**binance(4), "s": None}))
    assert len(reading.ticks) == 1
    for words in "1 message held no tick", "time is missing", "symbol is missing":
        assert words in reading.stderr


def named(close):
    return {"open": 10, "high": 13, "low": 9, "close": close, "volume": close * 2}


def lettered(close):
    return dict(zip("ohlcv", map(str, named(close).values())))


CANDLES = {
    "BitMEX": lambda c: {"table": "tradeBin1m", "action": "insert",
                         "data": [{"symbol": "AB", "timestamp": ISO(0), **named(c)}]},
    "Bybit": lambda c: bybit("kline.5.AB", [{"start": MS, "timestamp": MS + c, **named(c)}]),
    "Coinbase": lambda c: {"channel": "candles", "events": [
        {"type": "snapshot", "candles": [{"start": str(T), "product_id": "AB", **named(c)}]}]},
    "Deribit": lambda c: deribit("chart.trades.AB.1", {"tick": MS, **named(c)}),
    "Gate": lambda c: gate("spot.candlesticks",
                           {"t": str(T), "n": "1m_AB", **lettered(c), "v": "1", "a": c * 2}),
    "Gate, futures": lambda c: gate("futures.candlesticks",
                                    [{"t": T, "n": "1m_AB", **lettered(c)}]),
    "Kraken": lambda c: {"channel": "ohlc", "type": "update", "data": [
        {"symbol": "AB", "interval_begin": ISO(0), "interval": 1, **named(c)}]},
    "KuCoin": lambda c: {"T": "kline.SPOT", "P": NS, "d": {"s": "AB", "i": "1min", "O": T,
                                                           **lettered(c)}},
    "KuCoin, classic": lambda c: kucoin("/market/candles:AB_1min", symbol="AB", time=NS + 10**9,
                                        candles=[str(T), "10", str(c), "13", "9", str(c * 2), "1"]),
    "OKX": lambda c: okx("candle1m", [str(MS), *lettered(c).values(), "1", "1", "0"]),
}


@pytest.mark.parametrize("exchange", CANDLES)
def test_a_candle_is_a_bar_that_later_messages_revise(tmp_path, exchange):
    text = lines(*map(CANDLES[exchange], [11, 12, 11]))
    assert read(tmp_path, text, "--strict").column("symbol", "time", "price", "bar") == [
        ("AB", T, close, {"open": 10, "high": 13, "low": 9, "volume": 2 * close})
        for close in (11, 12)]


def test_revised_candles_leave_the_daemon_as_the_final_ones_do(tmp_path):
    def candle(minute, close):
        return okx("candle1m", [str(MS + 60000 * minute), "100", "102", "98", str(close), "1"])

    closes = [tick["price"] for tick in walk("AB", 100, step=1e-3)]
    estimates = []
    for drafts in [], [99, 101]:
        (tmp_path / "feed").write_text(lines(*(candle(minute, price) for minute, close in
                                               enumerate(closes) for price in [*drafts, close])))
        with Daemon(tmp_path / str(len(drafts))) as daemon:
            tickvol("feed", tmp_path / "feed", "--strict", "--to", daemon.endpoints["feed"])
            estimates.append({key: daemon.get("AB")[key] for key in ("time", "price", "var")})
    assert estimates[0] == estimates[1]


@pytest.mark.parametrize("message", [
    {"e": "kline", "E": MS + 7000, "s": "AB", "k": {"t": MS, "i": "1m", **lettered(11)}},
    [1, [f"{T + 7}.0", f"{T + 60}.0", "10", "13", "9", "11", "10.5", "2", 3], "ohlc-1", "AB"]])
def test_a_candle_that_tells_when_it_changed_is_a_price_of_that_moment(tmp_path, message):
    assert read(tmp_path, lines(message)).column("time", "price", "bar") == [(T + 7, 11, None)]


@pytest.mark.parametrize("first", [
    OKX_TRADE, okx("candle5m", [str(MS), "1", "20", "1", "10.5", "1"])])
def test_candles_do_not_tell_a_symbols_moves_a_second_time(tmp_path, first):
    reading = read(tmp_path, lines(first, CANDLES["OKX"](11)))
    assert reading.column("price") == [10.5] and "passed over 1 candle" in reading.stderr


@pytest.mark.parametrize("messages", [
    [binance(1, "INSURANCE_FUND", "5"), binance(2), {"stream": "s", "data": binance(3, "NA", "0")}],
    [bybit("publicTrade.AB", [BYBIT_TRADE, *[{**BYBIT_TRADE, "p": "5", "BT": True}] * 2])],
    [deribit("trades.AB.raw", [{**DERIBIT_TRADE, "price": 5, "block_trade_id": "7"}, DERIBIT_TRADE,
                               {**DERIBIT_TRADE, "price": 5, "combo_trade_id": 8}])],
    [gate("futures.trades", [GATE_FUTURE,
                             *[{**GATE_FUTURE, "price": 5, "is_internal": True}] * 2])],
    [futures_fill("block", 1, 5), futures_fill("liquidation", 2),
     futures_fill("termination", 3, 5)]])
def test_prints_off_the_market_are_skipped_and_counted(tmp_path, messages):
    reading = read(tmp_path, lines(*messages), "--strict")
    assert reading.column("price") == [10.5] and "skipped 2 prints" in reading.stderr


def test_every_event_of_a_message_is_taken_in_order(tmp_path):
    def event(*numbers):
        return {"type": "update", "trades": [{"trade_id": str(i), "product_id": "AB", "price": i,
                                              "time": ISO(i // 2)} for i in numbers]}
    text = lines({"channel": "market_trades", "events": [event(3, 2, 1), event(5, 4), event(6)]})
    assert read(tmp_path, text, "--strict").column("price") == [1, 2, 3, 4, 5, 6]


def test_a_snapshot_adds_the_trades_that_a_loss_cut_off_within_one_instant(tmp_path):
    fills = [futures_fill(seq=i, price=10 + i) for i in range(4)]
    snapshot = {"feed": "trade_snapshot", "product_id": "AB", "trades": fills[::-1]}
    assert read(tmp_path, lines(*fills[:2], snapshot)).column("price") == [10, 11, 12, 13]


def test_trades_without_ids_are_known_when_they_come_in_other_groups(tmp_path):
    rows = [[str(10 + i), "1", f"{T}.{i}", "s", "l", ""] for i in range(3)]
    text = lines(*([1, part, "trade", "AB"] for part in (rows[:1], rows[1:2], rows)))
    assert read(tmp_path, text).column("price") == [10, 11, 12]


def test_one_wild_time_does_not_make_later_trades_look_replayed(tmp_path):
    fills = [futures_fill(seq=i, at=MS + 10**4 * i + 10**10 * (i == 5)) for i in range(1100)]
    assert len(read(tmp_path, lines(*fills)).ticks) == len(fills)


@pytest.mark.parametrize("message", [
    {"error": {"code": 2, "msg": "no such pair"}, "id": 1}, {"code": 2, "msg": "no such pair"},
    {"status": 400, "error": "no such pair", "request": {"op": "subscribe"}},
    {"event": "bts:error", "channel": "", "data": {"message": "no such pair"}},
    {"success": False, "ret_msg": "no such pair", "conn_id": "c", "op": "subscribe"},
    {"type": "error", "message": "Failed to subscribe", "reason": "no such pair"},
    {"jsonrpc": "2.0", "id": 1, "error": {"code": 1, "message": "no such pair"}},
    {**gate("spot.trades", {"status": "fail"}, "subscribe"), "error": {"message": "no such pair"}},
    {"event": "subscriptionStatus", "status": "error", "errorMessage": "no such pair"},
    {"method": "subscribe", "success": False, "symbol": "AB", "error": "no such pair"},
    {"event": "alert", "message": "no such pair"},
    {"id": "1", "result": False, "x": "no such pair"},
    {"event": "error", "code": "60018", "msg": "no such pair"}])
def test_an_exchanges_own_error_is_shown(tmp_path, message):
    alone = read(tmp_path, lines(message))
    alone.assert_refused("no such pair")
    assert "--map" not in alone.stderr
    among = read(tmp_path, lines(binance(1), message, message))
    assert among.column("price") == [10.5] and among.stderr.count("no such pair") == 1


DESCRIPTION = """\ufeff; Saved on Windows.\r
[exchange]\r
name = Other\r
error = oops\r
snapshot = first:true\r
when = ch~deals.*\r
  ticks = each=d symbol=$.ch~deals.% time=t price=p skip=otc~*  # not on the book\r
when = ch~top.*\r
ticks = symbol=ch~top.% time=t bid=b ask=a\r
"""


def test_a_file_describes_another_exchange(tmp_path):
    (tmp_path / "other.conf").write_text(DESCRIPTION)
    deals = [{"t": T, "p": 10.5}, {"t": T, "p": 5, "otc": 1}]
    text = lines({"symbol": "AB", "time": T, "price": 3}, {"oops": "slow down"},
                 {"ch": "deals.AB", "d": deals}, {"ch": "deals.AB", "first": True, "d": deals[:1]},
                 {"ch": "top.AB", "t": T + 1, "b": 10.4, "a": 10.6})
    reading = read(tmp_path, text, "--exchange", "other.conf", "--strict")
    assert reading.column("symbol", "price", "bid") == [("AB", 10.5, None), ("AB", None, 10.4)]
    for words in "Other's trades", "slow down", "skipped 1 print", "passed over 1":
        assert words in reading.stderr


@pytest.mark.parametrize("text,words", [
    ("name = X\ntick = price=p\n", "conf:2: there is no key \"tick\": did you mean ticks?"),
    ("ticks = prise=p\n", "conf:1: a mapping has no key"), ("ticks\n", "KEY = VALUE"),
    ("ticks = price=p\nticks = bid=b ask=a\n", "put a when line"), ("name = X\n", "neither"),
    ("ticks = price=p\nwhen = a:b\n", "no ticks line follows"), ("#" * 70000, "too long"),
    ("ticks = price=p".encode("utf-16"), "UTF-8")], ids=range(8))
def test_a_fault_in_a_description_is_named(tmp_path, text, words):
    (tmp_path / "other.conf").write_bytes(text if isinstance(text, bytes) else text.encode())
    reading = read(tmp_path, lines(OKX_TRADE), "--exchange", "other.conf")
    assert reading.status and not reading.ticks and words in reading.stderr


def test_real_recordings():
    folder = real_data("downloads")
    rows = csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t")
    rows = [row for row in rows if row["file"].startswith("ws_")]
    assert len(rows) == len(list(folder.glob("ws_*"))) > 0
    for row in rows:
        done = tickvol("read", folder / row["file"], "--strict")
        ticks = [json.loads(line) for line in done.stdout.splitlines()]
        assert len(ticks) == int(row["ticks"]), row["file"]
        for end, tick in [("first", ticks[0]), ("last", ticks[-1])]:
            price = tick["price"] if "price" in tick else (tick["bid"] + tick["ask"]) / 2
            assert tick["time"] == pytest.approx(float(row[f"{end}_time"]), abs=5e-4, rel=0)
            assert price == pytest.approx(float(row[f"{end}_price"]), rel=1e-9), row["file"]
        tickvol("filter", folder / row["file"], "--strict")
