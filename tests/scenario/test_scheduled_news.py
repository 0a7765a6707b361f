"""Reports and releases on simulated markets, where their true size is known."""
import json
import math
import random
import statistics

import pytest

from support.markets import (DAY, MONDAY, OPEN, as_ticks, session_moves, trading_days,
                             write_ticks)
from support.programs import tickvol
from support.told import closes, date_of, day_variance, loss, run, write_events

DAYS = trading_days(2600)
REPORTS = range(100, 2600, 63)
SD = 0.01


def reporting(sd, days=REPORTS, seed=1):
    generator = random.Random(seed + 100)
    return closes(2600, {day: generator.gauss(0, sd) for day in days}, SD, seed)


def rows(when="before", shift=0, name="earnings", value="", symbol="X"):
    return [f"{symbol},{date_of(DAYS[day + shift])},{when},{name},{value}" for day in REPORTS]


def excess(lines, day):
    """What the eve of a day forecasts for it, in ordinary days, less one."""
    return day_variance(lines[DAYS[day - 1]]) / SD**2 - 1


@pytest.mark.parametrize("sd", [0.015, 0.05])
def test_each_symbol_learns_its_own_size(tmp_path, sd):
    generator = random.Random(1)
    ticks = closes(2600, {day: generator.choice([-sd, sd]) for day in REPORTS})
    lines, _ = run(tmp_path, ticks, rows())
    assert 5 < excess(lines, REPORTS[0]) < 12
    assert excess(lines, REPORTS[-1]) == pytest.approx((sd / SD)**2, rel=0.2, abs=1.5)
    later = statistics.mean(day_variance(lines[DAYS[day + 2]]) for day in REPORTS)
    assert later == pytest.approx(SD**2, rel=0.15), "the move is no new level"


@pytest.mark.parametrize("name", ["Average Hourly Earnings", "election results"])
def test_a_release_that_sounds_like_a_report_is_not_sized_as_one(tmp_path, name):
    lines, _ = run(tmp_path, closes(REPORTS[0] + 1), rows(name=name, symbol=""))
    assert lines[DAYS[REPORTS[0] - 1]]["next_event"]["sd"] < SD


def test_after_the_close_is_before_the_next_open(tmp_path):
    before, after = (run(tmp_path, reporting(0.04), told)[0]
                     for told in (rows(), rows("after", -1)))
    assert all(before[time]["risk"] == after[time]["risk"] for time in before)


def test_it_is_named_inside_a_horizon_and_not_outside(tmp_path):
    lines, _ = run(tmp_path, reporting(0.04), rows(value="6%"), {"horizons": "1d, 5d, 10td"})
    day = REPORTS[10]
    inside = [[entry.get("events") for entry in lines[DAYS[day - ahead]]["risk"]]
              for ahead in (11, 10, 2, 1, 0)]
    named = ["earnings"]
    assert inside == [[None, None], [None, named], [None, named], [named, named], [None, None]]
    eve = lines[DAYS[day - 1]]
    assert eve["next_event"] == {"event": "earnings", "time": DAYS[day], "when": "before",
                                 "sd": 0.06}
    assert day_variance(eve) == pytest.approx(0.06**2 + SD**2, abs=SD**2)
    assert eve["forecast"][0]["var"] == pytest.approx(0.06**2 + SD**2, abs=SD**2)
    assert lines[DAYS[day - 5]]["forecast"][1]["var"] > 0.06**2
    assert lines[DAYS[day - 6]]["forecast"][1]["var"] < 0.03**2
    assert eve["forecast"][2]["var"] == eve["risk"][1]["var"]
    assert lines[DAYS[day]]["next_event"]["time"] == DAYS[REPORTS[11]]


def test_an_unknown_time_covers_both_days_and_is_learned(tmp_path):
    lines, _ = run(tmp_path, reporting(0.05, REPORTS[1:]), rows("", -1))
    assert min(excess(lines, REPORTS[0] - 1), excess(lines, REPORTS[0])) > 2
    first, second = (statistics.median(excess(lines, day + shift) for day in REPORTS[-15:])
                     for shift in (-1, 0))
    assert 0.5 < first < second / 3


def test_events_ahead_leave_no_trace_in_what_is_learned(tmp_path):
    ticks = reporting(0.04)[:REPORTS[5] - 2]
    ticks += [{**ticks[-1], "time": DAYS[REPORTS[5] - 2], "price": ticks[-1]["price"] * 1.01}]
    told, untold = (run(tmp_path, ticks, each)[0][ticks[-1]["time"]]
                    for each in (rows(), rows()[:5]))
    assert told["risk"][0] == untold["risk"][0]
    assert told["risk"][1]["record"] == untold["risk"][1]["record"]
    assert loss(told, 1) > 1.1 * loss(untold, 1)


