"""Alerts come when someone should act, and only once."""
import datetime
import json
import time

import pytest

from support.alerts import CALM, EWMA, WILD, Returns, story
from support.daemon import Daemon, market, wait_until, walk
from support.programs import SANITIZE, real_data, tickvol
from support.web import WebDaemon

ABOVE = "[alert]\nvol_above = 30%\n"
RAISED, CLEARED = ("vol_above", "raised"), ("vol_above", "cleared")
DAY = 86400


def told(daemon):
    daemon.command("list")  # its answer comes behind every shard's events
    return daemon.api("alerts")["alerts"]


def await_told(daemon, count):
    wait_until(lambda: len(told(daemon)) >= count, f"{count} alerts")
    return told(daemon)


def test_a_condition_must_last_to_be_raised_and_to_be_cleared(tmp_path):
    spells = Returns()
    ticks = spells(CALM) + spells(WILD, count=20) + spells(CALM, WILD, WILD) + \
        spells(CALM, count=50) + spells(WILD, CALM, CALM)
    config = ABOVE + "[alert SLOW]\nfor = 1m\n"
    with WebDaemon(tmp_path, EWMA, config=config) as daemon:
        daemon.feed(ticks + [{**tick, "symbol": "SLOW"} for tick in ticks])
        alerts = await_told(daemon, 8)
    quick, slow = ([a for a in alerts if a["symbol"] == symbol] for symbol in ["A", "SLOW"])
    assert (story(quick), story(slow)) == ([RAISED, CLEARED] * 3, [RAISED, CLEARED])
    assert [a["time"] for a in slow] == [quick[2]["time"] + 60, quick[5]["time"] + 60]
    assert all(a["threshold"] == 0.3 and "historic" not in a for a in alerts)


@pytest.mark.parametrize("kill", [False, True])
def test_an_alert_outlives_a_restart_and_is_not_raised_again(tmp_path, kill):
    spells = Returns()
    with WebDaemon(tmp_path, EWMA, config=ABOVE + "for = 1m\n") as daemon:
        daemon.feed(spells(CALM) + spells(WILD, count=40))
        began = spells.time - 40
        daemon.restart(kill).feed(spells(WILD))
        [alert] = await_told(daemon, 1)
        assert began + 60 < alert["time"] < began + 80
        daemon.restart(kill).feed(spells(WILD, CALM, CALM))
        assert story(await_told(daemon, 1)) == [CLEARED]


def test_a_threshold_that_is_new_at_a_restart_is_not_passed_in_silence(tmp_path):
    spells = Returns()
    with WebDaemon(tmp_path, EWMA) as daemon:
        daemon.feed(spells(CALM))
        daemon.command("snapshot")
        daemon.feed(spells(WILD))
        daemon.config_path.write_text(ABOVE)
        daemon.restart(kill=True).feed(spells(WILD))
        assert story(await_told(daemon, 1)) == [RAISED]


@pytest.mark.parametrize("command", ["reset", "remove"])
def test_a_symbol_that_goes_takes_its_alerts_with_it(tmp_path, command):
    with WebDaemon(tmp_path, EWMA, config=ABOVE) as daemon:
        daemon.feed(Returns()(WILD))
        daemon.command(command, symbol="A")
        assert story(await_told(daemon, 2)) == [RAISED, CLEARED]


def test_what_history_raised_is_told_again_once_the_ticks_are_live(tmp_path):
    with WebDaemon(tmp_path, EWMA, config=ABOVE) as daemon:
        daemon.feed(Returns(start=1_700_000_000)(WILD) + Returns()(WILD))
        alerts = await_told(daemon, 2)
    assert story(alerts) == [RAISED, RAISED]
    assert [a.get("historic") for a in alerts] == [True, None]


@pytest.mark.parametrize("line, words", [("vol_above = 80", "8000% a year"),
                                         ("percentile_above = 0.95", "write 95"),
                                         ("vol_above = 80%", None), ("vol_below = 0.8", None)])
def test_a_number_in_the_wrong_units_draws_a_warning(tmp_path, line, words):
    with Daemon(tmp_path, config=f"[alert B*]\n{line}\n") as daemon:
        assert words in daemon.log() if words else "alert." not in daemon.log()


def test_no_jump_is_told_while_warming(tmp_path):
    with WebDaemon(tmp_path, {"idle.stale_after": "1h"}) as daemon:
        for symbol, at in [("YOUNG", 25), ("OLD", 2500)]:
            ticks = [{**tick, "time": 1_700_000_000 + 60 * i, "price": tick["price"] *
                      (0.9 if i >= at else 1)} for i, tick in enumerate(walk(symbol, at + 4))]
            daemon.feed(ticks)
        assert (daemon.get("YOUNG")["state"], daemon.get("YOUNG")["jumps"]) == ("warming", 1)
        assert [(a["symbol"], a["kind"]) for a in await_told(daemon, 1)] == [("OLD", "jump")]


