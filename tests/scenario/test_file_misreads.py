"""Tables whose names, dates, signs or filled rows would be taken for something else."""
import itertools
import json
import math
import random
import re
import subprocess
import time
from datetime import date, timedelta

import pytest

from support.daemon import Daemon
from support.programs import TICKVOL, TICKVOLD
from support.reading import read, unix

CALENDAR = [date(2024, 1, 1) + timedelta(i) for i in range(84)]
DAYS = [day for day in CALENDAR if day.weekday() < 5]


def prices(seed, count=len(DAYS)):
    draw = random.Random(seed)
    steps = [draw.uniform(3, 5), *(draw.gauss(0, 0.01) for _ in range(count - 1))]
    return [round(math.exp(level), 4) for level in itertools.accumulate(steps)]


def table(header, *columns, days=DAYS):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(days, *columns))


def series(reading):
    found = {}
    for symbol, price in reading.column("symbol", "price"):
        found.setdefault(symbol, []).append(price)
    return found


def times(days):
    return [unix(str(day)) for day in days]


@pytest.mark.parametrize("word", "SPOT NAV PX BID MID RATE DAY TS ID VOL SIZE LOW OPEN".split())
def test_a_ticker_may_be_spelled_as_a_columns_name(tmp_path, word):
    columns = {name: prices(i) for i, name in enumerate(["AAPL", word, "MSFT"])}
    text = table("date," + ",".join(columns), *columns.values())
    assert series(read(tmp_path, text)) == columns
    assert series(read(tmp_path, text, "--symbol", word)) == {word: columns[word]}


def test_in_a_narrow_table_the_flags_decide_and_what_is_unused_is_named(tmp_path):
    text = table("date,AAPL,SPOT", prices(1), prices(2))
    assert 'not used: "AAPL"' in read(tmp_path, text).stderr
    assert series(read(tmp_path, text, "--wide")) == {"AAPL": prices(1), "SPOT": prices(2)}
    assert series(read(tmp_path, text, "--symbol", "AAPL")) == {"AAPL": prices(1)}


@pytest.mark.parametrize("header", ["SPOT,VOL,AAPL", "PX,NAV,BID", "BID,PX", "SPOT,SIZE"])
def test_a_ticker_that_is_asked_for_never_gets_anothers_prices(tmp_path, header):
    columns = {name: prices(i) for i, name in enumerate(header.split(","))}
    text = table("date," + header, *columns.values())
    for name, own in columns.items():
        assert series(read(tmp_path, text, "--symbol", name)) == {name: own}


def test_a_true_volume_or_bid_is_no_ticker_even_if_asked_for(tmp_path):
    sizes = random.Random(0).sample(range(1000, 90000), len(DAYS))
    bids = [round(price - 0.01, 4) for price in prices(1)]
    for name, column in ("VOL", sizes), ("BID", bids):
        text = table(f"DATE,LAST,{name}", prices(1), column)
        assert series(read(tmp_path, text, "--symbol", name)) == {name: prices(1)}


def test_the_account_names_a_lone_bid_as_unused_after_the_order_of_the_dates(tmp_path):
    text = table("date,PX,BID", prices(1), prices(2), days=[f"{day:%d/%m/%Y}" for day in DAYS])
    assert '"date" (day first); not used: "BID"; decimal' in read(tmp_path, text).stderr


def test_a_bar_in_capitals_is_no_table_of_tickers(tmp_path):
    close, draw = prices(1), random.Random(0)
    low, high = ([round(p * (1 + side * draw.random() / 100), 4) for p in close]
                 for side in (-1, 1))
    assert series(read(tmp_path, table("date,PRC,BIDLO,ASKHI", close, low, high))) == \
        {"sample": close}
    text = table("DATE,OPEN,HIGH,LOW,CLOSE", close, high, low, close)
    assert series(read(tmp_path, text, "--symbol", "LOW")) == {"LOW": close}


