"""The symbols' gauges, and the files in conf/monitoring against a real Prometheus."""
import contextlib
import http.client
import json
import re
import shutil
import subprocess
from urllib.parse import urlencode, urlsplit

import pytest

from support.alerts import EWMA, WILD, Returns
from support.daemon import PATIENCE, wait_until, walk
from support.programs import SOURCE
from support.web import WebDaemon

FILES = SOURCE / "conf" / "monitoring"
ODD = '<b>"a"\\,x="y"}'


def metrics(daemon):
    with daemon.open("/metrics") as response:
        assert response.headers["Content-Type"].startswith("text/plain; version=0.0.4")
        return response.read().decode()


def test_symbols_have_gauges_only_if_chosen_and_up_to_the_cap(tmp_path):
    def vols():
        return dict(re.findall(r'^tickvol_symbol_vol{symbol="(.*)"} (.*)', metrics(daemon), re.M))

    with WebDaemon(tmp_path, EWMA, config="[alert A1]\nvol_above = 30%\n") as daemon:
        daemon.feed([tick for name in ["A1", "A2", "A3", "B"] for tick in Returns(name)(WILD)])
        assert "symbol=" not in metrics(daemon)
        for cap, left_out in (2, 1), (10, 0):
            daemon.config_path.write_text(f"[metrics]\nsymbols = A*\nmax_symbols = {cap}\n")
            daemon.command("reload")
            assert len(vols()) == 3 - left_out
            assert f"\ntickvol_metrics_symbols_left_out {left_out}\n" in metrics(daemon)
        assert all(float(vol) == daemon.get(name)["vol"] for name, vol in vols().items())
        gauges = dict(re.findall(r'^tickvol_symbol_(\w+){symbol="A1"} (.*)', metrics(daemon), re.M))
        day = daemon.command("risk", symbol="A1")["risk"][0]
        assert float(gauges["vol_1d"]) == day["vol"]
        assert float(gauges["value_at_risk_1d"]) == -day["tails"][0]["quantile"]
        assert re.findall(r"^tickvol_symbol_alert(.*) 1$", metrics(daemon), re.M) == [
            '{symbol="A1",kind="vol_above"}']


@contextlib.contextmanager
def prometheus(folder, target):
    """Gives a function that asks its API."""
    (folder / "prometheus.yml").write_text(json.dumps({
        "global": {"scrape_interval": "500ms", "evaluation_interval": "500ms"},
        "rule_files": [str(FILES / "prometheus-rules.yml")],
        "scrape_configs": [{"job_name": "tickvol", "static_configs": [{"targets": [target]}]}]}))
    log = folder / "prometheus.log"
    with log.open("w") as out, subprocess.Popen(
            ["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=tsdb",
             "--web.listen-address=127.0.0.1:0"], cwd=folder, stderr=out) as process:
        def ask(route, **parameters):
            with contextlib.closing(http.client.HTTPConnection(address, timeout=PATIENCE)) as link:
                link.request("GET", f"/api/v1/{route}?{urlencode(parameters)}")
                reply = json.load(link.getresponse())
            assert reply["status"] == "success", reply
            return reply["data"]

        try:
            wait_until(lambda: "Server is ready" in log.read_text(), "Prometheus to start")
            address = wait_until(lambda: re.search(r'Listening on" address=(\S+)', log.read_text()),
                                 "its address")[1]
            yield ask
        finally:
            process.kill()


@pytest.mark.skipif(not shutil.which("prometheus"), reason="prometheus is not installed")
def test_every_query_of_the_dashboard_and_the_rules_has_an_answer(tmp_path):
    dashboard = json.loads((FILES / "grafana-dashboard.json").read_text())
    with WebDaemon(tmp_path, {"metrics.symbols": "*"}) as daemon, \
            prometheus(tmp_path, urlsplit(daemon.url).netloc) as ask:
        def answer(query):
            return wait_until(lambda: ask("query", query=query)["result"], query)

        answer("up == 1")
        daemon.feed(walk(ODD, 4000, gap=3600, step=2e-3))
        [series] = answer(f"tickvol_symbol_vol == {daemon.get(ODD)['vol']!r}")
        assert series["metric"]["symbol"] == ODD
        assert ask("label/symbol/values", **{"match[]": "tickvol_symbol_live"}) == [ODD]
        for target in [target for panel in dashboard["panels"] for target in panel["targets"]]:
            query = target["expr"].replace("$symbol", ".+").replace("$__rate_interval", "5m")
            assert answer(query)[0]["value"][1] != "NaN", query
        rules = [rule for group in ask("rules")["groups"] for rule in group["rules"]]
        assert len(rules) == 9 and all(rule["health"] == "ok" for rule in rules)
        for rule in rules:  # a misspelled metric would leave its rule silent for good
            for name in re.findall(r"tickvol_\w+", rule["query"]):
                answer(name)
