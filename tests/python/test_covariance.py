"""tickvol.covariance gives the command's matrix, and the client gives the daemon's risk."""
import json

import numpy as np
import pandas as pd
import pytest

import tickvol
from support.daemon import PATIENCE, Daemon
from support.frames import closes
from support.programs import tickvol as command


def test_a_frame_a_long_table_a_path_and_the_daemon_give_the_commands_matrix(tmp_path):
    frame = closes(["C", "A", "B"])
    frame.iloc[:50, 0] = frame.iloc[100::17, 1] = np.nan
    frame.to_csv(tmp_path / "closes.csv")
    reply = json.loads(command("covariance", "--file", tmp_path / "closes.csv", "--wide",
                               "--horizon", "5d").stdout)
    long = frame.rename_axis(columns="symbol").stack().rename("close").reset_index()
    with Daemon(tmp_path) as daemon:
        client = tickvol.Client(daemon.endpoints["control"], timeout=PATIENCE)
        client.feed(long)
        for key in "covariance", "correlation":
            expected = pd.DataFrame(reply[key], reply["symbols"], reply["symbols"])
            options = {"horizon": "5d", "correlation": key == "correlation"}
            for matrix in (tickvol.covariance(frame, **options),
                           tickvol.covariance(frame[::-1], **options),
                           tickvol.covariance(long, **options),
                           tickvol.covariance(tmp_path / "closes.csv", wide=True, **options),
                           client.covariance(frame.columns, **options)):
                pd.testing.assert_frame_equal(matrix, expected, check_like=True, rtol=1e-12, atol=0)
                assert matrix.attrs["time"] == frame.index[-1].tz_localize("UTC")

        assert client.risk("A").risk == daemon.command("risk", symbol="A")["risk"]
        positions = {"A": 1e6, "B": -5e5}
        for risk in client.risk(positions), client.risk(positions=pd.Series(positions)):
            assert risk.risk == daemon.command("risk", positions=positions)["risk"]
        assert f"{risk.table['quantile'].iloc[0]:,.6g}" in repr(risk)
        for misuse in (client.risk, lambda: client.risk({"A": np.nan}), lambda: client.risk("Z"),
                       lambda: client.covariance(["A", "Z"]), lambda: client.covariance(None)):
            with pytest.raises(ValueError):
                misuse()


def test_columns_keep_their_labels_and_order_whatever_they_are_called():
    labels = ["LOW", 7203, "volume", "a, b", "TIME"]
    matrix = tickvol.covariance(closes(labels))
    assert list(matrix.index) == list(matrix.columns) == labels
    assert np.linalg.eigvalsh(matrix).min() > 0
    assert list(tickvol.covariance(closes(labels), symbols=["TIME", 7203])) == ["TIME", 7203]


def test_a_symbol_without_prices_is_left_out_with_a_warning():
    with pytest.warns(tickvol.DataWarning, match="left out.*BOLT"):
        assert list(tickvol.covariance(closes().assign(BOLT=np.nan))) == ["ACME", "CORE"]
    with pytest.warns(tickvol.DataWarning, match="warming.*ACME"):
        tickvol.covariance(closes()[:10])


@pytest.mark.parametrize("frame, options, words", [
    (closes(), {"horizon": "soon"}, "horizon"), (closes(["A", "A"]), {}, "same name"),
    (closes() * np.nan, {}, "no "), (closes(), {"symbols": ["Z"]}, "Z"), (None, {}, "give a")])
def test_bad_input_raises(frame, options, words):
    with pytest.raises(ValueError, match=words):
        tickvol.covariance(frame, **options)
