"""Runs `tickvol read` on a text, and spells the expected ticks."""
import json
import subprocess
from datetime import datetime, timezone

import pytest

from support.programs import SANITIZE, TICKVOL


def unix(text):
    """Unix seconds of an ISO time, which is UTC unless it has an offset."""
    moment = datetime.fromisoformat(text)
    return (moment if moment.tzinfo else moment.replace(tzinfo=timezone.utc)).timestamp()


class Reading:
    def __init__(self, done):
        self.status = done.returncode
        self.stdout = done.stdout.decode()
        self.stderr = done.stderr.decode()
        self.ticks = [json.loads(line) for line in self.stdout.splitlines()]

    def column(self, *keys):
        assert self.status == 0, self.stderr
        return [tuple(tick.get(key) for key in keys) if len(keys) > 1 else tick.get(keys[0])
                for tick in self.ticks]

    def assert_refused(self, *words):
        assert (self.status, self.ticks) == (1, []), self.stderr
        for word in words:
            assert word in self.stderr


def read(folder, content, *flags, name="sample.csv", piped=False):
    data = content.encode() if isinstance(content, str) else content
    if not piped:
        (folder / name).write_bytes(data)
    return Reading(subprocess.run([TICKVOL, "read", "-" if piped else name, *flags], cwd=folder,
                                  input=data if piped else b"", capture_output=True, timeout=300))


def peak_kib(folder, data, count):
    """The most memory that `tickvol read` holds on these bytes, which must give `count` ticks."""
    if SANITIZE:
        pytest.skip("a sanitizer keeps freed memory")
    (folder / "large").write_bytes(data)
    # A child of this process would begin with this process's own peak.
    done = subprocess.run(["/usr/bin/time", "-f", "%M", TICKVOL, "read", "large"], cwd=folder,
                          capture_output=True, timeout=300, check=True)
    assert done.stdout.count(b"\n") == count
    return int(done.stderr.split()[-1])
