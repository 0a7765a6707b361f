"""A daemon's HTTP side, for tests: plain requests, event streams and a headless browser."""
import http.client
import json
import os
import shutil
from urllib.parse import urlencode, urlsplit

import pytest

from support.daemon import PATIENCE, Daemon


class WebDaemon(Daemon):
    """Listens on a free loopback port, and on the same one again after a restart."""

    def __init__(self, folder, settings=None, **options):
        super().__init__(folder, {"http.bind": "127.0.0.1:*", **(settings or {})}, **options)

    def start(self):
        super().start()
        [self.url] = self.status()["endpoints"]["http"]
        self.settings["http.bind"] = urlsplit(self.url).netloc
        return self

    def open(self, path, headers=None, method="GET", body=None, **parameters):
        connection = http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=PATIENCE)
        query = "?" + urlencode(parameters) if parameters else ""
        connection.request(method, path + query, body, {"Connection": "close", **(headers or {})})
        return connection.getresponse()

    def api(self, route, status=200, **parameters):
        with self.open(f"/api/v1/{route}", **parameters) as response:
            reply = json.load(response)
        assert (response.status, reply["ok"]) == (status, status == 200), reply
        return reply


def events(response):
    """The name and the data of each server-sent event."""
    name = None
    for line in response:
        field, _, value = line.decode().partition(": ")
        if field == "event":
            name = value.strip()
        elif field == "data":
            yield name, json.loads(value)


def start_browser(profile):
    """Skips the test where Chromium, its driver or Selenium is not installed."""
    webdriver = pytest.importorskip("selenium.webdriver")
    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not browser or not driver:
        pytest.skip("chromium and chromium-driver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    for flag in ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                 "--disable-background-networking", "--disable-component-update", "--disable-sync",
                 "--disable-dev-shm-usage", "--no-proxy-server", f"--user-data-dir={profile}",
                 "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root with it
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    return webdriver.Chrome(service=webdriver.chrome.service.Service(driver), options=options)


def set_screen(browser, width, height, scheme="light"):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
        "width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600})
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {
        "features": [{"name": "prefers-color-scheme", "value": scheme}]})
