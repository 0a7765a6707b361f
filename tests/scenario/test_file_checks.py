"""What the names of columns suggest is checked against the data."""
import pytest

from support.layouts import market, table, ticks_of
from support.reading import read

DAYS, HOURS, MINUTES = market(), market(3600, 100), market(60)
OTHER = market(60, price=35, seed=2)
OHLCV = "{o},{h},{l},{c},{v}"


def prices(bars):
    return [(bar.s, bar.c) for bar in bars]


@pytest.mark.parametrize("header,row", [
    ("time,close,last", "{s},1199.5,{c}"),
    ("time,price,close,bid,ask", "{s},{c},1199.5,{l},{h}"),
    ("time,ClosePrice,LastPrice", "{s},1.7976931348623157e+308,{c}"),
    ("time,close,last", "{s},-1,{c}"),
    ("time,adj close,close", "{s},99999,{c}"),
])
def test_a_price_that_stands_still_beside_one_that_moves(tmp_path, header, row):
    reading = read(tmp_path, table(header, row, MINUTES))
    assert reading.column("time", "price") == prices(MINUTES)
    assert "does not keep up" in reading.stderr


def test_each_symbol_has_its_own_stale_close(tmp_path):
    rows = "".join(f"{a.s},A,1190,{a.c}\n{b.s},B,34,{b.c}\n" for a, b in zip(MINUTES, OTHER))
    reading = read(tmp_path, "time,symbol,close,last\n" + rows, "--symbol", "B")
    assert reading.column("time", "price") == prices(OTHER)


def test_a_close_that_is_a_day_behind(tmp_path):
    rows = "".join(f"{b.t:%F},{a.c},{b.c}\n" for a, b in zip(DAYS, DAYS[1:]))
    assert read(tmp_path, "date,close,last\n" + rows).column("time", "price") == prices(DAYS[1:])


def test_a_close_and_a_last_price_that_both_move(tmp_path):
    text = table("date,close,last", "{t:%F},{c},{o}", DAYS)
    assert read(tmp_path, text).column("time", "price") == prices(DAYS)


def test_a_zero_price_beside_a_quote_is_that_quote(tmp_path):
    text = "time,price,bid,ask\n10,0,4.9,5.1\n11,5.1,5,5.2\n"
    assert read(tmp_path, text, "--strict").column("price", "bid") == [(None, 4.9), (5.1, None)]


@pytest.mark.parametrize("name,trade,others", [
    ("action", "T", "A C M F"), ("type", "TRADE", "BID ASK"), ("Type", "Trade", "Quote"),
    ("what", "match", "received open done"), ("event_type", "trade", "add cancel modify")])
def test_only_the_trades_among_a_books_events(tmp_path, name, trade, others):
    rows = "".join("".join(f"{b.s},{kind},{b.c * 2}\n" for kind in others.split())
                   + f"{b.s},{trade},{b.c}\n" for b in MINUTES)
    reading = read(tmp_path, f"time,{name},price\n{rows}")
    assert reading.column("time", "price") == prices(MINUTES)
    assert f"passed over {40 * len(others.split())} rows" in reading.stderr


def test_trades_that_have_a_books_columns(tmp_path):
    text = table("ts_event,action,side,depth,price", "{s},T,B,0,{c}", MINUTES)
    assert read(tmp_path, text).column("time", "price") == prices(MINUTES)


def test_a_books_events_with_its_best_prices_are_quotes(tmp_path):
    text = table("ts_event,action,price,bid_px_00,ask_px_00", "{s},A,5,{l},{h}", MINUTES)
    assert read(tmp_path, text).column("bid", "ask") == [(b.l, b.h) for b in MINUTES]


@pytest.mark.parametrize("header", ["time,asks[0].price,bids[0].price,asks[1].price,bids[1].price",
                                    "time,ask2,bid2,ask1,bid1"])
def test_the_best_of_a_books_levels(tmp_path, header):
    row = "{s},{h},{l},2000,1" if "[" in header else "{s},2000,1,{h},{l}"
    assert read(tmp_path, table(header, row, MINUTES)).column("bid", "ask") == [
        (b.l, b.h) for b in MINUTES]


def two_series(header, row, shift=0):
    return header + "\n" + "".join(row.format(s=a.s, name="x1", c=a.c) + "\n" + row.format(
        s=b.s + shift, name="x2", c=b.c) + "\n" for a, b in zip(MINUTES, OTHER))


