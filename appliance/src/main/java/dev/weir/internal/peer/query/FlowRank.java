package dev.weir.internal.peer.query;

import dev.weir.internal.query.Listing;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A flow's place in a list, as {@link Listing} orders them, so that the lists of several probes can be merged. */
final class FlowRank implements Comparable<FlowRank> {
    /** What it is worked out from. */
    static final List<String> FIELDS = List.of(
            "bytes",
            "packets",
            "reverse_bytes",
            "reverse_packets",
            "sampling_rate",
            "first_seen",
            "last_seen",
            "src_low",
            "dst_low",
            "src_port",
            "dst_port",
            "protocol");

    private static final int WORDS = 5;

    private final long[] words;

    private FlowRank(long... words) {
        this.words = words;
    }

    static FlowRank of(Map<String, @Nullable Object> flow, Listing.Order order) {
        long first = nanos(flow, "first_seen");
        long rank =
                switch (order) {
                    case BYTES -> -size(flow, "bytes");
                    case PACKETS -> -size(flow, "packets");
                    case DURATION -> first - nanos(flow, "last_seen");
                    case TIME -> first;
                    case LATEST -> -first;
                };
        long rest = (whole(flow, "src_port") << 32) | (whole(flow, "dst_port") << 16) | whole(flow, "protocol");
        return new FlowRank(rank, first, whole(flow, "src_low"), whole(flow, "dst_low"), rest);
    }

    /** The bits of a double that is not negative are in its order. */
    private static long size(Map<String, @Nullable Object> flow, String counter) {
        double rate = flow.get("sampling_rate") instanceof Number number ? number.doubleValue() : 1;
        return Double.doubleToLongBits(
                ((double) whole(flow, counter) + (double) whole(flow, "reverse_" + counter)) * rate);
    }

    private static long whole(Map<String, @Nullable Object> flow, String field) {
        return flow.get(field) instanceof Number number ? number.longValue() : 0;
    }

    private static long nanos(Map<String, @Nullable Object> flow, String field) {
        Instant time = flow.get(field) instanceof String text ? Instant.parse(text) : Instant.EPOCH;
        return time.getEpochSecond() * 1_000_000_000 + time.getNano();
    }

    void write(DataOutput out) throws IOException {
        for (long word : words) {
            out.writeLong(word);
        }
    }

    static FlowRank read(DataInput in) throws IOException {
        long[] words = new long[WORDS];
        for (int i = 0; i < WORDS; i++) {
            words[i] = in.readLong();
        }
        return new FlowRank(words);
    }

    @Override
    public int compareTo(FlowRank other) {
        return Arrays.compare(words, other.words);
    }
}
