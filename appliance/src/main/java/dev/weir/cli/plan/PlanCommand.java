package dev.weir.cli.plan;

import dev.weir.capture.Captures;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.MeteringRun;
import dev.weir.cli.io.Output;
import dev.weir.cli.options.DecodeOptions;
import dev.weir.cli.options.FormatOption;
import dev.weir.cli.options.MeterOptions;
import dev.weir.cli.options.OutputOption;
import dev.weir.estimate.Planner;
import dev.weir.estimate.SizeDistribution;
import dev.weir.estimate.TrafficSurvey;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.plan.PlacementPlan;
import dev.weir.internal.plan.RingPlan;
import dev.weir.internal.plan.SamplingAdvice;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs {@code weir plan}. */
@Command(
        description = "Work out the table size and the sampling probability for some traffic, the cost of a study"
                + " of lifetimes, or how evenly a fleet shares its work.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nThe traffic is that of the captures or, without any, a model that --flows and the options after it"
                    + " describe.",
            "%nExamples:",
            "  weir plan day.pcap",
            "  weir plan day.pcap --error 1%%",
            "  weir plan --memory 64M --flows 50M --duration 10m",
            "  weir plan --members 1M --mean-lifetime 1h --sample 1%%",
            "  weir plan --members fleet.txt --before old.txt",
            "  weir plan --members fleet.txt --join probe9:8471"
        })
public final class PlanCommand implements Callable<Integer> {
    private static final Duration FOREVER = Duration.ofDays(36_500);

    @Parameters(paramLabel = "CAPTURE", arity = "0..*", description = "Plan for traffic like that in these captures.")
    List<Path> captures = new ArrayList<>();

    @Option(
            names = "--memory",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "Get the most from a table of this size.")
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
            names = "--error",
            paramLabel = "SHARE",
            converter = Units.Share.class,
            description = "Get the flow count to within this (95%%), in the least memory.")
    @Nullable
    Double error;

    @Option(
            names = "--idle-timeout",
            paramLabel = "DURATION",
            converter = Units.TimeOrNone.class,
            description = "The meter's idle timeout, or 'none'. Default: 60s.")
    Duration idleTimeout = Duration.ofSeconds(60);

    @Mixin
    DecodeOptions decoding = new DecodeOptions();

    @Option(
            names = "--flows",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "Flows in all. Default: 1M.")
    @Nullable
    Long flows;

    @Option(
            names = "--duration",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "The time over which they start. Default: they are all open at once.")
    @Nullable
    Duration duration;

    @Option(
            names = "--packet-gap",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "The time between the packets of a flow. Default: 1s.")
    Duration packetGap = Duration.ofSeconds(1);

    @Mixin
    ParetoOptions sizes = new ParetoOptions();

    @CommandLine.ArgGroup(exclusive = false)
    @Nullable
    StudyOptions study;

    @Mixin
    FormatOption format = new FormatOption();

    @Mixin
    OutputOption output = new OutputOption();

    private final Console console;

    public PlanCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        Long capacity = capacity();
        if (study != null) {
            if (!captures.isEmpty() || capacity != null || error != null || flows != null || duration != null) {
                throw new IllegalArgumentException("--members takes no captures, flows, table or --duration");
            }
            return price(study);
        }
        if (!captures.isEmpty() && (flows != null || duration != null)) {
            throw new IllegalArgumentException("give captures, or --flows and --duration, not both");
        }
        int status = ExitStatus.DONE;
        try (Output out = output.open(console, captures)) {
            Planner planner;
            // A model says nothing of IP versions, so its table has room for either.
            double flowBytes = (double) FlowMeter.memoryFor(1);
            if (captures.isEmpty()) {
                planner = modelled();
            } else {
                TrafficSurvey survey = new TrafficSurvey();
                MeterOptions meter = new MeterOptions();
                meter.idleTimeout = idleTimeout;
                MeteringRun run = MeteringRun.of(
                        MeteringRun.files(decoding.reader(), new Captures(captures), () -> {}),
                        meter.builder(Units.NONE, console),
                        survey,
                        null,
                        null,
                        Addresses.AS_THEY_ARE,
                        console);
                status = run.warn(console);
                if (run.meter().packets() == 0) {
                    throw new IOException(captures.get(0) + ": there are no IP packets to plan from");
                }
                planner = survey.planner(run.meter(), idleTimeout.equals(Units.NONE) ? FOREVER : idleTimeout);
                flowBytes = (double) run.meter().memoryForExact()
                        / (double) run.meter().capacityForExact();
            }
            SamplingAdvice advice = SamplingAdvice.of(
                    planner,
                    !captures.isEmpty(),
                    flowBytes,
                    memory != null ? Long.valueOf((long) ((double) memory / flowBytes)) : maxFlows,
                    error);
            if (format.isJson(output)) {
                advice.writeJson(out);
            } else {
                out.print(advice.text());
            }
            out.commit();
        }
        return status;
    }

    private int price(StudyOptions options) throws IOException {
        Optional<PlacementPlan> placement = options.placement();
        Optional<RingPlan> ring = placement.isPresent() ? Optional.empty() : options.ring();
        List<Path> inputs = options.namesFile() ? List.of(Path.of(options.countOrFile)) : List.of();
        try (Output out = output.open(console, inputs)) {
            if (placement.isPresent() && format.isJson(output)) {
                placement.get().writeJson(out);
            } else if (placement.isPresent()) {
                out.print(placement.get().text());
            } else if (ring.isPresent() && format.isJson(output)) {
                ring.get().writeJson(out);
            } else if (ring.isPresent()) {
                out.print(ring.get().text());
            } else if (format.isJson(output)) {
                options.writeJson(sizes.alpha, out);
            } else {
                out.print(options.text(sizes.alpha));
            }
            out.commit();
        }
        return ExitStatus.DONE;
    }

    private @Nullable Long capacity() {
        if (memory != null && maxFlows != null) {
            throw new IllegalArgumentException("give --memory or --max-flows, not both");
        }
        Long capacity = memory != null ? Long.valueOf(FlowMeter.capacityOf(memory)) : maxFlows;
        if (capacity != null && capacity < 1) {
            throw new IllegalArgumentException("the table must hold a flow: " + FlowMeter.memoryFor(1) + " bytes");
        }
        return capacity;
    }

    private Planner modelled() {
        SizeDistribution distribution = SizeDistribution.pareto(sizes.alpha, sizes.maxSize);
        double count = flows == null ? 1e6 : (double) flows;
        if (duration == null || idleTimeout.equals(Units.NONE)) {
            return Planner.forFlows(distribution, count);
        }
        return Planner.forSteadyTraffic(
                distribution, count, seconds(duration), seconds(packetGap), seconds(idleTimeout));
    }

    private static double seconds(Duration duration) {
        return (double) duration.toNanos() / 1e9;
    }
}
