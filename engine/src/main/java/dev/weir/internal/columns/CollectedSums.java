package dev.weir.internal.columns;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.SampleWeights;
import java.util.List;

/** Adds up collected flows, and holds the figures of the last batch's rows. For one thread. */
public final class CollectedSums {
    private final Columns counts = new Columns(
            List.of(FlowField.PACKETS, FlowField.BYTES, FlowField.SAMPLING_PROBABILITY, FlowField.FIRST_PACKET_BYTES));
    private final Columns scaling = new Columns(List.of(
            FlowField.SAMPLING_RATE,
            FlowField.RECORD_PROBABILITY,
            FlowField.PACKETS_VARIANCE,
            FlowField.BYTES_VARIANCE));
    private final long[] sentPackets = counts.of(FlowField.PACKETS);
    private final long[] sentBytes = counts.of(FlowField.BYTES);
    private final long[] probabilities = counts.of(FlowField.SAMPLING_PROBABILITY);
    private final long[] packetSizes = counts.of(FlowField.FIRST_PACKET_BYTES);
    private final long[] rates = scaling.of(FlowField.SAMPLING_RATE);
    private final long[] keptShares = scaling.of(FlowField.RECORD_PROBABILITY);
    private final long[] packetsVariances = scaling.of(FlowField.PACKETS_VARIANCE);
    private final long[] bytesVariances = scaling.of(FlowField.BYTES_VARIANCE);

    private double packets;
    private double bytes;
    private double packetsVariance;
    private double bytesVariance;
    private double lowestProbability = 1;
    private double flowWeight;
    private double packetWeight;
    private double byteWeight;
    private boolean flowsOnlySeen;
    private boolean anyLeftOut;

    /** Returns whether any of the flows was sampled. Only then can its rows be asked about. */
    public boolean add(FlowBatch flows) {
        counts.load(flows);
        if (!counts.anySampled()) {
            addCounts(flows.size());
            return false;
        }
        scaling.load(flows);
        for (int row = 0; row < flows.size(); row++) {
            addScaled(row);
        }
        return true;
    }

    private void addCounts(int count) {
        for (int row = 0; row < count; row++) {
            packets += (double) sentPackets[row];
            bytes += (double) sentBytes[row];
        }
    }

    /** Comparisons, as the maximum of two doubles is slow and these seldom change. */
    private void addScaled(int row) {
        double probability = real(probabilities, row);
        double kept = kept(row);
        double scale = scale(row);
        double rowPackets = scale * (double) sentPackets[row];
        double rowBytes = scale * (double) sentBytes[row];
        packets += rowPackets;
        bytes += rowBytes;
        packetsVariance += packetsVariance(row);
        bytesVariance += bytesVariance(row);
        double others = kept / probability - 1;
        double size = larger(real(packetSizes, row), Scaling.USUAL_LARGEST_PACKET);
        flowWeight = larger(flowWeight, 1 / (admitted(row) * kept) - 1);
        packetWeight = larger(packetWeight, larger(others, (1 - kept) * rowPackets));
        byteWeight = larger(byteWeight, larger(others * size, (1 - kept) * rowBytes));
        lowestProbability = probability < lowestProbability ? probability : lowestProbability;
        flowsOnlySeen |= real(rates, row) > 1;
        anyLeftOut |= kept < 1;
    }

    private static double larger(double one, double other) {
        return other > one ? other : one;
    }

    private static double real(long[] bits, int row) {
        return Double.longBitsToDouble(bits[row]);
    }

    /** What a row's counters are multiplied by. */
    public double scale(int row) {
        return real(rates, row) / kept(row);
    }

    /** The probability with which its record was kept. */
    public double kept(int row) {
        return real(keptShares, row);
    }

    /** The probability with which another Weir admitted it, or 1. */
    public double admitted(int row) {
        double admitted = real(probabilities, row) * scale(row);
        return admitted < Scaling.CERTAIN ? admitted : 1;
    }

    public double packetsVariance(int row) {
        return real(packetsVariances, row);
    }

    public double bytesVariance(int row) {
        return real(bytesVariances, row);
    }

    public double packets() {
        return packets;
    }

    public double bytes() {
        return bytes;
    }

    public double packetsVariance() {
        return packetsVariance;
    }

    public double bytesVariance() {
        return bytesVariance;
    }

    public double lowestProbability() {
        return lowestProbability;
    }

    /** Whether some record stands for others that were not kept. */
    public boolean anyLeftOut() {
        return anyLeftOut;
    }

    public SampleWeights weights() {
        return new SampleWeights(flowWeight, packetWeight, byteWeight, flowsOnlySeen);
    }
}
