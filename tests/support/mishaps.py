"""A stand-in resolver and wall clock for one process, and checks of how a problem is shown."""
import json
import mmap
import os
import shutil
import socket

from support.daemon import wait_until
from support.programs import BUILD, tickvol


class StandIns:
    """Give `env` to a process. See tests/fault/environment.c."""

    def __init__(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        self.hosts, clock = folder / "hosts", folder / "clock"
        self.failures = folder / "failures"
        self.failures.touch()
        clock.write_bytes(bytes(8))
        with clock.open("r+b") as file:
            self.offset = mmap.mmap(file.fileno(), 8)
        self.env = {"LD_PRELOAD": str(BUILD / "tests" / "libstand_in_environment.so"),
                    "STAND_IN_HOSTS": str(self.hosts), "STAND_IN_CLOCK": str(clock),
                    "STAND_IN_FAILURES": str(self.failures),
                    "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "")
                    + ":verify_asan_link_order=0"}

    def resolve(self, name, answer):
        """`answer` is addresses, or "wait". Every other name is unknown."""
        fresh = self.hosts.with_suffix(".new")
        fresh.write_text(f"{name} {answer}\n")
        fresh.replace(self.hosts)

    def failed_lookups(self):
        return self.failures.stat().st_size

    def set_clock(self, seconds_ahead):
        memoryview(self.offset).cast("q")[0] = int(seconds_ahead * 1e9)


class Zones:
    """A tzdata of one's own, whose old name for New York can be taken away. A uses it."""
    old_config = "[instrument A]\ntimezone = US/Eastern\n"
    new_config = "[instrument A]\ntimezone = America/New_York\n"

    def __init__(self, folder):
        self.old, self.new = folder / "zones/US/Eastern", folder / "zones/America/New_York"
        for path in (self.old, self.new):
            path.parent.mkdir(parents=True)
            shutil.copy("/usr/share/zoneinfo/America/New_York", path)
        self.env = {"TZDIR": str(folder / "zones")}

    def remove_old(self):
        self.old.unlink()

    def restore_old(self):
        os.link(self.new, self.old)


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        return True
    except OSError:
        return False


def problems(daemon):
    return {problem["kind"]: problem for problem in daemon.status().get("problems", [])}


def healthz(daemon):
    with daemon.open("/healthz") as response:
        return response.status, json.load(response)


def await_problem(daemon, kind, cause="", healthy=False):
    """Checks that it shows everywhere, with its cause and its remedy."""
    def shown():
        problem = problems(daemon).get(kind)
        return problem if problem and cause in problem["cause"] else None
    problem = wait_until(shown, f"the problem {kind}")
    assert problem["remedy"] and daemon.status()["healthy"] == healthy
    assert f"{kind}: " in daemon.log() and problem["remedy"] in daemon.log()
    table = tickvol("status", "--format", "table", "--control", daemon.endpoints["control"]).stdout
    assert cause in table and problem["remedy"] in table
    if hasattr(daemon, "url"):
        status, body = healthz(daemon)
        assert status == (200 if healthy else 503)
        assert kind in [each["kind"] for each in body["problems"]]
    return problem


def await_cleared(daemon, kind):
    wait_until(lambda: kind not in problems(daemon) and daemon.status()["healthy"],
               f"{kind} to clear")
    assert f"{kind} has cleared" in daemon.log()
    if hasattr(daemon, "url"):
        assert healthz(daemon)[0] == 200
