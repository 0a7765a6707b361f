"""Only the estimator's calendar/ works out when a market is shut."""
import re

from support.programs import SOURCE

ESTIMATOR = SOURCE / "daemon/estimator"
# What a closure is worked out from: its lengths, the week, the hours and the sessions.
INGREDIENTS = re.compile(r"""calendar/closure\.h | TV_NIGHT_S | TV_LONG_WEEKEND_S | TV_WEEK_S
    | tv_closure_\w+ | tv_pace_closure_s | tv_hours_open_s | tv_hours_weekly_s | tv_zone_offset_s
    | tv_market_session\( | tv_market_index_\w+\( | \btraded\[\w*(bin|hour|week) | hours\.spans
    | (?<!TV_WITHIN\(days\.)(?<!TV_UP_TO\(days\.)\bweekend_(s|days|votes)\b""", re.VERBOSE)


def uses(paths):
    return [f"{path.relative_to(ESTIMATOR)}: {found[0]}"
            for path in paths for found in INGREDIENTS.finditer(path.read_text())]


def test_the_pattern_finds_the_calendars_own_work():
    for name in ("schedule.c", "trading_day.c", "year.c", "habit.c"):
        assert uses([ESTIMATOR / "calendar" / name])


def test_no_other_stage_works_out_a_closure():
    others = [path for path in ESTIMATOR.glob("*/**/*.[ch]")
              if path.parent.name not in ("calendar", "base")]
    assert len(others) > 100
    assert not uses(others)
