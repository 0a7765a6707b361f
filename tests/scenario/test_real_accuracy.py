"""With no settings, forecasts on real markets are as good as docs/accuracy.md says."""
from statistics import median

from support.exact import json_lines
from support.programs import real_data


def test_the_median_file_beats_garch_and_none_is_behind_ewma():
    paths = [path for kind in ("ticks", "bars", "daily") for path in real_data(kind).glob("*.csv")
             if "return" not in path.read_text()[:40]]
    ours = []
    for path in paths:
        loss = {row["name"]: row["excess_qlike"]
                for row in json_lines("compare", path, {}, "--symbol", "X", "--model", "auto")}
        assert loss["auto"] <= loss["RiskMetrics EWMA"] + 0.003, path.name
        ours.append(loss["auto"])
    assert len(ours) == 14 and median(ours) <= -0.019
