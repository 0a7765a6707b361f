"""An owner that is frozen past its lease, and then resumed, does no harm."""
import signal

from support.cluster import Cluster, estimates, feed_while, histories, member, owners
from support.daemon import wait_until


def test_it_finds_its_leases_gone_and_rejoins(tmp_path, ticks, expected, history):
    with Cluster(tmp_path) as cluster:
        fed, frozen, _ = cluster.daemons
        name = member(frozen)
        subscriber = fed.subscribe("vol.")

        def await_takeover():
            wait_until(lambda: not {name, ""} & set(owners(fed)), "a takeover")

        feed_while(fed, ticks, {0.2: lambda: frozen.process.send_signal(signal.SIGSTOP),
                                0.4: await_takeover,
                                0.7: lambda: frozen.process.send_signal(signal.SIGCONT)})
        wait_until(lambda: "lost partition" in frozen.log(), "it to notice")
        cluster.await_balance()
        assert estimates(frozen, expected) == expected
        assert histories(frozen, history) == history

        unfinished = dict(expected)
        while unfinished:
            heard = subscriber.receive()
            if heard["seq"] == expected[heard["symbol"]]["seq"]:
                assert {**heard, "ticks": 300} == expected[heard["symbol"]]
                unfinished.pop(heard["symbol"], None)
