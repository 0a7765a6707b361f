"""Events and markets reach the estimator from paths and from frames, and its guesses are said."""
import copy
import pickle
import re
import types

import numpy as np
import pandas as pd
import pytest

import tickvol
from support.frames import assert_same, bars, closes, printed

DAYS = closes().index
EVENTS = pd.DataFrame({"symbol": "ACME", "date": DAYS[[100, 300, 450]], "when": "before",
                       "event": ["earnings", "split", "earnings"], "value": [None, 1.25, None]})


def unadjusted():
    prices = closes()["ACME"]
    return prices.where(prices.index < DAYS[300], prices / 1.25)


def sessions():
    """As exchange_calendars has them, with every tenth weekday a holiday."""
    days = pd.bdate_range("2020-12-01", "2023-12-29")
    days = days[np.arange(len(days)) % 10 > 0]
    opens = days.tz_localize("UTC") + pd.Timedelta("14h30min")
    return pd.DataFrame({"open": opens, "break_start": pd.NaT, "break_end": pd.NaT,
                         "close": opens + pd.Timedelta("6h30min")}, days)


def test_events_in_any_form_give_the_commands_numbers(tmp_path):
    unadjusted().to_csv(tmp_path / "ACME.csv")
    EVENTS.to_csv(tmp_path / "events.csv", index=False)
    expected = printed(tmp_path / "ACME.csv", "--events", tmp_path / "events.csv",
                       "--set", "horizons=1td")
    for events in (tmp_path / "events.csv", EVENTS, EVENTS.set_index("date"),
                   EVENTS.set_index("symbol"), [EVENTS[:1], EVENTS[1:]]):
        assert_same(tickvol.filter(unadjusted(), events=events, horizons="1td"), expected)
        vol = tickvol.volatility(unadjusted(), events=events)
        assert list(vol[50:]) == list(expected["forecast_vol_1"][-550:])
    assert vol.iloc[449] > 2 * vol.iloc[448] and vol.iloc[301] < 1.3 * vol.iloc[299]
    with pytest.raises(ValueError, match=r"^events, line 3"):
        tickvol.filter(unadjusted(), events=EVENTS.assign(value=None))


def test_a_frames_own_split_is_taken_out_on_its_date_in_any_zone(tmp_path):
    frame = bars().assign(**{"Dividends": 0.0, "Stock Splits": 0.0})
    frame.iloc[300:, :4] /= 1.25
    frame.iloc[300, -1] = 1.25
    zoned = frame.tz_localize("Asia/Tokyo")
    zoned.to_csv(tmp_path / "X.csv")
    expected, table = printed(tmp_path / "X.csv"), tickvol.filter(zoned, "X")
    assert_same(tickvol.filter(frame, "X"), expected)
    assert list(table["vol"]) == list(expected["vol"]) and table.index.isin(zoned.index).all()
    assert tickvol.volatility(zoned).iloc[301] < 1.1 * tickvol.volatility(bars()).iloc[301]


def test_filled_weekends_are_passed_over_as_in_a_file(tmp_path):
    filled = closes()["ACME"].asfreq("D").ffill()
    filled.to_csv(tmp_path / "ACME.csv")
    assert_same(tickvol.filter(filled), printed(tmp_path / "ACME.csv"))
    assert_same(tickvol.filter(filled, keep_repeats=True),
                printed(tmp_path / "ACME.csv", "--keep-repeats"))


def test_returns_of_filled_prices_give_the_forecast_of_the_real_ones(tmp_path):
    late = closes()["ACME"].iloc[100:]
    returns = late.reindex(DAYS).asfreq("D").ffill().pct_change().fillna(0)
    vol = tickvol.volatility(returns, return_unit="simple")
    assert vol.dropna().tolist() == pytest.approx(tickvol.volatility(late).dropna().tolist())
    returns.to_csv(tmp_path / "ACME.csv")
    assert_same(tickvol.filter(returns, return_unit="simple"),
                printed(tmp_path / "ACME.csv", "--return-unit", "simple"))


