package dev.weir.internal.query;

import static dev.weir.internal.TopList.BYTES;
import static dev.weir.internal.TopList.MEASURES;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.internal.TopList;
import dev.weir.internal.store.Candidates.Interval;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Adds up windows' top lists of one kind, with the result of {@link TopList#merge}. The sums are in flat arrays, since
 * as objects a large fleet's keys cost more in garbage collection than in adding.
 */
final class TopListSum {
    /** The halves of two addresses, and a word with the IP version, the protocol and the ports. */
    private static final int KEY_WORDS = 5;
    /** For each measure: the estimate, its two ends, and the bounds of the lists that had the key. */
    private static final int FIGURES = 4;
    /** Whoever sends the traffic chooses the keys, and must not know which collide. */
    private static final long SEED = ThreadLocalRandom.current().nextLong();

    private final double[] unlisted = new double[MEASURES];
    private long[] keys = {};
    private double[] figures = {};
    private int[] lastList = {};
    /** Open addressing. A slot has a row's number plus one, and rows are in the order of their first listing. */
    private int[] slots = {};

    private int rows;
    private int lists;

    void add(TopList<FlowKey, Interval> list) {
        makeRoom(rows + list.entries().size());
        lists++;
        double[] bounds = new double[MEASURES];
        for (int measure = 0; measure < MEASURES; measure++) {
            bounds[measure] = list.unlisted().get(measure);
            unlisted[measure] += bounds[measure];
        }
        for (TopList.Entry<FlowKey, Interval> entry : list.entries()) {
            int row = rowOf(entry.key());
            for (int measure = 0; measure < MEASURES; measure++) {
                Interval more = entry.sums().get(measure);
                int at = at(row, measure);
                figures[at] += more.sum();
                figures[at + 1] += more.low();
                figures[at + 2] += more.atMost();
                // A list of flows can have a key twice, and its bound still counts once.
                figures[at + 3] += lastList[row] == lists ? 0 : bounds[measure];
            }
            lastList[row] = lists;
        }
    }

    private static int at(int row, int measure) {
        return (row * MEASURES + measure) * FIGURES;
    }

    private void makeRoom(int needed) {
        if (needed > lastList.length) {
            int room = Math.max(needed, 2 * lastList.length);
            keys = Arrays.copyOf(keys, room * KEY_WORDS);
            figures = Arrays.copyOf(figures, at(room, 0));
            lastList = Arrays.copyOf(lastList, room);
            slots = new int[4 * Integer.highestOneBit(room)];
            for (int row = 0; row < rows; row++) {
                slots[slotOf(row)] = row + 1;
            }
        }
    }

    /** The key is written to the next free row, which it keeps if it is new. */
    private int rowOf(FlowKey key) {
        int at = rows * KEY_WORDS;
        keys[at] = key.source().high();
        keys[at + 1] = key.source().low();
        keys[at + 2] = key.destination().high();
        keys[at + 3] = key.destination().low();
        keys[at + 4] = (key.source().ipv6() ? Long.MIN_VALUE : 0)
                | ((long) key.protocol() << 32)
                | ((long) key.sourcePort() << 16)
                | key.destinationPort();
        int slot = slotOf(rows);
        if (slots[slot] == 0) {
            slots[slot] = ++rows;
        }
        return slots[slot] - 1;
    }

    private FlowKey keyOf(int row) {
        int at = row * KEY_WORDS;
        long rest = keys[at + 4];
        return new FlowKey(
                new IpAddress(rest < 0, keys[at], keys[at + 1]),
                new IpAddress(rest < 0, keys[at + 2], keys[at + 3]),
                (int) (rest >>> 32) & 0xFF,
                (int) rest >>> 16,
                (int) rest & 0xFFFF);
    }

    /** The slot that has a row's key, or else the free one for it. */
    private int slotOf(int row) {
        int at = row * KEY_WORDS;
        long hash = SEED;
        for (int word = 0; word < KEY_WORDS; word++) {
            hash = (hash ^ keys[at + word]) * 0x9E3779B97F4A7C15L;
            hash ^= hash >>> 32;
        }
        for (int slot = (int) hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
            int other = (slots[slot] - 1) * KEY_WORDS;
            if (other < 0 || Arrays.equals(keys, at, at + KEY_WORDS, keys, other, other + KEY_WORDS)) {
                return slot;
            }
        }
    }

    /** The heaviest so many keys, after which it starts from nothing. Of equal keys, the first listed comes first. */
    TopList<FlowKey, Interval> take(int count) {
        double least = leastBytesKept(count);
        double[] bounds = unlisted.clone();
        List<TopList.Entry<FlowKey, Interval>> heaviest = new ArrayList<>();
        for (int row = 0; row < rows; row++) {
            if (figures[at(row, BYTES)] < least) {
                for (int measure = 0; measure < MEASURES; measure++) {
                    bounds[measure] =
                            Math.max(bounds[measure], sum(row, measure).atMost());
                }
            } else {
                heaviest.add(new TopList.Entry<>(keyOf(row), List.of(sum(row, 0), sum(row, 1), sum(row, BYTES))));
            }
        }
        Arrays.fill(figures, 0, at(rows, 0), 0);
        Arrays.fill(slots, 0);
        Arrays.fill(unlisted, 0);
        rows = 0;
        return TopList.of(heaviest, bounds, count, Comparator.comparingInt(unused -> 0));
    }

    private double leastBytesKept(int count) {
        if (count >= rows) {
            return Double.NEGATIVE_INFINITY;
        }
        double[] bytes = new double[rows];
        Arrays.setAll(bytes, row -> figures[at(row, BYTES)]);
        Arrays.sort(bytes);
        return bytes[rows - count];
    }

    private Interval sum(int row, int measure) {
        int at = at(row, measure);
        return new Interval(figures[at], figures[at + 1], figures[at + 2])
                .plusUnseen(unlisted[measure] - figures[at + 3]);
    }
}
