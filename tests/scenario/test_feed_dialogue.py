"""Logins, refused symbols and notices, and the feeds of stocks. All messages here are made up."""
import asyncio
import json
import os
import subprocess
import sys

import pytest

from support.daemon import PATIENCE, Daemon, wait_until
from support.exchange import Exchange, Listener, delivered
from support.programs import SOURCE, TICKVOL, tickvol
from support.reading import read

KEY, SECRET = "made-up-key-1234", "made-up-secret-5678"
T = 1700000000


def iso(second):
    return f"2023-11-14T22:13:{20 + second}.000000000Z"


def alpaca(second, price, *conditions, tape="C"):
    return {"T": "t", "S": "AB", "i": second, "x": "V", "p": price, "s": 1, "t": iso(second),
            "c": ["@", *conditions], "z": tape}


def polygon(second, price, *conditions):
    return {"ev": "T", "sym": "AB", "i": str(second), "x": 4, "p": price, "s": 1, "q": second,
            "t": 1000 * (T + second), **({"c": conditions} if conditions else {})}


def status(word, message=""):
    return {"ev": "status", "status": word, "message": message}


def coin_trades(coin, *seconds):
    return {"channel": "trades", "data": [{"coin": coin, "side": "B", "px": str(10 + second),
                                           "time": 1000 * (T + second), "tid": 99 - second}
                                          for second in seconds]}


STOCKS = {
    "alpaca": {
        "keys": {"APCA_API_KEY_ID": KEY, "APCA_API_SECRET_KEY": SECRET},
        "greeting": [{"T": "success", "msg": "connected"}],
        "login": {"action": "auth", "key": KEY, "secret": SECRET},
        "welcome": [{"T": "success", "msg": "authenticated"}],
        "denial": [{"T": "error", "code": 402, "msg": f"auth failed for {KEY}"}],
        "busy": [{"T": "error", "code": 406, "msg": "connection limit exceeded"}],
        "subscription": {"action": "subscribe", "trades": ["AB", "CD"]},
        "ticks": [[{"T": "subscription", "trades": ["AB", "CD"]}],
                  [alpaca(0, 10), alpaca(1, 3, "I", "W"), alpaca(2, 12, "I", "B")],
                  [{**alpaca(0, 3), "T": "x"}], [alpaca(3, 3, "B", tape="A")],
                  [{"T": "q", "S": "AB", "bp": 13, "ap": 14, "t": iso(4), "c": ["R"]},
                   alpaca(5, 15, "T")]],
        "bar": [{"T": "b", "S": "AB", "o": 10, "h": 12, "l": 9, "c": 11, "v": 5, "t": iso(0)}]},
    "polygon": {
        "keys": {"POLYGON_API_KEY": KEY},
        "greeting": [status("connected")],
        "login": {"action": "auth", "params": KEY},
        "welcome": [status("auth_success")],
        "denial": [status("auth_failed", f"auth failed for {KEY}")],
        "busy": [status("max_connections", "connection limit exceeded")],
        "subscription": {"action": "subscribe", "params": "T.AB,T.CD"},
        "ticks": [[status("success"), status("success")],
                  [polygon(0, 10), polygon(1, 3, 37, 2), polygon(2, 12, 37)], [polygon(3, 3, 53)],
                  [{"ev": "Q", "sym": "AB", "bp": 13, "ap": 14, "t": 1000 * (T + 4), "c": 2},
                   polygon(5, 15, 12)]],
        "bar": [{"ev": "AM", "sym": "AB", "o": 10, "h": 12, "l": 9, "c": 11, "v": 5, "s": 1000 * T,
                 "e": 1000 * (T + 60)}]},
}
EXPECTED = [(T, 10), (T + 2, 12), (T + 4, 13), (T + 5, 15)]


@pytest.fixture(autouse=True)
def no_keys_of_the_machines(monkeypatch):
    for name in ["CREDENTIALS_DIRECTORY", "MASSIVE_API_KEY", "POLYGON_API_KEY",
                 *STOCKS["alpaca"]["keys"]]:
        monkeypatch.delenv(name, raising=False)


def values(text):
    return [(tick["time"], tick.get("price", tick.get("bid")))
            for tick in map(json.loads, text.splitlines())]


def lines(messages):
    return "".join(json.dumps(message) + "\n" for message in messages)


async def assert_quiet(link):
    with pytest.raises(asyncio.TimeoutError):
        await asyncio.wait_for(link.recv(), 0.4)


def broker(feed, *answers):
    """Gives each of `answers` to a login, and then its welcome."""
    async def script(link, number):
        await link.send(json.dumps(feed["greeting"]))
        assert json.loads(await link.recv()) == feed["login"]
        if number < len(answers):
            await link.send(json.dumps(feed[answers[number]]))
            return await link.wait_closed()
        await assert_quiet(link)
        await link.send(json.dumps(feed["welcome"]))
        assert json.loads(await link.recv()) == feed["subscription"]
        for message in feed["ticks"]:
            await link.send(json.dumps(message))
        await delivered(link)
    return script


