"""tickvol.filter and tickvol.read give the command line's numbers for whatever people have."""
import datetime
import decimal
import json
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import tickvol
from support.daemon import wait_until
from support.frames import assert_same, bars, closes, printed, trades
from support.programs import real_data, tickvol as command


def saved(tmp_path, data):
    data.to_csv(tmp_path / "X.csv")
    return tmp_path / "X.csv"


@pytest.mark.parametrize("settings, flags", [
    ({}, []), ({"risk": True, "risk_levels": [0.9]}, ["--risk", "--set=risk_levels=0.9"]),
    ({"model": "heston", "particles": 64, "param_rho": -0.5},
     ["--set=model=heston", "--set=particles=64", "--set=param.rho=-0.5"]),
    ({"horizons": ["5m", datetime.timedelta(hours=2)], "input": "raw", "bars": False},
     ["--set=horizons=300,7200", "--set=input=raw", "--bars=no"])])
def test_a_path_a_series_and_a_frame_give_the_commands_table(tmp_path, settings, flags):
    prices = trades()
    path = saved(tmp_path, prices)
    expected = printed(path, *flags)
    assert_same(tickvol.filter(path, **settings), expected)
    for data in prices, prices.to_frame(), prices.reset_index(), tickvol.read(path):
        assert_same(tickvol.filter(data, "X", **settings), expected)


@pytest.mark.filterwarnings("ignore::tickvol.DataWarning")
@pytest.mark.parametrize("name", [
    "ticks/xrpeth_binance_trades_2019.csv", "vendor/tardis_trades.csv",
    "daily/hsi_1995_2007.csv", "daily/gbpusd_ksc_1981_1985.csv", "vendor/yahoo_aex_null.csv",
    "vendor/nasdaq_com_dollar.csv", "vendor/binance_klines_header.csv"])
def test_a_real_file_gives_the_same_as_a_path_and_through_pandas(name):
    path = real_data(name)
    expected = printed(path, "--symbol", "X")
    for data in path, pd.read_csv(path, float_precision="round_trip"), tickvol.read(path):
        assert_same(tickvol.filter(data, "X"), expected)


DAILY_FORMS = {
    "naive": lambda frame: frame,
    "unnamed index": lambda frame: frame.rename_axis(None),
    "zoned": lambda frame: frame.tz_localize("UTC").tz_convert("Asia/Tokyo"),
    "dates": lambda frame: frame.set_axis(frame.index.date),
    "periods": lambda frame: frame.to_period("D"),
    "texts": lambda frame: frame.set_axis(frame.index.strftime("%d %b %Y")),
    "index and column": lambda frame: frame.reset_index().set_index("Date", drop=False),
    "newest first": lambda frame: frame[::-1],
    "shuffled": lambda frame: frame.sample(frac=1, random_state=1),
    "shuffled texts": lambda frame: frame.reset_index().astype({"Date": str}).sample(
        frac=1, random_state=1),
    "holidays": lambda frame: frame.asfreq("D"),
    "nullable": lambda frame: frame.asfreq("D").convert_dtypes(),
    "objects": lambda frame: frame.astype(object),
    "decimals": lambda frame: frame.assign(Close=[decimal.Decimal(str(x)) for x in frame.Close]),
    "other names": lambda frame: frame.set_axis(["o", "h", "l", "c", "v"], axis=1),
    "other columns": lambda frame: frame.assign(note='a, "b"\nc', ok=True, ids=[[1]] * len(frame)),
    "yfinance": lambda frame: pd.concat({"X": frame}, axis=1, names=["Ticker", "Price"]).swaplevel(
        axis=1),
    "yfinance by ticker": lambda frame: pd.concat({"X": frame}, axis=1),
}


@pytest.mark.parametrize("form", DAILY_FORMS)
def test_bars_in_any_form_give_the_files_numbers(tmp_path, form):
    frame = DAILY_FORMS[form](bars())
    before = frame.copy()
    table = tickvol.filter(frame, "X")
    assert_same(table, printed(saved(tmp_path, bars())))
    assert ("were sorted" in table.attrs["remarks"][0]) == form.startswith("shuffled")
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("dtype", ["int32", "uint64", "Int64", "float32", "Float64", "category"])
def test_prices_of_any_numeric_type(dtype):
    cents = (closes()["ACME"] * 100).round()
    assert_same(tickvol.filter(cents.astype(dtype)), tickvol.filter(cents))


