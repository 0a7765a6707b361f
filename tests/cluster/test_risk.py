"""Any daemon publishes and answers for any symbol's risk, and a failover changes nothing."""
from support.cluster import Cluster, estimates
from support.markets import as_message, as_ticks, close_moves, with_risk

SYMBOLS = [f"S{i}" for i in range(8)]


def await_messages(subscriber, seq):
    latest = {}
    while {latest.get(symbol, {}).get("seq") for symbol in SYMBOLS} != {seq}:
        message = subscriber.receive()
        latest[message["symbol"]] = message
    return latest


def test_risk_is_the_offline_commands_through_a_failover(tmp_path):
    ticks = sorted((tick for seed, symbol in enumerate(SYMBOLS) for tick in as_ticks(
        symbol, close_moves(120, seed=seed))), key=lambda tick: tick["time"])
    lines = [as_message(line) for line in with_risk(tmp_path, ticks)]
    half = len(ticks) // 2
    with Cluster(tmp_path) as cluster:
        fed, victim, survivor = cluster.daemons
        fed.feed(ticks[:half])
        subscriber = survivor.subscribe("risk.")
        assert await_messages(subscriber, 59) == \
            {line["symbol"]: line for line in lines if line["seq"] == 59}
        victim.kill()
        fed.feed(ticks[half:])
        expected = {line["symbol"]: line for line in lines}
        assert await_messages(subscriber, 119) == expected
        estimates(fed, SYMBOLS)  # waits for the takeover
        assert {symbol: as_message(fed.command("risk", symbol=symbol))
                for symbol in SYMBOLS} == expected
