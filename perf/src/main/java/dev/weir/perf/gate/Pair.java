package dev.weir.perf.gate;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.OneLine;
import dev.weir.perf.support.Replay;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Something of Weir's beside a yardstick that has none of Weir in it. The ratio is of their times. */
record Pair(String name, Ratio ratio) {
    private static final String TRACE = " ip=4 packets=2000000";
    private static final int ROUNDS = 5;

    interface Ratio {
        double measure() throws IOException, InterruptedException;
    }

    private interface Timed {
        Bench.Run run() throws IOException, InterruptedException;
    }

    static List<Pair> all(Bench bench) throws IOException, InterruptedException {
        bench.run("weir synth --packets 4M --open 100k --frame-length 60 --duration 4s -o t.pcap");
        Timed tcpdump = () -> bench.run("tcpdump -n -r t.pcap -w /dev/null 'port 1'");
        String walk = "MeterBenchmark.walk" + TRACE;
        String meter = "MeterBenchmark.meter kernels=NATIVE threads=1" + TRACE;
        String memcpy = "XorBenchmark.memcpy";
        return List.of(
                jmh("exact metering, over a walk", meter + " probability=1", walk),
                jmh("sampled metering, over a walk", meter + " probability=0.001", walk),
                jmh(
                        "a Bloom look-up, over Guava's",
                        "BloomBenchmark.lookUp keys=1000000 filter=blocked",
                        "BloomBenchmark.lookUp keys=1000000 filter=guava"),
                jmh("min-wise updates, over hash4j's", "MinWiseBenchmark.weir", "MinWiseBenchmark.superMinHash"),
                jmh("XOR, over memcpy", "XorBenchmark.nativePairs", memcpy),
                jmh("fountain decoding, over memcpy", "FountainBenchmark.decode kernels=NATIVE", memcpy),
                jmh(
                        "a ring look-up, over Guava's",
                        "RingBenchmark.weir members=1000",
                        "RingBenchmark.guava members=1000"),
                processes(
                        "flows as IPFIX, over tcpdump",
                        () -> bench.run("weir flows t.pcap --format ipfix -o /dev/null"),
                        tcpdump),
                processes(
                        "a replay into the store, over tcpdump",
                        () -> {
                            bench.run("rm -rf data && sync");
                            return Replay.run(bench, "t.pcap", "--data data");
                        },
                        tcpdump),
                processes(
                        "a start, over a Java program's",
                        () -> bench.run("weir report " + Bench.SAMPLE),
                        () -> bench.run(OneLine.command())));
    }

    private static Pair jmh(String name, String subject, String yardstick) {
        return new Pair(name, () -> fastest(subject) / fastest(yardstick));
    }

    /** The best of many short iterations, which a busy neighbour is least likely to have spoiled. */
    private static double fastest(String benchmark) throws IOException {
        String[] words = benchmark.split(" ", -1);
        ChainedOptionsBuilder options = new OptionsBuilder()
                .include(words[0] + "$")
                .mode(Mode.AverageTime)
                .timeUnit(TimeUnit.NANOSECONDS)
                .warmupIterations(0)
                .measurementIterations(12)
                .measurementTime(TimeValue.milliseconds(200))
                .verbosity(VerboseMode.SILENT)
                .shouldFailOnError(true);
        Stream.of(words)
                .skip(1)
                .map(word -> word.split("=", -1))
                .forEach(parameter -> options.param(parameter[0], parameter[1]));
        // JMH passes on what a benchmark prints, whatever its own verbosity.
        PrintStream console = System.out;
        System.setOut(new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8));
        try {
            return new Runner(options.build())
                    .runSingle()
                    .getPrimaryResult()
                    .getStatistics()
                    .getMin();
        } catch (RunnerException e) {
            throw new IOException(benchmark + " failed", e);
        } finally {
            System.setOut(console);
        }
    }

    private static Pair processes(String name, Timed subject, Timed yardstick) {
        return new Pair(name, () -> {
            double[] best = {Double.MAX_VALUE, Double.MAX_VALUE};
            for (int turn = 0; turn < 2 * ROUNDS; turn++) {
                best[turn % 2] = Math.min(
                        best[turn % 2],
                        (turn % 2 == 0 ? subject : yardstick).run().seconds());
            }
            return best[0] / best[1];
        });
    }
}
