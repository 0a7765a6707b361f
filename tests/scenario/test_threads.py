"""Offline commands give the same output, in the same order, on any number of threads."""
import json
import os

import numpy as np
import pytest

from support.client import write_csv
from support.panels import alike, as_ticks, normal_returns
from support.programs import tickvol


def on(threads, *arguments, status=0):
    done = tickvol(*arguments, status=status, env={**os.environ, "TICKVOL_THREADS": str(threads)})
    return done.stdout, done.stderr


def market(symbols, days):
    """With holes, a symbol that starts late, a split and a price that is refused."""
    traded = np.random.default_rng(2).random((days, symbols)) > 0.03
    traded[:days // 3, 1] = False
    returns = normal_returns(alike(symbols, 0.4), days)
    returns[days // 2, 2] = -np.log(4)
    ticks = as_ticks(returns, traded=traded)
    ticks[len(ticks) * 3 // 4]["price"] = -1
    return ticks


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return write_csv(tmp_path_factory.mktemp("threads") / "small.csv", market(10, 300))


@pytest.mark.parametrize("flags", [["--risk"], ["--format", "json"]])
def test_filter_across_batches(tmp_path, flags):
    ticks = market(35, 500)
    path = write_csv(tmp_path / "prices.csv", ticks)
    rows, said = on(1, "filter", path, *flags)
    assert len(ticks) > 16384 and "skipped 1 row" in said
    assert on(7, "filter", path, *flags) == (rows, said)
    # A lone symbol's rows are made on another thread than its estimates.
    own = [row for row in rows.splitlines() if row.startswith(("S3,", '{"symbol":"S3",'))]
    assert len(own) > 400
    assert on(2, "filter", path, *flags, "--symbol", "S3")[0].splitlines()[-len(own):] == own


def test_filter_keeps_the_files_order(small):
    rows = [json.loads(line) for line in on(5, "filter", small, "--format", "json")[0].splitlines()]
    keys = [(row["time"], row["symbol"]) for row in rows]
    assert len(keys) > 2500 and keys == sorted(keys)


@pytest.mark.parametrize("flags", [["--format", "json"], ["--format", "table"], ["--strict"]])
def test_covariance_by_day(small, flags):
    arguments = "covariance", "--file", small, "--every", "1d", *flags
    status = int("--strict" in flags)
    alone = on(1, *arguments, status=status)
    assert alone[0].count("\n") > 300
    assert on(3, *arguments, status=status) == on(64, *arguments, status=status) == alone


def test_each_days_covariance_is_that_of_the_file_up_to_then(small, tmp_path):
    lines = on(4, "covariance", "--file", small, "--every", "1d")[0].splitlines()
    week = [json.loads(line) for line in lines[252:259]]  # across a weekend, and two rounds of work
    assert list(np.diff([answer["time"] for answer in week])) == [86400] * 6
    for answer in week:
        earlier = [tick for tick in market(10, 300) if tick["time"] <= answer["time"]]
        last, _ = on(1, "covariance", "--file", write_csv(tmp_path / "part.csv", earlier))
        assert {**json.loads(last), "time": answer["time"]} == answer
        assert np.array_equal(answer["covariance"], np.transpose(answer["covariance"]))


def test_fit(small):
    alone = on(1, "fit", small, "--model", "garch")
    assert alone[0].count("[instrument ") == 10 and on(2, "fit", small, "--model", "garch") == alone


def test_compare(small):
    def scores(threads):
        lines, _ = on(threads, "compare", small, "--symbol", "S0", "--model", "auto,garch,ewma",
                      "--format", "json")
        return [{**json.loads(line), "update_us": None} for line in lines.splitlines()]

    assert len(scores(1)) == 6 and scores(3) == scores(1)


@pytest.mark.parametrize("count", ["0", "two", "2x"])
def test_a_bad_count_of_threads_is_refused(small, count):
    rows, said = on(count, "filter", small, status=1)
    assert not rows and f'TICKVOL_THREADS is "{count}"' in said