@pytest.mark.parametrize("header,none", [
    ("Date,Close,Dividends,Stock Splits", 0), ("date,close,divCash,splitFactor", 1),
    ("timestamp,close,dividend_amount,split_coefficient", 1),
    ("Price,Close,Dividends,Stock Splits\nTicker,A,A,A\nDate,,,", 0)])
def test_splits_and_dividends_go_with_their_bars(tmp_path, header, none):
    reading = read(tmp_path, table(header, prices(1), [0, 0.205, 0], [none, none, 1.1]))
    assert reading.column("bar") == [{}, {"dividend": 0.205}, {"split": 1.1}]
    assert read(tmp_path, reading.stdout).ticks == reading.ticks


def test_each_symbol_of_a_wide_download_has_its_own_splits(tmp_path):
    header = "Price,Close,Close,Stock Splits,Stock Splits\nTicker,AAA,BBB,AAA,BBB\nDate,,,,"
    reading = read(tmp_path, table(header, prices(1), prices(2), [0, 0], [0, 4]))
    assert reading.column("bar") == [{}, {}, {}, {"split": 4}]


def test_an_adjusted_close_takes_no_split(tmp_path):
    reading = read(tmp_path, table("Date,Adj Close,Stock Splits", prices(1), [0, 4, 0]))
    assert reading.column("bar") == [{}] * 3
    assert "adjusted already" in reading.stderr


def test_filled_rows_are_no_trades(tmp_path):
    real = dict(zip(DAYS, prices(1)))
    weekends = [real[day - timedelta(max(day.weekday() - 4, 0))] for day in CALENDAR]
    text = table("date,close", weekends, days=CALENDAR)
    assert read(tmp_path, text).column("time") == times(DAYS)
    assert "passed over 24 daily" in read(tmp_path, text).stderr
    assert read(tmp_path, text, "--keep-repeats").column("time") == times(CALENDAR)

    a, b, c = prices(1), prices(2), prices(3)
    short = c[:20] + [c[19]] * 9 + c[29:]
    reading = read(tmp_path, table("date,LATE,HALT,THIN,CASH", [a[30]] * 30 + a[30:],
                                   b[:20] + [b[19]] * 10 + b[30:], short, [1.5] * 60))
    assert series(reading) == {"LATE": a[30:], "HALT": b[:20] + b[30:], "THIN": short,
                               "CASH": [1.5] * 60}
    assert reading.column("time") == sorted(reading.column("time"))
    assert next(tick for tick in reading.ticks if tick["symbol"] == "LATE")["time"] == \
        unix(str(DAYS[30]))


@pytest.mark.parametrize("clock", ["", " 00:00:00"])
def test_returns_that_were_filled_with_zeros_are_no_trades(tmp_path, clock):
    draw = random.Random(1)
    moves = {day: round(draw.gauss(0, 0.01), 6) for day in DAYS[20:]}
    text = table("date,return", [moves.get(day, 0) for day in CALENDAR],
                 days=[f"{day}{clock}" for day in CALENDAR])
    assert read(tmp_path, text).column("time") == times(DAYS[19:])
    assert read(tmp_path, text, "--keep-repeats").column("time") == times(CALENDAR)


@pytest.mark.parametrize("offset", ["+09:00", "-05:00"])
def test_a_daily_row_belongs_to_the_date_that_it_shows(tmp_path, offset):
    text = table("Date,Close", prices(1), days=[f"{day} 00:00:00{offset}" for day in DAYS])
    assert read(tmp_path, text).column("time") == times(DAYS)


