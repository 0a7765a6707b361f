"""Whichever daemon is asked, it speaks for the whole cluster."""
import json
import urllib.request

import pytest

from support.cluster import Cluster, estimates, member, owners
from support.daemon import PATIENCE, market, wait_until, walk
from support.programs import tickvol


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, ticks):
    settings = {"http.bind": "127.0.0.1:*", "store.snapshot_interval": "1h"}
    with Cluster(tmp_path_factory.mktemp("cluster"), settings=settings) as cluster:
        half = len(ticks) // 2
        cluster.daemons[0].feed(ticks[:half])
        cluster.daemons[1].feed(ticks[half:])
        yield cluster


def test_get_reflects_every_acknowledged_tick(cluster, expected):
    for daemon in cluster.daemons:
        assert {symbol: daemon.get(symbol) for symbol in expected} == expected


def test_list_merges_and_pages(cluster, expected):
    daemon, names = cluster.daemons[2], sorted(expected, key=str.encode)
    assert [row["symbol"] for row in daemon.command("list")["symbols"]] == names
    page = daemon.command("list", after=names[3], limit=5)
    assert [row["symbol"] for row in page["symbols"]] == names[4:9]
    assert page["total"] == len(names) and "partial" not in page
    assert page["symbols"][0]["vol"] == expected[names[4]]["vol"]


def test_list_merges_by_percentile(cluster):
    daemon = cluster.daemons[2]
    names = [f"RANKED{i}" for i in range(8)]
    daemon.feed(market(names, 150, gap=86400, step=0.01))
    rows = sorted(daemon.command("list", match="RANKED*")["symbols"],
                  key=lambda row: -row["percentile"])
    top = daemon.command("list", match="RANKED*", sort="percentile", limit=4)["symbols"]
    for symbol in names:
        daemon.command("remove", symbol=symbol)
    assert [row["symbol"] for row in top] == [row["symbol"] for row in rows[:4]] != names[:4]


def test_a_new_subscriber_gets_every_symbol(cluster, expected):
    subscriber, heard = cluster.daemons[2].subscribe("vol."), {}
    while len(heard) < len(expected):
        estimate = subscriber.receive()
        if estimate["seq"] == expected[estimate["symbol"]]["seq"]:
            heard[estimate["symbol"]] = {**estimate, "ticks": 300}
    assert heard == expected


def test_the_dashboard_sees_every_symbol(cluster, expected):
    address = cluster.daemons[0].status()["endpoints"]["http"][0]
    with urllib.request.urlopen(address + "api/v1/list") as reply:
        assert {row["symbol"] for row in json.load(reply)["symbols"]} == set(expected)


def test_status_shows_owners_and_lag(cluster):
    daemon = cluster.daemons[0]
    shown = tickvol("status", "--format", "table", "--control", daemon.endpoints["control"]).stdout
    assert all(member(each) in shown for each in cluster.daemons) and "lag" in shown
    wait_until(lambda: not any(row["lag"] for row in daemon.status()["cluster"]["partitions"]))


def test_estimates_go_out_on_nats_subjects(cluster):
    client = cluster.client()
    client.subscribe("tickvol.news.vol.X%2EY")
    for tick in walk("X.Y", 1000):  # until the subscription has spread to the owner's server
        cluster.daemons[0].feed(tick)
    subject, estimate = client.next()
    assert (subject, estimate["symbol"]) == ("tickvol.news.vol.X%2EY", "X.Y")


def test_alerts_and_live_events_come_from_every_owner(cluster):
    daemon, symbols = cluster.daemons[2], {f"J{i}" for i in range(12)}
    alerts = daemon.subscribe("alert.J")
    address = daemon.status()["endpoints"]["http"][0]
    with urllib.request.urlopen(address + "api/v1/events?brief=1", timeout=PATIENCE) as events:
        events.readline()  # the stream is open once its first heartbeat comes
        for symbol in symbols:
            ticks = walk(symbol, 400)
            cluster.daemons[0].feed(
                ticks[:300] + [{**tick, "price": tick["price"] / 2} for tick in ticks[300:]])
        unseen = set(symbols)
        while unseen:
            line = events.readline()
            if line.startswith(b"data:") and b'"vol_lo"' in line:
                unseen.discard(json.loads(line[5:])["symbol"])
    while symbols:
        alert = alerts.receive()
        if alert["kind"] == "jump":
            assert alert["size"] == pytest.approx(-0.693, abs=0.01)
            symbols.discard(alert["symbol"])


def test_bad_ticks_are_refused_by_the_daemon_that_reads_them(cluster):
    reply = cluster.daemons[0].feed([{"symbol": "B", "price": -1}, {"symbol": "B", "price": 1}, {}])
    assert reply["accepted"] == 1 and [row["index"] for row in reply["rejected"]] == [0, 2]


def test_reset_and_remove_outlive_their_owner(cluster):
    asked, *others = cluster.daemons
    assert "unknown symbol" in asked.control("remove", symbol="nothing")["error"]
    assert "JetStream" in asked.control("backup", path="/nowhere")["error"]
    for i in range(15):
        asked.command("reset", symbol=f"S{i}")
        asked.command("remove", symbol=f"S{15 + i}")
        asked.feed(walk(f"S{i}", 20))
    for daemon in others:
        daemon.kill()
    wait_until(lambda: set(owners(asked)) == {member(asked)}, "a takeover")
    assert {e["ticks"] for e in estimates(asked, [f"S{i}" for i in range(15)]).values()} == {20}
    assert asked.command("list", match="S*")["total"] == 15
