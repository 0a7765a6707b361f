"""Rows that are bars give `bar`; trades, quotes and a ticker's snapshots do not."""
import pytest

from support.layouts import market, table, ticks_of
from support.reading import read

DAYS, MINUTES = market(), market(60)
OHLCV = "{o},{h},{l},{c},{v}"


@pytest.mark.parametrize("header,row,bars,parts", [
    ("Date,Open,High,Low,Close,Volume", "{t:%F}," + OHLCV, DAYS, "ohlcv"),
    ("time,open,high,low,last,volume", "{s}," + OHLCV, MINUTES, "ohlcv"),
    ("t,o,h,l,c,v", "{ms}," + OHLCV, MINUTES, "ohlcv"),
    ("", "{ms}," + OHLCV, MINUTES, "ohlcv"),
    ("", "{s},{l},{h},{o},{c},{v}", MINUTES, "ohlcv"),
    ("", "{s},{o},{h},{l},{c},{c},{v},7", MINUTES, "ohlcv"),
    ("Datum;Erster;Hoch;Tief;Schlusskurs", "{t:%F};{o};{h};{l};{c}", DAYS, "ohlc"),
    ("Date,Price,52 Week High,52 Week Low", "{t:%F},{c},2000,900", DAYS, "c"),
    ("Date,Prev Close,High Price,Low Price,Close Price", "{t:%F},{o},{h},{l},{c}", DAYS, "hlc"),
    ("time,mid_o,mid_h,mid_l,mid_c", "{s},{o},{h},{l},{c}", MINUTES, "ohlc"),
    ("time,close,volume", "{s},{c},{v}", MINUTES, "cv"),
    ("time,close", "{s},{c}", MINUTES, "c"),
    ("DATE,SP500", "{t:%F},{c}", DAYS, "c"),
    ("time,price", "{s},{c}", DAYS, "c"),
    ("time,price,volume", "{s},{c},{v}", MINUTES, ""),
])
def test_which_rows_are_bars(tmp_path, header, row, bars, parts):
    for rows in (bars, bars[::-1]):
        reading = read(tmp_path, table(header, row, rows), "--strict")
        assert reading.column("time", "price", "bar") == ticks_of(bars, parts)
    assert read(tmp_path, reading.stdout).stdout == reading.stdout


@pytest.mark.parametrize("header", ["date,price", "date,close"])
def test_trades_that_share_a_time_are_not_bars(tmp_path, header):
    text = table(header, "{t:%F},{c}", market(7200))
    assert read(tmp_path, text).column("bar") == [None] * 40


@pytest.mark.parametrize("price", ["last", "close"])
@pytest.mark.parametrize("window", [24, 1000])
def test_a_running_high_and_low_are_not_a_bars(tmp_path, price, window):
    bars, rows = market(3600, 200), [f"time,{price},high,low\n"]
    for bar in bars:
        seen = bars[max(0, bar.i - window):bar.i + 1]
        rows.append(f"{bar.s},{bar.c},{max(b.h for b in seen)},{min(b.l for b in seen)}\n")
    assert read(tmp_path, "".join(rows)).column("time", "price", "bar") == ticks_of(bars, "")


@pytest.mark.parametrize("header", ["Date,Open,High,Low,Close,Adj Close,Volume\n", ""])
def test_an_adjusted_close_scales_the_range(tmp_path, header):
    text = header + "".join(f"{b.t:%F},{b.o},{b.h},{b.l},{b.c},{b.c / 4},{b.v}\n" for b in DAYS)
    for tick, b in zip(read(tmp_path, text).ticks, DAYS, strict=True):
        assert tick["price"] == b.c / 4
        assert tick["bar"] == pytest.approx(
            {"open": b.o / 4, "high": b.h / 4, "low": b.l / 4, "volume": b.v}, rel=1e-14)


def test_a_range_that_is_not_the_prices_is_left_out(tmp_path):
    text = "Date,High,Low,Adj Close\n" + "".join(f"{b.t:%F},{b.h},{b.l},{b.c / 4}\n" for b in DAYS)
    reading = read(tmp_path, text)
    assert reading.column("bar") == [{}] * 40 and "outside the high and the low" in reading.stderr


@pytest.mark.parametrize("header", [
    "Date,AAA.High,AAA.Low,AAA.Close,BBB.High,BBB.Low,BBB.Close",
    "Price,High,Low,Close,High,Low,Close\nTicker,AAA,AAA,AAA,BBB,BBB,BBB\nDate,,,,,,"])
def test_each_symbol_has_its_own_range(tmp_path, header):
    text = f"{header}\n2024-01-04,11,9,10,72,69,70\n2024-01-05,12,10,11,73,70,71\n"
    assert read(tmp_path, text).column("symbol", "bar")[:2] == [
        ("AAA", {"high": 11, "low": 9}), ("BBB", {"high": 72, "low": 69})]


def test_a_part_that_is_absent_costs_only_itself(tmp_path):
    text = "date,open,high,low,close,vol\n2024-01-04,0,11,n/a,10,2.07M\n2024-01-05,x,12,10,11,-\n"
    reading = read(tmp_path, text, "--strict")
    assert reading.column("bar") == [{"high": 11, "volume": 2070000}, {"high": 12, "low": 10}]
    assert 'left out 1 of' in reading.stderr and '"x"' in reading.stderr


def test_flags_name_the_parts(tmp_path):
    text = table("time,a,price,b,open,n", "{s},{l},{c},{h},{o},{v}", MINUTES)
    flags = "--high-column b --low-column 2 --volume-column n --open-column none".split()
    assert read(tmp_path, text, *flags).column("time", "price", "bar") == ticks_of(MINUTES, "hlcv")
    assert read(tmp_path, "time,price\n10,1\n", "--bars", "yes").column("bar") == [{}]
    assert read(tmp_path, "time,close\n10,1\n", "--bars", "no").column("bar") == [None]
