"""tickvol.Instrument is the daemon's estimator, pickles exactly, and survives any misuse."""
import copy
import ctypes
import datetime
import gc
import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import tickvol
from support.frames import bars, trades
from support.programs import SANITIZE, offline, tickvol as command


def run(instrument, prices):
    return [estimate for time, price in prices.items()
            if (estimate := instrument.update(time, price=price)) is not None]


def test_updates_give_the_published_estimates(tmp_path):
    trades().to_csv(tmp_path / "trades.csv")
    instrument = tickvol.Instrument("X", seed=7)
    assert instrument.estimate is None and repr(instrument) == "<Instrument X: no estimate yet>"
    estimates = run(instrument, trades())
    assert estimates == offline(tmp_path / "trades.csv", {"seed": 7})
    last = estimates[-1]
    assert (last.vol, last.forecast[0].var) == (last["vol"], last["forecast"][0]["var"])
    assert last.timestamp in trades().index and f"{last.vol:.2%}" in repr(instrument)
    assert instrument.settings["seed"] == "7" and pickle.loads(pickle.dumps(last)) == last

    bars().to_csv(tmp_path / "bars.csv")
    instrument = tickvol.Instrument("X")
    estimates = [instrument.update(day, row.Close, open=row.Open, high=row.High, low=row.Low,
                                   volume=row.Volume) for day, row in bars().iterrows()]
    assert list(filter(None, estimates)) == offline(tmp_path / "bars.csv")
    last = tickvol.filter(bars(), "X", risk=True).iloc[-1]
    assert instrument.risk.table.loc[("10d", 0.01), "quantile"] == last["risk_10d_quantile_0.01"]
    assert f"1% chance of {last['risk_1d_quantile_0.01']:.2%} or worse" in repr(instrument.risk)


@pytest.mark.parametrize("time", [
    datetime.date(2024, 1, 2), datetime.datetime(2024, 1, 2), np.datetime64("2024-01-02"),
    pd.Timestamp("2024-01-02 09:00", tz="Asia/Tokyo"), "2024-01-02", 1704153600, 1704153600.0,
    np.int64(1704153600000)])
def test_a_time_in_any_form(time):
    estimate = tickvol.Instrument("X", input="raw").update(time, return_=np.float32(0.01), dt=60)
    assert estimate.time == 1704153600


@pytest.mark.parametrize("settings", [{}, {"model": "heston", "particles": 64}])
def test_a_pickle_goes_on_bit_for_bit(settings, python_env):
    prices = trades()
    instrument = tickvol.Instrument("X", **settings)
    run(instrument, prices[:1234])
    saved, copied = pickle.dumps((instrument, prices[1234:])), copy.deepcopy(instrument)
    expected = run(instrument, prices[1234:])
    assert run(copied, prices[1234:]) == expected
    assert pickle.dumps(copied) == pickle.dumps(instrument)
    if not settings:
        program = ("import pickle, sys; one, rest = pickle.load(sys.stdin.buffer)\n"
                   "for tick in rest.items(): one.update(*tick)\n"
                   "pickle.dump(one, sys.stdout.buffer)")
        assert pickle.dumps(instrument) == subprocess.check_output(
            [sys.executable, "-B", "-c", program], input=saved, env=python_env)


def test_a_damaged_pickle_raises():
    instrument = tickvol.Instrument("X")
    run(instrument, trades(500))
    restore, (symbol, snapshot) = instrument.__reduce__()
    whole = pickle.dumps(instrument)
    start, generator = whole.index(snapshot), random.Random(1)
    for place in [*range(64), *generator.sample(range(len(snapshot)), 500)]:
        damaged = bytearray(whole)
        damaged[start + place] ^= 1 << generator.randrange(8)
        with pytest.raises(ValueError, match="cannot restore"):
            pickle.loads(damaged)
        with pytest.raises(ValueError, match="cannot restore"):
            restore(symbol, snapshot[:place])
    for arguments in ("Y", snapshot), (None, snapshot), ("X" * 999, snapshot), ("X", None):
        with pytest.raises(ValueError):
            restore(*arguments)


@pytest.mark.parametrize("time, fields, words", [
    (1e9, {"price": 1}, "late"), (2e9, {"price": -1}, "not positive"),
    (2e9, {"price": np.nan}, "not finite"), (2e9, {"price": 10**400}, "finite|range|number"),
    (2e9, {}, "price"), (2e9, {"bid": 1}, "ask"), (2e9, {"prise": 1}, "no field 'prise'"),
    (2e9, {"price": object()}, "a number"), (2e9, {"price": [1]}, "price"),
    (2e9, {"price": {(): 1}}, "keys"), (2e9, {"price": 1, "bar": {"hihg": 2}}, "hihg"),
    (None, {"price": 1}, "time"), (pd.NaT, {"price": 1}, "time"), ("soon", {"price": 1}, "time"),
    (np.datetime64("NaT", "s"), {"price": 1}, "time"), (1e300, {"price": 1}, "time")])
def test_a_bad_tick_raises_and_changes_nothing(time, fields, words):
    instrument = tickvol.Instrument("X")
    run(instrument, trades(50))
    before = pickle.dumps(instrument)
    with pytest.raises(ValueError, match=words):
        instrument.update(time, **fields)
    assert pickle.dumps(instrument) == before


@pytest.mark.parametrize("symbol, settings", [
    ("", {}), ("a|b", {}), ("a\0", {}), ("\ud800", {}), ("X" * 65, {}), (None, {}), (7, {}),
    ("X", {"model": "none"}), ("X", {"particles": 10**30}), ("X", {"k" * 999: "v" * 99_999}),
    ("X", {"model": "garch", "filter": "ukf"})])
def test_bad_settings_raise(symbol, settings):
    with pytest.raises(ValueError):
        tickvol.Instrument(symbol, **settings)


def test_threads_may_share_an_instrument():
    instrument = tickvol.Instrument("X", input="raw", clock="steps")
    with ThreadPoolExecutor(4) as pool:
        numbers = pool.map(lambda _: instrument.update(0, return_=0.01).seq, range(1000))
    assert sorted(numbers) == list(range(1, 1001))


class MallocInfo(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in (
        "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost".split())]


def memory_in_use():
    """Bytes from malloc, and Python's own blocks at the size of the smallest."""
    gc.collect()
    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = MallocInfo
    info = mallinfo2()
    return info.uordblks + info.hblkhd + 16 * sys.getallocatedblocks()


@pytest.mark.skipif(bool(SANITIZE), reason="the sanitizer has an allocator of its own")
def test_a_million_updates_leak_nothing():
    instrument, prices = tickvol.Instrument("X"), trades(1000)
    values = prices.tolist()

    def work(rounds):
        for start in rounds:
            for i, price in enumerate(values):
                instrument.update(1_700_000_000_000 + 200 * (1000 * start + i), price)
            if start % 20 == 0:
                pickle.loads(pickle.dumps(instrument))
                tickvol.filter(prices)
                with pytest.raises(ValueError):
                    instrument.update(0, 1)

    work(range(20))
    before = memory_in_use()
    work(range(20, 1020))
    assert memory_in_use() - before < 32 * 1024
    assert instrument.estimate.ticks > 1_019_000


def test_the_version_is_the_programs():
    assert command("--version").stdout.split() == ["tickvol", tickvol.__version__]
