"""What needs no daemon: whole files and frames at once."""
from __future__ import annotations

import json
from typing import Any, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from ._columns import typed_times
from ._commands import Data, Source
from ._native import warn
from ._options import assignments, book_flags
from ._records import Record, Risk, covariance_frame, decode, risk_of, times
from ._tables import Positions, as_attribute, events_files
from ._ticks import symbol_of


def run(source: Source, command: str, options: Mapping[str, object], operands: Sequence[str] = ()
        ) -> tuple[bytes, list[str]]:
    """The command's lines of JSON, and its remarks."""
    check_unused(source, command)
    call, output = source.run(command, {**source.options, **options, "format": "json"}, operands)
    return output, call.report()


def check_unused(source: Source, command: str) -> None:
    """These flags of the command line have no meaning for a call that returns its result."""
    for key in "format", "file", "control", "server_key", "key", "timeout", "portfolio":
        if source.options.get(key) is not None:
            raise ValueError(f"{command} has no keyword {key}")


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
    source = Source(path, flags)
    call, _ = source.run("read", source.options)
    table = call.table().drop(columns="line")
    table.index = source.in_utc(table.index)
    table.attrs["remarks"] = call.report()
    return table


def filter(data: Data, symbol: str | None = None, risk: bool = False,
           **settings: object) -> pd.DataFrame:
    """Volatility after each update, with the columns and the numbers of `tickvol filter`.

    data: a path, a Series of prices, or a DataFrame of bars, of quotes or of several symbols.
    symbol: names a lone series, or picks one among several.
    risk: adds the columns of value at risk.
    settings: an instrument's, such as model="heston" or horizons=["5m", "1h"], and the flags of
        `read`, such as price_column="Bid". events and market take a path or a DataFrame.
        columns=["vol", "vol_1d"] works out and gives only those, which is quicker.

    The result is indexed by UTC time. vol is the annual volatility, and vol_lo and vol_hi are its
    5% and 95% points. Ignore the rows whose state is "warming". Each row uses only the data up to
    its own time. attrs["remarks"] says how the data was read.

    >>> table = tickvol.filter(prices, symbol="ACME")
    >>> last = table.iloc[-1]
    >>> last["state"], bool(last["vol_lo"] < last["vol"] < last["vol_hi"])
    ('live', True)
    """
    # As a table, the command refuses symbols whose settings give them different columns.
    source = Source(data, {"symbol": symbol, **settings})
    check_unused(source, "filter")
    call, _ = source.run("filter", {"risk": risk, **source.options, "format": "csv"})
    table = call.table()
    table.index = source.in_utc(table.index)
    table.attrs["remarks"] = call.report()
    table.attrs["changes"] = str(settings.get("changes") or "log")
    if settings.get("events") is not None:  # for tickvol.plot
        table.attrs["events"] = as_attribute(events_files(settings["events"]))
    return table


def covariance(frame: Data, horizon: object = "1d", *, symbols: Sequence[str] = (),
               correlation: bool = False, every: object = None, **settings: object) -> pd.DataFrame:
    """The covariance of log returns over the coming horizon, as `tickvol covariance` gives it.

    frame: one column of prices a symbol, indexed by time, with NaN where a symbol has no price.
        A long table or a path will do too.
    horizon: trading days, as "1d" or "10d", or open market, as "30m".
    symbols: chooses some of them.
    correlation: gives the correlation matrix instead.
    every: gives a matrix at each multiple of this, such as "1d", indexed by time and symbol.
    settings: as for `filter`.

    The result is square, and labelled by symbol. Its attrs hold the time, the horizon and the
    state. A symbol with too few prices is left out with a warning.

    >>> tickvol.covariance(closes, horizon="10d").columns.tolist()
    ['ACME', 'BOLT', 'CORE']
    """
    if isinstance(symbols, str):
        symbols = [symbols]
    is_panel = isinstance(frame, pd.DataFrame) and frame.index.nlevels == 1 and (
        frame.columns.nlevels == 1 and not isinstance(frame.index, pd.RangeIndex)
        and all(dtype.kind in "iuf" for dtype in frame.dtypes)
        and not any(key.endswith("_column") for key in settings))
    source = Source(frame, {"wide": is_panel or None, **settings})
    names = list(map(symbol_of, symbols))
    output, remarks = run(source, "covariance", {"horizon": horizon, "every": every}, names)
    replies, labels = list(with_matrices(output)), source.labels()
    if every is not None:
        table = covariances(source, replies, names or list(labels), correlation)
        table.attrs["remarks"] = remarks
        return table
    reply = replies[-1]
    matrix = covariance_frame(reply, correlation)
    if labels:
        reply["missing"] = [name for name in names or labels if name not in matrix.index]
        kept = [name for name in names or labels if name in matrix.index]
        matrix = matrix.loc[kept, kept].rename(index=labels, columns=labels)
    if reply.get("missing"):
        warn(f"left out for want of prices: {', '.join(reply['missing'])}")
    matrix.attrs.update(remarks=remarks, missing=reply.get("missing", []))
    return matrix


