package dev.weir.capture;

import static dev.weir.internal.kernels.Layout.BATCH;
import static dev.weir.internal.kernels.Layout.DETAIL_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKET_ADDRESSES;
import static dev.weir.internal.kernels.Layout.PACKET_BYTES;
import static dev.weir.internal.kernels.Layout.PACKET_DETAILS;
import static dev.weir.internal.kernels.Layout.PACKET_HASH;
import static dev.weir.internal.kernels.Layout.PACKET_KEY;
import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKET_TIME;
import static dev.weir.internal.kernels.Layout.PACKET_WIDE;
import static dev.weir.internal.kernels.Layout.TOTALS_BYTES;
import static dev.weir.internal.kernels.Layout.TOTALS_EARLIEST;
import static dev.weir.internal.kernels.Layout.TOTALS_LARGEST;
import static dev.weir.internal.kernels.Layout.TOTALS_LATEST;
import static dev.weir.internal.kernels.Layout.TOTALS_LENGTH;
import static org.agrona.UnsafeApi.copyMemory;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putInt;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.internal.PacketAccess;
import dev.weir.internal.Platform;
import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.kernels.KeyWord;
import dev.weir.internal.kernels.Totals;
import java.util.Arrays;
import java.util.Objects;
import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Some packets in their order, off the heap. For one thread at a time. */
public final class PacketBatch {
    static {
        PacketAccess.grant(new PacketAccess.Inside() {
            @Override
            public long address(Object batch) {
                return ((PacketBatch) batch).address(0);
            }

            @Override
            public @Nullable String text(Object batch, int number, int kind) {
                return ((PacketBatch) batch).text(number, kind);
            }

            @Override
            public void setText(Object batch, int number, int kind, @Nullable String text) {
                ((PacketBatch) batch).setText(number, kind, text);
            }
        });
    }

    private final UnsafeBuffer memory;
    private final long base;
    private final long totals;
    private final Packet scratch = new Packet();

    /** Made when a packet first has one. */
    private @Nullable String @Nullable [] texts;

    /** No text lies at or past this index. */
    private int textsEnd;

    /** Where the packets start. It is 0 except while a part is being forwarded. */
    private int first;

    private int size;
    private boolean hasTotals;
    private boolean hasDetails;
    private @Nullable PacketFingerprints sightings;

    /** An empty batch. */
    public PacketBatch() {
        Platform.requireOffHeapAccess();
        memory = new UnsafeBuffer(
                BufferUtil.allocateDirectAligned(3 * PACKET_WIDE + TOTALS_LENGTH, BitUtil.CACHE_LINE_LENGTH));
        base = memory.addressOffset();
        totals = base + 3 * PACKET_WIDE;
    }

    /** How many packets it holds. They are numbered from 0. */
    public int size() {
        return size;
    }

    /** Whether there is no room to add a packet. */
    public boolean isFull() {
        return first + size == BATCH;
    }

    /** Forgets the packets and keeps the memory, so that it can be filled again. */
    public void clear() {
        size = 0;
        hasTotals = false;
    }

    /** Adds a packet to a batch that is not full. */
    public void add(Packet packet) {
        Objects.checkIndex(first + size, BATCH);
        for (int at = 0; at < DETAIL_LENGTH; at += Long.BYTES) {
            putLong(address(size) + PACKET_DETAILS + at, 0);
        }
        for (int kind = 0; kind < PacketAccess.TEXTS; kind++) {
            setText(size, kind, null);
        }
        set(size++, packet);
        hasTotals = false;
    }

    /** Adds one packet of another batch, with its details, to a batch that is not full. */
    public void add(PacketBatch other, int number) {
        Objects.checkIndex(first + size, BATCH);
        long from = other.address(Objects.checkIndex(number, other.size));
        for (int plane = 0; plane <= PACKET_DETAILS; plane += PACKET_WIDE) {
            for (int at = plane; at < plane + PACKET_LENGTH; at += Long.BYTES) {
                putLong(address(size) + at, getLong(from + at));
            }
        }
        for (int kind = 0; kind < PacketAccess.TEXTS; kind++) {
            setText(size, kind, other.text(number, kind));
        }
        size++;
        hasTotals = false;
        hasDetails |= other.hasDetails;
    }

    /** Readies the batch for a reader that gives every packet its details. No packet has a text then. */
    void startDetails() {
        hasDetails = true;
        if (texts != null) {
            Arrays.fill(texts, 0, textsEnd, null);
        }
        textsEnd = 0;
    }

    /** Packet 0 is number {@link #first()} in them. */
    PacketFingerprints sightings() {
        if (sightings == null) {
            sightings = new PacketFingerprints();
        }
        return sightings;
    }

    int first() {
        return first;
    }

    @Nullable
    String text(int number, int kind) {
        return texts == null ? null : texts[(first + number) * PacketAccess.TEXTS + kind];
    }

    void setText(int number, int kind, @Nullable String text) {
        if (texts == null && text != null) {
            texts = new String[BATCH * PacketAccess.TEXTS];
        }
        if (texts != null) {
            texts[(first + number) * PacketAccess.TEXTS + kind] = text;
            textsEnd = Math.max(textsEnd, (first + number + 1) * PacketAccess.TEXTS);
        }
    }

