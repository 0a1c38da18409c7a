package dev.weir.cli.plan;

import dev.weir.capture.SyntheticCapture;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Output;
import dev.weir.cli.options.OutputOption;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs {@code weir synth}. */
@Command(
        description = "Write a made-up capture with Pareto flow sizes and, if asked, a flood.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir synth --flows 100k --flood 1M -o flood.pcap",
            "  weir synth --flows 1M | weir report - --memory 4M"
        })
public final class SynthCommand implements Callable<Integer> {
    enum Format {
        PCAP,
        PCAPNG
    }

    @Option(
            names = "--flows",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "Write N whole flows. Default: 100k.")
    @Nullable
    Long flows;

    @Option(
            names = "--packets",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "Stop after N packets, in place of --flows. The flood comes on top.")
    @Nullable
    Long packets;

    @Option(
            names = "--open",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "Flows that are sending at any moment. Default: 1000.")
    long open = 1000;

    @Mixin
    ParetoOptions sizes = new ParetoOptions();

    @Option(
            names = "--duration",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "The time that the capture covers. Default: 60s.")
    Duration duration = Duration.ofSeconds(60);

    @Option(
            names = "--flood",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "Add N one-packet flows, a SYN flood, in the middle third.")
    long flood;

    @Option(
            names = "--ipv6",
            paramLabel = "SHARE",
            converter = Units.Share.class,
            description = "The share of flows that use IPv6. Default: 0.")
    double ipv6;

    @Option(
            names = "--frame-length",
            paramLabel = "BYTES",
            description = "Make every frame this long and store it whole. Default: mixed lengths, headers only.")
    @Nullable
    Integer frameLength;

    @Option(names = "--seed", paramLabel = "N", description = "The same seed gives the same capture. Default: 1.")
    long seed = 1;

    @Option(names = "--format", paramLabel = "pcap|pcapng", description = "Default: by the extension, else pcap.")
    @Nullable
    Format format;

    @Mixin
    OutputOption output = new OutputOption();

    private final Console console;

    public SynthCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        if (flows != null && packets != null) {
            throw new IllegalArgumentException("give --flows or --packets, not both");
        }
        output.refuseTerminal(console, "a capture");
        SyntheticCapture capture = new SyntheticCapture().openFlows(open).sizes(sizes.alpha, sizes.maxSize);
        capture.duration(duration).flood(flood).ipv6Share(ipv6).seed(seed);
        if (flows != null) {
            capture.flows(flows);
        }
        if (packets != null) {
            capture.packets(packets);
        }
        if (frameLength != null) {
            capture.frameLength(frameLength);
        }
        if (output.format(format, Format.values()) == Format.PCAPNG) {
            capture.pcapng();
        }
        try (Output out = output.open(console, List.of())) {
            capture.writeTo(out);
            out.commit();
        }
        return ExitStatus.DONE;
    }
}
