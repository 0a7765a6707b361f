"""A peer can cancel its own subscriptions, and nobody else's."""
import pytest
import zmq

from support.daemon import Daemon, wait_until, walk

EVERY_UPDATE = {"publish.interval": 0}


@pytest.mark.parametrize("transport", ["ipc", "tcp"])
def test_only_a_subscribers_own_cancel_counts(tmp_path, transport):
    settings = {"publish.bind": "tcp://127.0.0.1:*"} if transport == "tcp" else {}
    with Daemon(tmp_path, {**EVERY_UPDATE, **settings}) as daemon:
        [endpoint] = daemon.status()["endpoints"]["publish"]
        steady, fickle, stranger = (daemon.socket(zmq.XSUB, endpoint) for _ in range(3))
        markers = []

        def send(peer, *messages):
            """Returns when the daemon has read them."""
            markers.append(f"mark{len(markers)}")
            daemon.feed(walk(markers[-1], 20))
            for message in [*messages, f"\1vol.{markers[-1]}|"]:
                peer.send(message.encode())
            while markers[-1].encode() not in peer.recv_multipart()[0]:
                pass

        send(steady, "\1vol.A|", "\1vol.A|")
        send(fickle, "\1vol.A|", "\0vol.A|", "\0vol.A|")
        send(stranger, "\0vol.A|", "\0vol.A|")
        assert daemon.count("subscriptions") == 1 + 3
        daemon.feed(walk("A", 20))
        assert steady.recv_multipart()[0] == b"vol.A|"

        send(fickle, "\1vol.A|")
        fickle.close()
        wait_until(lambda: daemon.count("subscriptions") == 1 + 2)
        send(daemon.socket(zmq.XSUB, endpoint), "\0vol.A|")  # perhaps on the same descriptor
        assert daemon.count("subscriptions") == 1 + 3
        send(steady, "\0vol.A|", "\0vol.A|")
        assert daemon.count("subscriptions") == 0 + 4
