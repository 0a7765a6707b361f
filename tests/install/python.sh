#!/bin/bash
# Installs the Python package from a git URL, from the wheel and from python3-tickvol, and uses each
# away from the checkout. Only the first compiles anything beyond what `./run package` does.
set -euo pipefail

here=$(dirname "$(readlink -f "$0")")
root=$(readlink -f "$here/../..")

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

if dpkg-query --show --showformat '${db:Status-Status}' python3-tickvol 2>/dev/null |
    grep -qv '^not-'; then
    echo "python3-tickvol is installed here, and this check would remove it: not run" >&2
    exit 1
fi

"$root/run" deps git python3-venv python3-cffi python3-pandas
"$root/run" package >/dev/null
command=$root/build/package/bin/tickvol
version=$("$command" --version | cut -d ' ' -f 2)
work=$(mktemp -d)
trap 'rm -rf "$work"; as_root dpkg --purge python3-tickvol 2>/dev/null' EXIT
cp "$here/python_job.py" "$work"
cd "$work"
unset CMAKE_GENERATOR PYTHONPATH

# install_with_pip FOLDER REQUIREMENT
install_with_pip() {
    /usr/bin/python3 -m venv --system-site-packages --without-pip "$1"
    "$1/bin/python" -m pip install --quiet --no-index --no-deps --no-build-isolation \
        --no-cache-dir "$2"
}

url="git+file://$root#subdirectory=client/python"
if PKG_CONFIG_LIBDIR=$work install_with_pip lacking "$url" 2>refusal; then
    echo "the build went on without its libraries" >&2
    exit 1
fi
grep -q 'apt install .*libzmq3-dev' refusal

install_with_pip git "$url"
git/bin/python python_job.py "$command" "$work/git"

install_with_pip wheel "$root/build/tickvol-$version-py3-none-linux_$(uname -m).whl"
wheel/bin/python python_job.py "$command" "$work/wheel"

as_root dpkg --install "$root/build/python3-tickvol_${version}_$(dpkg --print-architecture).deb"
/usr/bin/python3 python_job.py "$command" /usr/lib/python3/dist-packages
as_root dpkg --purge python3-tickvol
test ! -e /usr/lib/python3/dist-packages/tickvol
