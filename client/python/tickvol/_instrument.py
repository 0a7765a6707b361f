"""One symbol's estimator, a tick at a time: the C library of tickvol_estimator.h."""
from __future__ import annotations

import datetime
import json
import numbers
import threading
from decimal import Decimal
from typing import Any, Callable

import numpy as np
import pandas as pd

from ._estimator import Calendar, Estimator, check
from ._native import from_c, lib, warn
from ._options import assignments
from ._tables import Events
from ._records import Estimate, Risk

BAR_PARTS = ("open", "high", "low", "volume", "split", "dividend")
OTHER_FIELDS = {"bid", "ask", "return", "dt", "seq", "bar", "spot", "strike", "expiry", "rate",
                "type", "yield"}


def plain(value: object) -> object:
    """What JSON lacks, in a form that the protocol takes."""
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.datetime64):
        return plain(pd.Timestamp(value))
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, (numbers.Real, Decimal)):
        return float(value)
    raise ValueError(f"expected a number or a time, not {value!r}")


ENCODER = json.JSONEncoder(default=plain, separators=(",", ":"))


class Instrument:
    """The estimator of one symbol, exactly as the daemon runs it.

    `settings` are as for `filter`. An instrument can be pickled or copied, and then goes on bit
    for bit on the same version and kind of CPU.

    >>> instrument = tickvol.Instrument("ACME")
    >>> for time, price in prices.items():
    ...     estimate = instrument.update(time, price=price)
    >>> instrument.estimate.state
    'live'
    """

    def __init__(self, symbol: str, **settings: Any) -> None:
        calendar = Calendar.of(settings.pop("events", None), settings.pop("market", None))
        self._begin(Estimator.create(symbol, assignments(settings), calendar))

    def _begin(self, estimator: Estimator) -> None:
        self._estimator, self._lock = estimator, threading.RLock()  # C runs without the GIL

    def set_events(self, events: Events) -> None:
        """Goes on under other events, as when a date is announced. The past stays as it is."""
        with self._lock:
            self._estimator.set_calendar(self._estimator.calendar.with_events(events))
            if message := self._estimator.warning():
                warn(message)

    def update(self, time: object, price: object = None, **fields: object) -> Estimate | None:
        """Takes one tick. Returns the new estimate, or None if the tick made no update.

        time: a Timestamp, a datetime or a date (UTC if naive), RFC 3339 text, or Unix time.
        price: a trade's price, or a bar's close.
        fields: any others of the protocol: bid and ask; return_ (a log return); seq; an option's.
            Any of open, high, low, volume, split, dividend and bar=True makes the tick a bar.

        A tick that is refused, such as a late one, raises ValueError and changes nothing.
        """
        if time is None or time is pd.NaT or time is pd.NA or (
                isinstance(time, np.datetime64) and np.isnat(time)):
            raise ValueError("a tick needs a time")
        tick = {"time": time, "price": price}
        if fields:
            tick.update(other_fields(fields))
        try:
            message = ENCODER.encode(tick).encode()
        except TypeError as error:
            raise ValueError(str(error)) from None
        with self._lock:
            handle = self._estimator.handle
            check(lib.tickvol_estimator_push_json(handle, message, len(message)))
            for note in self._estimator.notes():
                warn(note)
            return self.estimate if lib.tickvol_estimator_updated(handle) else None

    @property
    def symbol(self) -> str:
        return self._estimator.symbol

    @property
    def settings(self) -> dict[str, str]:
        """Every setting, with the defaults filled in."""
        with self._lock:
            lines = from_c(lib.tickvol_estimator_settings(self._estimator.handle)).splitlines()
        return {key: value for key, _, value in (line.partition("=") for line in lines)}

    @property
    def estimate(self) -> Estimate | None:
        """That of the latest update, or None before the first."""
        with self._lock:
            return self._estimator.ask(lib.tickvol_estimator_estimate, Estimate)

    @property
    def risk(self) -> Risk | None:
        """Value at risk as of the latest update, or None before the first."""
        with self._lock:
            return self._estimator.ask(lib.tickvol_estimator_risk, Risk)

    def __reduce__(self) -> tuple[Callable[..., Instrument], tuple[object, ...]]:
        with self._lock:
            files = self._estimator.calendar.files
            return restore, (self.symbol, self._estimator.save(), *([files] if files else []))

    def __repr__(self) -> str:
        estimate = self.estimate
        if estimate is None:
            return f"<Instrument {self.symbol}: no estimate yet>"
        return repr(estimate).replace("Estimate", "Instrument", 1)


def other_fields(given: dict[str, object]) -> dict[str, Any]:
    fields: dict[str, Any] = {key.rstrip("_"): value for key, value in given.items()}
    bar = fields.pop("bar", None)
    parts = {part: fields.pop(part) for part in BAR_PARTS if part in fields}
    if isinstance(bar, dict):
        parts.update(bar)
    unknown = (fields.keys() - OTHER_FIELDS) | (parts.keys() - set(BAR_PARTS))
    if unknown:
        known = ", ".join(["price", *sorted(OTHER_FIELDS), *BAR_PARTS])
        raise ValueError(f"a tick has no field {unknown.pop()!r}, only {known}")
    if parts or bar or isinstance(bar, dict):
        fields["bar"] = {part: value for part, value in parts.items() if pd.isna(value) is False}
    return fields


def restore(symbol: str, snapshot: bytes, files: dict[str, Any] | None = None) -> Instrument:
    """Pickles name this function, so it keeps its name and its module."""
    if not isinstance(snapshot, bytes):
        raise ValueError("cannot restore the instrument: the pickle holds no snapshot")
    instrument = Instrument.__new__(Instrument)
    instrument._begin(Estimator.load(symbol, snapshot, Calendar(files or {})))
    return instrument
