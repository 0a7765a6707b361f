"""Local times that were read as UTC miss the market's hours, and that is said."""
from datetime import datetime, timedelta

import pytest

from support.daemon import walk
from support.programs import set_flags, tickvol

NEW_YORK = {"hours": "Mon-Fri 09:30-16:00", "timezone": "America/New_York"}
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
    assert f"{words} ticks fall outside hours" in warning
    assert f"--timezone {market['timezone']}" in warning
    assert "outside" not in said(path, market, "--timezone", market["timezone"])


def test_hours_without_a_zone_are_told_from_times_without_one(tmp_path):
    warning = said(write_days(tmp_path, "14:30", 390), {"hours": NEW_YORK["hours"]})
    assert "most ticks fall outside hours" in warning and "set timezone" in warning


@pytest.mark.parametrize("opening,minutes,days", [("00:00", 1, 60), ("13:00", 600, 3)])
def test_daily_closes_and_extended_hours_are_no_fault(tmp_path, opening, minutes, days):
    assert "outside" not in said(write_days(tmp_path, opening, minutes, days), NEW_YORK)
