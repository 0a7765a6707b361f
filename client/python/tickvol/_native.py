"""The C library, and calls into it. cffi releases the GIL for the length of each."""
from __future__ import annotations

import inspect
import logging
import os
import re
import threading
import warnings
from pathlib import Path
from typing import Any, Callable, Iterable

import cffi
import numpy as np
import pandas as pd

HERE = Path(__file__).parent
LIBRARY = HERE / "libtickvol_python.so"
MISSING = int(np.iinfo(np.int64).min)  # in a column of integers, times or texts
USUAL_UNIT = getattr(pd.to_datetime(["2000-01-01 00:00:00.000001"]), "unit", None)
WAKE_S = 0.1  # the longest that a wait keeps Python from acting on Ctrl-C
STOP_S = 1.0  # how long interrupted work is waited for; after that it ends in the background

ffi: Any = cffi.FFI()
for header in "binding.h", "tickvol_estimator.h":
    ffi.cdef(re.sub(r"^#ifdef __cplusplus\n.*\n|^#.*", "", (HERE / header).read_text(), flags=re.M))
try:
    lib: Any = ffi.dlopen(str(LIBRARY), ffi.RTLD_NOW | ffi.RTLD_NODELETE)
except OSError as error:
    raise ImportError(f"tickvol's C library did not load: {error}. Install the system library that "
                      "is named there, or build the package again on this machine.") from None

log = logging.getLogger("tickvol")


class DataWarning(UserWarning):
    """Some of the data was skipped or looks wrong. The result is made from the rest."""


class Timeout(ConnectionError, TimeoutError):
    """The daemon did not answer in time."""


class Denied(ConnectionError, PermissionError):
    """The daemon does not admit this client."""


FAILURES: dict[int, type[Exception]] = {
    lib.TV_PY_BAD_INPUT: ValueError, lib.TV_PY_NO_DAEMON: ConnectionError,
    lib.TV_PY_TIMEOUT: Timeout, lib.TV_PY_DENIED: Denied}


def version() -> str:
    return from_c(lib.tv_py_version())


def from_c(text: Any) -> str:
    return str(ffi.string(text).decode(errors="replace"))


def to_c(text: str | None) -> Any:
    if text is None:
        return ffi.NULL
    if not isinstance(text, str):
        raise ValueError(f"expected text, not {text!r}")
    if "\0" in text:
        raise ValueError(f"{text!r} holds a NUL character")
    return ffi.new("char[]", text.encode(errors="surrogateescape"))


class Texts:
    """A C array of strings, which lives as long as this object."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._items = [to_c(text) for text in texts]
        self.array = ffi.new("char *[]", self._items)
        self.count = len(self._items)


def warn(message: str) -> None:
    """Warns from the first frame outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and os.path.dirname(frame.f_code.co_filename) == str(HERE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)


def contents(span: Any) -> bytes:
    return bytes(ffi.buffer(span.data, span.size)) if span.size else b""


def in_keywords(message: str) -> str:
    """A message of the command line, with each flag spelled as its keyword."""
    message = re.sub(r"--set ([\w.]+)=", lambda found: found[1].replace(".", "_") + "=", message)
    message = re.sub(r"(--[a-z-]+) (\w+=[\w%-]+)", r'\1"\2"', message)
    return re.sub(r"(?<![\w-])--([a-z][a-z-]*[a-z])(:?)",
                  lambda found: found[1].replace("-", "_") + (found[2] or "="), message)


def in_usual_unit(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """That in which this pandas reads times, so that the two can be merged. Ours are whole
    microseconds, which is its unit from version 3."""
    return times.as_unit(USUAL_UNIT) if USUAL_UNIT else times


class Call:
    """One piece of work in C, with its results and what it had to say."""

    def __init__(self) -> None:
        handle = lib.tv_py_call_create()
        if not handle:
            raise MemoryError
        self.handle = ffi.gc(handle, lib.tv_py_call_destroy)
        self.own_remarks: list[str] = []
        self.own_warnings: list[str] = []
        self.reword: Callable[[str], str] = in_keywords

    def __call__(self, function: Callable[..., int], *arguments: object) -> bytes:
        """Does brief work on this thread, and returns its output."""
        return self._outcome(function(self.handle, *arguments))

    def interruptibly(self, work: Callable[[Any], int]) -> bytes:
        """Does long work on another thread, so that this one can take Ctrl-C.

        `work` gets the handle. It must hold all the memory that C uses, since it may outlast us.
        """
        status: list[int] = []
        done = threading.Event()

        def run() -> None:
            try:
                status.append(work(self.handle))
            finally:
                done.set()

        try:
            threading.Thread(target=run, name="tickvol", daemon=True).start()
            while not done.wait(WAKE_S):
                pass
        except BaseException:
            lib.tv_py_call_interrupt(self.handle)
            done.wait(STOP_S)
            raise
        return self._outcome(status[0])

    def _outcome(self, status: int) -> bytes:
        if not status:
            return contents(lib.tv_py_call_output(self.handle))
        causes = self.messages("f") + self.own_warnings + self.messages("w")
        if not self.messages("fw") or causes[0].endswith("out of memory"):
            raise MemoryError
        raise FAILURES[lib.tv_py_call_cause(self.handle)]("\n".join(causes))

    def messages(self, kinds: str) -> list[str]:
        """Those of the given kinds: r for remarks, w for warnings and f for failures."""
        said = contents(lib.tv_py_call_messages(self.handle)).decode(errors="replace")
        return [self.reword(message[1:]) for message in said.split("\0")[:-1]
                if message[0] in kinds]

    def report(self) -> list[str]:
        """Logs the remarks, issues the warnings, and returns both."""
        for remark in self.own_remarks + self.messages("r"):
            log.info("%s", remark)
        for message in self.own_warnings + self.messages("w"):
            warn(message)
        return self.own_remarks + self.own_warnings + self.messages("rw")

    def table(self) -> pd.DataFrame:
        """The rows that the command gave, indexed by their time. They can be taken once."""
        rows = lib.tv_py_call_row_count(self.handle)
        columns = (lib.tv_py_call_take_column(self.handle, i)
                   for i in range(lib.tv_py_call_column_count(self.handle)))
        arrays = {from_c(column.name): array_of(column, rows) for column in columns if column.name}
        index = pd.DatetimeIndex(arrays.pop("time", []), tz="UTC", name="time")
        return pd.DataFrame(arrays, index=in_usual_unit(index), copy=False)


def array_of(column: Any, rows: int) -> Any:
    """A column of numbers keeps the memory that C filled, and frees it in the end."""
    real = column.type == lib.TV_PY_REAL
    memory = ffi.buffer(ffi.gc(column.values, lib.tv_py_free), 8 * rows) if rows else bytearray()
    values: Any = np.frombuffer(memory, np.float64 if real else np.int64)
    if column.type == lib.TV_PY_UTC_TIME:
        return pd.DatetimeIndex(values.view("datetime64[ns]")).tz_localize("UTC").array
    if column.type == lib.TV_PY_FLAG:
        return values == 1
    if column.type == lib.TV_PY_TEXT:
        texts = [from_c(text) if text else None for text in column.texts[0:column.text_count]]
        return np.array([*texts, None], object)[np.maximum(values, -1)]
    if not real and (values == MISSING).any():
        return np.where(values == MISSING, np.nan, values)
    return values
