package dev.weir.internal.peer.directory;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.ring.Ring;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Measures round trips to the members, a few at a time, and chooses the nearest as neighbours. */
final class RoundTrips {
    private static final int NEIGHBOURS = 3;
    private static final int MEASURED_AT_FIRST = 32;

    private final Address self;
    private final NodeCalls calls;
    private final Map<Address, Double> seconds = new HashMap<>();
    private final Set<Address> chosen = new HashSet<>();
    private final Deque<Address> turns = new ArrayDeque<>();
    private final Set<Address> silent = ConcurrentHashMap.newKeySet();
    private int burst;

    RoundTrips(Address self, NodeCalls calls) {
        this.self = self;
        this.calls = calls;
    }

    void setMembers(Ring ring) {
        List<Address> others =
                new ArrayList<>(ring.members().stream().map(Address::parse).toList());
        others.remove(self);
        Collections.shuffle(others);
        turns.clear();
        turns.addAll(others);
        seconds.keySet().retainAll(Set.copyOf(others));
        silent.retainAll(Set.copyOf(others));
        burst = MEASURED_AT_FIRST;
    }

    /** Delays only add to a round trip, so a low reading counts at once and a high one slowly. */
    static double smoothed(double before, double now) {
        return Math.min(now, 0.9 * before + 0.1 * now);
    }

    double secondsTo(Address node) {
        return node.equals(self) ? 0 : seconds.getOrDefault(node, Double.MAX_VALUE);
    }

    /** The members that missed their latest ping. Any thread may ask. */
    List<Address> silent() {
        return silent.stream().sorted(Comparator.comparing(Address::toString)).toList();
    }

    /** Call it once a second. */
    void measure() {
        int count = Math.min(turns.size(), Math.max(burst, chosen.size() < NEIGHBOURS ? 8 : 2));
        for (int i = 0; i < count; i++) {
            turns.add(turns.element());
            measure(turns.remove());
        }
        burst = 0;
    }

    /** The first call may have to connect, so the second is timed. */
    private void measure(Address member) {
        CompletableFuture<Double> trip = calls.call(member, Operation.PING, Body.EMPTY, in -> System.nanoTime())
                .thenCompose(start ->
                        calls.call(member, Operation.PING, Body.EMPTY, in -> (System.nanoTime() - start) / 1e9));
        NodeCalls.then(trip, (took, failure) -> {
            if (took == null && turns.contains(member)) {
                silent.add(member);
            } else {
                silent.remove(member);
            }
            if (took != null && turns.contains(member)) {
                seconds.merge(member, took, RoundTrips::smoothed);
            } else {
                seconds.remove(member);
            }
        });
    }

    /** A new link costs a whole exchange of filters, so a neighbour makes way only for one that is clearly nearer. */
    Set<Address> nearest() {
        List<Address> best = seconds.keySet().stream()
                .sorted(Comparator.comparingDouble(
                        node -> chosen.contains(node) ? secondsTo(node) / 2 : secondsTo(node) + 0.001))
                .limit(NEIGHBOURS)
                .toList();
        chosen.clear();
        chosen.addAll(best);
        return chosen;
    }
}
