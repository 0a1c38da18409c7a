package dev.weir.cli.options;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --format} option of a command that prints text or JSON. */
public final class FormatOption {
    enum Format {
        TEXT,
        JSON
    }

    @Option(
            names = "--format",
            paramLabel = "text|json",
            description = "Default: text, or by the extension of the output file.")
    @Nullable
    Format format;

    public boolean isJson() {
        return format == Format.JSON;
    }

    public boolean isJson(OutputOption output) {
        return output.format(format, Format.values()) == Format.JSON;
    }
}
