"""Tells ctest when a whole file was skipped. Being here also puts tests/ on the import path."""
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "client" / "demo"))  # for nats_servers

SKIPPED = 77


def pytest_sessionfinish(session, exitstatus):
    stats = session.config.pluginmanager.get_plugin("terminalreporter").stats
    if exitstatus in (0, 5) and "skipped" in stats and "passed" not in stats:
        session.exitstatus = SKIPPED
