"""What a release's package offered is still there, and its pickles go on."""
import json
import subprocess
import sys

import numpy as np
import pandas as pd

import tickvol
from fixtures.feeds import ENV
from release.interface import gone_since
from release.python_interface import observe
from support.daemon import PATIENCE
from support.released import FIXTURES, as_released, assert_goes_on, assert_near, on_x86, recorded


def test_every_released_name_parameter_and_column_is_still_there(tmp_path):
    assert gone_since("1.1.0/python.json", observe(tmp_path)) == {}


@on_x86
def test_a_released_pickle_goes_on(python_env):
    today = json.loads(subprocess.check_output(
        [sys.executable, "-B", "-m", "fixtures.make_pickle", FIXTURES / "python-1.1.0.pickle.xz"],
        cwd=FIXTURES.parent, env={**python_env, **ENV}, timeout=PATIENCE))
    released = recorded("python-1.1.0")
    for part in "kinds", "records":
        assert as_released(today[part], released[part]) == released[part]
    assert_near(today["loaded"], released["loaded"])
    for symbol, held in released["final"].items():
        assert_goes_on(today["final"][symbol], held, held["estimate"]["model"])


def test_frames_that_only_the_reader_understands_are_still_taken(tmp_path):
    times = 1_700_000_000 + 60 * np.arange(300)
    prices = 100 * np.exp(np.random.default_rng(1).normal(0, 0.001, 300).cumsum())
    named = pd.DataFrame({"time": times, "price": prices})
    orders = pd.concat([named.assign(action="T", side="B"),
                        named.assign(action="A", side="B", price=prices - 5)]).sort_index()
    for frame in named.set_axis([0, 1], axis=1), orders.reset_index(drop=True):
        assert tickvol.filter(frame, "X")["vol"].equals(tickvol.filter(named, "X")["vol"])
