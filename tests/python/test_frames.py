"""Frames are taken as they are typed, and answers come on their own index."""
import gc
import json
import random

import numpy as np
import pandas as pd
import pytest

import tickvol
from support.frames import assert_same, bars, closes, printed, trades
from support.programs import real_data, tickvol as command

NAMES = ["Apple", "Gold", "btc", "eth", "SPOT", "PX", "LOW", "OPEN", "LAST", "RET", "BID", "ASK",
         "DAY", "TS", "ID", "TIME", "time", "date", "symbol", "price", "Close", "close", "Open",
         "High", "low", "Volume", "value", "return", "rate", "seq", "gold price", "AAPL.Close", "o",
         "", " ", "a|b", "a, b", '"', "x\ny", "\0", "é", "日経", "X" * 99, 7203, 0, 1.5, None,
         ("EUR", "USD"), pd.Timestamp("2024-03-15")]


def assert_equal(one, other):
    assert np.isfinite(one.to_numpy()).any()
    np.testing.assert_array_equal(one.to_numpy(), other.to_numpy())


@pytest.mark.parametrize("seed", range(60))
def test_whatever_its_columns_are_called_each_is_a_symbol(seed):
    generator = random.Random(seed)
    names = generator.choices(NAMES, k=generator.randint(1, 6))
    frame = closes(range(len(names)), 150, seed) * [10**generator.uniform(-1, 2) for _ in names]
    frame.iloc[generator.sample(range(150), 9), 0] = np.nan
    frame.columns = pd.Index(names, dtype=object, tupleize_cols=False)
    vol = tickvol.volatility(frame)
    assert vol.index.equals(frame.index) and vol.columns.equals(frame.columns)
    for i in range(len(names)):
        assert_equal(vol.iloc[:, i], tickvol.volatility(frame.iloc[:, i]))


def test_filter_takes_such_names_too_and_refuses_one_twice():
    frame = closes(["Apple", "SPOT", "PX", "btc"])
    table = tickvol.filter(frame)
    for name in frame:
        assert_same(table[table["symbol"] == name], tickvol.filter(frame[name]))
    with pytest.raises(ValueError, match="same name, A"):
        tickvol.filter(closes(["A", "B", "A"]))


def test_a_forecast_is_the_filters_and_uses_nothing_later():
    prices = closes()["ACME"]
    for horizon in "1td", "21td":
        vol, table = tickvol.volatility(prices, horizon), tickvol.filter(prices, horizons=horizon)
        live = table[table["state"] == "live"]
        assert list(vol.dropna()) == list(live["forecast_vol_1"]) and vol.name == "ACME"
        assert_equal(tickvol.volatility(prices[:200], horizon), vol[:200])
    assert (prices.pct_change() / vol.shift()).std() * np.sqrt(252) == pytest.approx(1, abs=0.1)


def test_each_row_gets_its_own_forecast_in_any_order_zone_and_shape():
    wide = closes()
    expected = tickvol.volatility(wide)
    for frame in wide[::-1], wide.sample(frac=1, random_state=1):
        assert_equal(tickvol.volatility(frame), expected.loc[frame.index])
    for frame in wide.to_period("D"), wide.tz_localize("UTC").tz_convert("Asia/Tokyo"):
        assert tickvol.volatility(frame).index.equals(frame.index)
        assert_equal(tickvol.volatility(frame), expected)
    long = wide.rename_axis(columns="ticker").stack().rename("close")
    assert_equal(tickvol.volatility(long).unstack(), expected)
    assert_equal(tickvol.volatility(long.reset_index()), tickvol.volatility(long))
    two_levels = pd.concat({"Close": wide, "Volume": wide * 0 + 5}, axis=1)
    pd.testing.assert_frame_equal(tickvol.volatility(two_levels), expected)
    gappy = tickvol.volatility(wide.asfreq("D"))
    assert gappy[gappy.index.dayofweek > 4].isna().all(axis=None)
    assert_equal(gappy.loc[wide.index], expected)


def test_bars_ticks_and_paths(tmp_path):
    for data in bars(), trades():
        data.to_csv(tmp_path / "X.csv")
        vol, table = tickvol.volatility(data, symbol="X"), tickvol.filter(data, "X", horizons="1td")
        assert vol.index.equals(data.index) and vol.iloc[-1] == table["forecast_vol_1"].iloc[-1]
        assert_equal(tickvol.volatility(tmp_path / "X.csv"), vol)


def test_returns_are_right_as_a_frame(tmp_path):
    returns = closes().pct_change()
    returns.to_csv(tmp_path / "returns.csv")
    table = tickvol.filter(returns, return_unit="simple")
    for name in returns:
        expected = printed(tmp_path / "returns.csv", "--return-column", name, "--symbol", name,
                           "--return-unit", "simple")
        assert_same(table[table["symbol"] == name], expected)
    vol = tickvol.volatility(100 * returns, return_unit="simple-percent")
    assert list(vol.median() / np.sqrt(252)) == pytest.approx([0.01] * 3, rel=0.15)
    deviations = np.sqrt(np.diag(tickvol.covariance(returns, return_unit="simple")))
    assert list(deviations) == pytest.approx([0.01] * 3, rel=0.3)
    for call in tickvol.volatility, tickvol.filter, tickvol.covariance:
        with pytest.raises(ValueError, match="return_unit="):
            call(returns)


