package dev.weir.capture;

import java.nio.ByteBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The packets of the last second, as many as fit, and how often each was seen in each place. A packet counts as often
 * as the place that saw it most. So its way through other places adds nothing, and a retransmission, which comes by
 * the same place again, does. When the table is too small, copies are counted; packets are not lost. For one thread.
 *
 * <pre>
 * bucket: 8 x (tag, last use), then 8 entries
 * entry:  last counted at | ends | traits | times counted | 3 x (place, times seen, time of an unpaired sighting)
 * </pre>
 */
final class RecentPackets {
    /** What a sighting is. */
    enum Verdict {
        NEW,
        /** A packet of its own, though one just like it came a moment before. */
        REPEAT,
        COPY
    }

    /** A router may queue a packet for long. */
    private static final long FORWARDING_NANOS = 1_000_000_000;

    /** Longer than a switch usually queues a packet, and shorter than a sender waits before it tries again. */
    private static final int MIRRORING_MICROS = 5000;

    /** A host can hold routers of its own, in containers. */
    private static final int MOST_HOPS = 3;

    private static final int WAYS = 8;
    private static final int TAG_LENGTH = 8;
    private static final int LAST_USE = 4;
    private static final int ENTRY_LENGTH = 64;
    private static final int BUCKET_LENGTH = WAYS * (TAG_LENGTH + ENTRY_LENGTH);

    private static final int COUNTED_AT = 0;
    private static final int ENDS = 8;
    private static final int TRAITS = 16;
    private static final int COUNTED = 20;
    private static final int PLACES = 24;
    private static final int PLACE_LENGTH = 12;
    private static final int PLACES_END = PLACES + 3 * PLACE_LENGTH;
    private static final int SEEN = 4;
    private static final int UNPAIRED = 8;

    private final UnsafeBuffer table;
    private final int bucketMask;
    private final boolean mirrored;
    private int uses;

    /**
     * @param capacity a power of two
     * @param mirrored whether a packet may also be seen twice in one place
     */
    RecentPackets(int capacity, boolean mirrored) {
        table = new UnsafeBuffer(ByteBuffer.allocateDirect(capacity / WAYS * BUCKET_LENGTH));
        bucketMask = capacity / WAYS - 1;
        this.mirrored = mirrored;
    }

    Verdict see(PacketFingerprints sightings, int number, long time) {
        long fingerprint = sightings.fingerprints[number];
        long ends = sightings.ends[number];
        int place = sightings.places[number];
        int bucket = ((int) fingerprint & bucketMask) * BUCKET_LENGTH;
        int tag = (int) (fingerprint >>> 32) | 1;
        int same = -1;
        int translated = -1;
        for (int way = 0; way < WAYS; way++) {
            int entry = entry(bucket, way);
            if (table.getInt(bucket + way * TAG_LENGTH) != tag
                    || Math.abs(time - table.getLong(entry + COUNTED_AT)) > FORWARDING_NANOS) {
                continue;
            }
            if (table.getLong(entry + ENDS) == ends) {
                same = way;
            } else if (isTranslation(entry, ends, sightings.traits[number]) && isAwaited(entry, place)) {
                translated = way;
            }
        }
        if (same >= 0) {
            return seeAgain(use(bucket, same), place, time);
        }
        if (translated >= 0) {
            return seeAgain(use(bucket, translated), place, time);
        }
        int way = leastUsed(bucket);
        table.putInt(bucket + way * TAG_LENGTH, tag);
        int entry = use(bucket, way);
        for (int at = TRAITS; at < ENTRY_LENGTH; at += Long.BYTES) {
            table.putLong(entry + at, 0);
        }
        table.putLong(entry + ENDS, ends);
        table.putInt(entry + TRAITS, sightings.traits[number]);
        seeAgain(entry, place, time);
        return Verdict.NEW;
    }

    /** Whether a packet with other ends can be the entry's, after NAT. An echo or a relayed payload is not. */
    private boolean isTranslation(int entry, long ends, int traits) {
        long before = table.getLong(entry + ENDS);
        if (Long.rotateLeft(before, 32) == ends) {
            return false;
        }
        boolean sharesAnEnd = (int) before == (int) ends || before >>> 32 == ends >>> 32;
        int hops = (table.getInt(entry + TRAITS) & PacketFingerprints.TTL) - (traits & PacketFingerprints.TTL);
        if ((traits & PacketFingerprints.NUMBERED) != 0) {
            // A bridge translates without routing, and a file of several interfaces may have the later copy first.
            return hops == 0 ? sharesAnEnd : Math.abs(hops) <= MOST_HOPS;
        }
        return hops == 1
                && ((traits & PacketFingerprints.LEAVING) != 0
                        || (sharesAnEnd && (traits & PacketFingerprints.ARRIVING) == 0));
    }

    /** Whether a place has seen the packet less often than it was counted, or waits for the second of a pair. */
    private boolean isAwaited(int entry, int place) {
        int slot = slot(entry, place);
        if (slot < 0 || table.getInt(slot + SEEN) != table.getInt(entry + COUNTED)) {
            return true;
        }
        // Where the packet was first seen it had the entry's own ends.
        return slot != entry + PLACES && table.getInt(slot + UNPAIRED) != 0;
    }

    private Verdict seeAgain(int entry, int place, long time) {
        int slot = slot(entry, place);
        if (slot < 0) {
            return Verdict.COPY;
        }
        if (mirrored) {
            int micros = (int) (time / 1000) | 1;
            int unpaired = table.getInt(slot + UNPAIRED);
            boolean pairs = unpaired != 0 && Math.abs((long) (micros - unpaired)) <= MIRRORING_MICROS;
            table.putInt(slot + UNPAIRED, pairs ? 0 : micros);
            if (pairs) {
                return Verdict.COPY;
            }
        }
        int seen = table.getInt(slot + SEEN) + 1;
        table.putInt(slot, place);
        table.putInt(slot + SEEN, seen);
        if (seen - table.getInt(entry + COUNTED) <= 0) {
            return Verdict.COPY;
        }
        long since = Math.abs(time - table.getLong(entry + COUNTED_AT));
        table.putInt(entry + COUNTED, seen);
        table.putLong(entry + COUNTED_AT, time);
        return since <= 1000L * MIRRORING_MICROS ? Verdict.REPEAT : Verdict.NEW;
    }

    /** The entry's slot for a place, or a free one; -1 when it has neither, as for a broadcast on a large bridge. */
    private int slot(int entry, int place) {
        for (int slot = entry + PLACES; slot < entry + PLACES_END; slot += PLACE_LENGTH) {
            if (table.getInt(slot) == place || table.getInt(slot + SEEN) == 0) {
                return slot;
            }
        }
        return -1;
    }

    private int leastUsed(int bucket) {
        int least = 0;
        long longest = -1;
        for (int way = 0; way < WAYS; way++) {
            long idle = Integer.toUnsignedLong(uses - table.getInt(bucket + way * TAG_LENGTH + LAST_USE));
            least = idle > longest ? way : least;
            longest = Math.max(longest, idle);
        }
        return least;
    }

    private int use(int bucket, int way) {
        table.putInt(bucket + way * TAG_LENGTH + LAST_USE, ++uses);
        return entry(bucket, way);
    }

    private static int entry(int bucket, int way) {
        return bucket + WAYS * TAG_LENGTH + way * ENTRY_LENGTH;
    }
}
