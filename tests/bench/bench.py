"""What `./run bench` does once it has built the programs: bench.py BUILD [--list | ROW...]

Prints a Markdown table. A missed target shows there; only a broken run is a failure.
"""
import os
import sys
from pathlib import Path

from rig import Daemon, fresh_rig
from rows import BENCHMARKS
from table import HEADER


def describe_machine(build: Path) -> str:
    names = [line.split(":")[1].strip() for line in Path("/proc/cpuinfo").read_text().splitlines()
             if line.startswith("model name")]
    with fresh_rig(build) as rig:
        status = Daemon(rig, 1).ask("status")
    return (f"tickvol {status['version']} on {names[0] if names else os.uname().machine}, "
            f"{len(os.sched_getaffinity(0))} cores, vector path {status['cpu']}, "
            f"workers {status['workers']}; load average {os.getloadavg()[0]:.1f} at the start.")


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    names = sys.argv[2:] or [name for name in BENCHMARKS if name != "targets"]
    if not set(names) <= set(BENCHMARKS):
        print("Usage: ./run bench [ROW...], where the rows are:")
        for name, benchmark in BENCHMARKS.items():
            print(f"  {name:10} {benchmark.__doc__}")
        return 0 if names[0] in ("--list", "--help") else 2
    print(describe_machine(build), "", HEADER, sep="\n", flush=True)
    for name in names:
        with fresh_rig(build) as rig:
            for row in BENCHMARKS[name](rig):
                print(row, flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
