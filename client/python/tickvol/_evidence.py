"""What the values show where names do not settle it: a ticker may be called LOW or PX."""
from __future__ import annotations

import numpy as np

from ._columns import DAY_NS, SECOND_NS, Array, Column, Heading, are_dates

NEAR = 0.02  # in log price, to the close, of a bar's other prices
PRICE_STEP_MAX = 0.05  # a column whose typical step is smaller could be a price
STEPS_RATIO_MAX = 5  # between two prices' typical steps; a volume's or an indicator's is far larger


def is_above(upper: Column | None, lower: Column | None) -> bool:
    if not upper or not lower:
        return False
    with np.errstate(invalid="ignore"):
        lead = upper.numbers() - lower.numbers()
    return bool(20 * (lead < 0).sum() <= np.isfinite(lead).sum())


def typical_step(column: Column) -> float:
    """In logarithms. NaN unless it could be a price."""
    values = column.numbers()
    values = values[np.isfinite(values)]
    if len(values) < 2 or 2 * (values > 0).sum() <= len(values) or 50 * (values <= 0).sum() > len(
            values):
        return np.nan
    steps = np.abs(np.diff(np.log(values[values > 0])))
    return float(np.median(steps[steps > 0])) if steps.any() else np.nan


def move_alike(one: Column, other: Column) -> bool:
    return bool(1 / STEPS_RATIO_MAX < typical_step(one) / typical_step(other) < STEPS_RATIO_MAX)


def follows(one: Column, value: Column) -> bool:
    """Whether it stays by the value, as an open does, or keeps its ratio, as a raw close does."""
    bounds = {"high": (one, value), "low": (value, one)}
    if one.role in bounds and not value.name.is_adjusted and not is_above(*bounds[one.role]):
        return False
    with np.errstate(all="ignore"):
        ratios = np.log(one.numbers() / value.numbers())
    ratios, step = ratios[np.isfinite(ratios)], typical_step(value)
    return bool(len(ratios) < 2 or not np.median(np.abs(ratios)) > max(NEAR, STEPS_RATIO_MAX * step)
                or STEPS_RATIO_MAX * np.median(np.abs(np.diff(ratios))) < step)


def are_daily(times: Array) -> bool:
    """A download that was made during the day ends in a row at any time."""
    within_day = (np.diff(times) != 0) & ((np.diff(times // DAY_NS) == 0)
                                          | (times[1:] // SECOND_NS % 900 != 0))
    return (len(times) > 2 or are_dates(times)) and bool(20 * within_day.sum() < len(times))


def are_bars(name: Heading, times: Array, columns: dict[str, Array]) -> bool:
    """Whether one symbol's rows of prices are bars, as for a file. `name` is the price's."""
    count = len(times)
    price, opens, highs, lows = (columns.get(name, np.full(count, np.nan))[:count]
                                 for name in ("value", "open", "high", "low"))
    is_ranged = {"high", "low"} <= columns.keys()
    is_close = name.role == "adjusted" or name.is_close or (is_ranged and not name.role)
    same_time, same_open = np.diff(times) == 0, np.diff(opens) == 0
    is_daily = are_daily(times)
    if (same_time & ~same_open).sum() > (1 + count // 10 if is_close else count // 50):
        return False
    if not is_ranged:
        return bool(is_close or is_daily)
    # A ticker's high and low may be those of the session so far, or of the last 24 hours.
    moves, rises = np.abs(np.diff(price)), np.diff(highs) * np.diff(lows)
    moved = ~same_time & (moves > 0) & (highs > lows)[1:] & np.isfinite(rises)
    if moved.sum() < (10 if is_daily else 2):
        return bool(is_close or is_daily)
    nested = (rises[moved] == 0).mean()
    return not ((highs - lows)[1:][moved].sum() > 4 * moves[moved].sum() and nested >= 0.5
                or nested >= 0.9 and (not is_close or same_open[moved].mean() >= 0.9))