SERIES = "SYMBOL,SERIES,CLOSE,TIMESTAMP\n" + "".join(
    f"S{i},EQ,{10 + i},04-MAR-2024\n" for i in range(50)) + "S7,N1,1020,04-MAR-2024\n"


@pytest.mark.parametrize("text,words", [
    (table("time,close,kurs_x", "{s},1199.5,{c}", MINUTES).replace("kurs_x", "foo"),
     ["stands still", "--price-column"]),
    (table("time,is_snapshot,side,price", "{s},false,buy,{c}", MINUTES), ["order book"]),
    (table("time,side,price,size", "{s},bid,{c},{v}", MINUTES), ["order book", "--price-column"]),
    (table("time,action,price", "{s},delete,{c}", MINUTES), ["none is a trade", "--where"]),
    (two_series("time,price", "{s},{c}"), ["several instruments", "--symbol-column"]),
    (two_series("time,price", "{s},{c}", 7), ["several instruments", "--symbol-column"]),
    (table("time,side,price,size", "{s},buy,{c},0\n{s},sell,{h},{v}", MINUTES), ["order book"]),
    ("time,price\n" + "".join(f"{1700000000 + i},{1000 + i * i * 7919 % 6007 / 100}\n"
                              for i in range(200)), ["order book"]),
    (table("time,venue,close", "{s},a,{c}\n{s},b,{h}", MINUTES), ['"venue"', "--where"]),
    (table("date,field,value", "{t:%F},open,{o}\n{t:%F},close,{c}", DAYS), ['"field"', "--where"]),
    (table("date,strike,close", "2024-03-04,{i},{v}", DAYS), ["several instruments"]),
    (table("time,close", "{t:%y%m%d%H%M},{c}", HOURS), ["two-digit year"]),
    (table("time,close", "{t:%y%m%d%H%M%S},{c}", HOURS), ["two-digit year"]),
    (SERIES, ['"SERIES"', "--where '2=EQ'", "--symbol-column 1,2"]),
    (table("DATE,TIME,CLOSE", "{t:%y%m%d},{t:%H%M%S},{c}", MINUTES), ["240304", "--date-order"]),
    (table("DATE,TIME,CLOSE", "1{t:%y%j},{t:%H%M%S},{c}", HOURS), ["not a known form of date"]),
    (table("date,eins,zwei,drei,vier", "{t:%F},{c},{o},{h},{l}", DAYS[:1]), ["--price-column"]),
    ("date,close\n2024-11-03,5\n2024-12-03,6\n13/03/2024,7\n14/03/2024,8\n", ["swapped"]),
])
def test_what_the_data_cannot_settle_is_refused(tmp_path, text, words):
    read(tmp_path, text).assert_refused(*words)


def test_the_remedies_for_several_series(tmp_path):
    assert read(tmp_path, SERIES, "--where", "SERIES=EQ").column("price") == list(range(10, 60))
    both = read(tmp_path, SERIES, "--symbol-column", "SYMBOL,SERIES", "--symbol", "S7:N1")
    assert both.column("price", "bar") == [(1020, {})]
    read(tmp_path, SERIES, "--where", "SERIES=XX").assert_refused("no row has SERIES=XX")
    by_id = read(tmp_path, two_series("ts,instId,px", "{s},{name},{c}"), "--symbol", "x2")
    assert by_id.column("time", "price") == prices(OTHER)


def test_a_ticker_that_is_spelled_as_a_word(tmp_path):
    text = "Date,AAPL.Close,LOW.High,LOW.Close\n2024-03-04,170,241,240\n"
    assert read(tmp_path, text).column("symbol", "price", "bar") == [
        ("AAPL", 170, {}), ("LOW", 240, {"high": 241})]


@pytest.mark.parametrize("time,word", [("143005", "time of day"), ("638451072010000000", ".NET")])
def test_a_doubtful_count_gets_a_warning(tmp_path, time, word):
    assert word in read(tmp_path, f"time,price\n{time},5\n").stderr


def test_a_coarse_grid_is_one_series(tmp_path):
    text = "time,price\n" + "".join(f"{1700000000 + i // 2},0.0{3 + i % 2}\n" for i in range(60))
    assert len(read(tmp_path, text).column("price")) == 60


