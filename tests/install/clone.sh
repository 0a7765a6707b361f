#!/bin/bash
# Builds a fresh clone with the plain commands, installs it, deletes the clone, and uses the result.
set -euo pipefail

here=$(dirname "$(readlink -f "$0")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset TICKVOL_DATA CMAKE_GENERATOR

"$here/../../run" deps git python3
git clone --quiet "$here/../.." "$work/clone"
(
    cd "$work/clone"
    export CMAKE_BUILD_PARALLEL_LEVEL=$(($(nproc) + 1))
    cmake -S . -B build -DTICKVOL_TESTS=OFF >/dev/null
    cmake --build build >/dev/null
    cmake --install build --prefix "$work/prefix" >/dev/null

    # The demos mostly wait, so they run side by side.
    build/bin/tickvol simulate >"$work/ticks.csv"
    ./run demo >"$work/demo" </dev/null &
    simulated=$!
    until grep -qs Dashboard "$work/demo"; do
        kill -0 "$simulated"
        sleep 0.2
    done
    ./run demo "$work/ticks.csv" </dev/null | grep -E '^SIM +[0-9.]+%' | tail -n 1
    wait "$simulated"
    grep 'distance from the truth' "$work/demo"
)
rm -rf "$work/clone"
"$here/main_job.sh" "$work/prefix"
