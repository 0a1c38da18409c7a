#!/bin/sh
# Does at build time what would slow each start: unpacks the native libraries, compiles the class that Chronicle Map
# would compile, makes picocli fit to be archived, and archives the classes that a report, a query, a service and a fetch load.
# Weir runs without these, so none may fail the build.
set -u
jdk=$1 target=$2
source=$(cd "$(dirname "$0")/../.." && pwd)
cd "$target" || exit 1

natives=$target/lib/native/$(uname -m)
if [ "$(uname -s)" = Linux ]; then sh "$source/src/build/unpack-natives.sh" "$jdk" "$target/lib" "$(uname -m)"; fi
# In a checkout, Weir's own library follows native/build.sh.
kernels=jni-bindings/target/classes/dev/weir/internal/kernels/linux-$(uname -m | tr _ -)/libweir.so
[ ! -f "$natives/libweir.so" ] || ln -sf "../../../../../$kernels" "$natives/libweir.so"

if [ ! -f lib/chronicle-state.jar ] || [ -n "$(find lib -name 'chronicle-map-*' -newer lib/chronicle-state.jar)" ]; then
    rm -rf chronicle-state lib/chronicle-state.jar
    "$jdk/bin/java" --add-opens=java.base/java.lang.reflect=ALL-UNNAMED --add-opens=java.base/java.lang=ALL-UNNAMED \
        --add-opens=java.base/sun.nio.ch=ALL-UNNAMED -cp 'lib/*' "$source/src/build/ChronicleState.java" \
        chronicle-state >/dev/null 2>&1 &&
        "$jdk/bin/jar" cf lib/chronicle-state.jar -C chronicle-state net
fi

for picocli in lib/picocli-*.jar; do
    if [ ! -f picocli-raised ] || [ -n "$(find "$picocli" -newer picocli-raised)" ]; then
        cp "$picocli" picocli.jar &&
            "$jdk/bin/java" --add-exports=java.base/jdk.internal.org.objectweb.asm=ALL-UNNAMED -cp "$picocli" \
                "$source/src/build/ModernClasses.java" picocli.jar >/dev/null 2>&1 && mv picocli.jar "$picocli"
        touch picocli-raised
    fi
done

# DuckDB's driver and JNA's logging search the whole class path as they load. So the commands that must start fastest
# get a copy of the jar that names only the libraries they use.
short_jar() {
    name=$1 used="engine|jni-bindings|agrona|hipparchus-core|picocli|jackson-core|fastcsv|$2"
    rm -f "$name.jar"
    "$jdk/bin/jar" xf weir.jar META-INF/MANIFEST.MF || return
    {
        printf 'Add-Opens: java.base/jdk.internal.misc\nClass-Path: \n'
        tr -d '\r\n ' <META-INF/MANIFEST.MF | grep -oE "lib/($used)-[0-9][^/]*\.jar" | sed 's/^/  /'
    } >"$name.mf"
    rm -r META-INF
    cp weir.jar "$name.next" && "$jdk/bin/jar" ufm "$name.next" "$name.mf" >/dev/null 2>&1 && mv "$name.next" "$name.jar"
}

jar=weir.jar
archive() {
    name=$1
    shift
    rm -f "$name.jsa"
    "$jdk/bin/java" "@$source/src/main/jvm.options" "-XX:ArchiveClassesAtExit=$name.jsa" \
        "-Djna.boot.library.path=$natives" "-Djava.library.path=$natives" \
        -jar "$target/$jar" "$@" >/dev/null 2>&1
}
# A fetch needs a node, which runs on loopback under a key that is thrown away.
archive_fetch() {
    scratch=$(mktemp -d) && "$jdk/bin/java" -jar weir.jar keygen -o "$scratch/key" >/dev/null 2>&1 || return
    "$jdk/bin/java" -jar weir.jar node --key "$scratch/key" --dir "$source/../examples" --listen 127.0.0.1:0 \
        >"$scratch/log" 2>&1 &
    node=$!
    for _ in $(seq 100); do
        address=$(sed -n 's/.*listening on //p' "$scratch/log")
        [ -z "$address" ] || break
        sleep 0.1
    done
    archive fleet fetch sample.pcap --key "$scratch/key" --peer "$address" -o "$scratch" --format json
    kill "$node"
    rm -rf "$scratch"
}
# A service runs until it is stopped. It listens on loopback, and is asked once for its status.
archive_serve() {
    scratch=$(mktemp -d) || return
    rm -f serve.jsa
    "$jdk/bin/java" "@$source/src/main/jvm.options" -XX:ArchiveClassesAtExit=serve.jsa \
        "-Djna.boot.library.path=$natives" "-Djava.library.path=$natives" \
        -jar "$target/weir.jar" serve --replay "$source/../examples/sample.pcap" \
        --speed max --data "$scratch/data" --listen 127.0.0.1:0 >"$scratch/log" 2>&1 &
    service=$!
    for _ in $(seq 300); do
        if grep -q 'has ended' "$scratch/log" || ! kill -0 "$service" 2>/dev/null; then break; fi
        sleep 0.1
    done
    page=$(sed -n 's/.*the page is at //p' "$scratch/log")
    [ -z "$page" ] || curl -q -s --noproxy '*' --max-time 10 "${page}api/v1/status" >/dev/null 2>&1
    kill "$service" 2>/dev/null
    wait "$service"
    rm -rf "$scratch"
}
# Only a capture of some size loads the classes that read ahead and write behind.
archive_flows() {
    scratch=$(mktemp -d) || return
    "$jdk/bin/java" -jar weir.jar synth --packets 500k --frame-length 60 -o "$scratch/t.pcap" >/dev/null 2>&1 &&
        archive flows flows "$scratch/t.pcap" -o "$scratch/t.ipfix"
    rm -rf "$scratch"
}
archive_fetch &
archive_serve &
archive weir report "$source/../examples/sample.pcap" &
short_jar flows 'jna|zstd-jni|xz|maxmind-db|commons-[a-z3]+' && jar=flows.jar && archive_flows
short_jar query duckdb_jdbc && jar=query.jar && archive query query --data "$source/src/test/resources/data-1" --by src_ip --port 443
wait
touch built
