"""Value at risk, offline, on markets whose risk is known and on real ones."""
import csv
import json
import math
from statistics import NormalDist, fmean, linear_regression

import pytest

from support.markets import (DAY, MONDAY, OPEN, as_ticks, close_moves, session_moves, with_risk,
                             write_ticks)
from support.programs import SANITIZE, real_data, set_flags, tickvol

NORMAL = NormalDist()


def weekday(line):
    return int(line["time"] - MONDAY) // DAY % 7


def at_noon(lines):
    return [line for line in lines if line["time"] % DAY == OPEN + 10800]


def mean_sd(lines, horizon=0):
    return math.sqrt(fmean(line["risk"][horizon]["var"] for line in lines))


def points(line, horizon=0):
    """The quantiles, in standard deviations."""
    risk = line["risk"][horizon]
    return [tail["quantile"] / math.sqrt(risk["var"]) for tail in risk["tails"]]


def test_normal_returns_come_to_have_normal_points_and_shortfalls(tmp_path):
    lines = with_risk(tmp_path, as_ticks("X", close_moves(6000)))[-2000:]
    for horizon, sd, tolerance in ((0, 0.01, 0.05), (1, 0.01 * math.sqrt(10), 0.15)):
        assert mean_sd(lines, horizon) == pytest.approx(sd, rel=0.05)
        assert fmean(line["risk"][horizon]["vol"] for line in lines) == \
            pytest.approx(0.01 * math.sqrt(261), rel=0.05)
        for i, p in enumerate((0.01, 0.05, 0.95, 0.99)):
            u = NORMAL.inv_cdf(p)
            depth = math.copysign(NORMAL.pdf(u) / min(p, 1 - p), u)
            for key, truth in (("quantile", u), ("shortfall", depth)):
                assert fmean(line["risk"][horizon]["tails"][i][key] for line in lines) == \
                    pytest.approx(sd * truth, rel=tolerance + 0.03 * (key == "shortfall"))


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_symbol_learns_which_of_its_tails_is_heavy(tmp_path, sign):
    def draw(generator, day):
        return generator.gauss(0, 0.01) + sign * 0.04 * ((generator.random() < 0.03) - 0.03)
    low, _, _, high = points(with_risk(tmp_path, as_ticks("X", close_moves(5000, draw)))[-1])
    heavy, light = (high, -low) if sign > 0 else (-low, high)
    assert heavy > 1.3 * light


def test_closes_that_follow_on_have_their_points_moved_by_the_last_return(tmp_path):
    last = [0]

    def draw(generator, day):
        last[0] = 0.3 * last[0] + generator.gauss(0, 0.01)
        return last[0]
    moves = close_moves(3000, draw)
    lines = with_risk(tmp_path, as_ticks("X", moves))[-1000:]
    middles = [fmean(tail["quantile"] for tail in line["risk"][0]["tails"]) for line in lines]
    assert 0.12 < linear_regression([move for _, move in moves[-1000:]], middles).slope < 0.33


def test_a_trading_day_is_a_session_with_its_night_or_its_weekend(tmp_path):
    ticks = as_ticks("X", session_moves(400, 0.01, 0.007, 0.016, step=900))
    lines = at_noon(with_risk(tmp_path, ticks, {"risk_horizons": "1d, 5d, 1h"}))[-100:]
    night, weekend = 0.01**2 + 0.007**2, 0.01**2 + 0.016**2
    assert mean_sd([line for line in lines if weekday(line) < 4]) == \
        pytest.approx(math.sqrt(night), rel=0.1)
    assert mean_sd([line for line in lines if weekday(line) == 4]) == \
        pytest.approx(math.sqrt(weekend), rel=0.15)
    assert mean_sd(lines, 1) == pytest.approx(math.sqrt(4 * night + weekend), rel=0.1)
    assert mean_sd(lines, 2) == pytest.approx(0.01 / math.sqrt(6.5), rel=0.1)
    assert 390 <= lines[-1]["risk"][0]["record"]["scored"] <= 399


def test_a_day_is_warming_until_a_night_has_been_seen(tmp_path):
    lines = with_risk(tmp_path, as_ticks("X", session_moves(2, night_sd=0.007, step=60)))
    first_day = [line for line in lines if line["time"] < MONDAY + DAY]
    assert first_day[-1]["state"] == "live"
    assert {line["risk_state"] for line in first_day} == {"warming"}
    assert lines[-1]["risk_state"] == "live"


def test_ticks_that_follow_daily_closes_keep_their_risk(tmp_path):
    sd = math.hypot(0.01, 0.007)
    moves = close_moves(500, lambda generator, day: generator.gauss(0, sd)) + \
        session_moves(12, 0.01, 0.007, step=60, first=500)
    lines = with_risk(tmp_path, as_ticks("X", moves))[500:]
    assert {line["risk_state"] for line in lines} == {"live"}
    assert all(0.7 < math.sqrt(line["risk"][0]["var"]) / sd < 1.4 for line in lines[100:])


