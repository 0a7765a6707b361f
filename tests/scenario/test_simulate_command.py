"""tickvol simulate: its ticks have the variance that it claims, and read back."""
import csv
import io
import json

import numpy as np
import pytest

from support.programs import tickvol

MODELS = ["baili", "logsv", "hull-white", "heston", "garch", "ewma"]


def rows(*flags):
    return list(csv.DictReader(io.StringIO(tickvol("simulate", *flags).stdout)))


def numbers(table, name):
    return np.array([float(row[name]) for row in table])


@pytest.mark.parametrize("model", MODELS)
def test_returns_have_the_true_variance(model):
    table = rows("--model", model, "--count", 20000, "--gap", "5s")
    variance = numbers(table, "true_var")
    variance = variance[1:] if model in ("baili", "logsv") else variance[:-1]
    gaps = np.diff(numbers(table, "time")) / 86400
    shocks = np.diff(np.log(numbers(table, "price"))) / np.sqrt(variance * gaps)
    assert np.std(shocks) == pytest.approx(1, abs=0.02)
    assert np.mean(shocks**4) == pytest.approx(3, abs=0.2)
    assert np.std(gaps) == pytest.approx(5 / 86400, rel=0.05)


def test_parameters_set_the_law_of_the_variance():
    table = rows("--model", "heston", "--gap", "1d", "--spacing", "regular", "--count", 60000,
                 "--kind", "return", "--set", "param.kappa=0.1", "--set", "param.theta=4e-4",
                 "--set", "param.xi=4e-3", "--set", "param.rho=-0.6")
    variance = numbers(table, "true_var")
    assert variance.mean() == pytest.approx(4e-4, rel=0.03)
    assert variance.var() == pytest.approx(4e-4 * 4e-3**2 / 0.2, rel=0.08)
    assert np.corrcoef(variance[1:], variance[:-1])[0, 1] == pytest.approx(np.exp(-0.1), abs=0.01)
    moves = variance[1:] - np.exp(-0.1) * variance[:-1]
    assert np.corrcoef(moves, numbers(table, "return")[1:])[0, 1] == pytest.approx(-0.6, abs=0.02)


@pytest.mark.parametrize("kappa, xi", [(0.3, 0.016), (0.3, 0.035), (5, 0.03), (5, 0.1)])
def test_heston_keeps_its_mean_when_feller_fails_or_gaps_are_long(kappa, xi):
    variance = numbers(rows("--model", "heston", "--gap", "1d", "--count", 40000, "--set",
                            f"param.kappa={kappa}", "--set", f"param.xi={xi}"), "true_var")
    assert variance.min() > 0
    standard_error = (1e-4 * xi**2 / (2 * kappa) * (1 + 2 / kappa) / 40000) ** 0.5
    assert variance.mean() == pytest.approx(1e-4, abs=3 * standard_error)


def test_a_burst_multiplies_the_variance_for_its_share_of_the_run():
    flags = ("--count", 1000, "--spacing", "regular")
    calm, wild = rows(*flags), rows(*flags, "--burst", 4, "--burst-at", 0.25, "--burst-for", 0.5)
    ratio = numbers(wild, "true_var") / numbers(calm, "true_var")
    assert ratio == pytest.approx(np.r_[np.ones(250), np.full(500, 16), np.ones(250)])


def test_symbols_are_merged_in_time_order_and_repeat_by_seed():
    table = rows("--symbols", 5, "--count", 50)
    assert sorted(row["symbol"] for row in table) == sorted([f"SIM{n}" for n in range(1, 6)] * 50)
    assert np.all(np.diff(numbers(table, "time")) >= 0)
    assert table == rows("--symbols", 5, "--count", 50)
    assert table != rows("--symbols", 5, "--count", 50, "--seed", 2)


@pytest.mark.parametrize("flags", [("--symbol", "A,B", "--symbol", "C"), ("--kind", "return"),
                                   ("--model", "implied", "--type", "put", "--rate", 0.05)])
def test_both_formats_read_back_as_the_same_ticks(flags):
    made = [tickvol("simulate", "--count", 100, "--format", form, *flags).stdout
            for form in ("csv", "json")]
    read = [tickvol("read", "-", "--strict", input=text).stdout for text in made]
    assert read[0] == read[1]
    assert len([json.loads(line) for line in read[0].splitlines()]) in (100, 200)


@pytest.mark.parametrize("flags, word", [
    (("--model", "sabr"), "heston"), (("--set", "param.alpha=1"), "kappa"), (("--gap", 0), "--gap"),
    (("--count", 0), "--count"), (("--start", "soon"), "now"), (("--symbol", "A|B"), "symbol")])
def test_misuse_is_named(flags, word):
    assert word in tickvol("simulate", *flags, status=2).stderr
