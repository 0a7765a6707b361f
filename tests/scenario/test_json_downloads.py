"""JSON as REST interfaces and scripts give it is read as a table would be."""
import gzip
import json

import pytest

from support.layouts import market, ticks_of
from support.reading import peak_kib, read

BARS, OTHER = market(), market(price=35, seed=2)
NAMES = dict(zip("ohlcv", ["open", "high", "low", "close", "volume"]))


def rows(keys, spell=lambda value: value, bars=BARS):
    return [[spell(getattr(bar, key)) for key in keys.split()] for bar in bars]


def records(bars=BARS, spell=lambda value: value, **keys):
    return [{name: spell(getattr(bar, key)) for name, key in keys.items()} for bar in bars]


def column(key, bars=BARS):
    return [getattr(bar, key) for bar in bars]


def named(bar, prefix=""):
    return {prefix + name: getattr(bar, key) for key, name in NAMES.items()}


def dated(bars=BARS, key="date"):
    return [{key: f"{bar.t:%F}", **named(bar)} for bar in bars]


LETTERS = dict(t="ms", o="o", h="h", l="l", c="c", v="v")
COLUMNS = {name: column(key) for key, name in NAMES.items()}

# The document, and the parts of a bar that it holds. Those that name a symbol call it AB.
SHAPES = {
    "ccxt": (rows("ms o h l c v"), "ohlcv"),
    "Binance": ([[b.ms, *map(str, [b.o, b.h, b.l, b.c, b.v]), b.ms + 86399999, "5.5", 9, "0"]
                 for b in BARS], "ohlcv"),
    "Coinbase": (rows("s l h o c v")[::-1], "ohlcv"),
    "Bitfinex": (rows("ms o c h l v")[::-1], "ohlcv"),
    "Gate": ([row + ["true"] for row in rows("s i c h l o v", str)], "ohlcv"),
    "KuCoin": ({"code": "200000", "data": rows("s o c h l v i", str)[::-1]}, "ohlcv"),
    "OKX": ({"code": "0", "msg": "", "data": rows("ms o h l c v i", str)[::-1]}, "ohlcv"),
    "Bybit": ({"retCode": 0, "result": {"symbol": "AB", "category": "spot",
                                        "list": rows("ms o h l c v i", str)[::-1]},
               "time": BARS[0].ms}, "ohlcv"),
    "Kraken": ({"error": [], "result": {"AB": rows("s o h l c o v i"), "last": BARS[0].s}},
               "ohlcv"),
    "Kraken trades": ({"error": [], "result": {"AB": [[str(b.c), f"{b.v / 1000}", b.s, "b", "m", ""]
                                                      for b in BARS], "last": "17"}}, "c"),
    "Bitstamp": ({"data": {"pair": "AB", "ohlc": records(spell=str, timestamp="s", **{
        name: key for key, name in NAMES.items()})}}, "ohlcv"),
    "Huobi": ({"ch": "market.ab.kline.1day", "status": "ok", "ts": BARS[0].ms, "data": records(
        id="s", open="o", close="c", low="l", high="h", amount="i", vol="v")[::-1]}, "ohlcv"),
    "Hyperliquid": ([{"t": b.ms, "T": b.ms + 86399999, "s": "AB", "i": "1d", "o": str(b.o),
                      "c": str(b.c), "h": str(b.h), "l": str(b.l), "v": str(b.v), "n": 5}
                     for b in BARS], "ohlcv"),
    "Upbit": ([{"market": "AB", "candle_date_time_utc": f"{b.t:%FT%T}",
                "candle_date_time_kst": f"{b.t:%F}T09:00:00", "opening_price": b.o,
                "high_price": b.h, "low_price": b.l, "trade_price": b.c, "timestamp": b.ms + 8e7,
                "candle_acc_trade_price": b.v * b.c, "candle_acc_trade_volume": b.v,
                "prev_closing_price": b.o} for b in BARS[::-1]], "ohlcv"),
    "Deribit": ({"jsonrpc": "2.0", "result": {"status": "ok", "ticks": column("ms"),
                                              "cost": column("i"), **COLUMNS}}, "ohlcv"),
    "CryptoCompare": ({"Response": "Success", "Data": {"TimeFrom": BARS[0].s, "Data": records(
        time="s", high="h", low="l", open="o", volumefrom="v", volumeto="i", close="c")}}, "ohlcv"),
    "CoinGecko": ({"prices": rows("ms c"), "market_caps": rows("ms v"),
                   "total_volumes": rows("ms i")}, "c"),
    "CoinMarketCap": ({"data": {"symbol": "AB", "quotes": [
        {"timeOpen": f"{b.t:%FT%TZ}", "timeClose": f"{b.t:%F}T23:59:59Z",
         "quote": {**named(b), "timestamp": f"{b.t:%F}T23:59:59Z"}} for b in BARS]}}, "ohlcv"),
    "Polygon": ({"ticker": "AB", "results": records(vw="o", n="i", **LETTERS)}, "ohlcv"),
    "Alpaca": ({"bars": {"AB": records(**LETTERS)}, "next_page_token": None}, "ohlcv"),
    "Alpaca trades": ({"symbol": "AB", "trades": [{"t": f"{b.t:%FT%TZ}", "p": b.c, "c": ["@"]}
                                                  for b in BARS]}, "c"),
    "Poloniex": ([[b.l, b.h, b.o, b.c, b.v, b.ms + 5, "DAY_1", b.ms] for b in BARS], "ohlcv"),
    "Finnhub": ({"s": "ok", "t": column("s"), **{key: column(key) for key in "chlov"}}, "ohlcv"),
    "Yahoo": ({"chart": {"error": None, "result": [{
        "meta": {"symbol": "AB", "regularMarketTime": BARS[0].s, "validRanges": ["1d", "5d"]},
        "timestamp": column("s"),
        "events": {"dividends": {str(BARS[3].s): {"amount": 0.2, "date": BARS[3].s}}},
        "indicators": {"quote": [COLUMNS], "adjclose": [{"adjclose": column("c")}]}}]}}, "ohlcv"),
    "Alpha Vantage": ({"Meta Data": {"2. Symbol": "AB", "3. Last Refreshed": "2024-04-12"},
                       "Time Series (Daily)": {f"{b.t:%F}": {
                           f"{i + 1}. {name}": str(value) for i, (name, value) in enumerate(
                               named(b).items())} for b in BARS[::-1]}}, "ohlcv"),
    "Twelve Data": ({"meta": {"symbol": "AB"}, "values": dated(key="datetime")[::-1]}, "ohlcv"),
    "Financial Modeling Prep": ({"symbol": "AB", "historical": [
        {**row, "adjClose": row["close"], "changePercent": 0.1, "label": "March 04, 24"}
        for row in dated()[::-1]]}, "ohlcv"),
    "EODHD": (dated(), "ohlcv"),
    "OANDA": ({"instrument": "AB", "granularity": "D", "candles": [
        {"complete": True, "volume": b.v, "time": f"{b.t:%FT%T}.000000000Z",
         "mid": {key: str(getattr(b, key)) for key in "ohlc"}} for b in BARS]}, "ohlcv"),
    "Zerodha": ({"data": {"candles": [[f"{b.t:%F}T05:30:00+0530", b.o, b.h, b.l, b.c, b.v]
                                      for b in BARS]}}, "ohlcv"),
    "Nasdaq Data Link": ({"dataset": {"column_names": ["Date", "Close", "Open", "High", "Low"],
                                      "data": [[f"{b.t:%F}", b.c, b.o, b.h, b.l] for b in BARS]}},
                         "ohlc"),
    "Moscow": ({"candles": {"columns": ["open", "close", "high", "low", "volume", "begin", "end"],
                            "data": [[b.o, b.c, b.h, b.l, b.v, f"{b.t:%F %T}", f"{b.t:%F} 23:59:59"]
                                     for b in BARS]}}, "ohlcv"),
    "FRED": ({"count": 40, "observations": [
        {"realtime_start": "2024-06-01", "realtime_end": "2024-06-01", "date": f"{b.t:%F}",
         "value": str(b.c)} for b in BARS]}, "c"),
    "closes by date": ({"bpi": {f"{b.t:%F}": b.c for b in BARS}, "disclaimer": "none"}, "c"),
    "rates by date": ({"base": "EUR", "rates": {f"{b.t:%F}": {"USD": b.c} for b in BARS}}, "c"),
    "a first row of names": ([["date", "close", "open"], *([f"{b.t:%F}", b.c, b.o] for b in BARS)],
                             "oc"),
    "pandas, columns": ({name: dict(zip(map(str, column("ms")), values))
                         for name, values in COLUMNS.items()}, "ohlcv"),
    "pandas, columns of numbered rows": ({name: dict(enumerate(values)) for name, values in {
        "Date": column("ms"), **COLUMNS}.items()}, "ohlcv"),
    "pandas, index": ({str(b.ms): named(b) for b in BARS}, "ohlcv"),
    "pandas, split": ({"columns": list(COLUMNS), "index": column("ms"), "data": rows("o h l c v")},
                      "ohlcv"),
    "pandas, table": ({"schema": {"fields": [{"name": name} for name in dated()[0]]},
                       "data": dated()}, "ohlcv"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shape(tmp_path, shape):
    document, parts = SHAPES[shape]
    reading = read(tmp_path, json.dumps(document), "--strict", name="AB.json")
    assert reading.column("time", "price", "bar") == ticks_of(BARS, parts)
    assert set(reading.column("symbol")) == {"AB"}
    pretty = read(tmp_path, json.dumps(document, indent=2), "--symbol", "AB", piped=True)
    assert pretty.stdout == reading.stdout


@pytest.mark.parametrize("save", [
    lambda d: json.dumps(d, indent=4).replace("\n", "\r\n").encode("utf-16"),
    lambda d: json.dumps(d).encode("utf-8-sig"),
    lambda d: gzip.compress(json.dumps(d).encode()),
    lambda d: f"```json\n{json.dumps(d, indent=1)}\n```\n",
    repr,
], ids=["PowerShell", "Notepad", "gzip", "Markdown", "Python"])
def test_saved_in_other_ways(tmp_path, save):
    reading = read(tmp_path, save(SHAPES["Yahoo"][0]), "--strict")
    assert reading.column("time", "price", "bar") == ticks_of(BARS)
    assert set(reading.column("symbol")) == {"AB"}


@pytest.mark.parametrize("values", [
    dated(), rows("ms o h l c v"), [rows("ms o h l c v")[:25], rows("ms o h l c v")[25:]],
    [{"results": records(**LETTERS)[:25]}, {"status": "end"},
     {"results": records(**LETTERS)[25:]}]])
@pytest.mark.parametrize("piped", [False, True])
def test_rows_or_pages_on_lines_of_their_own(tmp_path, values, piped):
    text = "".join(json.dumps(value) + "\n" for value in values)
    assert read(tmp_path, text, piped=piped).column("time", "price", "bar") == ticks_of(BARS)


def test_a_damaged_line_costs_only_itself(tmp_path):
    lines = [json.dumps(row) for row in dated()]
    reading = read(tmp_path, "\n".join([*lines[:9], "", lines[9][:20], *lines[10:]]))
    assert reading.column("time", "price", "bar") == ticks_of(BARS[:9] + BARS[10:])
    assert "skipped 1 row (line 11)" in reading.stderr


@pytest.mark.parametrize("document", [
    {"bars": {"AB": records(**LETTERS), "CD": records(OTHER, **LETTERS)}},
    {"AB": rows("ms o h l c v"), "CD": rows("ms o h l c v", bars=OTHER)},
    [{"symbol": "AB", "historical": dated()}, {"historical": dated(OTHER), "symbol": "CD"}],
    {"AB": {"timestamp": column("s"), "close": column("c")},
     "CD": {"timestamp": column("s"), "close": column("c", OTHER)}},
    {"AB": {str(b.ms): b.c for b in BARS}, "CD": {str(b.ms): b.c for b in OTHER}},
])
def test_several_symbols(tmp_path, document):
    found = read(tmp_path, json.dumps(document), "--strict", "--wide").column("symbol", "time",
                                                                              "price")
    assert sorted(found) == [("AB", b.s, b.c) for b in BARS] + [("CD", b.s, b.c) for b in OTHER]


def test_the_rules_of_tables_hold(tmp_path):
    ticker = [{"ts": b.ms, "close": 1190, "last": b.c} for b in market(60)]
    assert read(tmp_path, json.dumps(ticker)).column("price") == column("c", market(60))
    holes = {"timestamp": column("s"), "close": [None, float("nan"), *column("c")[2:]]}
    reading = read(tmp_path, json.dumps(holes), "--strict")
    assert reading.column("price") == column("c")[2:] and "lines 1, 2)" in reading.stderr
    opens = read(tmp_path, json.dumps(dated()), "--price-column", "open")
    assert opens.column("price") == column("o")


def test_a_zone_that_the_download_names_is_pointed_out(tmp_path):
    document = {"Meta Data": {"6. Time Zone": "America/New_York"},
                "Time Series (5min)": {"2024-03-04 09:35:00": {"4. close": "5"}}}
    assert "--timezone America/New_York" in read(tmp_path, json.dumps(document)).stderr


RIVALS = json.dumps({"daily": dated(), "weekly": dated(OTHER)})


@pytest.mark.parametrize("text,words", [
    (json.dumps(rows("ms o h l c v"))[:-30], ["cut short"]),
    (json.dumps({"data": dated()}, indent=1).replace('"close"', '"close" 5', 31).replace(
        '"close" 5', '"close"', 30), ["not valid JSON"]),
    (json.dumps({"t": column("s"), "o": column("o"), "c": column("c")[1:]}), ["40", "39"]),
    (json.dumps({"open": {"0": 1, "1": 2}, "date": {"1": "2024-01-02", "0": "2024-01-03"}}),
     ["same keys"]),
    (RIVALS, ['"daily"', '"weekly"', "--table"]),
    (json.dumps({"result": {"AB": {"asks": rows("h v s"), "bids": rows("l v s")}}}), []),
    (json.dumps({"Note": "Our standard rate limit is 25 requests a day."}), ["rate limit"]),
    ("[" * 5000, []),
])
def test_refusals(tmp_path, text, words):
    read(tmp_path, text).assert_refused(*words)


def test_table_names_the_list(tmp_path):
    assert read(tmp_path, RIVALS, "--table", "weekly").column("price") == column("c", OTHER)


@pytest.mark.parametrize("shape", ["rows, newest first", "columns", "our own ticks"])
def test_memory_is_flat(tmp_path, shape):
    def peak(count):
        times = range(1700000000, 1700000000 + count)
        closes = [100 + time % 7 for time in times]
        document = {"t": list(times), "c": closes, "o": closes, "h": closes, "l": closes}
        if shape == "our own ticks":
            document = [{"symbol": "AB", "time": t, "price": c} for t, c in zip(times, closes)]
        elif shape != "columns":
            document = [[t, c, c + 1, c - 1, c, 9] for t, c in zip(times, closes)][::-1]
        return peak_kib(tmp_path, json.dumps(document).encode(), count)
    assert peak(200000) < peak(20000) + 2048