def test_the_record_counts_the_breaches_of_what_was_published(tmp_path):
    ticks = reporting(0.04)
    lines, _ = run(tmp_path, ticks, rows())
    for day in REPORTS:
        eve, after = (lines[DAYS[at]]["risk"][0] for at in (day - 1, day))
        move = math.log(ticks[day]["price"] / ticks[day - 1]["price"])
        for tail, old, new in zip(eve["tails"], eve["record"]["breaches"],
                                  after["record"]["breaches"]):
            beyond = move / tail["quantile"]
            assert abs(beyond - 1) < 0.02 or new["count"] - old["count"] == (beyond > 1)


def minutes(size, stamp_s):
    """A market that never shuts, with a release at noon each day. Bars bear `stamp_s` less than
    their end."""
    generator, moves = random.Random(3), []
    for minute in range(1, 40 * 1440):
        reacts = minute % 1440 == 721 and minute > 5 * 1440
        move = generator.gauss(0, SD / 1440**0.5) + reacts * generator.choice([-size, size])
        moves.append((MONDAY + 60 * minute - stamp_s, move))
    return as_ticks("X", moves)


NOONS = [MONDAY + day * DAY + DAY // 2 for day in range(5, 40)]


@pytest.mark.parametrize("stamp_s", [0, 60])
def test_a_release_is_forecast_in_its_own_minute(tmp_path, stamp_s):
    lines, _ = run(tmp_path, minutes(0.004, stamp_s), [f"{time},FOMC" for time in NOONS],
                   header="time,event")
    one, five, hour = ([lines[NOONS[-1] - stamp_s - ahead]["forecast"][index]["var"]
                        for ahead in (0, 120, 1800)] for index in range(3))
    assert 0.3 * 0.004**2 < one[0] < five[1] < hour[2] < 3 * 0.004**2
    assert one[1] < one[0] / 10 and five[2] < five[1] / 10


def test_a_symbol_that_ignores_a_release_stops_paying_for_it(tmp_path):
    lines, _ = run(tmp_path, minutes(0, 0), [f"{time},FOMC" for time in NOONS],
                   header="time,event")
    first, last = (lines[time - 60]["next_event"]["sd"]**2 for time in (NOONS[0], NOONS[-1]))
    assert first == pytest.approx(0.2 * SD**2, rel=0.3) and last < first / 5


@pytest.mark.parametrize("settings", [{}, {"market": "XNYS"}])
def test_among_ticks_a_report_is_in_the_night(tmp_path, settings):
    moves = session_moves(9, night_sd=0.005)
    eve = trading_days(5)[-1] + OPEN + 23400  # a Friday's close
    moves = [(time, move + 0.05 * (time == trading_days(6)[-1] + OPEN)) for time, move in moves]
    lines, _ = run(tmp_path, as_ticks("X", moves), [f"X,{date_of(eve)},after,earnings,5%"],
                   settings)
    assert day_variance(lines[eve]) == pytest.approx(0.05**2 + 1.4 * SD**2, abs=SD**2)
    assert "events" not in lines[eve - DAY]["risk"][0]
    assert lines[eve]["forecast"][0]["var"] < 0.05**2 / 5, "open market leaves the night out"
    assert day_variance(lines[max(lines)]) < 2.5 * SD**2 and lines[max(lines)]["jumps"] == 0


def test_its_own_news_lowers_a_symbols_correlation_and_a_shared_release_does_not(tmp_path):
    common = random.Random(9)
    market = {day: common.gauss(0, 0.02) for day in range(300)}
    prices = write_ticks(tmp_path / "prices.jsonl",
                         closes(300, market, seed=1, symbol="A") + closes(300, market, seed=2,
                                                                          symbol="B"))
    (tmp_path / "book.csv").write_text("symbol,value\nA,1000\nB,-1000\n")

    def ask(row, *command):
        events = write_events(tmp_path, [row % date_of(DAYS[300])])
        return json.loads(tickvol(*command, "--file", prices, "--events", events, "--format",
                                  "json").stdout)

    plain, own, shared = (ask(row, "covariance", "A", "B") for row in (
        "C,%s,before,earnings,", "A,%s,before,earnings,6%%", "*,%s,before,FOMC,2%%"))
    assert own["covariance"][0][0] == pytest.approx(plain["covariance"][0][0] + 0.06**2)
    assert own["covariance"][0][1] == pytest.approx(plain["covariance"][0][1])
    assert shared["correlation"][0][1] == pytest.approx(plain["correlation"][0][1])
    hedged = ask("A,%s,before,earnings,6%%", "risk", "--positions", tmp_path / "book.csv")
    (a, ab), (_, b) = own["covariance"]
    assert day_variance(hedged) == pytest.approx(1000**2 * (a + b - 2 * ab))
    assert [entry["events"] for entry in hedged["risk"]] == [["earnings"], ["earnings"]]
