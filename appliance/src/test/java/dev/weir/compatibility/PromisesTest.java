package dev.weir.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** This build offers all that the releases did. With {@code -Dweir.promise=RELEASE} it also lists what is new. */
class PromisesTest {
    static final Promises PROMISES = new Promises(Path.of("src/test/resources/promises"));

    private static void check(String list, Set<String> offered) throws IOException {
        assertThat(PROMISES.read(list)).isNotEmpty();
        assertThat(PROMISES.brokenBy(list, offered))
                .as("Released, but no longer so (see Compatibility in docs/development.md)")
                .isEmpty();
        String release = System.getProperty("weir.promise");
        if (release != null) {
            PROMISES.add(release, list, offered);
        }
    }

    @Test
    void theLibraryKeepsItsClassesAndMembers() throws Exception {
        check("library", LibraryFacts.ofEngine());
    }

    @Test
    void theCommandsKeepTheirFlags() throws Exception {
        check("commands", CommandFacts.of(Program.commands()));
    }

    @Test
    void theOutputsKeepTheirFieldsColumnsAndMetrics(@TempDir Path folder) throws Exception {
        OutputFacts outputs = OutputFacts.of(PROMISES.runs(), folder);
        assertThat(outputs.troubles()).isEmpty();
        check("outputs", outputs.facts());
    }

    @Test
    void theCollectorKeepsItsFieldsAndMetrics() throws Exception {
        OutputFacts outputs = CollectFacts.ofSample();
        assertThat(outputs.troubles()).isEmpty();
        check("collect", outputs.facts());
    }
}
