"""--events reaches the instruments of every offline command, and what they note is said."""
import json
import math
import random
from datetime import date, timedelta

import pytest

from support.daemon import Daemon
from support.programs import tickvol

DAYS = [day for i in range(420) if (day := date(2022, 1, 3) + timedelta(i)).weekday() < 5]
SPLIT_AT = len(DAYS) - 3
COMMANDS = {
    "filter": ["filter", "prices.csv", "--format", "json"],
    "config": ["filter", "prices.csv", "--format", "json", "--config", "a.conf"],
    "compare": ["compare", "prices.csv", "--model", "ewma", "--format", "json"],
    "fit": ["fit", "prices.csv", "--model", "garch", "--format", "json"],
    "risk": ["risk", "--positions", "book.csv", "--file", "prices.csv"],
    "covariance": ["covariance", "--file", "prices.csv"]}


@pytest.fixture
def folder(tmp_path):
    draw, level, rows = random.Random(1), 100.0, []
    for i, day in enumerate(DAYS):
        level *= math.exp(draw.gauss(0, 0.01)) / (1.25 if i == SPLIT_AT else 1)
        rows.append(f"{day},A,{level:.4f}\n")
    (tmp_path / "prices.csv").write_text("date,symbol,close\n" + "".join(rows))
    (tmp_path / "book.csv").write_text("symbol,value\nA,1000\n")
    (tmp_path / "a.conf").write_text("[instrument A]\nseed = 3\n")
    (tmp_path / "one.csv").write_text(f"symbol,date,event,value\nA,{DAYS[SPLIT_AT]},split,5:4\n")
    (tmp_path / "two.csv").write_text(f"Ticker;Date;Event;Value\nA;{DAYS[100]};split;2\n"
                                      f"B;{DAYS[9]};earnings;\nC;{DAYS[9]};earnings;\n")
    return tmp_path


@pytest.mark.parametrize("name", COMMANDS)
def test_a_declared_split_is_taken_out_and_the_rest_is_said(folder, name):
    untold = tickvol(*COMMANDS[name], cwd=folder)
    told = tickvol(*COMMANDS[name], "--events", "one.csv", "--events", "two.csv", cwd=folder)
    assert "2 row(s) of events match no symbol" in told.stderr
    assert f"2:1 split on {DAYS[100]} was not applied" in told.stderr
    key = "loglik" if name in ("compare", "fit") else "vol"
    before, after = (json.loads(done.stdout.splitlines()[0 if key == "loglik" else -1])
                     for done in (untold, told))
    if name == "covariance":
        assert after["covariance"][0][0] < before["covariance"][0][0] / 2
    elif key == "vol":
        before, after = (answer["risk"][0] if name == "risk" else answer
                         for answer in (before, after))
        assert after["vol"] < 0.7 * before["vol"]
    else:
        assert after["loglik"] > before["loglik"]


def test_a_bad_row_stops_the_command_with_its_line(folder):
    (folder / "bad.csv").write_text("symbol,date,event,value\nA,2022-03-01,splt,2\n")
    done = tickvol(*COMMANDS["filter"], "--events", "bad.csv", cwd=folder, status=1)
    assert "bad.csv, line 2" in done.stderr and not done.stdout


def test_a_files_own_split_goes_through_the_feed_and_the_journal(folder):
    rows = (folder / "prices.csv").read_text().splitlines()[1:]
    marked = [f"{row},{1.25 if i == SPLIT_AT else 0}\n" for i, row in enumerate(rows)]
    (folder / "marked.csv").write_text("date,symbol,close,Stock Splits\n" + "".join(marked))
    told, offline = (json.loads(tickvol("filter", *words, "--format", "json", cwd=folder)
                                .stdout.splitlines()[-1])
                     for words in (["prices.csv", "--events", "one.csv"], ["marked.csv"]))
    assert offline["vol"] == pytest.approx(told["vol"], rel=1e-6) and told["vol"] < 0.25
    with Daemon(folder) as daemon:
        tickvol("feed", folder / "marked.csv", "--control", daemon.endpoints["control"])
        daemon.restart(kill=True)
        assert daemon.get("A") == offline
