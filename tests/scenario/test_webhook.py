"""alert.webhook, against receivers that fail in each way."""
import json

import pytest

from support.alerts import CALM, EWMA, WILD, Returns, story
from support.daemon import Daemon, wait_until
from support.webhook import HANG, SECRET, Receiver


def posting_to(folder, url):
    return Daemon(folder, EWMA, config=f"[alert]\nvol_above = 30%\nwebhook = {url}\n",
                  env={"no_proxy": "*"})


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


def test_a_dead_receiver_fills_only_its_queue_and_a_reload_moves_that(tmp_path):
    with Receiver(usual=HANG) as dead, Receiver() as sound, \
            posting_to(tmp_path, dead.url) as daemon:
        daemon.feed([tick for i in range(1010) for tick in Returns(f"S{i}")(WILD, count=60)])
        daemon.await_count("alerts", 1010)
        assert (daemon.count("webhook_queue_alerts"), daemon.count("webhook_dropped")) == (1000, 10)
        daemon.config_path.write_text(f"[alert]\nvol_above = 30%\nwebhook = {sound.url}\n")
        daemon.command("reload")
        dead.closing.set()
        assert len({alert["symbol"] for alert in sound.await_taken(1000)}) == 1000
        wait_until(lambda: not problems(daemon), "the problem to clear")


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
