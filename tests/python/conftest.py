"""Puts the package that CMake built on the import path. A warning that no test expects fails.

Under $TICKVOL_INSTALLED, the package that is installed is tested instead."""
import os
import sys

import pytest

from support.programs import BUILD, SANITIZE

PATH = [] if os.environ.get("TICKVOL_INSTALLED") else [str(BUILD / "python")]
sys.path[:0] = PATH
os.environ["MPLBACKEND"] = "Agg"

# ctest starts this interpreter with the sanitizer's library, and without the check for leaks that
# Python's own would fail. The programs that it starts need neither.
PYTHON_ENV = {**os.environ, "PYTHONPATH": "".join(PATH)}
if SANITIZE:
    os.environ.pop("LD_PRELOAD", None)
    os.environ.pop("ASAN_OPTIONS", None)
if "thread" in SANITIZE:  # it cannot be loaded into an interpreter that was built without it
    collect_ignore_glob = ["test_*.py"]

    def pytest_sessionfinish(session):
        session.exitstatus = 77


@pytest.fixture
def python_env():
    """For another interpreter that is to import the package."""
    return PYTHON_ENV


def pytest_collection_modifyitems(items):
    for item in items:
        if "python" in item.path.parts[-2:]:
            item.add_marker(pytest.mark.filterwarnings("error::tickvol.DataWarning"), append=False)
