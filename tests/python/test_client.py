"""tickvol.Client against a real daemon."""
import contextlib
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import tickvol
from support.daemon import PATIENCE, Daemon, wait_until
from support.frames import bars, closes, trades
from support.programs import tickvol as command


def client_of(daemon, **options):
    return tickvol.Client(daemon.endpoints["control"], **{"timeout": PATIENCE, **options})


def last_vol(data, symbol):
    return tickvol.filter(data, symbol)["vol"].iloc[-1]


def test_feeding_gives_the_offline_estimates_and_is_harmless_twice(tmp_path):
    with Daemon(tmp_path) as daemon, client_of(daemon) as client:
        assert client.list().empty
        for symbol, data in ("T", trades()), ("B", bars()):
            assert client.feed(data, symbol).accepted == len(data)
            estimate = client.get(symbol)
            assert estimate == daemon.get(symbol) and estimate.vol == last_vol(data, symbol)
            assert client.feed(data, symbol).accepted == 0
            assert client.get(symbol).vol == estimate.vol
        client.feed(closes())
        listed = client.list()
        assert list(listed.index) == ["ACME", "B", "BOLT", "CORE", "T"]
        assert listed.loc["BOLT", "vol"] == last_vol(closes(), "BOLT")
        assert listed.loc["BOLT", "time"] == closes().index[-1].tz_localize("UTC")
        assert client.status().healthy
    with pytest.raises(ValueError, match="closed"):
        client.get("T")


def test_history_is_the_daemons(tmp_path):
    with Daemon(tmp_path) as daemon, client_of(daemon) as client:
        client.feed(bars(), "B")
        history = client.history("B")
        points = daemon.command("history", symbol="B")["history"]
        assert list(history["vol"]) == [point["vol"] for point in points] and len(points) > 300
        assert [time.timestamp() for time in history.index] == [point["time"] for point in points]
        start, end = history.index[[100, 120]]
        pd.testing.assert_frame_equal(client.history("B", start, end.date()), history[start:end])
        assert len(client.history("B", limit=5)) == 5
        assert 40 < len(client.history("B", interval=pd.Timedelta(days=7))) < 150
        assert client.history("B", start="2100-01-01").empty


def test_older_data_is_backfilled_unless_that_is_turned_off(tmp_path):
    with Daemon(tmp_path) as daemon, client_of(daemon) as client:
        client.feed(bars()[300:], "B")
        with pytest.raises(ValueError, match="nothing was taken"):
            client.feed(bars()[:300], "B", backfill=False)
        summary = client.feed(bars(), "B")
        assert (summary.ticks, summary.accepted, summary.backfilled) == (400, 0, 300)
        assert client.list().loc["B", "since"] == bars().index[0].tz_localize("UTC")
        assert len(client.history("B")) > 390


def test_the_past_is_corrected_exported_rebuilt_and_renamed(tmp_path):
    wrong = bars()
    wrong.iloc[-5, :4] *= 1.03
    with Daemon(tmp_path) as daemon, client_of(daemon) as client:
        client.feed(wrong, "B", prefix="x:")
        assert client.get("x:B").vol != last_vol(bars(), "x:B")
        assert client.feed(bars()[-28:], "x:B", replace=True).replaced == 1
        assert client.get("x:B").vol == last_vol(bars(), "x:B")
        kept = client.bars("x:B")
        assert list(kept["price"]) == list(bars()["Close"]) and last_vol(kept, "x:B") == last_vol(
            bars(), "x:B")
        assert len(client.bars("x:B", *kept.index[[10, 19]])) == 10
        assert client.bars("x:B", "2100-01-01").empty
        client.rename("x:B", "C")
        assert client.rebuild("C") == {"C": 400} and client.get("C").vol == last_vol(bars(), "C")
        for misuse in lambda: client.rename("x:B", "D"), lambda: client.rebuild("x:B"):
            with pytest.raises(ValueError):
                misuse()


