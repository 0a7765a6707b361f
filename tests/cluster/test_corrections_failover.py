"""Events, corrections and renames work through any daemon, and outlive their owners."""
import json

from support.cluster import Cluster, estimates, histories, member, owners
from support.corrections import clean, feed, state
from support.daemon import wait_until
from support.programs import tickvol
from support.reporting_stock import EARNINGS, HEADER, SPLIT, SPLITS, TICKS, date, offline


def test_the_next_owner_has_the_bars_and_the_events(tmp_path):
    events = tmp_path / "events.csv"
    events.write_text(HEADER + EARNINGS)
    settings = {"events.files": events, "history.bars": 256}
    wrong = TICKS[:390] + [{**TICKS[390], "price": 50}] + TICKS[391:]
    with Cluster(tmp_path, 2, {**settings, "cluster.partitions": 2, "cluster.replicas": 1},
                 count=1) as cluster:
        first = cluster.daemons[0]
        first.feed(wrong)
        feed(first, TICKS[-28:], "--replace")
        assert {**estimates(first, "A")["A"], "seq": 0} == offline(tmp_path, events)
        events.write_text(HEADER + EARNINGS + SPLITS)
        expected = offline(tmp_path, events)
        wait_until(lambda: {**estimates(first, "A")["A"], "seq": 0} == expected)
        first.command("snapshot")

        owner = next(each for each in cluster.daemons if member(each) == owners(first)[1])  # of A
        assert owner.count("replays") == 2
        owner.kill()
        last, = cluster.running()
        assert {**estimates(last, "A")["A"], "seq": 0} == expected
        histories(last, "A")
        assert last.command("rebuild", symbol="A")["bars"] > 200
        assert state(last) == clean(tmp_path, TICKS, settings)

        before, bars = state(last), last.command("bars", symbol="A")["bars"]
        other = cluster.add()
        assert other.came_up()
        cluster.await_balance()
        histories(other, "A")
        for symbol, to in "AD", "DA":  # of the two partitions
            other.command("rename", symbol=symbol, to=to)
        last.kill()
        estimates(other, "A"), histories(other, "A")
        # A replay that was not yet in a checkpoint is done again by the next owner.
        wait_until(lambda: not other.count("symbols_to_replay"))
        assert state(other) == before and other.command("bars", symbol="A")["bars"] == bars
        assert list(other.estimates()) == ["A"]


def test_a_files_own_split_goes_through_the_log_and_the_kept_bars(tmp_path):
    path = tmp_path / "marked.csv"
    path.write_text("date,symbol,close,Stock Splits\n" + "".join(
        f"{date(tick)},A,{tick['price']},{1.25 * (day == SPLIT)}\n"
        for day, tick in enumerate(TICKS[:SPLIT + 3])))
    expected = json.loads(tickvol("filter", path, "--format", "json").stdout.splitlines()[-1])
    with Cluster(tmp_path, 2, {"cluster.partitions": 2, "cluster.replicas": 1}, count=1) as cluster:
        last, owner = sorted(cluster.daemons, key=lambda each: member(each) == owners(each)[1])
        tickvol("feed", path, "--to", last.endpoints["feed"])
        owner.kill()
        assert estimates(last, "A")["A"] == expected and expected["vol"] < 0.25
        histories(last, "A")
        assert last.command("rebuild", symbol="A")["bars"] == SPLIT + 3
        assert {**last.get("A"), "seq": expected["seq"]} == expected
