"""The dashboard's page of one symbol."""
import datetime
import math
import random

import pytest

from support.browser import ENTER, FRESH, LEFT, PHONE, percent, set_screen, showing
from support.daemon import wait_until, walk
from support.programs import SANITIZE, real_data, tickvol
from support.web import WebDaemon

DAY = 86400
X_LABELS = "#price-chart .dygraph-axis-label-x"


def utc(time, form="%Y-%m-%d"):
    return datetime.datetime.fromtimestamp(time, datetime.timezone.utc).strftime(form)


def closes(symbol, count, steps):
    """Daily closes from 2020-01-01. `steps` has the factors by which some days move besides."""
    generator, price, ticks = random.Random(1), 100, []
    for day in range(count):
        price *= math.exp(generator.gauss(0, 0.01)) * steps.get(day, 1)
        ticks.append({"symbol": symbol, "time": 1_577_836_800 + day * DAY, "price": price})
    return ticks


def point_at(page, chart, time, first, last):
    """Moves the mouse to a time on a chart that runs from `first` to `last`; gives the readout."""
    page.run("document.getElementById(arguments[0]).scrollIntoView()", f"{chart}-chart")
    box = page.box(f"#{chart}-chart")
    left, right = box["left"] + 64, box["right"] - 8
    page.browser.execute_cdp_cmd("Input.dispatchMouseEvent", {
        "type": "mouseMoved", "x": left + (right - left) * (time - first) / (last - first),
        "y": box["top"] + 40})
    return wait_until(lambda: page.texts(f"#{chart}-readout")[0], "the readout")


def test_the_mouse_the_keyboard_and_a_finger_zoom_and_the_address_keeps_it(browser, tmp_path):
    from selenium.webdriver import ActionChains
    with WebDaemon(tmp_path, FRESH) as daemon:
        daemon.feed(closes("A", 802, {}))
        with showing(browser, daemon, url=daemon.url + "#symbol=A") as page:
            def expect_period(first, last):
                wait_until(lambda: page.linked() == {"symbol": "A", "from": first, "to": last} and
                           page.find("#from").get_attribute("value").startswith(first), first)

            page.expect("#ranges [aria-current=true]", ["All"])
            whole = page.texts(X_LABELS)
            ActionChains(browser).click_and_hold(page.find("#vol-chart")).move_by_offset(
                80, 0).release().perform()
            wait_until(lambda: page.texts(X_LABELS) != whole, "the zoom")
            assert page.texts(X_LABELS) == page.texts("#vol-chart .dygraph-axis-label-x")
            ActionChains(browser).double_click(page.find("#vol-chart")).perform()
            page.expect(X_LABELS, whole)

            page.press("+")
            expect_period("2020-07-20", "2021-08-24")
            page.press(LEFT)
            expect_period("2020-01-02", "2021-02-05")
            page.find("#from").send_keys("\b" * 16, "2021-03", ENTER)
            assert page.texts("#period-fault")
            page.find("#to").send_keys("\b" * 16, "2021-03-20", ENTER)
            expect_period("2021-03-01", "2021-03-20")
            wait_until(lambda: all("Mar" in label for label in page.texts(X_LABELS)), "March")
            march = page.texts(X_LABELS)
            browser.refresh()
            page.expect(X_LABELS, march)

            set_screen(browser, *PHONE)
            page.touch("#ranges a:last-child")
            page.expect("#ranges [aria-current=true]", ["All"])
            page.touch("#price-chart", (0.4, 0.5), (0.5, 0.5), (0.6, 0.5))
            wait_until(lambda: "from" in page.linked(), "the zoom")
            assert "2020-04" < page.linked()["from"] < "2020-11" < page.linked()["to"] < "2021-06"
            assert len(page.texts("#price-chart .dygraph-axis-label-y")) >= 3


def test_events_splits_breaches_and_a_price_in_doubt_are_said(browser, tmp_path):
    (tmp_path / "events.csv").write_text(
        "symbol,date,when,event,value\nA,2020-04-10,,split,3\nA*,2020-06-01,before,earnings,\n"
        "A,2020-10-30,after,earnings,6%\nB,2020-10-29,,other,\n")
    ticks = closes("A", 301, {100: 1 / 3, 250: 0.5, 280: 0.95, 300: 0.77})
    with WebDaemon(tmp_path, FRESH, config="[events]\nfiles = events.csv\n") as daemon:
        daemon.feed(ticks[:300])
        assert [(row["event"], utc(row["time"]), row.get("value")) for row in daemon.api(
            "calendar", symbol="A", limit=2)["events"]] == [
                ("earnings", "2020-06-01", None), ("earnings", "2020-10-30", 0.06)]
        daemon.api("calendar", 404, symbol="B")
        daemon.restart()
        with showing(browser, daemon, url=daemon.url + "#symbol=A") as page:
            page.expect("#ahead td", ["earnings, after the close: adds ±6.0%", "2020-10-30"])
            page.says("#notices", "A 2:1 split was presumed on 2020-09-07")
            assert "A,2020-09-07,move," in page.texts("#notices")[0]
            ten_days = daemon.command("risk", symbol="A")["risk"][1]
            assert f"Next 10 trading days{percent(ten_days['vol'])}" in page.texts("#forecasts")[0]
            page.expect("#forecasts .key", ["Allowed for, within 5 trading days: earnings"])
            assert {"Fell past its 1 in 100 point2020-10-07", "Presumed split 2:12020-09-07",
                    "earnings, before the open2020-06-01",
                    "Split 3:12020-04-10"} <= set(page.texts("#marks tr"))
            assert page.painted("forecast-chart", 0xd1, 0x24, 0x2f) > 5  # the breach
            assert page.painted("price-chart", 0x0c, 0x7a, 0x6c) > 5  # the splits
            assert "too few to judge by" in page.texts("#risk .aside")[1]

            page.run("document.querySelector('#ranges a').focus()")
            label = page.focused()
            daemon.feed(ticks[300:])
            page.says("#notices", "The latest price is in doubt")
            assert page.focused() == label


