"""A running daemon: feeding it, asking it and watching it."""
from __future__ import annotations

import json
import math
import numbers
import os
import time
import weakref
from typing import Any, Callable, Iterable, Mapping, Sequence, Union

import pandas as pd

from ._commands import Data, Source, run_in
from ._instrument import plain
from ._native import Call, Denied, Timeout, ffi, lib, to_c, warn
from ._options import as_flag, book_flags, spell
from ._records import Estimate, Record, Risk, covariance_frame, decode, risk_of, times
from ._subscription import Subscription
from ._tables import Positions

Path = Union[str, "os.PathLike[str]", None]

RETRY_PAUSE_S = 0.05


def check_timeout(timeout: object) -> float:
    if not isinstance(timeout, numbers.Real) or not 0 < float(timeout) < math.inf:
        raise ValueError(f"timeout takes a number of seconds above 0, not {timeout!r}")
    return float(timeout)


def request_of(command: str, arguments: Mapping[str, object]) -> str:
    given = {key: value for key, value in arguments.items() if value is not None}
    return json.dumps({"command": command, **given}, default=plain, allow_nan=False)


def reply_of(text: bytes) -> Record:
    reply = decode(text, Record)
    del reply["ok"]
    return reply


class Client:
    """Talks to a tickvold. Making a client does not wait for one.

    control: the daemon's control socket, such as "tcp://vol.example.org:5573". By default it is
        found as the tickvol command finds it. The daemon says where its other sockets are.
    feed, publish: those other sockets, for a user who may not use the control socket.
    server_key, key: for CURVE, the files of the daemon's public key and of your secret key.
    timeout: the seconds for which a daemon may be silent, or away while it restarts.

    A daemon that was never reached raises ConnectionError after a few seconds at most.

    >>> with tickvol.Client() as client:
    ...     summary = client.feed(prices, symbol="DEMO")
    ...     client.get("DEMO").state
    'live'
    """

    def __init__(self, control: str | None = None, *, feed: str | None = None,
                 publish: str | None = None, server_key: Path = None, key: Path = None,
                 timeout: float = 60) -> None:
        if (server_key is None) != (key is None):
            raise ValueError("CURVE needs both server_key and key")
        self._timeout = check_timeout(timeout)
        self._endpoints = {"control": control, "feed": feed, "publish": publish}
        self._keys = {name: None if path is None else spell(path)
                      for name, path in [("server_key", server_key), ("key", key)]}
        self._texts = {name: to_c(text) for name, text in
                       [("control", control), *self._keys.items()]}
        self._subscriptions: weakref.WeakSet[Subscription] = weakref.WeakSet()
        self._reached = self._closed = False

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        where = self._endpoints["control"] or "this machine's daemon"
        return f"<Client of {where}{', closed' if self._closed else ''}>"

    def close(self) -> None:
        """Ends this client's subscriptions. Nothing else is held between calls."""
        self._closed = True
        for subscription in [*self._subscriptions]:
            subscription.close()

    def _check_open(self) -> None:
        if self._closed:
            raise ValueError("the client is closed")

    def _connection(self, timeout: float) -> Any:
        return ffi.new("tv_py_connection *", {**self._texts, "timeout_s": timeout})

    def _persist(self, function: Callable[..., int], text: str) -> bytes:
        """For requests that change nothing: a daemon that has been seen is given time to return."""
        deadline, argument = time.monotonic() + self._timeout, to_c(text)
        self._check_open()

        def attempt(handle: Any) -> int:
            left_s = max(deadline - time.monotonic(), RETRY_PAUSE_S)
            return function(handle, self._connection(left_s), argument)

        while True:
            try:
                output = Call().interruptibly(attempt)
            except ConnectionError as error:
                if isinstance(error, (Timeout, Denied)) or not self._reached:
                    raise
                if time.monotonic() + RETRY_PAUSE_S >= deadline:
                    raise Timeout(str(error)) from None
                time.sleep(RETRY_PAUSE_S)
            else:
                self._reached = True
                return output

    def _ask(self, command: str, **arguments: object) -> Record:
        return reply_of(self._persist(lib.tv_py_ask, request_of(command, arguments)))

    def _order(self, command: str, **arguments: object) -> Record:
        """For requests that change something, which are never sent twice."""
        self.status()  # this waits for a daemon that is restarting
        connection, request = self._connection(self._timeout), to_c(request_of(command, arguments))
        return reply_of(Call().interruptibly(
            lambda handle: int(lib.tv_py_ask(handle, connection, request))))

    def _locate(self, role: str) -> str:
        self._check_open()
        given = self._endpoints[role]
        if given:
            return given
        if not self._reached:
            self.status()  # this waits a moment for a daemon that is just starting
        return self._persist(lib.tv_py_locate, role).decode()

    def status(self) -> Record:
        """The daemon's health, sockets and counters."""
        return self._ask("status")

    def list(self, match: str | None = None, *, sort: str | None = None, alerting: bool = False,
             limit: int | None = None) -> pd.DataFrame:
        """One row for each symbol, or for those that match a glob, with its latest volatility.

        sort: the highest first, by a column such as "percentile" or "vol_1d".
        alerting: only those that are past a threshold. The column alerts names what stands.
        limit: only so many of the first.
        """
        rows = self._ask("list", match=match, sort=sort, limit=limit,
                         alerting=as_flag("alerting", alerting) or None).symbols
        table = pd.DataFrame(rows, columns=None if rows else ["symbol"]).set_index("symbol")
        for name in {"time", "since"} & set(table.columns):
            table[name] = times(table[name])
        return table

    def feed(self, data: Data, symbol: str | None = None, **flags: object) -> Record:
        """Sends ticks as `tickvol feed` does, and returns once the daemon has them on disk.

        `data` and `symbol` are as for `filter`, and `flags` are the command's, such as
        timezone="Europe/Paris" or speed=60. It is harmless to feed the same data twice.

        Ticks from before a symbol's first are backfilled. backfill=True also fills holes, and
        backfill=False does neither. replace=True makes the data the truth over its span. The result
        has the counts ticks, accepted, backfilled, replaced and different, and remarks.
        """
        source = Source(data, {"symbol": symbol, **flags})
        if source.ticks and not source.ticks.is_named and not source.is_file:
            raise ValueError("nothing in the data names its symbol: give symbol=")
        options = {"to": self._locate("feed"), "timeout": self._timeout, **self._keys,
                   **source.options}
        if not self._endpoints["feed"] or self._endpoints["control"]:
            options["control"] = self._locate("control")
        call, output = source.run("feed", options)
        return Record(decode(output, Record), remarks=call.report())

    def bars(self, symbol: str, start: object = None, end: object = None) -> pd.DataFrame:
        """The bars that the daemon keeps, indexed by UTC time, in a form that `feed` takes."""
        ticks: list[Any] = []
        while True:
            reply = self._ask("bars", symbol=symbol, to=end, **{"from": start})
            ticks += reply.bars
            if (start := reply.get("next")) is None:
                break
        rows = [{"symbol": symbol, **tick, **tick.get("bar", {}), "bar": "bar" in tick}
                for tick in ticks]
        table = pd.DataFrame(rows, columns=None if rows else ["time", "symbol", "price"])
        table.index = times(table.pop("time")).rename("time")
        return table

    def rebuild(self, *symbols: str) -> dict[str, int]:
        """Learns each symbol again from its kept bars, and gives the count of those."""
        return {symbol: self._order("rebuild", symbol=symbol).bars for symbol in symbols}

    def rename(self, old: str, new: str) -> None:
        """Gives a symbol another name, with its state and its history."""
        self._order("rename", symbol=old, to=new)

    def get(self, symbol: str) -> Estimate:
        """The latest estimate. It reflects every tick that the daemon has acknowledged."""
        reply = self._ask("get", symbol=symbol)
        if "warning" in reply:
            warn(f"{symbol}: {reply.warning}")
        return Estimate(reply.estimate)

    def events(self, symbol: str, start: object = None, end: object = None) -> pd.DataFrame:
        """The symbol's rows in the daemon's events files, indexed by UTC time."""
        reply = self._ask("events", symbol=symbol, to=end, **{"from": start})
        if reply.total > len(reply.events):
            warn(f"these are the newest {len(reply.events)} of {reply.total} events: give end= "
                 "for earlier ones")
        table = pd.DataFrame(reply.events, columns=["time", "when", "event", "value"])
        table.index = times(table.pop("time")).rename("time")
        table.insert(0, "symbol", symbol)
        return table

    def history(self, symbol: str, start: object = None, end: object = None, *,
                interval: object = None, limit: int | None = None) -> pd.DataFrame:
        """The estimates that the daemon has kept, indexed by UTC time.

        start, end: the earliest and the latest time, in any form that Instrument.update takes.
        interval: no finer than this, such as "1h" or a timedelta.
        limit: only so many of the newest.
        """
        reply = self._ask("history", symbol=symbol, to=end, limit=limit, **{"from": start},
                          interval=None if interval is None else spell(interval))
        rows = reply.history
        table = pd.DataFrame(rows, columns=None if rows else ["time", "vol", "vol_lo", "vol_hi"])
        table.index = times(table.pop("time")).rename("time")
        table.insert(0, "symbol", symbol)
        table.attrs["changes"] = reply.get("changes", "log")
        return table

    def portfolios(self) -> Sequence[str]:
        """The names of the portfolios in the daemon's configuration."""
        return [one.portfolio for one in self._ask("portfolios").portfolios]

    def portfolio_history(self, name: str, start: object = None, end: object = None, *,
                          limit: int | None = None) -> pd.DataFrame:
        """A named portfolio's value, pnl, quantile_1d and breaches, a row for each trading day."""
        rows = self._ask("history", portfolio=name, to=end, limit=limit, **{"from": start}).history
        table = pd.DataFrame(rows, columns=["time", "value", "pnl", "quantile_1d", "breaches"])
        table = table.astype({"value": float, "pnl": float, "quantile_1d": float, "breaches": int})
        table.index = times(table.pop("time")).rename("time")
        return table

    def risk(self, symbol: str | Positions | None = None, *, positions: Positions | None = None,
             portfolio: str | None = None, **flags: object) -> Risk:
        """Value at risk: of a symbol, of positions, or of a portfolio that the daemon keeps.

        positions, flags: as for tickvol.risk. Positions other than a path may also be given in
            place of the symbol. A symbol takes only horizon=, which is a length or a date.

        >>> with tickvol.Client() as client:
        ...     summary = client.feed(closes)
        ...     risk = client.risk({"ACME": 1_000_000, "BOLT": -500_000})
        >>> bool(risk.table.loc[("1d", 0.01), "quantile"] < 0)
        True
        """
        if sum(given is not None for given in (symbol, positions, portfolio)) != 1:
            raise ValueError("give one of a symbol, positions and a portfolio's name")
        if not isinstance(symbol, (str, type(None))):
            symbol, positions = None, symbol
        if positions is None and flags.keys() <= {"horizon"}:
            horizon = None if flags.get("horizon") is None else spell(flags["horizon"])
            risk = risk_of(self._ask("risk", symbol=symbol, portfolio=portfolio, horizon=horizon))
            for warning in risk.get("warnings", []):
                warn(warning)
            return risk
        if symbol is not None:
            raise ValueError(f"{min(flags.keys() - {'horizon'})}= is for positions or a portfolio, "
                             "not a symbol")
        if offline := flags.keys() & {"file", "every", "events", "market", "format"}:
            raise ValueError(f"{offline.pop()}= is for tickvol.risk, which needs no daemon")
        self.status()  # this waits for a daemon that is restarting
        call = Call()
        output = run_in(call, "risk", {
            "positions": positions, "portfolio": portfolio, "control": self._locate("control"),
            "timeout": self._timeout, **self._keys, **book_flags(flags), "format": "json"})
        call.report()
        return risk_of(decode(output, Record))

    def covariance(self, symbols: Iterable[str], horizon: object = "1d", *,
                   correlation: bool = False) -> pd.DataFrame:
        """The symbols' covariance or correlation matrix, as tickvol.covariance gives it."""
        if not isinstance(symbols, Iterable):
            raise ValueError(f"give a list of symbols, not {symbols!r}")
        names = [symbols] if isinstance(symbols, str) else [str(symbol) for symbol in symbols]
        return covariance_frame(self._ask("covariance", symbols=names, horizon=spell(horizon)),
                                correlation)

    def watch(self, *symbols: str, alerts: bool = False, count: int | None = None,
              timeout: float | None = None) -> Subscription:
        """Follows the estimates of these symbols, or of all, starting with each one's latest.

        alerts: follows their alerts instead.
        count: ends after so many.
        timeout: raises TimeoutError if none comes for so many seconds. Without it, a quiet market
            is waited for, and only a daemon that is gone for the client's timeout is an error.

        >>> with tickvol.Client() as client:
        ...     summary = client.feed(prices, symbol="DEMO")
        ...     for estimate in client.watch("DEMO", count=1):
        ...         print(estimate.symbol, estimate.state)
        DEMO live
        """
        patience = math.inf if timeout is None else check_timeout(timeout)
        subscription = Subscription(self._connection(self._timeout), self._locate("publish"),
                                    symbols, alerts, count, patience)
        self._subscriptions.add(subscription)
        return subscription
