"""A frame as typed arrays of ticks, one set for each symbol."""
from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Iterator

import numpy as np
import pandas as pd

from ._columns import Array, Column, Times, columns_of, find, heading, is_word, listed, title_of
from ._evidence import are_bars, are_daily
from ._layout import BAR_PARTS, Layout, Parts, layout_of
from ._native import MISSING, ffi, from_c, lib, to_c
from ._options import Keywords

UNNAMED = "data"  # the symbol of a lone series that nothing names
SYMBOL_BYTES_MAX = 64
PLACEHOLDER_MIN = 1e18  # vendors write the largest number for "none"
PERCENT_MEAN_MIN = 0.15  # even a coin's daily returns are smaller than this on average
RETURN_UNITS = ("log", "percent", "simple", "simple-percent")
POSITIONS_LISTED = 10
TELLING_ROWS = 1000  # the first so many show whether prices are bars
# The columns of each kind, in the order of tickvol_estimator.h.
KINDS = {"price": (lib.TV_PY_PRICES, ["value"]), "quote": (lib.TV_PY_QUOTES, ["value", "ask"]),
         "return": (lib.TV_PY_RETURNS, ["value", "dt"]),
         "bar": (lib.TV_PY_BARS, ["open", "high", "low", "value", "volume", "split", "dividend"]),
         "option": (lib.TV_PY_OPTIONS, ["value", "spot", "strike", "rate", "type", "yield"])}


@dataclass
class Track:
    """One symbol's ticks, in order of time."""
    symbol: str
    label: Any  # as the frame has it
    kind: str
    positions: Array  # of their rows in the frame
    times: Array
    seqs: Array
    values: dict[str, Array]

    @property
    def columns(self) -> list[Array | None]:
        return [self.values.get(name) for name in KINDS[self.kind][1]]


@dataclass
class Ticks:
    tracks: list[Track] = field(default_factory=list)
    is_wide: bool = False
    is_named: bool = True
    is_in_order: bool = True
    time_column: Column | None = None
    is_utc: bool = True  # its times stated their zone
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def rows_at(positions: Array) -> str:
    """As the command counts the rows that it skips."""
    plural, shown = "s" * (len(positions) != 1), ", ".join(map(str, positions[:POSITIONS_LISTED]))
    more = ", ..." * (len(positions) > POSITIONS_LISTED)
    return f"{len(positions)} row{plural} (position{plural} {shown}{more})"


def symbol_of(label: object) -> str:
    """A label made fit to be a symbol."""
    text = "".join(one if one.isprintable() and one != "|" else "_" for one in title_of(label))
    return text.encode()[:SYMBOL_BYTES_MAX].decode(errors="ignore") or UNNAMED


def is_name(label: object) -> bool:
    return bool(title_of(label)) and not is_word(title_of(label))


def count_earlier(times: Array) -> Array:
    """As for a file, a tick's seq is the number of earlier ticks that had its time."""
    seqs, repeats = np.zeros(len(times), np.int64), np.flatnonzero(times[1:] == times[:-1]) + 1
    firsts = np.where(np.diff(repeats, prepend=-1) > 1, repeats - 1, 0)
    seqs[repeats] = repeats - np.maximum.accumulate(firsts)
    return seqs


def unit_of_returns(column: Column, values: Array) -> str:
    """What its name says, as for a file."""
    name, sizes = column.name, np.abs(values[np.isfinite(values)])
    is_percent = name.is_percent or (name.is_pct and sizes.sum() > PERCENT_MEAN_MIN * len(sizes))
    is_simple = not name.is_log and name.is_simple
    return RETURN_UNITS[2 * is_simple + is_percent]