def test_no_stale_alert_while_the_hours_say_closed(tmp_path):
    def hours(first, last):
        now = datetime.datetime.now(datetime.timezone.utc)
        return "-".join(f"{now + datetime.timedelta(hours=h):%H:%M}" for h in (first, last))

    config = f"[instrument SHUT]\nhours = {hours(2, 6)}\n[instrument OPEN]\nhours = {hours(-2, 2)}"
    with WebDaemon(tmp_path, {"idle.stale_after": "0.1s"}, config=config) as daemon:
        for count, symbol in enumerate(["SHUT", "OPEN"], 1):
            daemon.feed({"symbol": symbol, "price": 1})
            daemon.await_count("symbols_stale", count)
        assert [(a["symbol"], a["kind"]) for a in await_told(daemon, 1)] == [("OPEN", "stale")]


def test_without_hours_a_close_is_known_from_the_days_before(tmp_path):
    def sessions(symbol, last_minutes):
        times = [1_700_000_000 + day * DAY + 60 * minute for day, minutes in
                 enumerate([390, 390, last_minutes]) for minute in range(minutes)]
        return [{**tick, "time": at} for tick, at in zip(walk(symbol, len(times)), times)]

    with WebDaemon(tmp_path, {"idle.stale_after": "1s", "alert.jumps": "no"}) as daemon:
        daemon.feed(sessions("SHUT", 390) + sessions("BROKEN", 360))
        daemon.await_count("symbols_stale", 2)
        assert [(a["symbol"], a["historic"]) for a in await_told(daemon, 1)] == [("BROKEN", True)]


@pytest.mark.parametrize("kill", [False, True])
def test_a_stale_alert_outlives_a_restart(tmp_path, kill):
    with WebDaemon(tmp_path, {"idle.stale_after": "0.1s"}) as daemon:
        daemon.feed({"symbol": "A", "price": 1})
        daemon.await_count("snapshots", 1)
        assert story(await_told(daemon, 1)) == [("stale", "raised")]
        daemon.restart(kill).await_count("symbols_stale", 1)
        daemon.feed({"symbol": "A", "price": 1})
        assert story(await_told(daemon, 1))[0] == ("stale", "cleared")


def test_a_portfolio_alerts_on_its_value_at_risk(tmp_path):
    def hold(value):
        (tmp_path / "draft").write_text(json.dumps({"A": value, "B": value}))
        (tmp_path / "draft").rename(tmp_path / "book.json")

    def configure(limit):
        daemon.config_path.write_text(config + f"var_above = {limit}\n")
        daemon.command("reload")

    hold(1e6)
    config = "[portfolio book]\npositions = book.json\ninterval = 20ms\n"
    with WebDaemon(tmp_path, {"idle.stale_after": "1h", "alert.jumps": "no"},
                   config=config) as daemon:
        daemon.feed(market("AB", 4000, start=time.time() - 4000 * 300, gap=300, step=1e-3))
        risk = daemon.command("risk", portfolio="book")
        assert risk["state"] == "live"
        loss = -risk["risk"][0]["tails"][0]["quantile"]
        configure(0.9 * loss)
        [alert] = await_told(daemon, 1)
        assert (alert["portfolio"], alert["kind"], alert["p"]) == ("book", "var_above", 0.01)
        assert alert["value_at_risk"] == pytest.approx(loss)
        daemon.restart(kill=True).subscribe("portfolio.").receive()
        hold(1e5)
        assert story(await_told(daemon, 1)) == [("var_above", "cleared")]


def feed_file(daemon, name):
    tickvol("feed", real_data(name), "--symbol", "X", "--control", daemon.endpoints["control"])
    return told(daemon)


@pytest.mark.skipif(bool(SANITIZE), reason="too slow under a sanitizer")
def test_a_history_of_bitcoin_raises_a_few_alerts_and_all_are_historic(tmp_path):
    config = "[alert]\nvol_above = 80%\nfor = 30m\njumps = no\n"
    with WebDaemon(tmp_path, config=config) as daemon:
        alerts = feed_file(daemon, "bars/btc_perp_1m_2022.csv")
    assert 5 <= story(alerts).count(RAISED) <= 45
    assert all(alert["historic"] for alert in alerts)


@pytest.mark.skipif(bool(SANITIZE), reason="too slow under a sanitizer")
def test_the_percentile_alert_stands_in_october_2008_and_not_in_june_2014(tmp_path):
    with WebDaemon(tmp_path, config="[alert]\npercentile_above = 95\njumps = no\n") as daemon:
        alerts = feed_file(daemon, "daily/sp500_1950_2015.csv")

    def state_on(*date):
        end = datetime.datetime(*date, tzinfo=datetime.timezone.utc).timestamp()
        return [alert["state"] for alert in alerts if alert["time"] < end][-1]

    assert (state_on(2008, 10, 15), state_on(2014, 6, 15)) == ("raised", "cleared")
    assert all((a["percentile"] > 95) == (a["state"] == "raised") for a in alerts)
