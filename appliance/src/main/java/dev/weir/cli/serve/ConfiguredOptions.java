package dev.weir.cli.serve;

import dev.weir.cli.io.Console;
import dev.weir.cli.options.Parsers;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;

/** The options of {@code weir serve}, from its command line and its config file as that was at one moment. */
record ConfiguredOptions(CommandSpec spec) {
    private static final String VERBOSE = "--verbose";

    static ConfiguredOptions read(CommandSpec typed, @Nullable Path config, Console console) throws IOException {
        return config == null
                ? new ConfiguredOptions(typed)
                : read(typed, config, console, problem -> {
                    throw problem;
                });
    }

    static ConfiguredOptions read(
            CommandSpec typed, @Nullable Path config, Console console, ConfigFile.BadLines badLines)
            throws IOException {
        if (config == null) {
            return new ConfiguredOptions(typed);
        }
        ParseResult given = typed.commandLine().getParseResult();
        List<String> arguments = ConfigFile.arguments(config, given, () -> parser(console), badLines);
        List<String> words = given.originalArgs();
        arguments.addAll(words.subList(words.indexOf(typed.name()) + 1, words.size()));
        CommandLine merged = parser(console);
        try {
            merged.parseArgs(arguments.toArray(String[]::new));
        } catch (ParameterException e) {
            throw new IOException(config + ": " + e.getMessage(), e);
        }
        return new ConfiguredOptions(merged.getCommandSpec());
    }

    private static CommandLine parser(Console console) {
        CommandLine line = Parsers.of(new ServeCommand(console));
        line.getCommandSpec().addOption(OptionSpec.builder(VERBOSE).build());
        return line;
    }

    ServeCommand command() {
        return (ServeCommand) spec.userObject();
    }

    boolean isVerbose() {
        return spec.commandLine().getParseResult().hasMatchedOption(VERBOSE);
    }

    /** The options that were given otherwise in {@code other}, but for some. */
    List<String> differences(ConfiguredOptions other, Set<String> except) {
        List<String> names = new ArrayList<>();
        for (OptionSpec option : spec.options()) {
            String name = option.longestName();
            if (!except.contains(name)
                    && !option.stringValues().equals(other.spec.findOption(name).stringValues())) {
                names.add(name);
            }
        }
        return names;
    }
}
