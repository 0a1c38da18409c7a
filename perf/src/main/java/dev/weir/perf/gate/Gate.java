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

    public static boolean run(List<String> words) throws IOException, InterruptedException {
        boolean records = words.contains("--record");
        List<String> mix = words.stream()
                .filter(word -> !word.equals("--quick") && !word.equals("--record"))
                .toList();
        checkMix(mix);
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
        List<Suite> suites = words.contains("--quick") ? List.of() : suites(baseline, mix);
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

    /** At once, and not an hour into the run. */
    private static void checkMix(List<String> words) {
        if (!words.isEmpty() && !words.get(0).startsWith("--mix")) {
            throw new Options.Misuse("the gate takes --quick, --record, --mix FILE and --mix-from REAL.pcap");
        }
        Options options = new Options(words, "--mix", "--mix-from");
        options.file("--mix");
        options.file("--mix-from");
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

    private static List<Suite> suites(Baseline baseline, List<String> mix) throws InterruptedException {
        List<Suite> suites = new ArrayList<>();
        for (Map.Entry<String, Suites.Suite> suite : Suites.BY_NAME.entrySet()) {
            String name = suite.getKey();
            System.out.println("\n## " + name);
            List<String> options = Suites.TAKING_THE_MIX.contains(name) ? mix : List.of();
            int known = baseline.knownMisses().getOrDefault(name, 0);
            Suite judged = judge(name, suite.getValue(), options, known);
            System.out.println(
                    (judged.regressed ? "FAILED: " : "ok:     ") + name + " misses " + Verdicts.misses(judged.verdicts)
                            + " of " + judged.verdicts.size() + " targets, and the baseline allows " + known);
            suites.add(judged);
        }
        return suites;
    }

    /** A suite that breaks off has regressed, whatever it is known to miss, and the others still run. */
    static Suite judge(String name, Suites.Suite suite, List<String> options, int knownMisses)
            throws InterruptedException {
        boolean ended = false;
        try {
            suite.run(options);
            ended = true;
        } catch (IOException | RuntimeException e) {
            Verdicts.state(false, "the suite broke off: " + e);
        }
        List<String> verdicts = Verdicts.take();
        return new Suite(name, verdicts, !ended || Verdicts.misses(verdicts) > knownMisses);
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
