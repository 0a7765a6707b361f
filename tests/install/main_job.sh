#!/bin/bash
# Does the main job with installed programs, away from any checkout: main_job.sh PREFIX
# Then builds the C examples against the installed libraries in both documented ways, and runs them.
set -euo pipefail

prefix=$1
work=$(mktemp -d)
daemon=
trap '[[ -z $daemon ]] || kill "$daemon"; wait; rm -rf "$work"' EXIT
cd "$work"
export PATH=$prefix/bin:$PATH XDG_STATE_HOME=$work XDG_RUNTIME_DIR=$work
unset STATE_DIRECTORY RUNTIME_DIRECTORY
feed=ipc://$work/feed publish=ipc://$work/publish

start_daemon() {
    local config
    config=$(sed -n 's/^ExecStart=.* --config //p' "$prefix/lib/systemd/system/tickvold.service")
    "$prefix/bin/tickvold" --config "$config" --set ingest.bind=off --set "ingest.feed=$feed" \
        --set "publish.bind=$publish" --set http.bind=off &
    daemon=$!
    tickvol status --control "ipc://$work/tickvol/control.sock" >/dev/null
}

tickvol simulate --symbol SIM --count 20000 >ticks.csv
start_daemon
head -n 10000 ticks.csv | tickvol feed - --to "$feed"
kill "$daemon"
wait "$daemon"
start_daemon
tickvol feed ticks.csv --to "$feed"
tickvol filter ticks.csv --format json | tail -n 1 >offline.json
grep -q '"state":"live"' offline.json
tickvol get SIM | grep -q '"ticks":20000,'
tickvol watch SIM --from "$publish" --count 1 --duration 60 | cmp - offline.json

examples=$prefix/share/doc/tickvol/docs/examples
PKG_CONFIG_PATH=$(dirname "$(find "$prefix/lib" -name tickvol.pc)")
export PKG_CONFIG_PATH
read -ra flags < <(pkg-config --cflags --libs tickvol)
cc -std=c99 -pedantic -Wall -Werror "$examples/client.c" "${flags[@]}" -o client
if [[ $prefix != /usr ]]; then
    LD_LIBRARY_PATH=$(pkg-config --variable=libdir tickvol)
    export LD_LIBRARY_PATH
fi
./client "$feed" "$publish" | grep '^EXAMPLE .*%$'
cmake -S "$examples" -B by-cmake -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
cmake --build by-cmake >/dev/null
by-cmake/client "$feed" "$publish" | grep '^EXAMPLE .*%$'

read -ra flags < <(pkg-config --cflags --libs tickvol-estimator)
cc -std=c99 -pedantic -Wall -Werror "$examples/estimate.c" "${flags[@]}" -o estimate
# The time and vol of each row, spelled one way.
numbers() {
    awk -F , 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
              { printf "%.6f %.17g\n", $at["time"], $at["vol"] }'
}
tickvol filter ticks.csv --format csv | numbers >filtered
test -s filtered
for program in ./estimate by-cmake/estimate; do
    tail -n +2 ticks.csv | cut -d , -f 1,3 | "$program" SIM | numbers | cmp - filtered
done

for page in man1/tickvol.1 man8/tickvold.8; do
    compgen -G "$prefix/share/man/$page*" >/dev/null
done
test -s "$prefix/share/bash-completion/completions/tickvol"
echo "the programs and the libraries in $prefix work"
