"""A program written against a release keeps working: nothing that the release offered is gone."""
import subprocess
from pathlib import Path

import pytest

from release.interface import CONFIG, gone_since, observe
from support.daemon import PATIENCE, Daemon
from support.programs import BUILD

HERE = Path(__file__).parent
VERSIONS = ["1.0.0", "1.1.0"]


def test_every_released_name_and_field_is_still_there(tmp_path):
    today = observe(tmp_path)
    for version in VERSIONS:
        assert gone_since(f"{version}/interface.json", today) == {}, version


@pytest.mark.parametrize("version", VERSIONS)
def test_a_program_built_on_the_released_header_sees_what_it_saw_then(tmp_path, version):
    (tmp_path / "book.csv").write_text("symbol,value\nA,1000\nB,-500\n")
    config = CONFIG + "\n[portfolio book]\npositions = book.csv\ninterval = 20ms"
    with Daemon(tmp_path, config=config) as daemon:
        done = subprocess.run(
            [BUILD / "tests" / f"released_client-{version}",
             *(daemon.endpoints[name] for name in ("feed", "publish", "control"))],
            capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    assert done.stdout == (HERE / version / "released_client.txt").read_text()
