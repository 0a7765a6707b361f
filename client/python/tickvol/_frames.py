"""A Series or a DataFrame as a table for the C reader, which alone decides what each column is."""
from __future__ import annotations

import io
import os
from dataclasses import dataclass, field, replace
from typing import Any, Sequence

import numpy as np
import pandas as pd
from pandas.api import types

from ._native import MISSING, Texts, ffi, lib, to_c

DAY_NS = 86_400 * 10**9
CELLS_AT_ONCE = 1 << 20  # about a tenth of a second's writing, between which Ctrl-C is seen
SYMBOL_BYTES_MAX = 64
NUMBERS_IN_OBJECTS = ("floating", "mixed-integer-float", "integer-na", "decimal")


@dataclass(frozen=True)
class Column:
    titles: tuple[str, ...]  # one for each row of the header
    type: int  # a tv_py_type
    values: Any
    texts: Sequence[str] = field(default_factory=list)

    @property
    def holds_times(self) -> bool:
        return self.type in (lib.TV_PY_UTC_TIME, lib.TV_PY_LOCAL_TIME, lib.TV_PY_DATE)

    def take(self, rows: Any) -> Column:
        return replace(self, values=self.values[rows])


def quote(text: str) -> str:
    if not any(mark in text for mark in ',"\r\n'):
        return text
    return '"' + text.replace('"', '""') + '"'


def time_column(titles: tuple[str, ...], times: pd.DatetimeIndex) -> Column:
    if hasattr(times, "as_unit"):  # pandas 2 and later have other units
        times = times.as_unit("ns")
    values = times.asi8
    if times.tz is not None:
        return Column(titles, lib.TV_PY_UTC_TIME, values)
    # The first rows nearly always settle it.
    dates = all(((part % DAY_NS == 0) | (part == MISSING)).all() for part in (values[:99], values))
    return Column(titles, lib.TV_PY_DATE if dates else lib.TV_PY_LOCAL_TIME, values)


def text_column(titles: tuple[str, ...], values: pd.Series) -> Column:
    try:
        codes, distinct = pd.factorize(values.to_numpy() if values.dtype == object else values)
    except TypeError:  # lists and the like cannot be hashed
        codes, distinct = pd.factorize(values.map(str))
    texts = [str(item).replace("\0", "\ufffd") for item in distinct]
    if types.is_timedelta64_dtype(values):  # a time of day
        texts = [text.removeprefix("0 days ") for text in texts]
    codes = np.where(codes < 0, MISSING, codes).astype(np.int64)
    return Column(titles, lib.TV_PY_TEXT, codes, [quote(text) for text in texts])


def make_column(titles: tuple[str, ...], given: pd.Series | pd.Index) -> Column:
    values = pd.Series(given.array, copy=False)
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.to_timestamp()
    if values.dtype.kind == "M":
        return time_column(titles, pd.DatetimeIndex(values))
    if values.dtype.kind in "iu" and not (values > np.iinfo(np.int64).max).any():
        integers = values.fillna(0).to_numpy(np.int64)
        return Column(titles, lib.TV_PY_INTEGER, np.where(values.isna(), MISSING, integers))
    if values.dtype == np.float64:
        return Column(titles, lib.TV_PY_REAL, values.to_numpy())
    if values.dtype.kind == "f" or (values.dtype == object
                                    and types.infer_dtype(values) in NUMBERS_IN_OBJECTS):
        reals = np.full(len(values), np.nan)
        reals[values.notna().to_numpy()] = values.dropna().to_numpy(np.float64)
        return Column(titles, lib.TV_PY_REAL, reals)
    return text_column(titles, values)


def index_columns(frame: pd.DataFrame) -> list[Column]:
    """The levels of the index, less row numbers and those that are columns too."""
    index, depth = frame.index, frame.columns.nlevels
    if isinstance(index, pd.RangeIndex) and index.name is None and index.start < len(index):
        return []
    columns = []
    for level, name in enumerate(index.names):
        if name is not None and depth == 1 and name in frame.columns:
            continue
        column = make_column((), index.get_level_values(level))
        title = str(name) if name is not None else "time" if column.holds_times else ""
        columns.append(replace(column, titles=(title, *[""] * (depth - 1))))
    return columns


def columns_of(data: pd.Series | pd.DataFrame) -> list[Column]:
    if isinstance(data, pd.Series):
        name = data.name
        # One column of yfinance's table has a name such as ("Close", "AAPL").
        data = data.to_frame("price" if name is None else name)
        if isinstance(name, tuple):
            data.columns = pd.MultiIndex.from_tuples([name])
    if data.empty:
        raise ValueError("no usable row: there is no data in it")
    several = data.columns.nlevels > 1
    return index_columns(data) + [
        make_column(tuple(map(str, label)) if several else (str(label),), data.iloc[:, i])
        for i, label in enumerate(data.columns)]


def stack(frame: pd.DataFrame) -> list[Column] | None:
    """A long table of the prices in a frame with one column a symbol. None for any other frame.

    Here the caller has said what the columns are, so a ticker such as LOW is not left to a guess.
    """
    if frame.empty or frame.columns.nlevels > 1 or frame.index.nlevels > 1:
        return None
    times = index_columns(frame)
    prices = [make_column((), frame.iloc[:, i]) for i in range(frame.shape[1])]
    if not times or any(one.type not in (lib.TV_PY_REAL, lib.TV_PY_INTEGER) for one in prices):
        return None
    symbols = [str(label) for label in frame.columns]
    if len(set(symbols)) < len(symbols):
        raise ValueError("two columns have the same name: give each symbol one column of prices")
    grid = np.column_stack([np.where(one.values == MISSING, np.nan, one.values) for one in prices])
    rows, codes = np.nonzero(~np.isnan(grid))
    return [replace(times[0].take(rows), titles=("time",)),
            Column(("symbol",), lib.TV_PY_TEXT, codes.astype(np.int64), list(map(quote, symbols))),
            Column(("price",), lib.TV_PY_REAL, grid[rows, codes])]


def lone_symbol(columns: list[Column]) -> str | None:
    """The title, other than a word such as Close, that every column beside the time has."""
    titles = [set(column.titles) for column in columns[1:]]
    shared = [title for title in set.intersection(*titles or [set()])
              if title and not lib.tv_py_is_column_name(to_c(title))]
    if len(shared) != 1 or "|" in shared[0] or len(shared[0].encode()) > SYMBOL_BYTES_MAX:
        return None
    return shared[0]


def write(columns: list[Column]) -> io.FileIO:
    """The table as CSV, in a file that exists only in memory."""
    file = io.FileIO(os.memfd_create("tickvol"), "r+")
    try:
        for titles in zip(*(column.titles for column in columns)):
            file.write((",".join(map(quote, titles)) + "\n").encode(errors="replace"))
        arrays = [ffi.from_buffer(np.ascontiguousarray(column.values)) for column in columns]
        texts = [Texts(column.texts) for column in columns]
        described = ffi.new("tv_py_column[]", [
            {"type": column.type, "values": array, "texts": some.array, "text_count": some.count}
            for column, array, some in zip(columns, arrays, texts)])
        rows, step = len(columns[0].values), 1 + CELLS_AT_ONCE // len(columns)
        for first in range(0, rows, step):
            error = lib.tv_py_write_rows(file.fileno(), described, len(columns), first,
                                         min(step, rows - first))
            if error:
                raise OSError(error, os.strerror(error))
        file.seek(0)
    except BaseException:
        file.close()
        raise
    return file
