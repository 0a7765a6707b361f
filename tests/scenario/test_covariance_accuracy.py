"""Correlations and a portfolio's risk, on simulated markets whose truth is known.

Tolerances are about three standard errors. One correlation has (1 - r^2) / sqrt(observations)."""
import numpy as np
import pytest

from support.client import write_csv
from support.markets import DAY, MONDAY, with_risk
from support.panels import (alike, answers, as_ticks, covariance, names, normal_returns, portfolio,
                            write_positions)
from support.programs import tickvol

TRUTH = np.array([[1, .9, .3, -.5], [.9, 1, .2, -.4], [.3, .2, 1, 0], [-.5, -.4, 0, 1]])
SDS = np.array([.01, .02, .005, .015])
EWMA = ("--set", "model=ewma")  # where only correlations matter, the cheapest variance will do


def correlation(answer, size=None):
    order = [answer["symbols"].index(name) for name in names(size or len(answer["symbols"]))]
    matrix = np.array(answer["correlation"])[np.ix_(order, order)]
    assert (matrix == matrix.T).all() and (np.diag(matrix) == 1).all()
    assert np.linalg.eigvalsh(matrix).min() > 1e-5
    assert np.linalg.eigvalsh(answer["covariance"]).min() > 0
    return matrix


def assert_near(found, truth, observations):
    assert (abs(found - truth) <= 0.01 + 3 * (1 - truth**2) / np.sqrt(observations)).all(), found


def test_a_known_matrix_comes_out(tmp_path):
    ticks = as_ticks(normal_returns(TRUTH, 6000, SDS))
    lines = answers(tmp_path, ticks, "covariance", "--every", "100d")[10:]
    assert {(line["state"], line["horizon"]) for line in lines} == {("live", "1d")}
    assert_near(correlation(lines[-1]), TRUTH, lines[-1]["observations"])
    assert_near(np.mean([correlation(line) for line in lines], axis=0), TRUTH, 5000)
    variances = np.mean([np.diag(line["covariance"]) for line in lines], axis=0)
    assert np.sqrt(variances) == pytest.approx(SDS, rel=0.06)


def test_a_hedged_portfolio_is_breached_one_time_in_a_hundred(tmp_path):
    returns, values = normal_returns(TRUTH, 6000, SDS), np.array([2e6, -1e6, 5e5, 0])
    book = write_positions(tmp_path / "book.csv", dict(zip(names(4), values)))
    ticks = as_ticks(returns, MONDAY + DAY * np.arange(len(returns)))
    lines = answers(tmp_path, ticks, "risk", "--positions", book, "--horizon", "1d", "--every",
                    "1d")[-3001:-1]
    points = np.array([[tail["quantile"] for tail in line["risk"][0]["tails"]] for line in lines])
    sd = np.sqrt((values * SDS) @ TRUTH @ (values * SDS))
    assert points.mean(axis=0) / sd == pytest.approx([-2.326, -1.645, 1.645, 2.326], rel=0.1)
    breaches = (np.expm1(returns[-3000:]) @ values < points[:, 0]).sum()
    assert abs(breaches - 30) <= 3 * np.sqrt(30)
    assert all(sum(line["contributions"].values()) == pytest.approx(1, abs=1e-12) for line in lines)


def test_a_portfolio_agrees_with_the_matrix_and_with_its_one_symbol(tmp_path):
    ticks, values = as_ticks(normal_returns(TRUTH, 300, SDS)), np.array([2e6, -1e6, 5e5, 3e5])
    answer = portfolio(tmp_path, ticks, dict(zip(names(4), values)))
    assert (answer["value"], answer["gross"]) == (1.8e6, 3.8e6)
    for forecast in answer["risk"][::-1]:
        matrix = covariance(tmp_path, ticks, "--horizon", forecast["horizon"])["covariance"]
        matrix = np.array(matrix)
        assert forecast["var"] == pytest.approx(values @ matrix @ values, rel=1e-9)
    assert list(answer["contributions"].values()) == pytest.approx(
        values * (matrix @ values) / forecast["var"])

    own = with_risk(tmp_path, [tick for tick in ticks if tick["symbol"] == "S1"])[-1]
    short = portfolio(tmp_path, ticks, {"S1": -300}, unit="quantity")
    for ours, its in zip(short["risk"], own["risk"], strict=True):
        assert ours["var"] == pytest.approx((300 * own["price"])**2 * its["var"])
        assert [tail["quantile"] for tail in ours["tails"]] == pytest.approx(
            [-300 * own["price"] * np.expm1(tail["quantile"]) for tail in its["tails"][::-1]])


