"""Encodings, packings, dates, zones and numbers, in the ways that files spell them."""
import gzip
import io
import math
import zipfile
from datetime import datetime, timezone
from zoneinfo import ZoneInfo

import pytest

from support.reading import read, unix

TABLE = "Symbole;Date;Clôture\nSOCIÉTÉ;13/03/2024;12,5 €\nSOCIÉTÉ;14/03/2024;12,75 €\n"
TICKS = [("SOCIÉTÉ", unix("2024-03-13"), 12.5), ("SOCIÉTÉ", unix("2024-03-14"), 12.75)]


def zipped(data):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as files:
        files.writestr("prices.csv", data)
        files.writestr("status.txt", "no gaps")
    return archive.getvalue()


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be",
                                      "utf-32", "cp1252"])
def test_encodings_and_line_endings(tmp_path, encoding, ending):
    data = TABLE.replace("\n", ending).encode(encoding)
    assert read(tmp_path, data, "--strict").column("symbol", "time", "price") == TICKS


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("pack", [gzip.compress, zipped,
                                  lambda data: gzip.compress(data[:31]) + gzip.compress(data[31:])])
def test_packed(tmp_path, pack, piped):
    reading = read(tmp_path, pack(TABLE.encode("utf-16")), piped=piped)
    assert reading.column("symbol", "time", "price") == TICKS


def test_a_stray_byte_leaves_the_rest_of_its_line_alone(tmp_path):
    data = "symbol,date,close,note\nSOCIÉTÉ,2024-03-13,12.5,".encode() + b"\xe9\n"
    assert read(tmp_path, data).column("symbol") == ["SOCIÉTÉ"]


def named_rows(names):
    return "symbol,date,close\n" + "".join(f"{name},2024-03-13,12.5\n" for name in names)


@pytest.mark.parametrize("encoding,said,names", [
    ("cp1251", "Windows-1251", ["Газпром"]), ("cp932", "CP932", ["トヨタ"]),
    ("gbk", "GB18030", ["浦发银行", "通威"]), ("cp950", "CP950", ["台積電"]),
    ("cp949", "CP949", ["삼성전자"]), ("cp1250", "Windows-1250", ["Żywiec"]),
    ("cp1252", "Windows-1252", ["Ørsted"]), ("cp1252", "Windows-1252", ["Peñoles"]),
    ("utf-16-be", "UTF-16BE", ["Газпром"])])
def test_an_encoding_is_named_though_the_header_is_ascii(tmp_path, encoding, said, names):
    reading = read(tmp_path, named_rows(names).encode(encoding))
    assert reading.column("symbol") == names
    assert f"; {said}" in reading.stderr


def test_an_encoding_that_shows_late_is_said_too(tmp_path):
    rows = "".join(f"A,{1700000000 + i},12.5\n" for i in range(9000))
    reading = read(tmp_path, f"symbol,time,price\n{rows}Газпром,1700010000,3\n".encode("cp1251"))
    assert reading.column("symbol")[-1] == "Газпром"
    assert "taken as Windows-1251" in reading.stderr and "--encoding" in reading.stderr


def test_a_cut_character_leaves_other_lines_of_utf8_alone(tmp_path):
    names = ["浦发银行", "中国平安", "贵州茅台"]
    data = named_rows(names).encode().replace(b"close\n", b"close\n" + "中国银行".encode()[1:] + b"\n")
    assert read(tmp_path, data).column("symbol") == names


def test_three_decimals_among_semicolons_get_a_warning(tmp_path):
    reading = read(tmp_path, "time;price\n1700000000;86.655\n")
    assert reading.column("price") == [86.655]
    assert "--decimal comma" in reading.stderr


def test_a_named_encoding(tmp_path):
    data = "Дата;Откр;Цена\n13.03.2024;1;12,5\n".encode("cp1251")
    assert read(tmp_path, data, "--encoding", "cp1251").column("price") == [12.5]


