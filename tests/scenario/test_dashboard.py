"""The dashboard in headless Chromium, against the real daemon."""
import base64
import contextlib
import re

import pytest

from support.daemon import market, wait_until, walk
from support.web import WebDaemon, set_screen, start_browser

MARKUP = ["<img src=x onerror=document.title='ran'>", "</td><script>x</script>", "__proto__",
          'a&b=c#d "%20+']


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    started = start_browser(tmp_path_factory.mktemp("profile"))
    yield started
    started.quit()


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
def showing(browser, daemon, screen=(1280, 800), url=None):
    """Also checks that no script failed and that the security policy blocked nothing."""
    set_screen(browser, *screen)
    browser.get(url or daemon.url)
    try:
        yield Page(browser)
    finally:
        browser.get("about:blank")
        faults = [entry for entry in browser.get_log("browser") if entry["source"] != "network"]
    assert faults == []


def percent(estimate):
    return f"{100 * estimate['vol']:.1f}%"


def test_from_the_empty_state_to_live_charts_and_through_a_restart(browser, tmp_path):
    ticks = walk("AAA", 6000)
    for tick in ticks[2500:]:
        tick["price"] *= 0.98
    settings = {"idle.stale_after": "1h"}
    with WebDaemon(tmp_path, settings) as daemon, showing(browser, daemon) as page:
        page.expect("#empty h1", ["No ticks yet"])
        page.expect("#empty pre", [f"tickvol feed prices.csv --to {daemon.endpoints['feed']}"])
        daemon.feed(ticks[:4000])
        estimate = daemon.get("AAA")
        page.expect("#rows .vol", [percent(estimate)])
        assert page.texts("#empty") == []
        wait_until(lambda: page.find("#rows path").get_attribute("d").count("L") == 30, "the trail")
        assert re.fullmatch(r"[+−]?[\d.]+%", page.texts("#rows .change")[0])

        page.find("#rows .vol").click()
        page.expect("#name, #state, #vol, #jumps", ["AAA", "live", percent(estimate), "1"])
        assert len(page.texts("#forecasts tr")) == len(estimate["forecast"])
        assert set(estimate["params"]) < set(page.texts("#params td"))
        assert "Jump of −2" in page.texts("#alerts")[0]
        wait_until(lambda: page.painted("vol-chart", 0x18, 0x64, 0xd9) > 300, "the history's line")
        assert page.painted("price-chart", 0xd1, 0x24, 0x2f) > 5

        daemon.feed(ticks[4000:5000])
        page.expect("#ticks", [f"{daemon.get('AAA')['ticks']:,}"])
        daemon.kill()
        page.expect("#link", ["reconnecting"])
        daemon.start().feed(ticks[5000:])
        page.expect("#link, #ticks", ["live", f"{daemon.get('AAA')['ticks']:,}"])
        daemon.command("remove", symbol="AAA")
        wait_until(lambda: "unknown symbol" in "".join(page.texts("#absent")), "the removal")


def test_volatility_of_absolute_changes_is_no_percentage(browser, tmp_path):
    ticks = walk("AAA", 4000)
    for tick in ticks[2500:]:
        tick["price"] -= 2
    with WebDaemon(tmp_path, {"instrument.changes": "absolute"}) as daemon:
        daemon.feed(ticks[:3000])
        with showing(browser, daemon, url=daemon.url + "#symbol=AAA") as page:
            page.expect("#rows .vol, #vol", [f"{daemon.get('AAA')['vol']:.3g}"] * 2)
            daemon.feed(ticks[3000:])
            page.expect("#rows .vol, #vol", [f"{daemon.get('AAA')['vol']:.3g}"] * 2)
            labels = "#vol-chart .dygraph-axis-label-y"
            wait_until(lambda: page.texts(labels), "the chart")
            shown = page.texts(f"#rows .band, #band, #jump-size, #forecasts, #alerts, {labels}")
            assert "Jump of −" in "".join(shown) and "%" not in "".join(shown)


