"""`tickvol watch`, in a pipe and on a terminal."""
import json
import re
import signal

import pytest

from support.client import finish, on_terminal, read_until, running
from support.daemon import PATIENCE, Daemon, market, walk
from support.programs import tickvol

FRAME_END = b"\x1b[J"
STYLE = r"\x1b\[[0-9]*m"


@pytest.fixture
def daemon(tmp_path):
    with Daemon(tmp_path, {"publish.interval": 0, "instrument.input": "raw"}) as started:
        yield started


def source(daemon):
    return "--from", daemon.endpoints["publish"]


def frame_with(terminal, text):
    """The next whole table that shows the text, and its lines without escapes."""
    while text not in (frame := read_until(terminal, FRAME_END)):
        pass
    return frame, re.sub(r"\x1b\[[0-9]*[mAJK]|\r", "", frame).splitlines()


def test_a_pipe_gets_each_estimate_once_across_replays_and_restarts(daemon):
    ticks = walk("A", 30)
    daemon.feed(ticks[:10] + walk("AB", 10))
    with running("watch", "A", *source(daemon)) as process:
        assert json.loads(read_until(process.stdout)) == daemon.get("A")
        tickvol("watch", "A", "--count", 1, *source(daemon))  # whose replay reaches ours too
        daemon.feed(ticks[10:11])
        assert json.loads(read_until(process.stdout)) == daemon.get("A")
        daemon.restart(kill=True)
        daemon.feed(ticks[11:12])
        assert json.loads(read_until(process.stdout)) == daemon.get("A")
        process.send_signal(signal.SIGINT)
        assert process.stdout.read() == b""
        finish(process)


def test_more_than_a_thousand_symbols_can_be_named(daemon):
    symbols = [f"S{number}" for number in range(1200)]
    daemon.feed(market(symbols, 3))
    done = tickvol("watch", *symbols, "--count", len(symbols), "--duration", PATIENCE, "--control",
                   daemon.endpoints["control"])
    assert {json.loads(line)["symbol"] for line in done.stdout.splitlines()} == set(symbols)


def test_it_ends_when_its_reader_does(daemon):
    with running("watch", *source(daemon)) as process:
        process.stdout.close()
        assert process.wait(PATIENCE) == 0


@pytest.mark.parametrize("columns", [30, 80, 160])
def test_the_table_fits_the_terminal(daemon, columns):
    daemon.feed(market(["A", "B" * 64, "C\u202eD", *(f"Z{number}" for number in range(20))], 20))
    with on_terminal("watch", *source(daemon), columns=columns, rows=10) as (_, terminal):
        frame, lines = frame_with(terminal, "16 more")
    assert len(lines) == 9 and all(len(line) < columns for line in lines)
    assert f"{100 * daemon.get('A')['vol']:.1f}%" in lines[1]
    assert lines[3].startswith("C?D") and re.search(STYLE, frame)
    assert ("TICKS" in lines[0]) == (columns == 160)


def test_the_sparkline_follows_the_estimate_and_no_color_is_honoured(daemon):
    daemon.feed(walk("A", 300))
    with on_terminal("watch", *source(daemon), NO_COLOR="1") as (process, terminal):
        frame_with(terminal, "▁")
        daemon.feed(walk("A", 300, start=1_700_000_400, step=3e-3))
        frame, lines = frame_with(terminal, "█")
        assert re.search("▁.*█", lines[1]) and not re.search(STYLE, frame)
        daemon.stop()
        frame_with(terminal, "waiting for a daemon")
        process.send_signal(signal.SIGTERM)
        finish(process)


@pytest.mark.parametrize("command", [["watch"], ["list"], ["get", "A"]])
def test_volatility_of_absolute_changes_is_no_percentage(tmp_path, command):
    with Daemon(tmp_path, {"instrument.changes": "absolute"}) as daemon:
        daemon.feed(walk("A", 300))
        estimate = daemon.get("A")
        shown = tickvol(*command, "--format", "table", "--control", daemon.endpoints["control"],
                        *(["--count", 1] if command == ["watch"] else [])).stdout
    assert estimate["changes"] == "absolute" and 10 < estimate["vol"] < 100
    assert f"{estimate['vol']:.3g}" in shown.split() and "%" not in shown
