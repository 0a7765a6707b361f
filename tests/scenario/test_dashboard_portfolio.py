"""The dashboard's page of a portfolio."""
import os
import subprocess

import pytest

from support.browser import ENTER, FRESH, PHONE, money, set_screen, showing
from support.daemon import market, wait_until
from support.programs import SANITIZE, TICKVOL, real_data, tickvol
from support.web import WebDaemon

BOOK = "[portfolio book]\npositions = book.csv\ninterval = 20ms\n"


def loss_of(book):
    return -book["risk"][0]["tails"][0]["quantile"]


def test_a_breach_stands_on_every_view_across_a_restart(browser, tmp_path):
    (tmp_path / "book.csv").write_text("symbol,value\nA,60000000000\nB,820980000\n")
    with WebDaemon(tmp_path, FRESH, config=BOOK + "var_above = 1000\n") as daemon:
        daemon.feed(market("AB", 3000, gap=300, step=1e-3))
        wait_until(lambda: daemon.api("standing")["portfolios"], "the breach")
        daemon.restart()
        loss = loss_of(daemon.command("risk", portfolio="book"))
        with showing(browser, daemon, PHONE) as page:
            for link in {}, {"symbol": "A"}, {"view": "correlation"}:
                page.go(**link)
                page.expect("#standing a", ["book went over its limit"])
            page.touch("#standing a")
            page.expect("#book-verdict, #book-loss, #book-gross, #book-alerts td", [
                f"Over its limit of 1,000, by {money(loss - 1000)}", money(loss), "60,820,980,000",
                "Value at risk above 1,000 (stands)"])
            # A table of such figures scrolls sideways.
            assert set(page.cut_short()) <= {"wide"} and page.box("#book-gross")["height"] < 30

            daemon.config_path.write_text(BOOK + f"var_above = {1.01 * loss}\n")
            daemon.command("reload")
            page.says("#book-notices", "Its alert stands until")
            daemon.config_path.write_text(BOOK + "var_above = 1e11\n")
            daemon.command("reload")
            page.says("#book-verdict", "Within its limit of 100,000,000,000")
            wait_until(lambda: not page.texts("#standing"), "the strip to go")
            daemon.command("remove", symbol="B")
            wait_until(lambda: not page.texts("#book"), "the figures to go")
            assert '"B"' in page.texts("#book-notices")[0] and page.texts("#book-alerts td")


def test_the_advice_of_the_empty_page_works(browser, tmp_path):
    with WebDaemon(tmp_path / "Jo's folder", FRESH) as daemon:
        daemon.feed(market(["A, B", "it's"], 3000))
        with showing(browser, daemon, url=daemon.url + "#view=portfolios") as page:
            page.says("#no-books-commands", "A, B")
            subprocess.run(["sh", "-ec", page.texts("#no-books-commands")[0]], check=True,
                           cwd=tmp_path, env={**os.environ, "PATH": f"{TICKVOL.parent}:/usr/bin"})
            page.expect("#books a, #book-value", ["example", "200,000"])


@pytest.mark.skipif(bool(SANITIZE), reason="long")
def test_the_morning_report_on_real_history(browser, tmp_path):
    (tmp_path / "book.csv").write_text(
        "symbol,value,group\nFTSE,1000000,UK\nDAX,-400000,Euro\nCAC,250000,Euro\nTotal,850000,\n")
    header, *rows = real_data("panels/world_indices_daily_1991_2015.csv").read_text().splitlines()
    rows = [row for row in rows if row.split(",")[1] in ("FTSE", "DAX", "CAC")]
    with WebDaemon(tmp_path, FRESH, config=BOOK) as daemon:
        def feed(first, last):
            tickvol("feed", "-", "--to", daemon.endpoints["feed"],
                    input="\n".join([header, *(row for row in rows if first < row < last)]))

        def days():
            return daemon.command("history", portfolio="book")["history"]

        feed("2007", "2008-10-01")
        for day in "01", "02", "03", "06":
            known = len(wait_until(days, "a first day"))
            feed(f"2008-10-{day}", f"2008-10-{day}~")
            wait_until(lambda: len(days()) > known, "the next day")
        book = daemon.command("risk", portfolio="book")
        with showing(browser, daemon, url=daemon.url + "#view=portfolios") as page:
            page.expect("#book-loss, #book-odds, #book-value",
                        [money(loss_of(book)), "1 in 100, over 1 trading day", "850,000"])
            before, last = days()[-2:]
            assert page.texts("#profit .stands td")[:3] == [
                "2008-10-06", money(last["pnl"], "+"), money(before["quantile_1d"])]
            page.says("#book-record", f"went past its forecast {last['breaches']} time")
            [dax] = [position for position in book["positions"] if position["symbol"] == "DAX"]
            assert f"DAXshort−400,000−400,000{money(dax['component'])}" in \
                page.texts("#positions")[0]
            assert page.texts("#groups td:nth-child(3)") == ["1,000,000", "−150,000"]
            assert "Total" in page.texts("#left-out")[0]

            for kind, text in ("shock", "FTSE=-10%"), ("replay", "2008-01-14..2008-01-21"):
                page.find(f"#{kind}").send_keys(text, ENTER)
                pnl = daemon.command("risk", portfolio="book", **{kind: text})["scenario"]["pnl"]
                page.expect("#scenario b", [money(pnl, "+")])
                assert page.linked()[kind] == text
            page.find("#shock").send_keys("NOPE=-1%", ENTER)
            page.says("#scenario .caution", "NOPE")
            assert page.texts("#book-loss") == [money(loss_of(book))]
            assert "scenario" not in daemon.command("risk", portfolio="book")
            set_screen(browser, *PHONE, "dark")
            wait_until(lambda: page.cut_short() == [], "the page to fit")
