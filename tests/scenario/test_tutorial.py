"""The commands of docs/tutorial.md do what it says, and every link in the manual leads somewhere.

The commands run as they are written. Stand-ins on the PATH only move them off the default ports."""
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
def test_the_tutorial_leads_from_a_file_to_a_live_chart(tmp_path, own_file):
    simulate, read, filter_, compare, serve, load, go_live, watch, *portfolio = re.findall(
        r"```sh\n(.*?)```", PAGE, re.S)
    programs = tmp_path / "bin"
    programs.mkdir()
    shell = {"shell": True, "executable": "bash", "cwd": tmp_path, "text": True,
             "env": {**os.environ, "PATH": f"{programs}:{os.environ['PATH']}"}}

    def run(block):
        return subprocess.check_output("set -eo pipefail\n" + block, timeout=PATIENCE, **shell)

    name, *flags = shlex.split(serve)
    assert name == "tickvold"
    program = write_program(programs / name, f'exec "{TICKVOLD}" "$@" {shlex.join(flags)}')
    daemon = WebDaemon(tmp_path, {"store.path": None}, program=program, cwd=tmp_path)
    write_program(programs / "tickvol", f"""
        case $1 in feed | get | history | watch | covariance | risk)
            set -- "$@" --control {daemon.endpoints["control"]}
        esac
        exec "{TICKVOL}" "$@" """)

    with daemon:
        if own_file:
            (tmp_path / "prices.csv").write_bytes(real_data(own_file).read_bytes())
        else:
            run(simulate)
        assert [json.loads(line)["symbol"] for line in run(read).splitlines()] == ["DEMO"] * 3
        run(filter_)
        assert ElementTree.parse(tmp_path / "demo.svg").getroot().tag.endswith("svg")
        rows = list(csv.DictReader((tmp_path / "estimates.csv").read_text().splitlines()))
        assert (rows[0]["state"], rows[-1]["state"]) == ("warming", "live")
        assert "hindsight GARCH" in run(compare)

        for _ in range(2):
            assert json.loads(run(load))["vol"] == float(rows[-1]["vol"])
        assert (tmp_path / "tutorial.db").exists()
        assert len((tmp_path / "history.csv").read_text().splitlines()) > 100
        assert len(daemon.api("history", symbol="DEMO")["history"]) > 100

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
            assert daemon.get("DEMO")["vol"] == float(rows[-1]["vol"])
        finally:
            for process in background:
                os.killpg(process.pid, signal.SIGKILL)
                process.communicate()

        matrix, live, offline = (json.loads(run(block).splitlines()[-1]) for block in portfolio)
        assert (matrix["symbols"], matrix["state"]) == (["ACME", "BOLT", "CRUX"], "live")
        assert live == offline and live["gross"] == 1750000
        assert live["risk"][0]["tails"][0]["quantile"] < -10000


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", page.read_text(), flags=re.S), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_in_the_manual_leads_somewhere():
    broken = []
    for page in [SOURCE / "README.md", *SOURCE.glob("docs/*.md")]:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "code", page.read_text(), flags=re.S)
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert not broken