class Builder:
    def __init__(self, frame: pd.DataFrame, keywords: Keywords) -> None:
        self.keywords, self.strict = keywords, bool(keywords.peek("strict"))
        self.ticks = Ticks()
        self.rows = self._selected(frame)
        self.layout: Layout = layout_of(frame if len(self.rows) == len(frame) else
                                        frame.iloc[self.rows], keywords)
        self.missing: list[Array] = []
        self.filled: list[Array] = [np.arange(0)]

    def _selected(self, frame: pd.DataFrame) -> Array:
        where = self.keywords.take("where")
        if where is None:
            return np.arange(len(frame))
        if not isinstance(where, str) or "=" not in where:
            raise ValueError(f'where takes "COLUMN=VALUE", not {where!r}')
        name, _, wanted = (text.strip() for text in where.partition("="))
        rows = np.flatnonzero(find(columns_of(frame), "where", name).values.astype(str) == wanted)
        if not len(rows):
            raise ValueError(f"where: no row has {where}")
        return rows

    def skip(self, rows: Array, reason: str) -> None:
        if len(rows) and self.strict:
            raise ValueError(f"position {self.rows[rows[0]]}: {reason}")
        if len(rows):
            self.ticks.warnings.append(f"skipped {rows_at(self.rows[rows])}: {reason}")

    def numbers(self, column: Column) -> Array:
        if column.holds != "text":
            return column.numbers()
        decimal = self.keywords.take("decimal")
        if decimal is not None:
            return column.numbers(decimal in ("comma", ","))
        pointed, with_comma = column.numbers(), column.numbers(True)
        return with_comma if np.isinf(with_comma).sum() < np.isinf(pointed).sum() else pointed

    def log_returns(self, column: Column, values: Array) -> Array:
        unit = self.keywords.take("return_unit")
        if unit not in (None, *RETURN_UNITS):
            raise ValueError(f"return_unit takes {', '.join(RETURN_UNITS)}, not {unit!r}")
        unit, sizes = unit or unit_of_returns(column, values), np.abs(values[np.isfinite(values)])
        if "percent" not in unit and self.keywords.peek("changes") != "absolute" and (
                np.minimum(sizes, 1).sum() > PERCENT_MEAN_MIN * len(sizes)):
            remedy = "simple-percent" if unit == "simple" else "percent"
            self.ticks.warnings.append(
                "these returns look like percentages, yet 0.01 is taken as 1%; if they are in "
                f'percent, give return_unit="{remedy}"')
        values = values.copy()
        has_signs = column.holds == "text" and column.values.astype(str).str.contains("%").any()
        lib.tv_py_log_returns("simple" in unit, "percent" in unit and not has_signs,
                              ffi.from_buffer("double[]", values), len(values))
        return values

    def bar_parts(self, parts: Parts, close: Array) -> dict[str, Array]:
        found = {}
        for name in (*BAR_PARTS, "unadjusted"):
            if name in parts.others:
                values = self.numbers(parts.others[name])
                usable = values >= 0 if name == "volume" else values != 0
                found[name] = np.where(usable & (np.abs(values) < PLACEHOLDER_MIN), values, np.nan)
        if parts.value.name.is_adjusted:  # the prices have had those taken out
            found = {name: one for name, one in found.items() if name not in ("split", "dividend")}
        unadjusted = found.pop("unadjusted", close)
        ranges = found.keys() & {"open", "high", "low"}
        if {"high", "low"} <= ranges:
            known = np.isfinite(unadjusted + found["high"] + found["low"]).sum()
            outside = ((unadjusted > found["high"]) | (unadjusted < found["low"])).sum()
            if known >= 10 and 2 * outside > known:
                self.ticks.warnings.append(f"{parts.value} mostly lies outside the high and the "
                                           "low, so those are not used")
                return {name: one for name, one in found.items() if name not in ranges}
        for name in ranges if unadjusted is not close else ():
            found[name] = np.where(unadjusted == close, found[name],
                                   found[name] / unadjusted * close)
        return found

    def values(self, parts: Parts) -> tuple[dict[str, Array], list[str]]:
        """Every row's, and the names of those that a tick must have."""
        others, value = parts.others, self.numbers(parts.value)
        if parts.kind == "price":
            if parts.value.name.key in ("prc", "altprc") and (value < 0).any() and (
                    self.keywords.peek("changes") != "absolute"):
                self.ticks.remarks.append(f"a negative {parts.value} marks the middle of a quote, "
                                          "so its sign is dropped")
                value = np.abs(value)
            return {"value": value, **self.bar_parts(parts, value)}, ["value"]
        if parts.kind == "quote":
            return {"value": value, "ask": self.numbers(others["ask"])}, ["value", "ask"]
        if parts.kind == "return":
            spans = {"dt": np.nan_to_num(self.numbers(others["dt"]))} if "dt" in others else {}
            return {"value": self.log_returns(parts.value, value), **spans}, ["value"]
        terms = {name: self.numbers(others[name]) for name in ("spot", "strike", "rate", "yield")
                 if name in others}
        codes, words = others["type"].distinct()
        calls = [{"call": 1, "c": 1, "put": 0, "p": 0}.get(heading(str(word)).key, np.inf)
                 for word in words]
        expiry = others["expiry"].times(self.keywords.peek("date_order")).ns
        terms["type"] = np.where(expiry == MISSING, np.inf, np.array([*calls, np.inf])[codes])
        return {"value": value, "expiry": expiry, **terms}, ["value", *terms]

    def usable(self, parts: Parts, values: dict[str, Array], needed: list[str]) -> Array:
        is_given = np.logical_and.reduce([~np.isnan(values[name]) for name in needed])
        is_finite = np.logical_and.reduce([np.isfinite(values[name]) for name in needed])
        has_time = self.layout.times.ns != MISSING
        self.missing.append(np.flatnonzero(~is_given))
        what = "option" if parts.kind == "option" else "number"
        self.skip(np.flatnonzero(is_given & ~is_finite), f"{parts.value} is not a usable {what}")
        self.skip(np.flatnonzero(is_finite & ~has_time), "the time is missing or out of range")
        return np.flatnonzero(is_finite & has_time)

    def by_symbol(self, parts: Parts, rows: Array) -> Iterator[tuple[Any, Array]]:
        columns = self.layout.symbols
        if not columns:
            yield parts.label, rows
            return
        codes, labels = columns[0].distinct()
        if len(columns) > 1:
            pairs = pd.MultiIndex.from_arrays([one.values for one in columns]).to_flat_index()
            codes, labels = Column(None, "", pd.Series(pairs)).distinct()
        self.skip(rows[codes[rows] < 0], "the symbol is missing")
        rows = rows[codes[rows] >= 0]
        rows = rows[np.argsort(codes[rows], kind="stable")]
        for some in np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1) if len(rows) else []:
            yield labels[codes[some[0]]], some

    def in_order(self, rows: Array, seqs: Array | None) -> tuple[Array, Array]:
        """The rows by time, and their times in UTC."""
        times: Times = self.layout.times
        ns, said = times.ns[rows], self.keywords.take("order")
        if said not in (None, "oldest-first", "newest-first"):
            raise ValueError(f"order takes oldest-first or newest-first, not {said!r}")
        is_backwards = said == "newest-first" or (
            said is None and len(ns) > 1 and ns[0] > ns[-1] and (ns[1:] <= ns[:-1]).all())
        if is_backwards:
            rows, ns, self.ticks.is_in_order = rows[::-1], ns[::-1].copy(), False
        zone = self.keywords.take("timezone")
        if zone is not None and not times.is_utc:
            fault = lib.tv_py_localize(to_c(str(zone)), ffi.from_buffer("int64_t[]", ns), len(ns))
            if fault:
                raise ValueError(from_c(fault))
            self.skip(rows[ns == MISSING], "the clocks skipped this time: is timezone= right?")
            rows, ns = rows[ns != MISSING], ns[ns != MISSING]
        if (ns[1:] >= ns[:-1]).all():
            return rows, ns
        self.ticks.is_in_order = False
        self.ticks.remarks.append("the rows were out of order, so they were sorted")
        order = np.argsort(ns, kind="stable") if seqs is None else np.lexsort((seqs[rows], ns))
        return rows[order], ns[order]

    def kind(self, parts: Parts, rows: Array, values: dict[str, Array]) -> str:
        said = self.keywords.take_flag("bars")
        if parts.kind != "price" or said is False:
            return parts.kind
        flags = parts.others.get("bar")
        is_flagged = flags and flags.holds == "flags" and flags.values.iloc[rows].all()
        is_said = said or is_flagged or any(
            self.keywords.peek(f"{name}_column") not in (None, "none") for name in BAR_PARTS[:4])
        first_times = self.layout.times.ns[rows[:TELLING_ROWS]]
        return "bar" if is_said or are_bars(parts.value.name, first_times, values) else "price"

    def tracks(self, parts: Parts) -> Iterator[Track]:
        every, needed = self.values(parts)
        given = parts.others["seq"].integers() if "seq" in parts.others else None
        for label, rows in self.by_symbol(parts, self.usable(parts, every, needed)):
            rows, times = self.in_order(rows, given)
            is_whole = self.ticks.is_in_order and len(rows) == len(self.rows)  # so copy nothing
            values = {name: np.ascontiguousarray(one) if is_whole else one[rows]
                      for name, one in every.items()}
            seqs = count_earlier(times)
            if given is not None:
                seqs = np.where(given[rows] >= 0, given[rows], seqs)
            track = Track(symbol_of(label), label, self.kind(parts, rows, values), self.rows[rows],
                          times, seqs, values)
            may_be_filled = track.kind == "bar" or (track.kind == "return" and "dt" not in values)
            local = self.layout.times.ns[rows] if (
                may_be_filled and self.layout.time_columns) else None
            is_daily = local is not None and are_daily(local[:TELLING_ROWS])
            yield self.without_fills(track, local) if is_daily else track

    def without_fills(self, track: Track, local_times: Array) -> Track:
        """Less the daily bars or returns that a program has filled in, by the rule for files."""
        moves = track.values["value"] if track.kind == "return" else np.diff(track.values["value"])
        if self.keywords.take_flag("keep_repeats") or moves.all():
            return track
        memory = [ffi.NULL if one is None else ffi.from_buffer("double[]", one)
                  for one in track.columns]
        times, real = ffi.from_buffer("int64_t[]", local_times), np.zeros(len(track.times), bool)
        series = ffi.new("tv_py_series *", {"kind": KINDS[track.kind][0], "times_ns": times,
                                            "columns": memory})
        if not lib.tv_py_mark_real_bars(series, len(real), ffi.from_buffer("bool[]", real)):
            raise MemoryError
        self.filled.append(track.positions[~real])
        return replace(track, positions=track.positions[real], times=track.times[real],
                       seqs=track.seqs[real],
                       values={name: one[real] for name, one in track.values.items()})

    def describe(self) -> str:
        layout, parts = self.layout, self.layout.series[0]
        kinds = sorted({track.kind for track in self.ticks.tracks})
        words = [f"{' and '.join(kinds)}s from {parts.value}"]
        if len(layout.series) > 1:
            words[0] += f" and {len(layout.series) - 1} more like it, one symbol each"
        words += [f"{name} from {one}" for name, one in parts.others.items()
                  if name in KINDS[kinds[0]][1]] if kinds else []
        words += [f"{name} from {' and '.join(map(str, some))}" for name, some in (
            ("symbol", layout.symbols), ("time", layout.time_columns)) if some]
        return ", ".join(words)

    def build(self) -> Ticks:
        ticks, layout = self.ticks, self.layout
        with np.errstate(all="ignore"):
            ticks.tracks = [track for parts in layout.series for track in self.tracks(parts)]
        ticks.is_wide, ticks.time_column = layout.is_wide, next(iter(layout.time_columns), None)
        ticks.is_named = bool(layout.is_wide or layout.symbols or is_name(layout.series[0].label))
        ticks.is_utc = layout.times.is_utc
        ticks.remarks.append(self.describe())
        missing = self.rows[np.sort(np.concatenate(self.missing))]
        if len(missing):
            ticks.remarks.append(f"passed over {rows_at(missing)}: no value")
        if len(filled := np.sort(np.concatenate(self.filled))):
            ticks.remarks.append(f"passed over {rows_at(filled)}: each only repeats a close, at a "
                                 "weekend or for weeks; keep_repeats=True takes them")
        ticks.remarks = list(dict.fromkeys(ticks.remarks))
        ticks.warnings = list(dict.fromkeys(layout.warnings + ticks.warnings))
        return ticks