def test_a_column_that_is_not_used_can_hold_anything():
    junk = {"ids": [[1]] * 400, "notes": [{}] * 400, "until": "9999-12-31", "span": pd.Timedelta(1),
            "end": np.datetime64("9999-12-31").astype(object), "z": 1j, "ok": True}
    assert_same(tickvol.filter(bars().assign(**junk).reset_index()), tickvol.filter(bars()))
    wide = closes(count=400)
    pd.testing.assert_frame_equal(tickvol.volatility(wide.assign(**junk)), tickvol.volatility(wide))


def test_results_merge_with_the_input():
    for unit in ("s", "us", "ns") if hasattr(pd.Timestamp, "unit") else [None]:
        prices = closes()["ACME"].tz_localize("UTC")
        prices.index = prices.index.as_unit(unit) if unit else prices.index
        table = tickvol.filter(prices)
        merged = pd.merge_asof(prices, table, left_index=True, right_index=True)
        assert merged["vol"].iloc[-1] == prices.to_frame().join(table)["vol"].iloc[-1] > 0


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_polars_and_arrow(library):
    pytest.importorskip("pyarrow")
    module, frame = pytest.importorskip(library), closes().reset_index()
    table = module.from_pandas(frame) if library == "polars" else module.table(frame)
    assert_equal(tickvol.volatility(table), tickvol.volatility(closes()))
    assert_same(tickvol.filter(table), tickvol.filter(closes()))


@pytest.mark.parametrize("data, options, words", [
    (closes(), {"delimiter": "tab"}, "delimiter= has no effect"),
    (bars(), {"return_unit": "log"}, "return_unit= has no effect"),
    (closes(), {"date_order": "dmy"}, "date_order= has no effect"),
    (closes(), {"modle": 1}, "^modle=1"), (closes(), {"every": "1d"}, "every"),
    (closes(count=9).set_axis([f"0{day}/02/2024" for day in range(1, 10)]), {}, "date_order="),
    (closes().rename_axis(columns="who").stack().rename("close").reset_index(), {}, "symbol_col"),
    (trades().to_frame().assign(side="bid", level=1), {}, "order book")])
def test_what_cannot_be_used_or_told_apart_raises_in_keywords(data, options, words):
    for call in tickvol.volatility, tickvol.filter:
        with pytest.raises(ValueError, match=words) as caught:
            call(data, **options)
        assert "--" not in str(caught.value)


def test_a_refused_price_is_named_by_its_position():
    prices = closes()["ACME"]
    prices.iloc[[77, 99]] = 0
    with pytest.warns(tickvol.DataWarning, match="skipped 2 .* position 77: price is not positive"):
        tickvol.volatility(prices)
    with pytest.raises(ValueError, match="position 77"):
        tickvol.volatility(prices, strict=True)


def test_a_wide_frame_gives_the_same_on_any_number_of_threads(tmp_path, monkeypatch):
    frame = closes([f"S{i}X" for i in range(21)])
    frame.iloc[::7, ::3] = np.nan
    frame.to_csv(tmp_path / "wide.csv")
    monkeypatch.setenv("TICKVOL_THREADS", "1")
    rows, vol = printed(tmp_path / "wide.csv", "--risk"), tickvol.volatility(frame)
    monkeypatch.setenv("TICKVOL_THREADS", "5")
    assert_same(tickvol.filter(frame, risk=True), rows)
    assert tickvol.volatility(frame).equals(vol)
    monkeypatch.setenv("TICKVOL_THREADS", "none")
    with pytest.raises(ValueError, match="TICKVOL_THREADS"):
        tickvol.volatility(frame)


def test_a_filters_table_owns_its_numbers_and_may_be_changed():
    table = tickvol.filter(closes(["AAA", "BBB"]))
    vol, before = table["vol"].to_numpy(), table["vol"].tolist()
    table.iloc[0, table.columns.get_loc("var")] = 0
    assert table["var"].iloc[0] == 0
    del table
    gc.collect()
    tickvol.filter(closes(["CCC", "DDD"]))
    assert vol.tolist() == before


@pytest.mark.filterwarnings("ignore::tickvol.DataWarning")
def test_a_real_panel_gives_the_commands_numbers():
    path = real_data("panels/fx17_daily_2007_2023.csv")
    frame = pd.read_csv(path, float_precision="round_trip")
    expected = json.loads(command("covariance", "--file", path).stdout)
    matrix = tickvol.covariance(frame)
    # Under conda the package shares numpy's LAPACK, which rounds otherwise than the command's.
    np.testing.assert_allclose(matrix.loc[expected["symbols"], expected["symbols"]],
                               expected["covariance"], rtol=1e-10)


def test_only_the_columns_that_are_asked_for():
    chosen = ["state", "percentile", "jumps", "model", "vol_1d"]
    table, whole = tickvol.filter(closes(), columns=chosen), tickvol.filter(closes())
    assert list(table) == ["symbol", *chosen] and set(table.pop("model")) == {"auto"}
    assert table.drop(columns="jumps").equals(whole[["symbol", "state", "percentile", "vol_1d"]])
    with pytest.raises(ValueError, match='columns: there is no "volatility"'):
        tickvol.filter(closes(), columns="volatility")
