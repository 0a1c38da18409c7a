package dev.weir.cli.options;

import picocli.CommandLine;

/** The parser settings of every command. */
public final class Parsers {
    private Parsers() {}

    public static CommandLine of(Object command) {
        return configure(new CommandLine(command));
    }

    public static CommandLine configure(CommandLine line) {
        return line.setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setUsageHelpWidth(100);
    }
}
