"""tickvol fit finds known parameters, and prints a section that the daemon takes."""
import numpy as np
import pytest

from support import exact
from support.daemon import Daemon
from support.exact import TIMED, json_lines, params, write_returns
from support.programs import SANITIZE, set_flags, tickvol

one_thread = pytest.mark.skipif("thread" in SANITIZE, reason="long, and a fit has one thread")
TRUTHS = {
    "baili": {"alpha": 0.05, "d": 4e-8},
    "logsv": {"mu": -9, "kappa": 0.05, "xi": 0.25, "rho": -0.5},
    "hull-white": {"mu": 0.005, "xi": 0.1, "rho": -0.5},
    "garch": {"omega": 3e-6, "alpha": 0.1, "beta": 0.87},
    "implied": {"kappa": 0.03, "theta": 1e-4, "xi": 1e-3, "noise": 0.05},
}


def simulate(path, *flags):
    path.write_text(tickvol("simulate", "--gap", "1d", *flags).stdout)
    return path


def assert_recovered(found, truth):
    for key, value in truth.items():
        width = found[key + "_hi"] - found[key + "_lo"]  # 3.3 standard errors
        assert abs(found[key] - value) < width < 2.5 * abs(value), (key, found)


@one_thread
@pytest.mark.parametrize("model", TRUTHS)
def test_maximum_likelihood_at_irregular_gaps(model, tmp_path):
    settings = {"model": model, **params(**TRUTHS[model])}
    path = simulate(tmp_path / "x.csv", "--count", 2500, *set_flags(settings))
    fit, = json_lines("fit", path, TIMED, "--model", model)
    assert_recovered(fit["params"], TRUTHS[model])
    no_drift = params(drift=0) if "drift" in fit["params"] else {}
    at_truth, = json_lines("fit", path, {**TIMED, **settings, **no_drift}, "--method", "moments")
    assert 0 < fit["loglik"] - at_truth["loglik"] < 10


@one_thread
@pytest.mark.parametrize("tails", ["normal", 5])
def test_gibbs_at_irregular_gaps_agrees_with_maximum_likelihood(tails, tmp_path):
    truth, generator = {"mu": -9, "kappa": 0.05, "xi": 0.25}, np.random.default_rng(1)
    gaps = exact.uneven_gaps(generator, 2000, 0.2, 5)
    returns, _ = exact.LogSv(**truth).simulate(generator, gaps)
    if tails == 5:
        returns *= np.sqrt(3 / generator.chisquare(5, len(gaps)))
    path = write_returns(tmp_path / "x.jsonl", returns, gaps)
    settings = {**TIMED, "tails": tails, "param.rho": 0, "param.drift": 0}
    gibbs = json_lines("fit", path, settings, "--method", "gibbs", "--sweeps", 1500)[0]["params"]
    best = json_lines("fit", path, settings)[0]["params"]
    assert_recovered(gibbs, truth)
    for key in truth:
        width = best[key + "_hi"] - best[key + "_lo"]
        assert gibbs[key] == pytest.approx(best[key], abs=width / 3)
        assert gibbs[key + "_hi"] - gibbs[key + "_lo"] == pytest.approx(width, rel=0.35)


def test_garch_stays_stationary_when_the_data_are_not(tmp_path):
    returns = np.random.default_rng(1).normal(size=2000) * np.geomspace(0.001, 0.1, 2000)
    found = json_lines("fit", write_returns(tmp_path / "x.jsonl", returns), TIMED,
                       "--model", "garch")[0]["params"]
    assert 0.99 < found["alpha"] + found["beta"] < 1


def test_the_sections_paste_into_a_configuration(tmp_path):
    symbols = ["BRK.B", "A*[x] #1"]
    path = simulate(tmp_path / "x.csv", "--count", 300, *(f"--symbol={name}" for name in symbols))
    flags = ("--model", "garch", "--set", "param.beta=0.9")
    fits = json_lines("fit", path, TIMED, *flags)
    sections = tickvol("fit", path, *flags, *set_flags(TIMED)).stdout
    with Daemon(tmp_path / "daemon", config=sections) as daemon:
        tickvol("feed", path, "--to", daemon.endpoints["feed"])
        for symbol, fit in zip(symbols, fits):
            estimate = daemon.get(symbol)
            assert (fit["symbol"], fit["params"]["beta"]) == (symbol, 0.9)
            assert estimate["params"]["alpha"] == pytest.approx(fit["params"]["alpha"], rel=1e-6)
            assert estimate["loglik"] == pytest.approx(fit["loglik"], abs=1e-3)


def test_cleaned_ticks_are_fitted_in_the_units_of_the_estimates(tmp_path):
    path = tmp_path / "x.csv"
    path.write_text(tickvol("simulate", "--count", 30000, "--spread", 0.01).stdout)
    fit, = json_lines("fit", path, {}, "--method", "moments")
    level = np.loadtxt(path, delimiter=",", skiprows=1, usecols=3).mean()
    assert (fit["params"]["d"] * 2 / np.pi) ** 0.5 == pytest.approx(level, rel=0.25)


@pytest.mark.parametrize("returns, flags, status, words", [
    ([0.01] * 5, (), 1, "at least 30"),
    ([0.0] * 100, (), 1, "never moves"),
    ([0.01] * 100, ("--model", "auto"), 2, "nothing to fit"),
    ([0.01] * 100, ("--model", "heston", "--method", "gibbs"), 2, "logsv"),
    ([0.01] * 100, ("--model", "implied"), 1, "option"),
    ([0.01] * 100, ("--lags", 1), 2, "--lags"),
])
def test_what_cannot_be_fitted_is_explained(returns, flags, status, words, tmp_path):
    done = tickvol("fit", write_returns(tmp_path / "x.jsonl", returns), *flags, *set_flags(TIMED),
                   status=status)
    assert words in done.stderr and not done.stdout