def test_another_series_far_down_does_not_revise_the_first(tmp_path):
    bars = market(60, 2100)
    reading = read(tmp_path, table("time,close", "{s},{c}", bars) + f"{bars[-1].s},35\n")
    assert reading.column("time", "price") == prices(bars) and "line 2102" in reading.stderr


def test_trades_of_another_instrument_far_down_get_a_warning(tmp_path):
    trades = market(1, 2200)
    text = "time,price\n" + "".join(f"{b.s},{b.c * (1.05 if b.i > 2100 and b.i % 2 else 1):.2f}\n"
                                    for b in trades)
    assert "several instruments" in read(tmp_path, text).stderr
    assert "several" not in read(tmp_path, text, "--symbol-column", "none").stderr


def test_stray_prints_are_no_other_instrument(tmp_path):
    text = "time,price\n" + "".join(f"{b.s},{b.c / (100 if b.i % 20 == 0 else 1):.2f}\n"
                                    for b in market(1, 2200))
    reading = read(tmp_path, text)
    assert len(reading.column("price")) == 2200 and "several" not in reading.stderr


@pytest.mark.parametrize("names,symbols", [(("ESH4", "ESM4"), {"ESH4", "ESM4"}),
                                           (("B", "S"), {"sample"}), (("SELL", "BUY"), {"sample"})])
def test_two_expiries_lie_as_near_as_the_sides_of_a_spread(tmp_path, names, symbols):
    text = "time,x,price\n" + "".join(
        f"{b.s},{names[b.v % 2]},{b.c * (1 + 0.006 * (b.v % 2)):.2f}\n" for b in market(1, 200))
    assert set(read(tmp_path, text).column("symbol")) == symbols


def test_an_adjustment_close_is_an_adjusted_one(tmp_path):
    text = table("Date,Close,AdjustmentFactor,AdjustmentClose", "{t:%F},{h},1,{c}", DAYS)
    assert read(tmp_path, text).column("time", "price") == prices(DAYS)


@pytest.mark.parametrize("date", ["%y%m%d", "%d%m%y", "%m%d%y", "%d%m%Y"])
@pytest.mark.parametrize("zeros", [True, False])
def test_dates_in_bare_digits(tmp_path, date, zeros):
    def spell(bar, form):
        return bar.t.strftime(form) if zeros else int(bar.t.strftime(form))
    bars = market(3600, 1000)
    rows = "".join(f"{spell(b, date)};{spell(b, '%H%M%S')};{b.c}\n" for b in bars)
    assert read(tmp_path, "<DATE>;<TIME>;<CLOSE>\n" + rows).column("time", "price") == prices(bars)


def test_milliseconds_in_a_column_of_their_own(tmp_path):
    text = "TradingDay,UpdateTime,UpdateMillisec,LastPrice\n20240304,00:00:00,500,5\n"
    assert read(tmp_path, text).column("time") == [DAYS[0].s + 0.5]


@pytest.mark.parametrize("encoding,header", [
    ("cp932", "データ日付,終値,始値,高値,安値,出来高"),
    ("gbk", "600000 浦发银行 日线\n日期,收盘价,开盘价,最高价,最低价,成交量"),
    ("big5", "日期,收盤價,開盤價,最高價,最低價,成交股數"),
    ("cp949", "일자,종가,시가,고가,저가,거래량"),
    ("cp1251", "Дата,Закрытие,Открытие,Максимум,Минимум,Объем"),
    ("utf-8", "交易日期,收盘,开盘,最高,最低,成交量"),
])
def test_headers_in_other_scripts(tmp_path, encoding, header):
    text = table(header, "{t:%F},{c},{o},{h},{l},{v}", DAYS[:1]).encode(encoding)
    assert read(tmp_path, text).column("time", "price", "bar") == ticks_of(DAYS[:1])


@pytest.mark.parametrize("row", ["{c},{o},{h},{l}", "{o},{c},{h},{l}", "{c},{h},{l},{o}"])
def test_the_close_is_told_from_the_open_under_unknown_names(tmp_path, row):
    text = table("ngày,một,hai,ba,bốn", "{t:%F}," + row, DAYS)
    assert read(tmp_path, text).column("time", "price", "bar") == ticks_of(DAYS, "ohlc")