@pytest.mark.parametrize("name,as_credential", [("alpaca", False), ("polygon", True)])
def test_stocks_come_after_a_login_and_without_the_prints_off_the_market(tmp_path, name,
                                                                         as_credential):
    feed = STOCKS[name]
    for key, value in feed["keys"].items():
        (tmp_path / key).write_text(value + "\r\n")
    keys = {"CREDENTIALS_DIRECTORY": str(tmp_path)} if as_credential else feed["keys"]
    with Exchange(broker(feed)) as exchange:
        done = tickvol("read", exchange.url, "--exchange", name, "--symbols", "AB,CD", "--once",
                       "--strict", env={**os.environ, **keys})
    assert values(done.stdout) == EXPECTED and "skipped 2 prints" in done.stderr
    assert "no tick came for CD;" in done.stderr and "error" not in done.stderr


@pytest.mark.parametrize("name", STOCKS)
def test_a_busy_account_is_tried_again_and_a_wrong_key_is_neither_tried_again_nor_shown(name):
    feed = STOCKS[name]
    with Exchange(broker(feed, "busy", "denial")) as exchange:
        said = tickvol("read", exchange.url, "--exchange", name, "--symbols", "AB", status=1,
                       env={**os.environ, **feed["keys"]}).stderr
    assert exchange.connections == 2 and "connection limit exceeded" in said
    assert "auth failed for ***" in said and KEY not in said and SECRET not in said


def test_each_link_logs_in_and_the_daemon_gets_each_trade_once(tmp_path, monkeypatch):
    monkeypatch.setenv("MASSIVE_API_KEY", KEY)
    with Daemon(tmp_path) as daemon, Exchange(broker(STOCKS["polygon"])) as exchange, Listener(
            tmp_path, "feed", exchange.url, "--exchange", "polygon", "--symbols", "AB,CD", "--to",
            daemon.endpoints["feed"]) as feed:
        wait_until(lambda: exchange.connections > 2)
        feed.stop()
        assert daemon.count("accepted") == len(EXPECTED) and "replayed" in feed.said()


@pytest.mark.parametrize("host,key,words", [
    ("127.0.0.1", "", "environment as MASSIVE_API_KEY"), ("127.0.0.1", f'"{KEY}"', "key alone"),
    ("127.0.0.1", KEY * 200, "too long"), ("feed.localhost", KEY, "unencrypted")])
def test_a_key_that_is_missing_or_unfit_or_would_be_exposed_is_named(host, key, words):
    with Exchange(broker(STOCKS["polygon"])) as exchange:
        said = tickvol("read", f"ws://{host}:{exchange.port}", "--exchange", "polygon", "--symbols",
                       "AB", status=2, env={**os.environ, "MASSIVE_API_KEY": key}).stderr
    assert words in said and KEY not in said and exchange.connections == 0


def test_a_described_exchange_may_log_in(tmp_path):
    (tmp_path / "other.conf").write_text("login = I am {key:OTHER_KEY}\nlogged_in = ok:true\n"
                                         "greeting = hello\nsubscribe = join {symbol}\n")

    async def script(link, number):
        await link.send('{"hello":1}')
        assert await link.recv() == f"I am {KEY}"
        await link.send('{"ok":true}')
        assert await link.recv() == "join AB"
        await link.send(json.dumps(coin_trades("AB", 0)))

    with Exchange(script) as exchange:
        done = tickvol("read", exchange.url, "--exchange", tmp_path / "other.conf", "--symbols",
                       "AB", "--once", env={**os.environ, "OTHER_KEY": KEY})
    assert values(done.stdout) == [(T, 10)]


@pytest.mark.parametrize("write,piped", [(lines, False), (lines, True), (json.dumps, False)])
@pytest.mark.parametrize("greeted", [False, True])
@pytest.mark.parametrize("name", STOCKS)
def test_a_recording_of_stocks_needs_no_flags_and_no_key(tmp_path, name, greeted, write, piped):
    feed = STOCKS[name]
    messages = [feed["greeting"], feed["welcome"], *feed["ticks"]][0 if greeted else 3:]
    done = read(tmp_path, write(messages + [feed["busy"]]), name="sample.jsonl", piped=piped)
    assert values(done.stdout) == EXPECTED and "reports an error" in done.stderr


@pytest.mark.parametrize("message", [
    STOCKS["alpaca"]["bar"], STOCKS["polygon"]["bar"],
    {"channel": "candle", "data": {"t": 1000 * T, "T": 1000 * T + 59999, "s": "AB", "i": "1m",
                                   "o": "10", "h": "12", "l": "9", "c": "11", "v": "5"}}])
def test_a_candle_is_a_bar_at_its_start(tmp_path, message):
    assert read(tmp_path, lines([message]), name="sample.jsonl").column("time", "price", "bar") == [
        (T, 11, {"open": 10, "high": 12, "low": 9, "volume": 5})]


