package dev.weir.perf.system;

import static dev.weir.perf.support.Figures.count;
import static dev.weir.perf.support.Figures.fixed;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Options;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Live capture by Weir and its peers: their CPU at a steady rate, and the highest rate each holds. It needs root. */
final class LiveLoad {
    private static final TestLink.Flows LONG = new TestLink.Flows("Long flows", 10_000, 5);
    private static final TestLink.Flows SHORT = new TestLink.Flows("Short flows", 100_000, 1);
    private static final int STEADY_RATE = 100_000;
    /** For a ring to be set up before the first packet, and again to be emptied after the last. */
    private static final int SETTLE_MILLIS = 1000;

    private final Bench bench;
    private final TestLink link;
    /** Weir, as null, and then the peers. */
    private final List<@Nullable Peer> programs = new ArrayList<>();
    /** The seconds of a window and of the idle timeout, in every program. */
    private final int period;

    private LiveLoad(Bench bench, TestLink link, List<Peer> peers, int period) {
        this.bench = bench;
        this.link = link;
        this.period = period;
        programs.add(null);
        programs.addAll(peers);
    }

    static void run(List<String> words) throws IOException, InterruptedException {
        Options options = new Options(words, "--only", "--period", "--trial", "--peers");
        List<String> parts = options.some("--only", "long", "short", "rate");
        int period = options.count("--period", 60);
        int trial = options.count("--trial", 10);
        try (Bench bench = new Bench()) {
            Peer.announce(bench, "weir", "--version");
            TestLink link = new TestLink(bench);
            LiveLoad load = new LiveLoad(bench, link, Peer.chosen(bench, options), period);
            try {
                link.create();
                if (parts.contains("long")) {
                    load.compareCpu(LONG);
                }
                if (parts.contains("short")) {
                    load.compareCpu(SHORT);
                }
                if (parts.contains("rate")) {
                    load.compareRates(trial);
                }
            } finally {
                link.delete();
            }
        }
    }

    private List<LiveMeter> start(List<@Nullable Peer> some) throws IOException, InterruptedException {
        bench.run("rm -rf data out && mkdir out");
        List<LiveMeter> meters = new ArrayList<>();
        for (Peer program : some) {
            meters.add(new LiveMeter(bench, link, program, period));
        }
        Thread.sleep(SETTLE_MILLIS);
        return meters;
    }

    /**
     * All capture at once. In the first period the tables fill and the JVM compiles. The second is measured, and in it
     * each program ends as many flows, and closes as many files, as it starts.
     */
    private void compareCpu(TestLink.Flows flows) throws IOException, InterruptedException {
        List<LiveMeter> meters = start(programs);
        Bench.Running sender = link.send(flows, STEADY_RATE, 2L * period + 1);
        Thread.sleep(1000L * period + 1000);
        long before = link.framesArrived();
        double[] warm = cpuSeconds(meters);
        Thread.sleep(1000L * period);
        double[] cpu = cpuSeconds(meters);
        long measured = link.framesArrived() - before;
        long sent = TestLink.Sent.by(sender).packets();
        Thread.sleep(SETTLE_MILLIS);

        System.out.println(
                "\n" + flows.name() + ": " + count(sent) + " packets, with " + count(flows.open()) + " flows open");
        Figures.header("Program", "Lost", "CPU ns a packet", "CPU seconds before that", "Peak MB", "Records");
        double[] nanos = new double[meters.size()];
        long[] lost = new long[meters.size()];
        for (int i = 0; i < meters.size(); i++) {
            LiveMeter.Outcome outcome = meters.get(i).stop();
            nanos[i] = 1e9 * (cpu[i] - warm[i]) / (double) measured;
            lost[i] = sent - outcome.totals().packets();
            Figures.row(
                    LiveMeter.name(programs.get(i)),
                    count(lost[i]),
                    fixed(nanos[i], 0),
                    fixed(warm[i], 1),
                    fixed(outcome.run().peakMegabytes(), 0),
                    count(outcome.totals().records()));
        }
        System.out.println();
        Verdicts.state(
                Math.abs(measured / period - STEADY_RATE) <= STEADY_RATE / 20,
                flows.name() + ": " + count(measured / period) + " packets a second arrived (" + count(STEADY_RATE)
                        + ")");
        Verdicts.state(
                lost[0] == 0,
                flows.name() + ": " + count(sent - lost[0]) + " of " + count(sent) + " packets are in stored flows");
        IntStream.range(1, nanos.length)
                .boxed()
                .min(Comparator.comparingDouble(i -> nanos[i]))
                .ifPresent(best -> Verdicts.atMost(
                        0.5,
                        nanos[0] / nanos[best],
                        flows.name() + ": Weir takes %s of the CPU of " + LiveMeter.name(programs.get(best))
                                + ", the best peer measured"));
    }

    private static double[] cpuSeconds(List<LiveMeter> meters) {
        return meters.stream()
                .mapToDouble(meter -> meter.process.cpuSecondsSoFar())
                .toArray();
    }

    private void compareRates(int seconds) throws IOException, InterruptedException {
        System.out.println("\nShort flows for " + seconds + " s, one program at a time, in packets a second");
        Figures.header("Program", "Holds", "Loses at");
        for (int i = 0; i < programs.size(); i++) {
            List<@Nullable Peer> alone = programs.subList(i, i + 1);
            RateSearch.Bounds bounds = RateSearch.of(rate -> trial(alone, rate, seconds));
            Figures.row(
                    LiveMeter.name(programs.get(i)),
                    bounds.held() == 0 ? "none tried" : count(bounds.held()),
                    bounds.failed() == RateSearch.UNLIMITED ? "the sender is the limit" : count(bounds.failed()));
        }
    }

    /** A fresh process, with a second at the steady rate first. */
    private RateSearch.Trial trial(List<@Nullable Peer> alone, long rate, int seconds)
            throws IOException, InterruptedException {
        LiveMeter meter = start(alone).get(0);
        TestLink.Sent sent = TestLink.Sent.by(link.send(SHORT, STEADY_RATE, 1, rate, seconds));
        Thread.sleep(SETTLE_MILLIS);
        long lost = sent.packets() - meter.stop().totals().packets();
        return new RateSearch.Trial(sent.reached(), (double) lost / seconds);
    }
}
