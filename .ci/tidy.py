"""Runs clang-tidy on C files: tidy.py BUILD FILE...

A file that has passed is passed over while nothing that clang-tidy would read for it has changed:
its text, its headers, its compile commands, the settings and the tool. BUILD/tidy remembers those.
"""
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

Command = dict[str, str]


def files_read(command: Command) -> list[Path]:
    """The source and every header that it includes, the system's too."""
    words = shlex.split(command["command"])
    output = words.index("-o")
    del words[output:output + 2]
    rule = subprocess.check_output([*words, "-M"], cwd=command["directory"], text=True)
    return [Path(command["directory"], name) for name in shlex.split(rule.replace("\\\n", " "))[1:]]


def fingerprint(source: Path, commands: list[Command], tool: bytes) -> str:
    digest = hashlib.sha256(tool + json.dumps(commands).encode())
    settings = [path for folder in source.parents if (path := folder / ".clang-tidy").exists()]
    for path in settings + [path for command in commands for path in files_read(command)]:
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def main() -> int:
    build, sources = Path(sys.argv[1]), [Path(name).resolve() for name in sys.argv[2:]]
    commands: dict[Path, list[Command]] = defaultdict(list)
    for command in json.loads((build / "compile_commands.json").read_text()):
        commands[Path(command["file"]).resolve()].append(command)
    tool = subprocess.check_output(["clang-tidy", "--version"]) + Path(__file__).read_bytes()
    passed = build / "tidy"
    passed.mkdir(exist_ok=True)

    # One file a process: clang-tidy 14 misjudges va_list in any file after its first.
    def check(source: Path) -> bool:
        own = commands.get(source)  # without one, its headers cannot be known
        mark = passed / fingerprint(source, own, tool) if own else None
        if mark and mark.exists():
            return True
        # The analyser's graphs are large, and huge pages save it time.
        done = subprocess.run(["clang-tidy", "-p", str(build), "--quiet", str(source)], text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                              env={**os.environ, "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"})
        print(re.sub(r"(?m)^\d+ warnings? generated\.\n", "", done.stdout), end="", flush=True)
        if mark and done.returncode == 0:
            mark.touch()
        return done.returncode == 0

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return 0 if all(list(pool.map(check, sources))) else 1


if __name__ == "__main__":
    sys.exit(main())
