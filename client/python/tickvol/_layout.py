"""Which columns of a frame hold the times, the symbols and the values.

A frame has a time. Then it has either the named parts of one series, perhaps with a column of
symbols, or else one symbol for each column. docs/python.md has the rules.
"""
from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ._columns import (DAY_NS, Array, Column, Times, columns_of, find, first, heading, is_none,
                       is_word, keyed, listed, sample_of, title_of)
from ._evidence import PRICE_STEP_MAX, follows, is_above, move_alike, typical_step
from ._options import Keywords
from ._time_columns import find_times

VALUE_ROLES = ("adjusted", "close", "last", "price", "bid", "ask", "mid", "value", "return")
PRICE_ROLES = (*VALUE_ROLES[:-1], "open", "high", "low", "derived")
SYMBOL_ROLES = ("ticker", "instrument", "group")  # each of these three lists has the best first
BAR_PARTS = ("open", "high", "low", "volume", "split", "dividend")
KEYED_PARTS = {"seq": "seq", "dt": "dt", "spot": "spot spotprice underlying underlyingprice",
               "strike": "strike strikeprice", "rate": "rate",
               "yield": "yield dividendyield divyield"}
LETTERS = {"o": "open", "h": "high", "l": "low", "c": "close", "v": "volume"}
BOOK_KEYS = ("issnapshot", "snapshot", "level", "depth", "updateid", "action")


@dataclass
class Parts:
    """The columns of one series, or of all the symbols of a long table."""
    value: Column
    kind: str  # price, quote, return or option
    others: dict[str, Column] = field(default_factory=dict)
    label: Any = None  # of its symbol, if it is one of several or has a name


@dataclass
class Layout:
    times: Times
    time_columns: list[Column]
    series: list[Parts]
    symbols: list[Column]  # more than one are joined with a colon
    is_wide: bool
    remarks: list[str]
    warnings: list[str]


def find_symbols(columns: list[Column], keywords: Keywords) -> list[Column]:
    wanted = keywords.take("symbol_column")
    if is_none(wanted):
        return []
    if isinstance(wanted, str) and "," in wanted and all(one.title != wanted for one in columns):
        wanted = wanted.split(",")
    if wanted is not None:
        return [find(columns, "symbol_column", one)
                for one in (wanted if isinstance(wanted, list) else [wanted])]
    has_price = any(is_word(one.title) and one.role in VALUE_ROLES or one.name.key == "prc"
                    for one in columns)

    def holds_symbols(column: Column) -> bool:
        if column.holds != "text" and not (column.values.dtype.kind in "iu" and has_price
                                           and column.name.is_exact or column.in_index):
            return False
        count = len(column.distinct()[1])
        return bool(count and (count > 1 or column.role != "group")
                    and (column.holds == "text" or 2 * count <= len(column.values)))

    named = sorted((one for one in columns if one.role in SYMBOL_ROLES
                    and (one.name.is_exact or one.role == "ticker")),
                   key=lambda one: (SYMBOL_ROLES.index(one.role), not one.name.is_exact))
    found = first([*named, *(one for one in columns if one.in_index)], holds_symbols)
    return [found] if found else []


def check_one_series(columns: list[Column], times: Array, symbols: list[Column]) -> None:
    """Rows of several series must never pass for one. A day has only one close."""
    texts = [one for one in columns if one.holds == "text"]
    if not texts:
        return
    keys = pd.DataFrame(dict(enumerate([times, *(one.distinct()[0] for one in symbols)])))
    twins = keys.duplicated().sum()
    if not twins or (3 * twins < len(keys) and (times % DAY_NS).any()):
        return
    for column in texts:
        codes = column.distinct()[0]
        if 2 * codes.max() < len(keys) and not keys.assign(by=codes).duplicated().any():
            labels = [one.label for one in [*symbols, column]]
            raise ValueError(
                f"{column} seems to part the rows into several series: if it does, pick one with "
                f"where= or give symbol_column={labels}; if not, give symbol_column="
                + repr(labels[:-1] or "none"))


def check_trades(columns: list[Column]) -> None:
    book = keyed(columns, *BOOK_KEYS)
    if book and keyed(columns, "side"):
        raise ValueError(f"{book} shows that the rows are of an order book, whose prices are not "
                         "trades: pick the trades with where=, or if all are, give price_column=")


def check_prices(column: Column) -> None:
    signs = np.sign(column.numbers())
    signs = signs[np.abs(signs) == 1]
    if 4 * np.count_nonzero(np.diff(signs)) > max(len(signs), 8):
        raise ValueError(f"{column} keeps changing sign, as returns do: give "
                         'return_unit="simple" or "log", or for such prices changes="absolute"')


def holds_numbers(column: Column) -> bool:
    if column.holds != "text":
        return column.holds == "numbers"
    sample = sample_of(column)
    return any(2 * np.isfinite(sample.numbers(comma)).sum() > 1 + np.isinf(
        sample.numbers(comma)).sum() * 2 for comma in (False, True))


