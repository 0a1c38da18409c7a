package dev.weir.collect;

import static dev.weir.collect.RecordLayout.read;

import dev.weir.internal.FixedHashes;
import java.util.concurrent.TimeUnit;

/**
 * What has been counted of flows that are reported again and again, so that a report adds only what is new. It is a
 * table of fixed size, in buckets of eight. A full bucket forgets a flow of the same exporter if it has one, and else
 * its oldest. The next total of a forgotten flow counts in full.
 */
final class RunningTotals {
    private static final int WAYS = 8;
    private static final int KEY = 0;
    private static final int PACKETS = 1;
    private static final int BYTES = 2;
    private static final int LAST_SEEN = 3;
    private static final int ENTRY = 4;

    /** A key's top bits stand for its exporter. */
    private static final long OWNER = 0xFFFL << 52;

    private static final long STALE = TimeUnit.HOURS.toNanos(3);
    private static final int TEARDOWN = 2;
    private static final int ACTIVE_TIMEOUT = 2;

    /** What the latest record adds, and when that began. */
    long packets;

    long bytes;
    long first;

    private final int buckets;
    private long[] table = {};

    RunningTotals(long memory) {
        buckets = (int) (memory / (WAYS * ENTRY * Long.BYTES));
    }

    /** Takes a record whose counters are not plain deltas, and whose times have been read. */
    void add(
            Exporter exporter,
            ObservationDomain domain,
            Message message,
            int record,
            FlowPlan plan,
            RecordTimes times) {
        if (table.length == 0) {
            table = new long[buckets * WAYS * ENTRY];
        }
        packets = read(message, record, plan.packets);
        bytes = read(message, record, plan.bytes);
        first = times.first;
        long reason = read(message, record, plan.endReason);
        boolean ended = read(message, record, plan.event) == TEARDOWN || (reason != 0 && reason != ACTIVE_TIMEOUT);
        boolean total = plan.counting == FlowPlan.Counting.TOTALS || ended;
        long key = key(exporter, domain, message, record, plan);
        int at = find(key, times.last);
        boolean known = table[at + KEY] == key;
        if (known && total) {
            known = subtract(at, plan);
        }
        if (known) {
            first = Math.min(times.last, Math.max(first, table[at + LAST_SEEN]));
        }
        if (ended) {
            table[at + KEY] = table[at + KEY] == key ? 0 : table[at + KEY];
        } else if (FlowDecoder.isCredible(packets, bytes) && (known || (packets | bytes) != 0)) {
            table[at + KEY] = key;
            table[at + PACKETS] = packets + (known ? table[at + PACKETS] : 0);
            table[at + BYTES] = bytes + (known ? table[at + BYTES] : 0);
            table[at + LAST_SEEN] = Math.max(times.last, known ? table[at + LAST_SEEN] : 0);
        }
    }

    /** Leaves what is new in a total. Returns false if the total must be that of a new flow with the same key. */
    private boolean subtract(int at, FlowPlan plan) {
        if (packets < 0 || bytes < 0) {
            return true;
        }
        long morePackets = growth(packets, table[at + PACKETS], plan.packets);
        long moreBytes = growth(bytes, table[at + BYTES], plan.bytes);
        boolean identified = (plan.flowId | plan.times.fixedStart()) != 0 || plan.counting == FlowPlan.Counting.EVENTS;
        if ((morePackets < 0 || moreBytes < 0) && !identified) {
            return false;
        }
        packets = Math.max(0, morePackets);
        bytes = Math.max(0, moreBytes);
        return true;
    }

    /** A total of four bytes that has fallen by more than half its range has wrapped. */
    private static long growth(long total, long counted, int place) {
        long growth = total - counted;
        return RecordLayout.width(place) == Integer.BYTES && growth < Integer.MIN_VALUE ? (int) growth : growth;
    }

    /** The flow's entry, or else the one that it would take. */
    private int find(long key, long nanos) {
        int from = (int) FixedHashes.below(FixedHashes.mix(key), buckets) * WAYS * ENTRY;
        int best = from;
        int bestRank = -1;
        for (int at = from; at < from + WAYS * ENTRY; at += ENTRY) {
            if (nanos - table[at + LAST_SEEN] > STALE) {
                table[at + KEY] = 0;
            }
            if (table[at + KEY] == key) {
                return at;
            }
            int rank = table[at + KEY] == 0 ? 2 : ((table[at + KEY] ^ key) & OWNER) == 0 ? 1 : 0;
            if (rank > bestRank || (rank == bestRank && table[at + LAST_SEEN] < table[best + LAST_SEEN])) {
                best = at;
                bestRank = rank;
            }
        }
        return best;
    }

    private static long key(Exporter exporter, ObservationDomain domain, Message message, int record, FlowPlan plan) {
        long owner = FixedHashes.mix(FixedHashes.draw(exporter.address.high(), 0) + exporter.address.low());
        long hash = FixedHashes.draw(owner, 2 * domain.id + (plan.reversed ? 1 : 0));
        hash = mix(hash, message, record, plan.source4);
        hash = mix(hash, message, record, plan.destination4);
        hash = mix(hash, message, record, plan.source6);
        hash = mix(hash, message, record, plan.destination6);
        hash = mix(hash, message, record, plan.protocol);
        hash = mix(hash, message, record, plan.sourcePort);
        hash = mix(hash, message, record, plan.destinationPort);
        hash = mix(hash, message, record, plan.flowId);
        if (plan.counting == FlowPlan.Counting.TOTALS) {
            // A firewall's events of one connection have several templates, which need not all have these.
            hash = mix(hash, message, record, plan.times.fixedStart());
            hash = mix(hash, message, record, plan.input);
            hash = mix(hash, message, record, plan.direction);
            hash = mix(hash, message, record, plan.vlan);
            hash = mix(hash, message, record, plan.icmp.both());
            hash = mix(hash, message, record, plan.icmp6.both());
        }
        return (owner & OWNER) | (hash & ~OWNER) | 1;
    }

    private static long mix(long hash, Message message, int record, int place) {
        int at = record + RecordLayout.offset(place);
        return RecordLayout.width(place) > Long.BYTES
                ? FixedHashes.mix(FixedHashes.mix(hash + message.u64(at)) + message.u64(at + Long.BYTES))
                : FixedHashes.mix(hash + FixedHashes.GOLDEN + read(message, record, place));
    }

    long memoryBytes() {
        return (long) table.length * Long.BYTES;
    }
}
