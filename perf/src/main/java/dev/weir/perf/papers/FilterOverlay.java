package dev.weir.perf.papers;

import dev.weir.FormatException;
import dev.weir.locate.AttenuatedFilters;
import dev.weir.locate.FilterSettings;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The engine's filters on every server, linked to their nearest so that about 20 are in range, in 1,830 bytes each. */
final class FilterOverlay {
    private static final int IN_RANGE = 20;
    private static final int INDEX_BITS = 1830 * Byte.SIZE;
    private static final int HASHES = 4;
    private static final int HEADER_BYTES = 40;

    private final TransitStub network;
    private final List<AttenuatedFilters> nodes = new ArrayList<>();
    private final Set<Integer> changed = new LinkedHashSet<>();
    long traffic;

    FilterOverlay(TransitStub network, int depth, FilterSettings.Updates updates) {
        this.network = network;
        List<List<Integer>> byDistance = IntStream.range(0, TransitStub.SERVERS)
                .mapToObj(node -> IntStream.range(0, TransitStub.SERVERS)
                        .filter(other -> other != node)
                        .boxed()
                        .sorted(Comparator.comparingDouble(other -> network.millis(node, other, 0)))
                        .toList())
                .toList();
        List<Set<Integer>> links = Stream.<Set<Integer>>generate(TreeSet::new)
                .limit(TransitStub.SERVERS)
                .toList();
        for (int added = 0; added % 100 != 0 || meanInRange(links, depth) < IN_RANGE; added++) {
            int node = added % TransitStub.SERVERS;
            int other = byDistance.get(node).get(added / TransitStub.SERVERS);
            links.get(node).add(other);
            links.get(other).add(node);
        }
        double degree = links.stream().mapToInt(Set::size).average().orElseThrow();
        FilterSettings settings = new FilterSettings((int) (INDEX_BITS / degree / depth), HASHES, depth, updates);
        for (int node = 0; node < links.size(); node++) {
            nodes.add(new AttenuatedFilters(node, settings));
            for (int other : links.get(node)) {
                nodes.get(node).linkUp(other, network.millis(node, other, 0));
            }
            changed.add(node);
        }
    }

    private static double meanInRange(List<Set<Integer>> links, int depth) {
        return IntStream.range(0, links.size())
                .map(node -> {
                    Set<Integer> reached = new HashSet<>(Set.of(node));
                    for (int hop = 0; hop < depth; hop++) {
                        List.copyOf(reached).forEach(other -> reached.addAll(links.get(other)));
                    }
                    return reached.size() - 1;
                })
                .average()
                .orElseThrow();
    }

    void set(int server, long key, boolean holds) {
        if (holds ? nodes.get(server).publish(key) : nodes.get(server).withdraw(key)) {
            changed.add(server);
        }
    }

    /** Delivers updates until there are none. */
    void settle() {
        while (!changed.isEmpty()) {
            int node = changed.iterator().next();
            changed.remove(node);
            nodes.get(node).flush((to, update) -> {
                traffic += network.traffic(node, (int) to, HEADER_BYTES + update.length);
                changed.add((int) to);
                try {
                    nodes.get((int) to).receive(node, update);
                } catch (FormatException e) {
                    throw new UncheckedIOException(e);
                }
            });
        }
    }

    boolean holds(int server, long key) {
        return nodes.get(server).holds(key);
    }

    /** Ends at a replica, or where the query fails. */
    Trip locate(int from, long key) {
        Trip trip = new Trip(from);
        Set<Long> visited = new HashSet<>();
        while (!holds(trip.at(), key)) {
            OptionalLong next = nodes.get(trip.at()).nextHop(key, visited);
            if (next.isEmpty()) {
                break;
            }
            visited.add((long) trip.at());
            trip = trip.to((int) next.getAsLong(), network);
        }
        return trip;
    }
}
