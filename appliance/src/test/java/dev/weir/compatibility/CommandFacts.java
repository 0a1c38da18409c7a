package dev.weir.compatibility;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** What a script or a config file can depend on: the commands, their flags, and how many values each takes. */
final class CommandFacts {
    /** Stands for any greater number too. */
    private static final int MANY = 3;

    private CommandFacts() {}

    static Set<String> of(CommandLine line) {
        Set<String> facts = new TreeSet<>();
        CommandSpec command = line.getCommandSpec();
        String name = command.qualifiedName();
        List<String> required = new ArrayList<>();
        for (OptionSpec option : command.options()) {
            if (option.required()) {
                required.add(option.longestName());
            }
            for (String flag : option.names()) {
                addOption(name + " " + flag, option, facts);
            }
        }
        facts.add(Promises.needs(name, required));
        int least = 0;
        int most = 0;
        for (PositionalParamSpec argument : command.positionalParameters()) {
            least += argument.arity().min();
            most += argument.isMultiValue() ? MANY : 1;
        }
        addCounts(name + " takes arguments: ", least, most, facts);
        line.getSubcommands().values().forEach(subcommand -> facts.addAll(of(subcommand)));
        return facts;
    }

    private static void addOption(String flag, OptionSpec option, Set<String> facts) {
        addCounts(flag + " takes values: ", option.arity().min(), option.arity().max(), facts);
        if (option.isMultiValue()) {
            facts.add(flag + " may be repeated");
        }
        if (option.negatable()) {
            facts.add(flag + " has a --no- form");
        }
        if (!option.splitRegex().isEmpty()) {
            facts.add(flag + " is split at " + option.splitRegex());
        }
        if (option.completionCandidates() != null) {
            option.completionCandidates().forEach(word -> facts.add(flag + " may be " + word.toLowerCase(Locale.ROOT)));
        }
    }

    private static void addCounts(String subject, int least, int most, Set<String> facts) {
        for (int count = least; count <= Math.min(most, MANY); count++) {
            facts.add(subject + (count == MANY ? "many" : String.valueOf(count)));
        }
    }
}
