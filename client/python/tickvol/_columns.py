"""A frame's columns: what their labels mean, and their values as numbers or times.

Labels and text are understood by the C reader's own vocabulary. Values are converted only when
they are asked for, so a column that is not used can hold anything.
"""
from __future__ import annotations

import datetime
import functools
from dataclasses import dataclass, replace
from typing import Any, Callable, Iterable, NamedTuple, Sequence

import numpy as np
import pandas as pd
from pandas.api import types

from ._native import MISSING, contents, ffi, from_c, lib

Array = Any  # of numpy

US_NS, SECOND_NS, DAY_NS = 10**3, 10**9, 86_400 * 10**9
TIME_MAX_S = 9.2e9  # nanoseconds hold no more
UNITS_NS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
UNIX_S_MAX = 1e11  # a larger Unix time is in a finer unit
DIGIT_DATES = 10_000_101, 29_991_231
EXCEL_DAYS_TO_1970 = 25_569
SAMPLE = 200  # values that show what a column of objects holds
SHORT_TICKER = 4
NUMBER_OBJECTS = ("floating", "mixed-integer-float", "integer", "integer-na", "decimal")


class Heading(NamedTuple):
    """binding.h describes these."""
    role: str
    is_exact: bool
    is_adjusted: bool
    is_close: bool
    is_percent: bool
    is_pct: bool
    is_log: bool
    is_simple: bool
    side: int
    stem: int
    rest: str
    key: str


@functools.lru_cache(4096)
def heading(title: str) -> Heading:
    text = ffi.new("char[]", title.encode(errors="replace"))
    read = lib.tv_py_read_heading(text)
    texts = {"role": from_c(read.role), "key": from_c(read.key),
             "rest": contents(read.rest).decode(errors="replace")}
    return Heading(*(texts[name] if name in texts else getattr(read, name)
                     for name in Heading._fields))


def is_word(title: str) -> bool:
    """Whether it names a kind of column, as Close does. SPOT and PX are taken for tickers."""
    return bool(heading(title).role and heading(title).is_exact) and not is_short_ticker(title)


def is_short_ticker(title: str) -> bool:
    return title.isascii() and title.isupper() and len(title) <= SHORT_TICKER


def joined(texts: Iterable[object]) -> bytes:
    return "".join(str(text).replace("\0", "?") + "\0" for text in texts).encode(errors="replace")


class Times(NamedTuple):
    ns: Array  # whole microseconds, or MISSING
    is_utc: bool  # else by a clock of no stated zone