DATES = {
    "2024-03-13": ["2024-03-13", "2024/3/13", "2024.03.13", "20240313", "13/03/2024", "3/13/2024",
                   "13.3.24", "13-03-2024", "13 March 2024", "March 13th, 2024", "13MAR2024",
                   "Wed, 13 Mar 2024", "13-Mar-24", "2024-Mar-13", "13. März 2024", "13 mars 2024",
                   "mié., 13 de marzo de 2024", "13 mrt 2024", "13 marca 2024", "13 марта 2024 г.",
                   "2024年3月13日", "Mar 13 '24", "2024. 03. 13.", "'13/03/2024"],
    "1975-01-02": ["02 Jan 75", "mar. 2 janv. 1975"],
    "1950-12-29": ["12/29/50", "29 déc. 1950"],
    "2024-04-01": ["2024-04", "2024M04", "Apr 2024", "2024-Q2", "04/2024", "202404"],
    "2024-03-13T14:30:05": [
        "2024-03-13 14:30:05", "2024-03-13T14:30:05Z", "2024-03-13 14:30:05 UTC",
        "2024-03-13T10:30:05-04:00", "2024-03-13 20:00:05+0530", "13.03.2024 16:30:05 GMT+0200",
        "3/13/2024 2:30:05 PM", "3/13/2024 10:30:05 a.m. EDT", "13.03.2024 14.30.05",
        "20240313 143005", "20240313T143005Z", "20240313143005", "20240313-14:30:05",
        "Wed Mar 13 14:30:05 2024", "14:30:05 13/03/2024", "13MAR2024:14:30:05",
        "Wed Mar 13 2024 15:30:05 GMT+0100 (Central European Standard Time)",
        "1710340205", "1710340205000", "1710340205000000", "1710340205000000000",
        "1.710340205e9", "1,710,340,205"],
    "2024-03-13T14:30:05.250": ["2024-03-13 14:30:05.25", "2024-03-13 14:30:05,250",
                                "20240313 143005250", "20240313 143005 2500000", "1710340205.25",
                                "1710340205,25", "2024.03.13 14:30:05:250"],
    "2024-03-13T00:05": ["3/13/2024 12:05 AM", "202403130005", "13 mars 2024 à 00h05"],
    "2024-03-14": ["2024-03-13 24:00"],
}


@pytest.mark.parametrize("moment,spelling", [(moment, spelling) for moment in DATES
                                             for spelling in DATES[moment]])
def test_dates(tmp_path, moment, spelling):
    assert read(tmp_path, f"date\tclose\n{spelling}\t12.5\n").column("time") == [unix(moment)]


@pytest.mark.parametrize("spelling,price", [
    ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("1,23,456.5", 123456.5),
    ("1.234.567", 1234567), ("US$ 12.5", 12.5), ("R$ 12,5", 12.5), ("12,5 zł", 12.5),
    ("£.5", 0.5), ("12.5 USD", 12.5), ("+12.5", 12.5), ("2,85E-05", 2.85e-5), ("0,125", 0.125),
    ('="12.5"', 12.5), ("(12.5)", -12.5), ("-$12.5", -12.5), ("−12,5", -12.5), ("12,5-", -12.5),
    ("4.25%", 4.25)])
def test_numbers(tmp_path, spelling, price):
    text = f"date\tclose\n2024-03-13\t{spelling}\n"
    assert read(tmp_path, text, "--set", "changes=absolute").column("price") == [price]


def test_a_header_may_give_the_order_of_day_and_month(tmp_path):
    for pattern, day in [("dd/mm/yyyy", "2024-02-01"), ("MM/DD/YYYY", "2024-01-02")]:
        text = f"Date ({pattern}),Close\n01/02/2024,5\n"
        assert read(tmp_path, text).column("time") == [unix(day)]


def test_unnamed_percentages_that_change_sign_are_returns(tmp_path):
    text = "2024-03-12,1%\n2024-03-13,-2%\n2024-03-14,0.5%\n"
    assert read(tmp_path, text).column("return") == [0.01, -0.02, 0.005]


