"""How a live feed reaches its server: proxies, a slow handshake and a request to wait."""
import asyncio
import email.utils
import http
import json
import os
import socket
import time

import pytest

from support.daemon import wait_until
from support.exchange import Exchange, Listener, delivered, make_certificate
from support.programs import tickvol
from support.proxy import Proxy

HOST = "exchange.localhost"  # libcurl takes it for loopback, and asks no name server
TRADE = {"e": "aggTrade", "s": "AB", "a": 1, "p": "10.5", "T": 1700000000000}


@pytest.fixture(autouse=True)
def no_proxy_of_the_machines(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


async def one_trade(link, number):
    await link.send(json.dumps({**TRADE, "a": number, "note": "x" * 500_000}))
    await delivered(link)


def read_securely(folder, variables, names=f"DNS:{HOST}", status=0):
    certificate = make_certificate(folder, names)
    with Exchange(one_trade, certificate) as exchange:
        done = tickvol("read", f"wss://{HOST}:{exchange.port}", "--once", "--ca-file",
                       certificate[0], env={**os.environ, **variables}, status=status)
    assert (done.stdout.count('"price":10.5'), exchange.connections) == (1 - status, 1 - status)
    return done.stderr


@pytest.mark.parametrize("variable", ["https_proxy", "HTTPS_PROXY", "all_proxy", "http_proxy"])
def test_the_proxy_is_used_with_a_long_and_encoded_password(tmp_path, variable):
    with Proxy("me:p@ss" + "w" * 200) as proxy:
        read_securely(tmp_path, {variable: f"http://me:p%40ss{'w' * 200}@{proxy.address}"})
    assert [target.split(":")[0] for target in proxy.asked] == [HOST]


@pytest.mark.parametrize("excepted,asked", [(f"other.invalid,{HOST}", 0), (".localhost", 0),
                                            ("*", 0), ("other.invalid", 1)])
def test_no_proxy_is_obeyed(tmp_path, excepted, asked):
    with Proxy() as proxy:
        read_securely(tmp_path, {"https_proxy": proxy.address, "no_proxy": excepted})
    assert len(proxy.asked) == asked


def test_the_certificate_must_name_the_host_behind_the_proxy(tmp_path):
    with Proxy() as proxy:
        assert "mismatch" in read_securely(tmp_path, {"https_proxy": proxy.address},
                                           names="IP:127.0.0.1", status=1)


def test_a_refused_password_is_named_and_not_shown(tmp_path):
    with Proxy("me:right") as proxy:
        said = read_securely(tmp_path, {"https_proxy": f"me:wr0ng@{proxy.address}"}, status=1)
    assert "$https_proxy answered with HTTP status 407" in said and "wr0ng" not in said


@pytest.mark.parametrize("value", ["http://me:s3cret@127.0.0.1:{}", "gopher://me:s3cret@127.0.0.1",
                                   "http://me:s3cret@127.0.0.1:port"])
def test_a_proxy_that_cannot_be_used_is_never_gone_round(tmp_path, monkeypatch, value):
    with socket.socket() as unheard, Exchange(one_trade) as exchange:
        unheard.bind(("127.0.0.1", 0))
        monkeypatch.setenv("http_proxy", value.format(unheard.getsockname()[1]))
        with Listener(tmp_path, "read", f"ws://{HOST}:{exchange.port}") as reader:
            reader.await_words("check $http_proxy")
    assert exchange.connections == 0 and "s3cret" not in reader.said()


def test_each_new_link_goes_through_the_proxy_but_none_to_the_machine_itself(tmp_path, monkeypatch):
    with Proxy() as proxy, Exchange(one_trade) as exchange:
        monkeypatch.setenv("http_proxy", proxy.address)
        tickvol("read", exchange.url, "--once")
        assert not proxy.asked
        with Listener(tmp_path, "read", f"ws://{HOST}:{exchange.port}") as reader:
            wait_until(lambda: reader.printed().count("\n") >= 2)
            reader.stop()
    assert len(proxy.asked) >= exchange.connections - 1 >= 2


def test_a_handshake_may_take_longer_than_the_librarys_own_limit():
    async def slowly(path, headers):
        await asyncio.sleep(6.5)

    with Exchange(one_trade, process_request=slowly) as exchange:
        assert "trying again" not in tickvol("read", exchange.url, "--once").stderr


@pytest.mark.parametrize("status,as_date", [(429, False), (503, True), (403, False)])
def test_retry_after_is_obeyed(status, as_date):
    times = []

    async def answer(path, headers):
        times.append(time.time())
        wait = email.utils.formatdate(times[0] + 2, usegmt=True) if as_date else "1"
        return (http.HTTPStatus(status), [("Retry-After", wait)], b"") if len(times) == 1 else None

    with Exchange(one_trade, process_request=answer) as exchange:
        tickvol("read", exchange.url, "--once")
    assert times[1] - times[0] >= 1


@pytest.mark.parametrize("url,words", [("wss://ws.okx.com:8443/ws/v5/public", "take :8443 out"),
                                       ("wss://ws.bitmex.com/realtime", "would close"),
                                       ("wss://ws.okx.com/ws/v5/public", None)])
def test_an_address_that_its_exchange_has_given_up_is_named(monkeypatch, url, words):
    """The proxy refuses, so nothing leaves this machine."""
    with Proxy("no:one") as proxy:
        for variable in "https_proxy", "http_proxy":
            monkeypatch.setenv(variable, proxy.address)
        said = tickvol("read", url, "--symbols", "A", status=1).stderr
    assert words in said if words else "announced" not in said
