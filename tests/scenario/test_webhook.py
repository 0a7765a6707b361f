"""alert.webhook, against receivers that fail in each way."""
import json
import time

import pytest

from support.alerts import CALM, EWMA, WILD, Returns, story
from support.daemon import Daemon, wait_until
from support.webhook import HANG, SECRET, Receiver


def posting_to(folder, url, more=""):
    return Daemon(folder, EWMA, config=f"[alert]\nvol_above = 30%\nwebhook = {url}\n{more}",
                  env={"no_proxy": "*"})


def wild_market(count):
    return [tick for i in range(count) for tick in Returns(f"S{i}")(WILD, count=60)]


def problems(daemon):
    return [each for each in daemon.status().get("problems", []) if each["kind"] == "webhook"]


@pytest.mark.parametrize("trouble", [500, 429, HANG])
def test_alerts_arrive_in_order_after_a_failure(tmp_path, trouble):
    with Receiver(trouble) as receiver, posting_to(tmp_path, receiver.url) as daemon:
        subscriber = daemon.subscribe("alert.")
        daemon.feed(Returns()(WILD, CALM))
        for posted in receiver.await_taken(2):
            assert {**subscriber.receive(), "text": posted["text"]} == posted
        assert story(receiver.taken) == [("vol_above", "raised"), ("vol_above", "cleared")]
        assert "% a year, above the threshold of 30%" in receiver.taken[0]["text"]
        daemon.await_count("webhook_sent", 2)
        assert (daemon.count("webhook_failures"), problems(daemon)) == (1, [])


def test_a_symbol_stays_text_and_history_is_not_posted(tmp_path):
    symbol = '<!channel> "a"\\&'
    with Receiver() as receiver, posting_to(tmp_path, receiver.url) as daemon:
        daemon.feed(Returns("OLD", start=1_700_000_000)(WILD))
        daemon.await_count("alerts", 1)
        daemon.feed(Returns(symbol)(WILD))
        [alert] = receiver.await_taken(1)
    assert alert["symbol"] == symbol
    assert alert["text"].startswith('&lt;!channel&gt; "a"\\&amp;: ')


def test_a_redirect_is_not_followed_and_the_url_is_not_shown(tmp_path):
    with Receiver(usual=307) as receiver, posting_to(tmp_path, receiver.url) as daemon:
        daemon.feed(Returns()(WILD))
        daemon.await_count("webhook_dropped", 1)
        assert receiver.paths == [f"/hooks/{SECRET}"] * 3
        assert "307" in problems(daemon)[0]["cause"]
        shown = daemon.log() + json.dumps(daemon.status())
        assert SECRET not in shown and f":{receiver.server_port}" not in shown


def test_posts_are_paced_and_wait_for_as_long_as_the_receiver_asks(tmp_path):
    """These are least waits, which no load can shorten."""
    with Receiver(429, retry_after="2") as receiver, posting_to(tmp_path, receiver.url) as daemon:
        daemon.feed(wild_market(2))
        receiver.await_taken(2)
    refused, first, second = receiver.times
    assert first - refused > 1.95 and second - first > 0.95


def test_a_whole_markets_alerts_come_in_digests_and_the_log_names_the_url_that_fails(tmp_path):
    with Receiver() as receiver, Receiver(usual=404) as gone, posting_to(
            tmp_path, receiver.url, f"[alert LOST]\nwebhook = {gone.url}\n") as daemon:
        ticks = Returns("LOST")(WILD) + wild_market(3000)
        for first in range(0, len(ticks), 50_000):
            daemon.feed(ticks[first:first + 50_000])
        daemon.await_count("webhook_sent", 3000)
        daemon.await_count("webhook_dropped", 1)
        blamed = [line for line in daemon.log().splitlines() if "the webhook for" in line]
    assert blamed and all("for LOST: the receiver answered 404" in line for line in blamed)
    assert sorted(each["symbol"] for each in receiver.taken) == sorted(f"S{i}" for i in range(3000))
    digests = [post for post in receiver.posts if post["kind"] == "digest"]
    assert sum(len(digest["alerts"]) for digest in digests) > 2900
    for digest in digests:
        count, lines = len(digest["alerts"]), digest["text"].splitlines()
        assert lines[0] == f"{count} alerts: {count} vol_above raised"
        assert lines[1].startswith(digest["alerts"][0]["symbol"] + ": vol_above raised")
        assert lines[-1] == f"and {count - len(lines) + 2} more" and len(digest["text"]) < 2000


@pytest.mark.parametrize("interval,takes_digests", [("0", True), ("10ms", False)])
def test_a_program_can_have_every_alert_singly(tmp_path, interval, takes_digests):
    with Receiver(500, takes_digests=takes_digests) as receiver, posting_to(
            tmp_path, receiver.url, f"webhook_interval = {interval}\n") as daemon:
        daemon.feed(wild_market(40))
        receiver.await_taken(40)
    assert receiver.posts == receiver.taken


def test_a_stop_posts_what_waits_as_a_digest(tmp_path):
    with Receiver() as receiver, posting_to(tmp_path, receiver.url) as daemon:
        daemon.feed(wild_market(15))
        daemon.await_count("alerts", 15)
        daemon.stop()
    assert len(receiver.taken) == 15


def test_a_dead_receiver_fills_only_its_queue_and_a_reload_moves_that(tmp_path):
    with Receiver(usual=HANG) as dead, Receiver() as sound, \
            posting_to(tmp_path, dead.url) as daemon:
        daemon.feed(wild_market(1010))
        daemon.await_count("alerts", 1010)
        assert (daemon.count("webhook_queue_alerts"), daemon.count("webhook_dropped")) == (1010, 0)
        daemon.config_path.write_text(f"[alert]\nvol_above = 30%\nwebhook = {sound.url}\n")
        daemon.command("reload")
        dead.closing.set()
        assert len({alert["symbol"] for alert in sound.await_taken(1010)}) == 1010
        wait_until(lambda: not problems(daemon), "the problem to clear")


def test_a_full_queue_drops_its_oldest_and_says_whose_it_is(tmp_path):
    """Each return takes the volatility across the threshold."""
    start = time.time() - 1800
    ticks = [{"symbol": "A", "time": start + i / 100, "return": 0.0267 * (i % 2)}
             for i in range(102_000)]
    with Receiver(usual=HANG) as dead, posting_to(tmp_path, dead.url, "hysteresis = 0\n") as daemon:
        for first in range(0, len(ticks), 2000):
            daemon.feed(ticks[first:first + 2000])
        daemon.await_count("webhook_dropped", 1)
        assert daemon.count("webhook_queue_alerts") == 100_000
        assert "the webhook for A: its queue is full" in daemon.log()


def test_a_stop_does_not_wait_for_a_receiver_that_hangs(tmp_path):
    with Receiver(usual=HANG) as receiver, posting_to(tmp_path, receiver.url) as daemon:
        daemon.feed(Returns()(WILD))
        wait_until(lambda: receiver.paths, "the request")
        daemon.stop()
        assert "1 alert(s) not yet posted" in daemon.log()


@pytest.mark.parametrize("url", [f"127.0.0.1/{SECRET}", f"file:///{SECRET}", f"http:///{SECRET}"])
def test_what_is_no_url_is_refused_without_being_shown(tmp_path, url):
    refusal = posting_to(tmp_path, url).refusal()
    assert "http://" in refusal and SECRET not in refusal
