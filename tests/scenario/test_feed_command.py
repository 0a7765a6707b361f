"""`tickvol feed` against the real daemon: nothing is lost, reordered or applied twice."""
import json
import random
import signal
import time

import pytest

from support.client import finish, read_until, running, write_csv
from support.daemon import PATIENCE, Daemon, market, wait_until, walk
from support.programs import offline, set_flags, tickvol

SYMBOLS = ["A", "B", "C"]


def feed(daemon, *arguments, **options):
    return tickvol("feed", *arguments, "--to", daemon.endpoints["feed"], **options).stderr


def feeding(daemon, *arguments):
    return running("feed", *arguments, "--to", daemon.endpoints["feed"], "--timeout", PATIENCE)


def ticks_held(daemon):
    return sum(row["ticks"] for row in daemon.command("list")["symbols"])


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    """A file in which many ticks share a time, and the estimates of feeding it once."""
    folder = tmp_path_factory.mktemp("reference")
    ticks = [{**tick, "time": int(tick["time"])} for tick in market(SYMBOLS, 30_000, gap=0.3)]
    path = write_csv(folder / "ticks.csv", ticks)
    with Daemon(folder) as daemon:
        assert "90000 of 90000 ticks accepted" in feed(daemon, path)
        assert ticks_held(daemon) == len(ticks)
        return path, daemon.estimates()


def test_a_fed_file_ends_where_the_offline_filter_does(reference):
    path, estimates = reference
    rows = map(json.loads, tickvol("filter", path, "--format", "json").stdout.splitlines())
    # `get` also counts the ticks that came after the last update.
    assert {row["symbol"]: {**row, "ticks": 30_000} for row in rows} == estimates


@pytest.mark.parametrize("settings, flags",
                         [({}, ["--kind", "return"]), ({"model": "implied"}, [])])
def test_returns_and_options_get_through_exactly(tmp_path, settings, flags):
    path, settings = tmp_path / "t.csv", {"input": "raw", **settings}
    path.write_text(tickvol("simulate", "--count", 40, "--gap", "1d", "--symbol", "X", *flags,
                            *set_flags(settings)).stdout)
    with Daemon(tmp_path, {f"instrument.{key}": settings[key] for key in settings}) as daemon:
        feed(daemon, path)
        assert daemon.get("X") == offline(path, settings)[-1]


def test_feeding_a_part_and_then_the_whole_twice_is_feeding_once(tmp_path, reference):
    path, estimates = reference
    with Daemon(tmp_path) as daemon:
        feed(daemon, "-", input="".join(path.read_text().splitlines(keepends=True)[:40_002]))
        assert "40001 were late or duplicate" in feed(daemon, path, "--strict")
        assert "0 of 90000 ticks accepted" in feed(daemon, path)
        assert (daemon.estimates(), ticks_held(daemon)) == (estimates, 90_000)


def test_it_rides_out_restarts_with_batches_on_their_way(tmp_path, reference):
    path, estimates = reference
    text, chance = path.read_bytes(), random.Random(1)
    cuts = [0, *sorted(chance.randrange(len(text)) for _ in range(8))]
    with Daemon(tmp_path) as daemon, feeding(daemon, "-") as process:
        for number, (start, end) in enumerate(zip(cuts, cuts[1:])):
            if number % 4 == 1:  # what is sent now is sure to go unanswered
                daemon.process.send_signal(signal.SIGSTOP)
            process.stdin.write(text[start:end])
            time.sleep(chance.uniform(0, 0.02))
            daemon.restart(kill=number % 4 != 3)
            wait_until(lambda: ticks_held(daemon) == text.count(b"\n", 0, end) - 1, "the resending")
        process.stdin.write(text[cuts[-1]:])
        assert "skipped" not in finish(process)
        assert (daemon.estimates(), ticks_held(daemon)) == (estimates, 90_000)


