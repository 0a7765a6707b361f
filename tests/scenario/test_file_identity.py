"""Symbols and seq: the same rows give the same ticks, however and whenever they are read."""
import json

import pytest

from support.programs import tickvol
from support.reading import read

T = 1700000000


def table(*times):
    return "time,price\n" + "".join(f"{time},{100 + i}\n" for i, time in enumerate(times))


def test_seq_counts_within_a_time_so_that_an_overlapping_download_agrees(tmp_path):
    whole = read(tmp_path, table(T, T, T + 1, T + 1, T + 1, T + 2)).column("time", "seq")
    assert whole == [(T, 0), (T, 1), (T + 1, 0), (T + 1, 1), (T + 1, 2), (T + 2, 0)]
    assert read(tmp_path, table(T + 1, T + 1, T + 1, T + 2)).column("time", "seq") == whole[2:]


@pytest.mark.parametrize("strays", [[T - 5], [T + 10**9], range(T - 50, T),
                                    [T + 10**9, *range(T - 50, T)]])
def test_stray_rows_do_not_restart_the_count(tmp_path, strays):
    before = range(T - 200, T - 100)
    ticks = read(tmp_path, table(*before, T, T, *strays, T, T)).column("time", "seq")
    assert [seq for time, seq in ticks if time == T] == [0, 1, 2, 3]


def test_a_long_newest_first_file_gives_the_ticks_of_its_reverse(tmp_path):
    rows = [f"{T + i // 3},{i + 1}.5\n" for i in range(270_000)]
    (tmp_path / "new").write_text("time,price\n" + "".join(reversed(rows)))
    (tmp_path / "old").write_text("time,price\n" + "".join(rows))
    new, old = (tickvol("read", tmp_path / name, "--symbol", "A").stdout for name in ["new", "old"])
    assert new.count("\n") == len(rows)
    assert hash(new) == hash(old)  # on failure, a diff of the texts would take too long


def test_a_given_seq_is_kept(tmp_path):
    text = f"time,seq,price\n{T},9007199254740993,5\n"
    assert read(tmp_path, text).column("seq") == [9007199254740993]


@pytest.mark.parametrize("name,symbol", [("BRK.B.csv", "BRK.B"), ("dax.csv.gz", "dax"),
                                         ("a|b", "a_b"), ("é" * 40 + ".txt", "é" * 32)])
def test_a_lone_series_takes_the_name_of_its_file(tmp_path, name, symbol):
    assert read(tmp_path, table(T), name=name).column("symbol") == [symbol]


@pytest.mark.parametrize("piped", [False, True])
def test_symbol_renames_one_and_picks_among_several(tmp_path, piped):
    first = "symbol,time,price\n" + "".join(f"AAA,{T + i},5\n" for i in range(6000))
    renamed = read(tmp_path, first, "--symbol", "BBB", piped=piped)
    assert renamed.column("symbol") == ["BBB"] * 6000
    both = first + f"BBB,{T},7\n"
    assert read(tmp_path, both, "--symbol", "BBB", piped=piped).column("price") == [7]
    read(tmp_path, both, "--symbol", "CCC", piped=piped).assert_refused("AAA, BBB")


@pytest.mark.parametrize("flags", [[], ["--symbols", "3"], ["--spread", "0.001"],
                                   ["--set", "model=implied"]])
def test_simulated_and_printed_ticks_read_back_unchanged(tmp_path, flags):
    simulate = ["simulate", "--count", "300", *flags]
    made = [json.loads(line) for line in tickvol(*simulate, "--format", "json").stdout.splitlines()]
    reading = read(tmp_path, tickvol(*simulate).stdout, "--strict")
    assert len(reading.ticks) == len(made) >= 300
    for tick, truth in zip(reading.ticks, made):
        del tick["seq"]
        assert tick == {key: value for key, value in truth.items() if not key.startswith("true")}
    assert read(tmp_path, reading.stdout, "--strict").stdout == reading.stdout


def test_read_shows_only_what_the_settings_can_use(tmp_path):
    text = f"time,price\n{T},5\n{T + 1},-3\n"
    assert read(tmp_path, text).column("price") == [5]
    assert read(tmp_path, text, "--set", "changes=absolute").column("price") == [5, -3]
