package dev.weir.cli.compare;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.Inputs;
import dev.weir.cli.io.Output;
import dev.weir.cli.options.DecodeOptions;
import dev.weir.cli.options.FormatOption;
import dev.weir.cli.options.OutputOption;
import dev.weir.cli.options.RangeOptions;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs {@code weir compare}. */
@Command(
        description = "Find where packets are lost: compare the packet counts of each flow in two captures, in a"
                + " capture and an exact sketch, or at two probes. With a sketch of another kind, or of lines of"
                + " text, give the overlap or the keys that the far side lacks.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nA capture is read with the --filter and decoding options that the sketch was made with, unless you"
                    + " give others.",
            "%nExamples:",
            "  weir compare near.pcap far.pcap",
            "  ssh far weir sketch far.pcap --kind exact | weir compare near.pcap -",
            "  weir compare --key fleet.key --peer near:8471 far:8471 --last 10m",
            "%nExit status: 0 no difference, or an overlap; 1 differences; 2 trouble, or too many differences for"
                    + " the sketch; 3 a capture is cut short, or a probe did not count every packet."
        })
public final class CompareCommand implements Callable<Integer> {
    @Parameters(
            index = "0",
            arity = "0..1",
            paramLabel = "NEAR",
            description = "A capture or a folder of them, a text file with a key a line, a sketch, or - for standard"
                    + " input.")
    @Nullable
    Path near;

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "FAR",
            description = "A capture or a folder of them, a sketch from 'weir sketch', or - for standard input.")
    @Nullable
    Path far;

    @Mixin
    ProbeOptions probes = new ProbeOptions();

    @Mixin
    RangeOptions range = new RangeOptions();

    @Option(
            names = "--max-delay",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "The longest that a packet takes from one side to the other, plus the error of their"
                    + " clocks. It only decides the warnings. Default: 1s.")
    Duration delay = Duration.ofSeconds(1);

    @Mixin
    FormatOption format = new FormatOption();

    @Mixin
    OutputOption output = new OutputOption();

    @Mixin
    DecodeOptions decoding = new DecodeOptions();

    private final Console console;

    public CompareCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        if (probes.areGiven()) {
            if (near != null || !decoding.words().isEmpty()) {
                throw new IllegalArgumentException(
                        "--key, --peer and --where are for two probes, and take no files or decoding options");
            }
            try (Output out = output.open(console, probes.files())) {
                return commit(out, findings(out).ofProbes(probes.compare(range.range(), delay, console)));
            }
        }
        if (near == null || far == null) {
            throw new IllegalArgumentException("give two files, NEAR and FAR, or two probes with --key and --peer");
        }
        Inputs.requireOneStandardInput(near, far);
        try (KeyInput there = new KeyInput(far);
                KeyInput here = new KeyInput(near);
                Output out = output.open(console, List.of(near, far))) {
            return commit(out, new FileComparison(here, there, decoding, range.range(), findings(out)).run(console));
        }
    }

    private Findings findings(Output out) {
        return new Findings(out, format.isJson(output), delay, console);
    }

    private static int commit(Output out, int status) throws IOException {
        try {
            out.commit();
        } catch (Output.ReaderLeft e) {
            // The status still tells whether the two sides differ.
        }
        return status;
    }
}