def test_refusals_are_said(tmp_path):
    with Daemon(tmp_path, {"limits.symbols": 1}) as daemon, client_of(daemon) as client:
        with pytest.raises(ValueError, match="give symbol="):
            client.feed(trades())
        prices = trades()
        prices.iloc[7] = 0
        with pytest.warns(tickvol.DataWarning, match=r"position 7\): price is not positive"):
            assert client.feed(prices, "A").accepted == len(prices) - 1
        with pytest.raises(ValueError, match="no room"):
            client.feed(trades(), "B")
        with pytest.raises(ValueError) as caught:
            client.get("B")
        assert str(caught.value) == daemon.control("get", symbol="B")["error"]
        for misuse in (lambda: client.get(None), lambda: client.get(object()),
                       lambda: client.watch("a|b"), lambda: client.watch(["A"]),
                       lambda: client.history("A", start="soon"),
                       lambda: client.feed(trades(), "A", sped=2),
                       lambda: tickvol.Client("nonsense").status(),
                       lambda: tickvol.Client(5), lambda: tickvol.Client(timeout=0),
                       lambda: tickvol.Client(key="desk.key")):
            with pytest.raises(ValueError):
                misuse()


def test_an_absent_daemon_raises_with_the_commands_words(tmp_path):
    absent = f"ipc://{tmp_path}/absent"
    client = tickvol.Client(absent, timeout=0.2)
    said = command("status", "--control", absent, "--timeout", 0.2, status=1).stderr
    for call in client.status, client.watch, lambda: client.feed(trades(), "A"):
        with pytest.raises(ConnectionError) as caught:
            call()
        assert str(caught.value) in said
    direct = tickvol.Client(absent, feed=absent, publish=absent, timeout=0.2)
    with pytest.raises(ConnectionError):
        direct.feed(trades(), "A")
    with pytest.raises(ConnectionError, match="absent"):
        next(direct.watch())


def answers(client):
    with contextlib.suppress(ConnectionError):
        return client.status()


def test_a_frozen_daemon_times_out_and_ctrl_c_ends_a_wait(tmp_path):
    with Daemon(tmp_path, {"publish.heartbeat": "20ms"}) as daemon, client_of(daemon) as client:
        with pytest.raises(TimeoutError):
            next(client.watch("A", timeout=0.2))
        hasty = client_of(daemon, timeout=0.2)
        wait_until(lambda: answers(hasty))
        quiet = client.watch("A")
        daemon.process.send_signal(signal.SIGSTOP)
        handler = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with pytest.raises(TimeoutError) as caught:
                hasty.status()
            assert isinstance(caught.value, ConnectionError)
            for wait in client.status, quiet.__next__:
                with pytest.raises(KeyboardInterrupt):
                    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
                    wait()
        finally:
            signal.signal(signal.SIGINT, handler)
            daemon.process.send_signal(signal.SIGCONT)


def test_it_carries_on_across_a_restart(tmp_path):
    prices = trades().groupby(level=0).last()
    with Daemon(tmp_path, {"publish.interval": 0}) as daemon, client_of(daemon) as client, \
            ThreadPoolExecutor() as pool:
        client.feed(prices[:500], "A")
        stream = client.watch("A", timeout=PATIENCE)
        seen = [next(stream)]
        assert seen == list(client.watch("A", count=1))  # `stream` is sent that one again too

        feeding = pool.submit(client.feed, prices[500:], "A", speed=1000)
        wait_until(lambda: client.get("A").ticks > 600)
        daemon.kill()
        asking = pool.submit(client.get, "A")
        daemon.start()
        assert asking.result().ticks > 600
        feeding.result()
        last = client.get("A")
        assert (last.ticks, last.vol) == (len(prices), last_vol(prices, "A"))
        while seen[-1].seq < last.seq:
            seen.append(next(stream))
        assert seen[-1].vol == last.vol and seen[1].seq > seen[0].seq

        rest = pool.submit(list, stream)
        client.close()
        assert rest.result(PATIENCE) == []