def test_months_in_digits_and_the_advice_for_their_returns(tmp_path):
    months, draw = [(1990 + i // 12, i % 12 + 1) for i in range(40)], random.Random(1)
    returns = [round(draw.gauss(0, 4), 2) for _ in months]
    text = table(",Mkt", returns, days=[100 * year + month for year, month in months])
    advice = re.search(r"give (--return-column \S+ --return-unit \S+)", read(tmp_path, text).stderr)
    reading = read(tmp_path, text, *advice[1].split())
    assert reading.column("time") == times(date(*month, 1) for month in months)
    assert reading.column("return") == pytest.approx([math.log1p(r / 100) for r in returns])


@pytest.mark.parametrize("name,every", [("PRC", 30), ("price", 3)])
def test_a_minus_sign_may_mark_a_mid_quote(tmp_path, name, every):
    marked = [price if i % every else -price for i, price in enumerate(prices(1))]
    reading = read(tmp_path, table(f"date,{name}", marked))
    assert reading.column("price") == prices(1)
    assert f"minus sign off {60 // every} " in reading.stderr


def test_the_exchange_of_a_bid_is_no_bid(tmp_path):
    text = table("date,ask_exchange,ask_price,bid_exchange,bid_price", [4, 9], [10.2, 10.3],
                 [8, 2], [10.1, 10.2])
    assert read(tmp_path, text).column("bid", "ask") == [(10.1, 10.2), (10.2, 10.3)]


def test_orders_with_coded_events_are_no_trades(tmp_path):
    text = "Time,Type,OrderId,Size,Price,Direction\n" + "".join(
        f"{34200 + i * 1.234567891:.9f},{[1, 3, 4][i % 3]},{i // 3},100,{5850000 + 100 * i},1\n"
        for i in range(30))
    read(tmp_path, text).assert_refused("events of orders", "--where 2=")
    trades = read(tmp_path, text, "--where", "2=4")
    assert len(trades.ticks) == 10
    assert "since midnight" in trades.stderr and "excel" not in trades.stderr


def test_a_header_that_is_one_name_short(tmp_path):
    assert series(read(tmp_path, table("AAPL,MSFT", prices(1), prices(2)))) == \
        {"AAPL": prices(1), "MSFT": prices(2)}
    read(tmp_path, table("date,close", prices(1), prices(2))).assert_refused("missing name")


def test_fixed_widths(tmp_path):
    a, b = prices(1), prices(2)
    text = "Date        Name         Open  Adj Close\n" + "".join(
        f"{day}  Acme AG  {x if day.day % 5 else '':8}  {y:9.4f}\n"
        for day, x, y in zip(DAYS, a, b))
    assert series(read(tmp_path, text, "--strict")) == {"Acme AG": b}
    text = "".join(f"01{day:%Y%m%d}02ABCD4       010ACME   PN   {int(x * 100):013}\n"
                   for day, x in zip(DAYS, a))
    read(tmp_path, text).assert_refused("fixed width")


def test_too_many_columns_are_refused(tmp_path):
    text = "".join(f"2024-01-0{day}" + ",1.5" * 100001 + "\n" for day in range(1, 4))
    read(tmp_path, text).assert_refused("at most 100000 columns")


def test_bad_rows_with_pauses_before_the_first_good_one():
    with subprocess.Popen([TICKVOL, "read", "-", "--map", "time=t price=p symbol='A'"], text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        for line in ["{one", "{two", "{three", '{"t":1700000000,"p":5}']:
            print(line, file=process.stdin, flush=True)
            time.sleep(0.3)
        out, errors = process.communicate()
    assert (process.returncode, json.loads(out)["price"]) == (0, 5), errors
    assert "three" in errors or "skipped 3 rows" in errors


def test_a_configuration_may_end_its_lines_in_cr(tmp_path):
    (tmp_path / "a.conf").write_bytes(b"# first\r[instrument]\rmodel = nonesuch\r")
    done = subprocess.run([TICKVOLD, "--check", "--config", tmp_path / "a.conf"],
                          capture_output=True, text=True)
    assert done.returncode and "a.conf:3" in done.stderr, done.stderr


def test_the_daemon_counts_and_logs_a_time_that_it_ignores(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed([{"symbol": "timestamp", "price": 5}])
        daemon.feed([{"symbol": "A", "timestamp": 1, "time": 1700000000, "price": 5}])
        assert daemon.count("times_ignored") == 0
        daemon.publisher().send_json([{"symbol": "B", "timestamp": 1700000000, "price": 5}] * 2)
        daemon.await_count("times_ignored", 2)
    assert '"timestamp"' in daemon.log()
