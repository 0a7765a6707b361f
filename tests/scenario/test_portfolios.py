"""Covariance and portfolios from a daemon: the same as offline, by every way of asking."""
import json
import shutil
import subprocess

import numpy as np
import pytest
import zmq

from support.client import write_csv
from support.daemon import PATIENCE, Daemon, encode, wait_until
from support.markets import MONDAY
from support.panels import (alike, as_ticks, body, covariance, names, normal_returns, portfolio,
                            write_positions)
from support.programs import BUILD, SOURCE, tickvol
from support.web import WebDaemon

SYMBOLS = names(6)
BOOK = dict(zip(SYMBOLS, [1e6, -5e5, 2.5e5, 1e5, -3e5, 12345.678]))
TICKS = as_ticks(normal_returns(alike(6, 0.5), 120))
NEVER_STALE = {"idle.stale_after": "1d"}


@pytest.mark.parametrize("workers, horizon, step", [(1, "10d", None), (4, "30m", 60)])
def test_the_daemon_equals_the_offline_commands_through_kills(tmp_path, workers, horizon, step):
    ticks = as_ticks(normal_returns(alike(6, 0.5), 1300), step and MONDAY + step * np.arange(1300))
    with Daemon(tmp_path, {"daemon.workers": workers, **NEVER_STALE}) as daemon:
        daemon.feed(ticks[:7000])
        daemon.command("snapshot")
        daemon.feed(ticks[7000:7500])
        daemon.restart(kill=True).feed(ticks[7500:])
        expected = (covariance(tmp_path, ticks, "--horizon", horizon),
                    portfolio(tmp_path, ticks, BOOK))
        for kill in (True, False):
            daemon.restart(kill)
            assert (body(daemon.command("covariance", symbols=SYMBOLS, horizon=horizon)),
                    body(daemon.command("risk", positions=BOOK))) == expected


def test_every_way_of_asking_gives_one_answer(tmp_path):
    book = write_positions(tmp_path / "book.csv", BOOK)
    config = "[portfolio my book]\npositions = book.csv"
    with WebDaemon(tmp_path, NEVER_STALE, config=config) as daemon:
        daemon.feed(TICKS)

        def client(*arguments):
            return json.loads(tickvol(*arguments, "--control", daemon.endpoints["control"]).stdout)

        matrix = body(daemon.command("covariance", symbols=SYMBOLS))
        assert matrix == client("covariance", *SYMBOLS) == \
            body(daemon.api("covariance", symbols=",".join(SYMBOLS), horizon="1d")) == \
            body(daemon.api("covariance", symbols=json.dumps(SYMBOLS)))
        risk = body(daemon.command("risk", positions=BOOK))
        assert risk == client("risk", "--positions", book) == \
            body(client("risk", "--portfolio", "my book")) == \
            body(daemon.api("risk", portfolio="my book")) == \
            body(daemon.api("risk", positions=json.dumps(BOOK))) == \
            body(daemon.api("risk", positions=",".join(f"{s}:{x}" for s, x in BOOK.items())))
        assert daemon.api("portfolios")["portfolios"] == [
            {"portfolio": "my book", "topic": "portfolio.my book|"}]
        daemon.api("risk", 404, portfolio="other")
        assert daemon.api("risk", positions="S0:1,S0:2")["value"] == 3
        daemon.api("covariance", 400)

        hedged = daemon.command("risk", positions={"S0": 1e6, "S1": -5e5})
        assert subprocess.check_output(
            [BUILD / "tests" / "hedge", "S0", "S1", daemon.endpoints["control"]], text=True,
            timeout=PATIENCE) == (
            f"beta {matrix['covariance'][0][1] / matrix['covariance'][1][1]:.2f}\n"
            f"value at risk {-hedged['risk'][0]['tails'][0]['quantile']:.0f}, live\n")


def test_no_symbol_is_counted_as_zero(tmp_path):
    with Daemon(tmp_path, NEVER_STALE, config="[idle S1]\nstale_after = 50ms") as daemon:
        late = [{**tick, "symbol": "LATE"} for tick in TICKS[-48::6]]
        daemon.feed([*TICKS, *late, {**TICKS[-1], "symbol": "NEW"}])
        daemon.await_count("symbols_stale", 1)
        answer = daemon.command("risk", positions={"S0": 1, "S1": 1, "LATE": 1})
        assert (answer["stale"], answer["warming"]) == (["S1"], ["LATE"])
        assert min(answer["contributions"].values()) > 0.1
        assert 'unknown symbols "X", "Y"' in daemon.control(
            "risk", positions={"X": 1, "S0": 1, "Y": 1})["error"]
        assert 'no estimate yet: "NEW"' in daemon.control(
            "covariance", symbols=["S0", "NEW"])["error"]
        assert " more: " in daemon.control("covariance", symbols=names(1000))["error"]


def test_a_backfill_gives_live_symbols_their_past(tmp_path):
    whole = covariance(tmp_path, TICKS)
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS[-60:])
        assert daemon.command("covariance", symbols=SYMBOLS)["warming"] == SYMBOLS
        tickvol("feed", write_csv(tmp_path / "past.csv", TICKS), "--to", daemon.endpoints["feed"])
        answer = daemon.command("covariance", symbols=SYMBOLS)
    assert answer["observations"] == pytest.approx(whole["observations"], abs=2)
    assert np.array(answer["correlation"]) == pytest.approx(np.array(whole["correlation"]), abs=0.1)


