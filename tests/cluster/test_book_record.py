"""A cluster keeps one record of a book, and replays it, through the loss of each daemon in turn."""
from support.books import assess
from support.client import write_csv
from support.cluster import Cluster, estimates
from support.daemon import wait_until
from support.markets import trading_days
from support.panels import alike, as_ticks, body, names, normal_returns
from support.told import date_of

SYMBOLS, DAYS = names(4), trading_days(48)
TICKS = as_ticks(normal_returns(alike(4, 0.4), 48))
BOOK = {symbol: {"quantity": 100 * (i - 0.5)} for i, symbol in enumerate(SYMBOLS)}
PERIOD = f"{date_of(DAYS[3])}..{date_of(DAYS[25])}"


def test_through_a_failover(tmp_path):
    def history(daemon):
        return daemon.control("history", portfolio="book").get("history")

    def has_row(ticks):
        value = sum(BOOK[tick["symbol"]]["quantity"] * tick["price"] for tick in ticks)
        return any(abs(row["value"] - value) < 1e-6 for row in history(cluster.running()[0]) or [])

    prices = write_csv(tmp_path / "prices.csv", TICKS)
    recorded, replayed = (assess(prices, BOOK, flag)
                          for flag in ("--record", f"--replay={PERIOD}"))
    settings = {"portfolio book.positions": tmp_path / "positions.csv",
                "portfolio.interval": "20ms", "idle.stale_after": "1d"}
    with Cluster(tmp_path, settings=settings) as cluster:
        for index, day in enumerate(DAYS):
            if index in (38, 43):
                cluster.running()[0].kill()
            ticks = [tick for tick in TICKS if tick["time"] == day]
            cluster.running()[0].feed(ticks)
            if index > 0:
                wait_until(lambda: has_row(ticks), "the day's row")
            if index == 37:
                wait_until(lambda: len({str(history(one)) for one in cluster.daemons}) == 1,
                           "one history on all")
        [survivor] = cluster.running()
        estimates(survivor, SYMBOLS)
        assert [row["time"] for row in history(survivor)] == DAYS[1:]
        assert survivor.command("risk", portfolio="book")["risk"] == recorded["risk"]
        assert recorded["risk"][0]["record"]["scored"] > 10
        assert body(survivor.command("risk", positions=BOOK, replay=PERIOD)) == replayed
