package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** By processes, as the launcher gives them a locale in which such names exist. */
class UnicodeNamesIT {
    @Test
    void aNameIsFetchedInEitherForm(@TempDir Path root) throws Exception {
        Path key = root.resolve("key");
        Run.weir("keygen -o", key).ok();
        String names = "one=$(printf 'caf\\303\\251'); two=$(printf 'cafe\\314\\201'); ";
        Run.shell(root, names + "mkdir -p \"files/$two\"; echo found > \"files/$two/$one\"")
                .ok();
        try (Started node =
                new Started(Run.LAUNCHER, "node --listen 127.0.0.1:0 --key", key, "--dir", root.resolve("files"))) {
            node.awaitLog("listening on");
            String peer = node.log().replaceFirst("(?s).*listening on (127.0.0.1:\\d+).*", "$1");
            Run.shell(root, names + "'" + Run.LAUNCHER + "' fetch \"$one/$two\" -o copy --key key --peer " + peer)
                    .ok();
        }
        assertThat(root.resolve("copy")).hasContent("found");
    }
}
