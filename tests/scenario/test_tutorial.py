"""The commands of docs/tutorial.md do what it says.

The commands run as they are written. Stand-ins on the PATH move them off the default ports, and
hurry the live feed through its warming."""
import csv
import json
import os
import re
import shlex
import signal
import subprocess
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pytest

from support.client import read_until
from support.daemon import PATIENCE, wait_until
from support.programs import SOURCE, TICKVOL, TICKVOLD, real_data
from support.web import WebDaemon

PAGE = (SOURCE / "docs" / "tutorial.md").read_text()


def write_program(path, text):
    path.write_text(f"#!/bin/bash\n{text}\n")
    path.chmod(0o755)
    return path


@pytest.mark.parametrize("own_file", [None, "vendor/nasdaq_com_dollar.csv"])
def test_the_tutorial_does_each_first_task(tmp_path, own_file):
    serve, simulate, load, get, risk, go_live, watch, alert, matrix, book, offline = re.findall(
        r"```sh\n(.*?)```", PAGE, re.S)
    programs = tmp_path / "bin"
    programs.mkdir()
    shell = {"shell": True, "executable": "bash", "cwd": tmp_path, "text": True,
             "env": {**os.environ, "PATH": f"{programs}:{os.environ['PATH']}"}}

    def run(block):
        return subprocess.check_output("set -eo pipefail\n" + block, timeout=PATIENCE, **shell)

    prepare, command = serve.splitlines()
    run(prepare)
    name, *flags = shlex.split(command)
    assert name == "tickvold"
    program = write_program(programs / name, f'exec "{TICKVOLD}" "$@" {shlex.join(flags)}')
    daemon = WebDaemon(tmp_path, {"store.path": None}, program=program, cwd=tmp_path)
    write_program(programs / "tickvol", f"""
        case $1 in feed | get | reload | watch | covariance | risk)
            set -- "$@" --control {daemon.endpoints["control"]}
        esac
        [[ $* != *--speed* ]] || set -- "$@" --speed 30
        exec "{TICKVOL}" "$@" """)

    with daemon:
        if own_file:
            (tmp_path / "prices.csv").write_bytes(real_data(own_file).read_bytes())
        else:
            run(simulate)
        estimates = []
        for _ in range(2):
            run(load)
            estimates.append(json.loads(run(get)))
        vol = estimates[0]["vol"]
        assert [(each["state"], each["vol"]) for each in estimates] == [("live", vol)] * 2
        assert (tmp_path / "tutorial.db").exists()
        assert len(daemon.api("history", symbol="DEMO")["history"]) > 100
        answer = json.loads(run(risk))
        assert answer["state"] == "live"
        assert [each["horizon"] for each in answer["risk"]] == ["1d", "10d"]

        background = [subprocess.Popen(block, stdout=subprocess.PIPE, start_new_session=True,
                                       **shell) for block in (go_live, watch)]
        try:
            address = urlsplit(re.search(r"<(http://.*?)>", PAGE)[1])
            symbol = address.fragment.removeprefix("symbol=")
            read_until(background[1].stdout, f'"symbol":"{symbol}"'.encode())
            with daemon.open(address.path) as response:
                assert b"<html" in response.read()
            daemon.stop(signal.SIGINT)
            daemon.start()
            ticks = daemon.api("get", symbol=symbol)["estimate"]["ticks"]
            wait_until(lambda: daemon.get(symbol)["ticks"] > ticks, "the live feed to go on")
            assert daemon.get("DEMO")["vol"] == vol
            run(alert)
            wait_until(lambda: any(each["kind"] == "vol_above" and not each.get("historic")
                                   for each in daemon.api("alerts", symbol=symbol)["alerts"]),
                       "the alert")
        finally:
            for process in background:
                os.killpg(process.pid, signal.SIGKILL)
                process.communicate()

        matrix, live = (json.loads(run(block).splitlines()[-1]) for block in (matrix, book))
        assert (matrix["symbols"], matrix["state"]) == (["ACME", "BOLT", "CRUX"], "live")
        assert live["gross"] == 1750000 and live["risk"][0]["tails"][0]["quantile"] < -10000

    printed = run(offline)
    assert "hindsight GARCH" in printed and json.loads(printed.splitlines()[-1]) == live
    assert ElementTree.parse(tmp_path / "demo.svg").getroot().tag.endswith("svg")
    rows = list(csv.DictReader((tmp_path / "estimates.csv").read_text().splitlines()))
    assert (rows[0]["state"], float(rows[-1]["vol"])) == ("warming", vol)
