"""Damage costs as little as it can, and a store or socket that is not ours is left alone."""
import socket

import pytest

from support.daemon import Daemon, market, walk
from support.state import sql, unbroken

TICKS = market(["A", "B", "C"], 400)
NEWEST = "WHERE id = (SELECT id FROM snapshots WHERE symbol = 'B' ORDER BY position DESC, slot)"


def flip_a_bit(store, table, column, where):
    (blob,), = sql(store, f"SELECT {column} FROM {table} {where}")
    middle = len(blob) // 2
    sql(store, f"UPDATE {table} SET {column} = ? {where}",
        blob[:middle] + bytes([blob[middle] ^ 4]) + blob[middle + 1:])


def update(assignment):
    return lambda store: sql(store, f"UPDATE snapshots SET {assignment} {NEWEST}")


DAMAGE = {
    "a bit": lambda store: flip_a_bit(store, "snapshots", "state", NEWEST),
    "cut short": update("state = substr(state, 1, 99)"),
    "empty": update("state = x''"),
    "position": update("position = position + 1"),
    "another's": update("state = (SELECT state FROM snapshots WHERE symbol = 'A')"),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("snapshots_at", [[500], [300, 600, 900], [600, 1200, 1200, 1200]],
                         ids=["only", "newest", "idle"])
def test_a_damaged_snapshot_falls_back(tmp_path, damage, snapshots_at):
    with Daemon(tmp_path) as daemon:
        for start, end in zip([0] + snapshots_at, snapshots_at):
            daemon.feed(TICKS[start:end])
            daemon.command("snapshot")
        daemon.feed(TICKS[snapshots_at[-1]:])
        expected = daemon.estimates()
        daemon.kill()
        DAMAGE[damage](daemon.store)
        assert daemon.start().estimates() == expected
        assert daemon.count("snapshots_damaged") == 1 and '"B" is damaged' in daemon.log()
        assert daemon.restart().estimates() == expected
        assert daemon.count("snapshots_damaged") == 0


def test_a_missing_snapshot_falls_back_too(tmp_path):
    with Daemon(tmp_path) as daemon:
        for batch in TICKS[:600], TICKS[600:]:
            daemon.feed(batch)
            daemon.command("snapshot")
        expected = daemon.estimates()
        daemon.kill()
        sql(daemon.store, f"DELETE FROM snapshots {NEWEST}")
        assert daemon.start().estimates() == expected


def test_losing_both_snapshots_costs_only_that_symbol(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS)
        expected = daemon.estimates()
        daemon.command("snapshot")
        daemon.command("snapshot")
        daemon.stop()
        sql(daemon.store, "UPDATE snapshots SET state = x'00' WHERE symbol = 'B'")
        assert daemon.start().estimates() == {"A": expected["A"], "C": expected["C"]}
        assert '"B" has no sound snapshot' in daemon.log()
        daemon.feed(walk("B", 400))
        assert daemon.restart().estimates() == expected


def test_a_damaged_journal_row_is_reported_and_passed_over(tmp_path):
    with Daemon(tmp_path) as daemon:
        for symbol in "ABC":
            daemon.feed(walk(symbol, 400))
        expected = daemon.estimates()
        daemon.kill()
        (row,), = sql(daemon.store, "SELECT min(position) FROM journal WHERE instr(records, ?)",
                      b"\x80\x01B")
        flip_a_bit(daemon.store, "journal", "records", f"WHERE position = {row}")
        estimates = daemon.start().estimates()
        assert estimates.pop("B", None) != expected.pop("B") and estimates == expected
        assert daemon.count("journal_rows_damaged") == 1 and f"row {row} " in daemon.log()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("tickvol.db*")
            if not path.name.endswith("-shm")}


@pytest.mark.parametrize("kind", ["text", "sqlite", "sqlite in WAL mode"])
def test_a_foreign_file_is_refused_untouched(tmp_path, kind):
    daemon = Daemon(tmp_path)
    if kind == "text":
        daemon.store.write_text("my notes\n" * 50)
    else:
        sql(daemon.store, "CREATE TABLE journal (entry)")
        sql(daemon.store, f"PRAGMA journal_mode = {'WAL' if 'WAL' in kind else 'DELETE'}")
    before = contents(tmp_path)
    assert "not a tickvol store" in daemon.refusal()
    assert contents(tmp_path) == before


@pytest.mark.parametrize("in_wal", [False, True])
def test_a_newer_store_is_refused_untouched(tmp_path, in_wal):
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS)
        if not in_wal:
            daemon.stop()
        sql(daemon.store, "PRAGMA user_version = 99")
        if in_wal:
            daemon.kill()
    before = contents(tmp_path)
    assert ("tickvol.db-wal" in before) == in_wal
    assert "newer tickvol" in Daemon(tmp_path).refusal()
    assert contents(tmp_path) == before


@pytest.mark.parametrize("shared", ["store.path", "link", "ingest.bind", "ingest.feed",
                                    "publish.bind", "control.bind", "tcp"])
def test_a_second_daemon_is_refused_and_the_first_goes_on(tmp_path, shared):
    tcp = {"publish.bind": "tcp://127.0.0.1:*"} if shared == "tcp" else {}
    with Daemon(tmp_path / "first", tcp) as first:
        first.feed(TICKS[:600])
        first.settings["publish.bind"], = first.status()["endpoints"]["publish"]
        (tmp_path / "link").symlink_to(first.store)
        settings = {"link": {"store.path": tmp_path / "link"},
                    "tcp": {"publish.bind": first.endpoints["publish"]}}.get(
            shared, {shared: first.settings.get(shared)})
        assert "another tickvold" in Daemon(tmp_path / "second", settings).refusal()

        first.clients.clear()  # so that every socket is dialled anew
        assert first.subscribe("vol.").receive()["ticks"] > 0
        first.publisher()
        first.feed(TICKS[600:])
        first.settings.update(tcp)
        assert first.restart(kill=True).estimates() == unbroken(tmp_path, TICKS)


def test_an_ipc_path_is_not_taken_from_a_file_or_another_program(tmp_path):
    daemon = Daemon(tmp_path)
    notes = tmp_path / "n"
    notes.write_text("mine")
    (daemon.runtime / "feed").symlink_to(notes)
    assert "not a socket" in daemon.refusal()
    assert notes.read_text() == "mine"

    daemon = Daemon(tmp_path)
    with socket.socket(socket.AF_UNIX) as other:
        other.bind(str(daemon.runtime / "control"))
        other.listen()
        assert "in use by another program" in daemon.refusal()
