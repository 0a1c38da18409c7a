package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class CommandListTest {
    @Test
    void theHelpHasEachCommandOnOneLineAndTheEverydayOnesFirst() {
        String help = Run.weir("--help").ok().out();
        List<String> lines = help.substring(help.indexOf("Everyday:"), help.indexOf("'weir COMMAND"))
                .lines()
                .filter(line -> line.startsWith(" "))
                .toList();
        assertThat(lines.stream().map(line -> line.strip().split(" ", -1)[0]))
                .startsWith("report", "flows", "serve", "query")
                .containsExactlyInAnyOrderElementsOf(
                        Main.allCommands().getSubcommands().keySet());
    }
}
