"""Covariance by date, portfolio risk, compare and fit give the commands' numbers."""
import json

import numpy as np
import pandas as pd
import pytest

import tickvol
from support.frames import closes
from support.programs import tickvol as command

BOOK = {"ACME": 1_000_000.125, "BOLT": -500_000}


def replies(*arguments):
    return list(map(json.loads, command(*arguments, "--format", "json").stdout.splitlines()))


@pytest.fixture
def path(tmp_path):
    closes().to_csv(tmp_path / "closes.csv")
    return tmp_path / "closes.csv"


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_covariance_by_date_lines_up_with_the_frame(zone):
    frame = closes(["C", "A", 7]).tz_localize(zone)
    frame.iloc[:100, 1] = np.nan
    table = tickvol.covariance(frame, every="1d")
    assert table.index.names == ["time", "symbol"] and list(table.columns) == ["C", "A", 7]
    times = table.index.unique("time")
    assert list(times) == list(frame.index[-len(times):]) and len(times) > 590
    assert np.isnan(table.loc[frame.index[110]]["A"]).all()
    for row in 200, 599:
        assert table.loc[frame.index[row]].to_numpy().tolist() == tickvol.covariance(
            frame[:row + 1]).to_numpy().tolist()


def test_positions_in_any_form_give_the_commands_risk(path, tmp_path):
    table = pd.DataFrame({"symbol": list(BOOK), "value": list(BOOK.values())})
    (tmp_path / "book.csv").write_text("symbol,value\nACME,1000000.1250\nBOLT,-500000\n")
    expected = replies("risk", "--positions", tmp_path / "book.csv", "--file", path,
                       "--horizon", "5d")[0]
    for positions in BOOK, pd.Series(BOOK), table, table.set_index("symbol"), tmp_path / "book.csv":
        for prices in closes(), path:
            assert tickvol.risk(prices, positions, horizon="5d") == expected
    shares = tickvol.risk(closes(), pd.Series({"ACME": 1.234}, name="quantity"))
    assert shares.risk == tickvol.risk(closes(), {"ACME": 1.234 * closes()["ACME"].iloc[-1]}).risk
    for positions, words in ({"Z": 1}, "Z"), ({"ACME": np.nan}, "ACME"), (5, "positions takes"):
        with pytest.raises(ValueError, match=words):
            tickvol.risk(closes(), positions)
    with pytest.raises(ValueError, match="no keyword control"):
        tickvol.risk(closes(), BOOK, control="ipc://unused")


def test_compare_and_fit_give_the_commands_tables(path):
    table = tickvol.compare(closes(), model=["garch", "ewma"], tries=[{"particles": 64}])
    expected = replies("compare", path, "--model", "garch,ewma", "--try", "particles=64")
    assert list(table.index) == [(row["symbol"], row["name"]) for row in expected]
    assert list(table["excess_qlike"]) == [row["excess_qlike"] for row in expected]

    table, expected = tickvol.fit(closes(), model="garch"), replies("fit", path, "--model", "garch")
    assert list(table.index) == list(closes()) and list(table["loglik"]) == [
        row["loglik"] for row in expected]
    assert dict(table.loc["BOLT"].filter(like="param_")) == {
        f"param_{name}": value for name, value in expected[1]["params"].items()}
