#!/bin/sh
# Packs the release, which is everything that Weir needs but Java: an archive for each CPU, and a Debian package for
# this machine's.
set -eu
jdk=$1 target=$2 version=$3 name=weir-$3
build=$(cd "$(dirname "$0")" && pwd)
root=$(cd "$build/../../.." && pwd)
work=$target/release/work
common=$work/common
umask 022

rm -rf "$work" "$target"/weir-*.tar.gz "$target"/weir_*.deb
mkdir -p "$common/bin" "$common/share/man/man1" "$common/share/bash-completion/completions" "$common/docs" \
    "$common/lib/sample-data"
cp -R "$root/weir" "$root/appliance/src/main/jvm.options" "$target/weir.jar" "$target/query.jar" "$target/flows.jar" \
    "$root/examples" "$root/deploy" "$root/README.md" "$root/LICENSE" "$root/NOTICE.md" "$common"
tar -C "$root" --exclude=target -cf - docs | tar -C "$common" -xf -
# The launcher needs these to archive a command's classes.
cp "$build/archive-classes.sh" "$common/lib"
cp -R "$root"/appliance/src/test/resources/data-1/w* "$common/lib/sample-data"
ln -s ../weir "$common/bin/weir"

run_java() { "$jdk/bin/java" -XX:TieredStopAtLevel=1 -XX:+UseSerialGC "$@"; }
run_java -cp "$target/weir.jar" "$build/Manuals.java" "$common/share" "$version"

pack() {
    machine=$1 debian=$2 top=$work/$1/$name
    mkdir "$work/$machine"
    cp -RP "$common" "$top"
    cp "$target/release/libduckdb_java.so_linux_$debian" "$top/lib"
    run_java "$build/ReleaseLibraries.java" "$target/weir.jar" "$top" "$machine"
    sh "$build/unpack-natives.sh" "$jdk" "$top/lib" "$machine"
    chmod -R u+w,a+rX,go-w "$top"
    # Most of it is compressed already. The mark tells of a failure before the pipe.
    { tar -C "$work/$machine" --owner=0 --group=0 -cf - "$name" && touch "$top.whole"; } | gzip -1 >"$top.tar.gz"
    rm "$top.whole"
    mv "$top.tar.gz" "$target/$name-$machine.tar.gz"
    if [ "$(uname -sm)" = "Linux $machine" ]; then sh "$build/make-deb.sh" "$top" "$version" "$debian" "$target"; fi
}

pack aarch64 arm64 &
other=$!
pack x86_64 amd64
wait "$other"
rm -rf "$work"
case $(uname -sm) in
    "Linux x86_64" | "Linux aarch64") ;;
    *) echo "No Debian package: it is made only on Linux, on x86-64 or aarch64." ;;
esac
