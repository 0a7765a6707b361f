"""A webhook's receiver on loopback, which answers as a test tells it to."""
import http.server
import json
import threading

from support.daemon import wait_until

SECRET = "s3cretT0ken"
HANG = "hang"


class Receiver(http.server.ThreadingHTTPServer):
    """Gives each of `answers` in turn, and then `usual`. An answer is a status, or HANG."""

    def __init__(self, *answers, usual=200):
        super().__init__(("127.0.0.1", 0), Handler)
        self.answers, self.usual = list(answers), usual
        self.paths, self.taken = [], []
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
        server.paths.append(self.path)
        if answer == HANG:
            server.closing.wait()
            return
        if answer == 200:
            server.taken.append(alert)
        self.send_response(answer)
        self.send_header("Location", "/elsewhere")
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *details):
        pass
