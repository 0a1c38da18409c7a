package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.BATCH;
import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKET_WIDE;
import static dev.weir.internal.kernels.Layout.TOTALS_EARLIEST;
import static dev.weir.internal.kernels.Layout.TOTALS_LATEST;
import static dev.weir.internal.kernels.Layout.TOTALS_LENGTH;
import static org.agrona.UnsafeApi.getLong;

import dev.weir.internal.kernels.Totals;
import org.agrona.BitUtil;

/**
 * Hashed packets on their way to the shards, in runs. A run is a step of the meter's clock, so it has the same length
 * however the packets came. Shards only read a parcel.
 */
final class Parcel {
    static final int RUN = 256;

    private static final int RUNS_IN_BATCH = BATCH / RUN;
    private static final long BATCH_LENGTH = 2L * PACKET_WIDE;

    private final long packets;
    private final long totals;
    private final int capacity;
    private int size;

    /** Takes {@link #lengthOf} bytes at the address. */
    Parcel(long address, int runs) {
        packets = address;
        totals = address + batchesOf(runs) * BATCH_LENGTH;
        capacity = runs * RUN;
    }

    static long lengthOf(int runs) {
        return batchesOf(runs) * BATCH_LENGTH + BitUtil.align(runs * TOTALS_LENGTH, BitUtil.CACHE_LINE_LENGTH);
    }

    private static int batchesOf(int runs) {
        return (runs + RUNS_IN_BATCH - 1) / RUNS_IN_BATCH;
    }

    /** Copies packets in, up to the end of a run, and returns how many. */
    int add(long from, int count, MeterSettings settings) {
        int taken = Math.min(count, RUN - size % RUN);
        if (size % RUN == 0) {
            Totals.clear(totalsAt(size));
        }
        settings.kernels().hashPackets(from, taken, settings.secret(), packetAt(size), totalsAt(size));
        size += taken;
        return taken;
    }

    boolean isFull() {
        return size == capacity;
    }

    void meterIn(Shard shard) {
        for (int first = 0; first < size; first += RUN) {
            long sums = totalsAt(first);
            shard.meter(
                    packetAt(first),
                    Math.min(RUN, size - first),
                    getLong(sums + TOTALS_EARLIEST),
                    getLong(sums + TOTALS_LATEST));
        }
    }

    private long packetAt(int number) {
        return packets + number / BATCH * BATCH_LENGTH + (long) (number % BATCH) * PACKET_LENGTH;
    }

    private long totalsAt(int number) {
        return totals + (long) (number / RUN) * TOTALS_LENGTH;
    }

    void clear() {
        size = 0;
    }
}
