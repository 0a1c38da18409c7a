package dev.weir.cli.options;

import dev.weir.KernelChoice;
import dev.weir.cli.io.Console;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.text.Units;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that size and run a meter. */
public final class MeterOptions {
    @Option(
            names = "--idle-timeout",
            paramLabel = "DURATION",
            converter = Units.TimeOrNone.class,
            description = "End a flow after this long without a packet, by packet time, or 'none'. Default: 60s.")
    public Duration idleTimeout = Duration.ofSeconds(60);

    @Option(
            names = "--memory",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "The most memory for the flow table, taken only as needed. Default: 1G.")
    @Nullable
    Long memory;

    @Option(
            names = "--max-flows",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "The table's size in flows, in place of --memory.")
    @Nullable
    Long maxFlows;

    @Option(
            names = "--sample",
            paramLabel = "P",
            converter = Units.Share.class,
            description = "Sample: each packet of an unknown flow starts a record with this probability. Results are"
                    + " then estimates.")
    public double probability = 1;

    @Option(
            names = "--seed",
            paramLabel = "N",
            description = "Make a run repeatable, by fixing the hash key and the random sampling.")
    @Nullable
    public Long seed;

    @Option(
            names = "--kernels",
            paramLabel = "auto|native|java",
            description =
                    "Run the inner loops in C or in Java, with the same results. Default: auto, which prefers" + " C.")
    KernelChoice kernels = KernelChoice.AUTO;

    @Mixin
    public DetailOptions details = new DetailOptions();

    public long tableBytes() {
        return memory != null ? memory : maxFlows != null ? FlowMeter.memoryFor(maxFlows) : 1L << 30;
    }

    /** A builder with these settings. Says so if the native kernels were wanted and cannot be had. */
    public FlowMeter.Builder builder(Duration window, Console console) {
        if (memory != null && maxFlows != null) {
            throw new IllegalArgumentException("give --memory or --max-flows, not both");
        }
        FlowMeter.Builder builder = FlowMeter.builder().sample(probability).kernels(kernels);
        details.applyTo(builder);
        if (idleTimeout.equals(Units.NONE)) {
            builder.noIdleTimeout();
        } else {
            builder.idleTimeout(idleTimeout);
        }
        if (!window.equals(Units.NONE)) {
            builder.window(window);
        }
        if (memory != null) {
            builder.memory(memory);
        }
        if (maxFlows != null) {
            builder.maxFlows(maxFlows);
        }
        if (seed != null) {
            builder.seed(seed);
        }
        if (kernels == KernelChoice.AUTO && Kernels.loadNative().isEmpty()) {
            console.note("running on the Java kernels, which give the same results: " + Kernels.nativeFailure());
        }
        return builder;
    }
}
