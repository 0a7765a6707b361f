"""Currencies, scenarios, trades, hedges and the record, each against the arithmetic."""
import csv
import io
import json

import numpy as np
import pytest

from support.books import assess, last_prices, nearly, renamed, value_at_risk
from support.client import write_csv
from support.markets import MONDAY, trading_days
from support.panels import alike, as_ticks, normal_returns
from support.programs import tickvol
from support.told import date_of

SYMBOLS = ["A", "B", "SPY", "EURUSD", "USDJPY", "GBP/USD", "LATE"]
DAYS = trading_days(300)
TICKS = renamed(as_ticks(normal_returns(alike(7, 0.5), 300),
                         traded=np.arange(300)[:, None] >= [0, 0, 0, 0, 0, 0, 150]), *SYMBOLS)
PRICE = last_prices(TICKS)
BOOK = "symbol,value,group\nA,1800000,tech\nB,-500000,tech\nSPY,250000,index\n"


@pytest.fixture(scope="module")
def prices(tmp_path_factory):
    return write_csv(tmp_path_factory.mktemp("prices") / "prices.csv", TICKS)


def covariance(prices, *symbols):
    return np.array(json.loads(tickvol("covariance", *symbols, "--file", prices).stdout)
                    ["covariance"])


def growth(symbol, first, last):
    return (last_prices(tick for tick in TICKS if tick["time"] <= DAYS[last])[symbol] /
            last_prices(tick for tick in TICKS if tick["time"] <= DAYS[first])[symbol])


def test_each_currency_is_converted_either_way_up(prices):
    book = ("symbol,quantity,currency,type\nA,10,EUR,\nB,10,JPY,\nSPY,10,GBp,\n"
            "EUR,500,EUR,cash\nUSD,900,USD,cash\n")
    dollars = np.array([10 * PRICE["A"] * PRICE["EURUSD"], 10 * PRICE["B"] / PRICE["USDJPY"],
                        PRICE["SPY"] / 10 * PRICE["GBP/USD"], 500 * PRICE["EURUSD"]])
    answer = assess(prices, book, "--currency", "USD")
    assert [row["value"] for row in answer["positions"]] == pytest.approx(dollars)
    assert [row["row"] for row in answer["left_out"]] == ["USD"]
    a, b, spy, cash = dollars
    exposures = np.array([a, b, spy, a + cash, -b, spy])
    assert answer["risk"][0]["var"] == pytest.approx(
        exposures @ covariance(prices, *SYMBOLS[:6]) @ exposures)
    assert assess(prices, book, "--currency", "EUR")["value"] == pytest.approx(
        (a + b + spy + 900) / PRICE["EURUSD"])
    assert "--currency" in assess(prices, book, status=1)


def test_a_missing_rate_is_named_and_may_be_given(prices):
    book = "symbol,quantity,currency\nA,10,CHF\n"
    assert "feed the symbol CHFUSD" in assess(prices, book, "--currency", "USD", status=1)
    assert assess(prices, book, "--currency", "USD", "--rate", "CHF=1/B")["value"] == \
        pytest.approx(10 * PRICE["A"] / PRICE["B"])


def test_a_future_counts_at_its_notional_and_its_currency_only_on_the_gain(prices):
    book = "symbol,type,quantity,multiplier,market value,currency\nA,future,10,1000,-1250,EUR\n"
    notional = 10000 * PRICE["A"] * PRICE["EURUSD"]
    answer = assess(prices, book, "--currency", "USD", "--shock", "A=-10%", "--shock", "EURUSD=5%")
    assert answer["positions"][0]["exposure"] == pytest.approx(notional)
    assert answer["scenario"]["pnl"] == pytest.approx(-0.1 * notional * 1.05)


def test_components_add_up_and_a_shock_moves_the_rest_by_their_covariance(prices):
    answer = assess(prices, BOOK, "--shock", "SPY=-10%", "--benchmark", "SPY")
    for rows in answer["positions"], answer["groups"]:
        assert sum(row["component"] for row in rows) == pytest.approx(value_at_risk(answer))
    matrix, values = covariance(prices, "A", "B", "SPY"), np.array([1.8e6, -5e5, 2.5e5])
    betas = matrix[2] / matrix[2, 2]
    assert [row["pnl"] for row in answer["scenario"]["positions"]] == pytest.approx(
        values * (0.9 ** betas - 1))
    assert (answer["hedge"], answer["beta"]) == pytest.approx(
        (-values @ betas, values @ betas / values.sum()))


def test_a_replay_is_the_arithmetic_on_the_file(prices):
    period = f"{date_of(DAYS[20])}..{date_of(DAYS[45])}"
    scenario = assess(prices, "symbol,value,currency\nA,1000,EUR\nB,-700,USD\nLATE,300,USD\n",
                      "--currency", "USD", "--replay", period)["scenario"]
    grown = np.array([growth(symbol, 20, 45) for symbol in ("A", "B", "EURUSD")])
    matrix = covariance(prices, "A", "B", "EURUSD", "LATE")
    implied = matrix[3, :3] @ np.linalg.solve(matrix[:3, :3], np.log(grown))
    assert [row["pnl"] for row in scenario["positions"]] == pytest.approx(
        [1000 * PRICE["EURUSD"] * (grown[0] * grown[2] - 1), -700 * (grown[1] - 1),
         300 * np.expm1(implied)])
    assert (scenario["missing"], scenario["from"], scenario["to"]) == (["LATE"], DAYS[20], DAYS[45])
    assert "give other dates" in assess(prices, BOOK, "--replay", "1990-01-01..1990-02-01",
                                        status=1)


