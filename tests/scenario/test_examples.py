"""The examples in docs/examples run, and the docs show them as they are."""
import csv
import os
import re
import shutil
import subprocess
import sys

from support.client import read_until
from support.daemon import PATIENCE, Daemon
from support.programs import BUILD, SANITIZE, SOURCE, set_flags, tickvol

EXAMPLES = SOURCE / "docs" / "examples"


def test_the_c_client_feeds_its_ticks_and_gets_an_estimate(tmp_path):
    with Daemon(tmp_path) as daemon:
        output = subprocess.check_output(
            [BUILD / "tests" / "client", daemon.endpoints["feed"], daemon.endpoints["publish"]],
            text=True, timeout=PATIENCE)
        assert re.fullmatch(r"EXAMPLE \d+\.\d%\n", output)
        assert daemon.count("accepted") == 3600


def test_the_python_subscriber_hears_of_the_python_publishers_ticks(tmp_path):
    with Daemon(tmp_path) as daemon:
        pair = [subprocess.Popen([sys.executable, EXAMPLES / name, daemon.endpoints[role]],
                                 stdout=subprocess.PIPE)
                for name, role in (("publish.py", "ingest"), ("subscribe.py", "publish"))]
        try:
            assert re.fullmatch(r"WALK \d+\.\d% (warming|live)\n", read_until(pair[1].stdout))
        finally:
            for process in pair:
                process.kill()
                process.communicate()


def build_from_installed(folder):
    """The estimator's example, built in both documented ways from what is installed alone."""
    def run(*command):
        return subprocess.check_output(command, cwd=folder, env=environment, text=True)
    prefix = folder / "prefix"
    sanitize = [f"-fsanitize={SANITIZE}"] if SANITIZE else []
    environment = {**os.environ, "CFLAGS": " ".join(sanitize)}
    run("cmake", "--install", BUILD, "--prefix", prefix)
    examples = next(prefix.rglob("estimate.c")).parent
    libraries = next(prefix.rglob("libtickvol-estimator.so")).parent
    flags = run("pkg-config", "--cflags", "--libs", f"--with-path={libraries}/pkgconfig",
                "tickvol-estimator").split()
    run("cc", "-std=c99", "-pedantic", "-Wall", "-Werror", *sanitize, examples / "estimate.c",
        *flags, f"-Wl,-rpath,{libraries}", "-o", "estimate")
    if shutil.which("c++"):
        run("c++", "-Wall", "-Werror", "-fsyntax-only", prefix / "include/tickvol_estimator.h")
    run("cmake", "-S", examples, "-B", "by-cmake", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "by-cmake", "--target", "estimate")
    return folder / "estimate", folder / "by-cmake" / "estimate"


def test_the_installed_estimator_prints_the_numbers_of_filter(tmp_path):
    def numbers(text, quantile):
        return [(float(row["time"]), row["state"], float(row["vol"]), float(row[quantile]))
                for row in csv.DictReader(text.splitlines())]
    ticks = csv.DictReader(tickvol("simulate", "--count", 5000).stdout.splitlines())
    prices = "time,price\n" + "".join(f"{tick['time']},{tick['price']}\n" for tick in ticks)
    choices = {}, {"model": "heston", "particles": 64, "timezone": "Asia/Tokyo"}
    for program, settings in zip(build_from_installed(tmp_path), choices):
        expected = numbers(tickvol("filter", "-", "--symbol", "X", "--risk", "--format", "csv",
                                   *set_flags(settings), input=prices).stdout,
                           "risk_1d_quantile_0.01")
        printed = subprocess.check_output([program, "X", *set_flags(settings)[1::2]], input=prices,
                                          text=True)
        assert len(expected) > 100 and numbers(printed, "quantile") == expected


def test_the_docs_quote_the_examples_exactly():
    protocol = (SOURCE / "docs" / "protocol.md").read_text()
    feeds = (SOURCE / "docs" / "feeds.md").read_text()
    assert all(path.read_text() in protocol + feeds for path in EXAMPLES.glob("*.py"))


def test_the_library_exports_its_header_and_nothing_else():
    table = subprocess.check_output(["nm", "-D", "--defined-only", BUILD / "lib/libtickvol.so.1"],
                                    text=True)
    exported = {line.split()[-1].split("@")[0] for line in table.splitlines()
                if not line.split()[-1].startswith("TICKVOL_")}
    header = (SOURCE / "client" / "lib" / "tickvol.h").read_text()
    types = set(re.findall(r"typedef \w+ (tickvol_\w+)\(", header))
    assert exported == set(re.findall(r"\b(tickvol_\w+)\(", header)) - types
