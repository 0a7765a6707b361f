"""Wild times and revised bars, through the daemon: its estimates, history and alerts must end as
if only the ticks that stand had been sent."""
import ctypes
import json
import math
import random
import shutil

import pytest

from fixtures import make_probation_store as probation
from support.daemon import Daemon, walk
from support.history import stored
from support.programs import BUILD, SANITIZE, offline, tickvol
from support.state import batches, filtered

START, DAY = 1_700_000_000 // 86400 * 86400, 86400


def without_counts(estimate):
    return {key: value for key, value in estimate.items() if key not in ("seq", "ticks")}


def course(daemon, symbol):
    return [(point["time"], point["vol"], point["price"]) for point in stored(daemon, symbol)]


def bars(count, gap, step):
    generator, price, made = random.Random(1), 100.0, []
    for number in range(count):
        price *= math.exp(generator.gauss(0, step))
        made.append({"symbol": "A", "time": START + gap * number, "price": round(price, 4),
                     "bar": {}})
    return made


def write_closes(path, closes):
    path.write_text("time,close\n" + "".join(f"{bar['time']},{bar['price']}\n" for bar in closes))
    return path


def feed_file(daemon, path):
    tickvol("feed", path, "--symbol", "A", "--control", daemon.endpoints["control"])


@pytest.mark.parametrize("between", ["nothing", "kill", "restart"])
def test_the_final_close_replaces_the_one_downloaded_during_the_day(tmp_path, between):
    closes = bars(200, DAY, 0.01)
    evening = write_closes(tmp_path / "evening.csv",
                           closes[:-1] + [{**closes[-1], "price": 0.95 * closes[-2]["price"]}])
    rows = offline(evening, symbol="A")
    with Daemon(tmp_path) as daemon:
        feed_file(daemon, write_closes(tmp_path / "noon.csv", closes))
        if between != "nothing":
            daemon.restart(kill=between == "kill")
        subscriber = daemon.subscribe("vol.A|")
        noon = subscriber.receive()
        feed_file(daemon, evening)
        published = subscriber.receive()
        assert published == daemon.get("A") == {**rows[-1], "seq": noon["seq"] + 1}
        assert published["vol"] > 1.2 * noon["vol"]
        assert course(daemon, "A") == [(row["time"], row["vol"], row["price"]) for row in rows]
        feed_file(daemon, evening)
        assert daemon.get("A") == published
        assert daemon.count("bars_revised") == 1


def test_unfinished_candles_leave_only_their_last_version(tmp_path):
    final = bars(120, 60, 1e-3)
    versions = [{**bar, "price": bar["price"] * (1 + shift), "seq": seq}
                for bar in final for seq, shift in enumerate((0.004, -0.003, 0))]
    with Daemon(tmp_path) as daemon:
        for number, batch in enumerate(batches(versions, 50)):
            assert daemon.feed(batch)["accepted"] == len(batch)
            assert daemon.feed(batch)["accepted"] == 0
            if number % 2:
                daemon.restart(kill=number % 4 == 1)
        rows = filtered(tmp_path, final)
        assert daemon.get("A") == filtered(tmp_path, versions)[-1]
        assert without_counts(daemon.get("A")) == without_counts(rows[-1])
        assert course(daemon, "A") == [(row["time"], row["vol"], row["price"]) for row in rows]


@pytest.mark.skipif(bool(SANITIZE), reason="a sanitized library needs a sanitized program")
def test_the_library_sends_the_same_bar_as_json(tmp_path):
    """Any member that differed would make the second a revision."""
    library, feed = ctypes.CDLL(str(BUILD / "lib" / "libtickvol.so")), ctypes.c_void_p()
    with Daemon(tmp_path) as daemon:
        assert library.tickvol_feed_open(daemon.endpoints["feed"].encode(), None,
                                         ctypes.byref(feed)) == 0
        assert library.tickvol_feed_bar(feed, b"A", *map(ctypes.c_int64, (START * 10**9, 0)),
                                        *map(ctypes.c_double, (2, 4, math.nan, 3, 70))) == 0
        assert library.tickvol_feed_flush(feed) == 0
        library.tickvol_feed_close(feed)
        bar = {"symbol": "A", "time": START, "price": 3}
        same, other = {"open": 2, "high": 4, "volume": 70}, {"open": 2, "high": 4, "volume": 71}
        answer = daemon.feed([{**bar, "bar": same}, {**bar, "bar": other}])
        assert [(one["index"], one["code"]) for one in answer["rejected"]] == [(0, "duplicate")]


