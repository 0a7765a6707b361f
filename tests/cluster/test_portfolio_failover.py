"""Any daemon relates symbols that others own, as the offline commands do, through a failover."""
from support.cluster import Cluster, estimates
from support.panels import (alike, as_ticks, body, covariance, names, normal_returns, portfolio,
                            write_positions)

SYMBOLS = names(12)
BOOK = {symbol: 1000 * (i - 4.5) for i, symbol in enumerate(SYMBOLS)}


def test_covariance_and_portfolios_are_the_offline_commands_through_a_failover(tmp_path):
    ticks = as_ticks(normal_returns(alike(12, 0.4), 120))
    half = len(ticks) // 2
    settings = {"portfolio book.positions": write_positions(tmp_path / "held.csv", BOOK),
                "portfolio.interval": "200ms", "idle.stale_after": "1d"}
    with Cluster(tmp_path, settings=settings) as cluster:
        fed, victim, survivor = cluster.daemons
        subscriber = survivor.subscribe("portfolio.book|")

        def check(seen):
            matrix, risk = covariance(tmp_path, seen), portfolio(tmp_path, seen, BOOK)
            subscriber.until(lambda message: body(message) == risk)
            estimates(fed, SYMBOLS)  # waits for any takeover
            for daemon in cluster.running():
                assert body(daemon.command("covariance", symbols=SYMBOLS)) == matrix
                assert body(daemon.command("risk", positions=BOOK)) == risk

        fed.feed(ticks[:half])
        check(ticks[:half])
        victim.kill()
        fed.feed(ticks[half:])
        check(ticks)
        assert 'unknown symbol "X"' in fed.control("covariance", symbols=["S0", "X"])["error"]
