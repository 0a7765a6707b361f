"""tickvol compare, against the same measures worked out here from what `tickvol filter` prints."""
import csv
import io

import numpy as np
import pytest

from support import exact
from support.exact import PAPER, column, fixed, json_lines, write_returns
from support.programs import offline, tickvol

GARCH = fixed("garch", omega=2e-6, alpha=0.08, beta=0.9)


def ljung_box(values):
    values, count = values - values.mean(), len(values)
    return count * (count + 2) / (values @ values) ** 2 * sum(
        (values[lag:] @ values[:-lag]) ** 2 / (count - lag) for lag in range(1, 31))


def qlike(forecast, target):
    return np.mean(np.log(forecast) + target / forecast)


def riskmetrics(squares):
    decays = 0.94 ** np.arange(len(squares))
    return np.convolve(squares, decays)[:len(squares)] / np.cumsum(decays)


@pytest.fixture
def daily(tmp_path):
    returns, _ = exact.LogSv(-9, 0.03, 0.2).simulate(np.random.default_rng(1), np.ones(1000))
    return write_returns(tmp_path / "x.jsonl", returns), returns


def test_likelihood_and_diagnostics(daily):
    path, returns = daily
    row = json_lines("compare", path, {**PAPER, **GARCH}, "--skip", 100)[0]
    estimates = offline(path, {**PAPER, **GARCH})
    residuals = returns[100:] / np.sqrt(column(estimates, "var")[99:-1])
    standard = (residuals - residuals.mean()) / residuals.std()
    assert (row["model"], row["updates"]) == ("garch", 900) and row["update_us"] > 0
    expected = {"loglik": estimates[-1]["loglik"] - estimates[99]["loglik"],
                "skewness": np.mean(standard**3), "kurtosis": np.mean(standard**4),
                "ljung_box": ljung_box(standard), "ljung_box_squares": ljung_box(standard**2)}
    assert {key: row[key] for key in expected} == pytest.approx(expected, rel=1e-5)


def test_daily_loss(daily):
    path, returns = daily
    ours, theirs, best, _ = json_lines("compare", path, {**PAPER, **GARCH})
    scored = np.arange(999) > 0.15 * 999
    target = (returns[1:] ** 2)[scored]
    forecast = column(offline(path, {**PAPER, **GARCH}), "var")[:-1][scored]
    average = np.r_[1, riskmetrics(returns[1:-1] ** 2)][scored]
    assert ours["excess_qlike"] - theirs["excess_qlike"] == pytest.approx(
        qlike(forecast, target) - qlike(average, target), abs=1e-5)
    assert best["excess_qlike"] == 0 < theirs["excess_qlike"]


def test_intraday_loss_with_no_flags(tmp_path):
    path = tmp_path / "bars.csv"
    path.write_text(tickvol("simulate", "--gap=1m", "--spacing=regular", "--count=3000").stdout)
    rows = {row["name"]: row for row in json_lines("compare", path, {})}
    assert list(rows) == ["auto", "baili", "logsv", "hull-white", "heston", "garch", "ewma",
                          "RiskMetrics EWMA", "hindsight GARCH", "har"]
    times, prices = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 2)).T
    levels = np.log(prices)
    rounds = np.arange(2994)[np.arange(1, 2995) > 0.15 * 2994]
    target = (levels[rounds + 5] - levels[rounds]) ** 2
    estimates = offline(path, {"horizons": 300}, symbol="SIM")
    latest = np.searchsorted(column(estimates, "time"), times[rounds], "right") - 1
    forecast = np.array([estimates[index]["forecast"][0]["var"] for index in latest])
    average = 5 * riskmetrics(np.diff(levels) ** 2)[rounds - 1]
    assert rows["auto"]["excess_qlike"] - rows["RiskMetrics EWMA"]["excess_qlike"] == pytest.approx(
        qlike(forecast, target) - qlike(average, target), abs=1e-6)


def test_models_cross_with_the_filters_that_suit_them(daily):
    done = tickvol("compare", daily[0], "--model", "baili,heston", "--filter", "sir,optimal",
                   "--try", "model=logsv particles=64", "--format", "csv")
    assert [row["name"] for row in csv.DictReader(io.StringIO(done.stdout))][:4] == [
        "baili sir", "heston sir", "heston optimal", "model=logsv particles=64"]


def test_options_compare_their_filters(tmp_path):
    path = tmp_path / "quotes.csv"
    path.write_text(tickvol("simulate", "--model", "implied", "--gap", "1h", "--count", 200).stdout)
    rows = json_lines("compare", path, {})
    assert {"grid", "wce1", "wce2", "ekf", "ukf"} <= {row["filter"] for row in rows}
    assert all(0.02 < row["price_error"] < 0.1 and row["excess_qlike"] is None for row in rows)


def test_a_table_for_each_symbol_even_a_short_one(tmp_path):
    path = tmp_path / "x.csv"
    path.write_text(tickvol("simulate", "--symbols", 2, "--count", 20).stdout)
    done = tickvol("compare", path)
    assert "SIM1" in done.stdout and "SIM2" in done.stdout and "nan" not in done.stdout
    assert "too short" in done.stderr


@pytest.mark.parametrize("flags, words", [
    (("--model", "logsv,sabr"), "heston"), (("--filter", "sir,kalman"), "kalman"),
    (("--model", "baili", "--filter", "ekf"), "apf"), (("--try", "model=garch filter=grid"), "sir"),
    (("--set", "partciles=3"), "particles")])
def test_a_slip_is_never_passed_over(flags, words, daily):
    assert words in tickvol("compare", daily[0], *flags, status=2).stderr


def test_har_nears_the_true_variance_where_averages_cannot(tmp_path):
    """Only falls raise this market's variance, which HAR's leverage terms can see."""
    generator, returns, variances, h = np.random.default_rng(2), [], [], 0.0
    for z in generator.normal(size=6000):
        variances.append(1e-4 * np.exp(h))
        returns.append(np.sqrt(variances[-1]) * z)
        h = 0.9 * h - 0.3 * z
    path = write_returns(tmp_path / "x.jsonl", np.array(returns))
    rows = {row["name"]: row["excess_qlike"]
            for row in json_lines("compare", path, PAPER, "--model", "har")}
    scored = np.arange(5999) > 0.15 * 5999
    squares = np.square(returns)
    average = np.r_[1, riskmetrics(squares[1:-1])][scored]
    target = squares[1:][scored]
    attainable = qlike(np.array(variances)[1:][scored], target) - qlike(average, target)
    assert attainable < -0.15
    assert rows["har"] - rows["RiskMetrics EWMA"] == pytest.approx(attainable, abs=0.03)
