"""Live feeds from a websocket on loopback: what is sent, what is trusted, and what is survived."""
import asyncio
import http
import json
import socket
import threading
import time

import pytest

from support.daemon import Daemon, market, wait_until
from support.exchange import Exchange, Listener, delivered, make_certificate, until
from support.programs import real_data, tickvol


def trade(number, symbol="AB", time_s=None, price=10.5):
    return json.dumps({"e": "aggTrade", "s": symbol, "a": number, "p": str(price),
                       "T": round(1000 * (time_s or 1700000000 + number))})


def playing(*messages):
    async def script(link, number):
        for message in messages:
            await link.send(message)
    return script


def prices(text):
    return [json.loads(line)["price"] for line in text.splitlines()]


def ticks_held(daemon):
    return sum(row["ticks"] for row in daemon.command("list")["symbols"])


def made_up_recording(folder):
    """Longer than the reader's memory of single trades, with many that share a time."""
    path = folder / "recording.jsonl"
    path.write_text("".join(
        trade(number, tick["symbol"], tick["time"] // 2 * 2, tick["price"]) + "\n"
        for number, tick in enumerate(market(["A", "B"], 2000))))
    return path


@pytest.mark.parametrize("name", ["made up", "vendor/ws_binance_futures.jsonl",
                                  "vendor/ws_coinbase.jsonl", "downloads/ws_bybit.jsonl"])
def test_three_lost_links_and_a_daemons_restart_change_no_estimate(tmp_path, name):
    path = made_up_recording(tmp_path) if name == "made up" else real_data(name)
    messages = path.read_text().splitlines()
    daemon_is_down, subscriptions, sent = threading.Event(), [], []

    async def script(link, number):
        """Each connection replays the recording from its start, and gets a quarter further."""
        subscriptions.append(await link.recv())
        await until(lambda: number < 2 or daemon_is_down.is_set(), link)
        for message in messages[:len(messages) * (number + 1) // 4]:
            await link.send(message)
        await delivered(link)
        sent.append(number)
        if number == 0:
            await link.close(1001, "maintenance")
        elif number < 3:
            link.transport.write(b'\x81\x7e\x01\x00{"cut in the middle')
            link.transport.close()
        await link.wait_closed()

    with Daemon(tmp_path / "file") as daemon:
        tickvol("feed", path, "--to", daemon.endpoints["feed"])
        expected, held = daemon.estimates(), ticks_held(daemon)
    assert any(expected.values())
    with Daemon(tmp_path / "live") as daemon, Exchange(script) as exchange, Listener(
            tmp_path, "feed", exchange.url, "--subscribe", "hello", "--to",
            daemon.endpoints["feed"]) as feed:
        wait_until(lambda: 1 in sent and daemon.count("accepted"))
        daemon.kill()
        daemon_is_down.set()
        wait_until(lambda: 2 in sent)
        daemon.start()
        wait_until(lambda: 3 in sent)
        wait_until(lambda: ticks_held(daemon) >= held)
        feed.stop()
        assert (daemon.estimates(), ticks_held(daemon)) == (expected, held)
    assert subscriptions == ["hello"] * 4
    assert feed.said().count("lost the link") == 3 and "1001: maintenance" in feed.said()
    assert "that the exchange replayed" in feed.said()


@pytest.mark.parametrize("frozen", [False, True])
def test_a_stall_is_noticed(tmp_path, frozen):
    """A server that still answers pings has stalled as much as one that does not."""
    async def script(link, number):
        await link.send(trade(number, price=10 + min(number, 1)))
        if frozen and not number:
            link.transport.pause_reading()
        async for _ in link:
            await link.send("pong")

    with Exchange(script) as exchange, Listener(tmp_path, "read", exchange.url, "--silence", "1s",
                                                "--ping", "ping", "--strict") as reader:
        wait_until(lambda: reader.printed().count("\n") >= 2)
        reader.stop()
    assert prices(reader.printed())[:2] == [10, 11]
    assert "lost the link" in reader.said() and "connected again" in reader.said()


def test_pings_are_answered_while_the_daemon_is_away(tmp_path):
    """With more ticks than fit in the feed's window and the pipe together."""
    count, answered = 120_000, threading.Event()

    async def script(link, number):
        for first in range(0, count, 1000):
            await link.send(json.dumps([{"symbol": "A", "time": 1700000000 + i / 100, "price": 5}
                                        for i in range(first, first + 1000)]))
        await delivered(link)
        answered.set()
        await link.wait_closed()

    daemon = Daemon(tmp_path)
    with Exchange(script) as exchange, Listener(tmp_path, "feed", exchange.url, "--to",
                                                daemon.endpoints["feed"]) as feed:
        wait_until(answered.is_set)
        with daemon:
            daemon.await_count("accepted", count)
            feed.stop()
    assert exchange.connections == 1


def test_messages_may_come_in_pieces_and_on_several_lines():
    large = json.dumps({**json.loads(trade(3, price=13)), "note": "x" * 300_000})
    script = playing("welcome", b"\x1f\x8b\x08", [trade(1)[:9], trade(1, price=11)[9:]],
                     json.dumps(json.loads(trade(2, price=12)), indent=2), large, "pong",
                     trade(4, price=14).encode())
    with Exchange(script) as exchange:
        done = tickvol("read", exchange.url, "--once", "--strict")
    assert prices(done.stdout) == [11, 12, 13, 14]
    assert "not JSON, such as: welcome" in done.stderr


def test_a_message_past_the_limit_costs_only_itself():
    with Exchange(playing("[" + " " * (17 << 20) + "]", trade(1))) as exchange:
        done = tickvol("read", exchange.url, "--once")
    assert prices(done.stdout) == [10.5] and "more than 16 MiB" in done.stderr


@pytest.mark.parametrize("names,host,trusted,fault", [
    ("IP:127.0.0.1", "127.0.0.1", True, None), ("DNS:localhost", "localhost", True, None),
    ("IP:127.0.0.1", "127.0.0.1", False, "self-signed"),
    ("DNS:other.invalid", "localhost", True, "hostname mismatch"),
    ("DNS:localhost", "127.0.0.1", True, "mismatch")])
def test_the_certificate_must_be_trusted_and_name_the_host(tmp_path, names, host, trusted, fault):
    certificate = make_certificate(tmp_path, names)
    with Exchange(playing(trade(1)), certificate) as exchange:
        done = tickvol("read", f"wss://{host}:{exchange.port}", "--once",
                       *(["--ca-file", certificate[0]] if trusted else []), status=bool(fault))
    if fault:
        assert "certificate is not trusted" in done.stderr and fault in done.stderr
    assert (prices(done.stdout), exchange.connections) == (([], 0) if fault else ([10.5], 1))


def test_a_busy_server_is_tried_again_and_a_wrong_path_is_not():
    requests = []

    async def answer(path, headers):
        requests.append((path, headers["Host"]))
        if path.startswith("/wrong"):
            return http.HTTPStatus.NOT_FOUND, [], b""
        return (http.HTTPStatus.SERVICE_UNAVAILABLE, [], b"") if len(requests) < 3 else None

    with Exchange(playing(trade(1)), process_request=answer) as exchange:
        done = tickvol("read", exchange.url + "/ab@trade?token=secret", "--once")
        assert prices(done.stdout) == [10.5] and done.stderr.count("HTTP status 503") == 2
        assert "secret" not in done.stderr
        assert requests == [("/ws/ab@trade?token=secret", f"127.0.0.1:{exchange.port}")] * 3
        assert "status 404" in tickvol("read", exchange.url[:-2] + "wrong", status=1).stderr
        assert len(requests) == 4


def test_an_address_that_never_answers_is_given_up_after_longer_and_longer_waits():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        said = tickvol("read", f"ws://127.0.0.1:{unheard.getsockname()[1]}", status=1).stderr
    waits = [float(line.split()[-2]) for line in said.splitlines() if "trying again" in line]
    assert len(waits) == 5 and waits == sorted(set(waits)) and "cannot connect" in said


def sent_by(*flags, count=1):
    heard = []

    async def script(link, number):
        await link.send('{"type":"welcome","message":"welcome"}')  # KuCoin's, which is waited for
        while len(heard) < count:
            heard.append(await link.recv())
        await link.send(trade(1))

    with Exchange(script) as exchange:
        tickvol("read", exchange.url, "--once", *flags)
    return heard


AB = ["Ab", "Cd"]
SUBSCRIPTIONS = {
    "binance": [{"method": "SUBSCRIBE", "params": ["ab@aggTrade", "cd@aggTrade"], "id": 1}],
    "bitmex": [{"op": "subscribe", "args": ["trade:Ab", "trade:Cd"]}],
    "bitstamp": [{"event": "bts:subscribe", "data": {"channel": f"live_trades_{symbol}"}}
                 for symbol in ("ab", "cd")],
    "bybit": [{"op": "subscribe", "args": ["publicTrade.Ab", "publicTrade.Cd"]}],
    "coinbase": [{"type": "subscribe", "product_ids": AB, "channels": ["matches", "heartbeat"]}],
    "coinbase-advanced": [{"type": "subscribe", "channel": "market_trades", "product_ids": AB},
                          {"type": "subscribe", "channel": "heartbeats"}],
    "deribit": [{"jsonrpc": "2.0", "id": 1, "method": "public/subscribe",
                 "params": {"channels": ["trades.Ab.100ms", "trades.Cd.100ms"]}}],
    "gate": [{"channel": "spot.trades", "event": "subscribe", "payload": AB}],
    "gate-futures": [{"channel": "futures.trades", "event": "subscribe", "payload": AB}],
    "kraken": [{"method": "subscribe",
                "params": {"channel": "trade", "symbol": AB, "snapshot": True}}],
    "kraken-v1": [{"event": "subscribe", "pair": AB, "subscription": {"name": "trade"}}],
    "kraken-futures": [{"event": "subscribe", "feed": "trade", "product_ids": AB}],
    **{name: [{"id": "1", "action": "SUBSCRIBE", "channel": "trade", "tradeType": market_type,
               "symbol": symbol} for symbol in AB]
       for name, market_type in [("kucoin", "SPOT"), ("kucoin-futures", "FUTURES")]},
    "kucoin-classic": [{"id": "1", "type": "subscribe", "topic": "/market/match:Ab,Cd",
                        "response": True}],
    "okx": [{"op": "subscribe",
             "args": [{"channel": "trades", "instId": symbol} for symbol in AB]}],
}


@pytest.mark.parametrize("name", SUBSCRIPTIONS)
def test_a_known_exchanges_subscription_is_made_from_the_symbols(name):
    expected, before = SUBSCRIPTIONS[name], time.time()
    heard = [json.loads(text) for text in sent_by("--exchange", name, "--symbols", "Ab, Cd",
                                                  count=len(expected))]
    if name.startswith("gate"):
        assert int(before) <= heard[0].pop("time") <= time.time()
    assert heard == expected


def test_a_long_list_is_split_as_the_exchange_asks():
    symbols = [f"S{i}" for i in range(12)]
    heard = sent_by("--exchange", "bybit", "--quotes", "--symbols", ",".join(symbols), count=2)
    assert [json.loads(text)["args"] for text in heard] == [
        [f"orderbook.1.{symbol}" for symbol in part] for part in (symbols[:10], symbols[10:])]


def test_an_exchange_that_wants_pings_of_its_own_gets_them():
    assert sent_by("--exchange", "okx", "--symbols", "A", "--silence", "8s", count=2)[1] == "ping"


@pytest.mark.parametrize("in_file", [False, True])
def test_another_exchange_may_be_described(tmp_path, in_file):
    template, mapping = '{"join":[<"t.{lower}">]}', "each=d symbol=$.on~t.% time=at price=px id=ref"
    (tmp_path / "other.conf").write_text(f"name = Other\nsubscribe = {template}\n"
                                         f"when = on~t.*\nticks = {mapping}\n")
    deals = [{"at": 1700000000, "px": 10 + i, "ref": f"r{i}"} for i in range(4)]

    async def script(link, number):
        assert await link.recv() == ('{"join":["t.ab"]}' if number else '{"join":["t.ab","t.cd"]}')
        await link.send('{"type":"error","why":"no market cd"}')
        await link.send(json.dumps({"on": "t.ab", "d": deals[:2 + 2 * number]}))
        await (link.wait_closed() if number else asyncio.sleep(0))

    flags = (["--exchange", tmp_path / "other.conf"] if in_file
             else ["--subscribe", template, "--map", mapping])
    with Exchange(script) as exchange, Listener(
            tmp_path, "read", exchange.url, "--symbols", "AB,CD", "--strict", *flags) as reader:
        wait_until(lambda: '"price":13' in reader.printed())
        reader.stop()
    assert prices(reader.printed()) == [10, 11, 12, 13]
    assert reader.said().count("no market cd") == 1


@pytest.mark.parametrize("rest,words", [
    ([":0"], "port"), (["/a b"], "percent"), (["", "--symbols", "A"], "--exchange"),
    (["", "--exchange", "krakn"], "kraken-futures"), (["", "--silence", "10ms"], "at least"),
    (["", "--exchange", "okx", "--symbols", 'A"]'], "quotation mark"),
    (["", "--subscribe", "{symbol}"], "--symbols"), (["", "--map", "prise=p"], "--map"),
    (["", "--subscribe", "all", "--symbols", "A"], "{symbol}")])
def test_a_mistake_in_the_flags_is_named(rest, words):
    with Exchange(playing()) as exchange:
        assert words in tickvol("read", exchange.url.removesuffix("/ws") + rest[0], *rest[1:],
                                status=2).stderr
