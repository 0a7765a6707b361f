"""Books, and the option formula that their answers are held against."""
import json
from math import erf

import numpy as np
import pytest

from support.programs import tickvol

YEAR = 365.25 * 86400


def black_scholes(kind, spot, strike, years, vol, rate=0.0, dividend_yield=0.0):
    normal = np.vectorize(lambda x: (1 + erf(x / 2**0.5)) / 2)
    side, sd = 1 if kind == "call" else -1, vol * np.sqrt(years)
    forward = spot * np.exp((rate - dividend_yield) * years)
    d = np.log(forward / strike) / sd + sd / 2
    return side * np.exp(-rate * years) * (forward * normal(side * d) -
                                           strike * normal(side * (d - sd)))


def renamed(ticks, *symbols):
    return [{**tick, "symbol": symbols[int(tick["symbol"][1:])]} for tick in ticks]


def last_prices(ticks):
    return {tick["symbol"]: tick["price"] for tick in ticks}


def assess(prices, positions, *flags, status=0):
    """The offline answer, or with a status the complaint. Positions are a file's text, or JSON."""
    path = prices.with_name("positions.csv")
    path.write_text(positions if isinstance(positions, str) else json.dumps(positions))
    done = tickvol("risk", "--positions", path, "--file", prices, *flags, status=status)
    return done.stderr if status else json.loads(done.stdout)


def nearly(expected):
    """Equal but for rounding, however deeply its numbers lie."""
    if isinstance(expected, dict):
        return {key: nearly(value) for key, value in expected.items()}
    if isinstance(expected, list):
        return [nearly(value) for value in expected]
    return pytest.approx(expected) if isinstance(expected, float) else expected


def value_at_risk(answer, horizon=0):
    return -answer["risk"][horizon]["tails"][0]["quantile"]
