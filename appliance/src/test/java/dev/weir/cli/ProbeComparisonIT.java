package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.capture.FlowKey;
import dev.weir.internal.peer.compare.ProbeComparison;
import dev.weir.internal.peer.node.TestFleet;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** compare of what two probes have stored of one minute. */
class ProbeComparisonIT {
    private static final int NEAR = 0;
    private static final int FAR = 1;
    private static final int DOUBTFUL = 2;
    private static final int EMPTY = 3;

    private static final LossyPath PATH = new LossyPath().background(5000, true, 59_990);
    private static final FlowKey EARLY = PATH.send(PATH.flow(false), 5000, 410, 1);
    private static final FlowKey ON_ITS_WAY = PATH.flow(true);

    private static TestFleet fleet;

    @BeforeAll
    static void start(@TempDir Path folder) throws Exception {
        for (int i = 0; i < 200; i++) {
            PATH.send(PATH.flow(i % 2 == 0), 45_000, i % 3, 1 + i % 4);
        }
        PATH.delay(ON_ITS_WAY, 19_990, 20_010);
        store(PATH.near(folder), folder.resolve("data" + NEAR), "--window 10s");
        store(PATH.far(folder), folder.resolve("data" + FAR), "--window 20s --biflow");
        store(PATH.far(folder), folder.resolve("data" + DOUBTFUL), "--window 10s --sample 0.5");
        fleet = new TestFleet(folder, 4);
    }

    private static void store(Path capture, Path data, String options) throws Exception {
        try (Served service = Served.start(data, options, "--speed max --replay", capture)) {
            service.finished();
        }
    }

    @AfterAll
    static void stop() {
        fleet.close();
    }

    private static Run compare(int near, int far, String options) {
        String peers = "--peer " + fleet.address(near) + " " + fleet.address(far);
        return Run.weir("compare --key", fleet.keyFile(), (peers + " --format json " + options).strip());
    }

    private static String at(int seconds) {
        return LossyPath.START.plusSeconds(seconds).toString();
    }

    @Test
    void twoProbesGiveWhatTheirCapturesDo() {
        Run run = compare(NEAR, FAR, "");
        assertEquals(1, run.status(), run.err());
        assertEquals(PATH.differences(), LossyPath.differences(run));
        assertThat(run.json().get("warnings")).isEmpty();
    }

    @Test
    void theBytesFollowTheDifferences() throws IOException {
        long before = fleet.client().bytesReceived();
        TimeRange range = new TimeRange(null, LossyPath.START.plusSeconds(40), null);
        assertThat(new ProbeComparison(fleet.client(), fleet.address(NEAR), fleet.address(FAR), "")
                        .compare(range, Duration.ofSeconds(1))
                        .differences())
                .hasSize(1);
        // A list of the 3,300 flows would take 120 kB from each.
        assertThat(fleet.client().bytesReceived() - before).isLessThan(25_000);
    }

    @Test
    void aRangeGrowsToWholeWindowsOfBothAndMarksItsEdges() {
        Run run = compare(NEAR, FAR, "--from " + at(12) + " --to " + at(15));
        assertEquals(1, run.status(), run.err());
        Map<FlowKey, Boolean> atEdge = new HashMap<>();
        for (JsonNode row : run.json().get("differences")) {
            atEdge.put(LossyPath.key(row), row.get("at_edge").asBoolean());
        }
        assertEquals(Map.of(EARLY, false, ON_ITS_WAY, true), atEdge);
        assertEquals(at(20), run.json().get("near").get("to").asText());
        assertThat(run.err()).contains("1 flow with a difference had packets within 1 s of an edge");
    }

    @Test
    void aFilterAndTheLastStretchChooseTheFlows() {
        assertEquals(
                Map.of(EARLY, List.of(409L, 410L, 1L)),
                LossyPath.differences(compare(NEAR, FAR, "--where src_ip=" + EARLY.source())));
        Run last = compare(NEAR, FAR, "--last 5s");
        assertEquals(at(40), last.json().get("far").get("from").asText());
        assertEquals(PATH.differences().size() - 1, LossyPath.differences(last).size());
    }

    @Test
    void samplingGapsAndDamageAreNamedWithStatusThree() throws IOException {
        Path windows = fleet.data(DOUBTFUL).resolve("windows");
        Files.delete(Run.files(windows, ".json").get(2));
        Files.delete(Run.files(windows, ".parquet").get(2));
        Path damaged = Files.write(Run.files(windows, ".parquet").get(0), new byte[100]);
        Run run = compare(NEAR, DOUBTFUL, "");
        assertEquals(3, run.status(), run.err());
        assertThat(run.json().get("warnings").toString())
                .contains(fleet.address(DOUBTFUL) + ": it sampled", "gap from " + at(20) + " to " + at(30))
                .contains(damaged.getFileName().toString());
    }

    @Test
    void aProbeWithNothingOrThatIsDownIsNotTakenForLoss() {
        Run empty = compare(NEAR, EMPTY, "");
        assertThat(empty.err()).contains(fleet.address(EMPTY) + ": it has no windows");
        fleet.stop(EMPTY);
        for (Run run : List.of(empty, compare(NEAR, EMPTY, ""))) {
            assertEquals(2, run.status());
            assertThat(run.out()).isEmpty();
            assertThat(run.err()).contains(fleet.address(EMPTY).toString()).hasLineCount(1);
        }
    }
}
