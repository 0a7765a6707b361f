"""The examples in docs/examples run, and the docs show them as they are."""
import re
import subprocess
import sys

from support.client import read_until
from support.daemon import PATIENCE, Daemon
from support.programs import BUILD, SOURCE

EXAMPLES = SOURCE / "docs" / "examples"


def test_the_c_client_feeds_its_ticks_and_gets_an_estimate(tmp_path):
    with Daemon(tmp_path) as daemon:
        output = subprocess.check_output(
            [BUILD / "tests" / "client", daemon.endpoints["feed"], daemon.endpoints["publish"]],
            text=True, timeout=PATIENCE)
        assert re.fullmatch(r"EXAMPLE \d+\.\d%\n", output)
        assert daemon.count("accepted") == 3600


def test_the_python_subscriber_hears_of_the_python_publishers_ticks(tmp_path):
    with Daemon(tmp_path) as daemon:
        pair = [subprocess.Popen([sys.executable, EXAMPLES / name, daemon.endpoints[role]],
                                 stdout=subprocess.PIPE)
                for name, role in (("publish.py", "ingest"), ("subscribe.py", "publish"))]
        try:
            assert re.fullmatch(r"WALK \d+\.\d% (warming|live)\n", read_until(pair[1].stdout))
        finally:
            for process in pair:
                process.kill()
                process.communicate()


def test_the_docs_quote_the_examples_exactly():
    protocol = (SOURCE / "docs" / "protocol.md").read_text()
    assert all(path.read_text() in protocol for path in EXAMPLES.glob("*.py"))


def test_the_library_exports_its_header_and_nothing_else():
    table = subprocess.check_output(["nm", "-D", "--defined-only", BUILD / "lib/libtickvol.so.1"],
                                    text=True)
    exported = {line.split()[-1].split("@")[0] for line in table.splitlines()
                if not line.split()[-1].startswith("TICKVOL_")}
    header = (SOURCE / "client" / "lib" / "tickvol.h").read_text()
    assert exported == set(re.findall(r"\b(tickvol_\w+)\(", header)) - {"tickvol_refusal_callback"}
