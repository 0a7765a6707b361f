"""A cluster posts each alert once, whichever daemon owns the symbol and whichever dies."""
from support.alerts import CALM, EWMA, WILD, Returns
from support.cluster import Cluster
from support.webhook import Receiver


def test_an_alert_is_posted_once_and_outlives_its_owner(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    spells = [Returns(f"S{i}") for i in range(12)]
    with Receiver() as receiver, Cluster(tmp_path, settings={
            **EWMA, "alert.vol_above": "30%", "alert.webhook": receiver.url}) as cluster:
        survivor = cluster.daemons[0]
        survivor.feed([tick for each in spells for tick in each(WILD)])
        receiver.await_taken(12)
        for daemon in cluster.daemons:
            daemon.await_count("alerts", 12)
        cluster.daemons[1].kill()
        survivor.feed([tick for each in spells for tick in each(WILD, CALM)])
        posted = [(alert["symbol"], alert["state"]) for alert in receiver.await_taken(24)]
    assert sorted(posted) == sorted(
        (each.symbol, state) for each in spells for state in ["raised", "cleared"])
