"""Volatility from market ticks: tickvol's estimator in pandas, and a client for its daemon.

>>> import tickvol
>>> vol = tickvol.volatility(prices)  # of a Series, a DataFrame or a path
>>> vol.index.equals(prices.index)
True

Only Client needs a daemon. Bad input raises ValueError, and an absent daemon ConnectionError. Rows
that had to be skipped give a DataWarning.
"""
from ._client import Client
from ._instrument import Instrument
from ._native import DataWarning, version
from ._offline import compare, covariance, filter, fit, read, risk
from ._plot import plot
from ._records import Estimate, Record, Risk
from ._subscription import Subscription
from ._volatility import volatility

__version__: str = version()
__all__ = ["Client", "DataWarning", "Estimate", "Instrument", "Record", "Risk", "Subscription",
           "compare", "covariance", "filter", "fit", "plot", "read", "risk", "volatility"]
