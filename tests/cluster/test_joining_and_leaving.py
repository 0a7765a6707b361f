"""Partitions spread to a daemon that joins under load, and are handed over when one leaves."""
from support.cluster import PARTITIONS, Cluster, estimates, feed_while, histories
from support.daemon import wait_until


def test_nothing_is_lost_on_the_way(tmp_path, ticks, expected, history):
    with Cluster(tmp_path, daemons=2) as cluster:
        fed, leaver = cluster.daemons

        def await_spread():
            assert cluster.daemons[2].came_up()
            cluster.await_balance()

        feed_while(fed, ticks, {0.1: cluster.add, 0.5: await_spread, 0.7: leaver.stop})
        assert "lost partition" not in leaver.log()
        assert estimates(cluster.daemons[2], expected) == expected
        assert histories(cluster.daemons[2], history) == history
        cluster.await_balance()

        fed.command("snapshot")
        assert fed.command("snapshot")["saved"] == len(expected)
        for partition in range(PARTITIONS):
            wait_until(lambda: cluster.stream(f"log_{partition}")["state"]["messages"] == 0 and
                       cluster.stream(f"checkpoints_{partition}")["state"]["messages"] == 2,
                       "the streams to be trimmed")

        for daemon in cluster.running():
            daemon.stop()
        assert estimates(fed.start(), expected) == expected
        assert histories(fed, history) == history
