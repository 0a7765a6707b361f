"""Which of a frame's columns hold its times."""
from __future__ import annotations

import numpy as np

from ._columns import (DAY_NS, SAMPLE, Column, Times, are_dates, find, first, is_none,
                       is_short_ticker, sample_of)
from ._native import MISSING
from ._options import Keywords

UNIX_S_MIN = 1e7  # an unnamed index of smaller numbers counts rows


def could_be_times(column: Column) -> bool:
    if column.holds not in ("numbers", "text"):
        return column.holds == "times"
    sample = sample_of(column)
    if column.holds == "numbers" and column.role != "time":
        return bool(column.in_index and len(sample.values) and sample.numbers().min() > UNIX_S_MIN)
    return any(2 * (sample.times(order).ns != MISSING).sum() > len(sample.values)
               for order in ("dmy", "mdy")) and (
                   column.role == "time" or not np.isfinite(sample.numbers()).all())


def is_clock(column: Column) -> bool:
    return column.role == "time" and column.holds in ("clocks", "text") and (
        2 * (sample_of(column).clocks() != MISSING).sum() > len(sample_of(column).values))


def find_times(columns: list[Column], keywords: Keywords) -> tuple[Times, list[Column]]:
    wanted, wanted_date = keywords.take("time_column"), keywords.take("date_column")
    if is_none(wanted):
        return Times(np.arange(len(columns[0].values)) * DAY_NS, True), []
    clock = None
    if wanted_date is not None:
        main: Column | None = find(columns, "date_column", wanted_date)
        clock = None if wanted is None else find(columns, "time_column", wanted)
    elif wanted is not None:
        main = find(columns, "time_column", wanted)
    else:
        ranked = sorted((one for one in columns if one.role != "expiry"), key=lambda one: (
            not (one.in_index and one.holds == "times"), one.role != "time",
            one.holds == "numbers" and is_short_ticker(one.title), not one.in_index,
            one.holds != "times"))
        main = first(ranked, could_be_times)
    if not main:
        raise ValueError("there are no times: give a DatetimeIndex, name their column with "
                         'time_column=, or give time_column="none" for a row a day')
    times = read_times(main, keywords)
    if wanted is None and are_dates(times.ns[:SAMPLE]) and are_dates(times.ns):
        clock = first(columns, lambda one: one is not main and is_clock(one))
        finer = None if clock or main.in_index or wanted_date is not None else first(
            columns, lambda one: one is not main and one.role == "time" and one.name.is_exact
            and one.holds != "numbers" and could_be_times(one))
        finer_times = finer and read_times(finer, keywords)
        if finer and finer_times and not are_dates(finer_times.ns):
            return finer_times, [finer, main]
    if not clock:
        return times, [main]
    of_day = clock.clocks()
    return Times(np.where((times.ns == MISSING) | (of_day == MISSING), MISSING, times.ns + of_day),
                 times.is_utc), [main, clock]


def read_times(column: Column, keywords: Keywords) -> Times:
    return column.times(keywords.take("date_order") if column.holds == "text" else None,
                        keywords.take("time_unit") if column.holds != "times" else None)
