"""A file is never misread in silence: doubt stops the reader, and a bad row costs only itself."""
import gzip

import pytest

from support.reading import read, unix

# A file, what the refusal must name, the flags that settle it, and the first tick then.
DOUBTS = {
    "day or month": ("date,close\n01/02/2024,5\n01/03/2024,6\n", "01/02/2024",
                     ["--date-order", "dmy"], {"time": unix("2024-02-01")}),
    "year first or last": ("date,close\n24/03/13,5\n24/03/14,6\n", "two-digit",
                           ["--date-order", "ymd"], {"time": unix("2024-03-13")}),
    "both orders": ("date,close\n13/01/2024,5\n01/14/2024,6\n", "01/14/2024",
                    ["--date-order", "mdy"], {"time": unix("2024-01-14")}),
    "year or day": ("date,close\nJan-24,5\nFeb-24,6\n", "Jan-24",
                    ["--date-order", "ymd"], {"time": unix("2024-01-01")}),
    "a vague zone": ("time,price\n2024-01-05 09:00 CST,5\n", "CST",
                     ["--timezone", "Asia/Shanghai"], {"time": unix("2024-01-05T01:00")}),
    "no time": ("close\n5\n6\n", "no column", ["--time-column", "none"], {"time": 86400}),
    "decimals or thousands": ('date,close\n2024-01-05,"1,234"\n2024-01-06,"1,236"\n', "1,234",
                              ["--decimal", "comma"], {"price": 1.234}),
    "thousands or decimals": ("date;close\n05.01.2024;1.234\n06.01.2024;1.236\n", "1.234",
                              ["--decimal", "comma"], {"price": 1234}),
    "both marks": ("date;close\n2024-01-05;680.570.007\n2024-01-06;678.25\n", "678.25",
                   ["--decimal", "point"], {"price": 678.25}),
    "unknown names": ("date,gold,silver\n2024-01-05,2040,23\n", '"silver"',
                      ["--price-column", "Silver"], {"price": 23}),
    "names of symbols": ("date,gold,silver\n2024-01-05,2040,23\n", '"gold"',
                         ["--wide"], {"symbol": "gold", "price": 2040}),
    "two prices": ("date,price_a,price_b\n2024-01-05,5,6\n", '"price_b"',
                   ["--price-column", "3"], {"price": 6}),
    "two currencies": ("date,close (CNY),close (USD)\n2024-01-05,35,5\n", '"close (USD)"',
                       ["--price-column", "close (USD)"], {"price": 5}),
    "bars without a close": ("date,open,high,low\n2024-01-05,5,6,4\n", '"open"',
                             ["--price-column", "open"], {"price": 5}),
    "two smooth columns": ("2024-01-05,5.1,60.2\n2024-01-06,5.2,60.1\n", "column 3",
                           ["--price-column", "3"], {"price": 60.2}),
    "only volume": ("date,volume\n2024-01-05,500\n", "no column",
                    ["--price-column", "volume"], {"price": 500}),
    "prices or returns": ("date,x\n2024-01-05,0.01\n2024-01-06,-0.02\n2024-01-07,0.01\n", "sign",
                          ["--return-column", "2"], {"return": 0.01}),
    "several series": ("date,land,value\n2024-01-05,Peru,3.7\n2024-01-05,Chile,890\n"
                       "2024-01-06,Peru,3.8\n2024-01-06,Chile,895\n", '"land"',
                       ["--symbol-column", "2"], {"symbol": "Peru"}),
    "expiries": ("date,expiry,close\n2024-01-04,2024-03-15,70.1\n2024-01-04,2024-06-21,70.2\n"
                 "2024-01-05,2024-03-15,71.3\n2024-01-05,2024-06-21,71.5\n", '"expiry"',
                 ["--symbol-column", "expiry"], {"symbol": "2024-03-15"}),
    "contract months": ("date,ticker,delivery,close\n2024-01-04,AB,202403,70.1\n"
                        "2024-01-04,AB,202406,70.2\n2024-01-05,AB,202403,71.3\n"
                        "2024-01-05,AB,202406,71.5\n", '"delivery"',
                        ["--symbol-column", "delivery"], {"symbol": "202403"}),
    "share classes": ("date,ticker,class,close\n2024-01-04,AB,,5400\n2024-01-04,AB,B,36\n"
                      "2024-01-05,AB,,5410\n2024-01-05,AB,B,37\n", '"class"',
                      ["--symbol-column", "ticker"], {"symbol": "AB"}),
}


@pytest.mark.parametrize("kind", DOUBTS)
def test_a_doubt_names_its_cause_and_its_remedy(tmp_path, kind):
    text, cause, flags, expected = DOUBTS[kind]
    read(tmp_path, text).assert_refused(cause, flags[0])
    first = read(tmp_path, text, *flags).ticks[0]
    assert {key: first[key] for key in expected} == expected


