package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** sketch and compare. */
class CompareTest {
    private static final Path STORED = Needs.ROOT.resolve("appliance/src/test/resources/compare-1");

    @TempDir
    Path folder;

    private static List<String> names(int from, int to) {
        return IntStream.range(from, to).mapToObj(i -> "höst-" + i).toList();
    }

    private Path list(int from, int to) throws IOException {
        return Files.write(folder.resolve(from + "-" + to), names(from, to));
    }

    private Path sketch(Path input, String options) {
        Path sketch = folder.resolve(input.getFileName() + "." + options.hashCode());
        Run.weir("sketch", input, options + " -o", sketch).ok();
        return sketch;
    }

    private static List<String> missing(Run run) {
        List<String> keys = new ArrayList<>();
        run.json().get("missing").forEach(key -> keys.add(key.isTextual() ? key.asText() : key.toString()));
        return keys;
    }

    @Test
    void aKilobyteTellsTheOverlapAndTwoCompareDirectly() throws IOException {
        Path there = sketch(list(0, 30_000), "--kind minwise");
        assertThat(Files.size(there)).isLessThanOrEqualTo(1000);
        Run run = Run.weir("compare --format json", list(20_000, 40_000), there).ok();
        double error = Math.sqrt(0.25 * 0.75 / 960);
        assertEquals(0.25, run.json().get("resemblance").get("estimate").asDouble(), 4 * error);
        assertEquals(0.5, run.json().get("containment").get("estimate").asDouble(), 4 * error * 2.5 / 1.25 / 1.25);
        assertEquals(
                run.out(),
                Run.weir("compare --format json", sketch(list(20_000, 40_000), "--kind minwise"), there)
                        .out());
        assertThat(Run.weir("compare", list(0, 0), there).ok().out()).contains("0 keys here, 30,000 on the other side");
    }

    @ParameterizedTest
    @ValueSource(strings = {"bloom", "bloom --compress", "art", "exact --differences 5100"})
    void missingKeysAreListedWithTheShareOverlooked(String kind) throws IOException {
        Path there = sketch(list(0, 30_000), "--seed 1 --kind " + kind);
        Run run = Run.weir("compare --format json", list(100, 35_000), there);
        assertEquals(1, run.status());
        double overlooked = run.json().get("share_overlooked").asDouble();
        assertEquals(kind.startsWith("exact") ? 0 : 0.01, overlooked, 0.001);
        List<String> missing = missing(run);
        assertThat(Set.copyOf(names(30_000, 35_000)).containsAll(missing)).isTrue();
        assertEquals(5000 * (1 - overlooked), missing.size(), 4.5 * Math.sqrt(5000 * overlooked));
        assertThat(Run.weir("compare", list(100, 35_000), there).out().lines()).isEqualTo(missing);
        assertThat(Run.weir("compare", list(0, 30_000), there).ok().out()).isEmpty();
        assertThat(Run.weir("compare", list(0, 2), sketch(list(0, 0), "--kind " + kind))
                        .out()
                        .lines())
                .isEqualTo(names(0, 2));
    }

    @Test
    void anExactSketchSaysWhenItIsTooSmall() throws IOException {
        Run run = Run.weir("compare", list(0, 1500), sketch(list(0, 1000), "--kind exact --differences 10"));
        assertEquals(2, run.status());
        assertThat(run.err()).contains("too few", "at least 500", "--differences 1000");
        assertThat(run.out()).isEmpty();
    }

    @Test
    void theFlowsThatAFilterDroppedAreThoseMissing() throws IOException, InterruptedException {
        Needs.program("tcpdump");
        Path passed = folder.resolve("passed.pcap");
        Run.shell(folder, "tcpdump -r - -w - not udp < '" + Run.SAMPLE + "' > passed.pcap")
                .ok();
        Path far = sketch(passed, "--kind exact --differences 3000");
        Set<String> udp = Run.weir("flows", Run.SAMPLE).rows().stream()
                .filter(row -> row[2].equals("17"))
                .map(row -> "{\"src_ip\":\"%s\",\"dst_ip\":\"%s\",\"protocol\":%s,\"src_port\":%s,\"dst_port\":%s}"
                        .formatted((Object[]) row))
                .collect(Collectors.toSet());
        assertThat(missing(Run.weir("compare --format json", Run.SAMPLE, far)))
                .isNotEmpty()
                .containsExactlyInAnyOrderElementsOf(udp);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "windows-1252"})
    void aListIsTheSameHoweverItWasSaved(String charset) throws IOException {
        String text = " " + String.join(" \r\n\r\n", names(0, 500)) + "\rhöst-1";
        text = charset.equals("UTF-8") ? "\uFEFF" + Normalizer.normalize(text, Normalizer.Form.NFD) : text;
        Path saved = Files.writeString(folder.resolve("saved"), text, Charset.forName(charset));
        assertEquals(
                -1,
                Files.mismatch(sketch(list(0, 500), "--kind exact --seed 1"), sketch(saved, "--kind exact --seed 1")));
    }

    @Test
    void mismatchesAreRefusedWithTheirCause() throws IOException {
        Path text = list(0, 100);
        Path bloom = sketch(text, "--kind bloom");
        Path minWise = sketch(text, "--seed 0");
        byte[] bytes = Files.readAllBytes(bloom);
        Path cut = Files.write(folder.resolve("cut"), Arrays.copyOf(bytes, 60));
        bytes[60] ^= 1;
        Map<String, Run> runs = Map.of(
                "is a sketch of lines of text, but", Run.weir("compare", Run.SAMPLE, bloom),
                "different seeds: 0 and 5", Run.weir("compare", minWise, sketch(text, "--seed 5")),
                "is not a min-wise sketch", Run.weir("compare", minWise, bloom),
                "is not a sketch", Run.weir("compare", bloom, text),
                "is cut short", Run.weir("compare", text, cut),
                "checksum is wrong", Run.weir("compare", text, Files.write(folder.resolve("flipped"), bytes)),
                "is a sketch, where", Run.weir("sketch", bloom),
                "is not text", Run.weir("sketch", Files.write(folder.resolve("binary"), ReplicaTest.random(5000, 1))),
                "does not apply to --kind minwise", Run.weir("sketch --differences 5", text));
        runs.forEach((cause, run) -> {
            assertEquals(2, run.status(), cause);
            assertThat(run.err()).contains(cause).hasLineCount(1);
        });
    }

    @Test
    void sketchesOfVersionOneAreRead() throws IOException {
        for (String kind : List.of("bloom", "compressed", "art", "exact")) {
            assertEquals(
                    names(200, 203),
                    missing(Run.weir("compare --format json", list(0, 203), STORED.resolve(kind + ".sketch"))),
                    kind);
        }
        assertEquals(-1, Files.mismatch(STORED.resolve("flows.sketch"), sketch(Run.SAMPLE, "--kind minwise")));
    }
}
