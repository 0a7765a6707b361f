"""Every released version's streams, leases and history open, with all that they held."""
import base64
import signal
import struct
import zlib

import pytest

from fixtures.feeds import FEEDS
from support.cluster import estimates, histories
from support.daemon import wait_until, walk
from support.programs import TICKVOLD
from support.released import (CLUSTER_SETTINGS, WIDER, assert_alert_stands,
                              assert_answers_as_released, assert_goes_on_as_1_0,
                              assert_only_new_points_are_wider, cluster_in, daemon_in, on_x86,
                              recorded, unpack)


def forget_history(daemon, how=signal.SIGKILL):
    """Ends it, and deletes its own copy."""
    daemon.stop(how, status=None)
    for path in daemon.folder.glob("*-history*"):
        if path.suffix != ".alerts":
            path.unlink()
    return daemon


@on_x86
def test_that_of_1_0_goes_on_as_that_release_did(tmp_path):
    feed, held = FEEDS["1.0.0"], recorded("cluster-1.0.0")
    unpack("cluster-1.0.0", tmp_path)
    with cluster_in(tmp_path) as cluster, daemon_in(tmp_path, feed, cluster.settings) as daemon:
        daemon.feed(feed.ticks[feed.acknowledged:])
        estimates(daemon, feed.symbols)  # waits for the old owner's leases to lapse
        daemon.command("snapshot")
        for symbol, estimate in estimates(daemon, feed.symbols).items():
            assert_goes_on_as_1_0(estimate, held["estimates"][symbol])
        history = histories(daemon, feed.symbols)
        for symbol, points in history.items():
            closed = held["history"][symbol][:-1]  # the last one's span went on
            assert len(closed) >= 4
            assert [{key: point[key] for key in old}
                    for point, old in zip(points, closed)] == closed
            assert points[-1]["seq"] == held["estimates"][symbol]["seq"]

        # The history that was only in its file is now in the stream.
        assert histories(forget_history(daemon).start(), feed.symbols) == history


@on_x86
@pytest.mark.parametrize("program", [TICKVOLD, WIDER], ids=["today", "wider"])
def test_that_of_1_1_goes_on_as_that_release_did(tmp_path, program):
    feed, held = FEEDS["1.1.0"], recorded("cluster-1.1.0")
    unpack("cluster-1.1.0", tmp_path)
    with cluster_in(tmp_path) as cluster, daemon_in(tmp_path, feed, cluster.settings,
                                                    program=program) as daemon:
        daemon.feed(feed.ticks[feed.acknowledged:])
        estimates(daemon, feed.symbols)  # waits for the old owner's leases to lapse
        daemon.command("snapshot")
        assert_answers_as_released(daemon, held)
        assert_alert_stands(daemon)
        if program != WIDER:
            return
        forget_history(daemon, signal.SIGTERM)
        with daemon_in(tmp_path / "narrower", feed, cluster.settings) as narrower:
            wait_until(lambda: "from a later tickvol" in narrower.log(), "it to refuse wider rows")
            assert "points are lost" not in narrower.log()
        assert_answers_as_released(daemon.start(), held)
        assert_only_new_points_are_wider(daemon)


def test_release_1_0_takes_a_new_checkpoint_for_a_later_format_and_not_for_damage(tmp_path):
    """It reads each record as a snapshot, and discards a checkpoint that it thinks is damaged."""
    feed = FEEDS["1.0.0"]
    with cluster_in(tmp_path) as cluster, daemon_in(tmp_path, feed, cluster.settings) as daemon:
        daemon.feed(walk("auto", 50))
        estimates(daemon, ["auto"])
        daemon.command("snapshot")
        partition = zlib.crc32(b"auto") % CLUSTER_SETTINGS["cluster.partitions"]
        stream = f"tickvol_checkpoints_{partition}"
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
