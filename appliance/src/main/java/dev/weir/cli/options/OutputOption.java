package dev.weir.cli.options;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.Output;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code -o} option. */
public final class OutputOption {
    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "Write to FILE, whole or not at all, in place of standard output.")
    public @Nullable Path file;

    public Output open(Console console, List<Path> inputs) throws IOException {
        return Output.open(file, console, inputs);
    }

    /** The format that was asked for, else the one that the file's extension names, else the first. */
    public <F extends Enum<F>> F format(@Nullable F asked, F[] formats) {
        if (asked != null) {
            return asked;
        }
        for (F format : formats) {
            if (file != null && file.toString().toUpperCase(Locale.ROOT).endsWith("." + format.name())) {
                return format;
            }
        }
        return formats[0];
    }

    public void refuseTerminal(Console console, String what) {
        if (Output.isStandardOutput(file) && console.outIsTerminal()) {
            throw new IllegalArgumentException(what + " is binary and would garble the terminal; give -o FILE");
        }
    }
}
