"""The main job on real data: tickvol feed into a daemon that restarts half way, with tickvol watch
looking on."""
import json
import math
import subprocess

import pytest

from support.daemon import Daemon, PATIENCE, wait_until
from support.programs import TICKVOL, offline, real_data, tickvol


def numbers(value):
    if isinstance(value, (dict, list)):
        for each in value.values() if isinstance(value, dict) else value:
            yield from numbers(each)
    elif not isinstance(value, str):
        yield value


@pytest.mark.parametrize("name", ["daily/hsi_1995_2007.csv", "ticks/ibm_trades_2013.csv"])
@pytest.mark.parametrize("kill", [False, True], ids=["SIGTERM", "SIGKILL"])
def test_a_restart_half_way_changes_nothing(tmp_path, name, kill):
    path = real_data(name)
    rows = offline(path)
    lines = path.read_bytes().splitlines(keepends=True)
    watched = tmp_path / "watched.jsonl"

    def seen():
        return [json.loads(line) for line in watched.read_text().split("\n")[:-1]]
    with Daemon(tmp_path, {"publish.interval": 0}) as daemon, watched.open("w") as out:
        assert daemon.status()["cpu"] != "plain"
        to = ["--symbol", "X", "--to", daemon.endpoints["feed"]]
        watch = subprocess.Popen([TICKVOL, "watch", "--from", daemon.endpoints["publish"]],
                                 stdout=out)
        feed = subprocess.Popen([TICKVOL, "feed", "-", *to], stdin=subprocess.PIPE)
        try:
            daemon.await_count("subscriptions", 1)
            feed.stdin.writelines(lines[:len(lines) // 2])
            feed.stdin.flush()
            daemon.await_count("accepted", len(lines) // 4)
            wait_until(seen)
            daemon.restart(kill).await_count("subscriptions", 1)
            feed.communicate(b"".join(lines[len(lines) // 2:]), PATIENCE)
            assert feed.returncode == 0
            wait_until(lambda: seen()[-1]["seq"] == rows[-1]["seq"])
        finally:
            for process in feed, watch:
                process.kill()
                process.wait()
        estimates = seen()
        assert len(estimates) > len(rows) / 3
        assert all(estimate == rows[estimate["seq"] - 1] for estimate in estimates)
        assert all(math.isfinite(number) for number in numbers(estimates))

        final = daemon.get("X")
        assert final == {**rows[-1], "ticks": final["ticks"]}
        tickvol("feed", path, *to)
        assert daemon.get("X") == final
