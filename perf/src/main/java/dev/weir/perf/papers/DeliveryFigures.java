package dev.weir.perf.papers;

import dev.weir.FormatException;
import dev.weir.fountain.FountainCode;
import dev.weir.perf.papers.Collaboration.Scenario;
import dev.weir.perf.papers.Collaboration.Strategy;
import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Figures 4 to 6 of the paper on informed delivery, for its file of 128 MB in one segment. */
public final class DeliveryFigures {
    private static final int INPUTS = 95_870;
    private static final int SYMBOL_SIZE = 1400;

    private DeliveryFigures() {}

    /** One run of each scenario and strategy moves real bytes. The others move ids, which alone decide the overhead. */
    public static void run(int runs) throws IOException {
        FountainCode ids = new FountainCode(INPUTS, 0);
        FountainCode real = new FountainCode(INPUTS, SYMBOL_SIZE);
        ByteBuffer file = ByteBuffer.allocateDirect(real.length());
        new SplittableRandom(1).longs(real.length() / Long.BYTES).forEach(file::putLong);
        file.flip();
        Chart chart = new Chart();
        System.out.println("| Scenario | Slack | Containment | Uninformed | Speculative | Reconciled |");
        for (double slack : new double[] {1.1, 1.3}) {
            for (Scenario scenario : Scenario.values()) {
                Chart.Panel panel = chart.panel(scenario.title + ", slack " + slack, "containment", "overhead");
                for (int tenths = 0; tenths <= (slack < 1.2 ? 4 : 2); tenths++) {
                    double containment = tenths / 10.0;
                    System.out.print("| " + scenario.title + " | " + slack + " | " + containment + " |");
                    boolean first = tenths == 4;
                    for (Strategy strategy : Strategy.values()) {
                        double mean = IntStream.range(0, runs)
                                .parallel()
                                .mapToDouble(seed -> first && seed == 0
                                        ? overhead(real, file, scenario, strategy, slack, containment, seed)
                                        : overhead(ids, file.slice(0, 0), scenario, strategy, slack, containment, seed))
                                .average()
                                .orElseThrow();
                        panel.add(strategy.name().toLowerCase(Locale.ROOT), containment, mean);
                        System.out.print(" " + Figures.fixed(mean, 4) + " |");
                    }
                    System.out.println();
                }
            }
        }
        chart.write(Bench.ROOT.resolve("docs/delivery.svg"), Scenario.values().length);
    }

    private static double overhead(
            FountainCode code,
            ByteBuffer file,
            Scenario scenario,
            Strategy strategy,
            double slack,
            double containment,
            int seed) {
        try (Collaboration run = new Collaboration(code, file, scenario, slack, containment, seed)) {
            return run.overhead(strategy);
        } catch (FormatException e) {
            throw new UncheckedIOException(e);
        }
    }
}
