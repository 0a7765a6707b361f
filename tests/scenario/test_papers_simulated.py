"""The papers' experiments on simulated data. Prints docs/papers.md's figures."""
import csv
import json

import numpy as np
import pytest

from support import exact
from support.exact import PAPER, column, json_lines, write_returns
from support.programs import offline, set_flags, tickvol


def simulated(model, count, seed, path):
    returns, truth = model.simulate(np.random.default_rng(seed), np.ones(count))
    return write_returns(path, returns), truth


def test_nikolaev_and_smirnovs_table_1(tmp_path):
    """The error in the log variance, which is taken as the middle of the published band."""
    model = exact.LogSv(np.log(0.01), **exact.discrete(0.95, 0.1**0.5), drift=0.001)
    choices = {"grid": 512, "sir": 100, "apf": 100, "gpf": 100, "gspf": 50}
    errors = {name: [] for name in choices}
    for seed in range(20):
        path, truth = simulated(model, 1000, seed, tmp_path / "x.jsonl")
        for name, particles in choices.items():
            estimates = offline(path, {**PAPER, **model.settings, "filter": name, "seed": seed,
                                       "particles": particles})
            found = column(estimates, "vol_lo") * column(estimates, "vol_hi") / 252
            errors[name].append([np.sqrt(np.mean(np.log(found / truth)[:count] ** 2))
                                 for count in (250, 500, 1000)])
    errors = {name: np.mean(rows, axis=0) for name, rows in errors.items()}
    for name, row in errors.items():
        print(name, np.round(row, 4))
    assert errors["grid"][2] == pytest.approx(0.607, abs=0.025)
    for name in ("sir", "apf", "gpf", "gspf"):
        assert 1 < errors[name][2] / errors["grid"][2] < 1.05


def learn_by_particles(model, name, truth, tmp_path, particles):
    """Over many series, the bands must hold the truth about as often as they claim, and be far
    narrower than the prior."""
    series = 20
    found = []
    for seed in range(series):
        path, _ = simulated(model, 4000, seed, tmp_path / "x.jsonl")
        done = tickvol("filter", path, "--format", "json", *set_flags(
            {**PAPER, "model": name, "learn": "liu-west", "particles": particles}))
        found.append(json.loads(done.stdout.splitlines()[-1]))
    held = 0
    for key, (value, width) in truth.items():
        means = np.array([one["params"][key] for one in found])
        low, high = np.array([one["param_bands"][key] for one in found]).T
        inside = np.sum((low <= value) & (value <= high))
        print(f"{name} {key}: true {value:.4g}, mean {means.mean():.4g}, mean band "
              f"{low.mean():.4g} to {high.mean():.4g}, inside {inside} of {series}")
        assert low.mean() < value < high.mean()
        assert abs(means.mean() - value) < width / 3
        assert np.mean(high - low) < width
        held += inside
    assert held >= 0.8 * series * len(truth)


def test_chens_leverage_model(tmp_path):
    rates = exact.discrete(0.97, 0.2)
    learn_by_particles(exact.LogSv(-9, **rates, rho=-0.5), "logsv", {
        "mu": (-9, 0.7), "kappa": (rates["kappa"], 0.04), "xi": (rates["xi"], 0.1),
        "rho": (-0.5, 0.35)}, tmp_path, 2000)


HESTON = exact.Heston(0.02, 1.5e-4, 2e-3, -0.7)


def test_hestons_parameters_as_augmented_state(tmp_path):
    learn_by_particles(HESTON, "heston", {
        "kappa": (0.02, 0.03), "theta": (1.5e-4, 1.2e-4), "xi": (2e-3, 9e-4), "rho": (-0.7, 0.3)},
        tmp_path, 2000)


def test_hestons_parameters_by_likelihood(tmp_path):
    path, _ = simulated(HESTON, 3000, 0, tmp_path / "x.jsonl")
    found = json_lines("fit", path, {**PAPER, "model": "heston", "param.drift": 0})[0]["params"]
    print(found)
    for key in ("kappa", "theta", "xi", "rho"):
        value, width = getattr(HESTON, key), found[key + "_hi"] - found[key + "_lo"]
        assert abs(found[key] - value) < width < abs(value)  # a width is 3.3 standard errors


def test_the_optimal_importance_function_at_strong_leverage(tmp_path):
    model = exact.Heston(0.02, 1.5e-4, 2e-3, -0.9)
    path, _ = simulated(model, 2000, 1, tmp_path / "x.jsonl")
    ess = {name: column(offline(path, {**PAPER, **model.settings, "filter": name}), "ess").mean()
           for name in ("sir", "optimal")}
    print(ess)
    assert ess["optimal"] > 1.5 * ess["sir"]


@pytest.mark.parametrize("pricing, moneyness, noise", [
    ("heston", 1, 0.1), ("black-scholes", 1, 0.1), ("black-scholes", 1.25, 0.02)])
def test_javaheris_experiment(pricing, moneyness, noise, tmp_path):
    """Daily quotes of a three-month option. At the money, as the paper proposes, its price is
    nearly linear in the variance; far out of the money it is not."""
    settings = {**exact.fixed("implied", kappa=0.02, theta=1.6e-4, xi=1.5e-3, noise=noise),
                "pricing": pricing}
    path = tmp_path / "quotes.csv"
    path.write_text(tickvol("simulate", "--gap", "1d", "--spacing", "regular", "--count", 1000,
                            "--moneyness", moneyness, "--rate", 0.03, *set_flags(settings)).stdout)
    with path.open() as rows:
        truth = {float(row["time"]): float(row["true_var"]) for row in csv.DictReader(rows)}
    means, errors, distances = {}, {}, {}
    for name in ("grid", "wce2", "wce1", "ukf", "ekf"):
        estimates = offline(path, {**settings, "filter": name}, symbol="SIM")
        means[name] = column(estimates, "var")
        true = np.array([truth[time] for time in column(estimates, "time")])
        errors[name] = np.mean(np.abs(means[name] - true)) / 1.6e-4
        distances[name] = np.mean(np.abs(means[name] - means["grid"])) / 1.6e-4
        print(f"{pricing} {moneyness} {name}: {len(true)} quotes, error {errors[name]:.4%}, "
              f"from the grid {distances[name]:.4%}, loglik {estimates[-1]['loglik']:.1f}")
    assert errors["grid"] < 0.4 * np.mean(np.abs(true - 1.6e-4)) / 1.6e-4
    assert distances["wce2"] < distances["wce1"] < 0.1 * errors["grid"]
    assert max(errors.values()) < (1.05 if moneyness == 1 else 1.5) * errors["grid"]
    if moneyness != 1:
        assert distances["wce2"] < distances["ukf"] < distances["ekf"]
