"""A book in the daemon: every way of asking, its record, its limit, and many at once."""
import csv
import io
import json
import sqlite3
import subprocess

import numpy as np
import pytest
import zmq

from support.books import assess, renamed, value_at_risk
from support.client import write_csv
from support.daemon import PATIENCE, Daemon, encode, wait_until
from support.markets import trading_days
from support.panels import alike, as_ticks, body, names, normal_returns, write_positions
from support.programs import BUILD, tickvol
from support.told import date_of
from support.web import WebDaemon

DAYS = trading_days(70)
TICKS = renamed(as_ticks(normal_returns(alike(3, 0.5), 70)), "A", "B", "EURUSD")
BOOK = [{"symbol": "A", "quantity": 100, "currency": "EUR", "group": "abroad"},
        {"symbol": "B", "type": "future", "quantity": -2, "multiplier": 50},
        {"symbol": "B", "type": "call", "quantity": 100, "strike": 100, "implied_vol": 0.2,
         "expiry": date_of(DAYS[-1] + 40 * 86400)}]
PERIOD = f"{date_of(DAYS[5])}..{date_of(DAYS[30])}"
SETTINGS = {"idle.stale_after": "1d", "portfolio.interval": "10ms"}


def problems(daemon):
    return {problem["kind"]: problem["cause"] for problem in daemon.status().get("problems", [])}


@pytest.mark.parametrize("scenario", [{"shock": "A=-10%"}, {"replay": PERIOD}])
def test_every_way_of_asking_gives_the_offline_answer(tmp_path, scenario):
    members = {"currency": "USD", "benchmark": "B", **scenario}
    flags = [word for name, value in members.items() for word in (f"--{name}", value)]
    trades = write_positions(tmp_path / "trades.csv", {"B": 5000})
    expected = assess(write_csv(tmp_path / "prices.csv", TICKS), BOOK, *flags, "--add", trades)
    config = "[portfolio book]\npositions = positions.csv\nadd = trades.csv\n" + "".join(
        f"{name} = {value}\n" for name, value in members.items())
    members["add"] = "B:2000,B:3000"
    with WebDaemon(tmp_path, SETTINGS, config=config) as daemon:
        daemon.feed(TICKS)
        daemon.restart(kill=True)
        control = daemon.endpoints["control"]
        for answer in (
                daemon.command("risk", positions=BOOK, **members),
                daemon.command("risk", portfolio="book"),
                daemon.subscribe("portfolio.book|").receive(),
                daemon.api("risk", positions=json.dumps(BOOK), **members),
                json.loads(tickvol("risk", "--positions", tmp_path / "positions.csv", *flags,
                                   "--add", trades, "--control", control).stdout)):
            assert body(answer) == expected
        if "shock" in scenario:
            assert subprocess.check_output(
                [BUILD / "tests" / "stress", "book", "A=-10%", control], text=True,
                timeout=PATIENCE) == (f"profit {expected['scenario']['pnl']:.0f}\n"
                                      f"value {expected['value']:.0f}\n")
        twice = b'{"command":"risk","positions":{"A":1,"B":5,"A":2}}'
        assert daemon.ask("control", twice)["value"] == 8


def test_the_record_is_kept_for_nobody_through_kills_and_is_the_offline_commands(tmp_path):
    def history(**span):
        return daemon.command("history", portfolio="book", **span)["history"]

    def feed_day(day):
        daemon.feed([tick for tick in TICKS if tick["time"] == day])
        wait_until(lambda: history(**{"from": day}), "the day's row")

    prices = write_csv(tmp_path / "prices.csv", TICKS)
    expected = assess(prices, BOOK, "--currency", "USD", "--record")
    config = "[portfolio book]\npositions = positions.csv\ncurrency = USD\n"
    with Daemon(tmp_path, {**SETTINGS, "daemon.workers": 1}, config=config) as daemon:
        daemon.feed(TICKS[:3])
        for day in DAYS[1:]:
            feed_day(day)
            if day in (DAYS[20], DAYS[50]):
                daemon.command("snapshot")
                daemon.restart(kill=day == DAYS[50])
        assert daemon.command("risk", portfolio="book")["risk"] == expected["risk"]
        assert expected["risk"][0]["record"]["scored"] > 20
        assert daemon.command("risk", portfolio="book", horizon="10d")["risk"] == \
            expected["risk"][1:]
        rows = history()
        assert [row["time"] for row in rows] == DAYS[1:]
        assert (rows[-1]["value"], rows[-1]["quantile_1d"], rows[-1]["breaches"]) == (
            expected["value"], -value_at_risk(expected),
            expected["risk"][0]["record"]["breaches"][0]["count"])
        assert history(limit=2, to=DAYS[10]) == rows[8:10]
        printed = tickvol("history", "--portfolio", "book", "--control",
                          daemon.endpoints["control"]).stdout
        assert [{key: float(cell) if cell else None for key, cell in row.items()}
                for row in csv.DictReader(io.StringIO(printed))] == rows


def test_the_profit_is_that_of_the_positions_that_the_forecast_was_made_for(tmp_path):
    book = write_positions(tmp_path / "book.csv", {"A": 100}, "quantity")
    with Daemon(tmp_path, SETTINGS, config="[portfolio book]\npositions = book.csv") as daemon:
        subscriber = daemon.subscribe("portfolio.")
        for ticks in TICKS[:-3], TICKS[-3:]:
            daemon.feed(ticks)
            subscriber.until(lambda message: message.get("time") == ticks[-1]["time"])
        write_positions(tmp_path / "new.csv", {"B": 7}).rename(book)
        subscriber.until(lambda message: message["value"] == 7)
        last = daemon.restart().command("history", portfolio="book")["history"][-1]
        assert (last["value"], last["pnl"]) == pytest.approx(
            (7, 100 * (TICKS[-3]["price"] - TICKS[-6]["price"])))

        daemon.stop()
        with sqlite3.connect(daemon.store) as store:
            store.execute("UPDATE portfolios SET record = substr(record, 9)")
        store.close()
        assert daemon.start().subscribe("portfolio.").receive()["value"] == 7
        assert "it is damaged, so it begins again" in daemon.log()


