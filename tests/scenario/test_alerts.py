"""Alerts on alert.SYMBOL|, held against what the offline estimates say they should be."""
import json

import pytest

from support.daemon import walk
from support.programs import offline
from support.web import WebDaemon

MODEL = {"input": "raw", "model": "ewma", "clock": "steps"}
SETTINGS = {f"instrument.{key}": value for key, value in MODEL.items()}
CONFIG = "[alert A]\nvol_above = 0.3\nvol_below = 0.1\nhysteresis = 0.2\n"


def returns(symbol, sizes, start=0):
    """Daily returns of each size in turn, 150 of each, that wobble about it."""
    spread = [size * (0.2, 1.9, -0.4, -0.5)[i % 4] for size in sizes for i in range(150)]
    return [{"symbol": symbol, "time": start + i, "return": value}
            for i, value in enumerate(spread)]


def crossings(estimates, hysteresis):
    found, standing = [], set()
    for estimate in estimates:
        vol = estimate["vol"]
        for kind, beyond, back in [("vol_above", vol > 0.3, vol <= 0.3 * (1 - hysteresis)),
                                   ("vol_below", vol < 0.1, vol >= 0.1 * (1 + hysteresis))]:
            if estimate["state"] == "live" and (back if kind in standing else beyond):
                standing ^= {kind}
                found.append((kind, "raised" if beyond else "cleared", estimate["seq"], vol))
    return found


def drain(daemon, subscriber):
    """Every alert so far: the daemon's own list says how many to wait for."""
    kept = daemon.api("alerts")["alerts"]
    assert [subscriber.next() for _ in kept] == [(f"alert.{a['symbol']}|", a) for a in kept]
    return kept


def test_each_crossing_is_told_once_however_fast_the_ticks_come(tmp_path):
    sizes = [0.01, 0.0185, 0.01, 0.004, 0.03, 0.01]
    ticks = returns("A", sizes)
    (tmp_path / "ticks").write_text(json.dumps(ticks))
    estimates = offline(tmp_path / "ticks", MODEL, "A")
    expected = crossings(estimates, 0.2)
    assert 6 <= len(expected) < len(crossings(estimates, 0)) / 2
    with WebDaemon(tmp_path, SETTINGS, config=CONFIG) as daemon:
        subscriber = daemon.subscribe("alert.")
        daemon.feed(returns("AA", sizes) + ticks)
        daemon.await_count("alerts", sum(state == "raised" for _, state, _, _ in expected))
        daemon.get("A")
        alerts = drain(daemon, subscriber)
    assert [(a["kind"], a["state"], a["seq"], a["vol"]) for a in alerts] == expected
    assert {(a["symbol"], a["kind"], a["threshold"]) for a in alerts} == {
        ("A", "vol_above", 0.3), ("A", "vol_below", 0.1)}


def test_an_alert_that_stood_before_a_restart_is_still_cleared(tmp_path):
    with WebDaemon(tmp_path, SETTINGS, config=CONFIG) as daemon:
        daemon.feed(returns("A", [0.03, 0.0165]))
        assert 0.24 < daemon.get("A")["vol"] < 0.3
        subscriber = daemon.restart(kill=True).subscribe("alert.A|")
        daemon.feed(returns("A", [0.01], start=1000))
        alert = subscriber.receive()
        assert (alert["kind"], alert["state"]) == ("vol_above", "cleared")


def test_a_reload_sets_and_lifts_a_threshold(tmp_path):
    with WebDaemon(tmp_path, SETTINGS) as daemon:
        subscriber = daemon.subscribe("alert.A|")
        daemon.feed(returns("A", [0.03]))
        for start, config, state in [(1000, CONFIG, "raised"), (2000, "", "cleared")]:
            daemon.config_path.write_text(config)
            daemon.command("reload")
            daemon.feed(returns("A", [0.03], start))
            assert subscriber.receive()["state"] == state


def test_a_jump_is_told_with_its_size_unless_that_is_turned_off(tmp_path):
    with WebDaemon(tmp_path, {"daemon.workers": 1}, config="[alert Q*]\njumps = no\n") as daemon:
        subscriber = daemon.subscribe("alert.")
        for symbol in ["QUIET", "A"]:
            ticks = walk(symbol, 3000)
            for tick in ticks[2500:]:
                tick["price"] *= 0.97
            daemon.feed(ticks)
        alert = subscriber.receive()
        assert daemon.get("QUIET")["jumps"] == 1
    assert (alert["symbol"], alert["kind"], alert["state"]) == ("A", "jump", "raised")
    assert alert["size"] == pytest.approx(-0.0305, abs=0.002)
    assert 0 <= alert["time"] - ticks[2500]["time"] < 60


def test_staleness_is_raised_and_cleared(tmp_path):
    with WebDaemon(tmp_path, {"idle.stale_after": "0.2s"},
                   config="[alert QUIET]\nstale = no\n") as daemon:
        subscriber = daemon.subscribe("alert.")
        first, second = walk("A", 2)
        daemon.feed(walk("QUIET", 1))
        daemon.await_count("symbols_stale", 1)
        for tick, state in [(first, "raised"), (second, "cleared")]:
            daemon.feed(tick)
            alert = subscriber.receive()
            assert (alert["symbol"], alert["kind"], alert["state"]) == ("A", "stale", state)
