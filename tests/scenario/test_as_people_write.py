"""Settings and times, spelled as people spell them, mean what people mean."""
import json
import os
import subprocess

import pytest

from support.daemon import Daemon, walk
from support.programs import BUILD, TICKVOLD, tickvol

NOON = 1709553600  # 2024-03-04T12:00:00Z


def time_read(folder, cell, *flags):
    path = folder / "ticks.csv"
    path.write_text(f'time,price\n"{cell}",1\n')
    return json.loads(tickvol("read", path, *flags).stdout)["time"]


@pytest.mark.parametrize("zone, hours", [
    ("utc+2", 2), ("UTC+2", 2), ("Gmt-05:00", -5), ("UTC +5:30", 5.5), ("utc", 0), ("MSK+3", 3),
    ("JST-9", 9), ("EST-5", -5), ("EST+5", -5), ("+02:00", 2), ("Etc/GMT+2", -2), ("EST5EDT", -5)])
def test_a_zone_with_an_offset_lies_on_the_side_that_is_meant(tmp_path, zone, hours):
    assert time_read(tmp_path, "2024-03-04 12:00:00", "--timezone", zone) == NOON - hours * 3600


@pytest.mark.parametrize("zone", ["ABC+2", "CST-6", "CET+3"])
def test_an_offset_that_could_go_either_way_is_refused(zone):
    done = subprocess.run([TICKVOLD, "--check-config", "--set", f"instrument.timezone={zone}"],
                          capture_output=True, text=True)
    assert done.returncode == 1 and "+02:00" in done.stderr


def test_a_message_takes_the_dates_that_a_file_does(tmp_path):
    spellings = ["2024/03/04 12:00:00", "2024.03.04 12:00", "4 Mar 2024 12:00 PM",
                 "March 4, 2024 07:00 EST", "2024-03-04 12:00:00 UTC", "2024-03-04 14:00:00 +0200",
                 "04.03.2024 12:00:00,0", "Mon, 04 Mar 2024 12:00:00 GMT", "04-Mar-24 12:00",
                 "2024-3-4 12:00", "20240304T120000Z"]
    with Daemon(tmp_path) as daemon:
        for spelling in spellings:
            assert time_read(tmp_path, spelling) == NOON, spelling
            ticks = [{"symbol": spelling, "time": time, "price": 100}
                     for time in [*range(NOON - 20, NOON), spelling]]
            assert daemon.feed(ticks)["accepted"] == 21, spelling
            for time, accepted in ((NOON - 1e-3, 0), (NOON, 1)):
                probe = {"symbol": spelling, "time": time, "price": 100}
                assert daemon.feed(probe)["accepted"] == accepted, spelling
        answer = daemon.feed([{"symbol": "A", "time": time, "price": 1}
                              for time in ("03/04/2024", "03/25/2024", "26/03/2024")])
        assert [each["index"] for each in answer["rejected"]] == [0]


def test_quotes_capitals_and_pasted_spaces_in_the_file(tmp_path):
    config = ('[Limits]\nSYMBOLS\u00a0=\u00a0"12"\u00a0# twelve\n'
              "Allow = \"A*\", 'B#1' ; two globs\n"
              '[INSTRUMENT\u00a0"A*"]\nModel = \u201cewma\u201d\n[alert]\njumps = No\n'
              '[ingest]\ntopics = # none\n')
    with Daemon(tmp_path, config=config) as daemon:
        assert daemon.status()["limits"]["symbols"] == 12
        daemon.publisher().send_json(walk("A1", 20) + walk("B#1", 20) + walk("a1", 20))
        daemon.await_count("not_allowed", 20)
        daemon.await_count("accepted", 40)
        assert [daemon.get(symbol)["model"] for symbol in ("A1", "B#1")] == ["ewma", "auto"]


@pytest.mark.parametrize("first, second, warning", [
    ("BTCUSD]\nmodel", "BTC*]\nmodel", "conf:2: [instrument BTCUSD] has no effect"),
    ("B?C*USD]\nmodel", "B*]\nmodel", "[instrument B?C*USD] has no effect"),
    ("BTC*]\nseed = 3\nmodel", "BTCUSD]\nmodel", "do not get seed from [instrument BTC*]"),
    ("BTC*]\nmodel", "BTCUSD]\nmodel", None),
    ("BTC*]\nmodel", "*USD]\nmodel", None),
    ("B*]\nmodel", "B?*]\nmodel", None)])
def test_a_section_that_another_shadows_is_warned_of(tmp_path, first, second, warning):
    config = f"[instrument {first} = ewma\n[instrument {second} = logsv\n"
    with Daemon(tmp_path, config=config) as daemon:
        check = subprocess.run([TICKVOLD, "--check-config", "-c", daemon.config_path],
                               capture_output=True, text=True, check=True)
        for said in (check.stderr, daemon.log(), " ".join(daemon.command("reload")["notes"])):
            assert warning in said if warning else "[instrument" not in said


def test_the_installed_files(tmp_path):
    subprocess.run(["cmake", "--install", BUILD / "conf" / "packaging", "--prefix", tmp_path],
                   check=True, capture_output=True)
    [pc] = tmp_path.rglob("tickvol.pc")

    def ask(*flags):
        return subprocess.check_output(["pkg-config", *flags, "tickvol"], text=True,
                                       env={**os.environ, "PKG_CONFIG_PATH": pc.parent}).strip()
    assert ask("--variable=prefix") == str(tmp_path)
    assert ask("--define-variable=prefix=/moved", "--cflags") == "-I/moved/include"
    assert (tmp_path / "share/man/man8/tickvold.8").read_text().count(r"\-\-import") == 1
    unit = (tmp_path / "lib/systemd/system/tickvold.service").read_text().split("[Service]")[0]
    assert {"StartLimitIntervalSec=0", "Wants=network-online.target",
            "After=network-online.target"} <= set(unit.splitlines())
