"""Runs a command of the command line in this process, on a path or on a frame's typed ticks."""
from __future__ import annotations

import os
import re
import shutil
import tempfile
import weakref
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Callable, Sequence, Union

import numpy as np
import pandas as pd

from ._columns import as_pandas, typed_times
from ._evidence import are_daily
from ._native import Call, Texts, ffi, in_keywords, in_usual_unit, lib, to_c, warn
from ._options import Keywords, Options, find_flag, spell, words
from ._tables import File, events_files, is_path, market_file, path_of, positions_file
from ._ticks import KINDS, TELLING_ROWS, UNNAMED, Ticks, symbol_of, ticks_of

Data = Union[str, "os.PathLike[str]", pd.Series, pd.DataFrame]

DAYS_MAX = 365  # in a horizon
# The keywords that take a table or a path, and the files for each.
TABLES: dict[str, Callable[[Any], list[str | File]]] = {
    "events": events_files, "market": lambda given: [market_file(given)],
    "positions": lambda given: [positions_file("positions", given)],
    "add": lambda given: [positions_file("add", given)]}


def is_parquet(path: str) -> bool:
    if path.lower().endswith((".parquet", ".pq")):
        return True
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        return file.read(4) == b"PAR1"


def read_parquet(path: str) -> pd.DataFrame:
    try:
        return pd.read_parquet(path)
    except ImportError as error:
        raise ImportError(f"{path} is Parquet, which pandas reads only with pyarrow or "
                          "fastparquet: install one, as with pip install pyarrow") from error


def is_raw_table(frame: pd.Series | pd.DataFrame) -> bool:
    """A file that was loaded without a header, or one of orders among which are the trades. Only
    the reader can tell its parts, as it did for release 1.1.0."""
    if isinstance(frame, pd.Series):
        return False
    is_unnamed = frame.columns.dtype.kind in "iu" and isinstance(frame.index, pd.RangeIndex)
    return is_unnamed or {"action", "side"} <= {str(label).lower() for label in frame.columns}


class Given:
    """A frame's ticks as C takes them, and the memory that they lie in."""

    def __init__(self, ticks: Ticks) -> None:
        tracks = [track for track in ticks.tracks if len(track.times)]
        symbols = [track.symbol for track in tracks]
        if len(set(symbols)) < len(symbols):
            twice = next(one for i, one in enumerate(symbols) if one in symbols[:i])
            raise ValueError(f"two columns have the same name, {twice}: give each symbol its own")
        keys = [track.positions if ticks.is_in_order else track.times for track in tracks]
        turns = np.repeat(np.arange(len(tracks)), list(map(len, keys)))
        if len(tracks) > 1:
            turns = turns[np.argsort(np.concatenate(keys), kind="stable")]
        order = pd.unique(turns) if len(tracks) > 1 else np.arange(1)
        self._held: list[Any] = []
        self.count = len(turns)
        self.turns = self._array("uint32_t", np.argsort(order).astype(np.uint32)[turns])
        self.series = ffi.new("tv_py_series[]", [{
            "symbol": self._hold(to_c(track.symbol)), "kind": KINDS[track.kind][0],
            "times_ns": self._array("int64_t", track.times),
            "seqs": self._array("int64_t", track.seqs),
            "expiries_ns": self._array("int64_t", track.values.get("expiry")),
            "positions": self._array("int64_t", track.positions),
            "columns": [self._array("double", column) for column in track.columns]}
            for track in map(tracks.__getitem__, order)])

    def _hold(self, memory: Any) -> Any:
        self._held.append(memory)
        return memory

    def _array(self, ctype: str, values: Any) -> Any:
        return ffi.NULL if values is None else self._hold(
            ffi.from_buffer(f"{ctype}[]", np.ascontiguousarray(values)))


def with_files(options: Options, folder: str) -> dict[str, object]:
    """Each table among the options becomes a file in the folder."""
    result = dict(options)
    for key in TABLES.keys() & {key for key, value in options.items() if value is not None}:
        paths = []
        for i, file in enumerate(TABLES[key](options[key])):
            paths.append(f"{folder}/{file.name}{f'[{i}]' * (i > 0)}" if isinstance(file, File)
                         else file)
            if isinstance(file, File):
                Path(paths[-1]).write_bytes(file.contents)
        result[key] = paths if key == "events" else paths[0]
    return result


def run_in(call: Call, command: str, options: Options, operands: Sequence[str] = (),
           given: Given | None = None, reword: Callable[[str], str] = str) -> bytes:
    """Returns the command's output."""
    needs_files = any(options.get(key) is not None for key in TABLES)
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory()) if needs_files else ""
        arguments = Texts([*words(command, with_files(options, folder)), *operands])
        call.reword = lambda message: in_keywords(
            reword(message.replace(f"{folder}/", "") if folder else message))

        def work(handle: Any) -> int:
            if given:
                lib.tv_py_call_give(handle, given.series, given.turns, given.count)
            return int(lib.tv_py_run(handle, to_c(command), arguments.count, arguments.array))

        output = call.interruptibly(work)
    return output