@pytest.mark.parametrize("labels,spread", [(("N", "P"), 0.001), (("buy", "sell"), 0.01)])
def test_trades_of_one_instant_by_venue_or_side_are_one_series(tmp_path, labels, spread):
    rows = [f"{1700000000 + i // 2},AB,{labels[i % 2]},{1 + i % 2 * spread}\n" for i in range(40)]
    assert read(tmp_path, "time,ticker,ex,price\n" + "".join(rows)).column("symbol") == ["AB"] * 40


@pytest.mark.parametrize("content,cause", [
    ("", "no data"), ("date,close\n", "no row"), ("date,close\n2024-01-05,null\n", "no usable"),
    ("time,price\n1.67521E+12,5\n1.67521E+12,6\n", "rounded"),
    ("time,price\n35:13.5,5.5\n35:14.1,6.5\n", "35:13.5"),
    ("time,price\n09:30:00,5\n09:30:01,6\n", "without a date"),
    ("date,close\n2024-01-05,101,25\n2024-01-06,102,5\n", "more cells"),
    ("<!DOCTYPE html><html>Too many requests", "web page"), (b"\xd0\xcf\x11\xe0" * 9, "Excel"),
    (bytes(999), "not text"),
    (gzip.compress(b"date,close\n2024-01-05,5\n")[:-9], "cut short")])
def test_what_cannot_be_read_says_why(tmp_path, content, cause):
    read(tmp_path, content).assert_refused(cause)


@pytest.mark.parametrize("piped", [False, True])
def test_a_row_far_down_settles_the_order_of_day_and_month(tmp_path, piped):
    rows = [f"01/02/2024 {s // 3600:02}:{s // 60 % 60:02}:{s % 60:02},5\n" for s in range(9000)]
    text = "time,price\n" + "".join(rows) + "13/02/2024 00:00:00,6\n"
    times = read(tmp_path, text, piped=piped).column("time")
    assert (len(times), times[0]) == (9001, unix("2024-02-01"))


BAD_ROWS = ["2024-01-15,abc,9", "2024-02-30,5.5,9", "yesterday,5.5,9", "2024-01-15,1,234.5,9",
            '2024-01-15,"5.5,9', "some words", "2024-01-15,5..5,9", "2024-01-15,1e999,9",
            "2024-01-15,0,9", ",5.5,9", "2024-01-15,5\x1b[2J,9"]


@pytest.mark.parametrize("place", [0, 12])
@pytest.mark.parametrize("bad", BAD_ROWS)
def test_a_bad_row_costs_only_itself(tmp_path, bad, place):
    if place == 0 and bad == "some words":
        bad = "2024-01"  # words alone under the header are a note
    rows = [f'2024-01-{day:02},"{day}.5",9' for day in range(1, 25)]
    text = "\n".join(["date,close,volume", *rows[:place], bad, *rows[place:]])
    reading = read(tmp_path, text)
    assert reading.column("price") == [day + 0.5 for day in range(1, 25)]
    assert f"skipped 1 row (line {place + 2})" in reading.stderr
    assert "\x1b" not in reading.stderr
    strict = read(tmp_path, text, "--strict")
    assert (strict.status, len(strict.ticks)) == (1, place)
    assert f"line {place + 2}:" in strict.stderr


def test_a_download_cut_off_inside_a_price(tmp_path):
    rows = "".join(f"2024-01-{day:02},1234.5,9\n" for day in range(1, 25))
    reading = read(tmp_path, f"date,close,volume\n{rows}2024-01-25,12")
    assert reading.column("price") == [1234.5] * 24
    assert "line 26" in reading.stderr


def test_a_second_table_is_not_read_as_the_first(tmp_path):
    text = "date,close,volume\n2024-01-05,5,900\n\ndate,volume,close\n2024-01-06,800,6\n"
    read(tmp_path, text).assert_refused("line 4")


def test_rows_are_never_sorted(tmp_path):
    reading = read(tmp_path, "time,price\n10,1\n20,2\n15,3\n30,4\n")
    assert reading.column("time") == [10, 20, 15, 30]
    assert "line 4" in reading.stderr


@pytest.mark.parametrize("flags", [["--date-order", "dm"], ["--timezone", "Mars/Olympus"],
                                   ["--bid-column", "2"], ["--symbol", "a|b"], ["--map", "prize=p"],
                                   ["--encoding", "none"], ["--header-line", "x"]])
def test_a_bad_flag_is_misuse(tmp_path, flags):
    assert read(tmp_path, "time,price\n10,1\n", *flags).status == 2


def test_flags_override_each_choice(tmp_path):
    text = "a|b|c|d|e\nnote|x|y|z|w\n5|24-03-13|930|1,5|P\n6|24-03-13|931|1,25|Q\n"
    reading = read(tmp_path, text, "--delimiter", "bar", "--header-line", "1", "--decimal", "comma",
                   "--date-column", "b", "--time-column", "c", "--date-order", "ymd",
                   "--price-column", "d", "--symbol-column", "e", "--order", "newest-first")
    assert reading.column("symbol", "time", "price") == [
        ("Q", unix("2024-03-13T09:31"), 1.25), ("P", unix("2024-03-13T09:30"), 1.5)]
    assert read(tmp_path, "time,price\n1500,1\n", "--time-unit", "ms").column("time") == [1.5]
