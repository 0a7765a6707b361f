"""Local times that were read as UTC miss the market's hours, and that is said."""
from datetime import datetime, timedelta

import pytest

from support.daemon import Daemon, wait_until, walk
from support.programs import set_flags, tickvol

NEW_YORK = {"hours": "Mon-Fri 09:30-16:00", "timezone": "America/New_York"}
DAEMON_IN_NEW_YORK = {f"instrument.{key}": value for key, value in NEW_YORK.items()}
BERLIN = {"hours": "Mon-Fri 09:00-17:30", "timezone": "Europe/Berlin"}


def write_days(folder, opening, minutes, days=3, step=5):
    """Prices from Monday 8 January 2024, with times that carry no zone."""
    first = datetime.fromisoformat(f"2024-01-08 {opening}")
    times = [first + timedelta(days=day, minutes=minute) for day in range(days)
             for minute in range(0, minutes, step) if day % 7 < 5]
    path = folder / "X.csv"
    path.write_text("time,price\n" + "".join(f"{time},{tick['price']}\n" for time, tick in
                                             zip(times, walk("X", len(times), step=1e-3))))
    return path


def said(path, settings, *flags):
    return tickvol("filter", path, *set_flags(settings), *flags).stderr


@pytest.mark.parametrize("market,opening,minutes,days,words", [
    (NEW_YORK, "09:30", 390, 3, "most"), (NEW_YORK, "09:30", 390, 1, "most"),
    (BERLIN, "09:00", 510, 3, "many")])
def test_the_zone_is_suggested(tmp_path, market, opening, minutes, days, words):
    path = write_days(tmp_path, opening, minutes, days)
    warning = said(path, market)
    assert f"warning: X: {words} ticks fall outside hours" in warning
    assert f"--timezone {market['timezone']}" in warning
    assert "outside" not in said(path, market, "--timezone", market["timezone"])


@pytest.mark.parametrize("command", [["fit", "--set", "model=logsv"], ["covariance", "--file"]])
def test_the_other_offline_commands_warn_too(tmp_path, command):
    done = tickvol(*command, write_days(tmp_path, "09:30", 390), *set_flags(NEW_YORK))
    assert "warning: X: most ticks fall outside hours" in done.stderr


def test_hours_without_a_zone_are_told_from_times_without_one(tmp_path):
    warning = said(write_days(tmp_path, "14:30", 390), {"hours": NEW_YORK["hours"]})
    assert "most ticks fall outside hours" in warning and "set timezone" in warning


@pytest.mark.parametrize("opening,minutes,days", [("00:00", 1, 60), ("13:00", 600, 3)])
def test_daily_closes_and_extended_hours_are_no_fault(tmp_path, opening, minutes, days):
    assert "outside" not in said(write_days(tmp_path, opening, minutes, days), NEW_YORK)


def test_the_daemon_warns_until_the_symbol_is_reset(tmp_path):
    def warned():
        return "most ticks fall outside hours" in str(daemon.status().get("problems"))

    with Daemon(tmp_path, DAEMON_IN_NEW_YORK) as daemon:
        # A feed that begins before the open has shown nothing yet.
        daemon.feed(walk("EARLY", 200, start=1704708000))
        tickvol("feed", write_days(tmp_path, "09:30", 390), "--to", daemon.endpoints["feed"])
        wait_until(warned)
        wait_until(lambda: "--timezone America/New_York" in daemon.log())
        assert "EARLY" not in str(daemon.status().get("problems"))
        assert "outside hours" in daemon.command("get", symbol="X")["warning"]
        assert "outside hours" in tickvol("get", "X", "--format", "table", "--control",
                                          daemon.endpoints["control"]).stderr
        daemon.command("reset", symbol="X")
        wait_until(lambda: not warned())


def test_the_daemon_warns_of_a_backfill_in_local_times(tmp_path):
    with Daemon(tmp_path, DAEMON_IN_NEW_YORK) as daemon:
        daemon.feed(walk("X", 2000, start=1706540400))  # 29 January, at 10:00 in New York
        assert "warning" not in daemon.command("get", symbol="X")
        tickvol("feed", write_days(tmp_path, "09:30", 390), "--to", daemon.endpoints["feed"])
        assert "--timezone America/New_York" in daemon.command("get", symbol="X")["warning"]
        wait_until(lambda: "outside_hours" in daemon.log())
