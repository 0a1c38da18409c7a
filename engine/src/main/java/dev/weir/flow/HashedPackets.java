package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.BATCH;
import static dev.weir.internal.kernels.Layout.DETAIL_LENGTH;
import static dev.weir.internal.kernels.Layout.DETAIL_PLACE;
import static dev.weir.internal.kernels.Layout.DETAIL_TAGS;
import static dev.weir.internal.kernels.Layout.PACKET_DETAILS;
import static dev.weir.internal.kernels.Layout.PACKET_HASH;
import static dev.weir.internal.kernels.Layout.PACKET_KEY;
import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static dev.weir.internal.kernels.Layout.TOTALS_EARLIEST;
import static dev.weir.internal.kernels.Layout.TOTALS_LATEST;
import static dev.weir.internal.kernels.Layout.TOTALS_LENGTH;
import static org.agrona.UnsafeApi.copyMemory;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putInt;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.capture.PacketBatch;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.PacketAccess;
import dev.weir.internal.kernels.KeyWord;
import dev.weir.internal.kernels.Totals;
import org.agrona.BitUtil;
import org.jspecify.annotations.Nullable;

/**
 * Hashed packets on their way to the shards, in runs. A run is a step of the meter's clock, so it has the same length
 * however the packets came. A shard changes only packets of its own, and not their hashes.
 */
final class HashedPackets {
    static final int RUN = 256;
    private static final int RUNS_IN_BATCH = BATCH / RUN;

    private final MeterSettings settings;
    private final MeterDetails details;
    private final long batchLength;
    private final long packets;
    private final long totals;
    private final int capacity;

    /** Which of a packet's texts the meter keeps, and those of each packet in turn. */
    private final int[] textKinds;

    private final @Nullable String[] texts;
    private int size;

    /** Takes {@link #lengthOf} bytes at the address. */
    HashedPackets(long address, int runs, MeterSettings settings) {
        this.settings = settings;
        details = settings.details();
        batchLength = batchLength(settings);
        packets = address;
        totals = address + batchesOf(runs) * batchLength;
        capacity = runs * RUN;
        textKinds = new int[details.texts().length];
        for (int i = 0; i < textKinds.length; i++) {
            textKinds[i] = kindOf(details.texts()[i]);
        }
        texts = new String[capacity * textKinds.length];
    }

    private static int kindOf(FlowField text) {
        return text == FlowField.SERVER_NAME
                ? PacketAccess.SERVER_NAME
                : text == FlowField.DNS_NAME ? PacketAccess.DNS_NAME : PacketAccess.INTERFACE_NAME;
    }

    static long lengthOf(int runs, MeterSettings settings) {
        return batchesOf(runs) * batchLength(settings) + BitUtil.align(runs * TOTALS_LENGTH, BitUtil.CACHE_LINE_LENGTH);
    }

    private static long batchLength(MeterSettings settings) {
        return settings.details().bits() == 0 ? PACKET_DETAILS : PACKET_DETAILS + (long) BATCH * DETAIL_LENGTH;
    }

    private static int batchesOf(int runs) {
        return (runs + RUNS_IN_BATCH - 1) / RUNS_IN_BATCH;
    }

    /** Copies in some of a batch's packets, up to the end of a run, and returns how many. */
    int add(PacketBatch batch, int first, int count) {
        int taken = Math.min(count, RUN - size % RUN);
        if (size % RUN == 0) {
            Totals.clear(totalsAt(size));
        }
        long from = PacketAccess.addressOf(batch) + (long) first * PACKET_LENGTH;
        long to = packetAt(size);
        if (details.pairs()) {
            SharedKey.copy(from, taken, to);
        }
        settings.kernels().hashPackets(details.pairs() ? to : from, taken, settings.secret(), to, totalsAt(size));
        if (details.hasLinks()) {
            copyMemory(from + PACKET_DETAILS, to + PACKET_DETAILS, (long) taken * DETAIL_LENGTH);
        } else if (details.pairs()) {
            copySequences(from, taken, to);
        }
        if (details.splits()) {
            hashLinks(to, taken);
        }
        if (textKinds.length > 0) {
            copyTexts(batch, first, taken);
        }
        size += taken;
        return taken;
    }

    /** Few packets have one, so most of the details stay out of the cache. */
    private static void copySequences(long from, int count, long to) {
        for (long at = 0; at < (long) count * PACKET_LENGTH; at += PACKET_LENGTH) {
            if ((KeyWord.tcpFlags(getLong(from + at + PACKET_KEY)) & (TcpFlags.SYN | TcpFlags.RST)) != 0) {
                putLong(to + at + PACKET_DETAILS + DETAIL_TAGS, getLong(from + at + PACKET_DETAILS + DETAIL_TAGS));
            }
        }
    }

    /** Else one pair of addresses in many tunnels would fill one bucket. */
    private void hashLinks(long first, int count) {
        for (long packet = first; packet < first + (long) count * PACKET_LENGTH; packet += PACKET_LENGTH) {
            long place = getLong(packet + PACKET_DETAILS + DETAIL_PLACE) & details.placeMask();
            long tags = getLong(packet + PACKET_DETAILS + DETAIL_TAGS) & details.tagsMask();
            long keyed =
                    FixedHashes.mix(settings.secret() ^ (tags << 32) ^ (getInt(packet + PACKET_HASH) & 0xFFFFFFFFL));
            putInt(packet + PACKET_HASH, (int) FixedHashes.mix(keyed ^ place));
        }
    }

    private void copyTexts(PacketBatch batch, int first, int count) {
        PacketAccess.Inside inside = PacketAccess.inside();
        for (int i = 0; i < textKinds.length; i++) {
            for (int number = 0; number < count; number++) {
                texts[(size + number) * textKinds.length + i] = inside.text(batch, first + number, textKinds[i]);
            }
        }
    }

    boolean isFull() {
        return size == capacity;
    }

    void meterIn(Shard shard) {
        for (int first = 0; first < size; first += RUN) {
            long sums = totalsAt(first);
            shard.useTexts(texts, first * textKinds.length);
            shard.meter(
                    packetAt(first),
                    Math.min(RUN, size - first),
                    getLong(sums + TOTALS_EARLIEST),
                    getLong(sums + TOTALS_LATEST));
        }
    }

    private long packetAt(int number) {
        return packets + number / BATCH * batchLength + (long) (number % BATCH) * PACKET_LENGTH;
    }

    private long totalsAt(int number) {
        return totals + (long) (number / RUN) * TOTALS_LENGTH;
    }

    void clear() {
        size = 0;
    }
}
