"""Gives tests a browser, and tells ctest when a whole file was skipped. Being here also puts
tests/ on the import path."""
import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[1] / "client" / "demo"))  # for nats_servers

SKIPPED = 77


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    from support.browser import start_browser
    started = start_browser(tmp_path_factory.mktemp("profile"))
    yield started
    started.quit()


def pytest_sessionfinish(session, exitstatus):
    stats = session.config.pluginmanager.get_plugin("terminalreporter").stats
    if exitstatus in (0, 5) and "skipped" in stats and "passed" not in stats:
        session.exitstatus = SKIPPED
