#!/bin/bash
# What check.sh runs in the clean Debian.
set -euo pipefail
trap '[ $? = 0 ] || { echo "Failed: $BASH_COMMAND"; tail -n 20 /tmp/apt.log; journalctl -u weir -n 30 --no-pager; }' EXIT
export DEBIAN_FRONTEND=noninteractive HOME=/root
cd /check
deb=$(echo /check/weir_*.deb)
page=http://127.0.0.1:8470

step() { echo "$(date +%T) $1"; }
apt_get() {
    apt-get -y -qq --no-install-recommends "$@" </dev/null >/tmp/apt.log 2>&1
    grep '^weir: ' /tmp/apt.log || true
}
await_page() {
    for _ in $(seq 300); do
        if curl -fs "$@" "$page/" | grep -i '<title>.*weir' >/dev/null; then return; fi
        sleep 1
    done
    return 1
}
process() { ps -o user=,args= -p "$(systemctl show -P MainPID weir)"; }
# Each datagram goes to its own port on loopback, by which it is found again.
send() { echo hello >"/dev/udp/127.0.0.1/$1"; sleep 3; }
stored() { "${2:-weir}" query --data /var/lib/weir --dst-port "$1" --by dst_port --format csv | grep "^$1," >/dev/null; }
stopped() { ! systemctl is-active --quiet weir; }

step "The package installs with what it depends on, and its service shows the page as its own user."
[ -z "$(command -v java)" ]
apt_get install "$deb"
await_page
systemctl is-enabled --quiet weir
[[ $(process) == weir\ *serve.jsa*/usr/lib/weir/weir.jar\ serve* ]]
[ -z "$(dpkg --verify weir)" ]
man -w weir-serve >/dev/null
send 4001

step "An upgrade keeps the open window and the edited settings."
echo 'retain = 30d' >>/etc/weir/weir.conf
dpkg-deb -R "$deb" /tmp/next
sed -i 's/^Version: .*/&+next/' /tmp/next/DEBIAN/control
dpkg-deb -Znone -b /tmp/next /tmp/next.deb >/dev/null
apt_get install /tmp/next.deb
await_page
grep -qx 'retain = 30d' /etc/weir/weir.conf
systemctl reload weir
stored 4001

step "The group weir can query, and others cannot."
useradd -m -G weir analyst
runuser -u analyst -- env HOME=/home/analyst weir query --data /var/lib/weir --by dst_port | grep 4001 >/dev/null
runuser -u nobody -- test ! -r /var/lib/weir

step "Removing keeps flows and settings. Purging keeps the flows, and says so."
apt_get remove weir
stopped
[ ! -e /usr/lib/weir ]
grep -qx 'retain = 30d' /etc/weir/weir.conf
apt_get purge weir
grep -q 'flows are kept in /var/lib/weir' /tmp/apt.log
[ ! -e /etc/weir ]
[ -n "$(find /var/lib/weir -name '*.parquet')" ]
rm -r /var/lib/weir
userdel analyst
userdel weir

step "The archive runs its unit from a folder with a space in its name."
weir='/opt/net tools/weir'
unpack() { mkdir '/opt/net tools' && tar -C '/opt/net tools' --strip-components=1 -xf /check/weir-*.tar.gz; }
unpack
ln -s 'net tools' /opt/weir
install -D -m 644 /opt/weir/deploy/weir.conf /etc/weir/weir.conf
install -m 644 /opt/weir/deploy/weir.service /etc/systemd/system
echo 'retain = 31d' >>/etc/weir/weir.conf
systemctl enable --quiet --now weir
await_page
[[ $(process) == weir\ *serve.jsa*'/opt/net tools/weir.jar serve'* ]]
send 4002

step "Upgrading the archive keeps the flows."
systemctl stop weir
rm -r '/opt/net tools'
unpack
systemctl start weir
await_page
stored 4002 "$weir"

step "The package takes over from the archive, with its flows and settings."
[ -d /var/lib/private/weir ]
apt_get install "$deb"
rm -r '/opt/net tools' /opt/weir
await_page
systemctl is-enabled --quiet weir
[[ $(process) == weir\ */usr/lib/weir/weir.jar* ]]
grep -qx 'retain = 31d' /etc/weir/weir.conf
stored 4002
runuser -u weir -- test -w /var/lib/weir
apt_get purge weir
stopped

step "The container file's command shows the page, as its user."
apt_get install "$deb"
systemctl stop weir
install -d -o weir -g weir /var/cache/weir
in_image() { setpriv --reuid weir --regid weir --clear-groups env HOME=/var/lib/weir XDG_CACHE_HOME=/var/cache "$@"; }
in_image sh -c "$(sed -n 's/^RUN \(for .*\)/\1/p' Containerfile)"
# shellcheck disable=SC2046
in_image WEIR_TOKEN=a-password-for-this-check weir $(sed -n 's/^CMD //p' Containerfile | tr -d '[]",') &
await_page -H 'Authorization: Bearer a-password-for-this-check'
kill "$(pgrep -P $! || echo $!)"
wait $!
echo 'All passed.'
