package dev.weir.cli.meter;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.Captures;
import dev.weir.cli.io.CollectingRun;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.InputRun;
import dev.weir.cli.io.MeteringRun;
import dev.weir.cli.options.CollectorOptions;
import dev.weir.cli.options.DecodeOptions;
import dev.weir.cli.options.FromExportsOption;
import dev.weir.cli.options.InterfaceOptions;
import dev.weir.cli.options.MeterOptions;
import dev.weir.cli.options.ShardOption;
import dev.weir.export.FlowExporter;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowSink;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.columns.FanOut;
import dev.weir.internal.ingest.ExportInput;
import dev.weir.internal.ingest.LiveSource;
import dev.weir.internal.ingest.SlowPipeReader;
import dev.weir.internal.report.Timeline;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.Units;
import dev.weir.sketch.Keys;
import dev.weir.sketch.MinWiseSketch;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What {@code report} and {@code flows} share: the input, and how to meter it. */
final class MeteringOptions {
    @Parameters(
            paramLabel = "CAPTURE",
            arity = "0..*",
            description = "pcap, pcapng or IPFIX files, plain or compressed; folders of them; or - for standard input.")
    List<Path> captures = new ArrayList<>();

    @Mixin
    FromExportsOption fromExports = new FromExportsOption();

    @Mixin
    CollectorOptions collector = new CollectorOptions();

    @Mixin
    InterfaceOptions interfaces = new InterfaceOptions();

    @Option(
            names = "--duration",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "How long to capture on an interface. Ctrl-C ends it early, with the result.")
    @Nullable
    Duration duration;

    @Mixin
    DecodeOptions decoding = new DecodeOptions();

    @Mixin
    ShardOption sharding = new ShardOption();

    @Option(
            names = "--window",
            paramLabel = "DURATION",
            converter = Units.TimeOrNone.class,
            description = "Also end all flows at regular times, such as each full minute with 1m, or 'none'. Default:"
                    + " none.")
    Duration window = Units.NONE;

    private boolean stoppedEarly;
    private @Nullable Captures inputs;

    @Mixin
    MeterOptions meter = new MeterOptions();

    @Option(names = "--exact", description = "Fail if the flows do not fit in memory, rather than estimate.")
    boolean exact;

    @Option(names = "--threads", paramLabel = "N", description = "Threads to use. Default: 2, or 1 on one core.")
    int threads = Math.min(2, Runtime.getRuntime().availableProcessors());

    boolean isLive() {
        return !interfaces.names.isEmpty();
    }

    void check() {
        if (captures.isEmpty() != isLive()) {
            throw new IllegalArgumentException("give a CAPTURE, or --interface and --duration (see --help)");
        }
        if (isLive() && fromExports.given) {
            throw new IllegalArgumentException(
                    "--from-exports reads captures; to collect live, use 'weir serve --receive'");
        }
        if (isLive() != (duration != null)) {
            throw new IllegalArgumentException("--interface and --duration go together; 'weir serve' has no end");
        }
        if (exact && meter.probability < 1) {
            throw new IllegalArgumentException("give --exact or --sample, not both");
        }
    }

    private Captures inputs() {
        if (inputs == null) {
            inputs = new Captures(captures);
        }
        return inputs;
    }

    /** What no output may replace. A folder's IPFIX files count only if they are what is read. */
    List<Path> protectedFiles() throws IOException {
        if (isLive() || SlowPipeReader.hasPipe(captures) || !collects()) {
            return captures;
        }
        return inputs().files();
    }

    /** Whether the input holds flow records. If it is a pipe, this waits for its first bytes. */
    boolean collects() {
        return fromExports.given || (!isLive() && ExportInput.showsIpfix(inputs()));
    }

    String title() {
        return input() + (sharding.shard.count() == 1 ? "" : ", shard " + sharding.shard);
    }

    private String input() {
        if (isLive()) {
            return String.join(", ", interfaces.names);
        }
        String first = captures.get(0).toString();
        return (first.equals("-") ? "standard input" : first)
                + (captures.size() == 1 ? "" : " and " + (captures.size() - 1) + " more");
    }

    /**
     * A live run passes over the exporters' own packets, and ends early when {@code stop} says so. While packets come
     * slowly, {@code flush} is run now and then.
     */
    InputRun run(
            FlowSink sink,
            @Nullable Timeline timeline,
            @Nullable MinWiseSketch keys,
            List<FlowExporter> exporters,
            Runnable flush,
            BooleanSupplier stop,
            Console console)
            throws IOException {
        if (collects()) {
            return collect(sink, timeline, keys, flush, console);
        }
        collector.refuseWithout("--from-exports or an IPFIX file");
        FlowMeter.Builder builder = meter.builder(window, console).threads(threads);
        if (exact) {
            builder.exact();
        }
        CaptureReader reader = decoding.reader(meter.details).withShard(sharding.shard);
        Addresses addresses = meter.details.addresses.open();
        Duration length = duration;
        if (length == null) {
            return MeteringRun.of(
                    MeteringRun.files(reader, inputs(), flush), builder, sink, timeline, keys, addresses, console);
        }
        try (LiveSource source = interfaces.open(reader, meter, exporters, console)) {
            console.note("capturing on " + title() + " for " + Text.duration((double) length.toMillis() / 1000));
            MeteringRun.Input input =
                    (packets, flows) -> source.capture(packets, length, stop, flows::noteDropped, time -> {
                        flows.advanceTo(time);
                        flush.run();
                    });
            MeteringRun run = MeteringRun.of(input, builder, sink, timeline, keys, addresses, console);
            stoppedEarly = stop.getAsBoolean();
            return run;
        }
    }

    private InputRun collect(
            FlowSink sink, @Nullable Timeline timeline, @Nullable MinWiseSketch keys, Runnable flush, Console console)
            throws IOException {
        fromExports.refuseIf(!window.equals(Units.NONE), "--window");
        ExportInput input = fromExports.input(inputs(), decoding, sharding.shard, meter);
        FlowSink all = keys == null ? sink : new FanOut(List.of(sink, flow -> keys.add(Keys.of(flow))));
        InputRun run = new CollectingRun(
                input, collector.builder(), all, timeline, flush, meter.details.addresses.open(), console);
        if (exact && run.whyEstimates().isPresent()) {
            throw new IOException("--exact cannot be met: " + run.whyEstimates().get());
        }
        return run;
    }

    /** Warns of what the run did not meter, and returns the exit status. */
    int warn(InputRun run, Console console) throws IOException {
        if (stoppedEarly) {
            console.note("stopped before the end of --duration; the result covers all that came before");
        }
        return run.warn(console);
    }
}
