package dev.weir.internal.store;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.internal.Arguments;
import dev.weir.internal.TopList;
import dev.weir.internal.store.Candidates.Interval;
import java.io.ByteArrayOutputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/**
 * The form of {@link Candidates} in a summary: about 20 bytes an entry, in Base64. Numbers take 7 bits a byte, lowest
 * first. Flows are counted in sixteenths, since an estimate of a few is not whole.
 *
 * <pre>
 * list:   | unlisted bytes | entries | entry ... |
 * entry:  | IPv6 | for IPv6: source high, destination high | source low | destination low | protocol | two ports | sums
 * | sums:   for flows, packets and bytes: | estimate | its distance from the low end | and from the high end |
 * </pre>
 */
final class PackedCandidates {
    private static final double[] UNITS = {16, 1, 1};
    private static final int MOST_ENTRIES = 10_000;

    private PackedCandidates() {}

    static String pack(Candidates candidates) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        for (int kind = 0; kind < candidates.lists().size(); kind++) {
            var entries = candidates.lists().get(kind).entries();
            put(out, (long) Math.ceil(candidates.unlistedBytes(kind)));
            put(out, entries.size());
            for (var entry : entries) {
                putKey(out, entry.key());
                for (int measure = 0; measure < UNITS.length; measure++) {
                    Interval sum = entry.sums().get(measure);
                    long estimate = Math.round(sum.sum() * UNITS[measure]);
                    put(out, estimate);
                    put(out, estimate - (long) Math.floor(sum.low() * UNITS[measure]));
                    put(out, (long) Math.ceil(sum.atMost() * UNITS[measure]) - estimate);
                }
            }
        }
        return Base64.getEncoder().encodeToString(out.toByteArray());
    }

    private static void putKey(ByteArrayOutputStream out, FlowKey key) {
        put(out, key.source().ipv6() ? 1 : 0);
        if (key.source().ipv6()) {
            put(out, key.source().high());
            put(out, key.destination().high());
        }
        put(out, key.source().low());
        put(out, key.destination().low());
        put(out, key.protocol());
        put(out, key.sourcePort());
        put(out, key.destinationPort());
    }

    private static void put(ByteArrayOutputStream out, long number) {
        long rest = number;
        for (; rest >>> 7 != 0; rest >>>= 7) {
            out.write((int) rest | 0x80);
        }
        out.write((int) rest);
    }

    /** Throws {@link IllegalArgumentException} if the text is not such lists. */
    static Candidates unpack(String text) {
        ByteBuffer in = ByteBuffer.wrap(Base64.getDecoder().decode(text));
        List<TopList<FlowKey, Interval>> lists = new ArrayList<>();
        try {
            while (lists.size() < Tops.KEYS.size()) {
                double unlisted = amount(in);
                List<TopList.Entry<FlowKey, Interval>> entries = new ArrayList<>();
                for (long left = Arguments.range("the length of a list", get(in), 0, MOST_ENTRIES); left > 0; left--) {
                    entries.add(new TopList.Entry<>(
                            getKey(in), List.of(sum(in, UNITS[0]), sum(in, UNITS[1]), sum(in, UNITS[2]))));
                }
                lists.add(Candidates.list(entries, unlisted));
            }
        } catch (BufferUnderflowException e) {
            throw new IllegalArgumentException("the top lists are cut short", e);
        }
        return new Candidates(lists);
    }

    private static FlowKey getKey(ByteBuffer in) {
        boolean ipv6 = get(in) != 0;
        long sourceHigh = ipv6 ? get(in) : 0;
        long destinationHigh = ipv6 ? get(in) : 0;
        return new FlowKey(
                new IpAddress(ipv6, sourceHigh, get(in)),
                new IpAddress(ipv6, destinationHigh, get(in)),
                (int) get(in),
                (int) get(in),
                (int) get(in));
    }

    private static Interval sum(ByteBuffer in, double unit) {
        double estimate = amount(in);
        return new Interval(estimate / unit, (estimate - amount(in)) / unit, (estimate + amount(in)) / unit);
    }

    private static double amount(ByteBuffer in) {
        return (double) Arguments.range("a figure of a list", get(in), 0, Long.MAX_VALUE);
    }

    private static long get(ByteBuffer in) {
        long number = 0;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            int next = in.get();
            number |= (next & 0x7FL) << shift;
            if (next >= 0) {
                break;
            }
        }
        return number;
    }
}