def test_symbols_from_a_released_store_warm_up(tmp_path):
    store, symbols = SOURCE / "tests" / "fixtures" / "store-1.0.0.db", ["auto", "ewma"]
    daemon = Daemon(tmp_path, config=json.loads(store.with_suffix(".json").read_text())["config"])
    shutil.copy(store, daemon.store)
    with daemon:
        before = daemon.command("covariance", symbols=symbols)
        assert (before["state"], before["warming"]) == ("warming", symbols)
        times = before["time"] + 120 * np.arange(1, 3001)
        daemon.feed([{**tick, "symbol": symbols[tick["symbol"] == "S1"]}
                     for tick in as_ticks(normal_returns(alike(2, 0.8), 3000, 1e-3), times)])
        after = daemon.command("covariance", symbols=symbols)
    assert after["state"] == "live" and after["correlation"][0][1] == pytest.approx(0.8, abs=0.12)


def test_bad_requests_are_refused_with_their_cause(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.feed(TICKS)
        for command, arguments, words in [
                ("covariance", {"symbols": names(1001)}, "the limit is 1000"),
                ("covariance", {"symbols": ["S0", "S0"]}, "twice"),
                ("covariance", {"symbols": ["S0", 5]}, 'needs "symbols"'),
                ("covariance", {"symbols": ["a|b"]}, "contains |"),
                ("covariance", {"symbols": ["S0"], "horizon": "soon"}, "soon"),
                ("risk", {"positions": dict.fromkeys(names(1001), 1)}, "the limit is 1000"),
                ("risk", {"positions": {}}, "must give each symbol's value"),
                ("risk", {"positions": {"S0": "lots"}}, "must be a value in money"),
                ("risk", {"positions": {"S0": {"shares": 5}}}, "must be a value in money"),
                ("risk", {"positions": {"S0": 1e200}}, "within"),
                ("risk", {"positions": {"S0": 0}}, "every position is zero"),
                ("risk", {"positions": {"S0": 1}, "symbol": "S0"}, "only one of"),
                ("panel_parts", {"symbols": ["S0"]}, "for a cluster's daemons")]:
            assert words in daemon.control(command, **arguments)["error"]


def test_ticks_and_small_requests_go_ahead_of_large_ones(tmp_path):
    symbols, requests = names(300), 8
    with Daemon(tmp_path, {"instrument.model": "ewma"}) as daemon:
        daemon.feed(as_ticks(normal_returns(alike(300, 0.3), 30)))
        socket = daemon.socket(zmq.DEALER, "control")
        for _ in range(requests):
            socket.send_multipart([b"", encode({"command": "risk",
                                                "positions": dict.fromkeys(symbols, 1)})])
        socket.send_multipart([b"", encode({"command": "covariance", "symbols": symbols[:2]})])
        assert daemon.feed({"symbol": "OTHER", "price": 1})["accepted"] == 1
        replies = [json.loads(socket.recv_multipart()[1]) for _ in range(requests + 1)]
        assert all(reply["ok"] for reply in replies) and "contributions" in replies[-1]


def test_a_named_portfolio_is_published_as_it_changes(tmp_path):
    def replace(text):
        (tmp_path / "new.csv").write_text(text)
        (tmp_path / "new.csv").rename(tmp_path / "held.csv")

    def heard(condition):
        return subscriber.until(condition)[-1]

    def problems():
        return json.dumps(daemon.status())

    replace("symbol,quantity\nS0,100\nS1,-40\n")
    config = "[portfolio book]\npositions = held.csv\ninterval = 20ms\n"
    with Daemon(tmp_path, NEVER_STALE, config=config) as daemon:
        subscriber = daemon.subscribe("portfolio.")
        topic, first = subscriber.next()
        assert (topic, first["state"], first["unknown"]) == ("portfolio.book|", "incomplete",
                                                             ["S0", "S1"])
        assert "risk" not in first
        for start, end in (0, 600), (600, len(TICKS)):
            daemon.feed(TICKS[start:end])
            expected = portfolio(tmp_path, TICKS[:end], {"S0": 100, "S1": -40}, unit="quantity")
            latest = heard(lambda message: body(message) == expected)
        assert daemon.subscribe("portfolio.book|").receive() == latest  # at once, and unchanged

        replace("symbol,value\nS0,many\n")
        assert "line 2" in heard(lambda message: message["state"] == "incomplete")["error"]
        assert "held.csv, line 2" in problems()
        replace("symbol,value\nS2,500\n")
        assert heard(lambda message: message["state"] == "live")["contributions"] == {"S2": 1}
        wait_until(lambda: "held.csv" not in problems(), "the problem to clear")

        daemon.config_path.write_text(config.replace("book", "other"))
        daemon.command("reload")
        assert heard(lambda message: message["portfolio"] == "other")["value"] == 500
        assert not daemon.control("risk", portfolio="book")["ok"]


@pytest.mark.parametrize("config, words", [
    ("[portfolio a]\npositions = absent.csv", "absent.csv: No such file"),
    ("[portfolio]\npositions = book.csv", "give the portfolio a name"),
    ("[portfolio a]\ninterval = 1s", "needs positions = FILE"),
    ("[portfolio a|b]\npositions = book.csv", "no | or control")])
def test_a_faulty_section_is_refused(tmp_path, config, words):
    assert words in Daemon(tmp_path, config=config).refusal()
