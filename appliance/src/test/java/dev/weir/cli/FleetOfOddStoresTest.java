package dev.weir.cli;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.peer.node.TestFleet;
import dev.weir.internal.query.Database;
import dev.weir.internal.store.CollectedWindows;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.RolledStore;
import dev.weir.internal.store.SampleWindows;
import dev.weir.testing.Feed;
import dev.weir.testing.FullRunOnly;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Floods, rollups, collected flows and long answers, each in an hour of its own on two probes. */
@FullRunOnly
class FleetOfOddStoresTest {
    private static TestFleet fleet;

    @BeforeAll
    static void start(@TempDir Path root) throws Exception {
        fleet = new TestFleet(root, 2);
        try (Database database = Database.forStreaming()) {
            for (int probe = 0; probe < 2; probe++) {
                RolledStore rolled = new RolledStore(store(probe).data, database, 50, 1);
                for (int minute : new int[] {0, 1, 60}) {
                    MeteredWindows.close(
                            store(probe),
                            minute(minute),
                            MeteredWindows.meter(probe == 0),
                            MeteredWindows.traffic(100, minute + 7 * probe));
                    rolled.added(minute(minute));
                }
            }
        }
    }

    @AfterAll
    static void stop() {
        fleet.close();
    }

    private static SampleWindows store(int probe) throws IOException {
        return new SampleWindows(fleet.data(probe));
    }

    private static String hour(int hour) {
        return "--from " + minute(60 * hour).start() + " --to "
                + minute(60 * hour + 60).start();
    }

    private static Run ask(String some, String more) {
        return Run.weir("query --key", fleet.keyFile(), "--peer", fleet.address(0), some, more);
    }

    private static JsonNode assertSumOfLocal(String question) {
        JsonNode all = ask("--format json", question).ok().json();
        for (String measure : List.of("flows", "packets", "bytes")) {
            String path = "/" + measure + "/estimate";
            double sum = Run.query(fleet.data(0), question).at(path).asDouble()
                    + Run.query(fleet.data(1), question).at(path).asDouble();
            assertThat(all.at(path).asDouble()).isPositive().isCloseTo(sum, withinPercentage(0.01));
        }
        return all;
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " --protocol tcp", " --ip 10.0.0.13"})
    void rollupsAddUp(String filter) {
        JsonNode all = assertSumOfLocal(hour(0) + filter);
        assertThat(all.at("/coverage/rollups").isObject()).isTrue();
        assertThat(all.at("/bytes/low").equals(all.at("/bytes/high"))).isEqualTo(filter.isEmpty());
    }

    @Test
    void collectedFlowsAddUpAndTheirLossIsTold() throws Exception {
        long nanos = minute(120).start().getEpochSecond() * Feed.SECOND;
        CollectedWindows.close(store(0), minute(120), 0, out -> out.add("192.0.2.1", 1, Feed.key(5), nanos, 10, 900));
        CollectedWindows.close(store(1), minute(120), 3, out -> out.add("192.0.2.2", 10, Feed.key(5), nanos, 4, 400));
        assertSumOfLocal(hour(2));
        assertThat(assertSumOfLocal(hour(2) + " --ip 0.0.0.5")
                        .at("/packets/estimate")
                        .asDouble())
                .isEqualTo(50);
        Run byExporter = ask(hour(2), "--by exporter --top 5 --format csv").ok();
        assertThat(byExporter.out()).contains("192.0.2.1,1,1,1,10,10,10,900,900,900", "192.0.2.2,");
        assertThat(byExporter.err()).contains("exports were lost");
    }

    @Test
    void aListOfSeveralPartsIsWhole() throws Exception {
        List<String> expected = new ArrayList<>();
        for (int probe = 0; probe < 2; probe++) {
            MeteredWindows.close(
                    store(probe), minute(180), MeteredWindows.meter(true), MeteredWindows.traffic(7000, probe));
            Run local = Run.weir("query --list --format csv --data", fleet.data(probe), hour(3));
            assertThat(local.out().length()).isGreaterThan(3 << 19);
            String name = "," + fleet.address(probe);
            local.out().lines().skip(1).forEach(line -> expected.add(line + name));
        }
        List<String> listed = ask(hour(3), "--list --format csv")
                .ok()
                .out()
                .lines()
                .skip(1)
                .sorted()
                .toList();
        assertThat(listed).isEqualTo(expected.stream().sorted().toList());
    }

    /** Source 1 sends the most, and source 2 the most of what one probe sees. All others send one packet. */
    @Test
    void aTopListInAFloodBoundsTheTrueSums() throws Exception {
        for (int probe = 0; probe < 2; probe++) {
            List<MeteredWindows.Sent> flood = new ArrayList<>();
            for (int i = 0; i < 6000; i++) {
                int source = i % 10 == 0 ? 1 : probe == 0 && i % 10 < 3 && i < 4500 ? 2 : 1000 + 6000 * probe + i;
                FlowKey key =
                        new FlowKey(new IpAddress(false, 0, source), new IpAddress(false, 0, 9), 17, 1024 + i, 53);
                flood.add(new MeteredWindows.Sent(key, i, true, i * 1000L, 100, 0, null));
            }
            MeteredWindows.close(
                    store(probe), minute(240), FlowMeter.builder().maxFlows(64).seed(1), flood, true);
        }
        JsonNode rows =
                ask(hour(4), "--by src_ip --top 2 --format json").ok().json().get("rows");
        for (int rank = 0; rank < 2; rank++) {
            double truth = rank == 0 ? 120_000 : 90_000;
            JsonNode row = rows.get(rank);
            assertThat(row.get("src_ip").asText()).isEqualTo("0.0.0." + (rank + 1));
            assertThat(row.at("/bytes/estimate").asDouble()).isCloseTo(truth, withinPercentage(5));
            assertThat(truth)
                    .isBetween(
                            row.at("/bytes/low").asDouble(),
                            row.at("/bytes/high").asDouble());
        }
    }
}
