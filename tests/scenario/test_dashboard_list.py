"""The dashboard's list of symbols."""
import time

from support.browser import DOWN, END, ENTER, ESCAPE, FRESH, SHIFT, TAB, percent, showing
from support.daemon import market, wait_until
from support.programs import tickvol
from support.web import WebDaemon

RAW = {"instrument.input": "raw", "instrument.model": "ewma", "instrument.clock": "steps", **FRESH}


def days(symbol, first, sizes):
    return [{"symbol": symbol, "time": 86400 * day, "return": size * (-1) ** day}
            for day, size in enumerate(sizes, first)]


def test_it_leads_with_the_forecast_the_next_event_and_the_age_of_the_data(browser, tmp_path):
    (tmp_path / "events.csv").write_text("symbol,date,when,event\nOLD,2009-01-20,after,earnings\n")
    with WebDaemon(tmp_path, FRESH, config="[events]\nfiles = events.csv\n") as daemon:
        with showing(browser, daemon) as page:
            page.expect("#empty h1", ["No ticks yet"])
            daemon.feed(market(["OLD"], 2000, start=1_226_000_000, gap=1800, step=2e-3))
            old = daemon.get("OLD")
            years = int((time.time() - old["time"]) / (365.25 * 86400))
            for _ in "as it comes", "as it is listed":
                page.expect("#rows :is(.forecast, .day, .month, .event, .age)", [
                    *(percent(old[name]) for name in ("vol_1d", "realized_1d", "realized_21d")),
                    "earnings2009-01-20", f"{years}y"])
                browser.refresh()
            page.go(symbol="OLD")
            page.expect("#state", [f"data {years}y old"])


def test_the_keyboard_reaches_every_row_and_the_focus_follows(browser, tmp_path):
    from selenium.webdriver import ActionChains
    names = [f"S{i}" for i in range(82)]
    with WebDaemon(tmp_path, RAW) as daemon:
        daemon.feed([tick for name in names for tick in days(name, 0, [0.01] * 3)])
        with showing(browser, daemon) as page:
            page.expect("#shown", ["82 symbols"])
            page.run("window.seen = []; addEventListener('focusin', "
                     "(event) => seen.push(event.target.textContent))")
            ActionChains(browser).send_keys("/", DOWN, TAB * 81).perform()
            assert page.run("return seen")[1:] == names
            assert page.box("#rows :focus")["bottom"] <= page.box("#scroller")["bottom"]
            page.press(SHIFT + TAB, ENTER)
            page.expect("#name:focus", ["S80"])
            page.press(ESCAPE)
            page.expect("#rows :focus", ["S80"])
            page.press(END)
            assert page.focused() == "S81"


def test_it_goes_on_sorting_after_a_click_and_marks_what_stands(browser, tmp_path):
    names = [f"S{i}" for i in range(60)]
    with WebDaemon(tmp_path, RAW, config="[alert]\nvol_above = 60%\n") as daemon:
        daemon.feed([tick for name in names for tick in days(name, 0, [0.02] * 100 + [0.01] * 9)])
        with showing(browser, daemon) as page:
            page.expect("#rows .symbol", names[:3])
            page.find("#rows tr:nth-child(2) a").click()
            page.expect("#name", ["S1"])
            page.press(ESCAPE)
            page.expect("#rows :focus", ["S1"])
            daemon.feed(days("S59", 109, [0.1] * 5))
            page.expect("#rows .symbol", ["S59", "S0", "S1"])
            assert page.focused() == "S1"
            page.expect("#standing a, #rows .alerting .symbol",
                        ["S59 volatility above its limit", "S59"])
            daemon.feed(days("S1", 109, [0.0001] * 40))
            page.expect("#rows .symbol", ["S59", "S0", "S2"])
            assert page.focused() == "S1"
            page.find("#standing a").click()
            page.expect("#alerting, #alerts td",
                        ["volatility above its limit", "Volatility above 60.0% (stands)"])


def test_enter_opens_the_symbol_that_was_typed_in_any_case(browser, tmp_path):
    with WebDaemon(tmp_path, RAW) as daemon:
        daemon.feed(days("BTC-27DEC-60000-C", 0, [0.01] * 100 + [0.05] * 5) +
                    days("WBTC", 0, [0.01] * 100 + [0.03] * 5) + days("BTC", 0, [0.01] * 3))
        with showing(browser, daemon) as page:
            page.expect("#shown", ["3 symbols"])
            assert page.texts("#rows .symbol")[-1] == "BTC"
            page.find("#search").send_keys("btc\n")
            page.expect("#name", ["BTC"])


def test_five_thousand_symbols_are_searched_sorted_and_scrolled_in_few_rows(browser, tmp_path):
    with WebDaemon(tmp_path, RAW) as daemon:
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
    with WebDaemon(tmp_path, RAW) as daemon:
        daemon.feed([{"symbol": f"S{i}", "time": 0, "return": 0.01} for i in range(10_000)])
        daemon.feed(days("Ycalm", 0, [0.2] * 100 + [0.001] * 10) +
                    days("Zwild[*", 0, [0.01] * 100 + [0.05] * 5))
        ranked = daemon.api("list", sort="percentile", limit=3)
        assert [row["symbol"] for row in ranked["symbols"]] == ["Zwild[*", "Ycalm", "S0"]
        assert "symbol, percentile, vol" in daemon.api("list", 400, sort="price")["error"]
        assert "use limit" in daemon.api("list", 400, sort="percentile", after="S1")["error"]
        table = tickvol("list", "[YZ]*", "--sort", "percentile", "--format", "table", "--control",
                        daemon.endpoints["control"]).stdout.splitlines()
        wild = ranked["symbols"][0]
        assert f"{wild['usual_vol']:.1%} {wild['percentile']:.0f} {wild['change_1d']:+.1%}" in \
            " ".join(table[1].split())
        with showing(browser, daemon) as page:
            page.expect("#shown", ["top 1,000 of 10,002 symbols"])
            page.expect("#rows .symbol", ["Zwild[*", "Ycalm", "S0"])
            page.find("[data-sort=vol]").click()
            page.expect("#rows .symbol", ["Ycalm", "Zwild[*"])
            wait_until(lambda: page.run("return performance.getEntries().some("
                                        "({name}) => name.includes('sort=vol&'))"), "the ranking")
            page.find("#search").send_keys("s9999")
            page.expect("#shown, #rows .symbol", ["1 symbol", "S9999"])
            page.find("#search").send_keys("\b" * 5 + "WILD[*")
            page.expect("#shown, #rows .symbol", ["1 symbol", "Zwild[*"])
            page.find("#search").send_keys("\n")
            page.expect("#params td", ["Ticks", "105"])
            daemon.feed(days("Zwild[*", 105, [0.05]))
            page.expect("#params td", ["Ticks", "106"])
