"""Seeded prices in pandas, and the command line's answers as frames."""
import io

import numpy as np
import pandas as pd

from support.programs import tickvol as command


def trades(count=3000, seed=1):
    """At irregular milliseconds, of which some are shared."""
    generator = np.random.default_rng(seed)
    gaps = generator.integers(0, 4, count) * generator.integers(1, 900, count)
    times = pd.to_datetime(1_700_000_000_000 + gaps.cumsum(), unit="ms", utc=True)
    prices = 100 * np.exp(generator.normal(0, 1e-4, count).cumsum())
    return pd.Series(prices.round(3), times.rename("time"), name="price")


def closes(symbols=("ACME", "BOLT", "CORE"), count=600, seed=1):
    """Daily, with a volatility of 1% and a correlation of a half."""
    generator = np.random.default_rng(seed)
    shocks = generator.normal(size=(count, 1)) + generator.normal(size=(count, len(symbols)))
    return pd.DataFrame((100 * np.exp(0.01 * np.sqrt(0.5) * shocks.cumsum(axis=0))).round(2),
                        pd.bdate_range("2021-01-04", periods=count, name="Date"), list(symbols))


def bars(count=400, seed=1):
    close = closes(["Close"], count, seed)["Close"]
    opening = close.shift(fill_value=100)
    beyond = np.random.default_rng(seed).uniform(0, 0.5, (2, count)).round(2)
    return pd.DataFrame({"Open": opening, "High": np.maximum(opening, close) + beyond[0],
                         "Low": np.minimum(opening, close) - beyond[1], "Close": close,
                         "Volume": 1000 + np.arange(count) % 7 * 100})


def printed(path, *flags):
    """What `tickvol filter` prints, with every number read back exactly."""
    text = command("filter", path, *flags).stdout
    table = pd.read_csv(io.StringIO(text), float_precision="round_trip",
                        dtype={"time": str, "symbol": str})
    nanoseconds = [int(whole + fraction.ljust(9, "0"))
                   for whole, _, fraction in (time.partition(".") for time in table.pop("time"))]
    table.index = pd.DatetimeIndex(pd.to_datetime(nanoseconds, utc=True), name="time")
    return table.astype({"jump": bool})


def assert_same(table, expected):
    assert len(expected) > 0 and str(table.index.tz) == "UTC"
    table, expected = (one.set_axis(one.index.astype("datetime64[ns, UTC]"))
                       for one in (table, expected))
    pd.testing.assert_frame_equal(table, expected, check_exact=True, check_dtype=False)
