package dev.weir.flow;

/** The estimates of a collected flow, from its sampling rate and the probability with which its record was kept. */
final class CollectedWeights {
    private CollectedWeights() {}

    static double estimate(long sent, double rate, double kept) {
        return (double) sent * rate / kept;
    }

    /** Flows of which the device saw no packet are in no count. Those that another Weir missed are. */
    static double flows(long residualPackets, double probability, double rate, double kept) {
        double admitted = probability * rate / kept;
        return (residualPackets == 1 && admitted < 1 - 1e-9 ? 1 / admitted : 1) / kept;
    }
}
