"""A webhook's receiver on loopback, which answers as a test tells it to."""
import http.server
import json
import threading
import time

from support.daemon import wait_until

SECRET = "s3cretT0ken"
HANG = "hang"


class Receiver(http.server.ThreadingHTTPServer):
    """Gives each of `answers` in turn, and then `usual`. An answer is a status, or HANG.

    `taken` has the alerts, whether they came singly or in digests, and `posts` the bodies."""

    def __init__(self, *answers, usual=200, retry_after=None, takes_digests=True):
        super().__init__(("127.0.0.1", 0), Handler)
        self.answers, self.usual = list(answers), usual
        self.retry_after, self.takes_digests = retry_after, takes_digests
        self.paths, self.taken, self.posts, self.times = [], [], [], []
        self.closing = threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}/hooks/{SECRET}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *details):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def await_taken(self, count):
        wait_until(lambda: len(self.taken) >= count, f"{count} alerts at the webhook")
        return self.taken


class Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        assert self.headers["Content-Type"] == "application/json"
        alert = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        answer = server.answers.pop(0) if server.answers else server.usual
        if "alerts" in alert and not server.takes_digests:
            answer = 400
        server.times.append(time.monotonic())
        server.paths.append(self.path)
        if answer == HANG:
            server.closing.wait()
            return
        if answer == 200:
            server.posts.append(alert)
            server.taken.extend(alert.get("alerts", [alert]))
        self.send_response(answer)
        if answer == 429 and server.retry_after:
            self.send_header("Retry-After", server.retry_after)
        self.send_header("Location", "/elsewhere")
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *details):
        pass
