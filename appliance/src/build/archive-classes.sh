#!/bin/sh
# Makes TO/NAME.jsa, an archive of the classes that a command loads, by running that command on a sample. A checkout's
# build runs this for every name, and a release's launcher at each command's first start.
# Usage: archive-classes.sh NAME TO JAVA JVM_OPTIONS_FILE FOLDER_OF_JARS SAMPLE_CAPTURE SAMPLE_STORE
set -u
name=$1 to=$2 java=$3 options=$4 jars=$5 capture=$6 store=$7
natives=$jars/lib/native/$(uname -m)
exec </dev/null >/dev/null 2>&1
# The sample's alerts are not the operator's, and its files have no place in the operator's cache.
unset WEIR_ALERT_WEBHOOK WEIR_TOKEN CACHE_DIRECTORY
scratch=$(mktemp -d "$to/scratch.XXXXXX") || exit
export XDG_CACHE_HOME="$scratch"

server=
trap '[ -z "$server" ] || kill -KILL "$server"; rm -rf "$scratch"' EXIT
trap 'exit 130' HUP INT TERM

become() {
    exec "$java" "@$options" "-Djna.boot.library.path=$natives" "-Djava.library.path=$natives" \
        "-Djava.io.tmpdir=$scratch" "$@"
}
weir() { (become -XX:TieredStopAtLevel=1 -jar "$jars/weir.jar" "$@"); }
become_recorded() {
    jar=$1
    shift
    become "-XX:ArchiveClassesAtExit=$scratch/classes" -jar "$jars/$jar" "$@"
}
record() { (become_recorded "$@"); }

await() {
    for _ in $(seq 600); do
        if grep -q "$1" "$scratch/log"; then return; fi
        kill -0 "$server" || return
        sleep 0.1
    done
    return 1
}

# A service runs until it is stopped. It listens on loopback, and is asked once for its status.
record_serve() {
    become_recorded weir.jar serve --replay "$capture" --speed max --data "$scratch/data" --listen 127.0.0.1:0 \
        >"$scratch/log" 2>&1 &
    server=$!
    await 'has ended' || return
    curl -q -s --noproxy '*' --max-time 10 "$(sed -n 's/.*the page is at //p' "$scratch/log")api/v1/status"
    kill "$server"
    wait "$server"
    status=$? server=
    return "$status"
}

# A fetch needs a node, which runs on loopback under a key that is thrown away.
record_fleet() {
    weir keygen -o "$scratch/key" || return
    become -XX:TieredStopAtLevel=1 -jar "$jars/weir.jar" node --key "$scratch/key" --dir "${capture%/*}" \
        --listen 127.0.0.1:0 >"$scratch/log" 2>&1 &
    server=$!
    await 'listening on' && record weir.jar fetch "${capture##*/}" --key "$scratch/key" -o "$scratch" --format json \
        --peer "$(sed -n 's/.*listening on //p' "$scratch/log")"
}

case $name in
    weir) record weir.jar report "$capture" ;;
    query) record query.jar query --data "$store" --by src_ip --port 443 ;;
    # Only a capture of some size loads the classes that read ahead and write behind.
    flows)
        weir synth --packets 500k --frame-length 60 -o "$scratch/t.pcap" &&
            record flows.jar flows "$scratch/t.pcap" -o "$scratch/t.ipfix" ;;
    serve) record_serve ;;
    fleet) record_fleet ;;
esac && mv -f "$scratch/classes" "$to/$name.jsa"
