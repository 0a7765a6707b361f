"""What all pages of the dashboard share, in a browser against the real daemon."""
import base64
import csv
import time

import pytest

from support.browser import FRESH, PHONE, money, percent, showing
from support.daemon import market, wait_until, walk
from support.firefox import firefox
from support.programs import SANITIZE
from support.web import WebDaemon

MARKUP = ["<img src=x onerror=document.title='ran'>", "</td><script>x</script>", "__proto__",
          'a&b=c#d "%20+']


def test_from_the_empty_state_to_live_charts_and_through_a_restart(browser, tmp_path):
    ticks = walk("AAA", 6000, start=time.time() - 6100)
    for tick in ticks[2500:]:
        tick["price"] *= 0.98
    with WebDaemon(tmp_path, FRESH) as daemon, showing(browser, daemon) as page:
        page.expect("#empty h1", ["No ticks yet"])
        page.expect("#empty pre", [f"tickvol feed prices.csv --to {daemon.endpoints['feed']}"])
        daemon.feed(ticks[:4000])
        estimate = daemon.get("AAA")
        page.expect("#rows .vol", [percent(estimate["vol"])])
        assert page.texts("#empty") == []
        wait_until(lambda: page.find("#rows path").get_attribute("d").count("L") == 30, "the trail")
        assert page.texts("#rows .change, #rows .percentile") == ["–", "–"]
        assert estimate["annual_basis"] == "guess" and "is a guess" in page.texts("#attention")[0]

        page.find("#rows .vol").click()
        page.expect("#name, #vol", ["AAA", percent(estimate["vol"])])
        page.says("#notices", "is a guess")
        assert set(estimate["params"]) < set(page.texts("#params td"))
        assert "Jump of −2" in page.texts("#alerts")[0]
        wait_until(lambda: page.painted("vol-chart", 0x18, 0x64, 0xd9) > 100, "the history's line")

        daemon.feed(ticks[4000:5000])
        page.expect("#params td", ["Ticks", f"{daemon.get('AAA')['ticks']:,}"])
        page.says("#vitals", "ticks/s")
        daemon.kill()
        page.expect("#link", ["reconnecting"])
        assert page.texts("#vitals")[0].startswith("No word from the daemon since 20")
        daemon.start().feed(ticks[5000:])
        page.expect("#link, #state, #params td",
                    ["connected", "live", "Ticks", f"{daemon.get('AAA')['ticks']:,}"])
        daemon.command("reset", symbol="AAA")
        page.says("#absent", "has no estimate yet")
        page.expect("#rows .forecast", ["–"])
        assert page.texts("#figures") == []
        daemon.command("remove", symbol="AAA")
        page.says("#absent", "unknown symbol")


def test_users_text_is_text(browser, tmp_path):
    with open(tmp_path / "book.csv", "w") as book:
        csv.writer(book).writerows([("symbol", "value", "group")] +
                                   [(symbol, 1000, MARKUP[1]) for symbol in MARKUP])
    (tmp_path / "events.csv").write_text("date,event\n2023-11-20,<img src=y>\n")
    name = '<img src="x">'
    config = (f"[portfolio {name}]\npositions = book.csv\n[events]\nfiles = events.csv\n"
              "[alert]\nvol_above = 1%\n")
    with WebDaemon(tmp_path, FRESH, config=config) as daemon:
        daemon.feed(market(MARKUP, 3000))
        with showing(browser, daemon) as page:
            def expect_each(selector):
                wait_until(lambda: sorted(page.texts(selector)) == sorted(MARKUP), selector)
                assert page.run("return document.querySelectorAll("
                                "':is(main, #standing) :is(img, script)').length") == 0

            expect_each("#rows .symbol")
            for place, symbol in enumerate(page.texts("#rows .symbol"), 1):
                page.find(f"#rows tr:nth-child({place}) a").click()
                page.expect("#name, #vol", [symbol, percent(daemon.get(symbol)["vol"])])
                page.says("#ahead", "<img src=y>")
                assert browser.title == f"{symbol} · tickvol"
            expect_each("#standing b")
            page.find("#to-correlation").click()
            page.says("#heat", "Point at a square")
            expect_each("#chosen a")
            page.find("#to-portfolios").click()
            page.expect("#books a, #groups td", [name, MARKUP[1]])
            expect_each("#positions a")


def test_a_dark_phone_with_a_token(browser, tmp_path):
    token = base64.b32encode(b"made up for a test..").decode()
    (tmp_path / "token").write_text(token)
    settings = {"idle.stale_after": "0.1s", "http.token_file": tmp_path / "token"}
    names = ["A" * 63 + "1", "A" * 63 + "2"]
    with WebDaemon(tmp_path, settings) as daemon:
        daemon.feed([{**tick, "price": 6e8 * tick["price"]} for tick in market(names, 3000)])
        url = daemon.url.replace("//", f"//me:{token}@")
        with showing(browser, daemon, (*PHONE, "dark"), url) as page:
            page.says("#rows .age", "stale")
            assert page.cut_short() == []
            assert page.run("return [...document.querySelectorAll('#rows a')].every("
                            "(e) => e.scrollHeight <= e.clientHeight + 2)")
            assert page.run("return getComputedStyle(document.body).backgroundColor") == \
                "rgb(12, 16, 22)"
            assert page.box("[data-sort=symbol]")["height"] >= 44
            page.touch("[data-sort=symbol]")
            page.touch("[data-sort=symbol]")
            page.expect("#rows .symbol", names[::-1])
            page.touch("#rows .forecast")
            page.expect("#price", [f"{daemon.get(names[1])['price']:,.2f}"])
            wait_until(lambda: page.painted("vol-chart", 0x62, 0xa5, 0xff) > 30, "the line")
            assert page.cut_short() == [] and page.texts("#market") == []
            assert page.box("#price")["height"] < 30
            page.touch("#close")
            page.expect("#rows .symbol", names[::-1])


@pytest.mark.skipif(bool(SANITIZE), reason="it tests the browser")
def test_every_page_in_firefox(tmp_path):
    (tmp_path / "book.csv").write_text("symbol,value\nA,1000000\nB,-400000\n")
    with WebDaemon(tmp_path, FRESH, config="[portfolio book]\npositions = book.csv\n") as daemon:
        daemon.feed(market("AB", 3000, gap=300, step=1e-3))
        loss = -daemon.command("risk", portfolio="book")["risk"][0]["tails"][0]["quantile"]
        correlation = daemon.command("covariance", symbols=["A", "B"])["correlation"][0][1]
        with firefox(tmp_path / "profile") as command:
            for link, selector, text in [
                    ("", "#rows .forecast", percent(daemon.get("B")["vol_1d"])),
                    ("symbol=A", "#vol-chart .dygraph-axis-label-y", "0%"),
                    ("view=correlation", "#heat td", f"{correlation:.2f}".replace("-", "−")),
                    ("view=portfolios", "#book-loss", money(loss))]:
                command("Navigate", url=f"{daemon.url}#{link}")
                wait_until(lambda: text in command(
                    "ExecuteScript", args=[selector], script="return [...document."
                    "querySelectorAll(arguments[0])].map((e) => e.innerText)"), selector)
