"""Runs a command of the command line in this process, on a path, a Series or a DataFrame."""
from __future__ import annotations

import errno
import os
from typing import Any, Sequence, Union

import numpy as np
import pandas as pd

from . import _frames
from ._frames import Column
from ._native import MISSING, Call, Texts, ffi, lib, to_c
from ._options import Options, find_flag, words

Data = Union[str, "os.PathLike[str]", pd.Series, pd.DataFrame]

UNNAMED = "data"  # the symbol of a lone series that nothing names
SAMPLE_ROWS = 8192  # several times what the reader needs to settle a table's layout and order
STAND_IN_PRICE = 1_000_000  # beside which a step of 1 is small
TIME_FLAGS = ("timezone", "time_column", "date_column", "date_order", "time_unit", "order",
              "symbol_column")  # those that bear on the order of a symbol's rows
PRICE_MAX = 1e100  # the reader may take a larger number for a placeholder


class MissingFile(FileNotFoundError, ValueError):
    """Bad input, of the kind that Python has a name for."""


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


class Source:
    """What a command reads: a path, or a table that the reader takes as it would a file."""

    def __init__(self, data: Data | list[Column]) -> None:
        self.name = UNNAMED
        self.columns: list[Column] = []
        self.symbol: str | None = None
        if isinstance(data, (str, bytes, os.PathLike)):
            self.name = os.path.expanduser(os.fsdecode(data))
            to_c(self.name)
            if self.name != "-" and "://" not in self.name and not os.path.lexists(self.name):
                raise MissingFile(errno.ENOENT, os.strerror(errno.ENOENT), self.name)
            if is_parquet(self.name):
                self.columns = _frames.columns_of(read_parquet(self.name))
        elif isinstance(data, (pd.Series, pd.DataFrame)):
            self.columns = _frames.columns_of(data)
            self.symbol = _frames.lone_symbol(self.columns)
        elif isinstance(data, list) and data and isinstance(data[0], Column):
            self.columns = data
        else:
            raise ValueError("give a path, a Series of prices indexed by time, or a DataFrame, "
                             f"not {type(data).__name__}")

    def run(self, command: str, options: Options, operands: Sequence[str] = ()
            ) -> tuple[Call, bytes]:
        """Returns the finished call and its output."""
        if not self.columns:
            return self._run(command, options, operands, [])
        options = dict(options)
        if options.get("symbol") is None:
            options["symbol"] = self.symbol
        columns = self._in_time_order(options)
        if command == "filter" and self._is_long_series(columns, options):
            call, output = self._run(command, options, operands,
                                     [column.take(slice(SAMPLE_ROWS)) for column in columns],
                                     [column.values[SAMPLE_ROWS:] for column in columns])
        else:
            call, output = self._run(command, options, operands, columns)
        if columns is not self.columns:
            call.own_remarks.append(f"{self.name}: the rows were out of order, so they were sorted")
        return call, output

    def ticks(self, options: Options, columns: list[Column] | None = None) -> pd.DataFrame:
        """As the reader takes them under those of the options that are its own. Says nothing."""
        own = {key: value for key, value in options.items()
               if find_flag("read", key) != lib.TV_PY_NO_FLAG and key != "strict"}
        own["changes"] = "absolute"  # no price is left out for its sign
        return self._run("read", own, (), columns or self.columns)[0].table()

    def _run(self, command: str, options: Options, operands: Sequence[str], columns: list[Column],
             further_rows: Sequence[Any] = ()) -> tuple[Call, bytes]:
        if columns and len(columns[0].titles) == 1:
            options = {"header_line": 1, **options}
        if columns:
            options = {"delimiter": "comma", **options}
        takes_file_flag = find_flag(command, "file") != lib.TV_PY_NO_FLAG
        name = [f"--file={self.name}", "--"] if takes_file_flag else ["--", self.name]
        arguments, command_name = Texts([*words(command, options), *name, *operands]), to_c(command)
        file = _frames.write(columns) if columns else None
        further = [np.ascontiguousarray(array) for array in further_rows]

        def work(handle: Any) -> int:
            try:
                if file:
                    lib.tv_py_call_read_from(handle, file.fileno())
                if further:
                    lib.tv_py_call_extend(handle, ffi.from_buffer("int64_t[]", further[0]),
                                          ffi.from_buffer("double[]", further[1]), len(further[0]))
                return int(lib.tv_py_run(handle, command_name, arguments.count, arguments.array))
            finally:
                if file:
                    file.close()

        call = Call()
        return call, call.interruptibly(work)

    def _in_time_order(self, options: Options) -> list[Column]:
        """Sorts the rows if a symbol's are out of order, by the times that the reader finds."""
        times = [column.values for column in self.columns if column.holds_times]
        if times and all((values[1:] >= values[:-1]).all() for values in times):
            return self.columns
        # Prices that are out of order would look wrong to the reader, so it gets a smooth stand-in.
        count, depth = len(self.columns[0].values), len(self.columns[0].titles)
        stand_in = Column(("price", *[""] * (depth - 1)), lib.TV_PY_INTEGER,
                          STAND_IN_PRICE + np.arange(count))
        flags = {key: options.get(key) for key in TIME_FLAGS}
        try:
            ticks = self.ticks({**flags, "price_column": len(self.columns) + 1, "bars": False},
                               [*self.columns, stand_in])
        except ValueError:
            return self.columns  # the command itself will say what is wrong
        found = pd.Series(ticks.index.asi8)
        if (found >= found.groupby(ticks["symbol"].to_numpy()).cummax()).all():
            return self.columns
        lines = ticks["line"].to_numpy()[np.lexsort((ticks["seq"].to_numpy(), found.to_numpy()))]
        rows = pd.unique(lines) - depth - 1
        # Rows without a time are kept, so that they are counted, but not last, as a footer is.
        order = np.concatenate([rows[:-1], np.setdiff1d(np.arange(count), rows), rows[-1:]])
        return [column.take(order) for column in self.columns]

    def _is_long_series(self, columns: list[Column], options: Options) -> bool:
        """Whether all but the first rows can go to the filter as numbers, and skip the text.

        They can if they are ordinary times and prices, and the reader changes none of the first.
        """
        if len(columns) != 2 or len(columns[0].values) <= 2 * SAMPLE_ROWS:
            return False
        times, prices = columns[0].values, columns[1].values
        harmless = {"symbol", "strict", "bars"}
        if columns[0].type == lib.TV_PY_UTC_TIME:
            harmless.add("timezone")
        if (not columns[0].holds_times or columns[1].type != lib.TV_PY_REAL or times[0] == MISSING
                or any(find_flag("read", key) != lib.TV_PY_NO_FLAG
                       for key in options.keys() - harmless)
                or (times[1:] < times[:-1]).any() or (np.abs(prices) > PRICE_MAX).any()):
            return False
        given = prices[:SAMPLE_ROWS][~np.isnan(prices[:SAMPLE_ROWS])]
        if len(given) < SAMPLE_ROWS / 2 or np.isnan(prices[SAMPLE_ROWS - 1]):
            return False
        try:
            sample = self.ticks(options, [column.take(slice(SAMPLE_ROWS)) for column in columns])
        except ValueError:
            return False
        return "price" in sample and np.array_equal(sample["price"], given)
