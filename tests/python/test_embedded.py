"""libtickvol-estimator, called through its header alone, gives the numbers of `tickvol filter`."""
import json
import math
import re
import subprocess
import sys

import cffi
import numpy as np
import pytest

from support.daemon import walk
from support.programs import BUILD, SOURCE, offline, tickvol

HEADER = (SOURCE / "daemon/estimator/embed/tickvol_estimator.h").read_text()
LIBRARY = BUILD / "lib" / "libtickvol-estimator.so.1"
ffi = cffi.FFI()
ffi.cdef(re.sub(r"^#ifdef __cplusplus\n.*\n|^#.*", "", HEADER, flags=re.M))
lib = ffi.dlopen(str(LIBRARY))

OK, REFUSED, NOT_YET, INVALID, DAMAGED = range(5)  # as released, and so not read from the header
NO_SEQ, COUNT, DAY_S, START_S = -1, 300, 86400, 1_700_000_000
PRICES = np.array([tick["price"] for tick in walk("X", COUNT, step=0.01)])
TIMES_S = START_S + DAY_S * np.arange(COUNT)
TIMES_NS = TIMES_S * 10**9
# The number of each kind of array, and its columns.
KINDS = {
    "price": (0, {"price": PRICES}),
    "quote": (1, {"bid": PRICES * 0.9999, "ask": PRICES * 1.0001}),
    "return": (2, {"return": np.diff(np.log(PRICES), prepend=4.6), "dt": np.full(COUNT, 86400.0)}),
    "bar": (3, {"open": PRICES * 1.001, "high": PRICES * 1.01, "low": PRICES * 0.993,
                "close": PRICES, "volume": np.full(COUNT, 500.0)})}


def text(pointer):
    return ffi.string(pointer).decode() if pointer else None


def error():
    return text(lib.tickvol_estimator_error())


def make(function, symbol, *arguments, status=OK, calendar=ffi.NULL):
    made = ffi.new("tickvol_estimator **")
    assert function(symbol, *arguments, calendar, made) == status, error()
    assert bool(made[0]) == (status == OK)
    return ffi.gc(made[0], lib.tickvol_estimator_destroy)


def create(*settings, symbol=b"X", **options):
    words = [ffi.new("char[]", word.encode()) for word in settings]
    return make(lib.tickvol_estimator_create, symbol, words, len(words), **options)


def ask(estimator, question=lib.tickvol_estimator_estimate):
    answer = ffi.new("tickvol_estimator_answer **")
    assert question(estimator, answer) == OK, error()
    return answer[0]


def message(answer):
    return json.loads(text(lib.tickvol_estimator_answer_json(answer)))


def save(estimator):
    data, size = ffi.new("void **"), ffi.new("size_t *")
    assert lib.tickvol_estimator_save(estimator, data, size) == OK
    return bytes(ffi.buffer(data[0], size[0]))


def push_arrays(estimator, kind, times_ns, columns, seqs=None):
    """The status, and the vol after each tick."""
    def array(values, ctype):
        return ffi.NULL if values is None else ffi.from_buffer(f"{ctype}[]", values)
    vols = np.empty(len(times_ns))
    return lib.tickvol_estimator_push_arrays(
        estimator, kind, len(times_ns), array(times_ns, "int64_t"), array(seqs, "int64_t"),
        [array(column, "double") for column in [*columns, None, None]], [ffi.new("char[]", b"vol")],
        1, array(vols, "double")), vols


def write(path, columns):
    rows = zip(TIMES_S.tolist(), *(np.asarray(column).tolist() for column in columns.values()))
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in [("time", *columns), *rows]))
    return path


def push_each(estimator, kind, rows):
    push, estimates = getattr(lib, f"tickvol_estimator_push_{kind}"), []
    for time_ns, row in zip(TIMES_NS, rows):
        assert push(estimator, time_ns, 0, *row) == OK, error()
        if lib.tickvol_estimator_updated(estimator):
            estimates.append(message(ask(estimator)))
    return estimates


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_gives_the_commands_estimates_singly_and_as_arrays(kind, tmp_path):
    number, columns = KINDS[kind]
    expected = offline(write(tmp_path / "ticks.csv", columns))
    single, bulk = create(), create()
    assert push_each(single, kind, zip(*columns.values())) == expected
    status, vols = push_arrays(bulk, number, TIMES_NS, columns.values(), np.zeros(COUNT, np.int64))
    assert status == OK and lib.tickvol_estimator_updated(bulk) == len(expected) > COUNT / 2
    assert [(time, vol) for time, vol in zip(TIMES_S, vols) if not math.isnan(vol)] == [
        (one["time"], one["vol"]) for one in expected]
    assert save(bulk) == save(single)


