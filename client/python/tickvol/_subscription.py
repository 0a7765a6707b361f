"""A stream of estimates or alerts from a daemon."""
from __future__ import annotations

import math
import threading
import time
from typing import Any, Iterator, Sequence

from ._native import WAKE_S, Call, Texts, Timeout, ffi, lib, to_c
from ._records import Estimate, Record, decode

IDENTITY = ("seq", "time", "var", "price")  # a revised bar's estimate keeps the first two
MISSED_BEATS = 5  # so many heartbeats in a row, before a connected daemon counts as gone


class Subscription(Iterator[Record]):
    """What Client.watch gives: an iterator that goes on across restarts of the daemon.

    It gives each estimate once. It ends when it or its client is closed, from any thread.
    """

    def __init__(self, connection: Any, endpoint: str, symbols: Sequence[str], alerts: bool,
                 count: int | None, patience_s: float) -> None:
        if not all(isinstance(symbol, str) for symbol in symbols):
            raise ValueError('give each symbol as text of its own: watch("A", "B")')
        self._call, texts, made = Call(), Texts(symbols), ffi.new("tickvol_subscriber **")
        self._call(lib.tv_py_subscribe, connection, to_c(endpoint), bool(alerts), texts.array,
                   texts.count, made)
        self._handle = ffi.gc(made[0], lib.tv_py_unsubscribe)
        self._lock = threading.RLock()  # a signal's handler may close it, too
        self._closed = False
        self._name = f"{', '.join(symbols) or 'every symbol'} at {endpoint}"
        self._alerts, self._left = alerts, math.inf if count is None else count
        self._patience_s, self._absence_s = patience_s, float(connection.timeout_s)
        self._beat_interval_s = math.inf  # heartbeats may be switched off
        self._latest: dict[str, Record] = {}

    def __enter__(self) -> Subscription:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Subscription to {self._name}{', closed' if self._closed else ''}>"

    def close(self) -> None:
        self._closed = True
        with self._lock:
            self._handle = None

    def __next__(self) -> Record:
        started = heard = connected = time.monotonic()
        while self._left > 0:
            with self._lock:
                handle = self._handle
                if self._closed:
                    break
                output = self._call(lib.tv_py_receive, handle, int(1000 * WAKE_S))
                silence = self._call.messages("r")
                is_connected = lib.tv_py_is_connected(handle)
            now = time.monotonic()
            heard, connected = now if output else heard, now if is_connected else connected
            message = self._take(decode(output, Record)) if output else None
            if message is not None:
                self._left -= 1
                return message
            if not output and (now - connected > self._absence_s or now - heard > max(
                    self._absence_s, MISSED_BEATS * self._beat_interval_s)):
                raise Timeout(*silence)
            if now - started > self._patience_s:
                words = f"nothing came for {self._name} in {self._patience_s:g} s"
                raise TimeoutError(words) if is_connected else Timeout(*silence or [words])
        self.close()
        raise StopIteration

    def _take(self, message: Record) -> Record | None:
        """None for a heartbeat, and for an estimate that comes again as a subscriber joins."""
        if "symbol" not in message:
            self._beat_interval_s = message.interval
            return None
        if self._alerts:
            return message
        last = self._latest.get(message.symbol)
        self._latest[message.symbol] = message
        if last and all(last.get(key) == message.get(key) for key in IDENTITY):
            return None
        return Estimate(message)
