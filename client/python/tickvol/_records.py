"""Messages of the protocol as Python objects. They have whatever fields were published."""
from __future__ import annotations

import json
from typing import Any, Dict, TypeVar

import pandas as pd

from ._native import in_usual_unit, warn

Kind = TypeVar("Kind", bound="Record")


class Record(Dict[str, Any]):
    """A dict whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"there is no {name!r} here, only {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    @property
    def timestamp(self) -> pd.Timestamp:
        """The field `time`, which is in Unix seconds, as a Timestamp in UTC."""
        return timestamp(self.time)

    def _size(self, value: float) -> str:
        absolute = self.get("changes") == "absolute" or "contributions" in self
        return f"{value:,.6g}" if absolute else f"{value:.2%}"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))  # else a notebook shows any dict as a plain one


class Estimate(Record):
    """One published estimate: vol, vol_lo, vol_hi, state, price, forecast and the rest.

    dict(estimate) shows every field.

    >>> estimate = tickvol.Estimate(symbol="ACME", time=1700000000, state="live", vol=0.166,
    ...                             vol_lo=0.131, vol_hi=0.212)
    >>> estimate
    <Estimate ACME at 2023-11-14 22:13:20+00:00: vol 16.60% (13.10% to 21.20%), live>
    >>> estimate.vol
    0.166
    """

    def __repr__(self) -> str:
        return (f"<Estimate {self.symbol} at {self.timestamp}: vol {self._size(self.vol)} "
                f"({self._size(self.vol_lo)} to {self._size(self.vol_hi)}), {self.state}>")


class Risk(Record):
    """Value at risk of a symbol, in log returns, or of a portfolio, in money.

    The field `risk` has one record for each horizon, and `table` shows them all.
    """

    @property
    def table(self) -> pd.DataFrame:
        """The quantile and the shortfall, indexed by horizon and probability."""
        rows = [{"horizon": one.horizon, **tail} for one in self.risk for tail in one.tails]
        return pd.DataFrame(rows).set_index(["horizon", "p"])

    def __repr__(self) -> str:
        worst = "; ".join(f"{one.tails[0].p * 100:g}% chance of {self._size(one.tails[0].quantile)}"
                          f" or worse in {one.horizon}" for one in self.risk)
        name = self.get("symbol") or self.get("portfolio") or "portfolio"
        return f"<Risk of {name} at {self.timestamp}: {worst}; {self.state}>"


DECODER = json.JSONDecoder(object_pairs_hook=Record)


def decode(text: bytes, kind: type[Kind]) -> Kind:
    return kind(DECODER.decode(text.decode()))


def warn_of_conditions(reply: dict[str, Any], *conditions: str) -> None:
    """What the command says in words on a terminal, and only lists in its JSON."""
    for condition in conditions:
        if reply.get(condition):
            warn(f"{condition}, so not to be relied on: {', '.join(reply[condition])}")


def risk_of(reply: dict[str, Any]) -> Risk:
    """Its state says whether it is warming, so that is no warning."""
    warn_of_conditions(reply, *("stale", "unconfirmed") if "contributions" in reply else ())
    return Risk({key: value for key, value in reply.items() if key != "ok"})


def timestamp(unix_s: float) -> pd.Timestamp:
    return pd.Timestamp(round(unix_s * 1e6), unit="us", tz="UTC")


def times(unix_s: pd.Series) -> pd.DatetimeIndex:
    microseconds = (unix_s.to_numpy(float) * 1e6).round()
    return in_usual_unit(pd.to_datetime(microseconds, unit="us", utc=True))


def covariance_frame(reply: dict[str, Any], correlation: bool) -> pd.DataFrame:
    """A labelled matrix, with the rest of the reply as its attrs."""
    warn_of_conditions(reply, "warming", "stale", "unconfirmed")
    matrix = pd.DataFrame(reply["correlation" if correlation else "covariance"], dtype=float,
                          index=reply["symbols"], columns=reply["symbols"], copy=True)
    matrix.attrs = {key: value for key, value in reply.items()
                    if key not in ("ok", "symbols", "covariance", "correlation")}
    matrix.attrs["time"] = timestamp(reply["time"])
    return matrix
