package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.node.TestFleet;
import dev.weir.internal.peer.pruning.AddressPruning;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.store.SampleWindows;
import dev.weir.testing.FullRunOnly;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A question about one address goes to few nodes besides its holders, and always to those. */
@FullRunOnly
class FleetOfTwentyTest {
    private static final int NODES = 20;
    private static final String RARE = "203.0.113.9";

    private static TestFleet fleet;

    @BeforeAll
    static void start(@TempDir Path root) throws Exception {
        for (int i = 0; i < NODES; i++) {
            SampleWindows store = new SampleWindows(root.resolve("data" + i));
            if (i == 3 || i == 11) {
                // Ten hours before the newest window, and so far outside --recent.
                store.close(SampleWindows.minute(0), flowTo(RARE));
            }
            store.close(SampleWindows.minute(600), flowTo("198.51.100." + i));
        }
        fleet = new TestFleet(root, NODES);
    }

    @AfterAll
    static void stop() {
        fleet.close();
    }

    private static List<SampleWindows.Flow> flowTo(String address) {
        return List.of(new SampleWindows.Flow("10.0.0.1", address, 17, 4000, 53, 0, 5, 100, 1));
    }

    private static List<Integer> asked(String where) throws IOException {
        Set<Address> out = AddressPruning.ruledOut(fleet.client(), fleet.address(0), FlowFilter.ALL.where(where))
                .keySet();
        return IntStream.range(0, NODES)
                .filter(i -> !out.contains(fleet.address(i)))
                .boxed()
                .toList();
    }

    /** On a slow machine more are asked for a while, but never fewer. */
    private static void awaitAsked(String where, Integer... holders) throws Exception {
        Started.await("only the holders of " + where, () -> {
            List<Integer> asked = asked(where);
            assertThat(List.of(holders)).isSubsetOf(asked);
            return asked.size() == holders.length;
        });
    }

    @Test
    void aQueryCallsOnlyTheHolders() throws Exception {
        Started.await("a query that calls two nodes", () -> {
            long[] before = IntStream.range(0, NODES)
                    .mapToLong(i -> fleet.node(i).calls(16, 23))
                    .toArray();
            Run run = Run.weir("query --format json --ip", RARE, "--key", fleet.keyFile(), "--peer", fleet.address(0));
            assertThat(run.json().at("/packets/estimate").asDouble())
                    .as(run.err())
                    .isEqualTo(10);
            return IntStream.range(0, NODES)
                    .filter(i -> fleet.node(i).calls(16, 23) > before[i])
                    .boxed()
                    .toList()
                    .equals(List.of(3, 11));
        });
    }

    @Test
    void lastCountsBackFromTheSameMomentWhoeverIsAsked() throws Exception {
        new SampleWindows(fleet.data(19)).close(SampleWindows.minute(900), flowTo("198.51.100.19"));
        awaitAsked("host 198.51.100.5", 5);
        for (String last : List.of("1h", "6h")) {
            Run run = Run.weir(
                    "query --format json --ip 198.51.100.5 --last",
                    last,
                    "--key",
                    fleet.keyFile(),
                    "--peer",
                    fleet.address(0));
            assertThat(run.json().at("/packets/estimate").asDouble()).isEqualTo(last.equals("1h") ? 0 : 5);
        }
    }

    @Test
    void severalAddressesAndNone() throws Exception {
        awaitAsked("(host " + RARE + " or host 198.51.100.5) and not port 22", 3, 5, 11);
        awaitAsked("host 10.0.0.1 and host 198.51.100.7", 7);
        assertThat(asked("not host " + RARE)).hasSize(NODES);
    }

    @Test
    void anAddressThatHasJustComeIsNeverHidden() throws Exception {
        awaitAsked("host 192.0.2.77");
        new SampleWindows(fleet.data(8)).snapshot(SampleWindows.minute(601), flowTo("192.0.2.77"), "snapshot-1");
        assertThat(asked("host 192.0.2.77")).contains(8);
    }

    @Test
    void aMemberThatIsDownOrDamagedIsAsked() throws Exception {
        Path flows = new SampleWindows(fleet.data(15)).flowsOf(SampleWindows.minute(600));
        byte[] sound = Files.readAllBytes(flows);
        awaitAsked("host 192.0.2.88");
        fleet.stop(14);
        Files.write(flows, new byte[100]);
        assertThat(asked("host 192.0.2.88")).contains(14, 15);

        Files.write(flows, sound);
        new SampleWindows(fleet.data(14)).close(SampleWindows.minute(1), flowTo("192.0.2.88"));
        fleet.restart(14);
        awaitAsked("host 192.0.2.88", 14);
    }
}
