package dev.weir.perf.system;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.OneLine;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;

/** How the meter's time changes with threads and with harder traffic, and how long it takes to start. */
final class LineRate {
    private static final int ROUNDS = 5;
    private static final String SYNTH = "weir synth --frame-length 60 --duration 20s --open 100k ";

    private LineRate() {}

    static void run() throws IOException, InterruptedException {
        try (Bench bench = new Bench()) {
            bench.run(SYNTH + "--packets 20M -o plain.pcap && " + SYNTH + "--packets 20M --ipv6 1 -o six.pcap");
            bench.run(SYNTH + "--packets 20M -o next.pcapng && " + SYNTH
                    + "--packets 4M --flood 16M -o flood.pcap && sync");
            Map<String, String> commands = new LinkedHashMap<>();
            commands.put("plain", "weir report plain.pcap");
            commands.put("one thread", "weir report plain.pcap --threads 1");
            commands.put("a flood at full table", "weir report flood.pcap --max-flows 1M");
            commands.put("IPv6", "weir report six.pcap");
            commands.put("pcapng", "weir report next.pcapng");
            commands.put("tcpdump", "tcpdump -n -r plain.pcap -w /dev/null 'port 1'");
            commands.put("a tiny capture", "weir report " + Bench.SAMPLE);
            commands.put("one line", OneLine.command());
            Map<String, List<Double>> runs = new LinkedHashMap<>();
            for (int round = 0; round < ROUNDS; round++) {
                for (Map.Entry<String, String> command : commands.entrySet()) {
                    runs.computeIfAbsent(command.getKey(), absent -> new ArrayList<>())
                            .add(bench.run(command.getValue()).seconds());
                }
            }
            runs.forEach(
                    (name, times) -> System.out.println(name + ": " + Figures.fixed(Figures.median(times), 3) + " s"));
            ToDoubleFunction<String> seconds = name -> Figures.median(Objects.requireNonNull(runs.get(name)));
            double threads = seconds.applyAsDouble("one thread") / seconds.applyAsDouble("plain");
            Verdicts.state(threads >= 1.6, "two threads are " + Figures.fixed(threads, 2) + " times one (1.6)");
            for (String hard : List.of("a flood at full table", "IPv6", "pcapng")) {
                double ratio = seconds.applyAsDouble(hard) / seconds.applyAsDouble("plain");
                Verdicts.state(
                        ratio <= 1.5, hard + " takes " + Figures.fixed(ratio, 2) + " times the plain case (1.5)");
            }
            double start = seconds.applyAsDouble("a tiny capture") / seconds.applyAsDouble("one line");
            Verdicts.state(start <= 8, "a tiny capture takes " + Figures.fixed(start, 1) + " times one line (8)");
        }
    }
}