def test_options_give_the_commands_estimates(tmp_path):
    expiries_s = TIMES_S + 90 * DAY_S
    path = write(tmp_path / "options.csv", {
        "price": PRICES / 25, "spot": PRICES, "strike": PRICES + 1, "expiry": expiries_s,
        "rate": [0.02] * COUNT, "type": ["put"] * COUNT})
    rows = [(spot / 25, spot, spot + 1, expiry_s * 10**9, 0.02, 0)
            for spot, expiry_s in zip(PRICES, expiries_s)]
    estimates = push_each(create("model=implied"), "option", rows)
    assert estimates and estimates == offline(path, {"model": "implied"})


def leaves(value, path=()):
    if not isinstance(value, (dict, list)):
        yield ".".join(map(str, path)).encode(), value
        return
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        yield from leaves(inner, (*path, key))


@pytest.mark.parametrize("question", [lib.tickvol_estimator_estimate, lib.tickvol_estimator_risk])
def test_every_field_is_found_by_its_path(question):
    estimator = create("model=logsv", "learn=liu-west", "particles=64")
    assert question(estimator, ffi.new("tickvol_estimator_answer **")) == NOT_YET
    assert "more ticks" in error()
    push_arrays(estimator, 0, TIMES_NS, [PRICES])
    answer = ask(estimator, question)
    fields = dict(leaves(message(answer)))
    assert len(fields) > 20 and lib.tickvol_estimator_answer_time_ns(answer) == TIMES_NS[-1]
    for path, value in {**fields, b"unknown": None, b"vol.0": None, b"": None}.items():
        number = lib.tickvol_estimator_answer_number(answer, path)
        words = text(lib.tickvol_estimator_answer_text(answer, path))
        if isinstance(value, (int, float)):
            assert (number, words) == (value, None)
        elif path == b"state":
            assert (number, words) == (1, "live")
        else:
            assert math.isnan(number) and words == value


def test_a_refused_tick_is_named_and_harms_no_other():
    spoiled, clean = create(), create()
    prices, times_ns = PRICES.copy(), TIMES_NS.copy()
    prices[[7, 90]], times_ns[50] = (-1, np.nan), 0
    status, vols = push_arrays(spoiled, 0, times_ns, [prices])
    assert status == REFUSED and np.isnan(vols[[7, 50, 90]]).all()
    assert error().startswith("refused 3 of 300 ticks, the first at index 7: price is not positive")
    assert lib.tickvol_estimator_refused(spoiled) == 3
    assert text(lib.tickvol_estimator_refusal(spoiled)) == "not_positive"
    push_arrays(clean, 0, *(np.delete(TIMES_NS, [7, 50, 90]), [np.delete(PRICES, [7, 50, 90])]))
    assert not lib.tickvol_estimator_refusal(clean)

    for time_ns, seq, words in (2**63 - 1, NO_SEQ, "years"), (2 * 10**18, -2, "seq is negative"):
        assert lib.tickvol_estimator_push_price(spoiled, time_ns, seq, 1) == REFUSED
        assert words in error()
    for tick, status, words in [(b'{"price":1}', REFUSED, "needs a time"), (b"{", INVALID, "JSON"),
                                (b'{"symbol":"Y","time":2e9,"price":1}', REFUSED, "another symbol"),
                                (b"[]", INVALID, "one tick")]:
        assert lib.tickvol_estimator_push_json(spoiled, tick, len(tick)) == status
        assert words in error()
    assert push_arrays(spoiled, 99, TIMES_NS, [PRICES])[0] == INVALID
    assert push_arrays(spoiled, 1, TIMES_NS, [PRICES, None])[0] == INVALID
    assert save(spoiled) == save(clean)


def test_what_is_unknown_may_be_left_out_and_times_are_rounded():
    given, left_out = create(), create()
    push_arrays(given, 3, TIMES_NS + 499, [np.full(COUNT, np.inf)] * 3 + [PRICES, PRICES * np.nan])
    push_arrays(left_out, 3, TIMES_NS, [None, None, None, PRICES, None])
    assert save(given) == save(left_out) and message(ask(given))["time"] == TIMES_S[-1]


def test_a_snapshot_goes_on_bit_for_bit_and_damage_is_refused():
    whole = create("instrument.model=heston", "particles=64")
    push_arrays(whole, 0, TIMES_NS[:100], [PRICES[:100]])
    saved = save(whole)
    loaded = make(lib.tickvol_estimator_load, b"X", saved, len(saved))
    assert "particles=64\n" in text(lib.tickvol_estimator_settings(loaded))
    for estimator in whole, loaded:
        push_arrays(estimator, 0, TIMES_NS[100:], [PRICES[100:]])
    assert save(loaded) == save(whole) != saved
    for symbol, size in (b"X", len(saved) - 1), (b"X", 0), (b"Y", len(saved)):
        make(lib.tickvol_estimator_load, symbol, saved, size, status=DAMAGED)


@pytest.mark.parametrize("symbol, setting, words", [
    (b"X", "modle=garch", "model"), (b"X", "garch", "KEY=VALUE"), (b"a|b", "seed=1", "contains |"),
    (ffi.NULL, "seed=1", "empty"), (b"X", "timezone=Mars/Olympus", "unknown time zone")])
