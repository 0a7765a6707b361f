"""What `tickvol feed` puts on the wire, seen by a stand-in daemon that chooses what to answer.

The batches are decoded here from docs/protocol.md alone."""
import contextlib
import os
import struct

import zmq

from support.client import finish, running, write_csv
from support.daemon import PATIENCE, walk


def decode(frame):
    magic, version, count = struct.unpack_from("<3sBI", frame)
    assert (magic, version) == (b"\xf7TV", 1)
    ticks, at, symbol = [], 8, None
    for _ in range(count):
        length = frame[at]
        symbol = frame[at + 1:at + 1 + length].decode() or symbol
        head, time_ns, _seq, price = struct.unpack_from("<Bqqd", frame, at + 1 + length)
        assert head == 0x10  # a price, with seq
        ticks.append((symbol, time_ns // 1_000_000, price))
        at += 1 + length + 25
    assert at == len(frame)
    return ticks


@contextlib.contextmanager
def listening(endpoint):
    with zmq.Context() as context, context.socket(zmq.ROUTER) as socket:
        socket.linger, socket.rcvtimeo = 0, PATIENCE * 1000
        socket.bind(endpoint)
        yield socket


def take(socket, answer=True):
    *envelope, frame = socket.recv_multipart()
    ticks = decode(frame)
    if answer:
        socket.send_multipart([*envelope, b'{"ok":true,"accepted":%d,"rejected":[]}' % len(ticks)])
    return ticks


def test_after_a_loss_it_starts_again_from_the_first_unanswered_tick(tmp_path):
    ticks = walk("A", 40_000)
    expected = [("A", round(1000 * tick["time"]), tick["price"]) for tick in ticks]
    path, endpoint = write_csv(tmp_path / "t.csv", ticks), f"ipc://@tickvol-test-{os.getpid()}"
    with running("feed", path, "--to", endpoint, "--timeout", PATIENCE) as process:
        with listening(endpoint) as first:
            answered = take(first)
            # Three more arrive with none answered, so it does not wait for each answer.
            unanswered = [tick for _ in range(3) for tick in take(first, answer=False)]
            assert answered + unanswered == expected[:len(answered) + len(unanswered)]
        with listening(endpoint) as successor:
            while len(answered) < len(expected):
                answered += take(successor)
            assert "40000 of 40000" in finish(process)
    assert answered == expected