def test_missing_values_are_not_bad_rows(tmp_path):
    words = ["null", ".", "N/A", "", "NaN", "-", "#N/A N/A", "ND", "n.a.", "#NV", " $ - "]
    rows = [f"2024-03-{day + 1:02},{word}\n" for day, word in enumerate(["12.5", *words, "13"])]
    reading = read(tmp_path, "date,close\n" + "".join(rows), "--strict")
    assert reading.column("price") == [12.5, 13]
    assert f"passed over {len(words)} rows" in reading.stderr


@pytest.mark.parametrize("cells,prices", [
    (['"1,002"', "998"], [1002, 998]), (['"1,002"', "1"], [1.002, 1]),
    (["998", "998", '"1,002"'], [998, 998, 1002]), (["1.002", "1.003"], [1.002, 1.003])])
def test_neighbours_settle_a_doubtful_mark(tmp_path, cells, prices):
    text = "time,price\n" + "".join(f"{1700000000 + i},{cell}\n" for i, cell in enumerate(cells))
    assert read(tmp_path, text).column("price") == prices


@pytest.mark.parametrize("name,cell,flags,expected", [
    ("return", "0.015", [], 0.015), ("return", "1.5%", [], 0.015), ("Return (%)", "1.5", [], 0.015),
    ("return", "1.5", ["--return-unit", "percent"], 0.015),
    ("Change %", "1.5%", [], math.log(1.015)), ("pct_change", "0.015", [], math.log(1.015)),
    ("Daily change", "1.5%", [], math.log(1.015)),
    ("Rendite", "0.015", ["--return-unit", "simple"], math.log(1.015))])
def test_returns(tmp_path, name, cell, flags, expected):
    reading = read(tmp_path, f"date,{name}\n2024-03-13,{cell}\n", *flags)
    assert reading.column("return") == [pytest.approx(expected, rel=1e-14)]
    assert "warning" not in reading.stderr


def test_returns_that_look_like_percentages_get_a_warning(tmp_path):
    reading = read(tmp_path, "date,return\n2024-03-13,0.8\n2024-03-14,-1.2\n")
    assert reading.column("return") == [0.8, -1.2]
    assert "--return-unit percent" in reading.stderr


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("step", [60, 1800, 3600])
@pytest.mark.parametrize("zone,start", [
    ("America/New_York", "2023-11-05T03:00"), ("America/New_York", "2024-03-10T04:00"),
    ("Europe/Berlin", "2023-10-28T22:00"), ("Australia/Sydney", "2024-04-06T13:00")])
def test_clock_changes(tmp_path, zone, start, step, newest_first):
    times = [unix(start) + offset for offset in range(0, 6 * 3600, step)]
    rows = [datetime.fromtimestamp(time, timezone.utc).astimezone(ZoneInfo(zone))
            .strftime("%Y-%m-%d %H:%M,12.5\n") for time in times]
    text = "time,price\n" + "".join(reversed(rows) if newest_first else rows)
    assert read(tmp_path, text, "--timezone", zone, "--strict").column("time") == times


def test_a_zone_applies_only_to_times_without_one(tmp_path):
    expected = [unix("2024-07-01T16:00"), unix("2024-07-01T17:00")]
    for text in ["time,price\n2024-07-01 12:00,1\n2024-07-01T17:00Z,2\n",
                 '{"time":"2024-07-01 12:00:00","price":1}\n'
                 '{"time":"2024-07-01T17:00:00Z","price":2}\n']:
        assert read(tmp_path, text, "--timezone", "America/New_York").column("time") == expected


def test_a_time_that_the_clocks_skipped_is_a_bad_row(tmp_path):
    text = "time,price\n2024-03-10 01:30,1\n2024-03-10 02:30,2\n2024-03-10 03:00,3\n"
    reading = read(tmp_path, text, "--timezone", "America/New_York")
    assert reading.column("price") == [1, 3]
    assert "line 3" in reading.stderr
