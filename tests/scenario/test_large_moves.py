"""Crashes, splits, dividends and rolls: what is real stays in, and what is not is taken out."""
import csv
import json
import math
import re
from collections import defaultdict

import numpy as np
import pytest

from support.markets import as_ticks, session_moves, trading_days, write_ticks
from support.programs import real_data, tickvol
from support.told import closes, date_of, loss, run, write_events

DAYS = trading_days(400)
AT = 380


@pytest.mark.parametrize("sd", [0.004, 0.01, 0.02])
@pytest.mark.parametrize("move", [-0.17, -0.28, -0.42, 0.35, 0.75])
def test_a_lasting_move_raises_the_risk_on_its_day_and_the_next(tmp_path, move, sd):
    lines, said = run(tmp_path, closes(400, {AT: math.log1p(move)}, sd))
    before, first, second = (lines[DAYS[AT + day]] for day in (-1, 0, 1))
    assert min(loss(first), loss(second)) >= 1.5 * loss(before)
    assert min(first["vol"], second["vol"]) >= 1.5 * before["vol"]
    assert first["jump"] and second["jumps"] == 1 and "presumed a" not in said
    breaches = [sum(each["count"] for each in line["risk"][0]["record"]["breaches"])
                for line in (before, first)]
    assert breaches[1] == breaches[0] + 2


def test_the_floor_is_its_stated_share_of_the_move_and_fades(tmp_path):
    lines, _ = run(tmp_path, closes(500, {AT: -0.25}, 0.002))
    days = trading_days(500)
    size = lines[days[AT]]["jump_size"]
    assert lines[days[AT]]["var"] == pytest.approx(0.02 * size**2)
    assert lines[days[AT + 11]]["var"] == pytest.approx(0.02 * size**2 / math.e, rel=0.01)
    assert lines[days[-1]]["vol"] < 1.5 * lines[days[AT - 1]]["vol"]


@pytest.mark.parametrize("ratio, text", [(2, "2:1"), (1.5, "3:2"), (10, "10:1"), (1 / 8, "1:8")])
def test_a_split_is_presumed_aloud_and_can_be_overruled(tmp_path, ratio, text):
    control, _ = run(tmp_path, closes(400))
    ticks = closes(400, {AT: -math.log(ratio)})
    lines, said = run(tmp_path, ticks)
    assert [line["presumed_split"] for line in lines.values() if "presumed_split" in line] == [
        pytest.approx(ratio)]
    assert lines[DAYS[AT]]["price"] == ticks[AT]["price"] and f"a {text} split" in said
    for time in DAYS[AT:]:
        assert loss(lines[time], 1) == pytest.approx(loss(control[time], 1), rel=1e-3)
    line, header = re.search(r"put the line (\S+) in an events file with the header (\S+)",
                             said).groups()
    overruled, said = run(tmp_path, ticks, [line], header=header)
    assert loss(overruled[DAYS[AT]]) > 4 * loss(control[DAYS[AT]]) and "presumed a" not in said


def test_no_split_is_presumed_on_the_day_of_a_report(tmp_path):
    lines, said = run(tmp_path, closes(400, {AT: -math.log(1.5)}),
                      [f"X,{date_of(DAYS[AT])},before,earnings,"])
    assert "presumed a" not in said and loss(lines[DAYS[AT]]) > 1.5 * loss(lines[DAYS[AT - 2]])


@pytest.mark.parametrize("wrong", [0.6, 0.5, 100])
def test_a_wrong_close_is_dropped_aloud_and_leaves_no_trace(tmp_path, wrong):
    ticks = closes(400)
    control, _ = run(tmp_path, ticks)
    ticks[AT]["price"] *= wrong
    lines, said = run(tmp_path, ticks)
    assert f"on {date_of(DAYS[AT])} was dropped" in said
    assert loss(lines[DAYS[AT]]) > 0.95 * loss(control[DAYS[AT]])
    assert loss(lines[DAYS[AT + 1]]) == pytest.approx(loss(control[DAYS[AT + 1]]), rel=0.15)


def book(tmp_path, ticks, *flags):
    (tmp_path / "book.csv").write_text("symbol,quantity\nX,1000\n")
    done = tickvol("risk", "--positions", tmp_path / "book.csv", "--format", "json", *flags,
                   "--file", write_ticks(tmp_path / "prices.jsonl", ticks))
    return json.loads(done.stdout)


@pytest.mark.parametrize("move", [-0.42, -0.9])
def test_a_position_is_valued_at_a_close_in_doubt(tmp_path, move):
    ticks = closes(AT + 1, {AT: math.log1p(move)})
    answer = book(tmp_path, ticks)
    assert answer["unconfirmed"] == ["X"]
    assert answer["value"] == pytest.approx(1000 * ticks[-1]["price"])
    assert "unconfirmed" not in book(tmp_path, ticks[:-1])


def test_a_tick_in_doubt_does_not_lower_the_risk_in_money(tmp_path):
    ticks = as_ticks("X", session_moves(10))
    before = book(tmp_path, ticks)
    answer = book(tmp_path, ticks + [{**ticks[-1], "time": ticks[-1]["time"] + 300, "price": 1}])
    assert (answer["unconfirmed"], answer["value"]) == (["X"], 1000)
    assert loss(answer) >= loss(before)


