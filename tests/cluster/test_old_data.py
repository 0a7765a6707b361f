"""Every released version's streams, leases and history open, with all that they held."""
import base64
import json
import struct
import tarfile
import zlib

import pytest

from fixtures import make_cluster_data as made, make_killed_store as killed
from support.cluster import estimates, histories
from support.daemon import walk
from support.released import FIXTURES, assert_goes_on_as_released, on_x86


@on_x86
@pytest.mark.parametrize("version", ["1.0.0"])
def test_it_goes_on_as_that_release_did(tmp_path, version):
    held = json.loads((FIXTURES / f"cluster-{version}.json").read_text())
    with tarfile.open(FIXTURES / f"cluster-{version}.tar.xz") as archive:
        archive.extractall(tmp_path)
    with made.cluster_in(tmp_path) as cluster, made.daemon_of(cluster) as daemon:
        daemon.feed(killed.ticks()[made.ACKNOWLEDGED:])
        estimates(daemon, killed.SYMBOLS)  # waits for the old owner's leases to lapse
        daemon.command("snapshot")
        for symbol, estimate in estimates(daemon, killed.SYMBOLS).items():
            assert_goes_on_as_released(estimate, held["estimates"][symbol])
        history = histories(daemon, killed.SYMBOLS)
        for symbol, points in history.items():
            closed = held["history"][symbol][:-1]  # the last one's span went on
            assert len(closed) >= 4
            assert [{key: point[key] for key in old}
                    for point, old in zip(points, closed)] == closed
            assert points[-1]["seq"] == held["estimates"][symbol]["seq"]

        daemon.kill()  # the history that was only in its file is now in the stream
        for path in daemon.folder.glob("*-history*"):
            path.unlink()
        assert histories(daemon.start(), killed.SYMBOLS) == history


def test_release_1_0_takes_a_new_checkpoint_for_a_later_format_and_not_for_damage(tmp_path):
    """It reads each record as a snapshot, and discards a checkpoint that it thinks is damaged."""
    with made.cluster_in(tmp_path) as cluster, made.daemon_of(cluster) as daemon:
        daemon.feed(walk("auto", 50))
        estimates(daemon, ["auto"])
        daemon.command("snapshot")
        stream = f"tickvol_checkpoints_{zlib.crc32(b'auto') % made.SETTINGS['cluster.partitions']}"
        reply = cluster.client().ask(f"$JS.API.STREAM.MSG.GET.{stream}", {"last_by_subj": ">"})
    rest, symbols = base64.b64decode(reply["message"]["data"]), []
    while rest:
        length, = struct.unpack_from("<H", rest)
        symbol, size = struct.unpack_from(f"<{length}sI", rest, 2)
        record, rest = rest[6 + length:][:size], rest[6 + length + size:]
        magic, version = struct.unpack_from("<4sH", record)
        assert magic == b"TVSN" and version > 1
        assert record[-4:] == struct.pack("<I", zlib.crc32(record[:-4]))
        symbols.append(symbol)
    assert symbols == [b"", b"auto"]
