"""Covariance by date, portfolio risk, compare and fit give the commands' numbers."""
import functools
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tickvol
from support.daemon import Daemon, wait_until
from support.frames import closes
from support.programs import tickvol as command

BOOK = {"ACME": 1_000_000.125, "BOLT": -500_000}


def replies(*arguments):
    return list(map(json.loads, command(*arguments, "--format", "json").stdout.splitlines()))


def as_rounded_here(value):
    """Exact, but under conda, where the package shares numpy's LAPACK and rounds otherwise."""
    if isinstance(value, dict):
        return {key: as_rounded_here(one) for key, one in value.items()}
    if isinstance(value, list):
        return list(map(as_rounded_here, value))
    is_conda = Path(sys.prefix, "conda-meta").exists()
    return pytest.approx(value, rel=1e-12) if is_conda and isinstance(value, float) else value


@pytest.fixture
def path(tmp_path):
    closes().to_csv(tmp_path / "closes.csv")
    return tmp_path / "closes.csv"


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_covariance_by_date_lines_up_with_the_frame(zone):
    frame = closes(["C", "A", 7]).tz_localize(zone)
    frame.iloc[:100, 1] = np.nan
    table = tickvol.covariance(frame, every="1d")
    assert table.index.names == ["time", "symbol"] and list(table.columns) == ["C", "A", 7]
    times = table.index.unique("time")
    assert list(times) == list(frame.index[-len(times):]) and len(times) > 590
    assert np.isnan(table.loc[frame.index[110]]["A"]).all()
    for row in 200, 599:
        assert table.loc[frame.index[row]].to_numpy().tolist() == tickvol.covariance(
            frame[:row + 1]).to_numpy().tolist()


def test_positions_in_any_form_give_the_commands_risk(path, tmp_path):
    table = pd.DataFrame({"symbol": list(BOOK), "value": list(BOOK.values())})
    (tmp_path / "book.csv").write_text("symbol,value\nACME,1000000.1250\nBOLT,-500000\n")
    expected = replies("risk", "--positions", tmp_path / "book.csv", "--file", path,
                       "--horizon", "5d")[0]
    for positions in BOOK, pd.Series(BOOK), table, table.set_index("symbol"), tmp_path / "book.csv":
        for prices in closes(), path:
            assert tickvol.risk(prices, positions, horizon="5d") == as_rounded_here(expected)
    shares = tickvol.risk(closes(), pd.Series({"ACME": 1.234}, name="quantity"))
    assert shares.risk == tickvol.risk(closes(), {"ACME": 1.234 * closes()["ACME"].iloc[-1]}).risk
    for positions, words in ({"Z": 1}, "Z"), ({"ACME": np.nan}, "ACME"), (5, "positions takes"):
        with pytest.raises(ValueError, match=words):
            tickvol.risk(closes(), positions)
    with pytest.raises(ValueError, match="no keyword control"):
        tickvol.risk(closes(), BOOK, control="ipc://unused")


def test_a_books_doubts_are_warnings_and_its_remedies_are_keywords():
    prices = closes().assign(BOLT=closes()["BOLT"][:300])
    for every in None, "30d":
        with pytest.warns(tickvol.DataWarning, match="stale.*BOLT"):
            tickvol.risk(prices, BOOK, every=every)
    book = pd.DataFrame({"symbol": ["ACME"], "value": [1000], "currency": ["EUR"]})
    with pytest.raises(ValueError, match='rate="EUR=SYMBOL"'):
        tickvol.risk(closes(), book, currency="USD")
    for rate in "EUR=CORE", {"EUR": "CORE"}:
        assert tickvol.risk(closes(), book, currency="USD", rate=rate).value == pytest.approx(
            1000 * closes()["CORE"].iloc[-1])


def test_compare_and_fit_give_the_commands_tables(path):
    table = tickvol.compare(closes(), model=["garch", "ewma"], tries=[{"particles": 64}])
    expected = replies("compare", path, "--model", "garch,ewma", "--try", "particles=64")
    assert list(table.index) == [(row["symbol"], row["name"]) for row in expected]
    assert list(table["excess_qlike"]) == [row["excess_qlike"] for row in expected]

    table, expected = tickvol.fit(closes(), model="garch"), replies("fit", path, "--model", "garch")
    assert list(table.index) == list(closes()) and list(table["loglik"]) == [
        row["loglik"] for row in expected]
    for row in expected:
        for name, value in row["params"].items():
            assert table.loc[row["symbol"], name if name[-3:] in ("_lo", "_hi") else
                             f"param_{name}"] == value
    assert "omega_lo" in table and "param_omega_lo" not in table


