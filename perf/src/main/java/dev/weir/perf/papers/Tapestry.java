package dev.weir.perf.papers;

import dev.weir.ring.Ring;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The paper's wide-area baseline: routing by hexadecimal digits, with a pointer left at each hop of a publication. */
final class Tapestry {
    private static final int DIGITS = 16;

    private final TransitStub network;
    private final long[] ids;
    /** For each node, level and digit, the nearest node that shares the earlier digits and has that one; or -1. */
    private final int[][][] tables = new int[TransitStub.SERVERS][DIGITS][DIGITS];

    private final Map<List<Long>, Set<Integer>> pointers = new HashMap<>();
    long traffic;

    Tapestry(TransitStub network, long seed) {
        this.network = network;
        ids = new SplittableRandom(seed).longs(TransitStub.SERVERS).toArray();
        for (int node = 0; node < ids.length; node++) {
            Stream.of(tables[node]).forEach(row -> Arrays.fill(row, -1));
            for (int other = 0; other < ids.length; other++) {
                int shared = Math.min(DIGITS - 1, Long.numberOfTrailingZeros(ids[node] ^ ids[other]) / 4);
                for (int level = 0; level <= shared; level++) {
                    int[] row = tables[node][level];
                    int digit = digit(ids[other], level);
                    row[digit] = row[digit] < 0 ? other : network.nearest(node, List.of(row[digit], other));
                }
            }
        }
    }

    private static int digit(long id, int level) {
        return (int) (id >>> (4 * level)) & (DIGITS - 1);
    }

    /** Where no node has a digit, the next one stands in, so that all routes end at the same root. */
    private List<Integer> route(int from, long key) {
        List<Integer> route = new ArrayList<>(List.of(from));
        for (int level = 0, node = from; level < DIGITS; level++) {
            int digit = digit(Ring.position(key), level);
            while (tables[node][level][digit] < 0) {
                digit = (digit + 1) % DIGITS;
            }
            if (tables[node][level][digit] != node) {
                node = tables[node][level][digit];
                route.add(node);
            }
        }
        return route;
    }

    void set(int server, long key, boolean holds) {
        int last = server;
        for (int node : route(server, key)) {
            Set<Integer> replicas = pointers.computeIfAbsent(List.of((long) node, key), absent -> new TreeSet<>());
            if (holds) {
                replicas.add(server);
            } else if (replicas.remove(server) && replicas.isEmpty()) {
                pointers.remove(List.of((long) node, key));
            }
            traffic += network.traffic(last, node, Trip.MESSAGE_BYTES);
            last = node;
        }
    }

    Trip locate(Trip start, long key) {
        Trip trip = start;
        for (int node : route(start.at(), key)) {
            trip = trip.to(node, network);
            Set<Integer> replicas = pointers.get(List.of((long) node, key));
            if (replicas != null) {
                return trip.to(network.nearest(node, replicas), network);
            }
        }
        throw new IllegalStateException("the root has no pointer");
    }
}