@pytest.mark.parametrize("step", [1, 60, 3600])
def test_the_first_ticks_after_daily_closes_are_not_taken_for_closes(tmp_path, step):
    """Their bounce of three cents, over a second, would be a wild day's move."""
    closes = as_ticks("X", close_moves(500))
    day = as_ticks("X", session_moves(1, step=step, first=500))[:2000]
    ticks = [{**tick, "price": round(tick["price"] * closes[-1]["price"] / 100 + 0.03 * (i % 2), 2)}
             for i, tick in enumerate(day)]
    lines = with_risk(tmp_path, closes + ticks)
    last = next(line for line in lines if line["time"] == closes[-1]["time"])
    after = [line for line in lines if line["time"] > last["time"]]
    assert len(after) > 1
    for line in after:
        assert line["risk"][0]["var"] == pytest.approx(last["risk"][0]["var"], rel=0.4)
        assert line["vol"] < 2 * last["vol"]


def test_the_record_and_the_backtest_are_those_of_the_published_forecasts(tmp_path):
    ticks = as_ticks("X", close_moves(1500))
    lines = with_risk(tmp_path, ticks, {"risk_horizons": "1d", "risk_levels": "90%"})
    rounds = [(line["risk"][0], math.log(after["price"] / line["price"]))
              for line, after in zip(lines, lines[1:]) if line["risk_state"] == "live"]
    below = [change < risk["tails"][0]["quantile"] for risk, change in rounds]
    above = [change > risk["tails"][1]["quantile"] for risk, change in rounds]
    loss = rival_loss = 0
    variance = rounds[0][0]["var"]
    for risk, change in rounds:
        for tail in risk["tails"]:
            p, ours = tail["p"], tail["quantile"]
            theirs = NORMAL.inv_cdf(p) * math.sqrt(variance)
            loss += (change - ours) * (p - (change < ours))
            rival_loss += (change - theirs) * (p - (change < theirs))
        variance = 0.94 * variance + 0.06 * change**2
    assert lines[-1]["risk"][0]["record"] == {
        "scored": len(rounds),
        "breaches": [{"p": 0.1, "count": sum(below)}, {"p": 0.9, "count": sum(above)}],
        "loss_over_ewma": pytest.approx(loss / rival_loss - 1, abs=1e-6)}

    def loglik(hits, p=None):
        p = p or fmean(hits)
        return sum(math.log(p if hit else 1 - p) for hit in hits)
    coverage = 2 * (loglik(below) - loglik(below, 0.1))
    after = [[hit for before, hit in zip(below, below[1:]) if before == was] for was in (0, 1)]
    independence = 2 * (loglik(after[0]) + loglik(after[1]) - loglik(below[1:]))
    compare = ["compare", tmp_path / "ticks.jsonl", "--model", "auto",
               *set_flags({"risk_horizons": "1d", "risk_levels": "0.9"})]
    row = json.loads(tickvol(*compare, "--format", "json").stdout.splitlines()[0])
    assert row["risk"][0]["tails"][0] == pytest.approx({
        "p": 0.1, "breaches": sum(below), "expected": len(rounds) / 10,
        "coverage_p": 2 * NORMAL.cdf(-math.sqrt(coverage)),
        "independence_p": 2 * NORMAL.cdf(-math.sqrt(independence)),
        "conditional_coverage_p": math.exp(-(coverage + independence) / 2)})
    assert ["1d", "10%", str(len(rounds)), str(sum(below))] in \
        [line.split()[:4] for line in tickvol(*compare).stdout.splitlines()]


def test_the_csv_has_the_numbers_of_the_json(tmp_path):
    line = with_risk(tmp_path, as_ticks("X", close_moves(100)))[-1]
    *_, row = csv.DictReader(tickvol("filter", tmp_path / "ticks.jsonl", "--risk").stdout.split())
    expected = {"risk_state": "live"}
    for risk in line["risk"]:
        name = f"risk_{risk['horizon']}"
        expected |= {f"{name}_{key}": risk[key] for key in ("var", "vol")}
        expected |= {f"{name}_{key}_{tail['p']}": tail[key] for tail in risk["tails"]
                     for key in ("quantile", "shortfall")}
    assert {key: text if key == "risk_state" else float(text) for key, text in row.items()
            if key.startswith("risk_")} == expected


@pytest.mark.parametrize("setting, words", [
    ("risk_horizons=1.5d", "whole trading days"), ("risk_horizons=1w", "whole trading days"),
    ("risk_horizons=1h,60m", "twice"), ("risk_horizons=1d,2d,3d,4d,5d", "over 4"),
    ("risk_horizons=", "empty"), ("risk_levels=0.01", "both tails"), ("risk_levels=99", "99%"),
    ("risk_levels=0.99,99%", "twice")])
def test_a_bad_setting_is_refused_with_its_remedy(tmp_path, setting, words):
    path = write_ticks(tmp_path / "ticks.jsonl", as_ticks("X", close_moves(3)))
    assert words in tickvol("filter", path, "--risk", "--set", setting, status=2).stderr


@pytest.mark.skipif(bool(SANITIZE), reason="too slow under a sanitizer")
@pytest.mark.parametrize("name", ["daily/hsi_1995_2007.csv", "long/aig_daily_1998_2021.csv",
                                  "long/brent_daily_2013_2023.csv"])
def test_real_closes_pass_the_coverage_test_and_beat_ewma(name):
    done = tickvol("compare", real_data(name), "--model", "auto", "--format", "json")
    day, _ = json.loads(done.stdout.splitlines()[0])["risk"]
    assert day["loss_over_ewma"] < 0
    assert min(tail["coverage_p"] for tail in day["tails"]) > 0.01