class Source:
    """What a command reads. `options` are those that are left for it once a frame has been read."""

    def __init__(self, data: Data, options: Options) -> None:
        self.is_file = is_path(data)
        self.name = path_of(data) if self.is_file else UNNAMED
        self.ticks: Ticks | None = None
        self.options = dict(options)
        self._folder = ""
        if self.is_file and not is_parquet(self.name):
            return
        self.frame = read_parquet(self.name) if self.is_file else as_pandas(data)
        if not isinstance(self.frame, (pd.Series, pd.DataFrame)):
            raise ValueError("give a path, a Series of prices indexed by time, or a DataFrame, "
                             f"not {type(data).__name__}")
        keywords = Keywords(options)
        try:
            self.ticks = ticks_of(self.frame, keywords, symbol_of(Path(self.name).stem))
            self.options = keywords.rest()
        except ValueError:
            if not is_raw_table(self.frame):
                raise
            self._hand_to_reader()

    def _hand_to_reader(self) -> None:
        self._folder = tempfile.mkdtemp()
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        self.is_file, self.name = True, f"{self._folder}/{UNNAMED}"
        self.frame.to_csv(self.name, index=not isinstance(self.frame.index, pd.RangeIndex),
                          header=self.frame.columns.dtype.kind not in "iu")

    def run(self, command: str, options: Options, operands: Sequence[str] = ()
            ) -> tuple[Call, bytes]:
        """Returns the finished call and its output."""
        self.warn_of_seconds(options)
        call, given = Call(), Given(self.ticks) if self.ticks else None
        if self.ticks:
            call.own_remarks = [f"{self.name}: {remark}" for remark in self.ticks.remarks]
            call.own_warnings = [f"{self.name}: {warning}" for warning in self.ticks.warnings]
        takes_file_flag = find_flag(command, "file") != lib.TV_PY_NO_FLAG
        name = [f"--file={self.name}", "--"] if takes_file_flag else ["--", self.name]
        return call, run_in(call, command, options, [*name, *operands], given, self._reword)

    def warn_of_seconds(self, options: Options) -> None:
        """In pandas a bare number counts rows, so horizon=10 on daily closes means ten days."""
        for key in "horizon", "horizons", "risk_horizons", "every":
            number = next((one for one in re.split(r"[, ]+", spell(options.get(key)))
                           if one.isdecimal() and 0 < int(one) <= DAYS_MAX), None)
            if number and self.ticks and all(are_daily(track.times[:TELLING_ROWS])
                                             for track in self.ticks.tracks if len(track.times)):
                days = f'{number}{"d" if key == "every" else "td"}'
                warn(f'{key}={number} is {number} seconds, yet the rows are daily: for days, give '
                     f'"{days}"; for seconds, "{number}s"')

    def _reword(self, message: str) -> str:
        """A frame has positions where a file has lines."""
        if self._folder:
            return message.replace(f"{self._folder}/", "")
        return re.sub(rf"(\(|^{re.escape(self.name)}: |before )line(s? \d)", r"\1position\2",
                      message) if self.ticks else message

    def labels(self) -> dict[str, Any]:
        """The frame's own label for each symbol that has one."""
        tracks = self.ticks.tracks if self.ticks and self.ticks.is_wide else []
        return {track.symbol: track.label for track in tracks}

    def in_own_unit(self, index: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """Those times in the unit of the frame's own, so that the two can be merged."""
        column = self.ticks and self.ticks.time_column
        unit = getattr(column.values.array, "unit", None) if column else None
        if not unit or not hasattr(index, "as_unit"):  # before pandas 2 there was only one
            return in_usual_unit(index)
        converted = index.as_unit(unit)
        return converted if (converted == index).all() else index

    def in_utc(self, index: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """The times of results, as the instants that the frame has for them."""
        column = self.ticks and self.ticks.time_column
        is_zoned = column and getattr(column.values.dtype, "tz", None) is not None
        return self.in_own_zone(index).tz_convert("UTC") if is_zoned else self.in_own_unit(index)

    def in_own_zone(self, index: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """UTC times as the frame spells its own: in its zone, or naive if they are."""
        column = self.ticks and self.ticks.time_column
        if not column or column.holds == "numbers":
            return self.in_own_unit(index)
        zone = getattr(column.values.dtype, "tz", None)
        if self.ticks and self.ticks.is_utc:
            return self.in_own_unit(index.tz_convert(zone or "UTC"))
        ns = typed_times(index).ns.copy()
        if self.options.get("timezone") is not None:
            lib.tv_py_to_local(to_c(str(self.options["timezone"])),
                               ffi.from_buffer("int64_t[]", ns), len(ns))
        local = pd.DatetimeIndex(ns.view("datetime64[ns]"), name=index.name)
        return self.in_own_unit(local.tz_localize(zone, ambiguous=np.ones(len(ns), bool),
                                                  nonexistent="shift_forward"))
