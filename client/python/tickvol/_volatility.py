"""Forecasts on the input's own index, straight from the estimator's installed interface."""
from __future__ import annotations

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ._columns import Array, as_pandas
from ._commands import Data, Source, is_parquet, read_parquet
from ._estimator import Calendar, Estimator, check
from ._native import Call, Texts, ffi, from_c, lib, log, warn
from ._offline import read
from ._options import assignments, find_flag, spell
from ._tables import is_path, path_of
from ._ticks import KINDS, Track, is_name

TICKS_AT_ONCE = 1 << 16  # about a tenth of a second's work, after which Ctrl-C is seen
WARNINGS_MAX = 20
PATHS = Texts(["state", "forecast.0.vol"])


class Outcome(NamedTuple):
    vols: Array  # one for each tick
    warnings: list[str]
    refused: int


def forecast(track: Track, settings: list[str], calendar: Calendar, strict: bool,
             stop: threading.Event) -> Outcome:
    estimator = Estimator.create(track.symbol, settings, calendar)
    numbers, warnings, refused, first = np.full((len(track.times), 2), np.nan), [], 0, ""
    for start in range(0, len(numbers), TICKS_AT_ONCE):
        if stop.is_set():
            break
        rows = slice(start, start + TICKS_AT_ONCE)
        columns = [ffi.NULL if one is None else ffi.from_buffer("double[]", one[rows])
                   for one in track.columns]
        status = lib.tickvol_estimator_push_arrays(
            estimator.handle, KINDS[track.kind][0], len(numbers[rows]),
            ffi.from_buffer("int64_t[]", track.times[rows]),
            ffi.from_buffer("int64_t[]", track.seqs[rows]), columns, PATHS.array, PATHS.count,
            ffi.from_buffer("double[]", numbers[rows]))
        if status != lib.TICKVOL_ESTIMATOR_REFUSED:
            check(status)
        else:
            where, _, reason = from_c(lib.tickvol_estimator_error()).partition(": ")
            position = track.positions[start + int(where.rpartition(" ")[2])]
            if strict:
                raise ValueError(f"{track.symbol}: position {position}: {reason}")
            first = first or f"the first at position {position}: {reason}"
            refused += lib.tickvol_estimator_refused(estimator.handle)
        warnings += estimator.notes()
    if refused:
        warnings.append(f"{track.symbol}: skipped {refused} of {len(numbers)} rows, {first}")
    warnings += filter(None, [estimator.warning()])
    # A tick that gives no new estimate leaves the last one standing.
    latest = np.maximum.accumulate(np.where(np.isnan(numbers[:, 0]), 0, np.arange(len(numbers))))
    return Outcome(np.where(numbers[latest, 0] == 1, numbers[latest, 1], np.nan), warnings, refused)


def forecast_all(tracks: list[Track], calendar: Calendar, options: dict[str, Any]) -> list[Outcome]:
    strict, stop = bool(options.pop("strict", False)), threading.Event()
    settings, threads = assignments(options), ffi.new("size_t *")
    Call()(lib.tv_py_count_threads, threads)
    with ThreadPoolExecutor(threads[0], "tickvol") as pool:
        try:
            return list(pool.map(lambda track: forecast(track, settings, calendar, strict, stop),
                                 tracks))
        finally:
            stop.set()


def report(tracks: list[Track], outcomes: list[Outcome], warnings: list[str]) -> None:
    for track, outcome in zip(tracks, outcomes):
        if track.kind != "return" and 4 * outcome.refused > len(track.times) and (
                track.values["value"] < 0).any():
            raise ValueError(f"many values of {track.symbol} are negative: if they are returns, "
                             'give return_unit="simple" or "log"; if prices, changes="absolute"')
        warnings += outcome.warnings
    if short := [one.symbol for one, got in zip(tracks, outcomes) if np.isnan(got.vols).all()]:
        warnings.insert(0, f"too few prices for a forecast: {', '.join(short)}")
    for message in warnings[:WARNINGS_MAX]:
        warn(message)
    if len(warnings) > WARNINGS_MAX:
        warn(f'{len(warnings) - WARNINGS_MAX} more warnings are in attrs["remarks"]')


