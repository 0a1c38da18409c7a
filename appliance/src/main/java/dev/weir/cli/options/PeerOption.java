package dev.weir.cli.options;

import dev.weir.internal.peer.fleet.Address;
import java.util.ArrayList;
import java.util.List;
import java.util.Stack;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The {@code --peer} option of a client. */
public final class PeerOption {
    @Option(
            names = "--peer",
            paramLabel = "HOST:PORT",
            required = true,
            parameterConsumer = Consumer.class,
            description = "A node. Name several, or repeat the option.")
    public List<Address> addresses = new ArrayList<>();

    /** Takes words for as long as they end in a port, so that a name may follow. */
    public static final class Consumer implements CommandLine.IParameterConsumer {
        @Override
        @SuppressWarnings("JdkObsolete") // The interface has a Stack.
        public void consumeParameters(
                Stack<String> words, CommandLine.Model.ArgSpec option, CommandLine.Model.CommandSpec command) {
            List<Address> addresses = option.getValue();
            try {
                do {
                    for (String word : (words.isEmpty() ? "" : words.pop()).split(",", -1)) {
                        addresses.add(Address.parse(word));
                    }
                } while (!words.isEmpty() && words.peek().matches("([\\w.][\\w.-]*|\\[.*]):\\d{1,5}"));
            } catch (IllegalArgumentException e) {
                throw new CommandLine.ParameterException(command.commandLine(), "--peer: " + e.getMessage());
            }
        }
    }
}
