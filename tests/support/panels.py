"""Simulated markets of several symbols, whose correlations are known."""
import json

import numpy as np

from support.client import write_csv
from support.markets import trading_days
from support.programs import tickvol


def normal_returns(correlation, count, sd=0.01, seed=1):
    draws = np.random.default_rng(seed).standard_normal((count, len(correlation)))
    return draws @ np.linalg.cholesky(correlation).T * sd


def alike(size, correlation):
    return np.full((size, size), correlation) + (1 - correlation) * np.eye(size)


def names(size):
    return [f"S{i}" for i in range(size)]


def as_ticks(returns, times=None, traded=None):
    """In time order. The times are weekdays unless given, and `traded` masks the prices shown."""
    prices = 100 * np.exp(returns.cumsum(axis=0))
    times = trading_days(len(prices)) if times is None else times
    symbols = names(prices.shape[1])
    rows, columns = np.nonzero(np.ones(prices.shape) if traded is None else traded)
    return [{"symbol": symbols[column], "time": int(times[row]),
             "price": round(float(prices[row, column]), 8)} for row, column in zip(rows, columns)]


def answers(folder, ticks, *arguments):
    """The lines of an offline command."""
    path = write_csv(folder / "prices.csv", ticks)
    done = tickvol(*arguments, "--file", path, "--format", "json")
    return [json.loads(line) for line in done.stdout.splitlines()]


def covariance(folder, ticks, *arguments):
    [answer] = answers(folder, ticks, "covariance", *arguments)
    return answer


def write_positions(path, positions, unit="value"):
    path.write_text(f"symbol,{unit}\n" + "".join(f"{s},{x}\n" for s, x in positions.items()))
    return path


def portfolio(folder, ticks, positions, *arguments, unit="value"):
    [answer] = answers(folder, ticks, "risk", "--positions",
                       write_positions(folder / "book.csv", positions, unit), *arguments)
    return answer


def body(message):
    """An answer without what only a reply or a named portfolio has."""
    answer = {key: value for key, value in message.items()
              if key not in ("ok", "portfolio", "seq", "limit", "over_limit")}
    if "risk" in answer:
        answer["risk"] = [{key: value for key, value in entry.items() if key != "record"}
                          for entry in answer["risk"]]
    return answer