@pytest.mark.parametrize("horizon", ["30m", "1d"])
def test_trades_that_are_not_simultaneous(tmp_path, horizon):
    """Returns over 5 minutes alone would show about 0.55."""
    count = 40 * 8640
    traded = np.random.default_rng(2).random((count, 2)) < [1 / 6, 1 / 12]
    times = MONDAY + 10 * np.arange(count)
    ticks = as_ticks(normal_returns(alike(2, 0.8), count, 1e-4), times, traded)
    answer = covariance(tmp_path, ticks, "--horizon", horizon, *EWMA)
    assert correlation(answer)[0, 1] == pytest.approx(0.8, abs=0.12)


def thin_ticks(returns, traded, repeats, times=None):
    """A vendor leaves out what did not trade, or else repeats the last price."""
    if not repeats:
        return as_ticks(returns, times, traded)
    last = np.maximum.accumulate(np.where(traded, np.arange(len(returns))[:, None], 0))
    return as_ticks(np.diff(np.take_along_axis(returns.cumsum(axis=0), last, 0), axis=0, prepend=0),
                    times)


@pytest.mark.parametrize("repeats", [False, True])
@pytest.mark.parametrize("horizon", ["1d", "10d"])
def test_markets_that_trade_on_few_days(tmp_path, horizon, repeats):
    truth, shares = alike(6, 0.8), np.array([1, 1, 0.8, 0.6, 0.3, 0])
    traded = np.random.default_rng(2).random((4000, 6)) < shares
    traded[4::5, 5] = True  # weekly closes
    ticks = thin_ticks(normal_returns(truth, 4000), traded, repeats)
    lines = answers(tmp_path, ticks, "covariance", "--horizon", horizon, "--every", "200d", *EWMA)
    assert_near(np.mean([correlation(line) for line in lines[5:]], axis=0), truth, 400)


def test_a_panel_of_thin_markets_shows_no_false_hedge(tmp_path):
    truth = alike(30, 0.5)
    traded = np.random.default_rng(2).random((1500, 30)) < np.where(np.arange(30) < 10, 0.5, 1)
    found = correlation(covariance(
        tmp_path, thin_ticks(normal_returns(truth, 1500), traded, repeats=True), *EWMA))
    assert found[:10, 10:].mean() == pytest.approx(0.5, abs=0.08)
    assert np.linalg.eigvalsh(found).min() > 0.25  # the truth is 0.5


def test_minutes_that_repeat_the_last_price_count_as_absent_ones(tmp_path):
    returns, times = normal_returns(alike(2, 0.8), 20000, 3e-4), MONDAY + 60 * np.arange(20000)
    traded = np.random.default_rng(2).random((20000, 2)) < [1, 0.1]
    traded[[0, -1]] = True
    absent, repeated = (correlation(covariance(
        tmp_path, thin_ticks(returns, traded, repeats, times), "--horizon", "30m", *EWMA))[0, 1]
        for repeats in (False, True))
    assert repeated == pytest.approx(absent, abs=0.02)


