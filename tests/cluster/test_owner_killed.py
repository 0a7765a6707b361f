"""kill -9 of an owner, and then of the daemon that was being fed, loses nothing."""
from support.cluster import Cluster, estimates, feed_while, histories, member, owners


def test_the_others_take_over_and_end_as_one_unbroken_daemon(tmp_path, ticks, expected, history):
    with Cluster(tmp_path) as cluster:
        fed, victim, survivor = cluster.daemons
        assert member(victim) in owners(fed)
        feed_while(fed, ticks, {0.5: victim.kill})
        fed.kill()  # at once after the last acknowledgement
        assert estimates(survivor, expected) == expected
        assert histories(survivor, history) == history
        assert set(owners(survivor)) == {member(survivor)}
