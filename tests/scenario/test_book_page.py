"""The commands of docs/book.md do what it says."""
import csv
import json
import os
import re
import subprocess

import numpy as np
import pytest

from support.books import value_at_risk
from support.panels import alike, normal_returns
from support.programs import SOURCE, TICKVOL

PAGE = (SOURCE / "docs" / "book.md").read_text()
LAST = {"AAPL": 212.49, "SAP": 175, "XOM": 109.11, "EURUSD": 1.07, "SPY": 542.78}


def test_from_an_export_to_the_morning_report(tmp_path):
    def run(block):
        output = subprocess.check_output(
            ["bash", "-ec", block], cwd=tmp_path, text=True,
            env={**os.environ, "PATH": f"{TICKVOL.parent}:{os.environ['PATH']}"})
        return output and json.loads(output)

    dates = np.busday_offset("2024-06-14", np.arange(-1199, 1))
    levels = normal_returns(alike(5, 0.5), len(dates)).cumsum(axis=0)
    closes = np.exp(levels - levels[-1]) * list(LAST.values())
    (tmp_path / "closes.csv").write_text("date,symbol,close\n" + "".join(
        f"{date},{symbol},{close:.6f}\n"
        for date, row in zip(dates, closes) for symbol, close in zip(LAST, row)))
    _, report, tried, recorded = map(run, re.findall(r"```sh\n(.*?)```", PAGE, re.S))

    assert report["value"] == pytest.approx(1062450 + 23000 + 525000 * 1.07 - 436440)
    assert {"Total", "MMFXX"} < {row["row"] for row in report["left_out"]}
    assert "warnings" not in report
    assert [group["group"] for group in report["groups"]] == ["Technology", "Energy"]
    assert report["positions"][1]["component"] < 0, "the put protects"
    assert report["scenario"]["pnl"] < 0 and report["hedge"] < 0
    assert tried["scenario"]["missing"] == [] and value_at_risk(tried["change"]) < 0
    assert recorded["risk"][0]["record"]["scored"] > 1000
    with (tmp_path / "report.csv").open() as file:
        [total] = [row for row in csv.DictReader(file) if row["row"] == "total"]
    assert float(total["component"]) == value_at_risk(report)
