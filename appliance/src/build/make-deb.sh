#!/bin/sh
# Turns an unpacked release, which it uses up, into a Debian package. It needs none of Debian's tools.
# Usage: make-deb.sh RELEASE VERSION ARCHITECTURE OUTPUT_FOLDER
set -eu
top=$1 version=$2 architecture=$3 out=$4
work=$top.deb
data=$work/data control=$work/control
program=$data/usr/lib/weir doc=$data/usr/share/doc/weir
umask 022
mkdir -p "$control" "$data/etc/weir" "$data/lib/systemd/system" "$data/usr/bin" "$data/usr/lib" \
    "$data/usr/share/lintian/overrides" "$doc"

mv "$top/share/man" "$top/share/bash-completion" "$data/usr/share"
gzip -9n "$data"/usr/share/man/man1/*
sed -i '1{/^#!/d;}' "$data/usr/share/bash-completion/completions/weir"
mv "$top/deploy/debian" "$work"
cp "$top/deploy/weir.conf" "$data/etc/weir"
mv "$top/README.md" "$top/NOTICE.md" "$top/docs" "$top/deploy" "$doc"
rm -r "${top:?}/bin" "$top/share" "$top/LICENSE"
mv "$top" "$program"
ln -s ../lib/weir/weir "$data/usr/bin/weir"
ln -s ../../../lib/weir/examples "$doc/examples"
chmod 755 "$program/lib/archive-classes.sh"
find "$program" -type f -name '*.so*' -exec chmod 644 {} +

# The archive's unit, with a fixed user, whose group may then read the flows.
sed -e 's|/opt/weir/weir|/usr/bin/weir|' -e "/^DynamicUser=/{r /dev/stdin" -e 'd;}' "$doc/deploy/weir.service" \
    <"$work/debian/fixed-user.conf" >"$data/lib/systemd/system/weir.service"

maintainer=${WEIR_MAINTAINER:-Weir maintainers <maintainers@weir.example>}
cp "$work/debian/copyright" "$doc"
cp "$work/debian/lintian-overrides" "$data/usr/share/lintian/overrides/weir"
printf 'weir (%s) unstable; urgency=medium\n\n  * Release %s.\n\n -- %s  %s\n' "$version" "$version" "$maintainer" \
    "$(LC_ALL=C date -R)" | gzip -9n >"$doc/changelog.gz"

for script in preinst postinst prerm postrm; do
    sed "s/@SHIPPED_UNIT@/$(md5sum <"$doc/deploy/weir.service" | cut -c 1-32)/" "$work/debian/$script" >"$control/$script"
    chmod 755 "$control/$script"
done
echo /etc/weir/weir.conf >"$control/conffiles"
(cd "$data" && find lib usr -type f -exec md5sum {} + | LC_ALL=C sort -k 2) >"$control/md5sums"
{
    printf 'Package: weir\nVersion: %s\nArchitecture: %s\nMaintainer: %s\nInstalled-Size: %s\n' \
        "$version" "$architecture" "$maintainer" "$(du -sk "$data" | cut -f 1)"
    cat "$work/debian/control"
} >"$control/control"

cd "$work"
echo 2.0 >debian-binary
for part in control data; do
    { tar -C "$part" --format=gnu --owner=root:0 --group=root:0 -cf - . && touch whole; } | gzip -1n >"$part.tar.gz"
    rm whole
done
# A package is an ar archive of these three, each with a header of fixed columns and padded to an even length.
{
    printf '!<arch>\n'
    for member in debian-binary control.tar.gz data.tar.gz; do
        size=$(wc -c <"$member")
        printf '%-16s%-12s%-6s%-6s%-8s%-10s`\n' "$member" "$(date +%s)" 0 0 100644 "$size"
        cat "$member"
        [ $((size % 2)) -eq 0 ] || echo
    done
} >package
mv package "$out/weir_${version}_$architecture.deb"
