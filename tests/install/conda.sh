#!/bin/bash
# Installs the Python package from a git URL beside conda-forge's current Python, pandas and numpy,
# and runs its tests there. The programs and the C library come from build/: python.sh checks that
# pip can compile the latter.
set -euo pipefail

here=$(dirname "$(readlink -f "$0")")
root=$(readlink -f "$here/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

micromamba create --yes --quiet --prefix "$work/env" --override-channels --channel conda-forge \
    python pip setuptools cffi numpy pandas matplotlib-base polars pyarrow pytest pytest-xdist pyzmq
python=$work/env/bin/python
"$python" -c 'import sys, numpy, pandas
print("Python", sys.version.split()[0], "numpy", numpy.__version__, "pandas", pandas.__version__)'

cd "$work"
unset PYTHONPATH
TICKVOL_PYTHON_LIBRARY=$root/build/python/tickvol/libtickvol_python.so \
    "$python" -m pip install --quiet --root-user-action=ignore --no-index --no-deps \
    --no-build-isolation --no-cache-dir "git+file://$root#subdirectory=client/python"
"$python" "$here/python_job.py" "$root/build/bin/tickvol" "$work/env"

# The search for leaks takes the longest, and does not depend on the Python.
cd "$root/tests"
TICKVOL_INSTALLED=yes OPENBLAS_NUM_THREADS=1 "$python" -B -m pytest -q -p no:cacheprovider \
    --numprocesses auto -k 'not leak_nothing' python
