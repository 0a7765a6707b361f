"""A backfill through any daemon ends as it does on a single one, whatever becomes of the owner."""
from support.client import finish, running, write_csv
from support.cluster import Cluster, estimates, histories, member, owners
from support.daemon import PATIENCE, Daemon, wait_until, walk
from support.programs import tickvol

TICKS = walk("A", 12000, gap=40, step=1e-3)


def test_it_outlives_an_owner_killed_during_it_and_one_killed_after(tmp_path):
    past, live = write_csv(tmp_path / "past.csv", TICKS[:-300]), TICKS[-300:]
    with Daemon(tmp_path / "alone") as alone:
        alone.feed(live)
        tickvol("feed", past, "--to", alone.endpoints["feed"])
        expected = alone.estimates(), histories(alone, "A")
    with Cluster(tmp_path, settings={"cluster.partitions": 1}) as cluster:
        def owner():
            name = owners(cluster.running()[0])[0]
            return next((each for each in cluster.running() if member(each) == name), None)
        first = owner()
        fed = next(each for each in cluster.daemons if each is not first)
        fed.feed(live)
        with running("feed", past, "--to", fed.endpoints["feed"], "--timeout", PATIENCE) as process:
            wait_until(lambda: fed.count("feed_messages") > 5 or process.poll() is not None)
            first.kill()
            assert "accepted" in finish(process)
        wait_until(owner).kill()
        last, = cluster.running()
        assert (estimates(last, "A"), histories(last, "A")) == expected
        to = "--control", last.endpoints["control"]
        assert "11700 were late or duplicate" in tickvol("feed", past, *to).stderr
        tickvol("remove", "A*", *to)
        assert "11700 of 11700" in tickvol("feed", past, *to).stderr
        assert estimates(last, "A")["A"]["ticks"] == 11700
