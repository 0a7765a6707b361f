#!/bin/bash
# Runs the fuzzers that `./run fuzz` has built: fuzz.sh BUILD [SECONDS | --smoke] [TARGET...]
#
# What each finds worth keeping stays in BUILD/corpus for the next run. --smoke is a short run from
# the committed seeds alone, with a fixed random seed and a fixed number of inputs.
set -euo pipefail

here=$(dirname "$(readlink -f "$0")")
build=$1 length=${2:-60} targets=("${@:3}")
if [[ ! $length =~ ^([1-9][0-9]*|--smoke)$ ]]; then
    echo "Usage: ./run fuzz [SECONDS | --smoke] [TARGET...]" >&2
    exit 2
fi
if ((${#targets[@]} == 0)); then
    mapfile -t targets < <(basename -s _fuzz.c "$here"/*_fuzz.c)
fi

# Inputs in a smoke run: some seconds' worth of each.
smoke_runs() {
    case $1 in
    snapshot | reader | events | config | exchange | market) echo 20000 ;;
    download | workbook | pipe) echo 5000 ;;
    *) echo 200000 ;;
    esac
}

fuzz() {
    local target=$1 corpus=$build/corpus/$1 log=$build/$1.log options=(-max_total_time="$length")
    if [[ ! -f $here/${target}_fuzz.c ]]; then
        echo "$target: there is no such target in $here"
        return 1
    fi
    if [[ $length == --smoke ]]; then
        corpus=$build/smoke/$target options=(-seed=1 -runs="$(smoke_runs "$target")")
        rm -rf "$corpus"
    fi
    mkdir -p "$corpus"
    if "$build/tests/${target}_fuzz" "${options[@]}" -max_len=4096 -timeout=25 \
        -dict="$here/words.dict" -artifact_prefix="$build/$target-" \
        "$corpus" "$here/seeds/$target" >"$log" 2>&1; then
        echo "$target: $(tail -n 1 "$log"), $(grep -o 'cov: [0-9]*' "$log" | tail -n 1)"
    else
        tail -n 60 "$log"
        echo "$target: FAILED; to see it again, run $build/tests/${target}_fuzz on the file named"
        return 1
    fi
}

export here build length
export -f fuzz smoke_runs
printf '%s\n' "${targets[@]}" | xargs -P "$(nproc)" -I {} bash -c 'fuzz "$@"' bash {} || exit 1