def test_dragging_one_chart_zooms_both(browser, tmp_path):
    from selenium.webdriver import ActionChains
    with WebDaemon(tmp_path) as daemon:
        daemon.feed(walk("AAA", 6000))
        with showing(browser, daemon, url=daemon.url + "#symbol=AAA") as page:
            labels = "#price-chart .dygraph-axis-label-x"
            page.expect("#ranges [aria-pressed=true]", ["All"])
            whole = page.texts(labels)
            ActionChains(browser).click_and_hold(page.find("#vol-chart")).move_by_offset(
                80, 0).release().perform()
            wait_until(lambda: page.texts(labels) != whole, "the zoom")
            assert page.texts(labels) == page.texts("#vol-chart .dygraph-axis-label-x")
            ActionChains(browser).double_click(page.find("#price-chart")).perform()
            page.expect(labels, whole)


def test_symbols_are_text(browser, tmp_path):
    with WebDaemon(tmp_path) as daemon:
        daemon.feed(market(MARKUP, 300))
        with showing(browser, daemon) as page:
            wait_until(lambda: sorted(page.texts("#rows .symbol")) == sorted(MARKUP), "the rows")
            for place, symbol in enumerate(page.texts("#rows .symbol"), 1):
                page.find(f"#rows tr:nth-child({place}) a").click()
                page.expect("#name, #vol", [symbol, percent(daemon.get(symbol))])
                assert browser.title == f"{symbol} · tickvol"
            assert page.run("return document.querySelectorAll('main img, main script').length") == 0


def test_five_thousand_symbols_are_searched_sorted_and_scrolled_in_few_rows(browser, tmp_path):
    settings = {"instrument.input": "raw", "instrument.model": "ewma", "instrument.clock": "steps"}
    with WebDaemon(tmp_path, settings) as daemon:
        daemon.feed([{"symbol": f"S{i}", "time": day, "return": 0.001 + (i * 37 % 5000) * 1e-5}
                     for day in range(3) for i in range(5000)])
        by_vol = [row["symbol"] for row in sorted(daemon.command("list")["symbols"],
                                                  key=lambda row: -row["vol"])]
        with showing(browser, daemon) as page:
            page.expect("#shown", ["5,000 symbols"])
            page.expect("#rows .symbol", [f"S{i}" for i in range(12)])
            page.run("document.getElementById('scroller').scrollTop = 1e7")
            wait_until(lambda: page.texts("#rows .symbol")[-1] == "S4999", "the last row")
            assert len(page.texts("#rows tr")) < 50
            page.find("[data-sort=vol]").click()
            page.expect("#rows .symbol", by_vol[:12])
            page.find("[data-sort=vol]").click()
            page.expect("#rows .symbol", by_vol[::-1][:12])
            page.find("#search").send_keys("s499")
            page.expect("#shown", ["11 of 5,000 symbols"])
            page.find("#search").send_keys("7\n")
            page.expect("#name", ["S4997"])


def test_a_dark_phone_with_a_token(browser, tmp_path):
    token = base64.b32encode(b"made up for a test..").decode()
    (tmp_path / "token").write_text(token)
    settings = {"idle.stale_after": "0.1s", "http.token_file": tmp_path / "token"}
    with WebDaemon(tmp_path, settings) as daemon:
        daemon.feed(walk("A" * 64, 3000))
        url = daemon.url.replace("//", f"//me:{token}@")
        with showing(browser, daemon, (360, 740, "dark"), url) as page:
            fits = "return [...document.querySelectorAll('html, .card, #scroller')]" \
                   ".every((e) => e.scrollWidth <= Math.min(e.clientWidth, 360))"
            wait_until(lambda: "stale" in "".join(page.texts("#rows .age")), "staleness")
            assert page.run(fits)
            assert page.run("return getComputedStyle(document.body).backgroundColor") == \
                "rgb(12, 16, 22)"
            page.find("#rows .vol").click()
            wait_until(lambda: page.painted("vol-chart", 0x62, 0xa5, 0xff) > 100, "the line")
            assert page.run(fits) and page.texts("#market") == []
            page.find("#close").click()
            page.expect("#rows .symbol", ["A" * 64])
