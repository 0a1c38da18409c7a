package dev.weir.perf.system;

import dev.weir.perf.support.Amplifier;
import dev.weir.perf.support.Bench;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A capture in the bench's folder, with Weir's targets on it.
 *
 * @param flowsLimit with {@code serveLimit}, in multiples of tcpdump's reading time
 * @param isReal whether its flows are shaped like real ones, so that the size of a stored record means something
 */
record Workload(String name, String file, double flowsLimit, double serveLimit, boolean isReal) {
    private static final Workload SMALLEST = new Workload("Smallest frames", "smallest.pcap", 0.6, 2, false);
    private static final Workload MIX = new Workload("Ordinary mix", "mix.pcap", 0.45, 1.25, true);

    /** tcpdump puts it in this machine's byte order, the only one that nfpcapd 1.7.8 reads. */
    static Workload smallestFrames(Bench bench, int packets) throws IOException, InterruptedException {
        bench.run("weir synth --packets " + packets + " --open 100k --frame-length 60 --duration "
                + Math.max(1, packets / 1_000_000) + "s | tcpdump -r - -w - > " + SMALLEST.file);
        return SMALLEST;
    }

    static Workload mix(Bench bench, Path made) throws IOException {
        Files.createSymbolicLink(bench.folder.resolve(MIX.file), made);
        return MIX;
    }

    static Workload mixFrom(Bench bench, Path real, int packets) throws IOException {
        Amplifier.amplify(real, packets, bench.folder.resolve(MIX.file));
        return MIX;
    }

    /** The IP packets that match a filter, as tcpdump counts them. */
    long packets(Bench bench, String filter) throws IOException, InterruptedException {
        return bench.numberAfter("", "tcpdump --count -r " + file + " '(ip or ip6)" + filter + "' 2>/dev/null");
    }
}
