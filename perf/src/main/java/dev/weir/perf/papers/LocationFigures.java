package dev.weir.perf.papers;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import java.io.IOException;
import java.util.stream.IntStream;

/** The experiments of the paper on attenuated filters, on several graphs, beside what it reports. */
public final class LocationFigures {
    private LocationFigures() {}

    public static void run(int graphs) throws IOException {
        StaticLocation still = new StaticLocation();
        DynamicLocation moving = new DynamicLocation();
        IntStream.range(0, graphs).parallel().forEach(seed -> {
            TransitStub network = new TransitStub(seed);
            still.run(network, seed);
            moving.run(network, seed);
        });
        Chart chart = new Chart();
        still.overHome.plot(chart.panel("Static, with a home node", "ideal latency, ms", "routing stretch"));
        still.overTapestry.plot(chart.panel("Static, with Tapestry", "ideal latency, ms", "routing stretch"));
        still.failureCosts.plot(chart.panel("Static, queries that were misled", "extra cost, %", "share within it"));
        still.updateBytes.plot(chart.panel("Static, one addition", "depth", "bytes between domains"));
        moving.stretch.plot(chart.panel("Dynamic", "depth (0: Tapestry alone)", "stretch"));
        moving.traffic.plot(chart.panel("Dynamic, one request", "depth (0: Tapestry alone)", "kB between domains"));
        chart.write(Bench.ROOT.resolve("docs/location.svg"), 3);
        for (int depth = 1; depth <= 3; depth++) {
            System.out.println("depth " + depth + ": routing stretch " + gain(moving.stretch, "routing", depth)
                    + " times less (paper: up to 2.1), distance stretch " + gain(moving.stretch, "distance", depth)
                    + " (1.94), traffic " + gain(moving.traffic, "all traffic", depth) + " (about 1), time to fetch "
                    + gain(moving.fetchMillis, "fetch", depth) + "; static queries misled "
                    + Figures.fixed(still.failures.mean("misled", depth), 2) + ", and of those within 20% "
                    + Figures.fixed(still.failureCosts.mean("depth " + depth, 20), 2) + " (0.86 at depth 3)");
        }
    }

    private static String gain(Means means, String name, int depth) {
        return Figures.fixed(means.mean(name, 0) / means.mean(name, depth), 2);
    }
}
