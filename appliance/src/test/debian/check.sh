#!/bin/sh
# Boots a clean Debian with no network, and there installs, upgrades and removes the package and the archive of the
# last 'mvn package'. Needs root, and Debian's mmdebstrap and systemd-container.
# Usage: check.sh FOLDER. The first run makes the Debian in FOLDER, and no run changes it.
set -eu
debian=${1:?give a folder for the clean Debian}
here=$(cd "$(dirname "$0")" && pwd)
target=$here/../../../target

if [ ! -d "$debian" ]; then
    # What the package depends on is only downloaded, so that apt still has to install it.
    # shellcheck disable=SC2016
    mmdebstrap --variant=apt --include=systemd,systemd-sysv,libnss-systemd,dbus,curl,iproute2,man-db,procps \
        --dpkgopt=force-unsafe-io --skip=cleanup/apt/lists,cleanup/apt/cache \
        --customize-hook='chroot "$1" apt-get install -y -d --no-install-recommends default-jre-headless libpcap0.8 adduser' \
        bookworm "$debian"
fi

shared=$(mktemp -d)
trap 'rm -rf "$shared"' EXIT
chmod 755 "$shared"
cp "$here/inside.sh" "$here/../../../../deploy/Containerfile" "$target"/weir_*.deb \
    "$target"/weir-*-"$(uname -m)".tar.gz "$shared"
cat >"$shared/check.service" <<'UNIT'
[Unit]
Wants=multi-user.target
After=multi-user.target
SuccessAction=exit
FailureAction=exit

[Service]
Type=oneshot
ExecStart=/bin/bash /check/inside.sh
StandardOutput=append:/check/log
UNIT

status=0
systemd-nspawn --quiet --directory="$debian" --volatile=overlay --private-network --register=no --keep-unit \
    --link-journal=no --resolv-conf=off --console=passive --bind="$shared:/check" \
    --bind-ro="$shared/check.service:/etc/systemd/system/check.service" --boot -- --unit=check.service \
    >"$shared/boot" 2>&1 || status=$?
cat "$shared/log" || cat "$shared/boot"
[ "$status" = 0 ] && grep -qx 'All passed.' "$shared/log"