def frame_of(data: pd.Series | pd.DataFrame) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    frame = data.to_frame()
    if isinstance(data.name, tuple):  # one column of yfinance's table, such as ("Close", "AAPL")
        return frame.set_axis(pd.MultiIndex.from_tuples([data.name]), axis=1)
    return frame.set_axis(pd.Index([data.name], object), axis=1)


def ticks_of(data: pd.Series | pd.DataFrame, keywords: Keywords, name: str = UNNAMED) -> Ticks:
    """`name` is for a lone series that neither the frame nor the keyword `symbol` names."""
    if data.empty:
        raise ValueError("no usable row: there is no data in it")
    ticks = Builder(frame_of(data), keywords).build()
    if not any(len(track.times) for track in ticks.tracks):
        raise ValueError("\n".join(["no usable row: there is no price in it", *ticks.warnings]))
    if not ticks.is_named:
        ticks.tracks[0].symbol = name
    wanted = keywords.take("symbol")
    if wanted is not None:
        wanted = str(wanted)
        if fault := lib.tv_py_symbol_fault(to_c(wanted)):
            raise ValueError(f"symbol: {from_c(fault)}")
        if len(ticks.tracks) == 1:
            ticks.tracks[0].symbol, ticks.is_named = wanted, True
        if not (picked := [track for track in ticks.tracks if track.symbol == wanted]):
            raise ValueError(f"symbol: there is no {wanted} here, only "
                             + listed([track.symbol for track in ticks.tracks]))
        ticks.tracks, ticks.is_wide = picked, ticks.is_wide and len(ticks.tracks) == 1
    return ticks
