"""A long history goes from owner to owner, and its stream stays bounded."""
from support.cluster import Cluster, histories, member, owners, unbroken
from support.daemon import market, wait_until
from support.state import batches

QUICK = {"instrument.model": "ewma", "instrument.input": "raw"}


def owner_of(cluster):
    name = owners(cluster.running()[0])[0]
    return next(daemon for daemon in cluster.running() if member(daemon) == name)


def test_it_outlives_each_owner_and_a_removal_stays_removed(tmp_path):
    ticks = market("AB", 7000, gap=1000)
    expected = unbroken(tmp_path, ticks, QUICK)[1]
    with Cluster(tmp_path, daemons=2, settings={"cluster.partitions": 1, **QUICK}) as cluster:
        first = owner_of(cluster)
        first.feed(market("C", 50, gap=1000))
        for batch in batches(ticks, 3500):
            first.feed(batch)
            first.command("snapshot")
        first.kill()
        second, = cluster.running()
        assert histories(second, "AB") == expected
        second.command("remove", symbol="C")
        second.feed(market("C", 5, gap=1000, start=1_600_000_000))
        second.command("snapshot")
        second.kill()
        first.start()  # whose own store still has the old C
        assert histories(first, "AB") == expected
        assert len(histories(first, "C")["C"]) == 4


def test_the_stream_stops_growing(tmp_path):
    settings = {"cluster.partitions": 1, "history.points": 80, **QUICK}
    with Cluster(tmp_path, daemons=1, settings=settings) as cluster:
        daemon, = cluster.daemons
        for batch in batches(market("ABC", 2000, gap=100), 150):
            daemon.feed(batch)
            daemon.command("snapshot")
        before = histories(daemon, "ABC")
        wait_until(lambda: cluster.stream("history_0")["state"]["messages"] < 15, "a trim")
        assert histories(daemon.restart(), "ABC") == before
