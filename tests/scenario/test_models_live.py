"""Every model and filter runs in the daemon, chosen by symbol, and survives a crash exactly."""
import json

from support.daemon import Daemon
from support.programs import offline, tickvol

CHOICES = [
    {"model": "baili", "filter": "apf", "resample": "residual"},
    {"model": "baili", "learn": "liu-west", "resample": "multinomial"},
    {"model": "logsv", "filter": "gpf"},
    {"model": "logsv", "filter": "gspf", "input": "raw"},
    {"model": "logsv", "learn": "liu-west", "resample": "stratified"},
    {"model": "hull-white"},
    {"model": "heston"},
    {"model": "heston", "filter": "grid", "param.rho": -0.5},
    {"model": "garch"},
    {"model": "ewma"},
    *({"model": "implied", "filter": name} for name in ("wce1", "wce2", "ekf", "ukf", "grid")),
    {"model": "implied", "learn": "liu-west", "pricing": "black-scholes"},
]


def test_each_equals_the_offline_run_after_a_stop_and_a_kill(tmp_path):
    config, feeds = "", {}
    for index, choice in enumerate(CHOICES):
        symbol = f"S{index}"
        config += f"[instrument {symbol}]\n" + "".join(f"{k} = {v}\n" for k, v in choice.items())
        feeds[symbol] = tickvol("simulate", "--model", choice["model"], "--symbol", symbol, "--gap",
                                "10m", "--count", 150, "--format", "json").stdout
    with Daemon(tmp_path / "daemon", config=config) as daemon:
        for part in range(3):
            for text in feeds.values():
                ticks = [json.loads(line) for line in text.splitlines()[50 * part:][:50]]
                assert daemon.feed(ticks)["accepted"] == 50
            daemon.restart(kill=part > 0)
        for (symbol, text), choice in zip(feeds.items(), CHOICES):
            path = tmp_path / "ticks.jsonl"
            path.write_text(text)
            assert daemon.get(symbol) == offline(path, choice, symbol)[-1], choice


def test_an_option_outside_its_bounds_is_refused_with_the_reason(tmp_path):
    quote = {"symbol": "C", "time": 1_700_000_000, "spot": 100, "strike": 90, "rate": 0.05,
             "expiry": 1_708_000_000, "type": "call"}
    with Daemon(tmp_path, {"instrument.model": "implied"}) as daemon:
        answer = daemon.feed([{**quote, "price": price} for price in (10.5, 101, 12)])
    assert answer["accepted"] == 1
    assert "below" in answer["rejected"][0]["reason"]
    assert "above" in answer["rejected"][1]["reason"]
