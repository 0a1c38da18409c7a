package dev.weir.perf.papers;

import dev.weir.perf.papers.ControllerWorkload.Case;
import dev.weir.perf.papers.ControllerWorkload.Errors;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Verdicts;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Runs every case of the controller's workload on many seeds, and prints the mean and spread of each error. */
public final class ControllerTable {
    private ControllerTable() {}

    public static void run(int seeds) {
        Map<Case, List<Errors>> results = new LinkedHashMap<>();
        int misses = 0;
        for (int seed = 1; seed <= seeds; seed++) {
            ControllerWorkload workload = new ControllerWorkload(seed);
            for (Case setting : ControllerWorkload.CASES) {
                Errors errors = workload.run(setting);
                results.computeIfAbsent(setting, unused -> new ArrayList<>()).add(errors);
                for (String miss : setting.missedBy(errors)) {
                    System.out.println("seed " + seed + " " + name(setting) + " " + miss);
                    misses++;
                }
            }
        }
        System.out.println("| Table | Flood | Idle timeout | Flow count | Size one | WMRD | Recall | Top error |");
        System.out.println("|---:|---|---|---:|---:|---:|---:|---:|");
        results.forEach((setting, runs) -> System.out.println(name(setting)
                + cell(runs, Errors::flowCount, 1)
                + cell(runs, Errors::sizeOne, 1)
                + cell(runs, Errors::wmrd, 4)
                + cell(runs, Errors::recall, 1)
                + cell(runs, Errors::topError, 3)));
        Verdicts.state(misses == 0, misses + " limits broken in " + seeds * results.size() + " runs");
    }

    private static String name(Case setting) {
        return "| " + setting.capacity() + (setting.flood() ? " | yes" : " | no")
                + (setting.expiry() ? " | 15 s |" : " | none |");
    }

    private static String cell(List<Errors> runs, ToDoubleFunction<Errors> error, int places) {
        double mean = runs.stream().mapToDouble(error).average().orElseThrow();
        double squares = runs.stream()
                .mapToDouble(run -> Math.pow(error.applyAsDouble(run) - mean, 2))
                .sum();
        double deviation = Math.sqrt(squares / Math.max(1, runs.size() - 1));
        return " " + Figures.fixed(mean, places) + " ± " + Figures.fixed(deviation, places) + " |";
    }
}
