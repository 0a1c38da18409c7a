package dev.weir.estimate;

/**
 * The dissertation's cost model of a hash table with sorted chains, (174) to (177). Weir's own table is laid out
 * differently; {@link dev.weir.flow.FlowMeter#memoryFor} gives its size.
 *
 * @param pointerBytes the size of a pointer: w_p, which also serves for w_c
 * @param flowBytes the size of a flow's key and counters, w_f
 * @param hashNanos the time to hash a key, t_h
 * @param accessNanos the time to follow a pointer, t_p
 * @param compareNanos the time to compare two keys, t_c
 */
public record ChainedTableModel(
        int pointerBytes, int flowBytes, double hashNanos, double accessNanos, double compareNanos) {
    /** The constants of the dissertation's Table VI. */
    public static final ChainedTableModel DISSERTATION = new ChainedTableModel(4, 17, 12, 9, 3);

    /** The size of a table: a pointer for each bucket, and a pointer and a flow for each entry (174). */
    public double memoryBytes(double entries, double buckets) {
        return buckets * pointerBytes + entries * (pointerBytes + flowBytes);
    }

    /** The most buckets that fit in a budget (177). It is negative when the entries alone do not. */
    public double mostBuckets(double entries, double memoryBytes) {
        return (memoryBytes - memoryBytes(entries, 0)) / pointerBytes;
    }

    /** Nodes visited to find a key at so many entries a bucket. The dissertation leaves out the key's own node. */
    public static double nodesPerHit(double load) {
        return 1 + load / 2;
    }

    /** Nodes visited to learn that a key is absent. */
    public static double nodesPerMiss(double load) {
        return load == 0 ? 0 : 1 + load / 2 + Math.expm1(-load) / load;
    }

    /** The mean time for a packet, when {@code hitShare} of them find their flow: (175), corrected. */
    public double nanosPerPacket(double entries, double buckets, double hitShare) {
        double load = entries / buckets;
        double nodes = hitShare * nodesPerHit(load) + (1 - hitShare) * nodesPerMiss(load);
        return hashNanos + accessNanos + (compareNanos + accessNanos) * nodes;
    }

    /** The fewest buckets that meet a time budget: (176), corrected. It is infinite when no number does. */
    public double fewestBuckets(double entries, double budgetNanos, double hitShare) {
        if (nanosPerPacket(0, 1, hitShare) >= budgetNanos) {
            return Double.POSITIVE_INFINITY;
        }
        return LogBisection.smallest(1, 1e18, buckets -> nanosPerPacket(entries, buckets, hitShare) <= budgetNanos);
    }
}
