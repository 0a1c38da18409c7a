package dev.weir.perf.system;

import dev.weir.perf.support.Bench;
import java.io.IOException;

/** Two network namespaces with one link between them and no other way out. One sends, and the other has the meters. */
final class TestLink {
    static final String NAME = "weir-test0";
    /** On the far host's own loopback. */
    static final int EXPORT_PORT = 4739;

    /** @param smallest the packets of the smallest flow */
    record Flows(String name, int open, int smallest) {}

    /** @param reached the packets a second of the last stage */
    record Sent(long packets, long reached) {
        static Sent by(Bench.Running sender) throws IOException, InterruptedException {
            String output = sender.await().output();
            return new Sent(Bench.numberIn(output, "sent"), Bench.numberIn(output, "reached"));
        }
    }

    private final Bench bench;
    private final String near = "weir-perf-" + ProcessHandle.current().pid() + "a";
    private final String far = "weir-perf-" + ProcessHandle.current().pid() + "b";

    TestLink(Bench bench) {
        this.bench = bench;
    }

    /** The link gets no address, so the hosts send nothing of their own on it. */
    void create() throws IOException, InterruptedException {
        bench.run("""
                set -e; a=%s b=%s link=%s; ip netns add $a; ip netns add $b
                ip -n $a link add $link type veth peer name $link netns $b
                for n in $a $b; do
                    ip -n $n link set $link addrgenmode none; ip -n $n link set lo up; ip -n $n link set $link up
                done
                """.formatted(near, far, NAME));
        bench.start(onFar(Bench.java(UnreadSocket.class) + " " + EXPORT_PORT)).awaitOutput("listening");
    }

    void delete() throws IOException, InterruptedException {
        bench.run("ip netns del " + near + "; ip netns del " + far + "; true");
    }

    /** Starts a program on the far host, and waits until it has opened the link. */
    Bench.Running capture(String command) throws IOException, InterruptedException {
        long before = packetSockets();
        Bench.Running meter = bench.start(onFar(command));
        while (packetSockets() == before) {
            meter.checkAlive();
            Thread.sleep(50);
        }
        return meter;
    }

    /** @param stages packets a second and seconds, for each stage */
    Bench.Running send(Flows flows, long... stages) throws IOException {
        StringBuilder arguments = new StringBuilder(" " + flows.open + " " + flows.smallest);
        for (long number : stages) {
            arguments.append(' ').append(number);
        }
        return bench.start("exec ip netns exec " + near + " " + Bench.java(FrameSender.class) + arguments);
    }

    long framesArrived() throws IOException, InterruptedException {
        return bench.numberAfter("", onFar("cat /sys/class/net/" + NAME + "/statistics/rx_packets"));
    }

    private long packetSockets() throws IOException, InterruptedException {
        return bench.numberAfter("", onFar("wc -l /proc/net/packet"));
    }

    private String onFar(String command) {
        return "exec ip netns exec " + far + " " + command;
    }
}
