"""A book's 1% point against a Monte Carlo that shares only each symbol's own distribution."""
import json

import numpy as np
import pytest

from support.books import YEAR, assess, black_scholes, last_prices, renamed, value_at_risk
from support.client import write_csv
from support.daemon import Daemon
from support.panels import as_ticks, normal_returns
from support.programs import tickvol

SYMBOLS = ["STOCK", "FUTURE", "EURUSD"]
CORRELATION = np.array([[1, 0.7, 0.3], [0.7, 1, 0.2], [0.3, 0.2, 1]])
TICKS = renamed(as_ticks(normal_returns(CORRELATION, 800) * [1.5, 1, 0.6]), *SYMBOLS)
PRICE, NOW = last_prices(TICKS), TICKS[-1]["time"]
SPOT, YEARS, VOL = PRICE["STOCK"], 30 / 365.25, 0.25
DRAWS = 40000
# Three standard errors of a 1% point from so many draws, under tails a little heavier than normal.
SAMPLING_ERROR = 0.035


@pytest.fixture(scope="module")
def prices(tmp_path_factory):
    return write_csv(tmp_path_factory.mktemp("prices") / "prices.csv", TICKS)


@pytest.fixture(scope="module")
def market(prices):
    """Each symbol's growth over a day in each draw, and the years that the day stands for."""
    matrices = json.loads(tickvol("covariance", *SYMBOLS, "--file", prices).stdout)
    generator = np.random.default_rng(7)
    # As the manual says, they move together as a Student t with four degrees of freedom.
    scores = (generator.multivariate_normal(np.zeros(3), matrices["correlation"], DRAWS) /
              np.sqrt(generator.chisquare(4, (DRAWS, 1)) / 4))
    growth = {}
    for symbol, column in zip(SYMBOLS, scores.T):
        entries = [assess(prices, {symbol: 1}, "--set", f"risk_levels={levels}")["risk"][0]
                   for levels in ("0.9,0.95,0.975,0.99", "0.995,0.998,0.999")]
        points = sorted((np.quantile(column, tail["p"]), 1 + tail["quantile"])
                        for entry in entries for tail in entry["tails"])
        growth[symbol] = np.interp(column, *zip(*points))
    return growth, entries[0]["var"] / entries[0]["vol"] ** 2


def option(kind, quantity, moneyness=1.0, **terms):
    return {"symbol": "STOCK", "type": kind, "quantity": quantity, "strike": moneyness * SPOT,
            "expiry": NOW + 30 * 86400, "implied_vol": VOL, **terms}


def gain(position, growth, years=0.0, vol_factor=1.0):
    """In dollars."""
    own = growth[position["symbol"]]
    rate, rate_growth = (PRICE["EURUSD"], growth["EURUSD"]) if "currency" in position else (1, 1)
    size, spot = position["quantity"] * rate, PRICE[position["symbol"]]
    kind = position.get("type", "stock")
    if kind == "stock":
        return size * spot * (own * rate_growth - 1)
    if kind == "future":
        return size * spot * (own - 1) * rate_growth
    strike, carry = position["strike"], (position.get("rate", 0), position.get("yield", 0))
    later = black_scholes(kind, spot * own, strike, YEARS - years, VOL * vol_factor, *carry)
    return size * (later * rate_growth - black_scholes(kind, spot, strike, YEARS, VOL, *carry))


SHARES = {"symbol": "STOCK", "quantity": 1000}
BOOKS = {
    "foreign stock": [{**SHARES, "currency": "EUR"}],
    "hedged future": [SHARES, {"symbol": "FUTURE", "type": "future",
                               "quantity": -1000 * SPOT / PRICE["FUTURE"]}],
    "foreign future": [{"symbol": "FUTURE", "type": "future", "quantity": 50, "currency": "EUR"}],
    "protective put": [SHARES, option("put", 1000, 0.98)],
    "covered call": [SHARES, option("call", -1000, 1.02, **{"rate": 0.05, "yield": 0.03})],
    "short straddle": [option("call", -1000), option("put", -1000)],
    "foreign put": [{**SHARES, "currency": "EUR"}, option("put", 1000, currency="EUR")],
}


