package dev.weir.internal.kernels;

import static dev.weir.internal.kernels.Layout.PACKET_BYTES;
import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKET_TIME;
import static dev.weir.internal.kernels.Layout.TOTALS_BYTES;
import static dev.weir.internal.kernels.Layout.TOTALS_EARLIEST;
import static dev.weir.internal.kernels.Layout.TOTALS_LARGEST;
import static dev.weir.internal.kernels.Layout.TOTALS_LATEST;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putLong;

/** Keeps what is known of some packets together, as {@link Layout} has it. */
public final class Totals {
    private Totals() {}

    public static void clear(long totals) {
        putLong(totals + TOTALS_EARLIEST, Long.MAX_VALUE);
        putLong(totals + TOTALS_LATEST, 0);
        putLong(totals + TOTALS_BYTES, 0);
        putLong(totals + TOTALS_LARGEST, 0);
    }

    public static void add(long totals, long packets, int count) {
        long earliest = getLong(totals + TOTALS_EARLIEST);
        long latest = getLong(totals + TOTALS_LATEST);
        long bytes = getLong(totals + TOTALS_BYTES);
        long largest = getLong(totals + TOTALS_LARGEST);
        for (int i = 0; i < count; i++) {
            long packet = packets + (long) i * PACKET_LENGTH;
            long size = getInt(packet + PACKET_BYTES) & 0xFFFFFFFFL;
            earliest = Math.min(earliest, getLong(packet + PACKET_TIME));
            latest = Math.max(latest, getLong(packet + PACKET_TIME));
            bytes += size;
            largest = Math.max(largest, size);
        }
        putLong(totals + TOTALS_EARLIEST, earliest);
        putLong(totals + TOTALS_LATEST, latest);
        putLong(totals + TOTALS_BYTES, bytes);
        putLong(totals + TOTALS_LARGEST, largest);
    }
}