def best_values(columns: list[Column]) -> list[Column]:
    """Those that have the best name for a value. A vague name yields to a longer, plainer one."""
    filled = [one for one in columns if one.role in VALUE_ROLES and one.values.notna().any()]
    exact = [one for one in filled if one.name.is_exact]
    for some, roles in ((exact, VALUE_ROLES[:-2]), (filled, VALUE_ROLES[:-2]),
                        (exact, VALUE_ROLES[-2:]), (filled, VALUE_ROLES[-2:])):
        for role in roles:
            if found := [one for one in some if one.role == role]:
                return found
    return []


def part(columns: list[Column], role: str, value: Column, adjusted: bool = False) -> Column | None:
    """The column of that role which goes with the value."""
    own = [one for one in columns if one.role == role and one is not value
           and one.name.stem in (0, value.name.stem)]
    if role in ("open", "high", "low", "close"):
        own = [one for one in own if one.name.is_adjusted == adjusted
               and one.name.side == value.name.side]
    own.sort(key=lambda one: (not (one.numbers() > 0).any(), one.name.key == "tickvol",
                              one.name.is_adjusted != value.name.is_adjusted))
    return own[0] if own else None


def holds_returns(column: Column) -> bool:
    return column.role == "return" and not np.nanmin(column.numbers(), initial=np.inf) > 1


def are_parts(columns: list[Column], of_returns: bool) -> bool:
    """Whether these are the named parts of one series, and not the prices of several."""
    best = best_values(columns)
    if not best:
        return False
    value, others = best[0], [one for one in columns if one is not best[0]]
    named = {one.role: one for one in reversed(columns)}
    if keyed(columns, "strike", "strikeprice") and keyed(columns, *KEYED_PARTS["spot"].split()):
        return True
    for upper, lower in ("high", "low"), ("ask", "bid"):
        if is_above(named.get(upper), named.get(lower)) and follows(named[upper], named[lower]):
            return True
    if of_returns or holds_returns(value):
        return len(best) == 1 and value.role == "return" and all(
            is_word(one.title) or keyed([one], "dt") for one in others)
    are_its_own = [not move_alike(one, value) or (one.role in PRICE_ROLES and follows(one, value))
                   for one in others if one.values.notna().any()]
    if is_word(value.title):
        return any(are_its_own) or (not are_its_own and all(one.role for one in others))
    return all(are_its_own) and all(one.role for one in others)


def parts_of(columns: list[Column], keywords: Keywords, of_returns: bool) -> Parts:
    """One series. `columns` are those that are free, of any type."""
    def chosen(name: str) -> Column | None:
        wanted = keywords.take(f"{name}_column")
        return None if wanted is None else find(columns, f"{name}_column", wanted)

    numeric = [one for one in columns if holds_numbers(one)]
    said = {"price": chosen("price"), "quote": chosen("bid"), "return": chosen("return")}
    ask = chosen("ask")
    if sum(map(bool, said.values())) > 1 or bool(ask) != bool(said["quote"]):
        raise ValueError("give price_column, or return_column, or both bid_column and ask_column")
    kind, value = next(((kind, one) for kind, one in said.items() if one), ("", None))
    if not value:
        returns = [one for one in numeric if one.role == "return"] if of_returns else []
        best = returns or best_values(numeric) or numeric
        if not best:
            raise ValueError("no usable row: there is no price in it")
        if len(best) > 1 and best[0].role != "bid" and not all(
                one.values.equals(best[0].values) for one in best):
            raise ValueError(f"several columns could be the price ({listed(best)}): choose one "
                             "with price_column=")
        value = best[0]
        ask = first(numeric, lambda one: one.role == "ask") if value.role == "bid" else None
        kind = "quote" if ask else "return" if holds_returns(value) or (
            of_returns and len(numeric) == 1) else "price"
    others = {name: keyed(numeric, *keys.split()) for name, keys in KEYED_PARTS.items()}
    others.update(ask=ask, bar=keyed(columns, "bar"),
                  expiry=first(columns, lambda one: one.role == "expiry"),
                  type=keyed(columns, "type", "optiontype", "right", "callput", "putcall"))
    if kind == "price" and others["strike"] and others["spot"] not in (None, value):
        if not others["expiry"] or not others["type"]:
            raise ValueError("option prices need the columns price, spot, strike, expiry and type")
        kind = "option"
    if kind == "price" and value.role not in ("open", "high", "low", "derived"):
        adjusted = value.name.is_adjusted and bool(part(numeric, "high", value, True))
        others.update({name: part(numeric, name, value, adjusted) for name in BAR_PARTS})
        if value.name.is_adjusted and not adjusted:
            others["unadjusted"] = part(numeric, "close", value)
    for name in BAR_PARTS[:4] if kind == "price" else ():
        wanted = keywords.take(f"{name}_column")
        if wanted is not None:
            others[name] = None if is_none(wanted) else find(columns, f"{name}_column", wanted)
    return Parts(value, kind, {name: one for name, one in others.items()
                               if one and one is not value})


