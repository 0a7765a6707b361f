"""Switches off each mechanism of the default model in turn, and prints what that costs.

    ablate.py FOLDER [--only TEXT] FILE...

It builds a copy of the source in FOLDER. Each file holds the prices of one symbol."""
import argparse
import shutil
import subprocess
from pathlib import Path

import numpy as np

from losses import Market
from mechanisms import MECHANISMS

SOURCE = Path(__file__).resolve().parents[2]
SIMULATIONS = ["risk", "ranges", "stages", "forecast", "thin_market", "tracking", "dirty_feed"]
STANDARD_ERRORS = 2  # by which a loss must rise to count


def build(folder: Path, *targets: str) -> None:
    subprocess.run(["cmake", "--build", str(folder / "build"), "--target", *targets], check=True,
                   stdout=subprocess.DEVNULL)


def first_failure(folder: Path) -> str:
    """Of the tests on simulated markets."""
    for name in SIMULATIONS:
        build(folder, f"{name}_test")
        if subprocess.run([folder / "build" / "tests" / f"{name}_test"],
                          capture_output=True).returncode:
            return f"`{name}`"
    return "none"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--only", action="append", help="mechanisms whose names hold this")
    options = parser.parse_args()
    folder, tickvol = options.folder, options.folder / "build" / "bin" / "tickvol"
    shutil.copytree(SOURCE, folder, ignore=shutil.ignore_patterns("build", ".*"),
                    copy_function=shutil.copy, dirs_exist_ok=True)
    subprocess.run(["cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja"], check=True,
                   stdout=subprocess.DEVNULL)
    build(folder, "tickvol")
    markets = [Market(tickvol, path) for path in options.files]
    whole = np.array([market.losses(tickvol) for market in markets])

    print("| without | near | far | risk | test that fails |\n| --- | --- | --- | --- | --- |")
    for name, edits in MECHANISMS.items():
        if options.only and not any(text in name for text in options.only):
            continue
        originals = {edit.path(folder): edit.path(folder).read_text() for edit in edits}
        for edit in edits:
            edit.path(folder).write_text(edit.applied(edit.path(folder).read_text()))
        build(folder, "tickvol")
        rises = 1000 * (np.array([market.losses(tickvol) for market in markets]) - whole)
        means, errors = rises.mean(axis=0), rises.std(axis=0) / np.sqrt(max(len(rises) - 1, 1))
        failure = "" if (means > STANDARD_ERRORS * errors).any() else first_failure(folder)
        cells = [f"{mean:.1f} ± {error:.1f}" for mean, error in zip(means, errors)]
        print("|", " | ".join([name, *cells, failure]), "|", flush=True)
        for path, text in originals.items():
            path.write_text(text)


if __name__ == "__main__":
    main()
