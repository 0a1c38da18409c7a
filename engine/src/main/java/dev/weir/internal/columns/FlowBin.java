package dev.weir.internal.columns;

import dev.weir.flow.FlowBatch;

/** A stretch of time into which a {@link FlowSpreader} sorts flows. Times are nanoseconds since 1970. */
public abstract class FlowBin {
    public final long start;
    public final long end;
    /** Of all that belongs here, before any of it is sampled. */
    public final SlotSums sums;

    /** The rows of the batch at hand that go here. */
    final int[] rows = new int[FlowBatch.capacity()];

    int count;
    /** How some of those rows differ from the batch's. See {@link PickedRows}. */
    long[] changes = new long[0];

    int changesLength;
    boolean touched;
    // The bits of doubles that are not negative, which compare as they do.
    long largestPacket;
    long lowestProbability = Double.doubleToRawLongBits(1);

    protected FlowBin(long start, long end, int slots) {
        this.start = start;
        this.end = end;
        sums = new SlotSums(end - start, slots);
    }

    /** Called for each batch that added to the sums, after any flows of it that were kept. */
    protected abstract void counted();

    /** Takes the flows that were kept. The batch is valid only during the call. */
    protected abstract void store(FlowBatch flows);

    public final double largestPacketBytes() {
        return Double.longBitsToDouble(largestPacket);
    }

    /** Also of the flows that were not kept. */
    public final double lowestProbability() {
        return Double.longBitsToDouble(lowestProbability);
    }
}
