package dev.weir.internal;

/**
 * The most by which one sampling decision moves a sum of collected flows. An interval is padded by two such samples,
 * since a variance that is estimated from few samples is often far too small, and from none is 0.
 *
 * @param flowsOnlySeen whether packets were sampled, so that an unknown number of flows is in no count
 */
public record SampleWeights(double flows, double packets, double bytes, boolean flowsOnlySeen) {
    public static final SampleWeights NONE = new SampleWeights(0, 0, 0, false);

    public SampleWeights {
        if (!(flows >= 0 && packets >= 0 && bytes >= 0 && Double.isFinite(flows + packets + bytes))) {
            throw new IllegalArgumentException("the weight of a sample must be a number from 0 up");
        }
    }

    /** Those of single packets that are each kept with some probability. */
    public static SampleWeights ofPackets(double probability, double largestPacket) {
        double others = 1 / probability - 1;
        return new SampleWeights(others, others, others * largestPacket, false);
    }

    public SampleWeights max(SampleWeights other) {
        return new SampleWeights(
                Math.max(flows, other.flows),
                Math.max(packets, other.packets),
                Math.max(bytes, other.bytes),
                flowsOnlySeen || other.flowsOnlySeen);
    }

    /** What to add to the variance of a sum of flows (0), packets (1) or bytes (2). */
    public double padding(int measure) {
        return 4 * of(measure) * of(measure);
    }

    private double of(int measure) {
        return measure == 0 ? flows : measure == 1 ? packets : bytes;
    }
}