def with_matrices(output: bytes) -> Iterator[dict[str, Any]]:
    """Each answer is a line of JSON, and then its two matrices as doubles."""
    start = 0
    while start < len(output):
        end = output.index(b"\n", start) + 1
        reply = json.loads(output[start:end])
        n = len(reply["symbols"])
        both = np.frombuffer(output, np.float64, 2 * n * n, end).reshape(2, n, n)
        yield {**reply, "covariance": both[0], "correlation": both[1]}
        start = end + both.nbytes


def answered(source: Source, replies: list[Any]) -> tuple[list[Any], pd.DatetimeIndex]:
    """The replies, less those of a frame that follow no new row, as on a weekend; and their times.

    Such a reply is dated by the frame's last row that it has seen, so that the two line up.
    """
    index = times(pd.Series([reply["time"] for reply in replies])).rename("time")
    if not source.ticks:
        return replies, index
    rows = np.unique(np.concatenate([track.times for track in source.ticks.tracks]))
    seen: Any = np.searchsorted(rows, typed_times(index).ns, side="right")
    kept = np.flatnonzero(np.diff(seen, prepend=0))
    index = pd.DatetimeIndex(rows[seen[kept] - 1].view("datetime64[ns]"), name="time")
    return [replies[i] for i in kept], source.in_own_zone(index.tz_localize("UTC"))


def warn_if_ever_stale(replies: list[Any]) -> None:
    if stale := sorted({name for reply in replies for name in reply.get("stale", [])}):
        warn(f"stale at some times, so not to be relied on then: {', '.join(stale)}")


def covariances(source: Source, replies: list[Any], names: list[str], correlation: bool
                ) -> pd.DataFrame:
    """As from rolling().cov(): NaN for a symbol until it has warmed up."""
    replies, index = answered(source, replies)
    names = names or sorted({name for reply in replies for name in reply["symbols"]})
    place = {name: i for i, name in enumerate(names)}
    cube = np.full((len(replies), len(names), len(names)), np.nan)
    for matrix, reply in zip(cube, replies):
        known = [place[name] for name in reply["symbols"]]
        matrix[np.ix_(known, known)] = reply["correlation" if correlation else "covariance"]
        warming = [place[name] for name in reply.get("warming", [])]
        matrix[warming, :] = matrix[:, warming] = np.nan
    warn_if_ever_stale(replies)
    labels = pd.Index(list(map(source.labels().get, names, names)), tupleize_cols=False)
    return pd.DataFrame(cube.reshape(-1, len(names)), columns=labels,
                        index=pd.MultiIndex.from_product([index, labels], names=["time", "symbol"]))


