"""Fits the forecaster's pooled weights to price files, and prints pooled_weights.c.

    pool.py TERMS_PROGRAM FILE...

Each file counts as the root of its number of symbols, and less if it is short."""
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

SCALES = ["TV_INTRADAY", "TV_SPARSE"]
HEAD = 6  # columns before the terms, in a row from terms.c
WARM_UP_STEPS = 100
ROWS = 4000  # taken from a file, times its weight: neighbouring steps say much the same
FULL_WEIGHT_HORIZONS = 100  # a file that spans fewer counts for that much less
TARGET_MAX = 100.0  # times the base, so that one crash does not decide the weights
RIDGE = 2e-3  # many terms are nearly alike, and this keeps their weights from cancelling


@dataclass
class Sample:
    terms: Array
    target: Array  # the mean variance over the horizon, over the base
    weight: float  # of each row


def read_layout(program: str) -> tuple[int, Array]:
    """The number of terms, and each scale's anchor horizons."""
    count, *anchors = subprocess.check_output([program]).split()
    return int(count), np.array(anchors, float).reshape(len(SCALES), -1)


def read_steps(program: str, path: str, terms: int) -> list[Array]:
    """Each symbol's rows."""
    rows = np.frombuffer(subprocess.check_output([program, path])).reshape(-1, HEAD + terms)
    return [rows[rows[:, 0] == symbol] for symbol in np.unique(rows[:, 0])]


def sample(symbols: list[Array], scale: int, horizon: float, is_far: int) -> Sample | None:
    terms, targets, spans = [], [], []
    for rows in symbols:
        time, total = np.cumsum(rows[:, 2]), np.cumsum(rows[:, 2] * rows[:, 3 + is_far])
        target = (np.interp(time + horizon, time, total) - total) / horizon / rows[:, 5]
        usable = (rows[:, 1] == scale) & (time + horizon <= time[-1])
        usable[:WARM_UP_STEPS] = False
        if usable.any():
            terms.append(rows[usable, HEAD:])
            targets.append(target[usable].clip(0, TARGET_MAX))
            spans.append(rows[usable, 2].sum() / horizon)
    if not terms:
        return None
    weight = np.sqrt(len(terms)) * min(np.mean(spans) / FULL_WEIGHT_HORIZONS, 1)
    stride = max(1, int(sum(map(len, targets)) / (ROWS * np.sqrt(len(terms)))))
    target = np.concatenate(targets)[::stride]
    return Sample(np.vstack(terms)[::stride], target, weight / len(target))


def fit(samples: list[Sample]) -> Array:
    """Minimises QLIKE by Fisher scoring, damped where the target is far above the forecast."""
    terms = np.vstack([s.terms for s in samples])
    target = np.concatenate([s.target for s in samples])
    share = np.concatenate([np.full(len(s.target), s.weight) for s in samples])
    share /= share.sum()
    weights = np.zeros(terms.shape[1])
    for _ in range(100):
        ratio = target * np.exp(-terms @ weights)
        slope = terms.T @ (share * (1 - ratio)) + RIDGE * weights
        curvature = (terms.T * (share * (ratio + 1) / 2)) @ terms + RIDGE * np.eye(len(weights))
        step = np.linalg.solve(curvature, slope)
        weights -= step
        if slope @ step < 1e-6:
            break
    return weights


def source(weights: list[list[Array]]) -> str:
    lines = ["/* Made by `./run pool`, from the markets that docs/accuracy.md names. */",
             '#include "daemon/estimator/forecast/regression.h"', "", "/* clang-format off */",
             "const float tv_pooled_weights[TV_SCALES][TV_ANCHORS][TV_TERMS] = {"]
    for name, anchors in zip(SCALES, weights):
        lines.append(f"    [{name}] = {{")
        for anchor in anchors:
            words = [f"{weight:.4f}F" for weight in anchor]
            rows = [", ".join(words[at:at + 6]) for at in range(0, len(words), 6)]
            lines.append("        {" + ",\n         ".join(rows) + "},")
        lines.append("    },")
    return "\n".join([*lines, "};", "/* clang-format on */"])


def main(program: str, *paths: str) -> None:
    terms, anchors = read_layout(program)
    files = [read_steps(program, path, terms) for path in paths]
    weights: list[list[Array]] = [[] for _ in SCALES]
    for scale, horizons in enumerate(anchors):
        for horizon in horizons:
            samples = [s for symbols in files
                       if (s := sample(symbols, scale, horizon, int(horizon > horizons[0])))]
            if not samples:
                sys.exit("pool: give at least one file of daily closes and one of minutes or ticks")
            weights[scale].append(fit(samples))
    print(source(weights))


if __name__ == "__main__":
    main(*sys.argv[1:])
