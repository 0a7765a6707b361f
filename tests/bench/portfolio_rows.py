"""The benchmark of a large portfolio."""
import os
import subprocess
from pathlib import Path
from typing import Iterator

import numpy as np

from rig import Daemon, Rig
from table import Row

SYMBOLS, ROUNDS = 500, 5
STEPS = 1000  # days, then hours, then five minutes, so that each symbol's rings are full
MISSING = 0.02  # of the prices, so that no two symbols have the same rows


def write_market(path: Path) -> None:
    """One market factor and ten sectors."""
    generator = np.random.default_rng(1)
    gaps_s = np.repeat([86400, 3600, 300], STEPS)
    levels, sectors = np.zeros(SYMBOLS), generator.integers(1, 11, SYMBOLS)
    with path.open("w") as file:
        file.write("time,symbol,price\n")
        for time, gap_s in zip(1_600_041_600 + gaps_s.cumsum(), gaps_s):
            factors = generator.standard_normal(11)
            shocks = factors[0] + 0.6 * factors[sectors] + 1.3 * generator.standard_normal(SYMBOLS)
            levels += 0.01 * np.sqrt(gap_s / 86400) * shocks
            prices = (100 * np.exp(levels)).tolist()
            file.writelines(f"{time},S{i},{prices[i]:.6f}\n"
                            for i in np.flatnonzero(generator.random(SYMBOLS) > MISSING).tolist())


def portfolio(rig: Rig) -> Iterator[Row]:
    """the daemon's CPU time for 500 symbols, beside one eigendecomposition"""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    path, daemon = rig.folder() / "market.csv", Daemon(rig, SYMBOLS)
    write_market(path)
    subprocess.run([rig.build / "bin/tickvol", "feed", path, "--to", daemon.endpoints["feed"]],
                   check=True, capture_output=True)
    daemon.ask("snapshot")
    symbols = [f"S{i}" for i in range(SYMBOLS)]

    def cost_ms(command: str, **fields: object) -> float:
        before_s = daemon.cpu_s()
        daemon.ask(command, **fields)
        return 1e3 * (daemon.cpu_s() - before_s)

    stocks = [{"symbol": symbol, "value": 1000} for symbol in symbols]
    estimates = [daemon.ask("get", symbol=symbol)["estimate"] for symbol in symbols]
    options = [{"symbol": one["symbol"], "type": "put" if i % 2 else "call", "strike": one["price"],
                "quantity": 10 if i % 3 else -10, "price": 0.06 * one["price"],
                "expiry": one["time"] + 86400 * (30 + i % 60)} for i, one in enumerate(estimates)]
    baseline, risk, book, matrix = zip(*(
        (1e3 * float(subprocess.check_output([rig.build / "tests/eigen", str(SYMBOLS)])),
         cost_ms("risk", positions=stocks),
         cost_ms("risk", positions=stocks + options),
         cost_ms("covariance", symbols=symbols)) for _ in range(ROUNDS)))
    yield Row.paired("a portfolio of 500 symbols, at two horizons", risk, "ms", baseline,
                     "LAPACK's dsyevd", at_most=3)
    yield Row.paired("the same with 500 options", book, "ms", risk, "the stocks alone", at_most=2)
    yield Row.paired("their covariance and correlation, as JSON", matrix, "ms", baseline,
                     "LAPACK's dsyevd")
