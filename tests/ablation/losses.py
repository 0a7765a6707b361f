"""Scores one build's forecasts of a price file, against the prices that another has cleaned."""
import io
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]

DAY = 86400
CLOSURE_S = 1800
WARM_UP = 0.15
POINTS = [0.01, 0.05, 0.95, 0.99]
HORIZONS = {False: [(300, 1), (3600, 4)], True: [(DAY, 1), (21 * DAY, 21)]}  # and returns in each


def rows(tickvol: Path, path: Path, *flags: str) -> pd.DataFrame:
    done = subprocess.run([str(tickvol), "filter", str(path), "--symbol", "X", *flags],
                          check=True, capture_output=True)
    return pd.read_csv(io.BytesIO(done.stdout))


class Market:
    def __init__(self, tickvol: Path, path: Path) -> None:
        table = rows(tickvol, path, "--columns", "price")
        time: Array = table["time"].to_numpy(float)
        level: Array = np.log(table["price"].to_numpy(float))
        gaps = np.diff(time, prepend=time[0])
        self.path, self.is_daily = path, bool(np.median(gaps) > DAY / 2)
        is_open = self.is_daily | (gaps <= CLOSURE_S)
        clock = np.cumsum(np.full(len(gaps), DAY) if self.is_daily else gaps * is_open)
        open_level: Array = np.cumsum(np.where(is_open, np.diff(level, prepend=level[0]), 0))
        day = DAY if self.is_daily else clock[-1] / len(np.unique(time // DAY))
        last = clock[-1] - max(day, HORIZONS[self.is_daily][-1][0])
        at = np.flatnonzero((clock > WARM_UP * clock[-1]) & (clock < last))
        at = at[np.unique(clock[at] // 60, return_index=True)[1]]

        def after(values: Array, span: float) -> Array:
            return values[np.searchsorted(clock, clock[at] + span, "right") - 1]

        self.time, self.day_return = time[at], after(level, day) - level[at]
        self.realised = [
            (np.diff([after(open_level, span * k / count) for k in range(count + 1)], axis=0) ** 2)
            .sum(axis=0) for span, count in HORIZONS[self.is_daily]]

    def losses(self, tickvol: Path) -> list[float]:
        """QLIKE at the near and the far horizon, and the logarithm of a day's pinball loss."""
        spans = ",".join(str(span) for span, _ in HORIZONS[self.is_daily])
        table = rows(tickvol, self.path, "--risk", "--set", f"horizons={spans}",
                     "--set", "risk_horizons=1d", "--columns", "forecast")
        said = table.iloc[np.searchsorted(table["time"].cummax(), self.time, "right") - 1]
        found = []
        for number, realised in enumerate(self.realised, 1):
            forecast = said[f"forecast_var_{number}"].to_numpy()
            found.append(float(np.mean(np.log(forecast) + realised / forecast)))
        misses = [self.day_return - said[f"risk_1d_quantile_{p}"].to_numpy() for p in POINTS]
        pinball = sum(np.nanmean(miss * (p - (miss < 0))) for miss, p in zip(misses, POINTS))
        return [*found, float(np.log(pinball))]
