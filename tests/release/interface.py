"""Observes what a build offers to programs: names of settings, flags, symbols and fields.

    cd tests && TICKVOL_BUILD=... python3 -m release.interface > release/VERSION/interface.json

Run that once for each release, on its own build. Never replace a released file."""
import json
import re
import subprocess
import tempfile
from pathlib import Path

from fixtures.feeds import BOOK, FEEDS
from support.client import write_csv
from support.daemon import help_text, walk
from support.panels import write_positions
from support.programs import BUILD, tickvol
from support.web import WebDaemon, events

CONFIG = "[instrument OPTION]\nmodel = implied\n[instrument BANDS]\nmodel = logsv\nlearn = liu-west"


def flags_in(text):
    """Each flag, and each word that a flag offers as a choice."""
    found = set(re.findall(r"^  (-\w),", text, re.M))
    for flag, value in re.findall(r"^ +(?:-\w, )?(--[a-z-]+) ?(\S*)", text, re.M):
        found |= {flag, *(f"{flag} {word}" for word in value.split("|") if "|" in value)}
    return found


def fields_in(value, path=""):
    """The path and the JSON type of everything in a message."""
    if isinstance(value, dict):
        return {field for key in value for field in fields_in(value[key], f"{path}.{key}")}
    if isinstance(value, list):
        return {f"{path}[]", *(field for item in value for field in fields_in(item, f"{path}[]"))}
    kind = {bool: "flag", str: "text", type(None): "null"}.get(type(value), "number")
    return {f"{path} {kind}"}


def names():
    listing = tickvol("--help").stdout
    commands = re.findall(r"^  ([a-z]+)  +\S", listing, re.M)
    exported = subprocess.run(["nm", "-D", "--defined-only", BUILD / "lib" / "libtickvol.so.1"],
                              capture_output=True, text=True, check=True).stdout
    return {"settings": re.findall(r"^  ([a-z]+\.[\w.]+) = ", help_text(), re.M),
            "tickvold": flags_in(help_text()),
            "exported": re.findall(r" T (tickvol_\S+)", exported),
            **{f"tickvol {name}": {name, *flags_in(tickvol("help", name).stdout)}
               for name in commands}}


def columns(*arguments):
    """With their places, since programs may count them."""
    header = tickvol(*arguments).stdout.partition("\n")[0]
    return {f"{place} {name}" for place, name in enumerate(header.split(","), 1)}


def messages(folder):
    settings = {"publish.interval": 0, "alert.vol_above": 0.001, "publish.heartbeat": "100ms"}
    with WebDaemon(folder, settings, config=CONFIG) as daemon:
        subscribers = {topic: daemon.subscribe(topic) for topic in ("vol.A|", "alert.A|")}
        ticks = walk("A", 1000)
        found = {"acknowledgement": daemon.feed(ticks + walk("BANDS", 100) + [{"symbol": "A"}]),
                 "failure": daemon.feed(b"{"),
                 "topic heartbeat": daemon.subscribe("heartbeat").receive()}
        found.update({f"topic {topic}": one.receive() for topic, one in subscribers.items()})
        for route, arguments in {"status": {}, "list": {"match": "*", "after": "0", "limit": 9},
                                 "get": {"symbol": "BANDS"},
                                 "history": {"symbol": "A", "from": 0, "to": 2e9, "limit": 9}
                                 }.items():
            found[f"command {route}"] = daemon.command(route, **arguments)
            found[f"route {route}"] = daemon.api(route, **arguments)
        found["route trails"] = daemon.api("trails", symbol="A")
        found["route alerts"] = daemon.api("alerts")
        with daemon.open("/api/v1/events") as stream:
            daemon.feed(walk("EVENTS", 100))
            found["route events"] = next(data for _, data in events(stream) if "vol" in str(data))
        found = {name: fields_in(message) for name, message in found.items()}

        for path in "/", "/healthz", "/metrics":
            with daemon.open(path) as response:
                found[f"page {path}"] = {f"status {response.status}", *re.findall(
                    r"^# TYPE (.*)", response.read().decode(), re.M)}
        found["columns history"] = columns("history", "A", "--control", daemon.endpoints["control"])
        found["columns filter"] = columns("filter", write_csv(folder / "ticks.csv", ticks))
        for command, arguments in {"snapshot": {}, "backup": {"path": str(folder / "copy.db")},
                                   "reload": {}, "reset": {"symbol": "A"},
                                   "remove": {"symbol": "BANDS"}}.items():
            found[f"command {command}"] = fields_in(daemon.command(command, **arguments))
    return found


def risk_messages(folder):
    """What came with 1.1.0."""
    feed = FEEDS["1.1.0"]
    ticks = [tick for tick in feed.ticks if tick["symbol"] in BOOK]
    book = write_positions(folder / "book.csv", BOOK)
    settings = {"metrics.symbols": "*", "idle.stale_after": "1d"}
    with WebDaemon(folder, settings, config=feed.config) as daemon:
        alerts = daemon.subscribe("alert.book|")
        daemon.feed(ticks)
        found = {"topic alert.book|": alerts.receive()}
        for topic in "vol.BARS|", "risk.BARS|", "portfolio.book|":
            found[f"topic {topic}"] = daemon.subscribe(topic).until(
                lambda message: message.get("state") == "live")[-1]
        for route, arguments in [("risk", {"symbol": "BARS"}), ("portfolios", {}),
                                 ("risk", {"portfolio": "book", "horizon": "10d"}),
                                 ("covariance", {"symbols": list(BOOK), "horizon": "10d"}),
                                 ("risk", {"positions": BOOK}), ("list", {"sort": "percentile"}),
                                 ("history", {"symbol": "BARS", "interval": "7d"})]:
            name = " ".join([route, *arguments])
            found[f"command {name}"] = daemon.command(route, **arguments)
            found[f"route {name}"] = daemon.api(route, **{
                key: value if isinstance(value, str) else json.dumps(value)
                for key, value in arguments.items()})
        found["command coverage"] = daemon.command("coverage", symbol="BARS")
        found = {name: fields_in(message) for name, message in found.items()}
        with daemon.open("/metrics") as response:
            found["gauges of symbols"] = re.findall(r"^# TYPE (.*symbol_.*)",
                                                    response.read().decode(), re.M)
    prices = write_csv(folder / "prices.csv", [
        {key: tick[key] for key in ("symbol", "time", "price")} for tick in ticks])
    found["columns filter --risk"] = {
        column.split()[1] for column in columns("filter", prices, "--risk")}
    for name, *arguments in ["covariance"], ["risk", "--positions", book]:
        done = tickvol(name, *arguments, "--file", prices, "--format", "json")
        found[f"output {name}"] = fields_in(json.loads(done.stdout))
    return found


def observe(folder):
    (folder / "risk").mkdir()
    found = {**names(), **messages(folder), **risk_messages(folder / "risk")}
    return {part: sorted(set(items)) for part, items in found.items()}


def gone_since(name, today):
    released = json.loads((Path(__file__).parent / name).read_text())
    gone = {part: set(items) - set(today.get(part, ())) for part, items in released.items()}
    return {part: items for part, items in gone.items() if items}


def print_parts(parts):
    lines = (f"{json.dumps(key)}: {json.dumps(items)}" for key, items in parts.items())
    print("{\n" + ",\n".join(lines) + "\n}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_parts(observe(Path(scratch)))
