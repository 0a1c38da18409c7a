package dev.weir.perf.papers;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.capture.Packet;
import dev.weir.estimate.Summarizer;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowMeter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * A million Pareto flows that start over ten minutes, with packets min(1, 60/L) seconds apart, and a flood of five
 * million one-packet flows in the middle third. It measures how well a table of a given size recovers them.
 */
public final class ControllerWorkload {
    /**
     * Errors of one run. All but WMRD are percentages.
     *
     * @param wmrd the weighted mean relative difference between the true and the estimated size histogram
     * @param recall how many of the 100 largest flows are among the 100 estimated to be largest
     * @param topError the mean relative error in the sizes of the 100 largest flows
     */
    public record Errors(double flowCount, double sizeOne, double wmrd, double recall, double topError) {}

    /** A table size and a load, with limits about four standard deviations out for one seed. */
    public record Case(int capacity, boolean flood, boolean expiry, Errors limits) {
        /** The names of the limits that a run broke. */
        public List<String> missedBy(Errors errors) {
            List<String> missed = new ArrayList<>();
            check(missed, "flow count", Math.abs(errors.flowCount), limits.flowCount);
            check(missed, "size one", Math.abs(errors.sizeOne), limits.sizeOne);
            check(missed, "WMRD", errors.wmrd, limits.wmrd);
            check(missed, "top flows missed", 100 - errors.recall, 100 - limits.recall);
            check(missed, "top error", errors.topError, limits.topError);
            return missed;
        }

        private static void check(List<String> missed, String name, double value, double limit) {
            if (!(value <= limit)) {
                missed.add(name + " " + value + " is over " + limit);
            }
        }
    }

    public static final List<Case> CASES = List.of(
            new Case(65_536, false, false, new Errors(3, 7.5, 0.055, 97, 0.4)),
            new Case(65_536, false, true, new Errors(0, 0, 0, 100, 0)),
            new Case(65_536, true, false, new Errors(2.5, 2.5, 0.03, 96, 1.3)),
            new Case(65_536, true, true, new Errors(0.4, 0.5, 0.004, 98, 0.06)),
            new Case(4096, false, false, new Errors(15, 36, 0.35, 87, 12)),
            new Case(4096, false, true, new Errors(3, 5.5, 0.045, 97, 0.55)),
            new Case(4096, true, false, new Errors(9, 10, 0.10, 69, 25)),
            new Case(4096, true, true, new Errors(1.8, 2.1, 0.02, 96, 1.4)));

    private static final int FLOWS = 1_000_000;
    private static final int FLOOD = 5_000_000;
    private static final int TOP = 100;
    private static final int[] PACKET_BYTES = {60, 1500, 100};
    private static final IpAddress DESTINATION = new IpAddress(false, 0, 0);

    private final long seed;
    private final double[] sizes = new double[FLOWS];
    /** Sorted. Each is the time in microseconds, above 24 bits of flow number, above 2 bits of packet size. */
    private final long[] packets;

    public ControllerWorkload(long seed) {
        this.seed = seed;
        SplittableRandom random = new SplittableRandom(~seed);
        Arrays.setAll(sizes, i -> Math.floor(Math.min(1e6, Math.pow(1 - random.nextDouble(), -1 / 1.1))));
        packets = new long[(int) Arrays.stream(sizes).sum() + FLOOD];
        int count = 0;
        for (int flow = 0; flow < FLOWS; flow++) {
            double start = random.nextDouble(600);
            double gap = Math.min(1, 60 / sizes[flow]);
            for (int i = 0; i < sizes[flow]; i++) {
                packets[count++] = encode(start + i * gap, flow, i == 0 ? 0 : 2 - i % 2);
            }
        }
        for (int i = 0; i < FLOOD; i++) {
            packets[count++] = encode(200 + random.nextDouble(200), FLOWS + i, 0);
        }
        Arrays.sort(packets);
    }

    private static long encode(double seconds, int flow, int sizeClass) {
        return ((long) (seconds * 1e6) << 26) | ((long) flow << 2) | sizeClass;
    }

    public Errors run(Case setting) {
        // The capacity of a case counts the slot that is always free.
        FlowMeter.Builder builder =
                FlowMeter.builder().maxFlows(setting.capacity() - 1).seed(seed);
        builder = setting.expiry() ? builder.idleTimeout(Duration.ofSeconds(15)) : builder.noIdleTimeout();
        Summarizer summarizer = new Summarizer(0);
        double[] estimated = new double[FLOWS + FLOOD];
        Packet packet = new Packet();
        try (FlowMeter meter = builder.build(flow -> {
            summarizer.accept(flow);
            estimated[(int) flow.sourceLow()] += flow.estimatedPackets();
        })) {
            for (long encoded : packets) {
                long flow = (encoded >>> 2) & 0xFFFFFF;
                if (flow < FLOWS || setting.flood()) {
                    FlowKey key = new FlowKey(new IpAddress(false, 0, flow), DESTINATION, 17, 1, 1);
                    meter.accept(packet.set(key, (encoded >>> 26) * 1000, PACKET_BYTES[(int) (encoded & 3)], 0));
                }
            }
            return errors(summarizer.summary(meter.finish()), estimated, setting.flood() ? FLOOD : 0);
        }
    }

    private Errors errors(Summary summary, double[] estimated, int flood) {
        double[] bins = new double[32];
        bins[0] = flood;
        Arrays.stream(sizes).forEach(size -> bins[Math.getExponent(size)]++);
        double differences = 0;
        double means = 0;
        List<Summary.SizeBin> histogram = summary.sizeHistogram();
        for (int i = 0; i < bins.length; i++) {
            double estimate =
                    i < histogram.size() ? Math.max(0, histogram.get(i).flows().estimate()) : 0;
            differences += Math.abs(estimate - bins[i]);
            means += (estimate + bins[i]) / 2;
        }
        List<Integer> trueTop = largest(sizes);
        List<Integer> estimatedTop = largest(estimated);
        return new Errors(
                100 * (summary.flows().estimate() / (FLOWS + flood) - 1),
                100 * (summary.sizeOneFlows().estimate() / bins[0] - 1),
                differences / means,
                (double) trueTop.stream().filter(estimatedTop::contains).count(),
                trueTop.stream()
                                .mapToDouble(flow -> Math.abs(estimated[flow] / sizes[flow] - 1))
                                .sum()
                        * 100
                        / TOP);
    }

    private static List<Integer> largest(double[] values) {
        double[] sorted =
                Arrays.stream(values).filter(value -> value > 1).sorted().toArray();
        double cutOff = sorted[sorted.length - TOP];
        return IntStream.range(0, values.length)
                .filter(i -> values[i] >= cutOff)
                .boxed()
                .sorted((a, b) -> Double.compare(values[b], values[a]))
                .limit(TOP)
                .toList();
    }
}