def test_it_finds_the_daemon_as_the_command_does(tmp_path, monkeypatch):
    with Daemon(tmp_path) as daemon:
        monkeypatch.setenv("RUNTIME_DIRECTORY", str(daemon.runtime))
        (daemon.runtime / "control.sock").symlink_to(daemon.runtime / "control")
        with tickvol.Client() as client:
            client.feed(trades(), "A")
            assert [one.vol for one in client.watch(count=1)] == [daemon.get("A")["vol"]]


def test_curve_admits_only_the_right_key(tmp_path):
    for name in "server", "desk", "other":
        command("keygen", tmp_path / name)
    settings = {"security.secret_key": tmp_path / "server.key",
                **{f"security.{role}_keys": tmp_path / "desk.pub"
                   for role in ("feed", "read", "control")}}
    with Daemon(tmp_path, settings) as daemon:
        client = client_of(daemon, server_key=tmp_path / "server.pub", key=tmp_path / "desk.key")
        client.feed(trades(), "A")
        assert next(client.watch("A")).vol == client.get("A").vol == last_vol(trades(), "A")
        stranger = client_of(daemon, server_key=tmp_path / "server.pub", key=tmp_path / "other.key")
        with pytest.raises(ConnectionError) as caught:
            stranger.get("A")
        assert isinstance(caught.value, PermissionError)


def test_events_a_date_as_the_horizon_and_a_ranked_list(tmp_path):
    prices = closes() ** [1, 3, 2]
    report = prices.index[-1] + pd.offsets.BDay(3)
    (tmp_path / "events.csv").write_text(
        f"symbol,date,when,event,value\nACME,{report.date()},before,earnings,6%\n")
    with Daemon(tmp_path, config=f"[events]\nfiles = {tmp_path}/events.csv\n") as daemon, \
            client_of(daemon) as client:
        client.feed(prices)
        assert client.events("ACME").reset_index().values.tolist() == [
            [report.tz_localize("UTC"), "ACME", "before", "earnings", 0.06]]
        assert client.events("BOLT").empty and client.events("ACME", end="2001-01-01").empty
        assert client.get("ACME").next_event.event == "earnings"
        [ahead] = client.risk("ACME", horizon=report).risk
        assert ahead.events == ["earnings"]
        assert ahead.var == pytest.approx(0.06 ** 2 + 3 * 0.01 ** 2, rel=0.2)
        with pytest.raises(ValueError, match="shock= is for positions"):
            client.risk("ACME", horizon="1d", shock={"ACME": -0.1})
        assert list(client.list(sort="vol_1d", limit=2).index) == ["BOLT", "CORE"]
        assert client.list(alerting=True).empty


def test_what_was_said_and_what_happened_reach_every_table(tmp_path):
    prices = closes()["ACME"]
    table = tickvol.filter(prices, risk=True)
    last, steady = table.iloc[-1], ["vol_1d", "realized_1d", "realized_21d"]
    assert last["vol_1d"] == last["risk_1d_vol"] == tickvol.volatility(prices).iloc[-1]
    with Daemon(tmp_path) as daemon, client_of(daemon) as client:
        client.feed(prices)
        assert [client.get("ACME")[name] for name in steady] == list(last[steady]) == list(
            client.list().loc["ACME", steady])
        history = client.history("ACME")
    assert history["quantile_1d"].iloc[-1] == last["risk_1d_quantile_0.01"]
    assert history["realized_var"][100:].sum() == pytest.approx(
        (np.log(prices).diff()[history.index[100].tz_localize(None):] ** 2).sum(), rel=0.02)

    pytest.importorskip("matplotlib")
    for rows in table, history:
        above, below = tickvol.plot(rows).axes
        [realised] = [line for line in below.lines if line.get_label() == "realised"]
        assert np.median(realised.get_ydata()) == pytest.approx(0.01 * np.sqrt(252), rel=0.1)
        [marks] = [one for one in above.collections if one.get_label().startswith("breach")]
        assert len(marks.get_offsets()) == pytest.approx(history["breaches"].iloc[-1], abs=1)
