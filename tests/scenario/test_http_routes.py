"""The JSON routes, /metrics, /healthz, and who may ask for them."""
import base64
import re
import resource
import shutil
import socket
import subprocess

import pytest

from support.daemon import Daemon, encode, market, wait_until
from support.programs import TICKVOLD, set_flags
from support.web import WebDaemon

SYMBOLS = ["AAA", "EUR/USD", '<b a="&">é+%']
TOKEN = "made-up-token-for-a-test"


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with WebDaemon(tmp_path_factory.mktemp("http"), {"http.hosts": "vol.example"}) as running:
        running.feed(market(SYMBOLS, 2000))
        running.feed([{"symbol": "AAA", "time": 1, "price": 5}, {"symbol": "AAA", "price": -1}])
        yield running


def status_of(daemon, path, headers=None, **options):
    with daemon.open(path, headers, **options) as response:
        return response.status


@pytest.mark.parametrize("symbol", SYMBOLS)
def test_routes_answer_as_the_control_socket_does(daemon, symbol):
    assert daemon.api("get", symbol=symbol)["estimate"] == daemon.get(symbol)
    bounds = {"from": "2023-11-14T22:20:00Z", "to": 1700001500, "limit": 9}
    history = daemon.api("history", symbol=symbol, **bounds)
    assert len(history["history"]) == 9
    assert history == daemon.command("history", symbol=symbol, **bounds)


def test_list_and_trails_page_alike(daemon):
    assert [row["symbol"] for row in daemon.api("list")["symbols"]] == sorted(SYMBOLS)
    assert "vol" not in daemon.api("list", brief="true", match="A*")["symbols"][0]
    [trail] = daemon.api("trails", after=SYMBOLS[2], limit=1, points=5)["trails"]
    stored = daemon.command("history", symbol="AAA", limit=5)["history"]
    assert trail == {"symbol": "AAA", "vol": [float(f"{point['vol']:.4g}") for point in stored]}


@pytest.mark.parametrize("route,status,parameters,cause", [
    ("get", 404, {"symbol": "ZZZ"}, "unknown symbol"), ("get", 400, {}, "symbol"),
    ("get", 400, {"symbol": "AAA\0x"}, "symbol"), ("list", 400, {"limit": "x"}, "limit"),
    ("trails", 400, {"limit": 0}, "limit"), ("trails", 400, {"points": 999}, "points"),
    ("events", 400, {"interval": "soon"}, "interval"), ("remove", 404, {"symbol": "AAA"}, "route")])
def test_a_bad_question_gets_its_reason(daemon, route, status, parameters, cause):
    assert cause in daemon.api(route, status, **parameters)["error"]


def test_nothing_can_be_changed(daemon):
    for method in ["POST", "PUT", "DELETE"]:
        assert status_of(daemon, "/api/v1/get", method=method, symbol="AAA") == 405
    daemon.api("get", symbol="AAA", command="remove")
    assert len(daemon.command("list")["symbols"]) == len(SYMBOLS)


def test_the_page_needs_only_the_daemon(daemon):
    with daemon.open("/") as response:
        page = response.read().decode()
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]
        assert "unsafe" not in response.headers["Content-Security-Policy"]
        assert status_of(daemon, "/", {"If-None-Match": response.headers["ETag"]}) == 304
    links = set(re.findall(r'(?:src|href)="([^"#]+)"', page))
    assert "dygraph.min.js" in links
    assert {status_of(daemon, "/" + link) for link in links} == {200}
    assert status_of(daemon, "/", method="HEAD") == 200


@pytest.mark.parametrize("host,status", [
    ("localhost:1", 200), ("[::1]:5574", 200), ("VOL.example", 200), ("other.example:5574", 403),
    ("localhost.other.example", 403), ("127.0.0.1.other.example", 403), ("", 403)])
def test_the_host_header(daemon, host, status):
    assert status_of(daemon, "/api/v1/status", {"Host": host}) == status


