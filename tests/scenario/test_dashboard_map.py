"""The dashboard's map of correlations."""
import math
import random

import pytest

from support.browser import DOWN, ENTER, FRESH, PHONE, RIGHT, set_screen, showing
from support.daemon import wait_until
from support.programs import SANITIZE, real_data, tickvol
from support.web import WebDaemon

ROWS = "#heat [scope=row]"


def closes(names, first=0, count=250):
    """Each name follows one of three markets, in turn."""
    generator, prices, ticks = random.Random(first), dict.fromkeys(names, 100), []
    for day in range(first, first + count):
        markets = [generator.gauss(0, 0.01) for _ in range(3)]
        for i, name in enumerate(names):
            prices[name] *= math.exp(markets[i % 3] + generator.gauss(0, 0.005))
            ticks.append({"symbol": name, "time": 1_577_836_800 + 86400 * day,
                          "price": prices[name]})
    return ticks


def expect_rows(page, names):
    wait_until(lambda: sorted(page.texts(ROWS)) == sorted(names), f"the rows {names}")


def assert_fits(page, screen):
    wait_until(lambda: page.box(".heat")["right"] <= screen[0] and
               page.box(".heat")["bottom"] <= screen[1], "the map to fit")
    assert page.cut_short() == []


def test_it_takes_a_list_a_pattern_or_a_portfolio_and_shows_clusters(browser, tmp_path):
    names = [f"S{i:02}" for i in range(12)]
    (tmp_path / "book.csv").write_text("symbol,value\nS03,1\nS07,-2\nS11,3\n")
    with WebDaemon(tmp_path, FRESH, config="[portfolio book]\npositions = book.csv\n") as daemon:
        daemon.feed(closes(names) + closes(["EARLY"], first=-2000))
        with showing(browser, daemon, url=daemon.url + "#view=correlation") as page:
            page.says("#map-books", "book")
            page.find("#wanted").send_keys("s*", ENTER)
            expect_rows(page, names)
            markets = [int(name[1:]) % 3 for name in page.texts(ROWS)]
            assert [len(set(markets[i:i + 4])) for i in (0, 4, 8)] == [1, 1, 1]

            page.find("#wanted").click()
            browser.execute_cdp_cmd("Input.insertText", {"text": 's01\nS02, "S04"\tNOPE S05\n'})
            page.press(ENTER)
            expect_rows(page, ["S01", "S02", "S04", "S05"])
            page.expect("#map-notices p", ["Not known: NOPE."])

            page.find("#map-books button").click()
            expect_rows(page, ["S03", "S07", "S11"])
            page.find("#wanted").send_keys("early", ENTER)
            expect_rows(page, ["EARLY", "S03", "S07", "S11"])
            assert len(page.texts("#heat td.unmeasured")) == 6
            assert "not measured" in page.texts(".heat-key")[0]

            page.go(("of", "S00"), ("of", "GONE"), ("of", "S03"), view="correlation")
            expect_rows(page, ["S00", "S03"])
            assert "GONE" in page.texts("#map-notices")[0]
            for place, horizon in (3, "10d"), (2, "1d"):
                page.find(f"#horizons a:nth-child({place})").send_keys(ENTER)
                matrix = daemon.command("covariance", symbols=["S00", "S03"], horizon=horizon)
                value = f"{matrix['correlation'][0][1]:.2f}"
                page.says("#heat .aside", "10 trading days" if place == 3 else "1 trading day")
                assert (page.texts("#heat td"), page.focused()) == (["", value, value, ""], horizon)
            page.find(".heat").send_keys(DOWN)
            assert page.texts(".heat-readout")[0].endswith(f": {value}")
            daemon.feed(closes(names, first=250, count=1))
            page.says("#heat .aside", "2020-09-07")
            page.press(RIGHT)
            assert page.texts(".heat-readout")[0].endswith(": 1.00")


def test_long_names_stay_apart_on_a_phone(browser, tmp_path):
    names = [f"binance:BTC-27DEC24-{strike}-PERPETUAL" for strike in (60000, 61000, 70000)]
    with WebDaemon(tmp_path, FRESH) as daemon:
        daemon.feed(closes(names))
        with showing(browser, daemon, PHONE, daemon.url + "#view=correlation") as page:
            wait_until(lambda: len(set(page.texts(ROWS))) == 3, "three labels")
            assert_fits(page, PHONE)
            page.touch("#heat td:not(.own)")
            page.says(".heat-readout", "-PERPETUAL and binance:")


@pytest.mark.skipif(bool(SANITIZE), reason="long")
def test_a_whole_index_fits_the_screen_in_many_colours(browser, tmp_path):
    rows = real_data("panels/eurostoxx50_daily_2000_2015.csv").read_text().splitlines()
    (tmp_path / "prices.csv").write_text("\n".join(
        [rows[0], *(row for row in rows[1:] if row > "2015")]))
    with WebDaemon(tmp_path, FRESH) as daemon:
        tickvol("feed", tmp_path / "prices.csv", "--to", daemon.endpoints["feed"],
                "--control", daemon.endpoints["control"])
        names = [row["symbol"] for row in daemon.command("list")["symbols"]]
        assert len(names) >= 46
        with showing(browser, daemon, url=daemon.url + "#view=correlation") as page:
            page.find("#wanted").send_keys("*", ENTER)
            expect_rows(page, names)
            assert_fits(page, (1280, 800))
            greens = sorted(page.run(
                "return [...document.querySelectorAll('#heat td[style]')].map("
                "(e) => Number(e.style.backgroundColor.split(',')[1]))"))
            assert greens[len(greens) * 9 // 10] - greens[len(greens) // 10] > 80
            set_screen(browser, *PHONE)
            assert_fits(page, PHONE)
