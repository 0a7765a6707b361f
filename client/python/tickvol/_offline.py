"""What needs no daemon: whole files and frames at once."""
from __future__ import annotations

import json
from typing import Sequence

import pandas as pd

from . import _frames
from ._commands import Data, Source
from ._native import warn
from ._records import covariance_frame


def read(path: Data, **flags: object) -> pd.DataFrame:
    """The ticks of a file, as `tickvol read` understands them, indexed by UTC time.

    The columns are symbol, seq, and those that the ticks have: price, bid and ask, return, or an
    option's fields. Bars have bar, which is True, and whichever of open, high, low and volume are
    known. `flags` are the command's, with _ for -. attrs["remarks"] says how the file was read.
    A file that mixes trades and quotes should go to `filter` by its path, since a table is read as
    one kind of tick.

    >>> ticks = tickvol.read("prices.csv", timezone="America/New_York")
    >>> list(ticks.columns[:2]), str(ticks.index.tz)
    (['symbol', 'price'], 'UTC')
    """
    call, _ = Source(path).run("read", flags)
    table = call.table().drop(columns="line")
    table.attrs["remarks"] = call.report()
    return table


def filter(data: Data, symbol: str | None = None, risk: bool = False,
           **settings: object) -> pd.DataFrame:
    """Volatility after each update, with the columns and the numbers of `tickvol filter`.

    data: a path, a Series of prices, or a DataFrame with any columns that a file might have.
    symbol: names a lone series, or picks one among several. The name seeds the random numbers.
    risk: adds the columns of value at risk.
    settings: an instrument's, such as model="heston" or horizons=["5m", "1h"], and the flags of
        `read`, such as price_column="Bid".

    The result is indexed by UTC time. vol is the annual volatility, and vol_lo and vol_hi are its
    5% and 95% points. Ignore the rows whose state is "warming". Each row uses only the data up to
    its own time. attrs["remarks"] says how the data was read.

    >>> table = tickvol.filter(prices, symbol="ACME")
    >>> last = table.iloc[-1]
    >>> last["state"], bool(last["vol_lo"] < last["vol"] < last["vol_hi"])
    ('live', True)
    """
    # As a table, the command refuses symbols whose settings give them different columns.
    call, _ = Source(data).run("filter", {"symbol": symbol, "risk": risk, **settings,
                                          "format": "csv"})
    table = call.table()
    table.attrs["remarks"] = call.report()
    table.attrs["changes"] = str(settings.get("changes") or "log")
    return table


def covariance(frame: Data, horizon: object = "1d", *, symbols: Sequence[str] = (),
               correlation: bool = False, **settings: object) -> pd.DataFrame:
    """The covariance of log returns over the coming horizon, as `tickvol covariance` gives it.

    frame: one column of prices a symbol, indexed by time, with NaN where a symbol has no price.
        A long table or a path will do too.
    horizon: trading days, as "1d" or "10d", or open market, as "30m".
    symbols: chooses some of them.
    correlation: gives the correlation matrix instead.
    settings: as for `filter`.

    The result is square, and labelled by symbol. Its attrs hold the time, the horizon and the
    state. A symbol with too few prices is left out with a warning.

    >>> tickvol.covariance(closes, horizon="10d").columns.tolist()
    ['ACME', 'BOLT', 'CORE']
    """
    if isinstance(symbols, str):
        symbols = [symbols]
    stacked = _frames.stack(frame) if isinstance(frame, pd.DataFrame) else None
    if stacked and not len(stacked[0].values):
        raise ValueError("no usable row: there is no price in it")
    call, output = Source(stacked or frame).run(
        "covariance", {"horizon": horizon, **settings, "format": "json"}, list(map(str, symbols)))
    remarks = call.report()
    reply = json.loads(output.splitlines()[-1])
    matrix = covariance_frame(reply, correlation)
    if stacked and isinstance(frame, pd.DataFrame):
        labels = {str(label): label for label in frame.columns}
        wanted = [str(symbol) for symbol in symbols] or list(labels)
        reply["missing"] = [name for name in wanted if name not in matrix.index]
        kept = [name for name in wanted if name in matrix.index]
        matrix = matrix.loc[kept, kept].rename(index=labels, columns=labels)
    if reply.get("missing"):
        warn(f"left out for want of prices: {', '.join(reply['missing'])}")
    matrix.attrs.update(remarks=remarks, missing=reply.get("missing", []))
    return matrix
