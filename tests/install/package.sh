#!/bin/bash
# Builds the .deb, installs it on this machine, uses it, and takes it away again.
set -euo pipefail

here=$(dirname "$(readlink -f "$0")")

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

if dpkg-query --show --showformat '${db:Status-Status}' tickvol 2>/dev/null | grep -qv '^not-'; then
    echo "tickvol is installed here, and this check would replace and remove it: not run" >&2
    exit 1
fi

"$here/../../run" deps adduser
package=$("$here/../../run" package)

# Every library that a file in the package needs must come from a package that it depends on.
check_dependencies() {
    local depends file library owner
    depends=$(dpkg-deb --field "$package" Depends)
    for file in /usr/bin/tickvol /usr/bin/tickvold /usr/lib/*/libtickvol{,-estimator}.so.1; do
        for library in $(objdump -p "$file" | awk '$1 == "NEEDED" { print $2 }'); do
            owner=$(dpkg-query --search "*/$(uname -m)-*/$library" | head -n 1 | cut -d : -f 1)
            if [[ ", $depends," != *", $owner"[\ ,]* ]]; then
                echo "$file needs $library, but $owner is not among: $depends" >&2
                return 1
            fi
        done
    done
}

user_existed=$(getent passwd tickvol || true)
remove_package() {
    as_root dpkg --purge tickvol
    [[ $user_existed ]] || as_root deluser --quiet --system tickvol
}
trap remove_package EXIT

# Some containers tell dpkg to leave documentation out.
as_root dpkg --path-include='/usr/share/*' --install "$package"
check_dependencies
getent passwd tickvol >/dev/null
dpkg-query --show --showformat '${Conffiles}' tickvol | grep -q /etc/tickvol/tickvold.conf
"$here/main_job.sh" /usr
