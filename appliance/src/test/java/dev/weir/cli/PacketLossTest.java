package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.weir.capture.FlowKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** compare of two captures, directly and through a sketch. */
class PacketLossTest {
    private static final Path STORED = Needs.ROOT.resolve("appliance/src/test/resources/compare-2");

    @TempDir
    Path folder;

    private Path sketch(Path capture, Object... options) {
        Path sketch = folder.resolve(capture.getFileName() + "." + Arrays.hashCode(options));
        Object[] words = Arrays.copyOf(new Object[] {"sketch --seed 1", capture, "-o", sketch}, 4 + options.length);
        System.arraycopy(options, 0, words, 4, options.length);
        Run.weir(words).ok();
        return sketch;
    }

    private static Run compare(Path near, Path far) {
        return Run.weir("compare --format json", near, far);
    }

    /** 60 flows differ: they lose some packets, gain some, or are on one side only. */
    private static LossyPath lossy(int flows, boolean withIpv6) {
        LossyPath path = new LossyPath().background(flows, withIpv6, 5000);
        for (int i = 0; i < 60; i++) {
            path.send(path.flow(withIpv6 && i % 2 == 0), 1000, i % 5 == 0 ? 0 : 30 + i, i % 5 == 1 ? 0 : 2 * i + 101);
        }
        return path;
    }

    @ParameterizedTest
    @CsvSource({"20, false", "20, true", "6000, false", "6000, true"})
    void everyWayNamesTheFlowsAndTheirPackets(int flows, boolean withIpv6) throws IOException {
        LossyPath path = lossy(flows, withIpv6);
        Path near = path.near(folder);
        Path far = path.far(folder);
        Path farSketch = sketch(far, "--kind exact --differences 60 --only counts");
        Path withKeys = sketch(far, "--kind exact --differences 60");
        assertThat(Files.size(farSketch)).isLessThan(withIpv6 ? 10_000 : 6000);
        for (Run run : List.of(
                compare(near, far),
                compare(near, farSketch),
                compare(near, withKeys),
                compare(sketch(near, "--kind exact"), far))) {
            assertEquals(1, run.status(), run.err());
            assertEquals(path.differences(), LossyPath.differences(run));
            assertEquals(12, run.json().get("missing").size());
            assertEquals(12, run.json().get("only_on_other_side").asInt());
            assertEquals(flows + 48, run.json().get("keys").asInt());
            assertThat(run.json().get("warnings")).isEmpty();
        }
        assertThat(compare(far, farSketch).ok().json().get("differences")).isEmpty();
        assertThat(Run.weir("compare", far, far).ok().out()).isEmpty();
    }

    @Test
    void theTextHasTheWorstFlowFirst() throws IOException {
        LossyPath path = new LossyPath().background(10, false, 500);
        path.send(FlowKey.of("10.0.0.1", "10.0.0.2", 17, 1, 2), 0, 3, 2);
        path.send(FlowKey.of("10.0.0.3", "10.0.0.2", 17, 1, 2), 0, 1, 6);
        path.send(FlowKey.of("10.0.0.4", "10.0.0.2", 17, 1, 2), 0, 410, 1);
        Run run = Run.weir("compare", path.near(folder), path.far(folder));
        assertThat(run.out().lines())
                .containsExactly(
                        "10.0.0.4:1 > 10.0.0.2:2 udp  409 of 410 packets missing",
                        "10.0.0.1:1 > 10.0.0.2:2 udp  1 of 3 packets missing",
                        "10.0.0.3:1 > 10.0.0.2:2 udp  5 of 6 packets only on the far side");
        assertThat(run.err()).contains("lacks 410 of the 434 packets", "in 2 of 13 flows; it has 5 more in 1 flow");
    }

    @Test
    void theTwoEndsOfARealPathGiveTheOneFlow() throws IOException {
        Path shared = Needs.ROOT.resolveSibling("shared/faults/service");
        assumeTrue(Files.exists(shared));
        Path sketch = sketch(shared.resolve("far.pcap"), "--kind exact");
        assertThat(Files.size(sketch)).isLessThan(10_000);
        for (Path far : List.of(shared.resolve("far.pcap"), sketch)) {
            assertEquals(
                    Map.of(FlowKey.of("10.200.1.18", "10.50.1.54", 6, 2430, 44818), List.of(409L, 410L, 1L)),
                    LossyPath.differences(compare(shared.resolve("near.pcap"), far)));
        }
    }

    @Test
    void aSketchThatIsTooSmallGivesNoListButASizeThatDoes() throws IOException {
        LossyPath path = lossy(3000, false);
        for (int i = 0; i < 40; i++) {
            path.send(path.flow(false), 0, 2, 1);
        }
        Run run = compare(path.near(folder), sketch(path.far(folder), "--kind exact --differences 10"));
        assertEquals(2, run.status());
        assertThat(run.out()).isEmpty();
        assertThat(run.err()).contains("too few", "--differences 100").hasLineCount(1);
        Run again = compare(path.near(folder), sketch(path.far(folder), "--kind exact --differences 100"));
        assertEquals(path.differences(), LossyPath.differences(again));
    }

