"""A program written against a release keeps working: nothing that the release offered is gone."""
import json
import subprocess
from pathlib import Path

from release.interface import CONFIG, observe
from support.daemon import PATIENCE, Daemon
from support.programs import BUILD

HERE = Path(__file__).parent


def test_every_released_name_and_field_is_still_there(tmp_path):
    today = observe(tmp_path)
    released = json.loads((HERE / "1.0.0" / "interface.json").read_text())
    gone = {part: set(items) - set(today.get(part, ())) for part, items in released.items()}
    assert {part: items for part, items in gone.items() if items} == {}


def test_a_program_built_on_the_released_header_sees_what_it_saw_then(tmp_path):
    with Daemon(tmp_path, config=CONFIG) as daemon:
        done = subprocess.run(
            [BUILD / "tests" / "released_client",
             *(daemon.endpoints[name] for name in ("feed", "publish", "control"))],
            capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    assert done.stdout == (HERE / "1.0.0" / "released_client.txt").read_text()
