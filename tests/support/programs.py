"""Where the programs and the real market data are, and how to run the client."""
import json
import os
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TICKVOL_BUILD", SOURCE / "build"))
TICKVOL = BUILD / "bin" / "tickvol"
TICKVOLD = BUILD / "bin" / "tickvold"
SANITIZE = os.environ.get("TICKVOL_SANITIZE", "")
os.environ.setdefault("TSAN_OPTIONS", f"suppressions={SOURCE}/tests/support/tsan.supp")


def real_data(name):
    """The path of a file under $TICKVOL_DATA. Skips the test when that is unset."""
    if not os.environ.get("TICKVOL_DATA"):
        pytest.skip("TICKVOL_DATA is not set")
    return Path(os.environ["TICKVOL_DATA"], name)


def tickvol(*arguments, status=0, **options):
    """Runs the client, checks its exit status and returns the finished process."""
    done = subprocess.run([TICKVOL, *map(str, arguments)], capture_output=True, text=True,
                          timeout=600, **options)
    assert done.returncode == status, done.stderr
    return done


def set_flags(settings):
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def offline(path, settings=None, symbol="X"):
    """The estimates that `tickvol filter` gives for a file."""
    done = tickvol("filter", path, "--symbol", symbol, "--format", "json",
                   *set_flags(settings or {}))
    return [json.loads(line) for line in done.stdout.splitlines()]