def test_bad_settings_are_explained(symbol, setting, words):
    create(setting, symbol=symbol, status=INVALID)
    assert words in error()


def calendar_of(*rows, status=OK):
    made = ffi.new("tickvol_estimator_calendar **")
    assert lib.tickvol_estimator_calendar_create(made) == OK
    for row in rows:
        assert lib.tickvol_estimator_calendar_add_event(made[0], *row) == status, error()
    assert lib.tickvol_estimator_calendar_seal(made[0]) == status
    return ffi.gc(made[0], lib.tickvol_estimator_calendar_destroy)


def test_rows_of_events_are_those_of_a_file(tmp_path):
    midnights = TIMES_NS - TIMES_NS % (DAY_S * 10**9)
    days = midnights.astype("datetime64[ns]").astype("datetime64[D]")
    prices = np.where(np.arange(COUNT) < 100, PRICES, PRICES / 1.25)
    (tmp_path / "events.csv").write_text(
        f"symbol,date,when,event,value\nX,{days[100]},,split,1.25\n*,{days[200]},after,fomc,3%\n")
    expected = tickvol("filter", write(tmp_path / "ticks.csv", {"price": prices}), "--symbol", "X",
                       "--events", tmp_path / "events.csv", "--bars", "no", "--format", "json")
    estimator = create(calendar=calendar_of((b"X", midnights[100], 0, b"split", 1.25),
                                            (ffi.NULL, midnights[200], 2, b"fomc", 0.03)))
    estimates = push_each(estimator, "price", zip(prices))
    assert estimates == list(map(json.loads, expected.stdout.splitlines()))
    assert estimates[150]["next_event"]["event"] == "fomc"
    for row in [(b"X", 0, 0, b"split", 0), (b"X", 1000, 0, b"fomc", 0), (b"X", 0, 9, b"fomc", 0),
                (b"X", 0, 0, b"", 0), (b"X", 0, 0, b"fomc", 6)]:
        create(calendar=calendar_of(row, status=INVALID), status=INVALID)


def test_ticks_outside_the_hours_bring_a_warning():
    times_ns = (START_S + 600 * np.arange(COUNT)) * 10**9
    for settings, warned in ([], False), (["hours=09:30-10:30"], True):
        estimator = create(*settings)
        push_arrays(estimator, 0, times_ns, [PRICES])
        assert ("hours" in (text(lib.tickvol_estimator_warning(estimator)) or "")) == warned


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_times_in_a_coarser_unit_bring_a_warning(per_second):
    estimator = create()
    push_arrays(estimator, 0, (START_S + 3600 * np.arange(COUNT)) * per_second, [PRICES])
    warning = text(lib.tickvol_estimator_warning(estimator)) or ""
    assert ("give nanoseconds" in warning) == (per_second < 10**9)


def test_a_decimal_comma_in_the_programs_locale_changes_nothing(tmp_path, python_env):
    (tmp_path / "source").write_text(
        'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n')
    (tmp_path / "map").write_text("CHARMAP\n<U0000>..<U007F> \\x00\nEND CHARMAP\n")
    subprocess.run(["localedef", "-c", "-f", "./map", "-i", "./source", "./comma"], cwd=tmp_path,
                   capture_output=True)  # it complains of the categories that are left out
    program = ("import locale, pickle, sys, tickvol\n"
               "locale.setlocale(locale.LC_NUMERIC, sys.argv[1])\n"
               "one = pickle.loads(pickle.dumps(tickvol.Instrument('X', risk_levels=0.975)))\n"
               "for day in range(50): one.update(1e9 + 86400 * day, 100.5 + day % 3)\n"
               "print(locale.localeconv()['decimal_point'], one.settings, dict(one.risk))")
    plain, comma = (subprocess.check_output([sys.executable, "-B", "-c", program, name], text=True,
                                            env={**python_env, "LOCPATH": str(tmp_path)})
                    for name in ("C", "comma"))
    assert comma[0] == "," and comma[1:] == plain[1:] and "0.975" in plain


def symbols(which):
    table = subprocess.check_output(["nm", "-D", which, LIBRARY], text=True)
    return {line.split()[-1].split("@")[0] for line in table.splitlines()}


def test_it_exports_its_header_and_nothing_else():
    exported = {name for name in symbols("--defined-only") if not name.startswith("TICKVOL_")}
    assert exported == set(re.findall(r"\b(tickvol_\w+)\(", HEADER))
    assert tickvol("--version").stdout.split()[1] == text(lib.tickvol_estimator_version())


def test_it_calls_nothing_that_would_change_the_program_around_it():
    called = symbols("--undefined-only")
    assert "uselocale" in called and not called & {
        "pthread_create", "fork", "signal", "sigaction", "setlocale", "setenv", "tzset", "exit",
        "socket", "puts", "printf", "stdout", "stderr", "openblas_set_num_threads"}
