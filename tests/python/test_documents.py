"""The examples of docs/python.md and of the docstrings run, and give sensible numbers."""
import doctest
import re

import numpy as np
import pandas as pd
import pytest

import tickvol
from support.daemon import Daemon
from support.frames import closes
from support.programs import SOURCE

BLOCKS = re.findall(r"```python\n(.*?)```", (SOURCE / "docs" / "python.md").read_text(), re.S)


@pytest.fixture
def daemon(tmp_path, monkeypatch):
    """One that Client() finds before it would look for any other."""
    monkeypatch.chdir(tmp_path)
    with Daemon(tmp_path) as running:
        monkeypatch.setenv("RUNTIME_DIRECTORY", str(running.runtime))
        (running.runtime / "control.sock").symlink_to(running.runtime / "control")
        yield running


def write_reporting_stocks():
    """Two that move by 1% a day, and by 8% on the day of a quarterly report."""
    prices = closes(["EARN", "REPO"], 2000, seed=2)
    generator, rows = np.random.default_rng(3), []
    for offset, symbol in zip((20, 50), prices):
        for day in prices.index[offset::63]:
            prices.loc[day:, symbol] *= np.exp(generator.normal(0, 0.08))
            rows.append((symbol, day, "before", "earnings"))
    prices.to_csv("stocks.csv")
    pd.DataFrame(rows, columns=["symbol", "date", "when", "event"]).to_csv("earnings.csv",
                                                                           index=False)


# The book that is not told of the reports doubts their closes.
@pytest.mark.filterwarnings("ignore:.*(is far from the last|close_in_doubt)")
def test_the_pages_examples_and_studies_give_the_known_answers(daemon, capsys):
    closes().to_csv("closes.csv")  # normal returns of 1% a day, with a correlation of a half
    write_reporting_stocks()
    names = {}
    for block in BLOCKS:
        exec(block, names)
    for name in "vol", "from_returns", "month", "garch":
        assert np.array(names[name].median()) == pytest.approx(0.01 * np.sqrt(252), rel=0.15)
    assert [*names["each"], names["whole"]] == pytest.approx([0.1] * 4, rel=0.1)
    assert names["loss"] == pytest.approx(23_000, rel=0.35)
    assert names["covariance"].loc["ACME", "ACME"] == pytest.approx(names["last"]["risk_10d_var"])
    assert names["correlation"].loc["ACME", "BOLT"] == pytest.approx(0.5, abs=0.15)
    assert names["portfolio"].risk == names["today"].risk
    assert names["portfolio"].table.loc[("1d", 0.01), "quantile"] == pytest.approx(
        -2.33 * 0.01 * np.sqrt(0.75) * 1e6, rel=0.35)

    rates = names["rates"]  # 63 reports; untold, each breaches with a chance of about 30%
    assert rates.loc[True, "blind"] > 0.15 and rates.loc[True, "told"] < 0.05
    assert rates.loc[False, "told"] == pytest.approx(0.01, abs=0.007)

    last = names["last"]
    assert f"ACME {last.name} {last['vol']}\n" in capsys.readouterr().out
    assert names["estimate"].vol == names["history"]["vol"].iloc[-1] == last["vol"]
    assert len(tickvol.plot(names["history"]).axes) == 2


def test_the_readme_shows_the_pages_first_lines():
    assert len(BLOCKS[0].splitlines()) == 3 and BLOCKS[0] in (SOURCE / "README.md").read_text()


def test_the_docstrings_examples_hold(daemon):
    closes()["ACME"].to_csv("prices.csv")
    names = {"tickvol": tickvol, "closes": closes(), "prices": closes()["ACME"]}
    runner, finder = doctest.DocTestRunner(), doctest.DocTestFinder()
    examples = finder.find(tickvol, globs=names)
    for name in tickvol.__all__:
        assert getattr(tickvol, name).__doc__
        examples += finder.find(getattr(tickvol, name), globs=names)
    for example in examples:
        runner.run(example)
    assert runner.failures == 0 and runner.tries > 20


def test_the_build_can_name_a_package_for_every_library_that_it_needs():
    folders = "proto", "daemon/estimator", "daemon/config", "client"
    lists = [path.read_text() for folder in folders
             for path in (SOURCE / folder).rglob("CMakeLists.txt")]
    modules = {module for words in re.findall(r"pkg_check_modules\(.*IMPORTED_TARGET (.*)\)",
                                              "".join(lists))
               for module in re.sub(r">=\S+", "", words).split()}
    named = dict(re.findall(r'"([\w.-]+)": "(\S+-dev)"',
                            (SOURCE / "client" / "python" / "setup.py").read_text()))
    assert "libzmq" in modules and modules <= named.keys()
    assert set(named.values()) <= set(re.split(r"[\s()]", (SOURCE / "run").read_text()))
