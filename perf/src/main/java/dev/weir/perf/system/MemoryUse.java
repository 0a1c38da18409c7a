package dev.weir.perf.system;

import static dev.weir.perf.support.Figures.fixed;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Options;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.util.List;

/** Peak resident memory: what a flow takes, and what a process takes beyond its table's budget. */
final class MemoryUse {
    private static final double ALLOWANCE_MEGABYTES = 200;
    /** The JVM's compilers take a few megabytes more or less from run to run. */
    private static final double NOISE_MEGABYTES = 10;

    private MemoryUse() {}

    static void run(List<String> words) throws IOException, InterruptedException {
        List<String> parts = new Options(words, "--only").some("--only", "table", "budget");
        try (Bench bench = new Bench()) {
            if (parts.contains("table")) {
                table(bench);
            }
            if (parts.contains("budget")) {
                budget(bench);
            }
        }
    }

    /** Growth is counted from a run with millions of packets in few flows, in which the JVM has compiled as much. */
    private static void table(Bench bench) throws IOException, InterruptedException {
        String holdAll = " | weir flows - --exact --idle-timeout none --format ipfix -o /dev/null";
        String few = "weir synth --flows 1000 --alpha 0.1 --max-size 10k";
        double empty = bench.run(few + holdAll).peakMegabytes();
        for (int flows : new int[] {5_000_000, 8_000_000}) {
            double full = bench.run(few + " --flood " + flows + holdAll).peakMegabytes();
            Verdicts.atMost(
                    64,
                    1e6 * (full - empty) / flows,
                    "with " + Figures.count(flows) + " IPv4 flows, each takes %s bytes");
        }
    }

    /** A full table, on a flood and on ten times that flood. */
    private static void budget(Bench bench) throws IOException, InterruptedException {
        for (int mebibytes : new int[] {16, 1024}) {
            // More flows than the budget holds, even at 48 bytes each.
            long flood = mebibytes == 16 ? 2_000_000 : 24_000_000;
            for (String command : new String[] {"report", "flows --format ipfix"}) {
                double once = peak(bench, command, mebibytes, flood);
                double tenTimes = peak(bench, command, mebibytes, 10 * flood);
                double budget = mebibytes * 1.048_576;
                Verdicts.state(
                        Math.max(once, tenTimes) <= budget + ALLOWANCE_MEGABYTES && tenTimes <= once + NOISE_MEGABYTES,
                        command + " --memory " + mebibytes + "M: " + fixed(once - budget, 0)
                                + " MB over the budget on " + flood + " flood packets, "
                                + fixed(tenTimes - budget, 0) + " on ten times that");
            }
        }
    }

    private static double peak(Bench bench, String command, int mebibytes, long flood)
            throws IOException, InterruptedException {
        // GNU time gives the larger of the pipe's two processes, which is the meter.
        return bench.run("weir synth --flows " + flood / 20 + " --flood " + flood + " | weir " + command
                        + " - --memory " + mebibytes + "M -o /dev/null")
                .peakMegabytes();
    }
}