@pytest.mark.parametrize("before, after, warns",
                         [(0, 0, False), (3, 3, False), (30, 0, True), (0, 30, True)])
def test_a_replay_that_the_closes_do_not_fill_says_so(prices, before, after, warns):
    period = f"{date_of(DAYS[0] - before * 86400)}..{date_of(DAYS[-1] + after * 86400)}"
    said = assess(prices, BOOK, "--replay", period).get("warnings", [])
    span = f"only from {date_of(DAYS[0])} to {date_of(DAYS[-1])}"
    assert [span in text for text in said] == [True] * warns


def test_a_change_is_the_difference_of_two_books(prices):
    trades = prices.with_name("trades.csv")
    trades.write_text("symbol,value\nA,-800000\nLATE,100000\n")
    before = assess(prices, BOOK, "--add", trades)
    after = assess(prices, BOOK + "A,-800000,\nLATE,100000,\n")
    assert before["risk"] == assess(prices, BOOK)["risk"]
    assert before["change"]["value"] == -700000
    assert value_at_risk(before["change"], 1) == pytest.approx(
        value_at_risk(after, 1) - value_at_risk(before, 1))


def test_the_report_in_words_and_as_csv(prices):
    answer = assess(prices, BOOK.replace("tech", "=1+1"), "--currency", "USD")
    words, table = (tickvol("risk", "--positions", prices.with_name("positions.csv"), "--file",
                            prices, "--currency", "USD", "--format", form).stdout
                    for form in ("table", "csv"))
    assert "1,550,000 USD" in words and f"{value_at_risk(answer):,.0f}" in words
    assert "e+0" not in words
    rows = list(csv.DictReader(io.StringIO(table)))
    assert [float(row["component"]) for row in rows] == nearly(
        [row["component"] for row in answer["positions"] + answer["groups"]] +
        [value_at_risk(answer)])
    assert not rows[0]["group"].startswith("=")


def test_the_record_counts_each_days_profit_against_the_day_befores_point(prices):
    book = prices.with_name("held.csv")
    book.write_text("symbol,quantity\nA,100\nB,-60\n")
    lines = [json.loads(line) for line in tickvol(
        "risk", "--positions", book, "--file", prices, "--every", "1d").stdout.splitlines()]
    closes = [line for line in lines if line["time"] in DAYS]
    days = [(after["value"] - before["value"], [tail["quantile"] for tail in
                                                before["risk"][0]["tails"]])
            for before, after in zip(closes, closes[1:])]
    assert [line["pnl"] for line in closes[1:]] == pytest.approx([pnl for pnl, _ in days])
    record = assess(prices, book.read_text(), "--record")["risk"][0]["record"]
    assert 250 < record["scored"] < 300
    assert [breach["count"] for breach in record["breaches"]] == [
        sum(pnl < points[k] if k < 2 else pnl > points[k]
            for pnl, points in days[-record["scored"]:]) for k in range(4)]


def test_a_hedge_that_was_never_measured_earns_nothing(tmp_path):
    traded = (np.arange(400)[:, None] < 200) == (np.arange(6) < 3)
    prices = write_csv(tmp_path / "prices.csv",
                       as_ticks(normal_returns(alike(6, 0.8), 400), traded=traded))
    longs, shorts = ({f"S{i}": size for i in group}
                     for group, size in ((range(3), 1e6), (range(3, 6), -1e6)))
    both = assess(prices, {**longs, **shorts})
    assert (both["state"], both["unmeasured_pairs"]) == ("warming", 9)
    assert ["S0", "S3"] in both["unmeasured"]
    unrelated = sum(assess(prices, leg)["risk"][0]["var"] for leg in (longs, shorts))
    assert both["risk"][0]["var"] == pytest.approx(unrelated, rel=0.1)


def test_within_the_day_a_shut_market_hedges_nothing(tmp_path):
    times = MONDAY + 300 * np.arange(288 * 12 + 240)
    traded = np.c_[np.ones(len(times)), (times % 86400 >= 8 * 3600) & (times % 86400 < 16 * 3600)]
    ticks = as_ticks(normal_returns(alike(2, 0.9), len(times), 1e-3), times, traded)

    def hedged_and_alone(until):
        prices = write_csv(tmp_path / "prices.csv", [t for t in ticks if t["time"] <= until])
        return (assess(prices, book, "--horizon", "30m")
                for book in ({"S0": 1e6, "S1": -1e6}, {"S0": 1e6}))

    hedged, alone = hedged_and_alone(times[-1] - 6 * 3600)
    assert "shut" not in hedged and value_at_risk(hedged) < 0.7 * value_at_risk(alone)
    for until in times[-1] - 3.5 * 3600, times[-1]:
        hedged, alone = hedged_and_alone(until)
        assert hedged["shut"] == ["S1"] and value_at_risk(hedged) >= value_at_risk(alone)


@pytest.mark.parametrize("closed, last, warns", [
    ({5}, 4, True), ({5}, 3, False), ({5, 6}, 4, False), ((), 4, False), ({4, 5}, 3, False)])
def test_a_friday_before_a_row_for_sunday_evening_is_said(tmp_path, closed, last, warns):
    times = [MONDAY + day * 86400 for day in range(71 + last) if day % 7 not in closed]
    ticks = renamed(as_ticks(normal_returns(alike(1, 0), len(times)), times), "EURUSD")
    answer = assess(write_csv(tmp_path / "prices.csv", ticks), {"EURUSD": 1e6})
    assert ["Sunday evening" in text for text in answer.get("warnings", [])] == [True] * warns
    alone = tickvol("filter", tmp_path / "prices.csv", "--risk").stderr
    assert alone.count("Sunday evening") == (closed == {5})
