"""Calls point one way among the daemon's files, also among those that share a private header."""
import graphlib
import subprocess
from collections import defaultdict

from support.programs import BUILD


def test_no_files_of_the_daemon_call_each_other():
    libraries = [path for path in BUILD.glob("daemon/*/*.a") if path.parent.name != "estimator"]
    defined, used = {}, defaultdict(set)
    for line in subprocess.check_output(["nm", "-APg", *libraries], text=True).splitlines():
        file, _, rest = line.partition(": ")
        name, kind = rest.split()[:2]
        if kind == "U":
            used[file].add(name)
        elif name.startswith("tv_"):
            defined[name] = file
    needs = {file: {defined[name] for name in names & defined.keys()}
             for file, names in used.items()}
    assert sum(map(len, needs.values())) > 100
    graphlib.TopologicalSorter(needs).prepare()  # raises, and names the files of a circle
