package dev.weir.perf;

import dev.weir.perf.gate.Gate;
import dev.weir.perf.papers.ControllerTable;
import dev.weir.perf.papers.DeliveryFigures;
import dev.weir.perf.papers.ListTable;
import dev.weir.perf.papers.LocationFigures;
import dev.weir.perf.papers.PaperTables;
import dev.weir.perf.support.Options;
import dev.weir.perf.support.Verdicts;
import dev.weir.perf.system.Suites;
import java.io.IOException;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.Stream;

/** Runs one measurement. The exit status is 1 when it misses its target. */
public final class Perf {
    private Perf() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        try {
            System.exit(
                    run(args.length == 0 ? "" : args[0], Stream.of(args).skip(1).toList()) ? 0 : 1);
        } catch (Options.Misuse e) {
            System.err.println(e.getMessage());
            System.exit(2);
        }
    }

    private static boolean run(String name, List<String> rest) throws IOException, InterruptedException {
        IntUnaryOperator countOr = usual -> rest.isEmpty() ? usual : Integer.parseInt(rest.get(0));
        switch (name) {
            case "gate" -> {
                return Gate.run(rest);
            }
            case "tables" -> PaperTables.run();
            case "controller" -> ControllerTable.run(countOr.applyAsInt(30));
            case "lists" -> ListTable.run(rest);
            case "delivery" -> DeliveryFigures.run(countOr.applyAsInt(4));
            case "location" -> LocationFigures.run(countOr.applyAsInt(7));
            case "papers" -> {
                PaperTables.run();
                ControllerTable.run(30);
                DeliveryFigures.run(4);
                LocationFigures.run(7);
            }
            case "jmh" -> org.openjdk.jmh.Main.main(rest.toArray(String[]::new));
            default -> Suites.BY_NAME.getOrDefault(name, Perf::usage).run(rest);
        }
        return Verdicts.misses(Verdicts.take()) == 0;
    }

    private static void usage(List<String> unused) {
        throw new Options.Misuse("usage: perf/run gate [--quick] [--record] [--mix FILE] | jmh [JMH OPTIONS] | "
                + String.join(" | ", Suites.BY_NAME.keySet())
                + " | papers | tables | controller [SEEDS] | lists CAPTURE..."
                + " | delivery [RUNS] | location [GRAPHS]");
    }
}
