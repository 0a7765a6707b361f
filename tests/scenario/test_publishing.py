"""What subscribers get: replays, throttling, heartbeats, and word of quiet symbols."""
import zmq

from support.daemon import Daemon, market, wait_until, walk

RAW = {"instrument.model": "ewma", "instrument.input": "raw"}


def test_each_new_subscriber_gets_the_latest_of_just_its_symbols(tmp_path):
    with Daemon(tmp_path, RAW) as daemon:
        daemon.feed(market(["A", "AAPL", "AMD", "B"], 50))
        latest = daemon.restart(kill=True).estimates()
        for prefix, symbols in [("vol.A|", ["A"]), ("vol.A|", ["A"]), ("vol.AM", ["AMD"]),
                                ("vol.A", ["A", "AAPL", "AMD"]), ("v", list(latest))]:
            subscriber = daemon.subscribe(prefix)
            assert dict(subscriber.next() for _ in symbols) == {
                f"vol.{symbol}|": latest[symbol] for symbol in symbols}
            assert not subscriber.socket.poll(20)


def test_a_replay_of_many_symbols_fits_the_queue_of_a_slow_reader(tmp_path):
    symbols = [f"S{i}" for i in range(5000)]
    with Daemon(tmp_path, RAW) as daemon:
        daemon.feed(market(symbols, 3))
        subscriber = daemon.subscribe("vol.", rcvhwm=1)
        daemon.await_count("estimates_published", len(symbols))
        assert {subscriber.receive()["symbol"] for _ in symbols} == set(symbols)


def test_the_interval_thins_messages_but_the_newest_always_comes(tmp_path):
    ticks = walk("A", 3000)
    with Daemon(tmp_path, {**RAW, "publish.interval": "50ms"}) as daemon:
        subscriber = daemon.subscribe("vol.")
        start = daemon.status()["uptime"]
        for first in range(0, len(ticks), 50):
            daemon.feed(ticks[first:first + 50])
        last = daemon.get("A")
        seqs = [each["seq"] for each in subscriber.until(lambda estimate: estimate == last)]
        assert seqs == sorted(seqs)
        assert len(set(seqs)) <= 3 + (daemon.status()["uptime"] - start) / 0.05


def test_what_is_held_back_goes_out_at_a_stop(tmp_path):
    with Daemon(tmp_path, {**RAW, "publish.interval": "1h"}) as daemon:
        subscriber = daemon.subscribe("vol.")
        daemon.feed(walk("A", 100))
        last = daemon.get("A")
        assert subscriber.receive()["seq"] == 1
        daemon.stop()
        subscriber.until(lambda estimate: estimate == last)


def test_nothing_is_published_for_nobody(tmp_path):
    with Daemon(tmp_path, {**RAW, "publish.interval": 0}) as daemon:
        subscriber = daemon.subscribe("vol.B|")
        daemon.feed(walk("A", 100))
        subscriber.socket.close()
        wait_until(lambda: daemon.count("subscriptions") == 0)
        daemon.feed(walk("B", 100))
        assert daemon.count("estimates_published") == 0 and daemon.count("updates") == 198


def test_the_heartbeat_goes_on_in_a_quiet_market_and_counts_stale_symbols(tmp_path):
    config = "[idle]\nstale_after = 1h\n[idle FAST*]\nstale_after = 50ms\n"
    with Daemon(tmp_path, {**RAW, "publish.heartbeat": "20ms"}, config) as daemon:
        daemon.feed(walk("FAST1", 5) + walk("SLOW", 5))
        subscriber = daemon.subscribe("heartbeat")
        beats = subscriber.until(lambda beat: beat["stale"] == 1) + [subscriber.receive()]
        assert beats[-1]["seq"] == beats[0]["seq"] + len(beats) - 1
        assert [beats[-1][key] for key in ("symbols", "healthy", "interval")] == [2, True, 0.02]
        assert [row["stale"] for row in daemon.command("list")["symbols"]] == [True, False]

        daemon.config_path.write_text("[idle]\nstale_after = 1h\n")
        daemon.command("reload")
        assert daemon.command("get", symbol="FAST1")["stale"]
        daemon.feed(walk("FAST1", 6)[5:])
        assert not daemon.command("get", symbol="FAST1")["stale"] and daemon.status()["stale"] == 0


def test_idleness_survives_a_restart(tmp_path):
    with Daemon(tmp_path, RAW) as daemon:
        daemon.feed(walk("A", 5))
        wait_until(lambda: daemon.command("get", symbol="A")["idle"] > 0.5)
        assert daemon.restart().command("get", symbol="A")["idle"] > 0.5


def test_more_than_a_thousand_topics_survive_a_reconnect(tmp_path):
    topics = {f"topic{i}" for i in range(2500)}
    daemon = Daemon(tmp_path, config="[ingest]\ntopics = " + ", ".join(topics))
    daemon.settings["ingest.connect"] = endpoint = f"ipc://{daemon.runtime}/upstream"
    with daemon:
        for _ in range(2):
            with zmq.Context() as context, context.socket(zmq.XPUB) as publisher:
                publisher.rcvhwm, publisher.rcvtimeo, publisher.linger = 0, 90_000, 0
                publisher.bind(endpoint)
                assert {publisher.recv()[1:].decode() for _ in topics} == topics
