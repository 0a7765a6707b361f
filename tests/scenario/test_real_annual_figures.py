"""On real files, `vol` is the annual figure that a trader would work out from closes."""
import numpy as np
import pytest

from support.programs import offline, real_data

NEW_YORK = {"hours": "Mon-Fri 09:30-16:00", "timezone": "America/New_York"}


def test_ibm_ticks_give_the_volatility_of_its_daily_closes():
    path = real_data("ticks/ibm_trades_1990.csv")
    time, price = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)
    closes = price[np.r_[np.diff(time // 86400) > 0, True]]
    expected = np.sqrt(252 * np.mean(np.diff(np.log(closes)) ** 2))
    for settings in ({}, NEW_YORK):
        rows = offline(path, settings)
        later = rows[len(rows) // 10:]
        spans = np.minimum(np.diff([row["time"] for row in later]), 1800)
        vol = np.sqrt(np.average([row["vol"] ** 2 for row in later[:-1]], weights=spans))
        assert vol == pytest.approx(expected, rel=0.2)
        assert 68 <= rows[-1]["annual_factor"] <= 110


@pytest.mark.parametrize("name, low, high", [
    ("daily/sp500_1950_2015.csv", 249, 255),
    ("bars/btc_perp_1m_2022.csv", 364, 366),
    ("bars/gbpusd_bid_1m_2012.csv", 250, 275),
    ("ticks/ibm_trades_2013.csv", 68, 126),  # with its extended hours
])
def test_days_in_a_year_are_learned(name, low, high):
    assert low <= offline(real_data(name))[-1]["annual_factor"] <= high
