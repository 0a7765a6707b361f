"""The next owner of a symbol can undo what the last one took."""
from support.cluster import Cluster, estimates, histories, unbroken
from support.daemon import market

SYMBOLS = [f"S{i}" for i in range(12)]


def test_bars_are_revised_and_wild_times_undone_across_a_takeover(tmp_path):
    first, then = [], []
    for number, symbol in enumerate(SYMBOLS):
        bars = [{**tick, "time": 1_700_000_040 + 60 * tick["seq"], "bar": {"volume": 5}}
                for tick in market([symbol], 60, step=1e-3)]
        if number % 2:
            first += bars[:-1] + [{**bars[-1], "price": bars[-1]["price"] * 1.002}]
        else:
            first += bars[:-1] + [{**bar, "time": bar["time"] + 86400} for bar in bars[-3:]]
        then.append(bars[-1])
    with Cluster(tmp_path, daemons=2) as cluster:
        expected, history = unbroken(tmp_path, first + then)
        victim, survivor = cluster.daemons
        assert survivor.feed(first)["accepted"] == len(first)
        estimates(survivor, SYMBOLS)
        victim.kill()
        survivor.feed(then)
        assert estimates(survivor, SYMBOLS) == expected
        assert {estimate["time"] for estimate in expected.values()} == {then[0]["time"]}
        assert histories(survivor, SYMBOLS) == history
