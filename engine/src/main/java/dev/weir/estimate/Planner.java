package dev.weir.estimate;

import dev.weir.internal.Arguments;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;

/** Advises a fixed sampling probability and a table size for some traffic. Immutable. */
public final class Planner {
    /**
     * One choice and what to expect of it. Errors are relative half-widths of 95% intervals.
     *
     * @param probability what to give to {@link dev.weir.flow.FlowMeter.Builder#sample}; 1 is exact
     * @param capacity the table size in flows, with room for chance
     * @param flowCountError the error in the number of flows
     * @param sizeOneError the error in the number of one-packet flows; NaN when there are none
     * @param packetCountError the error in the sum of the flows' estimated packets
     * @param accurateFrom flows of this many packets or more are each measured with an RMS error of at most 10%
     */
    public record Plan(
            double probability,
            long capacity,
            double flowCountError,
            double sizeOneError,
            double packetCountError,
            long accurateFrom) {}

    private static final double LOWEST_PROBABILITY = 1e-12;

    private final SizeDistribution sizes;
    private final double flows;
    private final double peakOpenFlows;
    private final double gapOverTimeout;

    /** {@code gapOverTimeout} is the mean gap between a flow's packets, in idle timeouts. */
    Planner(SizeDistribution sizes, double flows, double peakOpenFlows, double gapOverTimeout) {
        this.sizes = sizes;
        this.flows = Arguments.positive("the number of flows", flows);
        this.peakOpenFlows = peakOpenFlows;
        this.gapOverTimeout = gapOverTimeout;
    }

    /** For so many flows, all held to the end: a short capture, one window, or no idle timeout. */
    public static Planner forFlows(SizeDistribution sizes, double flows) {
        return new Planner(sizes, flows, flows, 0);
    }

    /** For flows that start evenly over a duration, and leave the table when idle. Times are in seconds. */
    public static Planner forSteadyTraffic(
            SizeDistribution sizes, double flows, double duration, double packetGap, double idleTimeout) {
        if (Arguments.positive("the packet gap", packetGap) > idleTimeout) {
            throw new IllegalArgumentException("a packet gap of " + packetGap + " s is over the idle timeout of "
                    + idleTimeout + " s, so every packet would be a flow");
        }
        double rate = flows / Arguments.positive("the duration", duration);
        double open = new TrafficModel(sizes, 1).meanEntries(rate, packetGap, idleTimeout);
        return new Planner(sizes, flows, Math.min(flows, open + 4 * Math.sqrt(open)), packetGap / idleTimeout);
    }

    /** How many flows the traffic has in all, open or ended. */
    public double flows() {
        return flows;
    }

    /** How the traffic's flows are spread over sizes in packets. */
    public SizeDistribution sizes() {
        return sizes;
    }

    /** The highest probability, to two digits, whose entries fit in a table of this size. */
    public Plan withCapacity(long capacity) {
        double p = LogBisection.largest(LOWEST_PROBABILITY, 1, candidate -> capacity(candidate) <= capacity);
        return at(twoDigits(p, RoundingMode.FLOOR));
    }

    /** The lowest probability, to two digits, that gives the flow count to within this relative error. */
    public Plan withError(double flowCountError) {
        Arguments.positive("the error", flowCountError);
        double p =
                LogBisection.smallest(LOWEST_PROBABILITY, 1, candidate -> flowCountError(candidate) <= flowCountError);
        return at(twoDigits(p, RoundingMode.CEILING));
    }

    /** What to expect at a given probability; 1 is exact. */
    public Plan at(double p) {
        TrafficModel model = new TrafficModel(sizes, p);
        double sizeOne = sizes.share(1);
        // The error of (138) rises with the size before it falls, so only sizes past 1/p are searched.
        double accurateFrom =
                LogBisection.smallest(1 / p, 100 / p, size -> new FlowModel((long) size, p).sizeError() <= 0.1);
        return new Plan(
                p,
                capacity(p),
                flowCountError(p),
                sizeOne > 0 ? error(model.flowsOfSizeVariance(1), sizeOne, p) : Double.NaN,
                error(model.packetCountVariance(), sizes.mean(), p),
                (long) accurateFrom);
    }

    private double flowCountError(double p) {
        return error(new TrafficModel(sizes, p).flowCountVariance(), 1, p);
    }

    private double error(double variancePerFlow, double meanPerFlow, double p) {
        return SumEstimator.interval(0, flows * Math.max(0, variancePerFlow), p, 1)
                        .high()
                / (flows * meanPerFlow);
    }

    private long capacity(double p) {
        double share = new TrafficModel(sizes, p).meanEntries(1, gapOverTimeout, 1)
                / new TrafficModel(sizes, 1).meanEntries(1, gapOverTimeout, 1);
        double entries = peakOpenFlows * Math.max(0, Math.min(1, share));
        return (long) Math.ceil(Math.max(1, Math.min(peakOpenFlows, entries + 4 * Math.sqrt(entries))));
    }

    private static double twoDigits(double p, RoundingMode mode) {
        return BigDecimal.valueOf(p).round(new MathContext(2, mode)).doubleValue();
    }
}
