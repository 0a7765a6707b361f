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

from ._native import Texts, ffi, from_c, lib, to_c
from ._options import assignments
from ._records import Estimate, Kind, Risk, decode

BAR_PARTS = ("open", "high", "low", "volume")
OTHER_FIELDS = {"bid", "ask", "return", "dt", "seq", "bar", "spot", "strike", "expiry", "rate",
                "type"}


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


def check(status: int, context: str = "") -> None:
    """Raises the failure of the call that this thread has just made, if it failed."""
    if not status:
        return
    message = from_c(lib.tickvol_estimator_error())
    if message == "out of memory":  # also as the reason for refusing a tick
        raise MemoryError
    raise ValueError(context + message)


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

    def __init__(self, symbol: str, **settings: object) -> None:
        texts = Texts(assignments(settings))
        check(self._make(symbol, lib.tickvol_estimator_create, texts.array, texts.count))

    def _make(self, symbol: str, maker: Callable[..., int], *arguments: object) -> int:
        if not isinstance(symbol, str):
            raise ValueError(f"a symbol is text, not {symbol!r}")
        self._symbol, made = to_c(symbol), ffi.new("tickvol_estimator **")
        status = maker(self._symbol, *arguments, made)
        self._handle = ffi.gc(made[0], lib.tickvol_estimator_destroy)
        self._answer = ffi.new("tickvol_estimator_answer **")
        self._lock = threading.RLock()  # C runs without the GIL
        return status

    def _ask(self, question: Callable[..., int], kind: type[Kind]) -> Kind | None:
        with self._lock:
            status = question(self._handle, self._answer)
            if status == lib.TICKVOL_ESTIMATOR_NOT_YET:
                return None
            check(status)
            text = lib.tickvol_estimator_answer_json(self._answer[0])
            if not text:
                raise MemoryError
            return decode(ffi.string(text), kind)

    def update(self, time: object, price: object = None, **fields: object) -> Estimate | None:
        """Takes one tick. Returns the new estimate, or None if the tick made no update.

        time: a Timestamp, a datetime or a date (UTC if naive), RFC 3339 text, or Unix time.
        price: a trade's price, or a bar's close.
        fields: any others of the protocol: bid and ask; return_ (a log return); seq; an option's.
            Any of open, high, low and volume makes the tick a bar, and so does bar=True.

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
            check(lib.tickvol_estimator_push_json(self._handle, message, len(message)))
            return self.estimate if lib.tickvol_estimator_updated(self._handle) else None

    @property
    def symbol(self) -> str:
        return from_c(self._symbol)

    @property
    def settings(self) -> dict[str, str]:
        """Every setting, with the defaults filled in."""
        lines = from_c(lib.tickvol_estimator_settings(self._handle)).splitlines()
        return {key: value for key, _, value in (line.partition("=") for line in lines)}

    @property
    def estimate(self) -> Estimate | None:
        """That of the latest update, or None before the first."""
        return self._ask(lib.tickvol_estimator_estimate, Estimate)

    @property
    def risk(self) -> Risk | None:
        """Value at risk as of the latest update, or None before the first."""
        return self._ask(lib.tickvol_estimator_risk, Risk)

    def __reduce__(self) -> tuple[Callable[..., Instrument], tuple[str, bytes]]:
        snapshot, size = ffi.new("void **"), ffi.new("size_t *")
        with self._lock:
            check(lib.tickvol_estimator_save(self._handle, snapshot, size))
            return restore, (self.symbol, bytes(ffi.buffer(snapshot[0], size[0])))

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


def restore(symbol: str, snapshot: bytes) -> Instrument:
    """Pickles name this function, so it keeps its name and its module."""
    if not isinstance(snapshot, bytes):
        raise ValueError("cannot restore the instrument: the pickle holds no snapshot")
    instrument = Instrument.__new__(Instrument)
    check(instrument._make(symbol, lib.tickvol_estimator_load, snapshot, len(snapshot)),
          "cannot restore the instrument: ")
    return instrument