def test_a_peak_in_merged_history_has_its_value_and_no_false_time(browser, tmp_path):
    ticks = walk("A", 12_000, gap=20, step=1e-4)
    for i, tick in enumerate(ticks[3000:3030]):
        tick["price"] *= 1 + 0.001 * math.sin(i * i)
    with WebDaemon(tmp_path, {**FRESH, "history.points": 800}) as daemon:
        daemon.feed(ticks)

        def merged_history():
            history = daemon.command("history", symbol="A")["history"]
            return history[len(history) // 10]["span"] == 3600 and history

        history = wait_until(merged_history, "the merging")
        peak = max(history[1:], key=lambda point: point["vol_max"])
        assert peak["vol_max"] > 1.2 * peak["vol"]
        hour = f"{utc(peak['time'], '%Y-%m-%d %H:00')} to {utc(peak['time'] + 3600, '%H:00')}"
        with showing(browser, daemon, url=daemon.url + "#symbol=A") as page:
            page.says("#peak", f"{percent(peak['vol_max'])}, {hour} UTC")
            said = point_at(page, "vol", peak["time"], history[0]["time"], history[-1]["time"])
            assert said.startswith(f"{hour}: highest {percent(peak['vol_max'])}")


def test_volatility_of_absolute_changes_is_no_percentage(browser, tmp_path):
    ticks = walk("AAA", 4000)
    for tick in ticks[2500:]:
        tick["price"] -= 2
    with WebDaemon(tmp_path, {"instrument.changes": "absolute"}) as daemon:
        daemon.feed(ticks[:3000])
        with showing(browser, daemon, url=daemon.url + "#symbol=AAA") as page:
            page.expect("#vol", [f"{daemon.get('AAA')['vol']:.3g}"])
            daemon.feed(ticks[3000:])
            page.expect("#vol", [f"{daemon.get('AAA')['vol']:.3g}"])
            labels = "#vol-chart .dygraph-axis-label-y"
            wait_until(lambda: page.texts(labels), "the chart")
            page.says("#alerts", "Jump of −")
            shown = page.texts(f"#rows .forecast, #forecast, #band, #forecasts, #alerts, {labels}")
            shown += page.texts(".risk") + [page.find("#fan").text]
            assert "%" not in "".join(shown)


@pytest.mark.skipif(bool(SANITIZE), reason="long")
def test_on_real_history(browser, tmp_path):
    with WebDaemon(tmp_path, FRESH) as daemon:
        tickvol("feed", real_data("daily/sp500_1950_2015.csv"), "--symbol", "SPX",
                "--to", daemon.endpoints["feed"], "--control", daemon.endpoints["control"])
        estimate = daemon.get("SPX")
        history = daemon.command("history", symbol="SPX")["history"]
        with showing(browser, daemon, url=daemon.url + "#symbol=SPX") as page:
            page.expect("#forecast, #realized, #percentile", [
                percent(estimate["vol_1d"]), percent(estimate["realized_1d"]),
                f"{estimate['percentile']:.0f}"])
            peak = max(point["vol_max"] for point in history if point["seq"] > 30)
            page.says("#peak", f"{percent(peak)}, 1987-10")
            assert page.painted("vol-chart", 0xb5, 0x42, 0x0a) > 100  # the usual level
            assert page.painted("forecast-chart", 0xd9, 0x8a, 0x1f) > 100  # what was realised
            day = daemon.command("risk", symbol="SPX")["risk"][0]
            assert page.texts("#risk td")[:5] == [
                "Fall, 1 in 100", f"−{-math.expm1(day['tails'][0]['quantile']):.1%}",
                f"−{-math.expm1(day['tails'][0]['shortfall']):.1%}",
                str(day["record"]["breaches"][0]["count"]), f"{day['record']['scored'] / 100:.0f}"]
            assert f"errors were {-day['record']['loss_over_ewma']:.1%} smaller" in \
                page.texts("#risk .aside")[0]
            assert page.texts("#forecasts td:first-child") == [
                "Next 1 trading day", *(f"Next {days} trading days" for days in (5, 10, 21))]
            [month] = daemon.command("risk", symbol="SPX", horizon="21d")["risk"]
            widest = 2 * math.sqrt(month["var"])
            assert f"+{math.expm1(widest):.1%}" in page.find("#fan").text

            page.go(("from", "2008-10-01"), symbol="SPX", to="2008-11-01")
            page.says("#peak", ", 2008-10-")
            at = [utc(point["time"]) for point in history].index("2008-10-15")
            squares = [math.log(history[i]["price"] / history[i - 1]["price"]) ** 2
                       for i in range(at - 20, at + 1)]
            said = point_at(page, "forecast", 14, 0, 31)
            assert said.startswith(f"2008-10-15: forecast {percent(history[at]['vol_1d'])}")
            assert float(said.split()[-1][:-1]) == pytest.approx(
                100 * math.sqrt(252 * sum(squares) / 21), rel=0.01)
