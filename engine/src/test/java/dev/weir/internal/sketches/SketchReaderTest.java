package dev.weir.internal.sketches;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.BloomShape;
import dev.weir.sketch.Sketch;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.LongStream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SketchReaderTest {
    @TempDir
    Path folder;

    private static byte[] empty(long seed) {
        return new BloomFilter(BloomShape.blocked(100, 0.01), seed).toBytes();
    }

    /** The index was published from that map. */
    private void copySample() throws IOException {
        try (InputStream map = new GZIPInputStream(getClass().getResourceAsStream("/sketches-1.map.gz"));
                InputStream index = getClass().getResourceAsStream("/sketches-1.index")) {
            Files.copy(map, folder.resolve("sketches-1.map"));
            Files.copy(index, folder.resolve("sketches-1.index"));
        }
    }

    @Test
    void anIndexOfVersionOneOpens() throws IOException {
        copySample();
        try (SketchReader reader = SketchReader.open(folder)) {
            assertThat(reader.names())
                    .containsExactlyInAnyOrder("counting", "filter", "minwise", "mod", "random", "tree");
            BloomFilter filter = Sketch.fromBytes(reader.get("filter").orElseThrow(), BloomFilter.class);
            assertThat(LongStream.range(0, 100)).allMatch(filter::mightContain);
        }
    }

    @Test
    void aStoreGrowsAgainAndAgain() throws IOException {
        try (SketchMap store = SketchMap.open(folder, 64 << 10)) {
            for (int round = 1; round <= 3; round++) {
                store.put("filter" + round, empty(round));
                store.resize(128L << (10 + round));
                assertThat(store.capacity()).isGreaterThanOrEqualTo(128L << (10 + round));
                try (SketchReader reader = SketchReader.open(folder)) {
                    assertThat(reader.names()).hasSize(round);
                    assertThat(reader.get("filter1")).isPresent();
                }
            }
        }
    }

    @Test
    void aReaderNeverTakesOneSketchForAnotherWhileTheStoreChanges() throws IOException {
        copySample();
        try (SketchReader before = SketchReader.open(folder);
                SketchMap store = SketchMap.open(folder, 1)) {
            byte[] old = before.get("filter").orElseThrow();
            store.put("filter", empty(1));
            assertThatIOException().isThrownBy(() -> before.get("filter"));

            byte[] stale = Files.readAllBytes(folder.resolve("sketches-1.index"));
            store.put("filter", old);
            store.resize(8 << 20);
            // As after a kill between the new map and its index.
            Files.write(folder.resolve("sketches-1.index"), stale);
            try (SketchReader after = SketchReader.open(folder)) {
                assertThatIOException().isThrownBy(() -> after.get("filter"));
            }
        }
    }
}