def test_a_books_report_is_the_commands_and_the_daemons(path, tmp_path):
    book = pd.DataFrame({"symbol": ["ACME", "ACME", "BOLT"], "type": ["stock", "put", "stock"],
                         "quantity": [1000, 10, -500], "strike": [None, 70, None],
                         "expiry": [None, pd.Timestamp("2023-12-15"), None],
                         "implied_vol": [None, 0.205, None], "multiplier": [None, 100, None],
                         "group": ["a", "a", "b"]})
    book.to_csv(tmp_path / "book.csv", index=False)
    (tmp_path / "add.csv").write_text("symbol,value\nCORE,1000\n")
    for keywords, flags in [
            ({"shock": {"ACME": -0.07}, "benchmark": "CORE"}, "--shock ACME=-7% --benchmark CORE"),
            ({"replay": ("2022-01-03", pd.Timestamp("2022-02-01")), "add": {"CORE": 1000}},
             f"--replay 2022-01-03..2022-02-01 --add {tmp_path}/add.csv")]:
        risk = tickvol.risk(closes(), book, **keywords)
        [expected] = replies("risk", "--positions", tmp_path / "book.csv", "--file", path,
                             *flags.split())
        assert risk.scenario.pnl and risk == as_rounded_here(expected)
    with Daemon(tmp_path) as daemon, tickvol.Client(daemon.endpoints["control"]) as client:
        client.feed(closes())
        live, offline = (call(book, shock={"ACME": -0.07}) for call in (
            client.risk, functools.partial(tickvol.risk, closes())))
        assert [offline.risk, offline.scenario] == as_rounded_here([live.risk, live.scenario])


def test_a_backtest_holds_each_profit_against_the_day_befores_forecast():
    prices = closes()
    table = tickvol.risk(prices, BOOK, every="1d")
    assert list(table.index) == list(prices.index[-len(table):]) and len(table) > 590
    profits = prices[list(BOOK)].pct_change() @ pd.Series(BOOK)
    np.testing.assert_allclose(table["pnl"][1:], profits[table.index[1:]], atol=1e-6)
    day = prices.index[300]
    then = tickvol.risk(prices[:day], BOOK)
    assert table.loc[day, "quantile_1d"] == then.risk[0].tails[0].quantile
    record = tickvol.risk(prices, BOOK, record=True).risk[0].record
    assert table["breaches"].iloc[-1] == record.breaches[0]["count"] > 0
    below = table["pnl"] < table["quantile_1d"].shift()
    assert table["breach"][100:].equals(below[100:])
    for keywords in {"every": "1d", "horizon": "10d"}, {"every": "7d"}:  # not like for like
        assert "breach" not in tickvol.risk(prices[:100], BOOK, **keywords)


def test_a_named_portfolios_history(tmp_path):
    (tmp_path / "book.csv").write_text("symbol,value\nACME,1000000\n")
    config = f"[portfolio desk]\npositions = {tmp_path}/book.csv\n"
    with Daemon(tmp_path, config=config) as daemon, \
            tickvol.Client(daemon.endpoints["control"]) as client:
        client.feed(closes())
        wait_until(lambda: closes().index[-1].tz_localize("UTC")
                   in client.portfolio_history("desk").index)
        assert client.portfolios() == ["desk"]
        last = client.portfolio_history("desk").iloc[-1]
        assert last["quantile_1d"] == client.risk(portfolio="desk").risk[0].tails[0].quantile


@pytest.mark.parametrize("call", [
    lambda horizon: tickvol.volatility(closes(), horizon),
    lambda horizon: tickvol.filter(closes(), horizons=["1td", horizon]),
    lambda horizon: tickvol.covariance(closes(), horizon),
    lambda horizon: tickvol.risk(closes(), {"ACME": 1e6}, horizon=horizon)])
def test_a_bare_horizon_on_daily_rows_is_said_to_be_seconds(call):
    with pytest.warns(tickvol.DataWarning, match='=10 is 10 seconds.* "10td".* "10s"'):
        call(10)
    call("10td")
    call("10s")


def test_percentages_that_are_given_as_fractions_are_a_warning():
    percent = 100 * closes()["ACME"].pct_change()
    with pytest.warns(tickvol.DataWarning) as said:
        tickvol.volatility(percent, return_unit="simple")
    assert any('give return_unit="simple-percent"' in str(one.message) for one in said)
    assert 0.05 < tickvol.volatility(percent, return_unit="simple-percent").iloc[-1] < 1


def test_the_warning_of_local_times_speaks_of_keywords():
    minutes = pd.date_range("2024-03-04 09:30", periods=390, freq="min")
    times = minutes.append([minutes + pd.Timedelta(days=day) for day in (1, 2, 3)])
    prices = pd.Series(100 + np.random.default_rng(1).normal(0, 0.05, len(times)).cumsum(), times)
    with pytest.warns(tickvol.DataWarning, match="give timezone="):
        tickvol.volatility(prices, market="XNYS")
    tickvol.volatility(prices, market="XNYS", timezone="America/New_York")
