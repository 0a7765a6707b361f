"""What a symbol's history should be, worked out from the rows of `tickvol filter`."""
import itertools

LAST = "time", "seq", "var", "vol", "vol_lo", "vol_hi", "jumps", "price", "vol_1d"
RISK = {"quantile_1d", "breaches"}  # which rows have only under --risk


def point_of(rows, span):
    vols = [row["vol"] for row in rows]
    return {**{key: rows[-1][key] for key in LAST}, "span": span, "vol_min": min(vols),
            "vol_max": max(vols), "realized_var": sum(row["realized_var"] for row in rows)}


def spans_of(rows, span):
    return [point_of(list(group), span)
            for _, group in itertools.groupby(rows, lambda row: row["time"] // span)]


def stored(daemon, symbol, **arguments):
    return daemon.command("history", symbol=symbol, **arguments)["history"]


def assert_same(points, expected):
    """A `vol` that is only compared is computed by a shorter way, and may be rounded otherwise."""
    assert len(points) == len(expected)
    for point, other in zip(points, expected):
        assert point.keys() - RISK == other.keys() - RISK
        for key, value in other.items():
            slack = 1e-6 * value if key in ("vol_min", "vol_max", "realized_var") else 0
            assert abs(point[key] - value) <= slack, (key, point, other)
