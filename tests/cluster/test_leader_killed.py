"""kill -9 of the NATS server that leads a partition's stream loses nothing, and repeats nothing."""
from support.cluster import Cluster, estimates, feed_while, histories


def test_appends_and_leases_ride_out_the_election(tmp_path, ticks, expected, history):
    with Cluster(tmp_path) as cluster:
        def kill_leader():
            cluster.servers.kill(int(cluster.stream("log_0")["cluster"]["leader"][1:]))
        feed_while(cluster.daemons[0], ticks, {0.4: kill_leader})
        assert len(cluster.servers.processes) == 2
        assert estimates(cluster.daemons[1], expected) == expected
        assert histories(cluster.daemons[1], history) == history
