package dev.weir.cli.compare;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Inputs;
import dev.weir.cli.io.Output;
import dev.weir.cli.options.OutputOption;
import dev.weir.internal.Arguments;
import dev.weir.internal.text.Units;
import dev.weir.replica.FileSignature;
import dev.weir.replica.Scheme;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs {@code weir sign}. */
@Command(
        description = "Make a small signature of a file, from which 'weir diff' finds the pages in which another copy"
                + " differs. It finds changes in place; inserted bytes are rsync's job.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir sign archive.img -o archive.sig",
            "  ssh host weir sign archive.img --differences 500 | weir diff archive.img -"
        })
public final class SignCommand implements Callable<Integer> {
    enum Choice {
        AUTO,
        SCREEN,
        INNOCENTS,
        SUSPECTS,
        SYNDROME
    }

    @Parameters(paramLabel = "FILE", description = "A file, a block device, or - for standard input.")
    Path file = Path.of("-");

    @Mixin
    OutputOption output = new OutputOption();

    @Option(
            names = "--differences",
            paramLabel = "F",
            converter = Units.Count.class,
            description = "The most pages that are expected to differ. Default: 64.")
    long differences = 64;

    @Option(
            names = "--page-size",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "The file is compared in pages of this size, from 16 bytes to 16M. Default: 4096.")
    long pageSize = 4096;

    @Option(
            names = "--scheme",
            paramLabel = "NAME",
            description = "The kind of signature. auto (the default) takes screen, or a hash of each page if that is"
                    + " smaller. If more pages differ than --differences, screen, innocents and suspects still"
                    + " list them all, with some equal pages too; syndrome is far smaller, but then lists none."
                    + " suspects needs --differences of at most 5.")
    Choice scheme = Choice.AUTO;

    @Option(
            names = "--length",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "Sign only this much, to compare with a much shorter copy.")
    long length = Long.MAX_VALUE;

    @Option(
            names = "--seed",
            paramLabel = "N",
            description = "Fix the random choices, to get the same signature again. Default: random.")
    @Nullable
    Long seed;

    private final Console console;

    public SignCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        output.refuseTerminal(console, "a signature");
        FileSignature.Builder builder = FileSignature.builder()
                .differences((int) Arguments.range("--differences", differences, 0, Integer.MAX_VALUE))
                .pageSize((int) Arguments.range(
                        "--page-size", pageSize, FileSignature.MIN_PAGE_SIZE, FileSignature.MAX_PAGE_SIZE))
                .length(length);
        if (scheme != Choice.AUTO) {
            builder.scheme(Scheme.valueOf(scheme.name()));
        }
        if (seed != null) {
            builder.seed(seed);
        }
        try (Output out = output.open(console, List.of(file))) {
            out.write((Inputs.isStream(file) ? Inputs.read(file, builder::sign) : builder.sign(file)).toBytes());
            out.commit();
        }
        return ExitStatus.DONE;
    }
}