    @ParameterizedTest
    @ValueSource(strings = {"exact", "bloom", "art", "minwise"})
    void theFilterOfASketchIsApplied(String kind) {
        Needs.program("tcpdump");
        Path sketch = sketch(Run.SAMPLE, "--kind " + kind + " --filter", Run.whole("not udp"));
        Run run = compare(Run.SAMPLE, sketch).ok();
        assertThat(run.err()).contains("with --filter 'not udp'");
        if (kind.equals("minwise")) {
            assertEquals(1, run.json().get("resemblance").get("estimate").asDouble(), 1e-9);
            assertThat(compare(sketch(Run.SAMPLE), sketch).err()).contains("is read with no options");
        } else {
            assertThat(run.json().get("missing")).isEmpty();
            Run own = Run.weir("compare --filter udp", Run.SAMPLE, sketch);
            assertEquals(1, own.status());
            assertThat(own.err()).contains("was made with --filter 'not udp'", "is read with --filter 'udp'");
        }
    }

    @Test
    void soAreItsDecodingOptions() throws IOException {
        LossyPath path = new LossyPath().background(2, false, 10);
        for (int i = 0; i < 20; i++) {
            FlowKey twice = path.flow(false);
            path.delay(twice, 5, 5);
            path.delay(twice, 5, 5);
        }
        Path capture = path.near(folder);
        Run run = compare(capture, sketch(capture, "--kind exact --dedup --tunnel-port 4788=vxlan"));
        assertEquals(24, run.ok().json().get("near").get("packets").asInt());
        assertThat(run.err()).contains("--decap --tunnel-port '4788=vxlan' --dedup");
    }

    @Test
    void aCaptureThatIsCutShortDoesNotPassAsLossEvenInASketch() throws IOException {
        LossyPath path = new LossyPath().background(50, false, 500);
        byte[] whole = Files.readAllBytes(path.far(folder));
        Path cut = Files.write(folder.resolve("cut"), Arrays.copyOf(whole, whole.length - 100));
        Path counts = folder.resolve("counts");
        Path keys = folder.resolve("keys");
        assertEquals(3, Run.weir("sketch --kind exact", cut, "-o", counts).status());
        assertEquals(3, Run.weir("sketch --kind bloom", cut, "-o", keys).status());
        for (Path far : List.of(cut, counts, keys)) {
            Run run = compare(path.near(folder), far);
            assertEquals(3, run.status());
            assertThat(run.err()).contains("warning: " + far);
        }
    }

    @Test
    void capturesOfDifferentTimesAreWarnedOfAndCanBeCutToTheSame() throws IOException {
        LossyPath path = new LossyPath().background(50, false, 5000);
        path.send(path.flow(false), 9000, 5, 0);
        Run run = compare(path.near(folder), sketch(path.far(folder), "--kind exact"));
        assertThat(run.json().get("warnings").get(0).asText()).contains("ends 4", "before");
        Run.weir("compare --to", LossyPath.START.plusSeconds(9), path.near(folder), path.far(folder))
                .ok();
    }

    @ParameterizedTest
    @ValueSource(strings = {"flows", "flows --biflow"})
    void anExportHasTheCountsOfItsCapture(String flows) {
        Path ipfix = folder.resolve("flows.ipfix");
        Run.weir(flows, Run.SAMPLE, "-o", ipfix).ok();
        assertThat(compare(Run.SAMPLE, ipfix)
                        .ok()
                        .json()
                        .get("far")
                        .get("packets")
                        .asLong())
                .isEqualTo((long) Run.weir("flows", Run.SAMPLE).sum(5));
    }

    @Test
    void sketchesWithCountsAndOptionsOfVersionOneAreRead() throws IOException {
        LossyPath path = lossy(100, true);
        Path near = path.near(folder);
        for (String name : List.of("list.sketch", "table.sketch")) {
            assertEquals(path.differences(), LossyPath.differences(compare(near, STORED.resolve(name))), name);
        }
        assertThat(compare(near, STORED.resolve("bloom.sketch")).err()).contains("with --no-dedup");
    }

    @Test
    void whatCannotBeComparedIsRefusedInALine() throws IOException {
        Path counts = sketch(Run.SAMPLE, "--kind exact");
        Path text = Files.writeString(folder.resolve("text"), "a\n");
        Path cut = Files.write(folder.resolve("cut"), Arrays.copyOf(Files.readAllBytes(counts), 90));
        Map<String, Run> runs = Map.of(
                "give two files", Run.weir("compare", Run.SAMPLE),
                "has no packet counts", compare(text, Run.SAMPLE),
                "has lines of text", compare(text, counts),
                "only two of those", compare(counts, counts),
                "is cut short", compare(Run.SAMPLE, cut),
                "--last is for two probes", Run.weir("compare --last 1m", Run.SAMPLE, Run.SAMPLE),
                "need two captures", Run.weir("compare --from 2026-01-01", Run.SAMPLE, counts),
                "take no files", Run.weir("compare --where tcp", Run.SAMPLE, Run.SAMPLE),
                "two different nodes", Run.weir("compare --peer 127.0.0.1:1 --key", text));
        runs.forEach((cause, run) -> {
            assertEquals(2, run.status(), cause);
            assertThat(run.err()).contains(cause).hasLineCount(1);
        });
    }
}
