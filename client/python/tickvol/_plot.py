"""A chart of the result of `filter`."""
from __future__ import annotations

from typing import Any

import pandas as pd

SYMBOLS_MAX = 8  # as in tickvol filter --plot
LINEAR_RANGE_MAX = 20  # a higher peak would flatten the rest of the line
PANEL_INCHES = (10, 2.6)


def plot(table: pd.DataFrame, symbol: str | None = None) -> Any:
    """Draws the price with its jumps, and below it the volatility with its 5% to 95% band.

    table: from `filter` or `Client.history`.
    symbol: picks one, if the table has several. Otherwise up to eight are drawn.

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

    figure, axes = pyplot.subplots(2 * len(symbols), sharex=True, constrained_layout=True,
                                   figsize=(PANEL_INCHES[0], PANEL_INCHES[1] * 2 * len(symbols)))
    for name, above, below in zip(symbols, axes[::2], axes[1::2]):
        rows = table[table["symbol"] == name]
        above.set_title(name.replace("$", r"\$"), loc="left")  # two would make a formula
        draw_price(above, rows)
        draw_volatility(below, rows)
        scale = 1 if table.attrs.get("changes") == "absolute" else 100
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


def draw_price(axes: Any, rows: pd.DataFrame) -> None:
    if "price" not in rows or rows["price"].isna().all():
        axes.text(0.5, 0.5, "returns have no price", ha="center", transform=axes.transAxes)
        return
    axes.plot(rows.index.to_numpy("datetime64[ns]"), rows["price"].to_numpy(), color="0.25",
              linewidth=0.8)
    jumps = jumps_of(rows)
    if len(jumps):
        axes.scatter(jumps.index.to_numpy("datetime64[ns]"), jumps["price"].to_numpy(), s=18,
                     color="tab:red", zorder=3, label="jump")
        axes.legend(loc="upper left", frameon=False)
    axes.set_ylabel("price")


def draw_volatility(axes: Any, rows: pd.DataFrame) -> None:
    if "state" in rows and (rows["state"] == "live").any():
        rows = rows[rows["state"] == "live"]
    times = rows.index.to_numpy("datetime64[ns]")
    axes.fill_between(times, rows["vol_lo"].to_numpy(), rows["vol_hi"].to_numpy(), alpha=0.25,
                      linewidth=0, label="5% to 95%")
    axes.plot(times, rows["vol"].to_numpy(), linewidth=0.9, label="vol")
    axes.set_ylabel("annual volatility")
    if rows["vol_hi"].max() > LINEAR_RANGE_MAX * rows["vol"].median():
        axes.set_yscale("log")
    else:
        axes.set_ylim(bottom=0)
    axes.legend(loc="upper left", frameon=False, ncol=2)