def with_bursts(good, gap):
    """Before every 150th tick, 1 to 5 more, dated from 30 minutes to a year ahead."""
    ticks, leads = [], [1800, DAY, 365 * DAY]
    for number, tick in enumerate(good):
        burst = number // 150
        if number % 150 == 75:
            ticks += [{**tick, "time": tick["time"] + leads[burst % 3] + gap * extra,
                       "price": tick["price"] * (1 + 1e-3 * extra)}
                      for extra in range(1 + burst % 5)]
        ticks.append(tick)
    return ticks


@pytest.mark.parametrize("kind", ["trades", "bars"])
def test_wild_times_leave_no_trace(tmp_path, kind):
    good = walk("A", 1000, gap=4) if kind == "trades" else bars(1000, 60, 1e-3)
    ticks = with_bursts([{**tick, "seq": 0} for tick in good], 60 if kind == "bars" else 8)
    with Daemon(tmp_path / "clean") as clean, Daemon(tmp_path) as daemon:
        clean.feed(good)
        for number, batch in enumerate(batches(ticks, 76)):  # so that some end inside a burst
            assert daemon.feed(batch)["accepted"] == len(batch)
            if number % 4 < 3 and number < 7:
                daemon.restart(kill=number % 2 == 0)
        assert daemon.feed(ticks)["accepted"] == 0
        assert daemon.get("A")["ticks"] == len(ticks)
        assert without_counts(daemon.get("A")) == without_counts(clean.get("A"))
        assert course(daemon, "A") == course(clean, "A")
        assert daemon.get("A")["seq"] == filtered(tmp_path, ticks)[-1]["seq"]


def test_subscribers_and_alerts_go_back_with_the_estimate(tmp_path):
    good = walk("A", 600)
    before = filtered(tmp_path, good)[-1]
    last = good[-1]
    wild = [{"symbol": "A", "time": last["time"] + DAY + 10 * number,
             "price": last["price"] * (1 + 0.002 * (number % 2))} for number in range(8)]
    settings = {"publish.interval": 0, "alert.vol_above": 1.3 * before["vol"], "alert.jumps": "no"}
    with Daemon(tmp_path, settings) as daemon:
        daemon.feed(good)
        estimates, alerts = daemon.subscribe("vol.A|"), daemon.subscribe("alert.A|")
        daemon.feed(wild)
        assert alerts.receive()["state"] == "raised"
        false = daemon.get("A")
        daemon.feed({**last, "seq": last["seq"] + 1})  # which makes no update of its own
        assert alerts.receive()["state"] == "cleared"
        restored = estimates.until(lambda estimate: estimate["seq"] > false["seq"])[-1]
        assert without_counts(restored) == without_counts(before)
        assert stored(daemon, "A")[-1]["time"] == before["time"]
        assert daemon.count("ticks_undone") == 8
        assert 'undid the last 8 ticks of "A"' in daemon.log()


def test_offline_rows_are_never_withdrawn_but_the_picture_forgets_them(tmp_path):
    good = bars(400, 60, 1e-3)
    ticks = with_bursts(good, 60)
    outputs = {}
    for name, part in {"good": good, "all": ticks, "cut": ticks[:228]}.items():
        path = tmp_path / f"{name}.jsonl"
        path.write_text("".join(json.dumps(tick) + "\n" for tick in part))
        outputs[name] = tickvol("filter", path, "--plot", tmp_path / f"{name}.svg")
    assert outputs["all"].stdout.startswith(outputs["cut"].stdout)
    assert "undone for their wild times: 6," in outputs["all"].stderr
    assert "undone" not in outputs["good"].stderr
    assert (tmp_path / "all.svg").read_text() == (tmp_path / "good.svg").read_text()


@pytest.mark.parametrize("wild", [True, False])
def test_a_tick_that_the_first_release_held_back_is_provisional(tmp_path, wild):
    daemon = Daemon(tmp_path, config=probation.CONFIG)
    shutil.copy(probation.STORE, daemon.store)
    with daemon:
        assert daemon.count("snapshots_damaged") == daemon.count("ticks_replayed") == 0
        for symbol in probation.SYMBOLS:
            ticks = probation.ticks(symbol) if wild else probation.ticks(symbol, ahead_to=300)
            assert daemon.feed(ticks)["accepted"] == len(ticks) - probation.HELD - 1
            assert daemon.feed(ticks)["accepted"] == 0
            assert daemon.get(symbol)["ticks"] == len(ticks)
            assert 0 <= ticks[-1]["time"] - daemon.get(symbol)["time"] < 60
        assert daemon.count("ticks_undone") == wild * len(probation.SYMBOLS)
