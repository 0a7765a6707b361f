"""Events, sessions and positions, as the bytes of the files that C reads them from.

These tables are small, and their cells are words such as 4:1 and "after close", so each keeps its
one reader.
"""
from __future__ import annotations

import errno
import os
from pathlib import Path
from typing import Any, Mapping, NamedTuple, Sequence, Union

import pandas as pd

from ._columns import as_pandas, heading, title_of

Table = Union[str, "os.PathLike[str]", pd.DataFrame]
Events = Union[Table, Sequence[Table], None]
Positions = Union[Table, Mapping[Any, Any], pd.Series]


class MissingFile(FileNotFoundError, ValueError):
    """Bad input, of the kind that Python has a name for."""


class File(NamedTuple):
    name: str
    contents: bytes


def is_path(given: object) -> bool:
    return isinstance(given, (str, bytes, os.PathLike))


def path_of(given: Any) -> str:
    path = os.path.expanduser(os.fsdecode(given))
    if "\0" in path:
        raise ValueError(f"{path!r} holds a NUL character")
    if path != "-" and "://" not in path and not os.path.lexists(path):
        raise MissingFile(errno.ENOENT, os.strerror(errno.ENOENT), path)
    return path


def spelled(frame: pd.DataFrame, index_title: str) -> bytes:
    """With its index, unless that only numbers the rows or repeats a column."""
    names = [name if name is not None else "date" if isinstance(
        frame.index.get_level_values(level), pd.DatetimeIndex) else index_title
        for level, name in enumerate(frame.index.names)]
    roles = {heading(title_of(label)).role for label in frame.columns}
    is_numbering = frame.index.names == [None] and frame.index.dtype.kind in "iu" and bool(
        roles & {"ticker", "instrument", "time"})
    keeps_index = not is_numbering and not set(names) & set(frame.columns)
    text = frame.to_csv(index=keeps_index, index_label=names if keeps_index else None)
    return str(text).encode(errors="replace")


def events_file(given: Any) -> str | File:
    if is_path(given):
        return path_of(given)
    frame = as_pandas(given)
    if not isinstance(frame, pd.DataFrame):
        raise ValueError("events takes a path, a DataFrame or a list of those, not "
                         + type(given).__name__)
    return File("events", spelled(frame, "symbol"))


def events_files(events: object) -> list[str | File]:
    several = events if isinstance(events, (list, tuple)) else [] if events is None else [events]
    return [events_file(one) for one in several]


def market_file(market: Any) -> str | File:
    """A built-in market's name or a path, or else the sessions of a table or a calendar."""
    if is_path(market):
        return os.path.expanduser(os.fsdecode(market))
    schedule = as_pandas(market if isinstance(market, pd.DataFrame) else
                         getattr(market, "schedule", market))
    if not isinstance(schedule, pd.DataFrame):
        raise ValueError("market takes a name such as XNYS, a path, a calendar of "
                         "exchange_calendars, or a DataFrame of sessions, not "
                         + type(market).__name__)
    return File("market", spelled(schedule, "date"))


def positions_file(keyword: str, positions: Any) -> str | File:
    """A dict or a Series holds the money in each symbol, unless the Series is named otherwise."""
    if is_path(positions):
        return path_of(positions)
    table = pd.Series(dict(positions), dtype=object) if isinstance(positions, Mapping) else (
        as_pandas(positions))
    if isinstance(table, pd.Series):
        title = "quantity" if heading(title_of(table.name)).key in (
            "quantity", "qty", "shares") else "value"
        if table.isna().any():
            raise ValueError(f"{keyword}: {table.index[table.isna()][0]} has no {title}")
        table = pd.DataFrame({"symbol": list(map(title_of, table.index)), title: table.to_numpy()})
    if not isinstance(table, pd.DataFrame):
        raise ValueError(f"{keyword} takes a dict, a Series, a DataFrame or a path, not "
                         + type(positions).__name__)
    # A further digit keeps 1.234 from looking like a thousand and more.
    table = table.apply(lambda column: column.map(
        lambda cell: f"{cell!s}0" if isinstance(cell, float) and str(cell)[-4:-3] == "."
        and "e" not in str(cell) else cell))
    return File(keyword, spelled(table, "symbol"))


def held(file: str | File) -> File:
    return file if isinstance(file, File) else File(file, Path(file).read_bytes())


def as_attribute(files: list[str | File]) -> list[dict[str, str]]:
    """In plain values, since pandas copies a table's attrs, and saves them as JSON."""
    return [{"text": file.contents.decode()} if isinstance(file, File) else
            {"path": os.path.abspath(file)} for file in files]


def from_attribute(entries: list[dict[str, str]]) -> list[str | File]:
    return [File("events", entry["text"].encode()) if "text" in entry else path_of(entry["path"])
            for entry in entries]