    void set(int number, Packet packet) {
        long at = address(number);
        if (packet.ipv6) {
            putLong(at + PACKET_WIDE, packet.sourceHigh);
            putLong(at + PACKET_WIDE + 8, packet.sourceLow);
            putLong(at + PACKET_WIDE + 16, packet.destinationHigh);
            putLong(at + PACKET_WIDE + 24, packet.destinationLow);
        }
        putLong(at + PACKET_ADDRESSES, packet.ipv6 ? 0 : (packet.sourceLow << 32) | packet.destinationLow);
        putLong(
                at + PACKET_KEY,
                KeyWord.of(packet.ipv6, packet.protocol, packet.sourcePort, packet.destinationPort, packet.tcpFlags));
        putLong(at + PACKET_TIME, packet.timeNanos);
        putInt(at + PACKET_BYTES, (int) packet.bytes);
    }

    /** One packet, as an object that the next call overwrites. */
    public Packet packet(int number) {
        long at = address(Objects.checkIndex(number, size));
        long key = getLong(at + PACKET_KEY);
        long addresses = getLong(at + PACKET_ADDRESSES);
        boolean ipv6 = KeyWord.ipv6(key);
        Packet packet = scratch;
        packet.ipv6 = ipv6;
        packet.sourceHigh = ipv6 ? getLong(at + PACKET_WIDE) : 0;
        packet.sourceLow = ipv6 ? getLong(at + PACKET_WIDE + 8) : addresses >>> 32;
        packet.destinationHigh = ipv6 ? getLong(at + PACKET_WIDE + 16) : 0;
        packet.destinationLow = ipv6 ? getLong(at + PACKET_WIDE + 24) : addresses & 0xFFFFFFFFL;
        packet.protocol = KeyWord.protocol(key);
        packet.sourcePort = KeyWord.sourcePort(key);
        packet.destinationPort = KeyWord.destinationPort(key);
        packet.tcpFlags = KeyWord.tcpFlags(key);
        packet.timeNanos = getLong(at + PACKET_TIME);
        packet.bytes = getInt(at + PACKET_BYTES) & 0xFFFFFFFFL;
        return packet;
    }

    /** {@code packet(number).timeNanos()}, but cheaper. */
    public long timeNanos(int number) {
        return getLong(address(Objects.checkIndex(number, size)) + PACKET_TIME);
    }

    /** {@code packet(number).bytes()}, but cheaper. */
    public long bytes(int number) {
        return getInt(address(Objects.checkIndex(number, size)) + PACKET_BYTES) & 0xFFFFFFFFL;
    }

    /** The earliest time of any packet, or the greatest long if there is none. */
    public long earliestNanos() {
        return total(TOTALS_EARLIEST);
    }

    /** The latest time of any packet, or 0 if there is none. */
    public long latestNanos() {
        return total(TOTALS_LATEST);
    }

    /** The sum of the packets' IP lengths. */
    public long totalBytes() {
        return total(TOTALS_BYTES);
    }

    /** The greatest IP length of any packet, or 0 if there is none. */
    public long largestBytes() {
        return total(TOTALS_LARGEST);
    }

    private long total(int offset) {
        if (!hasTotals) {
            Totals.clear(totals);
            Totals.add(totals, address(0), size);
            hasTotals = true;
        }
        return memory.getLong(3 * PACKET_WIDE + offset);
    }

    /** Gives a sink the packets from number {@code from} to just before {@code to}, if any, without copying them. */
    public void forward(int from, int to, PacketSink sink) {
        int whole = size;
        Objects.checkFromToIndex(from, to, whole);
        if (from == to) {
            return;
        }
        boolean isPart = to - from < whole;
        first += from;
        size = to - from;
        hasTotals &= !isPart;
        try {
            sink.acceptAll(this);
        } finally {
            first -= from;
            size = whole;
            hasTotals &= !isPart;
        }
    }

    long address(int number) {
        return base + (long) (first + number) * PACKET_LENGTH;
    }

    /** Makes the batch of what a kernel has decoded into it, less void packets and those of other shards. */
    void select(Kernels kernels, int decoded, boolean hasVoids, KeyShard shard) {
        boolean movesDetails = hasDetails && (hasVoids || shard.count() > 1);
        // Only a meter's copy of a packet has a hash, so here its place can tell where the packet came from.
        for (int i = 0; movesDetails && i < decoded; i++) {
            putInt(address(i) + PACKET_HASH, i);
        }
        size = kernels.selectPackets(address(0), decoded, shard.number() - 1, shard.count(), totals);
        hasTotals = true;
        if (movesDetails && size < decoded) {
            gatherDetails();
        }
    }

    /** Moves details and texts to where their packets have gone, a run of neighbours at a time. */
    private void gatherDetails() {
        int to = 0;
        while (to < size) {
            int from = getInt(address(to) + PACKET_HASH);
            int run = 1;
            while (to + run < size && getInt(address(to + run) + PACKET_HASH) == from + run) {
                run++;
            }
            if (from != to) {
                copyMemory(address(from) + PACKET_DETAILS, address(to) + PACKET_DETAILS, (long) run * DETAIL_LENGTH);
                if (texts != null) {
                    int each = PacketAccess.TEXTS;
                    System.arraycopy(texts, from * each, texts, to * each, run * each);
                }
            }
            to += run;
        }
    }
}
