package dev.weir.perf.papers;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * The paths between 1,000 servers on a transit-stub graph of 5,100 nodes. The paper gives no latencies, so they are
 * distances on a plane, in milliseconds: domains within 100, their nodes within 20, stubs 10, and hosts 2.
 */
final class TransitStub {
    static final int SERVERS = 1000;

    private static final double STUB_MEGABITS = 100;
    private static final double ACCESS_MEGABITS = 1.5;
    private static final double TRANSIT_MEGABITS = 45;
    private static final int STUB_SHORTCUTS = 40;

    private record Edge(int to, double millis, double megabits) {}

    /** A route: its latency, its slowest link, and how many links between a stub and a transit domain it takes. */
    private record Route(int to, double millis, double megabits, int crossings) {}

    private final Random random;
    private final List<double[]> places = new ArrayList<>();
    private final List<List<Edge>> edges = new ArrayList<>();
    private final Route[][] routes;

    TransitStub(long seed) {
        random = new Random(seed);
        List<int[]> domains = new ArrayList<>();
        List<int[]> stubs = new ArrayList<>();
        for (int i = 0; i < 6; i++) {
            int[] domain = domain(near(new double[2], 100), 20, 10, 0.6, TRANSIT_MEGABITS);
            domains.forEach(other -> link(any(domain), any(other), TRANSIT_MEGABITS));
            domains.add(domain);
            for (int transit : domain) {
                for (int size = 9; size <= 15; size++) {
                    stubs.add(domain(near(places.get(transit), 10), 2, size, 0.3, STUB_MEGABITS));
                    link(transit, any(stubs.get(stubs.size() - 1)), ACCESS_MEGABITS);
                }
            }
        }
        for (int i = 0; i < STUB_SHORTCUTS; i++) {
            int first = random.nextInt(stubs.size() - 1);
            link(any(stubs.get(first)), any(stubs.get(first + 1)), STUB_MEGABITS);
        }
        int[] servers = random.ints(0, places.size()).distinct().limit(SERVERS).toArray();
        routes = IntStream.of(servers)
                .parallel()
                .mapToObj(server -> {
                    Route[] all = shortest(server);
                    return IntStream.of(servers).mapToObj(other -> all[other]).toArray(Route[]::new);
                })
                .toArray(Route[][]::new);
    }

    private double[] near(double[] place, double span) {
        return new double[] {
            place[0] + span * (random.nextDouble() - 0.5), place[1] + span * (random.nextDouble() - 0.5)
        };
    }

    private int any(int[] nodes) {
        return nodes[random.nextInt(nodes.length)];
    }

    /** A node that chance links to no earlier one is linked to any of them, which keeps the domain connected. */
    private int[] domain(double[] centre, double span, int size, double chance, double megabits) {
        int first = places.size();
        for (int node = first; node < first + size; node++) {
            places.add(near(centre, span));
            edges.add(new ArrayList<>());
            for (int other = first; other < node; other++) {
                if (random.nextDouble() < chance) {
                    link(node, other, megabits);
                }
            }
            if (node > first && edges.get(node).isEmpty()) {
                link(node, first + random.nextInt(node - first), megabits);
            }
        }
        return IntStream.range(first, first + size).toArray();
    }

    private void link(int a, int b, double megabits) {
        double millis = Math.hypot(places.get(a)[0] - places.get(b)[0], places.get(a)[1] - places.get(b)[1]);
        edges.get(a).add(new Edge(b, millis, megabits));
        edges.get(b).add(new Edge(a, millis, megabits));
    }

    private Route[] shortest(int from) {
        Route[] best = new Route[places.size()];
        PriorityQueue<Route> queue = new PriorityQueue<>(Comparator.comparingDouble(Route::millis));
        for (Route route = new Route(from, 0, Double.POSITIVE_INFINITY, 0); route != null; route = queue.poll()) {
            if (best[route.to] == null) {
                best[route.to] = route;
                for (Edge edge : edges.get(route.to)) {
                    if (best[edge.to] == null) {
                        queue.add(new Route(
                                edge.to,
                                route.millis + edge.millis,
                                Math.min(route.megabits, edge.megabits),
                                route.crossings + (edge.megabits == ACCESS_MEGABITS ? 1 : 0)));
                    }
                }
            }
        }
        return best;
    }

    /** The time for a message, with no queuing. */
    double millis(int from, int to, long bytes) {
        return routes[from][to].millis + (double) bytes * Byte.SIZE / routes[from][to].megabits / 1000;
    }

    /** The bytes that a message puts on links between domains. */
    long traffic(int from, int to, long bytes) {
        return routes[from][to].crossings * bytes;
    }

    int nearest(int from, Collection<Integer> servers) {
        return Collections.min(servers, Comparator.comparingDouble(server -> routes[from][server].millis));
    }
}
