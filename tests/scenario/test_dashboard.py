"""The dashboard in headless Chromium, against the real daemon."""
import base64
import contextlib
import csv
import math
import re
from urllib.parse import urlencode

import pytest

from support.daemon import market, wait_until, walk
from support.programs import SANITIZE, real_data, tickvol
from support.web import WebDaemon, set_screen, start_browser

MARKUP = ["<img src=x onerror=document.title='ran'>", "</td><script>x</script>", "__proto__",
          'a&b=c#d "%20+']
FITS = ("return [...document.querySelectorAll('html, .card, #scroller')]"
        ".every((e) => e.scrollWidth <= Math.min(e.clientWidth, 360))")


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
        assert page.texts("#rows .change, #rows .percentile") == ["–", "–"]
        assert estimate["annual_basis"] == "guess" and "is a guess" in page.texts("#attention")[0]

        page.find("#rows .vol").click()
        page.expect("#name, #state, #vol, #jumps", ["AAA", "live", percent(estimate), "1"])
        assert page.texts("#guess")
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
            shown += page.texts(".risk") + [page.find("#fan").text]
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
    with open(tmp_path / "book.csv", "w") as book:
        csv.writer(book).writerows([("symbol", "value")] + [(symbol, 1000) for symbol in MARKUP])
    name = '<img src="x">'
    with WebDaemon(tmp_path, config=f"[portfolio {name}]\npositions = book.csv") as daemon:
        daemon.feed(market(MARKUP, 3000))
        with showing(browser, daemon) as page:
            wait_until(lambda: sorted(page.texts("#rows .symbol")) == sorted(MARKUP), "the rows")
            for place, symbol in enumerate(page.texts("#rows .symbol"), 1):
                page.find(f"#rows tr:nth-child({place}) a").click()
                page.expect("#name, #vol", [symbol, percent(daemon.get(symbol))])
                assert browser.title == f"{symbol} · tickvol"
            page.find("#to-correlation").click()
            page.expect("#chosen a, #heat [scope=row]", sorted(MARKUP) * 2)
            page.find("#to-portfolios").click()
            page.expect("#books a, #book-heat [scope=row]", [name, *sorted(MARKUP)])
            assert sorted(page.texts("#shares a")) == sorted(MARKUP)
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


def test_a_large_market_is_ranked_and_searched_by_the_daemon(browser, tmp_path):
    settings = {"instrument.input": "raw", "instrument.model": "ewma", "instrument.clock": "steps"}

    def days(symbol, first, sizes):
        return [{"symbol": symbol, "time": 86400 * day, "return": size * (-1) ** day}
                for day, size in enumerate(sizes, first)]

    with WebDaemon(tmp_path, settings) as daemon:
        daemon.feed([{"symbol": f"S{i}", "time": 0, "return": 0.01} for i in range(10_000)])
        daemon.feed(days("Ycalm", 0, [0.02] * 100 + [0.001] * 10) +
                    days("Zwild[*", 0, [0.01] * 100 + [0.05] * 5))
        ranked = daemon.api("list", sort="percentile", limit=3)
        assert [row["symbol"] for row in ranked["symbols"]] == ["Zwild[*", "Ycalm", "S0"]
        assert "symbol, percentile, vol" in daemon.api("list", 400, sort="price")["error"]
        assert "use limit" in daemon.api("list", 400, sort="percentile", after="S1")["error"]
        table = tickvol("list", "[YZ]*", "--sort", "percentile", "--format", "table", "--control",
                        daemon.endpoints["control"]).stdout.splitlines()
        wild = ranked["symbols"][0]
        assert table[1].split()[4:7] == [f"{100 * wild['usual_vol']:.1f}%",
                                         f"{wild['percentile']:.0f}", f"{wild['change_1d']:+.1%}"]
        with showing(browser, daemon) as page:
            page.expect("#shown", ["top 1,000 of 10,002 symbols"])
            page.expect("#rows .symbol", ["Zwild[*", "Ycalm", "S0"])
            page.find("#search").send_keys("s9999")
            page.expect("#shown, #rows .symbol", ["1 symbol", "S9999"])
            page.find("#search").send_keys("\b" * 5 + "WILD[*")
            page.expect("#shown, #rows .symbol", ["1 symbol", "Zwild[*"])
            page.find("#rows a").click()
            page.expect("#ticks", ["105"])
            daemon.feed(days("Zwild[*", 105, [0.05]))
            page.expect("#ticks", ["106"])


