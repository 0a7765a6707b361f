"""Volatility from market ticks: tickvol's estimator in pandas, and a client for its daemon.

>>> import tickvol
>>> table = tickvol.filter(prices)  # a Series, a DataFrame or a path
>>> table[["vol", "vol_lo", "vol_hi"]].shape[1]
3

read, filter, covariance and Instrument need no daemon. Client talks to a running one. Bad input
raises ValueError, and an absent daemon ConnectionError. Rows that had to be skipped give a
DataWarning.
"""
from ._client import Client
from ._instrument import Instrument
from ._native import DataWarning, version
from ._offline import covariance, filter, read
from ._plot import plot
from ._records import Estimate, Record, Risk
from ._subscription import Subscription

__version__: str = version()
__all__ = ["Client", "DataWarning", "Estimate", "Instrument", "Record", "Risk", "Subscription",
           "covariance", "filter", "plot", "read"]
