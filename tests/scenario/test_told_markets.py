"""What the setting `market` does to a symbol's clock, and horizons that end on a date."""
import csv
import json
import math
import random

import pytest

from support.markets import DAY, as_ticks, write_ticks
from support.programs import tickvol
from support.told import date_of, day_variance, run

XNYS = {"market": "XNYS"}


def sessions(first, last):
    done = tickvol("sessions", "XNYS", "--from", first, "--to", last, "--format", "csv")
    return {row["date"]: (int(row["open"]), int(row["close"]))
            for row in csv.DictReader(done.stdout.splitlines())}


def bars(spans):
    """1% a full session, and nothing overnight."""
    generator = random.Random(1)
    return as_ticks("X", [(time, generator.gauss(0, 0.01 / 78**0.5) if time > start else 1e-5)
                          for start, end in spans for time in range(start, end + 1, 300)])


def daily(spans):
    generator = random.Random(1)
    return as_ticks("X", [(start // DAY * DAY, generator.gauss(0, 0.01)) for start, _ in spans])


def test_the_year_is_known_on_the_first_day(tmp_path):
    lines, _ = run(tmp_path, bars(sessions("2024-03-04", "2024-03-04").values()), settings=XNYS)
    last = lines[max(lines)]
    assert "annual_basis" not in last
    assert last["annual_factor"] == pytest.approx(252 * 6.5 / 24, rel=0.02)


def test_a_trading_day_spans_a_long_weekend_and_a_half_day_is_short(tmp_path):
    days = sessions("2024-09-03", "2025-01-24")
    lines, _ = run(tmp_path, bars(days.values()), ["X,2025-01-21,before,earnings,5%"], XNYS)
    assert lines[days["2025-01-17"][1]]["risk"][0]["events"] == ["earnings"]  # Monday is shut
    assert "events" not in lines[days["2025-01-16"][1]]["risk"][0]
    eve = lines[days["2024-12-23"][1]]
    full = day_variance(lines[days["2024-12-23"][0] + 300])
    assert 0.4 < day_variance(eve) / full < 0.8


def test_daily_closes_keep_their_forecasts(tmp_path):
    ticks = daily(sessions("2022-01-01", "2024-06-28").values())
    (plain, _), (told, said) = run(tmp_path, ticks), run(tmp_path, ticks, settings=XNYS)
    assert "warning" not in said
    for time, line in plain.items():
        for key in "var", "vol", "annual_factor", "forecast":
            assert told[time][key] == line[key]
        assert day_variance(told[time]) == pytest.approx(day_variance(line), rel=0.3)


def test_ticks_on_a_holiday_are_believed_and_counted(tmp_path):
    days = sessions("2024-12-16", "2024-12-27")
    christmas = tuple(time + 2 * DAY for time in days["2024-12-23"])
    lines, said = run(tmp_path, bars(sorted([*days.values(), christmas])), settings=XNYS)
    assert sum(date_of(time) == "2024-12-25" for time in lines) > 70
    assert "it traded on 2024-12-25, when its market is shut" in said


def test_past_its_file_a_market_repeats_its_week_and_says_so(tmp_path):
    path = tmp_path / "sessions.csv"
    path.write_text(tickvol("sessions", "XNYS", "--from", "2024-04-01", "--to", "2024-06-07",
                            "--format", "csv").stdout)
    ticks = bars(sessions("2024-06-03", "2024-06-14").values())
    lines, said = run(tmp_path, ticks, settings={"market": path})
    assert "2024-06-10 is beyond the dates" in said
    assert lines.keys() == run(tmp_path, ticks, settings=XNYS)[0].keys()


@pytest.mark.parametrize("make", [daily, bars])
def test_a_horizon_may_be_a_date(tmp_path, make):
    prices = write_ticks(tmp_path / "prices.jsonl",
                         make(sessions("2024-09-03", "2024-12-20").values()))
    (tmp_path / "book.csv").write_text("symbol,value\nX,1000\n")

    def ask(horizon, **options):
        return tickvol("risk", "--positions", tmp_path / "book.csv", "--file", prices, "--set",
                       "market=XNYS", "--horizon", horizon, "--format", "json", **options)

    dated, counted = (json.loads(ask(text).stdout)["risk"][0] for text in ("2025-01-03", "8td"))
    assert dated["trading_days"] == 8 and dated["tails"] == counted["tails"]
    assert math.isfinite(dated["var"])
    assert "give another date" in ask("2024-12-19", status=1).stderr