@dataclass(frozen=True, eq=False)
class Column:
    label: Any
    title: str
    values: pd.Series
    in_index: bool = False

    def __str__(self) -> str:
        return repr(self.label) if self.title else "the index" if self.in_index else "the values"

    @property
    def name(self) -> Heading:
        return heading(self.title)

    @property
    def role(self) -> str:
        return self.name.role

    @functools.cached_property
    def holds(self) -> str:
        """numbers, times, clocks (times of day), text, flags, or other."""
        values = self.values
        if isinstance(values.dtype, pd.CategoricalDtype):
            values = pd.Series(values.cat.categories)
        if isinstance(values.dtype, pd.PeriodDtype):
            return "times"
        kinds = {"M": "times", "m": "clocks", "b": "flags", **dict.fromkeys("iuf", "numbers")}
        if values.dtype.kind in kinds:
            return kinds[values.dtype.kind]
        sample = values.dropna().iloc[:SAMPLE].to_numpy(object)
        inferred = types.infer_dtype(sample)
        if inferred in NUMBER_OBJECTS or not len(sample):
            return "numbers"
        if inferred in ("date", "datetime", "datetime64"):
            return "times"
        if inferred in ("time", "timedelta", "boolean"):
            return "flags" if inferred == "boolean" else "clocks"
        return "text" if any(isinstance(item, str) for item in sample) else "other"

    def distinct(self) -> tuple[Array, list[Any]]:
        """Each row's place among the distinct values, or -1 if it has none."""
        values = self.values
        try:
            codes, found = pd.factorize(values.to_numpy() if values.dtype == object else values)
        except TypeError:  # lists and the like cannot be hashed
            codes, found = pd.factorize(values.map(str))
        return codes, list(found)

    def numbers(self, has_decimal_comma: bool = False) -> Array:
        """NaN where a value is missing, and infinity where it is no number."""
        values = self.values
        if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iuf":
            return values.to_numpy(np.float64)
        if self.holds == "numbers" and values.dtype.kind in "iuf":
            return values.to_numpy(np.float64, na_value=np.nan)
        codes, found = self.distinct()
        reals = np.full(len(found) + 1, np.nan)
        lib.tv_py_read_numbers(joined(found), len(found), has_decimal_comma,
                               ffi.from_buffer("double[]", reals))
        for i, item in enumerate(found if has_decimal_comma else []):
            reals[i] = item if isinstance(item, float) else reals[i]
        return reals[codes]

    def integers(self) -> Array:
        """Exactly, even beyond what a float holds. MISSING for any other value."""
        if self.values.dtype.kind in "iu":
            return self.values.to_numpy(np.int64, na_value=MISSING) if self.values.hasnans else (
                self.values.to_numpy(np.int64))
        reals = self.numbers()
        whole = (np.abs(reals) < 2.0**63) & (reals == np.floor(reals))
        return np.where(whole, reals, MISSING).astype(np.int64)

    def times(self, date_order: str | None = None, unit: str | None = None) -> Times:
        values = self.values
        if isinstance(values.dtype, pd.PeriodDtype):
            values = values.dt.to_timestamp()
        if values.dtype.kind == "M":
            typed = pd.DatetimeIndex(values)
            # Midnights in a zone are how yfinance and others write dates.
            if typed.tz is not None and all(are_dates(typed_times(some.tz_localize(None)).ns)
                                            for some in (typed[:SAMPLE], typed)):
                typed = typed.tz_localize(None)
            return typed_times(typed)
        if self.holds == "numbers":
            return self._numeric_times(unit)
        times = self._spelled_times(date_order)
        return times if (times.ns != MISSING).any() else self._numeric_times(unit)

    def clocks(self) -> Array:
        """Times of day, in nanoseconds."""
        if self.values.dtype.kind == "m":
            return self.values.to_numpy("timedelta64[ns]").view(np.int64)
        codes, found = self.distinct()
        texts = [f"1970-01-01 {str(item).removeprefix('0 days ')}" for item in found]
        return np.append(read_dates(texts, "ymd").ns, MISSING)[codes]

    def _numeric_times(self, unit: str | None) -> Times:
        reals, whole = self.numbers(), self.integers()
        known = np.isfinite(reals)
        typical = np.median(np.abs(reals[known])) if known.any() else 0
        if unit in (None, "auto") and DIGIT_DATES[0] <= typical <= DIGIT_DATES[1]:
            dates = Column(self.label, self.title, pd.Series(whole))._spelled_times("ymd")
            if (dates.ns != MISSING)[known].all():
                return dates
        if unit == "excel":
            seconds = np.round((reals - EXCEL_DAYS_TO_1970) * 86_400, 3)
            return Times(unix_times(seconds, np.full(len(reals), MISSING), SECOND_NS), False)
        if unit in (None, "auto"):
            unit = next((name for name, ns in UNITS_NS.items()
                         if typical * ns / SECOND_NS < UNIX_S_MAX), "ns")
        if unit not in UNITS_NS:
            raise ValueError(f"time_unit takes s, ms, us, ns or excel, not {unit!r}")
        return Times(unix_times(reals, whole, UNITS_NS[unit]), True)

    def _spelled_times(self, date_order: str | None) -> Times:
        if date_order not in (None, "dmy", "mdy", "ymd"):
            raise ValueError(f"date_order takes dmy, mdy or ymd, not {date_order!r}")
        codes, found = self.distinct()
        texts = [item.isoformat() if isinstance(item, datetime.date) else item for item in found]
        orders = [date_order] if date_order else ["dmy", "mdy"]
        readings = [read_dates(texts, order) for order in orders]
        counts = [(one.ns != MISSING).sum() for one in readings]
        best = [one for one, count in zip(readings, counts) if count == max(counts)]
        if not np.array_equal(best[0].ns, best[-1].ns):
            raise ValueError(f"the dates in {self} may have the day or the month first: give "
                             'date_order="dmy" or "mdy", or convert them with pandas.to_datetime')
        return Times(np.append(best[0].ns, MISSING)[codes], best[0].is_utc)


def are_dates(times: Array) -> bool:
    return bool(((times % DAY_NS == 0) | (times == MISSING)).all())


