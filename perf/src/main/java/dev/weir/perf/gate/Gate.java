package dev.weir.perf.gate;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import dev.weir.KernelChoice;
import dev.weir.internal.Platform;
import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Options;
import dev.weir.perf.support.Verdicts;
import dev.weir.perf.system.Suites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * The regression gate. It holds the ratio of each {@link Pair} against the committed baseline, and a full run also
 * takes every side-by-side suite, which has its own targets.
 */
public final class Gate {
    /** Noise stays below this when a ratio is measured up to three times, and a slowdown of 30% does not. */
    private static final double ALLOWED = 1.18;

    private static final int TRIES = 3;
    private static final Path BASELINE = Bench.ROOT.resolve("perf/baseline.json");
    private static final ObjectMapper JSON = new ObjectMapper().enable(SerializationFeature.INDENT_OUTPUT);

    /** @param tries every ratio that was measured; the least counts, as noise only ever adds */
    record Result(String name, double ratio, double baseline, List<Double> tries, boolean regressed) {}

    record Suite(String name, List<String> verdicts, boolean regressed) {}

    private Gate() {}

    public static boolean run(List<String> options) throws IOException, InterruptedException {
        if (!List.of("--quick", "--record").containsAll(options)) {
            throw new Options.Misuse("the gate takes --quick and --record");
        }
        boolean records = options.contains("--record");
        Baseline baseline = JSON.readValue(BASELINE.toFile(), Baseline.class);
        String machine = machine();
        String against = baseline.machines().containsKey(machine)
                ? "This machine is " + machine + ", which has its own baseline."
                : "This machine is " + machine + ", which has no baseline, so the most lenient of the others holds.";
        System.out.println(against);
        List<Result> results = new ArrayList<>();
        try (Bench bench = new Bench()) {
            for (Pair pair : Pair.all(bench)) {
                results.add(measure(pair, baseline.ratio(machine, pair.name()), records));
            }
        }
        List<Suite> suites = options.contains("--quick") ? List.of() : suites(baseline);
        if (records) {
            Map<String, Double> ratios = new LinkedHashMap<>();
            results.forEach(result -> ratios.put(result.name, Double.valueOf(Figures.fixed(result.ratio, 3))));
            Files.writeString(BASELINE, JSON.writeValueAsString(baseline.with(machine, ratios)) + "\n");
        }
        Path folder = Files.createDirectories(Bench.ROOT.resolve("perf/target/gate"));
        JSON.writeValue(
                folder.resolve("results.json").toFile(),
                Map.of("machine", machine, "ratios", results, "suites", suites));
        Files.writeString(folder.resolve("report.html"), GateReport.of(results, suites, ALLOWED, against));
        long regressions = results.stream().filter(Result::regressed).count()
                + suites.stream().filter(Suite::regressed).count();
        System.out.println(regressions + " regressions; see perf/target/gate/report.html");
        return regressions == 0;
    }

    /** A baseline is the median of three, so that one lucky run does not set it. */
    private static Result measure(Pair pair, double baseline, boolean records)
            throws IOException, InterruptedException {
        List<Double> tries = new ArrayList<>();
        do {
            tries.add(pair.ratio().measure());
        } while (tries.size() < TRIES && (records || Collections.min(tries) > ALLOWED * baseline));
        double ratio = records ? Figures.median(tries) : Collections.min(tries);
        boolean regressed = !records && !(ratio <= ALLOWED * baseline);
        String against = Double.isNaN(baseline)
                ? "has no baseline yet"
                : "is " + Figures.fixed(ratio / baseline, 2) + " of the baseline";
        String outcome = !regressed ? "ok:     " : Double.isNaN(baseline) ? "NEW:    " : "SLOWER: ";
        System.out.println(outcome + pair.name() + ": " + Figures.fixed(ratio, 3) + ", which " + against + " (tries: "
                + tries.size() + ")");
        return new Result(pair.name(), ratio, baseline, tries, regressed);
    }

    private static List<Suite> suites(Baseline baseline) throws IOException, InterruptedException {
        List<Suite> suites = new ArrayList<>();
        for (Map.Entry<String, Suites.Suite> suite : Suites.BY_NAME.entrySet()) {
            suite.getValue().run(List.of());
            List<String> verdicts = Verdicts.take();
            int known = baseline.knownMisses().getOrDefault(suite.getKey(), 0);
            suites.add(new Suite(suite.getKey(), verdicts, Verdicts.misses(verdicts) > known));
        }
        return suites;
    }

    private static String machine() throws IOException {
        String cpu = Files.readAllLines(Path.of("/proc/cpuinfo")).stream()
                .filter(line -> line.matches("(vendor_id|cpu family|CPU implementer|CPU part)\\s*:.*"))
                .map(line -> line.substring(line.indexOf(':') + 1).strip())
                .limit(2)
                .collect(Collectors.joining(" family "));
        return cpu + ", " + Runtime.getRuntime().availableProcessors() + " cores, "
                + Platform.kernels(KernelChoice.AUTO).name() + ", Java "
                + Runtime.version().feature();
    }
}
