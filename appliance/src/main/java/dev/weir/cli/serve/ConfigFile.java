package dev.weir.cli.serve;

import dev.weir.internal.text.SpellingGuesser;
import dev.weir.internal.text.TextFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;

/** Options from a file of {@code name = value} lines, whose names are the long options without their dashes. */
final class ConfigFile {
    private static final int MAX_BYTES = 1 << 20;
    private static final Pattern SETTING = Pattern.compile("(?:--)?([\\w-]+)(?:\\s*[=:]\\s*|\\s+|$)(.*)");
    private static final Pattern QUOTED = Pattern.compile("(?:\"(.*?)\"|'(.*?)'|[“‘](.*?)[”’])\\s*(?:#.*)?");
    /** Either of a pair on the command line sets both aside in the file. */
    private static final Map<String, List<String>> RIVALS = Map.of(
            "--interface", List.of("--replay"),
            "--receive", List.of("--replay"),
            "--replay", List.of("--interface", "--receive"),
            "--memory", List.of("--max-flows"),
            "--max-flows", List.of("--memory"));

    private static final Set<String> NOT_SETTINGS = Set.of("--check", "--format");

    /** Hears of each line that cannot be used. If it does not throw, the line is left out. */
    interface BadLines {
        void accept(IOException problem) throws IOException;
    }

    private ConfigFile() {}

    /** The file's settings as arguments, less those that the command line gives. Each is tried on a new command. */
    static List<String> arguments(Path file, ParseResult given, Supplier<CommandLine> command, BadLines badLines)
            throws IOException {
        List<String> arguments = new ArrayList<>();
        Set<String> seen = new HashSet<>();
        List<String> lines = TextFiles.lines(file, MAX_BYTES);
        for (int i = 0; i < lines.size(); i++) {
            String line =
                    lines.get(i).replaceAll("[\\h\\u200B\\uFEFF\\x1A]", " ").strip();
            if (line.isEmpty() || line.startsWith("#") || line.startsWith(";")) {
                continue;
            }
            try {
                CommandLine trial = command.get();
                Matcher setting = SETTING.matcher(line);
                OptionSpec option = option(setting, trial);
                String name = option.longestName();
                if (!seen.add(name) && !option.isMultiValue()) {
                    throw new IllegalArgumentException("'" + setting.group(1) + "' is set twice");
                }
                List<String> own = argument(option, unquoted(setting.group(2)));
                trial.parseArgs(own.toArray(String[]::new));
                if (!given.hasMatchedOption(name)
                        && RIVALS.getOrDefault(name, List.of()).stream().noneMatch(given::hasMatchedOption)) {
                    arguments.addAll(own);
                }
            } catch (ParameterException | IllegalArgumentException e) {
                badLines.accept(new IOException(file + ": line " + (i + 1) + ": " + e.getMessage(), e));
            }
        }
        return arguments;
    }

    private static OptionSpec option(Matcher setting, CommandLine command) {
        if (!setting.matches()) {
            throw new IllegalArgumentException("this is not 'name = value'");
        }
        String name = "--" + setting.group(1).toLowerCase(Locale.ROOT).replace('_', '-');
        OptionSpec option = command.getCommandSpec().optionsMap().get(name);
        if (option == null || name.equals("--config")) {
            String hint = SpellingGuesser.nearest(
                            name, command.getCommandSpec().optionsMap().keySet())
                    .filter(nearest -> option == null)
                    .map(nearest -> " (did you mean '" + nearest.replaceFirst("^-+", "") + "'?)")
                    .orElse("");
            throw new IllegalArgumentException(
                    "'" + setting.group(1) + "' is not an option; see weir serve --help" + hint);
        }
        if (NOT_SETTINGS.contains(name)) {
            throw new IllegalArgumentException(name + " is for the command line only");
        }
        return option;
    }

    private static String unquoted(String value) {
        Matcher quoted = QUOTED.matcher(value);
        if (!quoted.matches()) {
            return value.replaceFirst("(^|\\s+)#.*", "");
        }
        return IntStream.rangeClosed(1, 3)
                .mapToObj(quoted::group)
                .filter(Objects::nonNull)
                .findFirst()
                .orElseThrow();
    }

    private static List<String> argument(OptionSpec option, String value) {
        if (!option.typeInfo().isBoolean()) {
            if (value.isEmpty()) {
                throw new IllegalArgumentException("the value is missing");
            }
            return List.of(option.longestName() + "=" + value);
        }
        return switch (value.toLowerCase(Locale.ROOT)) {
            case "", "true", "yes", "on", "1" -> List.of(option.longestName());
            case "false", "no", "off", "0" -> List.of();
            default -> throw new IllegalArgumentException("'" + value + "' is not true or false");
        };
    }
}