def test_a_limit_never_switches_itself_off(tmp_path):
    def gauges():
        with daemon.open("/metrics") as response:
            lines = [line.split() for line in response.read().decode().splitlines()]
        return {line[0].split("{")[0].removeprefix("tickvol_portfolio_"): float(line[1])
                for line in lines if line[0].startswith("tickvol_portfolio_")}

    ticks = as_ticks(normal_returns(alike(3, 0.5), 700),
                     traded=np.arange(700)[:, None] < [700, 700, 15])
    write_positions(tmp_path / "book.csv", {"S0": 1e6, "S1": 1e6, "S2": 1000})
    config = "[portfolio book]\npositions = book.csv\nvar_above = 5000"
    with WebDaemon(tmp_path, SETTINGS, config=config) as daemon:
        subscriber, alerts = daemon.subscribe("portfolio."), daemon.subscribe("alert.book|")
        first = subscriber.receive()
        assert (first["limit"], first["over_limit"]) == (5000, None)
        assert "unknown symbols" in problems(daemon)["limit_unchecked"]
        assert gauges() == {"limit": 5000, "limit_checked": 0}
        daemon.feed(ticks[:30])
        wait_until(lambda: "still warming" in problems(daemon)["limit_unchecked"], "the cause")

        daemon.feed(ticks[30:])
        assert alerts.receive()["kind"] == "var_above"
        message = daemon.restart(kill=True).subscribe("portfolio.").receive()
        assert (message["state"], message["warming"], message["over_limit"]) == (
            "live", ["S2"], True)
        assert "limit_unchecked" not in problems(daemon)
        assert gauges() == {
            "value": 2001000, "gross": 2001000, "value_at_risk": value_at_risk(message),
            "shortfall": -message["risk"][0]["tails"][0]["shortfall"], "limit": 5000,
            "over_limit": 1, "limit_checked": 1}

        daemon.config_path.write_text(config + "000")
        daemon.command("reload")
        daemon.subscribe("portfolio.").until(lambda message: message["over_limit"] is False)
        daemon.command("remove", symbol="S2")
        wait_until(lambda: '"S2"' in problems(daemon).get("limit_unchecked", ""), "the problem")


def test_a_hundred_books_wait_their_turn(tmp_path):
    write_positions(tmp_path / "book.csv", dict.fromkeys(names(100), 1000))
    config = "".join(f"[portfolio b{i}]\npositions = book.csv\n" for i in range(100))
    with Daemon(tmp_path, {"instrument.model": "ewma", "instrument.risk_horizons": "1d"}) as daemon:
        daemon.feed(as_ticks(normal_returns(alike(100, 0.3), 30)))
        subscriber, heard = daemon.subscribe("portfolio."), set()
        daemon.config_path.write_text(config)
        daemon.command("reload")
        while len(heard) < 100:
            message = subscriber.receive()
            assert "error" not in message
            heard.add(message["portfolio"])


def test_unread_replies_are_bounded_and_a_client_that_has_gone_is_not_worked_for(tmp_path):
    request = [b"", encode({"command": "covariance", "symbols": names(300)})]
    with Daemon(tmp_path, {"instrument.model": "ewma"}) as daemon:
        daemon.feed(as_ticks(normal_returns(alike(300, 0.3), 30)))
        deaf = daemon.socket(zmq.DEALER, "control", rcvhwm=1)
        for _ in range(12):
            deaf.send_multipart(request)
        daemon.await_count("replies_dropped", 1)
        assert daemon.command("covariance", symbols=names(300))["symbols"] == names(300)
        replies = [deaf.recv_multipart()[1] for _ in range(12)]
        assert sum(map(len, replies)) < 32e6 and b"read those" in replies[-1]

        commands = daemon.count("commands")
        for _ in range(20):
            deaf.send_multipart(request)
        daemon.await_count("commands", commands + 20)
        deaf.close(linger=0)
        daemon.command("covariance", symbols=names(300))  # which waits behind those
        assert daemon.count("requests_abandoned") >= 10


def test_a_profit_over_several_days_does_not_pass_for_one_days(tmp_path):
    def history(**span):
        return daemon.command("history", portfolio="book", **span)["history"]

    write_positions(tmp_path / "book.csv", {"A": 100}, "quantity")
    closes = [tick for tick in TICKS if tick["symbol"] == "A"]
    with Daemon(tmp_path, SETTINGS, config="[portfolio book]\npositions = book.csv") as daemon:
        for ticks in closes[:40], closes[40:41], closes[41:44], closes[60:61], closes[61:62]:
            daemon.feed(ticks)
            wait_until(lambda: history(**{"from": ticks[-1]["time"]}), "the day's row")
        profits = {row["time"]: row["pnl"] for row in history()}
    assert [profits[DAYS[i]] for i in (43, 60)] == [None, None]
    assert [profits[DAYS[i]] for i in (40, 61)] == pytest.approx(
        [100 * (closes[i]["price"] - closes[i - 1]["price"]) for i in (40, 61)])