@pytest.mark.skipif(bool(SANITIZE), reason="long")
def test_every_page_on_real_history(browser, tmp_path):
    (tmp_path / "book.csv").write_text("symbol,value\nSPX,1000000\nAEX,-400000\nHSI,250000\n")
    files = {"SPX": "sp500_1950_2015", "AEX": "aex_2000_2021", "HSI": "hsi_1995_2007"}
    config = "[portfolio book]\npositions = book.csv\n"
    with WebDaemon(tmp_path, config=config) as daemon:
        for symbol, name in files.items():
            tickvol("feed", real_data(f"daily/{name}.csv"), "--symbol", symbol,
                    "--to", daemon.endpoints["feed"], "--control", daemon.endpoints["control"])
        ranked = sorted(daemon.command("list")["symbols"], key=lambda row: -row["percentile"])
        with showing(browser, daemon) as page:
            page.expect("#rows .symbol", [row["symbol"] for row in ranked])
            assert page.texts("#rows .usual") == [f"{row['usual_vol']:.1%}" for row in ranked]
            assert page.texts("#rows .change") == \
                [f"{row['change_1d']:+.1%}".replace("-", "−") for row in ranked]

            browser.get(daemon.url + "#symbol=SPX")
            page.expect("#percentile", [f"{daemon.get('SPX')['percentile']:.0f}"])
            history = daemon.command("history", symbol="SPX")["history"]
            peak = max(point["vol_max"] for point in history if point["seq"] > 30)
            wait_until(lambda: f"{peak:.1%} at 1987-10" in page.texts("#peak")[0], "the crash")
            assert re.match(r"1950-01-.* to 2015-12-31", page.texts("#readout")[0])
            assert page.painted("vol-chart", 0xb5, 0x42, 0x0a) > 100  # the usual level
            page.find("#ranges button:nth-last-child(2)").click()
            lately = max(point["vol_max"] for point in history
                         if point["time"] > history[-1]["time"] - 3650 * 86400)
            assert lately < peak
            wait_until(lambda: f"{lately:.1%} at 20" in page.texts("#peak")[0], "ten years' peak")
            day = daemon.command("risk", symbol="SPX")["risk"][0]
            assert page.texts("#risk td")[:5] == [
                "Fall, 1 in 100", f"−{-math.expm1(day['tails'][0]['quantile']):.1%}",
                f"−{-math.expm1(day['tails'][0]['shortfall']):.1%}",
                str(day["record"]["breaches"][0]["count"]), f"{day['record']['scored'] / 100:.0f}"]
            widest = 2 * math.sqrt(daemon.get("SPX")["forecast"][-1]["var"])
            assert f"+{math.expm1(widest):.1%}" in page.find("#fan").text

            browser.get(daemon.url + "#" + urlencode({"view": "correlation", "of": "SPX"}))
            page.expect("#heat .note", ["Choose from 2 to 60 symbols."])
            page.find("#wanted").send_keys("aex\n")
            for place, horizon in (2, "1d"), (3, "10d"):
                page.expect("#chosen a", ["SPX", "AEX"])
                page.find(f"#horizons a:nth-child({place})").click()
                matrix = daemon.command("covariance", symbols=["SPX", "AEX"], horizon=horizon)
                page.expect("#heat td", ["1.00", f"{matrix['correlation'][0][1]:.2f}"])
            page.find("#wanted").send_keys("ABSENT\n")
            wait_until(lambda: "ABSENT" in "".join(page.texts("#heat .note")), "the refusal")

            page.find("#to-portfolios").click()
            book = daemon.command("risk", portfolio="book")
            page.expect("#book-loss, #book-odds, #book-value", [
                f"{-book['risk'][0]['tails'][0]['quantile']:,.0f}",
                "1 in 100, over 1 trading day", "850,000"])
            page.expect("#shares td", ["SPX", "", f"{book['contributions']['SPX']:.1%}"])
            page.expect("#book-alerts td", ["None"])
            set_screen(browser, 360, 740, "dark")
            assert page.run(FITS)
            daemon.command("remove", symbol="HSI")
            wait_until(lambda: not page.texts("#book"), "the figures to go")
            assert "HSI" in page.texts("#book-caution")[0]
            (tmp_path / "book.csv").write_text("symbol,value\nSPX,1000000\n")
            daemon.config_path.write_text(config + "var_above = 1000\n")
            daemon.command("reload")
            page.expect("#book-alerts td", ["Value at risk above 1,000 (historic)"])


def test_a_dark_phone_with_a_token(browser, tmp_path):
    token = base64.b32encode(b"made up for a test..").decode()
    (tmp_path / "token").write_text(token)
    settings = {"idle.stale_after": "0.1s", "http.token_file": tmp_path / "token"}
    with WebDaemon(tmp_path, settings) as daemon:
        daemon.feed(walk("A" * 64, 3000))
        url = daemon.url.replace("//", f"//me:{token}@")
        with showing(browser, daemon, (360, 740, "dark"), url) as page:
            wait_until(lambda: "stale" in "".join(page.texts("#rows .age")), "staleness")
            assert page.run(FITS)
            assert page.run("return getComputedStyle(document.body).backgroundColor") == \
                "rgb(12, 16, 22)"
            page.find("#rows .vol").click()
            wait_until(lambda: page.painted("vol-chart", 0x62, 0xa5, 0xff) > 100, "the line")
            assert page.run(FITS) and page.texts("#market") == []
            page.find("#close").click()
            page.expect("#rows .symbol", ["A" * 64])
