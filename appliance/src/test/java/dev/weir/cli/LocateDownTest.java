package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.internal.peer.node.TestFleet;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LocateDownTest {
    private static Run locate(TestFleet fleet, String name) {
        return Run.weir("locate --format json", name, "--key", fleet.keyFile(), "--peer", fleet.address(0));
    }

    @Test
    void aHolderThatIsDownIsNamed(@TempDir Path root) throws Exception {
        try (TestFleet fleet = new TestFleet(root, 3)) {
            String holder = fleet.address(2).toString();
            Files.writeString(fleet.files(2).resolve("day.pcap"), "x");
            Started.await("the file", () -> locate(fleet, "day.pcap").status() == 0);
            assertThat(locate(fleet, "absent").err()).endsWith("absent: not found\n");

            // The filters may know of the file before its homes do.
            Started.await("the holder to be missed", () -> {
                fleet.restart(2);
                Started.await("the file again", () -> locate(fleet, "day.pcap").status() == 0);
                fleet.stop(2);
                return locate(fleet, "day.pcap").err().contains("its holder is down: no answer from " + holder);
            });
            Run down = locate(fleet, "day.pcap");
            assertThat(down.status()).isEqualTo(1);
            assertThat(down.json().at("/holders_down/0").asText()).isEqualTo(holder);
            Started.await(
                    "the member to be missed",
                    () -> locate(fleet, "absent")
                            .err()
                            .contains("not found on the nodes that answered; no answer from " + holder));
        }
    }
}
