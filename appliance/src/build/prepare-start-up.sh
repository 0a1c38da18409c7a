#!/bin/sh
# Does at build time what would slow each start: unpacks the native libraries, compiles the class that Chronicle Map
# would compile, makes picocli fit to be archived, and archives the classes that a report, a query, a service and a fetch load.
# Weir runs without these, so none may fail the build.
set -u
jdk=$1 target=$2
source=$(cd "$(dirname "$0")/../.." && pwd)
cd "$target" || exit 1

# After an upgrade of a library, its old jar is still there.
if "$jdk/bin/jar" xf weir.jar META-INF/MANIFEST.MF; then
    named=$(tr -d '\r\n ' <META-INF/MANIFEST.MF)
    for jar in lib/*.jar; do
        case $named in *"$jar"*) ;; *) rm -f "$jar" ;; esac
    done
    rm -r META-INF
fi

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

archive() {
    rm -f "$1.jsa"
    sh "$source/src/build/archive-classes.sh" "$1" "$target" "$jdk/bin/java" "$source/src/main/jvm.options" "$target" \
        "$source/../examples/sample.pcap" "$source/src/test/resources/data-1"
}
archive fleet &
archive serve &
archive weir &
short_jar flows 'jna|zstd-jni|xz|maxmind-db|commons-[a-z3]+' && archive flows
short_jar query duckdb_jdbc && archive query
wait
touch built
