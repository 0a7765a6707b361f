"""Keyword arguments as the command line's flags and settings."""
from __future__ import annotations

import datetime
import os
from typing import Any, Mapping

import numpy as np
import pandas as pd

from ._native import lib, to_c

Options = Mapping[str, object]


class Keywords:
    """Those that say how a frame is read. Each is marked when used, so that none is ignored."""

    def __init__(self, given: Options) -> None:
        self._given = {key: value for key, value in given.items() if value is not None}
        self._used: set[str] = set()

    def peek(self, key: str) -> Any:
        return self._given.get(key)

    def was_given(self, key: str) -> bool:
        return key in self._given

    def take(self, key: str) -> Any:
        self._used.add(key)
        return self.peek(key)

    def take_flag(self, key: str) -> bool | None:
        value = self.take(key)
        if key == "bars" and value in ("yes", "no"):
            return bool(value == "yes")
        return None if value is None else as_flag(key, value)

    def rest(self) -> dict[str, object]:
        """Those that are for the estimator or the command. Raises if the frame left one unused."""
        own = {key for key in self._given if find_flag("read", key) != lib.TV_PY_NO_FLAG} - {
            "set", "strict"}
        if unused := sorted(own - self._used):
            raise ValueError(f"{unused[0]}= has no effect on this frame: leave it out")
        return {key: value for key, value in self._given.items()
                if key not in own or key in ("timezone", "symbol")}


def as_flag(key: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)) and value not in (0, 1):
        raise ValueError(f"{key} takes True or False, not {value!r}")
    return bool(value)


def spell(value: object) -> str:
    """A value as it would be typed: a list with commas, and a duration in seconds."""
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if isinstance(value, (list, tuple, np.ndarray, pd.Index)):
        return ", ".join(map(spell, value))
    if isinstance(value, (datetime.timedelta, np.timedelta64)):
        return f"{pd.Timedelta(value).total_seconds():.15g}"
    if isinstance(value, datetime.date):  # as a horizon
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return str(value)


def assignments(settings: Options) -> list[str]:
    """KEY=VALUE for each that is not None. param_alpha stands for param.alpha."""
    return [f"{key.replace('param_', 'param.', 1)}={spell(value)}"
            for key, value in settings.items() if value is not None]


def find_flag(command: str, key: str) -> int:
    return int(lib.tv_py_find_flag(to_c(command), to_c(key.replace("_", "-"))))


def book_flags(flags: Options) -> dict[str, object]:
    """Shocks and rates may be a dict or a Series, and the period of a replay a pair of dates."""
    result: dict[str, Any] = dict(flags)
    for key in "shock", "rate":
        if isinstance(result.get(key), (Mapping, pd.Series)):
            result[key] = [f"{name}={value}" if isinstance(value, str) else
                           f"{name}={100 * value:.15g}%" for name, value in result[key].items()]
    if isinstance(result.get("replay"), (list, tuple)):
        result["replay"] = "..".join(str(pd.Timestamp(day).date()) for day in result["replay"])
    return result


def words(command: str, options: Options) -> list[str]:
    """A keyword is a flag if the command has one of that name, and is otherwise a setting."""
    result: list[str] = []
    takes_settings = find_flag(command, "set") != lib.TV_PY_NO_FLAG
    for key, value in options.items():
        flag, kind = "--" + key.replace("_", "-"), find_flag(command, key)
        if value is None:
            continue
        if kind == lib.TV_PY_NO_FLAG and not takes_settings:
            raise ValueError(f"{command} has no keyword {key}")
        if kind == lib.TV_PY_SWITCH:
            if as_flag(key, value):
                result.append(flag)
            elif find_flag(command, f"no_{key}") == lib.TV_PY_SWITCH:
                result.append(f"--no-{flag[2:]}")
        elif kind == lib.TV_PY_FLAG_WITH_VALUE:
            repeated = value if isinstance(value, (list, tuple)) else [value]
            result += [f"{flag}={spell(item)}" for item in repeated]
        # The zone is both that of naive times and that of the market's hours.
        if takes_settings and (kind == lib.TV_PY_NO_FLAG or key == "timezone"):
            result += [f"--set={assignment}" for assignment in assignments({key: value})]
    return result