def test_shuffled_ticks_that_share_times_are_ordered_by_their_seq():
    ticks = tickvol.read(trades())
    ticks.iloc[5, ticks.columns.get_loc("price")] = np.nan
    unix = ticks.reset_index().assign(time=ticks.index.to_numpy("datetime64[ms]").astype(int))
    for frame in ticks, unix:
        assert_same(tickvol.filter(frame.sample(frac=1, random_state=1)), tickvol.filter(ticks))


def test_several_symbols_as_rows_or_as_columns():
    wide = closes()
    long = wide.rename_axis(columns="ticker").stack().rename("close")
    two_levels = pd.concat({"Close": wide, "Volume": wide * 0 + 5}, axis=1)
    for data in (wide, two_levels, long, long.swaplevel().sort_index(),
                 long.reset_index().sample(frac=1, random_state=1)):
        table = tickvol.filter(data)
        for symbol in wide:
            assert_same(table[table["symbol"] == symbol], tickvol.filter(wide[symbol]))
        assert_same(tickvol.filter(data, "BOLT"), tickvol.filter(wide["BOLT"]))


def test_tickers_of_one_letter_over_their_closes():
    wide = closes().iloc[:, :2].set_axis(["F", "T"], axis=1)
    table = tickvol.filter(pd.concat({"Close": wide}, axis=1))
    assert_same(table[table["symbol"] == "T"], tickvol.filter(wide["T"]))