def test_hyperliquids_trades_and_quotes(tmp_path):
    quotes = [{"channel": "bbo", "data": {"coin": "AB", "time": 1000 * (T + second), "bbo": sides}}
              for second, sides in [(3, [None, {"px": "3"}]), (4, [{"px": "13"}, {"px": "14"}])]]
    done = read(tmp_path, lines([{"channel": "subscriptionResponse", "data": {}},
                                 coin_trades("AB", 0), coin_trades("AB", 0, 2), *quotes,
                                 coin_trades("AB", 5)]), "--strict", name="sample.jsonl")
    assert values(done.stdout) == EXPECTED


def symbols_read(reader):
    return [json.loads(line)["symbol"] for line in reader.printed().split("\n")[:-1]]


@pytest.mark.parametrize("name,member,refusal,hangs_up", [
    ("coinbase", "product_ids", {"type": "error", "reason": "GONE is delisted"}, False),
    ("gate", "payload", {"event": "subscribe", "error": {"message": "GONE is delisted"}}, True),
    ("bybit", "args", {"success": False, "ret_msg": "GONE is delisted"}, False)])
def test_a_symbol_that_is_delisted_between_two_links_costs_only_itself(tmp_path, name, member,
                                                                       refusal, hangs_up):
    async def script(link, number):
        async for text in link:
            if text == '{"op":"ping"}':
                continue
            symbols = [each.split(".")[-1] for each in json.loads(text)[member]]
            if number and "GONE" in symbols:
                await link.send(json.dumps(refusal))
                if hangs_up and len(symbols) > 1:
                    return
                continue
            for symbol in symbols:
                await link.send(json.dumps(coin_trades(symbol, number)))
            if not number:
                return

    with Exchange(script) as exchange, Listener(tmp_path, "read", exchange.url, "--exchange", name,
                                                "--symbols", "AB,GONE,CD") as reader:
        wait_until(lambda: len(symbols_read(reader)) == 5)
        reader.stop()
    assert symbols_read(reader) == ["AB", "GONE", "CD", "AB", "CD"]
    assert "GONE is delisted" in reader.said()


def test_a_symbol_at_which_the_exchange_hangs_up_is_left_out(tmp_path):
    async def script(link, number):
        async for text in link:
            asked = json.loads(text)
            coin = asked.get("subscription", {}).get("coin")
            if coin == "GONE":
                return
            if coin:
                assert asked == {"method": "subscribe",
                                 "subscription": {"type": "trades", "coin": coin}}
                await link.send(json.dumps({"channel": "subscriptionResponse", "data": asked}))
                await link.send(json.dumps(coin_trades(coin, number)))

    with Exchange(script) as exchange, Listener(tmp_path, "read", exchange.url, "--exchange",
                                                "hyperliquid", "--symbols", "GONE,AB,CD") as reader:
        wait_until(lambda: len(symbols_read(reader)) == 6)
        reader.stop()
    [line] = [line for line in reader.said().splitlines() if "left out" in line]
    assert '"GONE"' in line and exchange.connections == 4
    assert "no tick came for GONE" in reader.said()


def test_a_symbol_that_never_ticks_or_stops_at_a_new_link_is_named_while_the_feed_runs(tmp_path):
    async def script(link, number):
        await link.recv()
        for count in range(100_000):
            for symbol in ["AB"] if number else ["AB", "CD"]:
                await link.send(json.dumps(coin_trades(symbol, 100_000 * number + count)))
            await asyncio.sleep(0.05)
            if not number and "for never;" in reader.said():
                return

    with Exchange(script) as exchange:
        with Listener(tmp_path, "read", exchange.url, "--exchange", "binance", "--symbols",
                      "ab,never,cd", "--silence", "1s") as reader:
            reader.await_words("since subscribing for cd;")
    assert reader.said().count("never") == 1 and "for ab" not in reader.said()


@pytest.mark.parametrize("notice", [
    {"event": "notice", "code": "64008", "msg": "soon closed for an upgrade"},
    {"event": "bts:request_reconnect", "channel": "", "data": ""},
    {"channel": "status", "type": "update", "data": [{"system": "maintenance"}]}])
def test_an_exchanges_notice_is_shown_once(tmp_path, notice):
    usual = {"channel": "status", "type": "update", "data": [{"system": "online"}]}
    done = read(tmp_path, lines([coin_trades("AB", 0), usual, notice, notice]), piped=True)
    assert done.stderr.count("gives notice") == 1 and json.dumps(notice) in done.stderr
    assert "error" not in done.stderr


def test_the_bridge_delivers_a_callbacks_trades(tmp_path):
    with Daemon(tmp_path) as daemon:
        subprocess.run([sys.executable, SOURCE / "docs" / "examples" / "bridge.py", "--to",
                        daemon.endpoints["feed"]], env={**os.environ, "PATH": str(TICKVOL.parent)},
                       check=True, timeout=PATIENCE)
        assert daemon.count("accepted") == 100
