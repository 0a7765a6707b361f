"""Includes point one way, and programs see the estimator only through its public headers.

Tests are exempt, since they check single stages against known answers."""
import graphlib
import re
from collections import defaultdict
from pathlib import Path

from support.programs import SOURCE

ESTIMATOR = Path("daemon/estimator")
STAGES = ["base", "sequence", "calendar", "events", "clean", "filter", "forecast", "risk",
          "covariance", "portfolio", "instrument", "snapshot", "fit", "embed"]
INCLUDE = r'^\s*#\s*include\s*["<](?:\.\./)*((?:proto|daemon|client|conf|tests)/[^">]+)'
INCLUDES = [(path.relative_to(SOURCE), Path(name))
            for top in ("proto", "daemon", "client", "conf")
            for path in (SOURCE / top).rglob("*.[ch]")
            for name in re.findall(INCLUDE, path.read_text(), re.MULTILINE)]


def stage(path):
    """Its place in the order: -1 for a public header, and None outside the estimator."""
    if ESTIMATOR not in path.parents:
        return None
    return -1 if path.parent == ESTIMATOR else STAGES.index(path.parts[2])


def offending(rule):
    assert len(INCLUDES) > 500
    return [f"{source} includes {header}" for source, header in INCLUDES if rule(source, header)]


def test_the_daemon_includes_nothing_from_the_client():
    assert not offending(lambda source, header: source.parts[0] == "daemon"
                         and header.parts[0] == "client")


def test_proto_includes_only_itself():
    assert not offending(lambda source, header: source.parts[0] == "proto"
                         and header.parts[0] != "proto")


def test_only_the_tables_use_the_part_of_proto_that_reads_files():
    """The estimator and libtickvol would otherwise need libarchive and the rest.

    The installed estimator reads files of events, as the programs do."""
    tables = Path("proto/table")
    assert not offending(lambda source, header: tables in header.parents
                         and not {tables, ESTIMATOR / "embed"} & {*source.parents}
                         and {Path("proto"), ESTIMATOR, Path("client/lib")} & {*source.parents})


def test_the_estimator_has_six_public_headers_at_most():
    assert 0 < len(list((SOURCE / ESTIMATOR).glob("*.h"))) <= 6


def test_nothing_outside_includes_an_inner_header():
    assert not offending(lambda source, header: stage(source) is None
                         and stage(header) not in (None, -1))


def test_the_estimator_includes_only_itself_and_proto():
    assert not offending(lambda source, header: stage(source) is not None
                         and stage(header) is None and header.parts[0] != "proto")


def test_a_stage_includes_only_those_before_it():
    assert not offending(lambda source, header: None not in (stage(source), stage(header))
                         and stage(header) > stage(source))


def test_no_modules_include_each_other():
    """A state.h is the inside of an opaque type that several files share, and no module."""
    needs = defaultdict(set)
    for source, header in INCLUDES:
        if source.with_suffix("") != header.with_suffix("") and "state.h" not in header.name:
            needs[source.with_suffix("")].add(header.with_suffix(""))
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) >= len(needs)


def names_defined(header):
    """Types, functions, macros and enumerators. It relies on the layout that clang-format gives."""
    text = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.DOTALL)
    macros = {*re.findall(r"^#define (\w+)", text, re.M)} - {*re.findall(r"#undef (\w+)", text)}
    text = re.sub(r"^#(.*\\\n)*.*", "", text, flags=re.M)
    enumerators = [name for body in re.findall(r"\benum (?:\w+ )?{(.*?)}", text, re.DOTALL)
                   for name in re.findall(r"(?:^|,)\s*(\w+)\b(?!\()", body)]
    patterns = [r"^} (\w+);", r"^typedef .*?(\w+);$", r"^(struct \w+) {",
                r"^\w[\w ]*[ *](?:\(\*)?(?!__)(\w+)\)?\(", r"^extern [\w ]*[ *](\w+)[\[;]"]
    return {*macros, *enumerators,
            *(name for pattern in patterns for name in re.findall(pattern, text, re.M))}


def is_one_opaque_type(name, places):
    """Declared in one header, and given its members in another of the same folder."""
    texts = [(SOURCE / place).read_text() for place in places]
    return (len(places) == 2 and Path(places[0]).parent == Path(places[1]).parent
            and any(f"typedef struct {name} {name};" in text for text in texts)
            and any(f"typedef struct {name} {{" in text for text in texts))


def test_no_two_headers_define_one_name():
    """binding.h is read by cffi, which follows no includes, so it repeats what it needs."""
    headers = defaultdict(list)
    for top in ("proto", "daemon", "client"):
        for header in (SOURCE / top).rglob("*.h"):
            if "build" in header.relative_to(SOURCE).parts:  # pip leaves copies there
                continue
            for name in names_defined(header) if header.name != "binding.h" else ():
                headers[name].append(str(header.relative_to(SOURCE)))
    assert {"tv_tick", "tv_tick_price", "TV_TICK_BAR", "TV_NS_PER_S", "tv_lines"} <= {*headers}
    assert not {name: places for name, places in headers.items()
                if len(places) > 1 and not is_one_opaque_type(name, places)}