def by_level(columns: list[Column], level_names: list[Any]) -> dict[Any, list[Column]]:
    """Each symbol's columns, if one level of their labels names the parts, as in yfinance's."""
    def fitness(level: int) -> tuple[float, bool]:
        titles = {title_of(one.label[level]) for one in columns}
        names = [heading(title) for title in titles]
        has_value = any(name.role in VALUE_ROLES and name.is_exact for name in names)
        return (has_value * sum(map(is_word, titles)) / len(titles),
                heading(title_of(level_names[level])).role not in SYMBOL_ROLES)

    level = max(range(len(level_names)), key=fitness)
    groups: dict[Any, list[Column]] = {}
    for one in columns if fitness(level)[0] >= 0.5 else []:
        rest = tuple(item for i, item in enumerate(one.label) if i != level)
        if title_of(rest):
            groups.setdefault(rest[0] if len(rest) == 1 else rest, []).append(
                replace(one, title=title_of(one.label[level])))
    return groups


def by_stem(columns: list[Column]) -> dict[Any, list[Column]]:
    """Each symbol's columns, if all are named like AAPL.Close and AAPL.Volume."""
    stems: dict[int, list[Column]] = {}
    for one in columns:
        stems.setdefault(one.name.stem if one.role else 0, []).append(one)
    values = [best_values(some) for some in stems.values()]
    if 0 in stems or not 1 < len(stems) < len(columns) or any(len(one) != 1 for one in values):
        return {}
    return {best[0].name.rest: some for best, some in zip(values, stems.values())}


def one_a_column(columns: list[Column], of_returns: bool) -> list[Parts]:
    """An amount, such as Volume, is left out unless it moves as the prices do."""
    def is_amount(one: Column) -> bool:
        return is_word(one.title) and one.role in ("volume", "amount")

    price = first(columns, lambda one: not is_amount(one))
    return [Parts(one, "return" if of_returns else "price", label=one.label) for one in columns
            if of_returns or not price or not is_amount(one) or move_alike(one, price)]


def spell_out(columns: list[Column]) -> list[Column]:
    """The letters o, h, l, c and v name the parts of a bar, if the high is above the low."""
    letters = {one.title.lower(): one for one in columns if one.holds == "numbers"}
    if not set("ohlc") <= letters.keys() or not is_above(letters["h"], letters["l"]):
        return columns
    return [replace(one, title=LETTERS.get(one.title.lower(), one.title)) for one in columns]


def layout_of(frame: pd.DataFrame, keywords: Keywords) -> Layout:
    wide = keywords.take_flag("wide")
    everything = columns_of(frame) if wide else spell_out(columns_of(frame))
    times, time_columns = find_times(everything, keywords)
    free = [one for one in everything if one not in time_columns]
    symbols = [] if wide else find_symbols(free, keywords)
    layout = Layout(times, time_columns, [], symbols, False, [], [])
    if not keywords.was_given("symbol_column"):
        check_one_series([one for one in free if one not in symbols], times.ns, symbols)
    of_returns = keywords.was_given("return_unit")
    is_chosen = any(keywords.was_given(f"{name}_column") for name in ("price", "bid", "return"))
    if not is_chosen and not wide and not keywords.was_given("where"):
        check_trades(free)
    free = [one for one in free if one not in symbols and (is_chosen or not one.in_index)]
    numeric = [one for one in free if holds_numbers(one)]
    groups = by_level(numeric, frame.columns.names) if frame.columns.nlevels > 1 and numeric else (
        {} if is_chosen or symbols else by_stem(numeric))
    if groups and not symbols:
        layout.series = [replace(parts_of(some, keywords, of_returns), label=label)
                         for label, some in groups.items()]
        layout.is_wide = True
    elif symbols or is_chosen or not numeric or (not wide and (
            wide is False or len(numeric) == 1 or are_parts(numeric, of_returns))):
        layout.series = [parts_of(everything if is_chosen else free, keywords, of_returns)]
        value = layout.series[0].value
        if len(numeric) == 1 and not symbols:
            layout.series[0].label = value.label
        passed = [one for one in numeric if not one.role and one is not value and not symbols
                  and not is_chosen and wide is None and typical_step(one) < PRICE_STEP_MAX]
        if passed and not {"high", "ask", "strike"} & layout.series[0].others.keys():
            layout.warnings.append(
                f"{value} is taken as the price of one series, so {listed(passed)} went unused: "
                "give wide=True if each column is a symbol, or wide=False to hear no more of it")
    else:
        layout.series, layout.is_wide = one_a_column(numeric, of_returns), True
    if not is_chosen and keywords.peek("changes") != "absolute":
        for parts in layout.series:
            if parts.kind == "price" and (layout.is_wide or not parts.value.role):
                check_prices(parts.value)
    return layout
