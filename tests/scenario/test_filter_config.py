"""`tickvol filter --config` gives each symbol the daemon's settings."""
import json

from support.daemon import Daemon, market
from support.programs import offline, tickvol

CONFIG = """
[instrument]
seed = 7
[instrument B*]
model = logsv
seed = 8
"""


def write_market(folder):
    ticks = market(["A", "B1"], 300)
    (folder / "ticks.jsonl").write_text("".join(json.dumps(tick) + "\n" for tick in ticks))
    (folder / "daemon.conf").write_text(CONFIG)
    return ticks, folder / "ticks.jsonl", folder / "daemon.conf"


def last_estimates(*arguments):
    lines = tickvol("filter", *arguments, "--format", "json").stdout.splitlines()
    return {estimate["symbol"]: estimate for estimate in map(json.loads, lines)}


def test_the_estimates_are_the_daemons(tmp_path):
    ticks, path, config = write_market(tmp_path)
    filtered = last_estimates(path, "--config", config)
    with Daemon(tmp_path / "daemon", config=CONFIG) as daemon:
        daemon.feed(ticks)
        assert daemon.estimates() == {symbol: {**estimate, "ticks": 300}
                                      for symbol, estimate in filtered.items()}
    assert filtered["A"] != last_estimates(path)["A"]


def test_set_overrides_every_section(tmp_path):
    _, path, config = write_market(tmp_path)
    assert (last_estimates(path, "--config", config, "--set", "seed=3")["B1"]
            == offline(path, {"model": "logsv", "seed": 3}, "B1")[-1])


def test_the_daemons_keys_are_not_needed_and_the_section_is_named(tmp_path):
    _, path, config = write_market(tmp_path)
    config.write_text(CONFIG + "[security]\nsecret_key = /nonexistent/server.key\n")
    said = tickvol("filter", path, "--config", config, "--symbol", "B1").stderr
    assert "B1 has the settings of [instrument B*]" in said


def test_symbols_with_other_columns_do_not_share_one_csv(tmp_path):
    _, path, config = write_market(tmp_path)
    done = tickvol("filter", path, "--config", config, status=1)
    assert "--format json" in done.stderr
    assert len({line.split(",")[0] for line in done.stdout.splitlines()[1:]}) == 1


def test_a_fault_in_the_file_is_named_with_its_line(tmp_path):
    _, path, config = write_market(tmp_path)
    config.write_text("[instrument]\nmodle = auto\n")
    assert "daemon.conf:2" in tickvol("filter", path, "--config", config, status=1).stderr
