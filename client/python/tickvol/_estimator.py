"""The handles of tickvol_estimator.h."""
from __future__ import annotations

import itertools
from typing import Any, Callable, Iterator, Sequence

from ._native import Call, Texts, ffi, from_c, in_keywords, lib, log, to_c, warn
from ._records import Kind, decode
from ._tables import Events, File, events_files, held, market_file


def check(status: int, context: str = "") -> None:
    """Raises the failure of the call that this thread has just made, if it failed."""
    if not status:
        return
    message = from_c(lib.tickvol_estimator_error())
    if message == "out of memory":  # also as the reason for refusing a tick
        raise MemoryError
    raise ValueError(context + message)


def sentences(function: Callable[..., Any], handle: Any) -> Iterator[str]:
    return map(from_c, itertools.takewhile(bool, (function(handle, i) for i in itertools.count())))


class Calendar:
    """Events and a market. `files` has their contents as plain values, which pickles hold."""

    def __init__(self, files: dict[str, Any], market_name: str | None = None) -> None:
        self.files, self.market_name = files, market_name
        made = ffi.new("tickvol_estimator_calendar **")
        check(lib.tickvol_estimator_calendar_create(made))
        self.handle = ffi.gc(made[0], lib.tickvol_estimator_calendar_destroy)
        for name, contents in files.get("events", []):
            check(lib.tickvol_estimator_calendar_read_events(self.handle, to_c(name), contents,
                                                             len(contents)))
        if "market" in files:
            check(lib.tickvol_estimator_calendar_read_market(self.handle, files["market"],
                                                             len(files["market"])))
        check(lib.tickvol_estimator_calendar_seal(self.handle))

    @staticmethod
    def of(events: Events, market: object) -> Calendar:
        file = None if market is None else market_file(market)
        if isinstance(file, File):
            return Calendar._read({"market": file.contents}, None, events)
        return Calendar._read({}, file, events)

    def with_events(self, events: Events) -> Calendar:
        return Calendar._read(self.files, self.market_name, events)

    def unmatched(self, symbols: list[str]) -> list[str]:
        """The command's warning for each file that has rows for none of these."""
        call, names, said = Call(), Texts(symbols), []
        for name, contents in self.files.get("events", []):
            call(lib.tv_py_warn_of_unmatched, to_c(name), contents, len(contents), names.count,
                 names.array)
            said += call.messages("w")
        return said

    @staticmethod
    def _read(files: dict[str, Any], market_name: str | None, events: Events) -> Calendar:
        files = {**files, "events": [tuple(held(file)) for file in events_files(events)]}
        calendar = Calendar({key: value for key, value in files.items() if value}, market_name)
        for remark in sentences(lib.tickvol_estimator_calendar_remark, calendar.handle):
            warn(remark) if "warning: " in remark else log.info("%s", remark)
        return calendar


class Estimator:
    """For one thread at a time."""

    def __init__(self, maker: Callable[..., int], symbol: str, arguments: Sequence[object],
                 calendar: Calendar, context: str = "") -> None:
        if not isinstance(symbol, str):
            raise ValueError(f"a symbol is text, not {symbol!r}")
        made = ffi.new("tickvol_estimator **")
        check(maker(to_c(symbol), *arguments, calendar.handle, made), context)
        self.handle = ffi.gc(made[0], lib.tickvol_estimator_destroy)
        self.symbol, self.calendar = symbol, calendar
        self._answer = ffi.new("tickvol_estimator_answer **")

    @staticmethod
    def create(symbol: str, assignments: list[str], calendar: Calendar) -> Estimator:
        market = [f"market={calendar.market_name}"] if calendar.market_name else []
        texts = Texts([*assignments, *market])
        return Estimator(lib.tickvol_estimator_create, symbol, (texts.array, texts.count), calendar)

    @staticmethod
    def load(symbol: str, snapshot: bytes, calendar: Calendar) -> Estimator:
        return Estimator(lib.tickvol_estimator_load, symbol, (snapshot, len(snapshot)), calendar,
                         "cannot restore the instrument: ")

    def set_calendar(self, calendar: Calendar) -> None:
        check(lib.tickvol_estimator_set_calendar(self.handle, calendar.handle))
        self.calendar = calendar

    def ask(self, question: Callable[..., int], kind: type[Kind]) -> Kind | None:
        status = question(self.handle, self._answer)
        if status == lib.TICKVOL_ESTIMATOR_NOT_YET:
            return None
        check(status)
        text = lib.tickvol_estimator_answer_json(self._answer[0])
        if not text:
            raise MemoryError
        return decode(ffi.string(text), kind)

    def notes(self) -> list[str]:
        if not lib.tickvol_estimator_note(self.handle, 0):
            return []
        return list(sentences(lib.tickvol_estimator_note, self.handle))

    def warning(self) -> str | None:
        text = lib.tickvol_estimator_warning(self.handle)
        return f"{self.symbol}: {in_keywords(from_c(text))}" if text else None

    def save(self) -> bytes:
        snapshot, size = ffi.new("void **"), ffi.new("size_t *")
        check(lib.tickvol_estimator_save(self.handle, snapshot, size))
        return bytes(ffi.buffer(snapshot[0], size[0]))