def test_returns_that_are_named_as_prices_get_a_warning():
    with pytest.warns(tickvol.DataWarning) as caught:
        tickvol.filter(closes()["ACME"].pct_change().rename("Close"))
    assert any("may be returns" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("name, symbol", [
    ("BRK.B", "BRK.B"), ("EUR/USD", "EUR/USD"), (7203, "7203"), (("Close", "AAPL"), "AAPL"),
    ("Adj Close", "data"), (None, "data")])
def test_a_series_is_named_by_its_ticker(name, symbol):
    prices = closes()["ACME"].rename(name)
    table = tickvol.filter(prices)
    assert set(table["symbol"]) == {symbol} and table["price"].iloc[-1] == prices.iloc[-1]


def test_naive_times_take_the_zone_and_tell_the_repeated_hour_apart():
    times = pd.date_range("2023-11-04", periods=600, freq="5min", tz="America/New_York")
    zoned = pd.Series(closes()["ACME"].to_numpy(), times)
    table = tickvol.filter(zoned.tz_localize(None), timezone="America/New_York")
    assert_same(table, tickvol.filter(zoned, timezone="America/New_York"))
    assert table.index[-1] == times[-1]


@pytest.mark.parametrize("name", ["price", "close", "return"])
def test_a_long_series_gives_the_files_numbers_and_remarks(tmp_path, name):
    prices = trades(20_000).rename(name)
    if name != "price":
        prices.index = pd.date_range("2024-01-01", periods=len(prices), freq="1000000499ns",
                                     name="time")
    if name == "return":
        prices = np.log(prices).diff()
    prices.iloc[[5, 9000, 19_999]] = np.nan
    prices.iloc[12_000] = -1e3
    path = saved(tmp_path, prices)
    with pytest.warns(tickvol.DataWarning, match=r"skipped 1 row \(position 12000\)"):
        table = tickvol.filter(prices, "X")
    assert_same(table, printed(path))
    assert any("5, 9000, 19999" in remark for remark in table.attrs["remarks"])


def test_read_gives_the_commands_ticks(tmp_path):
    start = {"symbol": "A", "time": 1700000000.000001}
    lines = [{**start, "price": 1.234}, {**start, "bid": 1, "ask": 2},
             {**start, "return": 0.01, "dt": 60}, {**start, "price": 2, "bar": {"high": 3}},
             {**start, "symbol": "é,\"", "price": 9, "spot": 100, "strike": 100,
              "expiry": 1.71e9, "type": "put"}]
    path = tmp_path / "ticks.jsonl"
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    ticks = tickvol.read(path)
    assert set(ticks.index) == {pd.Timestamp("2023-11-14 22:13:20.000001Z")}
    for line, (_, row) in zip(command("read", path).stdout.splitlines(), ticks.iterrows(),
                              strict=True):
        expected = json.loads(line)
        del expected["time"]
        expected.update(expected.get("bar", {}), bar="bar" in expected)
        if "expiry" in expected:
            expected["expiry"] = pd.Timestamp(expected["expiry"], unit="s", tz="UTC")
        assert row.dropna().to_dict() == expected


def test_local_times_that_were_taken_for_utc_give_a_warning():
    times = pd.bdate_range("2024-01-08", periods=10).repeat(60) + pd.to_timedelta(
        np.tile(570 + 5 * np.arange(60), 10), unit="min")
    prices = pd.Series(closes()["ACME"].to_numpy(), times)
    market = {"hours": "Mon-Fri 09:30-16:00", "timezone": "America/New_York"}
    assert len(tickvol.filter(prices, **market)) > 500
    with pytest.warns(tickvol.DataWarning, match="outside"):
        tickvol.filter(prices.tz_localize("UTC"), **market)


def test_too_few_ticks_give_an_empty_table_and_say_so():
    with pytest.warns(tickvol.DataWarning, match="no estimate") as caught:
        table = tickvol.filter(trades(1))
    assert table.empty and {"symbol", "vol"} <= set(table) and str(table.index.tz) == "UTC"
    assert caught[0].filename == __file__


@pytest.mark.parametrize("data, options, words", [
    (None, {}, "give a path"), ([1.0, 2.0], {}, "give a path"), ("/no/such.csv", {}, "No such"),
    ("a\0b", {}, "NUL"), ("/", {}, "folder|directory"), (pd.DataFrame(), {}, "no data"),
    (pd.Series([1.5, 2.5, 2.25]), {}, "time_column="), (trades() * np.nan, {}, "no |price"),
    (-trades(), {}, "changes = absolute"), (trades(), {"modle": "x"}, "model"),
    (trades(), {"particles": -1}, "particles"), (trades(), {"symbol": "a|b"}, "symbol"),
    (trades(), {"wide": "no"}, "True or False"),
    (trades(), {"price_column": "z"}, "price_column: there is no"),
    (trades().where(trades() < 100, 0), {"strict": True}, "not positive")])
def test_bad_input_raises_with_its_cause_and_prints_nothing(capfd, data, options, words):
    with pytest.raises(ValueError, match=words):
        tickvol.filter(data, **options)
    assert capfd.readouterr() == ("", "")


def test_parquet_goes_through_pandas(tmp_path, monkeypatch):
    path = tmp_path / "X.bin"
    path.write_bytes(b"PAR1")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.setitem(sys.modules, "fastparquet", None)
    with pytest.raises(ImportError, match="pip install pyarrow"):
        tickvol.filter(path)
    # Debian 12 has neither engine, so this stands in for one.
    monkeypatch.setattr(pd, "read_parquet", {str(path): bars()}.get)
    assert_same(tickvol.filter(path), printed(saved(tmp_path, bars())))


def test_threads_do_not_disturb_each_other():
    series = [trades(seed=seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        for prices, table in zip(series, pool.map(tickvol.filter, series)):
            assert_same(table, tickvol.filter(prices))


def test_python_runs_meanwhile_and_ctrl_c_ends_the_work(tmp_path):
    """The input is a pipe that is never closed, so nothing else could end it."""
    os.mkfifo(tmp_path / "pipe")
    descriptors = len(os.listdir("/proc/self/fd"))
    stop = threading.Event()

    def write():
        with open(tmp_path / "pipe", "w") as pipe:
            pipe.write(trades(10_000).to_csv())  # more than a pipe holds, so C is at work
            pipe.flush()
            time.sleep(0.1)
            os.kill(os.getpid(), signal.SIGINT)
            stop.wait()

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    writer = threading.Thread(target=write, daemon=True)
    writer.start()
    with pytest.raises(KeyboardInterrupt):
        tickvol.filter(tmp_path / "pipe")
    signal.signal(signal.SIGINT, handler)
    wait_until(lambda: all(thread.name != "tickvol" for thread in threading.enumerate()))
    stop.set()
    writer.join()
    assert len(os.listdir("/proc/self/fd")) == descriptors


def test_the_plot_shows_the_price_the_band_and_the_jumps():
    prices = closes()["ACME"]
    prices.iloc[300:] *= 0.8
    with pytest.warns(tickvol.DataWarning, match="far from the last"):
        table = tickvol.filter(prices)
    assert table["jump"].any()
    above, below = tickvol.plot(table).axes
    live = table[table["state"] == "live"]
    assert np.array_equal(above.lines[0].get_ydata(), table["price"])
    assert list(above.collections[0].get_offsets()[:, 1]) == list(table["price"][table["jump"]])
    assert np.array_equal(below.lines[0].get_ydata(), live["vol"])
    band = below.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == (live["vol_lo"].min(), live["vol_hi"].max())
    with pytest.raises(ValueError, match="no Z here"):
        tickvol.plot(table, "Z")


def test_the_plot_names_what_it_lacks(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="python3-matplotlib"):
        tickvol.plot(tickvol.filter(trades()))
