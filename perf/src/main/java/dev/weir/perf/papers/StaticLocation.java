package dev.weir.perf.papers;

import dev.weir.locate.FilterSettings.Updates;
import dev.weir.ring.Ring;
import java.util.Comparator;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The paper's static experiment: 70 files on each server, 12 random queries from each, and then one addition each. */
final class StaticLocation {
    private static final int FILES = 70;
    private static final int QUERIES = 12;
    private static final double[] DISTANCES = {5, 15, 25, 40, 60, 90};
    private static final double[] EXTRA_COSTS = {0, 5, 10, 20, 30, 50, 75, 100};

    final Means overHome = new Means();
    final Means overTapestry = new Means();
    final Means failureCosts = new Means();
    final Means updateBytes = new Means();
    final Means failures = new Means();

    private static int holder(long file) {
        return (int) (file % TransitStub.SERVERS);
    }

    void run(TransitStub network, long seed) {
        Tapestry tapestry = new Tapestry(network, seed);
        Ring.Builder builder = Ring.builder();
        IntStream.range(0, TransitStub.SERVERS).forEach(server -> builder.join(String.valueOf(server)));
        Ring homes = builder.build();
        LongStream.range(0, FILES * TransitStub.SERVERS).forEach(file -> tapestry.set(holder(file), file, true));
        for (int depth = 1; depth <= 3; depth++) {
            for (Updates updates : Updates.values()) {
                FilterOverlay overlay = new FilterOverlay(network, depth, updates);
                LongStream.range(0, FILES * TransitStub.SERVERS).forEach(file -> overlay.set(holder(file), file, true));
                overlay.settle();
                SplittableRandom random = new SplittableRandom(seed);
                for (int query = 0; updates == Updates.BEST_ROUTE && query < QUERIES * TransitStub.SERVERS; query++) {
                    query(
                            network,
                            tapestry,
                            homes,
                            overlay,
                            depth,
                            holder(query),
                            random.nextInt(FILES * TransitStub.SERVERS));
                }
                overlay.traffic = 0;
                tapestry.traffic = 0;
                for (int server = 0; server < TransitStub.SERVERS; server++) {
                    overlay.set(server, ~server, true);
                    overlay.settle();
                    tapestry.set(server, ~server, true);
                }
                String name = updates == Updates.BEST_ROUTE ? "best route" : "unfiltered";
                updateBytes.add(name, depth, (double) (overlay.traffic + tapestry.traffic) / TransitStub.SERVERS);
                updateBytes.add("no filters", depth, (double) tapestry.traffic / TransitStub.SERVERS);
            }
        }
    }

    private void query(
            TransitStub network, Tapestry tapestry, Ring homes, FilterOverlay overlay, int depth, int from, long file) {
        if (from == holder(file)) {
            return;
        }
        double ideal = new Trip(from).to(holder(file), network).millis();
        double bin = DoubleStream.of(DISTANCES)
                .boxed()
                .min(Comparator.comparingDouble(d -> Math.abs(d - ideal)))
                .orElseThrow();
        UnaryOperator<Trip> byHome =
                trip -> trip.to(Integer.parseInt(homes.owner(file)), network).to(holder(file), network);
        Trip tried = overlay.locate(from, file);
        boolean found = overlay.holds(tried.at(), file);
        double alone = tapestry.locate(new Trip(from), file).millis();
        double hybrid = tapestry.locate(tried, file).millis();
        String name = "depth " + depth;
        overHome.add("no filters", bin, byHome.apply(new Trip(from)).millis() / ideal);
        overHome.add(name, bin, (found ? tried : byHome.apply(tried)).millis() / ideal);
        overTapestry.add("no filters", bin, alone / ideal);
        overTapestry.add(name, bin, hybrid / ideal);
        boolean misled = !found && tried.at() != from;
        failures.add("misled", depth, misled ? 1 : 0);
        for (int i = 0; misled && i < EXTRA_COSTS.length; i++) {
            failureCosts.add(name, EXTRA_COSTS[i], hybrid <= alone * (1 + EXTRA_COSTS[i] / 100) ? 1 : 0);
        }
    }
}