@pytest.mark.parametrize("call", [tickvol.volatility, tickvol.filter])
def test_events_that_match_no_symbol_are_a_warning(call):
    with pytest.warns(tickvol.DataWarning, match="match no symbol|it has no events") as said:
        call(closes()["ACME"].rename("Close"), events=[EVENTS, EVENTS[:0]])
    assert any(re.search('3 row.* match no symbol .* "ACME"', str(one.message)) for one in said)
    call(unadjusted().rename("Close"), events=EVENTS, symbol="ACME")


def test_a_presumed_split_is_a_warning_by_every_route():
    prices = closes()["ACME"]
    prices.iloc[300:] /= 2

    def update_each(prices):
        instrument = tickvol.Instrument("ACME")
        estimates = [instrument.update(day, close, bar=True) for day, close in prices.items()]
        assert [one.presumed_split for one in estimates if one and "presumed_split" in one] == [2]

    for call in tickvol.volatility, tickvol.filter, update_each:
        with pytest.warns(tickvol.DataWarning, match="presumed a 2:1 split.*ACME,2022-02-28,move"):
            call(prices)


def test_a_market_in_any_form_gives_the_commands_numbers(tmp_path):
    schedule = sessions()
    times = pd.DatetimeIndex(schedule["open"][:20].repeat(78)) + pd.to_timedelta(
        np.tile(5 * np.arange(1, 79), 20), unit="min")
    prices = pd.Series(closes(["X"], len(times))["X"].to_numpy(), times.rename("time"), name="X")
    prices.to_csv(tmp_path / "X.csv")
    schedule.to_csv(tmp_path / "sessions.csv")
    expected = printed(tmp_path / "X.csv", "--set", f"market={tmp_path}/sessions.csv",
                       "--set", "horizons=1td")
    assert expected["annual_factor"].iloc[-1] == pytest.approx(0.9 * 261 * 6.5 / 24, rel=0.01)
    for market in tmp_path / "sessions.csv", schedule, types.SimpleNamespace(schedule=schedule):
        assert_same(tickvol.filter(prices, market=market, horizons="1td"), expected)
        assert tickvol.volatility(prices, market=market).iloc[-1] == (
            expected["forecast_vol_1"].iloc[-1])
    assert tickvol.Instrument("X", market="nyse").settings["market"] == "XNYS"


@pytest.mark.filterwarnings("ignore:.*(shut|no session):tickvol.DataWarning")
def test_an_instrument_pickles_with_its_events_and_its_market(tmp_path):
    EVENTS.to_csv(tmp_path / "events.csv", index=False)
    instrument = tickvol.Instrument("ACME", events=tmp_path / "events.csv", market=sessions())
    ticks = list(unadjusted().items())
    for day, close in ticks[:200]:
        instrument.update(day, close, bar=True)
    (tmp_path / "events.csv").unlink()
    trio = instrument, pickle.loads(pickle.dumps(instrument)), copy.deepcopy(instrument)
    runs = [[one.update(day, close, bar=True) for day, close in ticks[200:450]] for one in trio]
    assert runs[0] == runs[1] == runs[2] and runs[0][-1].next_event.event == "earnings"
    assert instrument.risk.risk[0].events == ["earnings"]

    instrument.set_events(EVENTS[:2])
    assert "next_event" not in instrument.estimate and instrument.settings == trio[1].settings
    with pytest.warns(tickvol.DataWarning, match="past events differ"):
        instrument.set_events(None)


def test_the_plot_shows_events_and_breaches():
    table = tickvol.filter(unadjusted(), events=EVENTS, risk=True)
    above = tickvol.plot(table).axes[0]
    drawn = {marks.get_label(): max(len(marks.get_paths()), len(marks.get_offsets()))
             for marks in above.collections}
    instrument = tickvol.Instrument("ACME", events=EVENTS)
    for day, close in unadjusted().items():
        instrument.update(day, close, bar=True)
    assert drawn["breach of the 1% point"] == instrument.risk.risk[0].record.breaches[0]["count"]
    assert (drawn["earnings"], drawn["split"]) == (2, 1)