@pytest.mark.parametrize("event, value, step", [("split", "5:4", math.log(0.8)),
                                                ("split", "1.1", -math.log(1.1)),
                                                ("dividend", None, math.log(0.93))])
def test_a_declared_action_is_applied_only_where_the_prices_show_it(tmp_path, event, value, step):
    adjusted = closes(400)
    rows = [f"X,{date_of(DAYS[AT])},,{event},{value or 0.07 * adjusted[AT - 1]['price']}"]
    control, _ = run(tmp_path, adjusted)
    for ticks, is_shown in (closes(400, {AT: step}), True), (adjusted, False):
        lines, said = run(tmp_path, ticks, rows)
        assert ("not applied" in said) != is_shown
        assert loss(lines[DAYS[-1]]) == pytest.approx(loss(control[DAYS[-1]]), rel=1e-3)
        assert lines[DAYS[-1]]["jumps"] == 0


def test_a_roll_is_no_return(tmp_path):
    control, _ = run(tmp_path, closes(400))
    ticks = closes(400, {AT: 0.2})
    lines, _ = run(tmp_path, ticks, [f"X,{date_of(DAYS[AT])},,roll,"])
    assert lines[DAYS[AT]]["price"] == pytest.approx(ticks[AT]["price"])
    assert loss(lines[DAYS[AT + 2]]) == pytest.approx(loss(control[DAYS[AT + 2]]), rel=0.2)


def with_night(move, step):
    moves = session_moves(12, night_sd=0.005, step=step)
    at = 10 * (23400 // step + 1)
    moves[at] = (moves[at][0], moves[at][1] + move)
    return as_ticks("X", moves), moves[at][0]


@pytest.mark.parametrize("step", [10, 300])
@pytest.mark.parametrize("declared", [False, True])
def test_an_overnight_split_among_ticks_is_taken_out(tmp_path, step, declared):
    control, _ = run(tmp_path, with_night(0, step)[0])
    ticks, opening = with_night(-math.log(4), step)
    rows = [f"X,{date_of(opening)},,split,4"] * declared
    lines, said = run(tmp_path, ticks, rows)
    assert ("presumed a 4:1 split" in said) != declared
    assert loss(lines[max(lines)], 1) == pytest.approx(loss(control[max(control)], 1), rel=0.1)
    first = [tick for tick in ticks if tick["time"] <= opening]
    answer = book(tmp_path, first, *["--events", write_events(tmp_path, rows)] * declared)
    assert answer["value"] == pytest.approx(1000 * first[-1]["price"])


@pytest.mark.parametrize("step", [10, 300])
def test_an_overnight_crash_among_ticks_raises_the_risk(tmp_path, step):
    ticks, opening = with_night(math.log(0.72), step)
    lines, _ = run(tmp_path, ticks)
    before = lines[max(time for time in lines if time < opening)]
    assert loss(lines[min(time for time in lines if time > opening + 900)]) > 2 * loss(before)


def test_a_burst_of_wrong_ticks_leaves_no_floor(tmp_path):
    ticks = as_ticks("X", session_moves(6, step=10))
    control, _ = run(tmp_path, ticks)
    for tick in ticks[-4000:-3990]:
        tick["price"] *= 1.3
    lines, _ = run(tmp_path, ticks)
    assert loss(lines[max(lines)]) < 1.5 * loss(control[max(control)])


def losses(*arguments):
    found = defaultdict(dict)
    for row in csv.DictReader(tickvol("filter", "--risk", *arguments).stdout.splitlines()):
        found[row["symbol"]][date_of(float(row["time"]))] = -float(row["risk_1d_quantile_0.01"])
    return found


def test_the_break_of_the_franc():
    found = losses(real_data("panels/fx17_daily_2007_2023.csv"), "--symbol", "EURCHF")["EURCHF"]
    assert found["2015-01-14"] < 0.003 and min(found["2015-01-15"], found["2015-01-16"]) > 0.03


def test_real_prices_with_their_events_give_the_risk_of_adjusted_ones(tmp_path):
    prices, events = map(real_data, ["events/unadjusted_prices.csv",
                                     "events/splits_and_dividends.csv"])
    rows, actions = (list(csv.DictReader(path.open())) for path in (prices, events))
    for action in sorted(actions, key=lambda action: action["date"]):
        earlier = [row for row in rows
                   if row["symbol"] == action["symbol"] and row["date"] < action["date"]]
        value = float(action["value"])
        close = float(earlier[-1]["close"])
        factor = 1 / value if action["event"] == "split" else 1 - value / close
        for row in earlier:
            row.update({key: float(row[key]) * factor for key in ("open", "high", "low", "close")})
    with open(tmp_path / "adjusted.csv", "w") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    adjusted, told = losses(tmp_path / "adjusted.csv"), losses(prices, "--events", events)
    reseeded = losses(tmp_path / "adjusted.csv", "--set", "seed=2")
    for symbol, days in adjusted.items():
        apart, noise = (np.abs(np.log([other[symbol][day] / days[day] for day in days]))
                        for other in (told, reseeded))
        assert apart.mean() <= 1.2 * noise.mean(), symbol
        assert np.quantile(apart, 0.99) <= 1.2 * np.quantile(noise, 0.99), symbol
