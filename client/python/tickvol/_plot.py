"""A chart of the result of `filter`."""
from __future__ import annotations

import json
from typing import Any

import numpy as np
import pandas as pd

from ._native import Call, lib, to_c
from ._records import times
from ._tables import Events, File, events_files, from_attribute, held

SYMBOLS_MAX = 8  # as in tickvol filter --plot
LINEAR_RANGE_MAX = 20  # a higher peak would flatten the rest of the line
MONTH, YEAR = pd.Timedelta(days=28), pd.Timedelta(days=365.25)  # the former is of whole weeks
PANEL_INCHES = (10, 2.6)


def plot(table: pd.DataFrame, symbol: str | None = None, *, events: Events = None) -> Any:
    """Draws the price with its jumps, events and breaches, and below it the volatility with its 5%
    to 95% band, beside what was realised.

    table: from `filter` or `Client.history`. The former shows breaches if it has risk=True.
    symbol: picks one, if the table has several. Otherwise up to eight are drawn.
    events: by default, those that `filter` was given.

    Returns the matplotlib Figure. Volatility is drawn from when the estimate is live, if it ever
    is, since the first estimates can be several times off.

    >>> figure = tickvol.plot(tickvol.filter(prices))
    >>> figure.savefig("acme.png")
    """
    try:
        from matplotlib import dates, pyplot
    except ImportError as error:
        raise ImportError("tickvol.plot needs matplotlib: pip install matplotlib, or apt install "
                          "python3-matplotlib") from error
    if (not isinstance(table, pd.DataFrame) or table.empty
            or not {"symbol", "vol", "vol_lo", "vol_hi"} <= set(table.columns)):
        raise ValueError("give a table of estimates from tickvol.filter or Client.history")
    symbols = list(table["symbol"].unique())
    if symbol is not None and symbol not in symbols:
        raise ValueError(f"there is no {symbol} here, only {', '.join(symbols[:SYMBOLS_MAX])}")
    if symbol is not None:
        symbols = [symbol]
    if len(symbols) > SYMBOLS_MAX:
        raise ValueError(f"the table has {len(symbols)} symbols: pick one with symbol=")

    files = list(map(held, events_files(events) or from_attribute(table.attrs.get("events", []))))
    figure, axes = pyplot.subplots(2 * len(symbols), sharex=True, constrained_layout=True,
                                   figsize=(PANEL_INCHES[0], PANEL_INCHES[1] * 2 * len(symbols)))
    for name, above, below in zip(symbols, axes[::2], axes[1::2]):
        rows = table[table["symbol"] == name]
        above.set_title(name.replace("$", r"\$"), loc="left")  # two would make a formula
        own, is_absolute = events_of(files, name), table.attrs.get("changes") == "absolute"
        draw_price(above, rows, breaches_of(rows, own, is_absolute))
        draw_events(above, rows, own)
        if above.get_legend_handles_labels()[0]:
            above.legend(loc="upper left", frameon=False, ncol=4)
        draw_volatility(below, rows)
        scale = 1 if is_absolute else 100
        below.yaxis.set_major_formatter(
            lambda value, _, scale=scale: f"{value * scale:g}{'%' if scale == 100 else ''}")
    if isinstance(table.index, pd.DatetimeIndex):
        locator = dates.AutoDateLocator(tz=table.index.tz)
        axes[-1].xaxis.set_major_locator(locator)
        axes[-1].xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=table.index.tz))
    return figure


def jumps_of(rows: pd.DataFrame) -> pd.DataFrame:
    """A history has only the count of jumps so far."""
    if "jump" in rows:
        return rows[rows["jump"].astype(bool)]
    return rows[rows["jumps"].diff() > 0] if "jumps" in rows else rows.iloc[:0]


