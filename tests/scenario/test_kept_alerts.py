"""Alerts outlive the daemon, within a bound, and those that stand can be asked for."""
import json
import sqlite3
import time

import pytest

from support.alerts import CALM, EWMA, WILD, Returns, story
from support.daemon import market, wait_until
from support.reporting_stock import SPLIT, TICKS, date
from support.web import WebDaemon

CONFIG = "[alert]\nvol_above = 30%\nvol_below = 5%\n"


def stored(daemon, name):
    store = sqlite3.connect(f"file:{daemon.store}?mode=ro", uri=True)
    [(count,)] = store.execute("SELECT count(*) FROM alerts WHERE name = ?", [name])
    store.close()
    return count


def kept(daemon, name):
    daemon.command("list")  # its answer comes behind every shard's events
    return daemon.api("alerts", symbol=name)["alerts"]


@pytest.mark.parametrize("kill", [False, True])
def test_the_newest_twenty_of_each_kind_outlive_a_restart(tmp_path, kill):
    spells = Returns()
    with WebDaemon(tmp_path, EWMA, config=CONFIG) as daemon:
        daemon.feed(spells(0.001, *[CALM, WILD] * 15))
        told = kept(daemon, "A")
        assert [alert["kind"] for alert in told] == ["vol_below"] * 2 + ["vol_above"] * 29
        if kill:
            daemon.command("snapshot")
        daemon.restart(kill)
        assert kept(daemon, "A") == told[:2] + told[-20:]
        assert daemon.api("alerts")["alerts"] == []
        assert daemon.command("get", symbol="A")["alerts"] == ["vol_above"]
        daemon.feed(spells(CALM))
        assert story(kept(daemon, "A")[-2:]) == [("vol_above", "raised"), ("vol_above", "cleared")]
        assert "alerts" not in daemon.command("get", symbol="A")
        daemon.command("remove", symbol="A")
        assert kept(daemon.restart(), "A") == []


@pytest.mark.parametrize("name", ["B", 'É"1'])
def test_alerts_follow_a_symbol_to_its_new_name(tmp_path, name):
    halved = [{**tick, "price": tick["price"] / 2} for tick in TICKS[SPLIT - 10:SPLIT - 8]]
    with WebDaemon(tmp_path, config="[alert]\nvol_above = 1%\n") as daemon:
        daemon.feed(TICKS[:SPLIT - 10] + halved)
        *earlier, split = [{**alert, "symbol": name} for alert in kept(daemon, "A")]
        split["overrule"] = name.replace('"', "?") + f",{date(halved[0])},move,"
        daemon.command("rename", symbol="A", to=name)
        assert earlier and kept(daemon, name) == [*earlier, split]
        assert kept(daemon.restart(), "A") == []
        assert kept(daemon, name) == [*earlier, split]


def test_other_symbols_do_not_push_an_alert_out(tmp_path):
    with WebDaemon(tmp_path, EWMA, config=CONFIG) as daemon:
        daemon.feed(Returns()(WILD) + Returns("CALM")(CALM))
        wait_until(lambda: stored(daemon, "A"), "the alert to be stored")
        daemon.feed([tick for i in range(520) for tick in Returns(f"S{i}")(WILD, count=40)])
        assert story(kept(daemon, "A")) == [("vol_above", "raised")]
        assert "A" not in {alert["symbol"] for alert in daemon.api("alerts")["alerts"]}
        standing = daemon.api("standing", limit=1)
        assert (standing["total"], standing["portfolios"]) == (521, [])
        assert [(row["symbol"], row["alerts"]) for row in standing["symbols"]] == \
            [("A", ["vol_above"])]


def test_a_portfolio_keeps_its_alerts_when_a_symbol_of_its_name_goes(tmp_path):
    (tmp_path / "book.json").write_text(json.dumps({"A": 1e6}))
    config = "[portfolio B]\npositions = book.json\ninterval = 20ms\nvar_above = 10\n"
    with WebDaemon(tmp_path, {"idle.stale_after": "1h", "alert.jumps": "no"},
                   config=config) as daemon:
        daemon.feed(market("AB", 4000, start=time.time() - 4000 * 300, gap=300, step=1e-3))
        wait_until(lambda: stored(daemon, "B"), "the portfolio's alert")
        daemon.command("remove", symbol="B")
        daemon.restart()
        assert set(story(kept(daemon, "B"))) == {("var_above", "raised")}
        assert daemon.api("standing")["portfolios"] == ["B"]
