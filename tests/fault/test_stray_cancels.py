"""A peer can cancel its own subscriptions, and nobody else's."""
import socket
from urllib.parse import urlsplit

import pytest
import zmq

from support.daemon import PATIENCE, Daemon, wait_until, walk

GREETING = b"\xff" + bytes(8) + b"\x7f\3\0" + b"NULL".ljust(52, b"\0")
READY = b"\4\x19\5READY\x0bSocket-Type\0\0\0\3SUB"
SUBSCRIBE, CANCEL = b"\1vol.A|", b"\0vol.A|"


class Peer:
    """Speaks ZMTP 3.0 itself, as other libraries do: libzmq would hold a needless cancel back."""

    def __init__(self, endpoint):
        if endpoint.startswith("ipc://"):
            self.socket = socket.socket(socket.AF_UNIX)
            self.socket.connect(endpoint.removeprefix("ipc://"))
        else:
            self.socket = socket.create_connection(("127.0.0.1", urlsplit(endpoint).port))
        self.socket.settimeout(PATIENCE)
        self.socket.sendall(GREETING + READY)
        self.heard = b""
        self.await_bytes(b"READY")

    def await_bytes(self, wanted):
        while wanted not in self.heard:
            data = self.socket.recv(65536)
            assert data, "the daemon hung up"
            self.heard += data


@pytest.mark.parametrize("transport", ["ipc", "tcp"])
def test_only_a_subscribers_own_cancel_counts(tmp_path, transport):
    settings = {"publish.bind": "tcp://127.0.0.1:*"} if transport == "tcp" else {}
    with Daemon(tmp_path, {"publish.interval": 0, **settings}) as daemon:
        [endpoint] = daemon.status()["endpoints"]["publish"]
        steady, fickle, stranger = (Peer(endpoint) for _ in range(3))
        markers = []

        def send(peer, *messages):
            """Returns when the daemon has read them, and a subscription to a marker after them."""
            markers.append(f"mark{len(markers)}")
            daemon.feed(walk(markers[-1], 20))
            topic = f"vol.{markers[-1]}|".encode()
            for message in [*messages, b"\1" + topic]:
                peer.socket.sendall(bytes([0, len(message)]) + message)
            peer.await_bytes(topic)

        send(steady, SUBSCRIBE, SUBSCRIBE)
        send(fickle, SUBSCRIBE, CANCEL, CANCEL)
        send(stranger, CANCEL, CANCEL)
        assert daemon.count("subscriptions") == 1 + 3
        daemon.feed(walk("A", 20))
        steady.await_bytes(b"vol.A|")

        send(fickle, SUBSCRIBE)
        fickle.socket.close()
        wait_until(lambda: daemon.count("subscriptions") == 1 + 2)
        newcomer = Peer(endpoint)  # perhaps on the same descriptor
        send(newcomer, CANCEL)
        assert daemon.count("subscriptions") == 1 + 3
        send(steady, CANCEL)
        assert daemon.count("subscriptions") == 0 + 4

        subscribers = [daemon.socket(zmq.SUB, endpoint, subscribe=b"vol.A|") for _ in range(2)]
        for subscriber in subscribers:
            subscriber.recv_multipart()
        for subscriber in subscribers:
            subscriber.unsubscribe(b"vol.A|")
        wait_until(lambda: daemon.count("subscriptions") == 0 + 4)