def breaches_of(rows: pd.DataFrame, events: pd.DataFrame, is_absolute: bool) -> pd.DataFrame:
    """A history counts them. Else a day's last price is held against the day before's 1% point."""
    if "breaches" in rows:
        return rows[rows["breaches"].ffill().diff() > 0]
    if "risk_1d_quantile_0.01" not in rows:
        return rows.iloc[:0]
    closes = rows[~rows.index.normalize().duplicated(keep="last")]
    moves = (closes["price"] if is_absolute else np.log(closes["price"])).diff()
    points = closes["risk_1d_quantile_0.01"].where(closes["risk_state"] == "live").shift()
    steps = times(events[events["event"].isin(["split", "roll"])]["time"]).normalize()
    return closes[(moves < points) & ~closes.index.normalize().isin(steps)]


def events_of(files: list[File], symbol: str) -> pd.DataFrame:
    rows = [row for name, contents in files for row in json.loads(
        Call()(lib.tv_py_list_events, to_c(name), contents, len(contents), to_c(symbol)))]
    return pd.DataFrame(rows, columns=["time", "event"])


def draw_events(axes: Any, rows: pd.DataFrame, events: pd.DataFrame) -> None:
    limits = axes.get_ylim()
    span = rows.index.to_numpy("datetime64[ns]")
    for i, (name, some) in enumerate(events.groupby("event")):
        when = times(some["time"]).to_numpy("datetime64[ns]")
        when = when[(span.min() <= when) & (when <= span.max())]
        if len(when):
            axes.vlines(when, 0, 1, transform=axes.get_xaxis_transform(), linewidth=0.6, alpha=0.6,
                        color=f"C{2 * i % 10}", zorder=1, label=name.replace("$", r"\$"))
    axes.set_ylim(limits)


def realized_of(rows: pd.DataFrame) -> pd.Series:
    """Annual, over about a month, or over a day if the table spans less than two months."""
    is_short = rows.index.max() - rows.index.min() < 2 * MONTH
    name = "realized_1d" if is_short else "realized_21d"
    if name in rows:
        return rows[name].dropna()
    if "realized_var" not in rows or not rows.index.is_monotonic_increasing:
        return pd.Series([], rows.index[:0], float)
    annual = rows["realized_var"].rolling(MONTH).sum() * (YEAR / MONTH)
    return np.sqrt(annual[rows.index >= rows.index[0] + MONTH]).dropna()


def draw_price(axes: Any, rows: pd.DataFrame, breaches: pd.DataFrame) -> None:
    if "price" not in rows or rows["price"].isna().all():
        axes.text(0.5, 0.5, "returns have no price", ha="center", transform=axes.transAxes)
        return
    axes.plot(rows.index.to_numpy("datetime64[ns]"), rows["price"].to_numpy(), color="0.25",
              linewidth=0.8)
    for marked, label, marker, color in ((jumps_of(rows), "jump", "o", "tab:red"),
                                         (breaches, "breach of the 1% point", "v", "k")):
        if len(marked):
            axes.scatter(marked.index.to_numpy("datetime64[ns]"), marked["price"].to_numpy(), s=18,
                         marker=marker, color=color, zorder=3, label=label)
    axes.set_ylabel("price")


def draw_volatility(axes: Any, rows: pd.DataFrame) -> None:
    if "state" in rows and (rows["state"] == "live").any():
        rows = rows[rows["state"] == "live"]
    times = rows.index.to_numpy("datetime64[ns]")
    axes.fill_between(times, rows["vol_lo"].to_numpy(), rows["vol_hi"].to_numpy(), alpha=0.25,
                      linewidth=0, label="5% to 95%")
    axes.plot(times, rows["vol"].to_numpy(), linewidth=0.9, label="vol")
    realized = realized_of(rows)
    if len(realized):
        axes.plot(realized.index.to_numpy("datetime64[ns]"), realized.to_numpy(), linewidth=0.9,
                  color="0.25", label="realised")
    axes.set_ylabel("annual volatility")
    if rows["vol_hi"].max() > LINEAR_RANGE_MAX * rows["vol"].median():
        axes.set_yscale("log")
    else:
        axes.set_ylim(bottom=0)
    axes.legend(loc="upper left", frameon=False, ncol=3)
