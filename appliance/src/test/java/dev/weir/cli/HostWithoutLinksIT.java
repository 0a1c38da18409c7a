package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HostWithoutLinksIT {
    @Test
    void aFleetsCommandPrintsOnlyItsOwnErrorWhereThereIsNoMacAddress(@TempDir Path folder) throws Exception {
        Path key = folder.resolve("fleet.key");
        Run.weir("keygen -o", key).ok();
        try (TestHosts hosts = new TestHosts()) {
            hosts.disconnect();
            Run run = Run.process(hosts.onFar(), Run.LAUNCHER, "query --peer 127.0.0.1:8471 --key", key);
            assertThat(run.err()).contains("connection refused").hasLineCount(1);
        }
    }
}
