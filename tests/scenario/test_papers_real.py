"""The papers' experiments on their own markets. Prints docs/papers.md's figures."""
import numpy as np
import pytest

from support import exact
from support.exact import PAPER, column, fixed, json_lines, write_returns
from support.programs import offline, real_data

HSI = "daily/hsi_1995_2007.csv"
BAILI = fixed("baili", alpha=0.0857, d=1.0977e-7, drift=5.4008e-4)
STERLING = fixed("logsv", mu=2 * np.log(0.64979), **exact.discrete(0.97611, 0.16571))


def date_of(estimate):
    return str(np.datetime64(int(estimate["time"]), "s"))[:10]


@pytest.mark.parametrize("lags, alpha", [(10, 0.122), (20, 0.071), (30, 0.048)])
def test_bailis_identification(lags, alpha):
    fit, = json_lines("fit", real_data(HSI), PAPER, "--method", "moments", "--lags", lags)
    print(lags, fit)
    assert fit["params"]["d"] == pytest.approx(1.0926e-7, rel=1e-4)
    assert fit["params"]["drift"] == pytest.approx(5.25e-4, rel=1e-3)
    assert fit["params"]["alpha"] == pytest.approx(alpha, abs=0.0005)


def test_the_same_online():
    estimates = offline(real_data(HSI), {**PAPER, "model": "baili", "learn": "moments"})
    print(estimates[-1]["params"], estimates[-1]["loglik"])
    assert estimates[-1]["params"]["d"] == pytest.approx(1.0926e-7, rel=1e-4)
    assert estimates[-1]["params"]["drift"] == pytest.approx(5.25e-4, rel=1e-3)
    assert date_of(max(estimates, key=lambda one: one["var"])) == "1997-10-29"


@pytest.mark.parametrize("name, particles, slack", [("grid", 512, 0.1), ("sir", 16384, 1)])
def test_the_hang_seng_at_the_papers_parameters(name, particles, slack):
    estimates = offline(real_data(HSI), {**PAPER, **BAILI, "filter": name, "particles": particles})
    peak = max(estimates, key=lambda one: one["var"])
    print(name, estimates[-1]["loglik"], peak["seq"], date_of(peak), peak["var"] ** 0.5)
    assert estimates[-1]["loglik"] == pytest.approx(9216.2, abs=slack)
    assert (peak["seq"], date_of(peak)) == (697, "1997-10-29")
    model = exact.Baili(0.0857, 1.0977e-7, 5.4008e-4)
    model.lay_out(9 * model.d**0.5)  # a grid that stops at 6 clips this day, and gives 3.90%
    moves = np.diff(np.log(np.loadtxt(real_data(HSI), delimiter=",", skiprows=1, usecols=1)))
    highest = model.filter(moves[600:697], np.ones(97))[0][-1] ** 0.5
    assert highest == pytest.approx(0.0392, abs=1e-4)
    assert peak["var"] ** 0.5 == pytest.approx(highest, abs=slack / 1000)


@pytest.fixture
def returns():
    """In percent and with their mean removed, as in the paper."""
    values = np.loadtxt(real_data("daily/gbpusd_ksc_1981_1985.csv"), delimiter=",", skiprows=1,
                        usecols=1)
    return values - values.mean()


@pytest.mark.parametrize("name, slack", [
    ("grid", 0.05), ("sir", 0.5), ("apf", 0.5), ("gpf", 1.5), ("gspf", 1.5)])
def test_sterlings_likelihood(name, slack, returns, tmp_path):
    size = {} if name == "grid" else {"particles": 16384}
    loglik = offline(write_returns(tmp_path / "x.jsonl", returns),
                     {**PAPER, **STERLING, "filter": name, **size})[-1]["loglik"]
    print(name, loglik)
    assert loglik == pytest.approx(-918.69, abs=slack)


def test_sterling_by_gibbs_and_by_likelihood(returns, tmp_path):
    path = write_returns(tmp_path / "x.jsonl", returns)
    gibbs, = json_lines("fit", path, PAPER, "--method", "gibbs")
    garch, = json_lines("fit", path, PAPER, "--model", "garch")
    logsv, = json_lines("fit", path, {**PAPER, "param.rho": 0, "param.drift": 0})
    print(gibbs, garch, logsv, sep="\n")
    assert gibbs["phi"] == pytest.approx(0.98, abs=0.007)
    assert gibbs["shock"] == pytest.approx(0.16, abs=0.015)
    assert 0.645 <= gibbs["beta"] < 0.725
    # Started from the stationary variance, as here; from the sample's it would be -928.62.
    assert garch["loglik"] == pytest.approx(-928.13, abs=0.01)
    assert -918.7 < logsv["loglik"] < -918.5


def test_nikolaev_and_smirnovs_tables_3_and_4(returns, tmp_path):
    """Their parameters and particle counts. The last 50 days are held out."""
    rates = "param.kappa={kappa} param.xi={xi}".format(**exact.discrete(0.9811, 0.1628))
    logsv = f"model=logsv param.mu={2 * np.log(0.7186)} {rates}"
    training = write_returns(tmp_path / "training.jsonl", returns[:-50])
    refit = json_lines("fit", training, PAPER, "--model", "garch")[0]["params"]
    rows = {"garch, theirs": "model=garch param.omega=0.001 param.alpha=0.325 param.beta=0.604",
            "garch, refitted": "model=garch " + " ".join(
                f"param.{key}={refit[key]}" for key in ("omega", "alpha", "beta")),
            "grid": f"{logsv} filter=grid", "sir": f"{logsv} filter=sir particles=100",
            "apf": f"{logsv} filter=apf particles=100", "gspf": f"{logsv} filter=gspf particles=50"}
    tries = [word for words in rows.values() for word in ("--try", words)]
    for path, skip in ((training, 0), (write_returns(tmp_path / "all.jsonl", returns), 895)):
        runs = [json_lines("compare", path, {**PAPER, "learn": "off", "seed": seed}, "--skip", skip,
                           *tries) for seed in range(20)]
        table = {name: {key: np.mean([run[index][key] for run in runs]) for key in (
            "skewness", "kurtosis", "ljung_box", "loglik")} for index, name in enumerate(rows)}
        for name, row in table.items():
            print(skip, name, {key: round(value, 2) for key, value in row.items()})
        for name in ("sir", "apf", "gspf"):
            assert -3 < table[name]["loglik"] - table["grid"]["loglik"] < 0.3
            assert table[name]["ljung_box"] < 43.8
        assert table["garch, theirs"]["loglik"] < table["grid"]["loglik"]


def test_heston_on_the_aex():
    path = real_data("daily/aex_2000_2021.csv")
    fit, = json_lines("fit", path, PAPER, "--model", "heston")
    estimates = offline(path, {**PAPER, "model": "heston", "particles": 4096})
    peak = max(estimates, key=lambda one: one["var"])
    print(fit, *(estimates[-1][key] for key in ("loglik", "params", "param_bands")), sep="\n")
    print(date_of(peak), peak["vol"], np.median(column(estimates, "vol")))
    assert date_of(peak)[:7] in ("2008-10", "2020-03")
    assert estimates[-1]["loglik"] > fit["loglik"] - 60
    for key in ("kappa", "theta", "xi", "rho"):
        low, high = estimates[-1]["param_bands"][key]
        assert low < fit["params"][key + "_hi"] and fit["params"][key + "_lo"] < high
