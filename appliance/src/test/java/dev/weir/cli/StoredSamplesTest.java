package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.sketches.SketchReader;
import dev.weir.internal.store.FolderKey;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.format.SealedJson;
import dev.weir.locate.AttenuatedFilters;
import dev.weir.locate.FilterSettings;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.InvertibleTable;
import dev.weir.sketch.Sketch;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Set;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The values in the stored samples that no other quick test reads. */
class StoredSamplesTest {
    private static final Path SAMPLES = Needs.ROOT.resolve("appliance/src/test/resources");

    @TempDir
    Path folder;

    @Test
    void aCollectedAndAnonymisedWindowHasItsFlows() throws IOException {
        Path stored = SAMPLES.resolve("data-2");
        for (Path file : Run.files(stored, "")) {
            Path copy = folder.resolve(stored.relativize(file));
            Files.createDirectories(copy.getParent());
            Files.copy(file, copy);
        }
        // The first answer comes from the summary, and the second from the records.
        for (JsonNode answer : new JsonNode[] {Run.query(folder), Run.query(folder, "--ip 0.0.0.0/0")}) {
            assertThat(Stream.of("flows", "packets", "bytes")
                            .map(measure -> answer.get(measure).get("estimate").asInt()))
                    .containsExactly(20, 54, 38_199);
        }
        assertThat(SealedJson.ANONYMIZED.read(folder.resolve("anonymized.json"), FolderKey.Stored.class))
                .isEqualTo(new FolderKey.Stored("981b5dfaed62142c"));
    }

    @Test
    void theTotalsOfAnOpenCollectedWindowAreRead() throws IOException {
        Totals totals = SealedJson.TOTALS.read(SAMPLES.resolve("totals-2.json"), Totals.class);
        assertThat(totals.from()).isEqualTo(Instant.parse("2026-12-24T19:24:12.666Z"));
        assertThat(totals.ending()).isEqualTo(Totals.Ending.OPEN);
        assertThat(totals.collected()).isNotNull();
    }

    @Test
    void aFilterUpdateShowsTheWayToItsKey() throws IOException {
        AttenuatedFilters filters =
                new AttenuatedFilters(2, new FilterSettings(1024, 3, 2, FilterSettings.Updates.UNFILTERED));
        filters.linkUp(1, 1);
        filters.receive(1, Files.readAllBytes(SAMPLES.resolve("filter-update-1.bin")));
        assertThat(filters.nextHop(42, Set.of())).hasValue(1);
        assertThat(filters.nextHop(43, Set.of())).isEmpty();
    }

    @Test
    void aPublishedSketchIsFoundByItsIndex() throws IOException {
        Path stored = SAMPLES.resolve("published-sketches-1");
        Files.copy(stored.resolve("sketches-1.index"), folder.resolve("sketches-1.index"));
        try (InputStream in = new GZIPInputStream(Files.newInputStream(stored.resolve("sketches-1.map.gz")))) {
            Files.copy(in, folder.resolve("sketches-1.map"));
        }
        try (SketchReader reader = SketchReader.open(folder)) {
            InvertibleTable table = Sketch.fromBytes(reader.get("table").orElseThrow(), InvertibleTable.class);
            assertThat(table.difference(table.emptyCopy()).orElseThrow().onlyHere())
                    .containsExactly(7L, 9L);
        }
    }

    @Test
    void sketchesWithNotesAreReadByTheLibraryAndTheCommand() throws IOException {
        byte[] bloom = Files.readAllBytes(SAMPLES.resolve("compare-2/bloom.sketch"));
        assertThat(Sketch.fromBytes(bloom, BloomFilter.class).seed()).isOne();
        Path listed = SAMPLES.resolve("listed-keys-2.sketch");
        InvertibleTable table = Sketch.fromBytes(Files.readAllBytes(listed), InvertibleTable.class);
        assertThat(table.difference(table.emptyCopy()).orElseThrow().onlyHere()).hasSize(20);
        Path capture = folder.resolve("capture");
        Run.weir("synth --flows 20 --max-size 10 --duration 10s --seed 1 -o", capture)
                .ok();
        assertThat(Run.weir("compare --format json", capture, listed)
                        .ok()
                        .json()
                        .get("keys")
                        .asInt())
                .isEqualTo(20);
    }

    @Test
    void aProbesLogHasItsStays() {
        JsonNode result = Run.weir("lifetimes --format json", SAMPLES.resolve("probe-1.csv"))
                .ok()
                .json();
        assertThat(Stream.of("polls", "stays", "departures")
                        .map(name -> result.get(name).asInt()))
                .containsExactly(9, 3, 2);
    }
}