def test_different_hours(tmp_path):
    """S1 trades for six hours of a weekday, and is shut when the file ends."""
    times = MONDAY + 300 * np.arange(27 * 288)
    traded = np.ones((len(times), 2), bool)
    traded[:, 1] = (times % DAY // 3600 // 6 == 2) & ((times - MONDAY) // DAY % 7 < 5)
    ticks = as_ticks(normal_returns(alike(2, 0.7), len(times), 1e-3), times, traded)
    answer = covariance(tmp_path, ticks, "--horizon", "30m", *EWMA)
    assert_near(correlation(answer), alike(2, 0.7), answer["observations"])
    assert (answer["stale"], answer["warming"]) == (["S1"], [])


def test_closes_half_a_day_apart_are_related_over_ten_days(tmp_path):
    halves = normal_returns(alike(2, 0.9), 1602)
    days = np.c_[halves[:-2, 0] + halves[1:-1, 0], halves[1:-1, 1] + halves[2:, 1]][::2]
    one, ten = (correlation(covariance(tmp_path, as_ticks(days), "--horizon", horizon, *EWMA))[0, 1]
                for horizon in ("1d", "10d"))
    assert one == pytest.approx(0.45, abs=0.14) and ten == pytest.approx(0.855, abs=0.14)


def test_holidays_and_a_short_past(tmp_path):
    traded = np.random.default_rng(3).random((700, 4)) > 0.03
    traded[:-60, 1] = traded[:-8, 3] = False
    answer = covariance(tmp_path, as_ticks(normal_returns(TRUTH, 700), traded=traded), *EWMA)
    assert_near(correlation(answer)[:3, :3], TRUTH[:3, :3], 55)
    assert (answer["state"], answer["warming"]) == ("warming", ["S3"])


def test_markets_that_never_overlap_are_named(tmp_path):
    traded = np.arange(200)[:, None] // 100 == [0, 1]
    ticks = as_ticks(normal_returns(alike(2, 0.5), 200), traded=traded)
    answer = covariance(tmp_path, ticks, *EWMA)
    assert answer["observations"] == 0 and answer["warming"] and answer["stale"] == ["S0"]


def test_more_symbols_than_observations(tmp_path):
    """The sample matrix would promise portfolios with no risk at all."""
    truth = alike(120, 0.3)
    found = correlation(covariance(tmp_path, as_ticks(normal_returns(truth, 60)), *EWMA))
    assert found.sum() == pytest.approx(truth.sum(), rel=0.4)
    assert np.linalg.eigvalsh(found).min() > 0.7 / 2


def test_currency_crosses_keep_their_small_eigenvalue(tmp_path):
    legs = normal_returns(alike(2, 0.5), 700)
    found = correlation(covariance(
        tmp_path, as_ticks(np.c_[legs, legs[:, 0] - legs[:, 1], legs[:, 0]]), *EWMA))
    assert found[0, 3] > 0.999 and np.linalg.eigvalsh(found)[1] < 0.03


def test_a_split_and_stray_prints_do_no_harm(tmp_path):
    returns = normal_returns(alike(2, 0.8), 6000, 3e-4)
    returns[-900, 0] -= np.log(10)
    ticks = as_ticks(returns, MONDAY + 20 * np.arange(6000))
    for tick in ticks[-3000::97]:
        tick["price"] *= 1.05
    answer = covariance(tmp_path, ticks, "--horizon", "30m", *EWMA)
    assert correlation(answer)[0, 1] == pytest.approx(0.8, abs=0.12)


def test_every_uses_nothing_later_whatever_the_order_of_rows(tmp_path):
    traded = np.arange(120)[:, None] >= [0, 0, 0, 70]
    ticks = as_ticks(normal_returns(TRUTH, 120), traded=traded)
    lines = answers(tmp_path, ticks, "covariance", "--every", "1d")
    assert set(np.diff([line["time"] for line in lines])) == {DAY}
    assert [line["missing"] for line in lines if "missing" in line][0] == ["S3"]
    assert lines == answers(tmp_path, sorted(ticks, key=lambda tick: tick["symbol"]), "covariance",
                            "--every", "1d")
    for line in lines[50], lines[-1]:
        alone = covariance(tmp_path, [tick for tick in ticks if tick["time"] <= line["time"]])
        assert {**alone, "time": line["time"]} == line


def test_wild_times_do_not_hold_a_symbol_back(tmp_path):
    ticks = as_ticks(normal_returns(TRUTH, 60))
    wild = [{**ticks[0], "time": ticks[-1]["time"] + day * DAY} for day in (900, 901, 902)]
    clean, dirty = (answers(tmp_path, rows, "covariance", "--every", "7d")
                    for rows in (ticks, [*ticks[:120], *wild, *ticks[120:]]))
    assert len(clean) == len(dirty) and clean[-3:] == dirty[-3:]


def test_the_order_of_symbols_changes_no_number(tmp_path):
    ticks = as_ticks(normal_returns(TRUTH, 100))
    forward, backward = (covariance(tmp_path, ticks, *names(4)[::step]) for step in (1, -1))
    assert forward["covariance"] == [row[::-1] for row in backward["covariance"][::-1]]


def test_a_spread_is_held_in_units(tmp_path):
    ticks = [{**tick, "price": round(tick["price"] - 100, 6)}
             for tick in as_ticks(normal_returns(alike(1, 0), 100))]
    flags = ("--set", "changes=absolute")
    answer = portfolio(tmp_path, ticks, {"S0": 50}, *flags, unit="quantity")
    assert answer["absolute"] == ["S0"]
    assert answer["risk"][0]["var"] == pytest.approx(
        2500 * covariance(tmp_path, ticks, *flags)["covariance"][0][0])


def test_answers_in_words(tmp_path):
    traded = np.arange(100)[:, None] >= [0, 0, 0, 95]
    prices = write_csv(tmp_path / "p.csv", as_ticks(normal_returns(TRUTH, 100), traded=traded))
    table = tickvol("covariance", "--file", prices, "--format", "table").stdout.splitlines()
    assert table[1].startswith("Still warming") and table[1].endswith("S3.")
    assert table[3].split() == ["sd", *names(4)] and table[4].split()[::2][:2] == ["S0", "1.00"]
    book = write_positions(tmp_path / "book.csv", {"S0": 1000, "S1": -400})
    words = tickvol("risk", "--positions", book, "--file", prices, "--format", "table").stdout
    assert "worth 600 net and 1,400 gross" in words and "1 time in 100 it loses" in words
    assert '"NOPE"' in tickvol("covariance", "S0", "NOPE", "--file", prices, status=1).stderr
