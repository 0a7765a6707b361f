"""A daemon's HTTP side, for tests: plain requests and event streams."""
import http.client
import json
from urllib.parse import urlencode, urlsplit

from support.daemon import PATIENCE, Daemon


class WebDaemon(Daemon):
    """Listens on a free loopback port, and on the same one again after a restart."""

    def __init__(self, folder, settings=None, **options):
        super().__init__(folder, {"http.bind": "127.0.0.1:*", **(settings or {})}, **options)

    def start(self):
        super().start()
        [self.url] = self.status()["endpoints"]["http"]
        self.settings["http.bind"] = urlsplit(self.url).netloc
        return self

    def open(self, path, headers=None, method="GET", body=None, **parameters):
        connection = http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=PATIENCE)
        query = "?" + urlencode(parameters) if parameters else ""
        connection.request(method, path + query, body, {"Connection": "close", **(headers or {})})
        return connection.getresponse()

    def api(self, route, status=200, **parameters):
        with self.open(f"/api/v1/{route}", **parameters) as response:
            reply = json.load(response)
        assert (response.status, reply["ok"]) == (status, status == 200), reply
        return reply


def events(response):
    """The name and the data of each server-sent event."""
    name = None
    for line in response:
        field, _, value = line.decode().partition(": ")
        if field == "event":
            name = value.strip()
        elif field == "data":
            yield name, json.loads(value)