def test_another_site_may_link_but_not_ask(daemon):
    foreign = {"Sec-Fetch-Site": "cross-site"}
    assert status_of(daemon, "/api/v1/list", {**foreign, "Sec-Fetch-Dest": "image"}) == 403
    assert status_of(daemon, "/", {**foreign, "Sec-Fetch-Dest": "document"}) == 200


def metrics_of(daemon):
    with daemon.open("/metrics") as response:
        return response.read().decode()


def test_metrics_count_what_happened(daemon):
    values = {name: float(value) for name, value in (
        line.rsplit(" ", 1) for line in metrics_of(daemon).splitlines() if line[0] != "#")}
    assert all(name.startswith("tickvol_") for name in values)
    for outcome, count in [("accepted", 6000), ("late", 1), ("not_positive", 1), ("duplicate", 0)]:
        assert values[f'tickvol_ticks_total{{outcome="{outcome}"}}'] == count
    assert values['tickvol_tick_latency_seconds_bucket{le="+Inf"}'] == 6002
    assert values["tickvol_tick_latency_seconds_sum"] > 0
    assert (values["tickvol_symbols"], values["tickvol_healthy"]) == (3, 1)
    assert {"tickvol_commit_lag_seconds", "tickvol_feed_queue_ticks"} <= set(values)
    assert status_of(daemon, "/healthz") == 200


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")
def test_metrics_follow_the_conventions_of_prometheus(daemon):
    done = subprocess.run(["promtool", "check", "metrics"], input=metrics_of(daemon), text=True,
                          capture_output=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_healthz_fails_while_the_store_cannot_be_written(tmp_path):
    ticks, unlimited = market(["A"], 200), resource.RLIM_INFINITY
    with WebDaemon(tmp_path) as daemon:
        daemon.feed(ticks[:100])
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (16384, unlimited))
        daemon.publisher().send(encode(ticks[100:]))
        wait_until(lambda: status_of(daemon, "/healthz") == 503, "bad health")
        assert "\ntickvol_healthy 0\n" in metrics_of(daemon)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
        wait_until(lambda: status_of(daemon, "/healthz") == 200, "good health")


def test_a_token_guards_all_but_healthz(tmp_path):
    (tmp_path / "token").write_text(TOKEN + "\n")
    basic = base64.b64encode(f"anyone:{TOKEN}".encode()).decode()
    with WebDaemon(tmp_path, {"http.token_file": tmp_path / "token"}) as daemon:
        for path in ["/", "/metrics", "/api/v1/list", "/api/v1/events"]:
            assert status_of(daemon, path) == 401
            for given, status in [(f"Bearer {TOKEN}", 200), (f"Basic {basic}", 200),
                                  (f"Bearer {TOKEN[:-1]}", 401), (f"Bearer {TOKEN * 2}", 401)]:
                assert status_of(daemon, path, {"Authorization": given}) == status
        assert status_of(daemon, "/healthz") == 200
        assert TOKEN not in daemon.log() + str(daemon.status())


def test_listening_beyond_loopback_needs_a_token_or_insecure(tmp_path):
    def check(settings):
        return subprocess.run([TICKVOLD, "--check-config", *set_flags(settings)], text=True,
                              capture_output=True)

    token = tmp_path / "token"
    token.write_text(TOKEN)
    for address in ["0.0.0.0:5574", "*:5574", "[::]:5574"]:
        refusal = check({"http.bind": address})
        assert refusal.returncode != 0 and "http.token_file" in refusal.stderr
        assert check({"http.bind": address, "http.token_file": token}).returncode == 0
        assert check({"http.bind": address, "security.insecure": "yes"}).returncode == 0
    token.write_text("short\n")
    assert "16 to 256" in check({"http.token_file": token}).stderr
    assert "give an address and a port" in check({"http.bind": "5574"}).stderr


def test_a_chosen_port_that_is_taken_stops_the_daemon(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        address = f"127.0.0.1:{holder.getsockname()[1]}"
        assert f"cannot listen on {address}" in Daemon(tmp_path, {"http.bind": address}).refusal()
