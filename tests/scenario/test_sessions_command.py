"""The built-in markets, and files that describe a market or list its sessions."""
import csv
import json
from datetime import date, datetime, timedelta

import pytest
from dateutil.easter import easter

from support.programs import real_data, tickvol


def listed(market, first, last, form="csv"):
    return tickvol("sessions", market, "--from", first, "--to", last, "--format", form)


def hours(market, first, last):
    """The local open and close of each date."""
    rows = [line.split() for line in listed(market, first, last, "table").stdout.splitlines()[2:]]
    return {row[1]: f"{row[2]}-{row[3]}" for row in rows}


def saved(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "market.txt"
    path.write_text(text, encoding=encoding)
    return path


@pytest.mark.parametrize("market", ["XNYS", "XLON", "XETR", "XTKS"])
def test_a_built_in_market_equals_its_key(market):
    key = real_data(f"sessions/{market}.csv")
    done = listed(market, "2000-01-01", "2030-12-31")
    assert done.stdout.splitlines() == key.read_text().splitlines() and not done.stderr
    rows = done.stdout.splitlines()
    assert listed(key, rows[1][:10], rows[-1][:10]).stdout == done.stdout


def test_a_saved_schedule_is_read_whole():
    path = real_data("sessions/XHKG_schedule.csv")
    with path.open() as file:
        expected = [{"date": row.pop(""), **{name: datetime.fromisoformat(cell).timestamp()
                                             for name, cell in row.items() if cell}}
                    for row in csv.DictReader(file)]
    done = listed(path, expected[0]["date"], expected[-1]["date"], "json")
    assert [json.loads(line) for line in done.stdout.splitlines()] == expected


@pytest.mark.parametrize("market, day, expected", [
    ("nyse", "2024-11-29", "09:30-13:00"), ("NASDAQ", "2021-12-24", None),
    ("XNYS", "2021-12-31", "09:30-16:00"), ("XNAS", "2012-10-30", None),
    ("XNYS", "1980-06-02", "10:00-16:00"), ("XLON", "2021-12-28", None),
    ("XLON", "2022-12-23", "08:00-12:30"), ("XLON", "2020-05-04", "08:00-16:30"),
    ("XETR", "2023-12-29", "09:00-14:00"), ("XETR", "2021-05-24", None),
    ("XTKS", "2026-09-22", None), ("XTKS", "2020-05-06", None), ("XTKS", "2024-03-20", None),
    ("XTKS", "2024-11-01", "09:00-15:00"), ("XTKS", "2024-11-05", "09:00-15:30")])
def test_known_dates(market, day, expected):
    assert hours(market, day, day).get(day) == expected


def test_easter_in_every_year(tmp_path):
    path = saved(tmp_path, "zone UTC\nyears 1700 2260\nhours Sun 09:00-17:00\nclose 10:00 Easter")
    short = [day for day, span in hours(path, "1700-01-01", "2260-12-31").items()
             if span == "09:00-10:00"]
    assert short == [str(easter(year)) for year in range(1700, 2261)]


def test_beyond_its_dates_the_usual_week_repeats_with_a_warning(tmp_path):
    path = saved(tmp_path, listed("XTKS", "2023-01-01", "2023-12-31").stdout)
    assert "knows only 2023-01-04 to 2023-12-29" in listed(path, "2023-12-01", "2024-01-05").stderr
    for monday in date(2022, 12, 26), date(2024, 1, 1), date(2200, 1, 6):
        assert hours(path, monday, monday + timedelta(6)) == {
            str(monday + timedelta(day)): "00:00-06:00" for day in range(5)}
    assert set(hours("XNYS", "2150-01-01", "2150-12-31").values()) == {"09:30-16:00"}


def test_a_session_counts_for_the_date_on_which_it_ends(tmp_path):
    path = saved(tmp_path, "# Börse: open and close\nZone = America/Chicago\r\n"
                           "hours = Sun-Thu 17:00-16:00\nholiday 25 December\n", "utf-16")
    rows = listed(path, "2024-12-22", "2024-12-28").stdout.splitlines()[1:]
    assert [row[:10] for row in rows] == ["2024-12-23", "2024-12-24", "2024-12-26", "2024-12-27"]
    assert rows[0] == "2024-12-23,1734908400,1734991200,,"


@pytest.mark.parametrize("text", [
    ",market_open,market_close\n2024-03-13,2024-03-13 09:30:00-04:00,2024-03-13 16:00:00-04:00",
    "Sessions\n\nDate;Open;Close\n13.03.2024;13.03.2024 13:30;13.03.2024 20:00\n;;\n",
    ",date,open,close,break_start,break_end\n0,2024-03-13,1710336600000,1710360000000,NaT,NaT",
    "market_open\tmarket_close\n3/13/2024 1:30 PM\t3/13/2024 8:00 PM",
    "open,close,break_start,break_end\n1710336600,1710360000,1710360000,1710363600"])
def test_a_table_as_people_save_it(tmp_path, text):
    assert listed(saved(tmp_path, text), "2024-03-13", "2024-03-13").stdout == listed(
        "XNYS", "2024-03-13", "2024-03-13").stdout


TABLE = "date,open,close,break_start,break_end\n2024-03-13,1710336600,1710360000\n"
RULES = "zone UTC\n\nhours Mon-Fri 09:00-17:00\n"


@pytest.mark.parametrize("text, message", [
    ("", "it is empty"), ("a,b\n1,2", "no line names its columns"),
    ("date,open,close", "no sessions"),
    (TABLE + "2024-03-14,09:30,16:00", 'line 3: "09:30" is not a date with a time'),
    (TABLE + "2024-03-14,181.5,183.25", "line 3"),
    (TABLE + "2024-03-14,1710446400,1710423000", "line 3: a session must close after"),
    (TABLE + "2024-04-14,1710423000,1710446400", "line 3: its times are not on its date"),
    (TABLE + "2024-03-14,1710423000,1710446400,1710430000,", "line 3: give both"),
    (TABLE + "2024-03-13,1710336600,1710350000", "line 3: it has the date of line 2"),
    (TABLE + "03/04/2024,1710423000,1710446400", "the day or the month"),
    pytest.param(TABLE * 50100, "at most", id="too long"),
    ("hours 09:00-17:00", "no zone"), ("zone UTC", "no hours"),
    ("zone Mars/Olympus", "line 1: unknown time zone"),
    (RULES + "holiday Feb 30", 'line 4: cannot read "Feb 30"'),
    (RULES + "holiday Dec 25 Christmas", "# before a comment"),
    (RULES + "holiday Dec 25 from 2020 to 2010", "line 4: its last date is before its first"),
    (RULES + "hours 01:00-02:00 03:00-04:00 05:00-06:00", "at most one break")])
def test_a_bad_file_fails_with_its_cause(tmp_path, text, message):
    assert message in tickvol("sessions", saved(tmp_path, text), status=1).stderr


def test_mistaken_words():
    assert "XNYS, XLON" in tickvol("sessions", "XNSY", status=1).stderr
    assert "2024-12-31" in tickvol("sessions", "XNYS", "--to", "1/2/2024", status=2).stderr
    assert "before" in tickvol("sessions", "XNYS", "--from", "2024-02-01", "--to", "2024-01-01",
                               status=2).stderr
