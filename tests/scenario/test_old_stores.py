"""Every released version's store opens, with all that it held."""
import json
import shutil

import pytest

from support.daemon import Daemon, walk
from support.programs import SOURCE

FIXTURES = SOURCE / "tests" / "fixtures"


@pytest.mark.parametrize("version", ["1.0.0"])
def test_it_opens_and_goes_on(tmp_path, version):
    store = FIXTURES / f"store-{version}.db"
    contents = json.loads(store.with_suffix(".json").read_text())
    daemon = Daemon(tmp_path, {"history.retention": "36500d"}, contents["config"])
    shutil.copy(store, daemon.store)
    with daemon:
        assert daemon.count("snapshots_damaged") == daemon.count("journal_rows_damaged") == 0
        assert daemon.count("ticks_replayed") > 0 and "afresh" not in daemon.log()
        estimates = daemon.estimates()
        assert set(estimates) == set(contents["symbols"])
        for symbol, held in contents["symbols"].items():
            assert len(daemon.command("history", symbol=symbol)["history"]) == held.pop("history")
            # Another vector path replays the journal's last ticks with other random numbers.
            assert estimates[symbol]["vol"] == pytest.approx(held.pop("vol"), rel=0.2)
            assert {key: estimates[symbol][key] for key in held} == held
        assert daemon.feed(walk("auto", 400))["accepted"] == 100
        assert daemon.restart().get("auto")["ticks"] == 400
