"""What needs no daemon: whole files and frames at once."""
from __future__ import annotations

import pandas as pd

from ._commands import Data, Source


def read(path: Data, **flags: object) -> pd.DataFrame:
    """The ticks of a file, as `tickvol read` understands them, indexed by UTC time.

    The columns are symbol, seq, and those that the ticks have: price, bid and ask, return, or an
    option's fields. Bars have bar, which is True, and whichever of open, high, low and volume are
    known. `flags` are the command's, with _ for -. attrs["remarks"] says how the file was read.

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
    call, _ = Source(data).run("filter", {"symbol": symbol, "risk": risk or None, **settings})
    table = call.table()
    table.attrs["remarks"] = call.report()
    table.attrs["changes"] = str(settings.get("changes") or "log")
    return table
