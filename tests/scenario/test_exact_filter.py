"""The filters against exact ones that were written for the tests, at irregular gaps."""
import functools
import math
import os

import numpy as np
import pytest

from support import exact
from support.exact import TIMED, column, fixed, write_returns
from support.programs import offline, set_flags, tickvol

LEVELS = ["plain", "portable", "avx2", "avx512"]
CASES = {  # the model, and its shortest and longest gap in days
    "baili": (exact.Baili(0.0857, 1.1e-7, 5.4e-4), 0.125, 20),
    "logsv": (exact.LogSv(-9, 0.05, 0.25, drift=3e-4), 0.125, 20),
    "leverage": (exact.LogSv(-9, 0.03, 0.2, -0.6), 0.25, 3),
    "heston": (exact.Heston(0.02, 1.5e-4, 1.6e-3, -0.7, 3e-4), 0.25, 2),
    "hull-white": (exact.HullWhite(0.008, 0.12, -0.5), 0.25, 3),
}


@functools.cache
def solved(case):
    model, shortest, longest = CASES[case]
    generator = np.random.default_rng(1)
    gaps = exact.uneven_gaps(generator, 500, shortest, longest)
    returns, _ = model.simulate(generator, gaps)
    return returns, gaps, *model.filter(returns, gaps)


def check(case, tmp_path, choice, error, loglik_error):
    returns, gaps, means, logliks = solved(case)
    path = write_returns(tmp_path / "x.jsonl", returns, gaps)
    estimates = offline(path, {**TIMED, **CASES[case][0].settings, **choice})
    first = 100 if case == "hull-white" else 0  # it has no stationary law to agree on at the start
    miss = np.mean(np.abs(column(estimates, "var") / means - 1)[first:])
    off = column(estimates, "loglik") - logliks
    off = off[-1] - (off[first] if first else 0)
    print(f"{case} {choice}: means within {miss:.2%}, log-likelihood {off:+.3f}")
    assert miss < error
    assert abs(off) < loglik_error


@pytest.fixture(params=LEVELS)
def level(request, monkeypatch):
    with open("/proc/cpuinfo") as cpu:
        flags = cpu.read().split()
    if {"avx2": "avx2", "avx512": "avx512dq"}.get(request.param, flags[0]) not in flags:
        pytest.skip(f"this CPU has no {request.param}")
    monkeypatch.setenv("TICKVOL_CPU", request.param)


@pytest.mark.parametrize("case", ["baili", "logsv"])
def test_sir_on_every_vector_path(case, level, tmp_path):
    check(case, tmp_path, {"filter": "sir", "particles": 16384}, 0.015, 1.5)


@pytest.mark.parametrize("case", ["leverage", "heston", "hull-white"])
def test_leverage(case, tmp_path):
    check(case, tmp_path, {"filter": "optimal", "particles": 16384}, 0.015, 1.5)


@pytest.mark.parametrize("case", CASES)
def test_the_grid(case, tmp_path):
    """Heston's is held to Euler's step, from which it differs by terms in (kappa dt)^2."""
    limits = (0.005, 0.2) if case == "heston" else (0.002, 0.05)
    check(case, tmp_path, {"filter": "grid"}, *limits)


def test_the_grid_keeps_its_accuracy_when_a_move_is_far_narrower_than_its_spacing(tmp_path):
    model, generator = exact.LogSv(-9, 0.03, 0.2, -0.8), np.random.default_rng(2)
    gaps = exact.uneven_gaps(generator, 2000, 1e-4, 1e-3)
    path = write_returns(tmp_path / "x.jsonl", model.simulate(generator, gaps)[0], gaps)
    grid = offline(path, {**TIMED, **model.settings, "filter": "grid"})
    particles = offline(path, {**TIMED, **model.settings, "particles": 16384})
    assert np.mean(np.abs(column(grid, "var") / column(particles, "var") - 1)) < 0.005


def test_bailis_exact_step_is_the_limit_of_the_papers_euler_steps(tmp_path):
    """One tiny return leaves the variance near zero, where the reflection matters most."""
    alpha, d, generator = 0.0857, 1.1e-7, np.random.default_rng(3)
    x = np.abs(generator.normal(0, math.sqrt(d), 400_000))
    weights = exact.normal(0.003, -x / 2, x)
    x = generator.choice(x, 40_000, p=weights / weights.sum())
    total = 0
    for _ in range(500):
        x = np.abs(generator.normal(x - alpha * x / 100, math.sqrt(2 * d * alpha / 100)))
        total += x.mean() / 100
    estimate, = offline(write_returns(tmp_path / "x.jsonl", [0.003]), {
        **TIMED, **fixed("baili", alpha=alpha, d=d), "filter": "grid", "horizons": 5 * 86400})
    assert estimate["forecast"][0]["var"] == pytest.approx(total, rel=0.015)


def test_student_returns(tmp_path):
    class Student(exact.LogSv):
        def density(self, value, state, dt):
            scale = 3 * self.variance(state) * dt
            return 8 / (3 * np.pi * np.sqrt(scale)) * (1 + value**2 / scale) ** -3

    model, generator = Student(-9, 0.05, 0.25), np.random.default_rng(4)
    gaps = exact.uneven_gaps(generator, 200, 0.5, 4)
    returns = 0.01 * np.sqrt(gaps) * generator.standard_t(5, len(gaps))
    means, logliks = model.filter(returns, gaps)
    estimates = offline(write_returns(tmp_path / "x.jsonl", returns, gaps),
                        {**TIMED, **model.settings, "filter": "grid", "tails": 5})
    assert column(estimates, "var") == pytest.approx(means, rel=1e-3)
    assert estimates[-1]["loglik"] == pytest.approx(logliks[-1], abs=0.01)


def test_garch_and_ewma_follow_their_recursions(tmp_path):
    returns = 0.01 * np.random.default_rng(5).standard_t(5, 400)
    path = write_returns(tmp_path / "x.jsonl", returns)
    garch, ewma, loglik = [1e-4], [1e-4], 0
    for value in returns:
        loglik += math.log(exact.normal(value, 0, garch[-1]))
        garch.append(2e-6 + 0.08 * value**2 + 0.9 * garch[-1])
        ewma.append(0.06 * value**2 + 0.94 * ewma[-1])
    estimates = offline(path, {**TIMED, **fixed("garch", omega=2e-6, alpha=0.08, beta=0.9),
                               "horizons": "86400,259200"})
    assert column(estimates, "var") == pytest.approx(garch[1:], rel=1e-4)
    assert estimates[-1]["loglik"] == pytest.approx(loglik, abs=0.01)
    ahead = [1e-4 + 0.98**days * (garch[-1] - 1e-4) for days in range(3)]
    assert [one["var"] for one in estimates[-1]["forecast"]] == pytest.approx(
        [ahead[0], sum(ahead)], rel=1e-4)
    estimates = offline(path, {**TIMED, "model": "ewma"})
    assert column(estimates, "var")[200:] == pytest.approx(ewma[201:], rel=1e-4)


def test_a_level_that_does_not_exist_is_refused(tmp_path):
    done = tickvol("filter", write_returns(tmp_path / "x.jsonl", [0.01]), *set_flags(TIMED),
                   status=2, env={**os.environ, "TICKVOL_CPU": "avx1024"})
    assert "portable" in done.stderr