@pytest.mark.parametrize("name", BOOKS)
def test_the_one_percent_point(prices, market, name):
    answer = assess(prices, BOOKS[name], "--currency", "USD", "--vol-response", "0")
    simulated = -np.quantile(sum(gain(position, *market) for position in BOOKS[name]), 0.01)
    assert value_at_risk(answer) == pytest.approx(simulated, rel=SAMPLING_ERROR)
    assert sum(row["component"] for row in answer["positions"]) == \
        pytest.approx(value_at_risk(answer))


@pytest.mark.parametrize("kind, moneyness, days", [("call", 1.1, 3), ("put", 0.9, 30),
                                                   ("call", 1, 1), ("put", 1.3, 400)])
def test_a_long_option_never_loses_more_than_its_price(prices, kind, moneyness, days):
    answer = assess(prices, [option(kind, 100, moneyness, expiry=NOW + days * 86400)],
                    "--set", "risk_horizons=1d,10d,250d", "--set", "risk_levels=0.99,0.999")
    for entry in answer["risk"]:
        for tail in entry["tails"]:
            assert min(tail["quantile"], tail["shortfall"]) >= -answer["value"] * (1 + 1e-9)


def test_a_shock_prices_options_again_and_moves_their_volatility_by_the_rule(prices):
    book = BOOKS["protective put"]
    for response in 0, 1:
        answer = assess(prices, book, "--shock", "STOCK=-10%", "--vol-response", response)
        assert [row["pnl"] for row in answer["scenario"]["positions"]] == pytest.approx(
            [gain(position, {"STOCK": 0.9}, 0, 0.9 ** -response) for position in book])


def test_a_price_stands_for_its_implied_volatility_and_a_delta_is_said_to_be_alone(prices):
    price = float(black_scholes("put", SPOT, SPOT, YEARS, VOL))
    [row] = assess(prices, [option("put", 1, implied_vol=None, price=price)])["positions"]
    assert (row["implied_vol"], row["value"]) == pytest.approx((VOL, price))
    answer = assess(prices, "symbol,type,quantity,multiplier,delta\nSTOCK,put,1,100,-0.4\n")
    assert "delta alone" in answer["warnings"][0]
    assert answer["risk"] == assess(prices, {"STOCK": {"quantity": -40}})["risk"]


@pytest.mark.parametrize("kind", ["call", "put"])
def test_model_implied_takes_a_dividend_yield(tmp_path, kind):
    expiry = NOW + YEAR // 4
    quotes = [{"symbol": "O", "time": time, "spot": 100, "strike": 100, "expiry": int(expiry),
               "type": kind, "yield": 0.04,
               "price": float(black_scholes(kind, 100, 100, (expiry - time) / YEAR, 0.2, 0, 0.04))}
              for time in range(NOW, NOW + 6000, 60)]
    path = tmp_path / "quotes.csv"
    path.write_text("".join(",".join(map(str, row)) + "\n"
                            for row in [quotes[0], *(quote.values() for quote in quotes)]))
    settings = {"instrument.model": "implied", "instrument.pricing": "black-scholes"}
    with Daemon(tmp_path, settings) as daemon:
        daemon.feed([{**quote, "symbol": "JSON"} for quote in quotes])
        tickvol("feed", path, "--to", daemon.endpoints["feed"])
        daemon.restart(kill=True)
        assert [daemon.get(symbol)["vol"] for symbol in ("O", "JSON")] == \
            pytest.approx([0.2, 0.2], abs=0.002)
        assert daemon.feed({**quotes[-1], "symbol": "PERCENT", "yield": 4})["accepted"] == 0