def read_dates(texts: list[Any], order: str, by_own_clock: bool = False) -> Times:
    ns = np.empty(len(texts), np.int64)
    zoned = lib.tv_py_read_dates(joined(texts), len(texts), order.encode(), by_own_clock,
                                 ffi.from_buffer("int64_t[]", ns))
    if zoned and not by_own_clock and "GMT" not in str(texts[0]):
        local = read_dates(texts, order, True).ns
        if are_dates(local):
            return Times(local, False)
    return Times(ns, 2 * zoned > len(texts))


def to_microseconds(ns: Array) -> Array:
    """Halves go towards the future, as everywhere in tickvol."""
    rest = ns % US_NS
    if not rest.any():
        return ns
    return np.where(ns == MISSING, MISSING, ns - rest + US_NS * (2 * rest >= US_NS))


def typed_times(times: pd.DatetimeIndex) -> Times:
    ticks, unit_ns = times.asi8, UNITS_NS[getattr(times, "unit", "ns")]
    if unit_ns > 1:  # such a unit holds dates that nanoseconds do not
        fits = (ticks != MISSING) & (np.abs(ticks) < TIME_MAX_S * SECOND_NS / unit_ns)
        ticks = np.where(fits, ticks * unit_ns, MISSING)
    return Times(to_microseconds(ticks), times.tz is not None)


def unix_times(reals: Array, whole: Array, unit_ns: int) -> Array:
    fits = np.abs(reals) < TIME_MAX_S * SECOND_NS / unit_ns
    reals = np.where(fits, reals, 0)
    floor = np.floor(reals)
    parted = floor.astype(np.int64) * unit_ns + np.round((reals - floor) * unit_ns).astype(np.int64)
    return to_microseconds(np.where(fits, np.where(whole == MISSING, parted, whole * unit_ns),
                                    MISSING))


def title_of(label: object) -> str:
    if isinstance(label, tuple):
        return ":".join(filter(None, map(title_of, label)))
    return "" if label is None else str(label)


def columns_of(frame: pd.DataFrame) -> list[Column]:
    """The levels of the index, less row numbers and those that are columns too; then the rest."""
    def column(label: object, values: Any, in_index: bool = False) -> Column:
        return Column(label, title_of(label), pd.Series(values.array, copy=False), in_index)

    index, labels = frame.index, list(frame.columns)
    is_numbering = isinstance(index, pd.RangeIndex) and index.name is None and (
        index.start < len(index))
    return [column(name, index.get_level_values(level), True)
            for level, name in enumerate([] if is_numbering else index.names)
            if name is None or name not in labels] + [
                column(label, frame.iloc[:, i]) for i, label in enumerate(labels)]


def first(columns: Iterable[Column], test: Callable[[Column], object]) -> Column | None:
    return next((one for one in columns if test(one)), None)


def listed(columns: Sequence[object]) -> str:
    return ", ".join([*map(str, columns[:8]), *["..."] * (len(columns) > 8)])


def is_none(wanted: object) -> bool:
    return isinstance(wanted, str) and wanted == "none"


def find(columns: list[Column], keyword: str, wanted: object) -> Column:
    """By its label, by its name however that is spelled, or by its number from 1."""
    key = heading(title_of(wanted)).key
    found = (first(columns, lambda one: title_of(wanted) in (one.title, title_of(one.label)))
             or first(columns, lambda one: key and one.name.key == key))
    if not found and str(wanted).isdigit() and 0 < int(str(wanted)) <= len(columns):
        found = columns[int(str(wanted)) - 1]
    if not found:
        raise ValueError(f"{keyword}: there is no column {wanted!r}, only {listed(columns)}")
    return found


def sample_of(column: Column) -> Column:
    return replace(column, values=column.values.dropna().iloc[:SAMPLE])


def keyed(columns: list[Column], *keys: str) -> Column | None:
    return first(columns, lambda one: one.name.key in keys)


def as_pandas(data: Any) -> Any:
    """A table of polars or Arrow by its own conversion. Anything else is left as it is."""
    if isinstance(data, (pd.Series, pd.DataFrame)):
        return data
    if hasattr(data, "collect") and hasattr(data, "collect_schema"):  # a lazy frame
        data = data.collect()
    return data.to_pandas() if hasattr(data, "to_pandas") else data
