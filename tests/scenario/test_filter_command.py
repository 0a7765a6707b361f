"""What `tickvol filter` prints and draws."""
import csv
import json
import os
import pty
import re
import select
import subprocess
import time
from xml.etree import ElementTree

import pytest

from support.programs import TICKVOL, tickvol

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def ticks(tmp_path_factory):
    path = tmp_path_factory.mktemp("filter") / "ticks.csv"
    path.write_text(tickvol("simulate", "--symbol", "=A,1", "--symbol", "<b>&", "--count", 4000,
                            "--burst", 6, "--burst-at", 0.5).stdout)
    return path


def estimates(path, *flags):
    done = tickvol("filter", path, "--format", "json", *flags)
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_csv_holds_the_same_numbers_as_json(ticks):
    rows = list(csv.DictReader(tickvol("filter", ticks).stdout.splitlines()))
    published = estimates(ticks)
    assert len(rows) == len(published) > 100
    for row, estimate in zip(rows, published):
        assert row["symbol"] == {"=A,1": "'=A,1", "<b>&": "<b>&"}[estimate["symbol"]]
        for key in ["time", "seq", "ticks", "price", "var", "vol", "vol_lo", "vol_hi", "loglik"]:
            assert float(row[key]) == estimate[key]
        assert float(row["forecast_var_2"]) == estimate["forecast"][1]["var"]
        for name, value in estimate["params"].items():
            assert float(row[f"param_{name}"]) == value


def test_a_symbol_gives_the_same_estimates_alone_as_among_others(ticks):
    alone = estimates(ticks, "--symbol", "<b>&")
    assert alone and alone == [row for row in estimates(ticks) if row["symbol"] == "<b>&"]


def test_ticks_in_batches_give_what_they_give_one_at_a_time(ticks):
    assert estimates(ticks) == estimates(ticks, "--strict")


def test_each_update_of_a_live_pipe_is_printed_at_once():
    with subprocess.Popen([TICKVOL, "filter", "-", "--format", "json", "--set", "input=raw"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as child:
        child.stdin.write(b"time,price\n1700000000,5.5\n")
        for seq in range(1, 4):
            child.stdin.write(f"{1700000000 + seq},5.5{seq}\n".encode())
            assert select.select([child.stdout], [], [], 120)[0]
            assert json.loads(child.stdout.readline())["seq"] == seq


def test_refused_ticks_are_reported_with_their_lines():
    text = "date,close\n2024-01-02,5\n2024-01-03,-1\n2024-01-04,6\n2024-01-01,7\n2024-01-05,6.1\n"
    stderr = tickvol("filter", "-", input=text).stderr
    assert "(line 3): price is not positive" in stderr and "(line 5): late" in stderr
    assert "line 3:" in tickvol("filter", "-", "--strict", input=text, status=1).stderr


def test_the_plot_shows_each_symbol_and_its_burst(ticks, tmp_path):
    tickvol("filter", ticks, "--plot", tmp_path / "out.svg")
    figures = ElementTree.parse(tmp_path / "out.svg").getroot().findall(f"{SVG}g")
    assert {figure.find(f"{SVG}text[@class='title']").text for figure in figures} == {
        "=A,1", "<b>&"}
    for figure in figures:
        assert figure.find(f"{SVG}path[@class='band']") is not None
        line = "".join(path.get("d") for path in figure.findall(f"{SVG}path[@class='vol']"))
        points = [(float(x), float(y)) for x, y in re.findall(r"[ML]([\d.]+) ([\d.]+)", line)]
        left, right = points[0][0], points[-1][0]
        peak = min(points[len(points) // 10:], key=lambda point: point[1])[0]
        assert 0.45 < (peak - left) / (right - left) < 0.75


def test_a_plot_that_cannot_be_written_is_a_failure(ticks, tmp_path):
    assert "cannot write" in tickvol("filter", ticks, "--plot", tmp_path, status=1).stderr


def test_a_long_input_shows_its_progress_on_a_terminal():
    screen, terminal = pty.openpty()
    with subprocess.Popen([TICKVOL, "filter", "-"], stdin=subprocess.PIPE, stderr=terminal,
                          stdout=subprocess.DEVNULL, env={**os.environ, "TERM": "xterm"}) as child:
        shown, deadline = b"", time.monotonic() + 120
        while b" rows" not in shown and time.monotonic() < deadline:
            child.stdin.write(b"1700000000,5.5\n" * 5000)
            time.sleep(0.05)
            shown += os.read(screen, 4096) if select.select([screen], [], [], 0)[0] else b""
    os.close(screen)
    os.close(terminal)
    assert re.search(rb"\d+ rows", shown)


def test_each_column_alone_is_as_in_the_whole_row(tmp_path):
    path, events = tmp_path / "days.csv", tmp_path / "events.csv"
    path.write_text("date,close\n" + "".join(
        f"2023-{1 + i // 28:02}-{1 + i % 28:02},{100 + i * 7 % 5}\n" for i in range(112)))
    events.write_text("date,event\n2023-06-01,earnings\n")
    whole = estimates(path, "--events", events)
    assert {"usual_vol", "next_event", "realized_21d"} <= whole[-1].keys()
    for name in whole[-1]:
        assert estimates(path, "--events", events, "--columns", name) == [
            {key: row[key] for key in ("symbol", "time", name) if key in row} for row in whole]

    def table(*flags):
        return list(csv.DictReader(tickvol("filter", path, "--risk", *flags).stdout.splitlines()))

    chosen = table("--columns", "vol_1d, percentile", "--columns", "forecast,vol_1d")
    assert list(chosen[0])[:5] == ["symbol", "time", "vol_1d", "percentile", "horizon_1"]
    assert "risk_1d_vol" in chosen[0] and "vol" not in chosen[0]
    assert chosen == [{key: row[key] for key in chosen[0]} for row in table()]
    for name in "forecast_vol_1", "next_event":
        said = tickvol("filter", path, "--columns", name, status=2).stderr
        assert f'no "{name}"' in said and ", forecast, " in said
