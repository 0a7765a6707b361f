"""What a release wrote, and what it means to go on from that as the release would have."""
import json
import platform
import tarfile

import pytest

from fixtures.feeds import BOOK, ENV
from support.cluster import Cluster, estimates, histories
from support.daemon import Daemon
from support.panels import write_positions
from support.programs import BUILD, SOURCE

FIXTURES = SOURCE / "tests" / "fixtures"
WIDER = BUILD / "tests" / "tickvold-wider"  # its history has `loglik` too
SETTINGS = {"store.snapshot_interval": "1h", "history.interval": "10m",
            "history.retention": "36500d", "alert.stale": "no"}
CLUSTER_SETTINGS = {"cluster.replicas": 1, "cluster.partitions": 2, **SETTINGS}

on_x86 = pytest.mark.skipif(platform.machine() != "x86_64",
                            reason="the fixture has x86-64's rounding")


def cluster_in(folder):
    return Cluster(folder, daemons=0, settings=CLUSTER_SETTINGS, count=1)


def daemon_in(folder, feed, settings=SETTINGS, **options):
    daemon = Daemon(folder / "daemon", settings, feed.config, ENV, **options)
    write_positions(daemon.folder / "book.csv", BOOK)
    return daemon


def pack(name, folder, paths):
    def without_owner(member):
        member.uid = member.gid = 0
        member.uname = member.gname = ""
        return member
    with tarfile.open(FIXTURES / f"{name}.tar.xz", "x:xz") as archive:
        for path in paths:
            archive.add(path, path.relative_to(folder), filter=without_owner)


def unpack(name, folder):
    with tarfile.open(FIXTURES / f"{name}.tar.xz") as archive:
        archive.extractall(folder)


def record(name, held):
    """With a line for each part."""
    with open(FIXTURES / f"{name}.json", "x") as file:
        file.write("{\n" + ",\n".join(
            f"{json.dumps(key)}:{json.dumps(part, separators=',:')}" for key, part in held.items())
            + "\n}\n")


def recorded(name):
    return json.loads((FIXTURES / f"{name}.json").read_text())


def answers(daemon, symbols):
    """All that a daemon can tell of its symbols, less what depends on the wall clock."""
    def ask(command, **arguments):
        reply = daemon.command(command, **arguments)
        return {key: reply[key] for key in reply if key not in ("ok", "stale", "idle")}

    found = {"estimates": estimates(daemon, symbols)}
    for symbol, points in histories(daemon, symbols).items():
        found[f"risk {symbol}"] = ask("risk", symbol=symbol)
        found[f"coverage {symbol}"] = ask("coverage", symbol=symbol)
        thinned = points[:-8:len(points) // 12 + 1] + points[-8:]
        found[f"history {symbol}"] = {"count": len(points), "points": thinned}
    found["covariance"] = ask("covariance", symbols=list(BOOK))
    found["portfolio"] = ask("risk", portfolio="book")
    return found


def as_released(today, released):
    """Today's answer without the fields that have been added since."""
    if isinstance(released, dict) and isinstance(today, dict):
        return {key: as_released(today[key], released[key]) for key in released if key in today}
    if isinstance(released, list) and isinstance(today, list) and len(today) == len(released):
        return list(map(as_released, today, released))
    return today


def assert_near(today, released, name=""):
    """For what rests on `auto`, whose filter has been bettered since. Its windows of ticks end at
    other ticks, so the last update may be another one."""
    if name in ("ess", "params", "change_1d", "loss_over_ewma"):
        assert today is not None, name
    elif name == "contributions":
        assert today == pytest.approx(released, abs=0.01)
    elif isinstance(released, dict):
        spot = {"var", "vol", "vol_lo", "vol_hi"} if "vol_lo" in released else set()
        if spot:  # which follows the last few returns
            assert released["vol_lo"] < today["vol"] < released["vol_hi"]
        for key in released.keys() - spot:
            assert_near(today[key], released[key], key)
    elif isinstance(released, list):
        for pair in zip(today, released, strict=True):
            assert_near(*pair, name)
    elif isinstance(released, (str, bool)) or released is None:
        assert today == released, name
    elif name == "percentile":  # a rank, which moves far where the market is steady
        assert today == pytest.approx(released, abs=15)
    elif released > 1e9:
        assert today == pytest.approx(released, abs=60), name
    else:
        spread = {"seq": 0.02, "ticks": 0.01, "loglik": 0.02, "price": 0.001, "var": 0.2,
                  "vol_min": 0.25, "vol_max": 0.25}
        assert today == pytest.approx(released, rel=spread.get(name, 0.1)), name


def assert_goes_on(today, released, model):
    if model == "auto":
        assert_near(today, released)
    else:
        assert as_released(today, released) == released


def assert_answers_as_released(daemon, released):
    """The papers' models go on bit for bit, and so does the history that the release wrote."""
    models = {symbol: held["model"] for symbol, held in released["estimates"].items()}
    today = answers(daemon, list(models))
    for symbol, model in models.items():
        assert_goes_on(today["estimates"][symbol], released["estimates"][symbol], model)
        for part in (f"risk {symbol}", f"coverage {symbol}", f"history {symbol}"):
            assert_goes_on(today[part], released[part], model)
        first = released[f"history {symbol}"]["points"][:3]
        assert as_released(today[f"history {symbol}"]["points"][:3], first) == first
    for part in "covariance", "portfolio":
        assert_near(today[part], released[part])


def assert_alert_stands(daemon):
    """The portfolio's alert is not raised again, and a higher threshold clears it."""
    alerts = daemon.subscribe("alert.book|")
    daemon.subscribe("portfolio.book|").until(lambda message: message.get("state") == "live")
    assert daemon.count("alerts") == 0
    config = daemon.config_path.read_text()
    daemon.config_path.write_text(config.replace("var_above = 10000", "var_above = 1e9"))
    daemon.command("reload")
    alert = alerts.receive()
    assert (alert["kind"], alert["state"]) == ("var_above", "cleared")


def assert_only_new_points_are_wider(daemon):
    points = histories(daemon, ["BARS"])["BARS"]
    assert not any("loglik" in point for point in points[:150])
    assert all("loglik" in point for point in points[-50:])
    assert points[-1]["loglik"] == daemon.get("BARS")["loglik"]


def assert_goes_on_as_1_0(estimate, released):
    held = dict(released)
    forecast, old = estimate["forecast"][0]["vol"], held.pop("forecast")[0]["vol"]
    if held["model"] != "auto":
        assert forecast == pytest.approx(old, rel=1e-12)
    else:  # its forecaster is a better one
        assert forecast == pytest.approx(1e-4 * (365.25 * 86400 / 4) ** 0.5, rel=0.15)
    assert_goes_on(estimate, held, held["model"])