def risk(prices: Data, positions: Positions, *, every: object = None, **flags: object
         ) -> Risk | pd.DataFrame:
    """A portfolio's value at risk, in money, as `tickvol risk --positions` gives it for a file.

    prices: as for `covariance`.
    positions: a dict or a Series of the money in each symbol, negative if short; or a DataFrame or
        a path with the columns of a file of positions.
    every: gives instead a backtest, with a row at each multiple of this, such as "1d".
    flags: the command's, such as currency="USD", shock={"ACME": -0.1} or
        replay=("2020-02-19", "2020-03-23"), and settings as for `filter`.

    >>> risk = tickvol.risk(closes, {"ACME": 1_000_000, "BOLT": -500_000})
    >>> bool(risk.table.loc[("1d", 0.01), "quantile"] < 0)
    True
    """
    source = Source(prices, book_flags(flags))
    output, remarks = run(source, "risk", {"positions": positions, "every": every})
    replies = [decode(line, Record) for line in output.splitlines()]
    if every is None:
        return risk_of(replies[-1])
    warn_if_ever_stale(replies)
    table = backtest(*answered(source, replies))
    table.attrs["remarks"] = remarks
    return table


def backtest(replies: list[Any], index: pd.DatetimeIndex) -> pd.DataFrame:
    """It has breaches only if the command gives them: for a day's profit and a day's forecast."""
    table = pd.DataFrame([{
        "state": reply.state, "value": reply.value, "pnl": reply.pnl,
        f"quantile_{reply.risk[0].horizon}": reply.risk[0].tails[0].quantile,
        **{f"{figure}_{one.horizon}_{tail.p:.9g}": tail[figure] for one in reply.risk
           for tail in one.tails for figure in ("quantile", "shortfall")}}
        for reply in replies], index).astype({"value": float, "pnl": float})
    if "breach" in replies[0]:
        table.insert(4, "breach", [reply.breach for reply in replies])
        table.insert(5, "breaches", table["breach"].cumsum())
    return table


def table_of(output: bytes, remarks: list[str], source: Source, keys: list[str]) -> pd.DataFrame:
    table = pd.json_normalize([json.loads(line) for line in output.splitlines()], sep="_")
    table = table.rename(columns=lambda name: name.replace(
        "params_", "" if name.endswith(("_lo", "_hi")) else "param_", 1))
    table["symbol"] = list(map(source.labels().get, table["symbol"], table["symbol"]))
    empty = [name for name in table if table[name].isna().all() and name != "backtest"]
    table = table.astype(dict.fromkeys(empty, float)).set_index(keys)
    table.attrs["remarks"] = remarks
    return table


def compare(data: Data, symbol: str | None = None, *, tries: Sequence[Mapping[str, object]] = (),
            **flags: object) -> pd.DataFrame:
    """Models and filters side by side, as `tickvol compare` scores them: a row for each.

    flags: the command's, such as model=["garch", "logsv"], and settings as for `filter`.
    tries: further rows, each a dict of settings.

    The index is the symbol and the row's name. A lower excess_qlike is better.

    >>> tickvol.compare(prices, model="garch").loc["ACME"].index.tolist()
    ['garch', 'RiskMetrics EWMA', 'hindsight GARCH', 'har']
    """
    source = Source(data, {"symbol": symbol, **flags})
    rows = [" ".join(word.replace(" ", "") for word in assignments(one)) for one in tries]
    output, remarks = run(source, "compare", {"try": rows} if rows else {})
    return table_of(output, remarks, source, ["symbol", "name"])


def fit(data: Data, model: str | None = None, **flags: object) -> pd.DataFrame:
    """A model's parameters, as `tickvol fit` finds them: a row for each symbol.

    flags: the command's, such as method="gibbs", and settings as for `filter`.

    The parameters' columns are named as their keywords are, such as param_alpha. Their 5% and 95%
    points, where they are known, are alpha_lo and alpha_hi.

    >>> fitted = tickvol.fit(prices, model="garch").loc["ACME"]
    >>> vol = tickvol.volatility(prices, model="garch", learn="off", **fitted.filter(like="param_"))
    """
    source = Source(data, flags)
    return table_of(*run(source, "fit", {"model": model}), source, ["symbol"])
