"""The dashboard in headless Chromium. conftest.py has the fixture `browser`."""
import contextlib
import os
import shutil
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest

from support.daemon import wait_until

DESKTOP, PHONE = (1280, 800), (360, 740)
FRESH = {"idle.stale_after": "1h"}
TAB, ENTER, SHIFT, ESCAPE, END = "\ue004", "\ue007", "\ue008", "\ue00c", "\ue010"
LEFT, UP, RIGHT, DOWN = "\ue012", "\ue013", "\ue014", "\ue015"


def percent(share):
    return f"{share:.1%}"


def money(amount, sign=""):
    return f"{amount:{sign},.{2 if abs(amount) < 1000 else 0}f}".replace("-", "−")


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
    browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": width < 600})
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {
        "features": [{"name": "prefers-color-scheme", "value": scheme}]})


class Page:
    def __init__(self, browser):
        self.browser = browser
        self.run = browser.execute_script

    def texts(self, selector):
        """Of the elements that are on show."""
        return self.run("return [...document.querySelectorAll(arguments[0])]"
                        ".filter((e) => e.offsetParent).map((e) => e.textContent)", selector)

    def expect(self, selector, texts):
        wait_until(lambda: self.texts(selector)[:len(texts)] == texts, f"{selector}: {texts}")

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def says(self, selector, words):
        wait_until(lambda: words in "".join(self.texts(selector)), f"{selector}: {words}")

    def go(self, *pairs, **parameters):
        self.run("location.hash = arguments[0]", urlencode([*pairs, *parameters.items()]))

    def linked(self):
        return dict(parse_qsl(urlsplit(self.browser.current_url).fragment))

    def press(self, *keys):
        for key in keys:
            self.browser.switch_to.active_element.send_keys(key)

    def focused(self):
        return self.run("return document.activeElement.textContent")

    def box(self, selector):
        return self.run("return document.querySelector(arguments[0]).getBoundingClientRect()"
                        ".toJSON()", selector)

    def touch(self, selector, *places):
        """One finger goes through the places, which are shares of the width and the height."""
        self.run("document.querySelector(arguments[0]).scrollIntoView({block: 'center'})", selector)
        box = self.box(selector)
        steps = [("touchMove" if i else "touchStart",
                  [{"x": box["x"] + x * box["width"], "y": box["y"] + y * box["height"]}])
                 for i, (x, y) in enumerate(places or [(0.5, 0.5)])]
        for kind, points in [*steps, ("touchEnd", [])]:
            self.browser.execute_cdp_cmd("Input.dispatchTouchEvent",
                                         {"type": kind, "touchPoints": points})

    def cut_short(self):
        """What is on show and wider than the screen, or than its own box."""
        return self.run("""
            return [...document.querySelectorAll('html, .card, #scroller, .wide, dd, #rows td')]
                .filter((e) => e.scrollWidth > Math.min(e.clientWidth, innerWidth))
                .map((e) => e.id || e.className || e.textContent)""")

    def painted(self, chart, red, green, blue):
        """How many pixels of a chart have about that colour."""
        return self.run("""
            const [id, ...colour] = arguments;
            const canvas = document.querySelector(`#${id} canvas`);
            if (!canvas || !canvas.width) return 0;
            const {data} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
            let count = 0;
            for (let i = 0; i < data.length; i += 4)
                count += data[i + 3] > 200 && colour.every((c, j) => Math.abs(data[i + j] - c) < 9);
            return count;""", chart, red, green, blue)


@contextlib.contextmanager
def showing(browser, daemon, screen=DESKTOP, url=None):
    """Also checks that no script failed and that the security policy blocked nothing."""
    set_screen(browser, *screen)
    browser.get(url or daemon.url)
    try:
        yield Page(browser)
    finally:
        browser.get("about:blank")
        faults = [entry for entry in browser.get_log("browser") if entry["source"] != "network"]
    assert faults == []