def test_an_interrupted_feed_says_so_and_can_be_taken_up_again(tmp_path, reference):
    path, estimates = reference
    with Daemon(tmp_path) as daemon:
        with feeding(daemon, path, "--speed", 20) as process:
            daemon.await_count("accepted", 20)
            process.send_signal(signal.SIGINT)
            assert "interrupted" in finish(process, status=1)
        feed(daemon, path)
        assert daemon.estimates() == estimates


@pytest.mark.parametrize("limit", [{"limits.batch": 700}, {"limits.message_bytes": 20_000}])
def test_batches_shrink_to_the_daemons_limits(tmp_path, reference, limit):
    path, estimates = reference
    with Daemon(tmp_path, limit) as daemon:
        feed(daemon, path)
        assert (daemon.estimates(), ticks_held(daemon)) == (estimates, 90_000)


def test_a_live_line_goes_out_without_waiting_for_the_next(tmp_path):
    with Daemon(tmp_path) as daemon, feeding(daemon, "-") as process:
        for count, tick in enumerate(walk("A", 4), 1):
            process.stdin.write(json.dumps(tick).encode() + b"\n")
            wait_until(lambda: ticks_held(daemon) == count, "the line to arrive")
            if count == 2:
                daemon.restart()
        finish(process)


def test_it_waits_for_a_daemon_that_is_silent_and_says_so(tmp_path):
    first, second = (json.dumps(tick).encode() + b"\n" for tick in walk("A", 2))
    with Daemon(tmp_path) as daemon, feeding(daemon, "-") as process:
        process.stdin.write(first)
        daemon.await_count("accepted", 1)
        daemon.process.send_signal(signal.SIGSTOP)
        process.stdin.write(second)
        read_until(process.stderr, b"the daemon is not acknowledging")
        daemon.process.send_signal(signal.SIGCONT)
        assert "2 of 2 ticks accepted" in finish(process)


def test_speed_holds_ticks_back_and_max_pause_shortens_a_night(tmp_path):
    times = [1_700_000_000 + offset for offset in (0, 3, 6, 1_000_000)]
    path = write_csv(tmp_path / "t.csv", [{"time": t, "symbol": "A", "price": 9} for t in times])
    with Daemon(tmp_path) as daemon:
        started = time.monotonic()
        feed(daemon, path, "--speed", 10, "--max-pause", "500ms")
        assert time.monotonic() - started >= 0.3 + 0.3 + 0.5
        assert ticks_held(daemon) == 4


def test_refused_rows_are_named_by_line_and_strict_stops_at_the_first(tmp_path):
    ticks = walk("A", 50)
    ticks[20]["price"] = 0
    ticks[30]["time"] = ticks[10]["time"]
    path = write_csv(tmp_path / "t.csv", ticks)
    with Daemon(tmp_path) as daemon:
        errors = feed(daemon, path)
        assert "(line 22): price is not positive" in errors and "(line 32): late" in errors
        assert ticks_held(daemon) == 48
        daemon.command("remove", symbol="A")
        assert "line 22: price is not positive" in feed(daemon, path, "--strict", status=1)
        assert ticks_held(daemon) == 20


def test_ticks_that_find_no_room_are_a_failure(tmp_path):
    path = write_csv(tmp_path / "t.csv", market(SYMBOLS, 10))
    with Daemon(tmp_path, {"limits.symbols": 2}) as daemon:
        assert "no room for 10 ticks" in feed(daemon, path, status=1)


def test_a_missing_daemon_or_the_wrong_socket_is_a_failure(tmp_path):
    path = write_csv(tmp_path / "t.csv", walk("A", 5))
    with Daemon(tmp_path) as daemon:
        absent = f"ipc://{daemon.runtime}/nobody"
        done = tickvol("feed", path, "--to", absent, "--timeout", "200ms", status=1)
        assert f"no daemon answers at {absent}" in done.stderr
        done = tickvol("feed", path, "--to", daemon.endpoints["control"], status=1)
        assert "took no ticks" in done.stderr
        assert "looks like tcp://" in tickvol("feed", path, "--to", "5571", status=2).stderr
        tickvol("feed", path, "--control", daemon.endpoints["control"])
        assert ticks_held(daemon) == 5
