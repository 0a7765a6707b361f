"""Volatility from market ticks: tickvol's estimator in pandas, and a client for its daemon.

>>> import tickvol
>>> table = tickvol.filter(prices)  # a Series, a DataFrame or a path
>>> table[["vol", "vol_lo", "vol_hi"]].shape[1]
3

read, filter, covariance and Instrument need no daemon. Client talks to a running one. Bad input
raises ValueError, and an absent daemon ConnectionError. Rows that had to be skipped give a
DataWarning.
"""
from ._instrument import Instrument
from ._native import DataWarning, version
from ._offline import filter, read
from ._plot import plot
from ._records import Estimate, Record, Risk

__version__: str = version()
__all__ = ["DataWarning", "Estimate", "Instrument", "Record", "Risk",
           "filter", "plot", "read"]