def frame_at(path: str, settings: dict[str, Any]) -> pd.DataFrame:
    """The ticks of a file. The reader's keywords are taken out of `settings`."""
    if is_parquet(path):
        return read_parquet(path)
    own = {key: value for key, value in settings.items()
           if find_flag("read", key) != lib.TV_PY_NO_FLAG or key == "changes"}
    ticks = read(path, **own)
    for key in own.keys() - {"timezone", "strict", "changes", "keep_repeats"}:
        del settings[key]
    if len({"price", "bid", "return"} & set(ticks.columns)) > 1:
        raise ValueError(f"{path} mixes kinds of tick, which only tickvol.filter takes together")
    settings["bars"] = "bar" in ticks
    if "return" in ticks:
        settings.update(return_column="return", return_unit="log")
    return ticks


def volatility(data: Data, horizon: object = "1td", **settings: Any) -> pd.Series | pd.DataFrame:
    """The forecast of annual volatility, on the data's own index.

    data: a Series of prices, which gives a Series; or a DataFrame with a column for each symbol,
        which gives a DataFrame. Bars, quotes, a long table or a path give a Series, row for row.
    horizon: what is forecast: trading days, as "1td" or "21td", or a duration such as "30m".
    settings: as for `filter`, such as events=, market= or return_unit="simple".

    Each row is the forecast from its time on, and uses no later price. It is NaN where the row has
    no price, and until the estimator has warmed up.

    >>> vol = tickvol.volatility(closes)
    >>> vol.shape == closes.shape and vol.index.equals(closes.index)
    True
    """
    if "horizons" in settings or isinstance(horizon, (list, tuple)) or "," in spell(horizon):
        raise ValueError("volatility takes one horizon, as horizon=; tickvol.filter takes several")
    data = frame_at(path_of(data), settings) if is_path(data) else as_pandas(data)
    source = Source(data, settings)
    ticks = source.ticks
    assert ticks
    if any(track.kind == "option" for track in ticks.tracks):
        raise ValueError('option prices go to tickvol.filter, with model="implied"')
    if source.options.pop("symbol", None) is None and ticks.is_wide:
        for track in ticks.tracks:  # so that each has the numbers of its Series alone
            track.symbol = track.symbol if is_name(track.label) else source.name
    calendar = Calendar.of(source.options.pop("events", None), source.options.pop("market", None))
    source.warn_of_seconds({"horizon": horizon})
    outcomes = forecast_all(ticks.tracks, calendar, {**source.options, "horizons": horizon})
    ticks.warnings += calendar.unmatched([track.symbol for track in ticks.tracks])
    report(ticks.tracks, outcomes, ticks.warnings)
    for remark in ticks.remarks:
        log.info("%s", remark)

    assert isinstance(data, (pd.Series, pd.DataFrame))
    is_wide = ticks.is_wide and isinstance(data, pd.DataFrame)
    vols = np.full((len(data), len(ticks.tracks) if is_wide else 1), np.nan)
    for i, (track, outcome) in enumerate(zip(ticks.tracks, outcomes)):
        vols[track.positions, i * is_wide] = outcome.vols
    if isinstance(data, pd.Series):
        result = pd.Series(vols[:, 0], data.index, name=data.name)
    elif not is_wide and data.shape[1] > 1:
        result = pd.Series(vols[:, 0], data.index, name="vol")
    else:
        is_whole = vols.shape[1] == data.shape[1] and (not is_wide or data.columns.nlevels == 1)
        result = pd.DataFrame(vols, data.index, data.columns if is_whole else
                              pd.Index([track.label for track in ticks.tracks]))
    result.attrs["remarks"] = ticks.remarks + ticks.warnings
    return result
