package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.FormatException;
import dev.weir.capture.CaptureReader;
import dev.weir.capture.PacketSink;
import dev.weir.internal.loss.CountSketch;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.InvertibleTable;
import dev.weir.sketch.Keys;
import dev.weir.sketch.Sketch;
import dev.weir.sketch.SketchFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A program reads what {@code weir sketch} writes of a capture. */
class SketchesInTheLibraryTest {
    @TempDir
    Path folder;

    private Path capture(int flows) throws IOException {
        return new LossyPath().background(flows, true, 5 * flows).far(folder);
    }

    private static Set<Long> keysOf(Path capture) throws IOException {
        Set<Long> keys = new HashSet<>();
        PacketSink sink = packet -> keys.add(Keys.of(packet));
        new CaptureReader().read(capture, sink);
        return keys;
    }

    private Path sketch(Path capture, String options, int status) throws IOException {
        Path file = Files.createTempFile(folder, "", ".sketch");
        Run run = Run.weir("sketch --seed 7", capture, "-o", file, options);
        assertThat(run.status()).as(run.err()).isEqualTo(status);
        return file;
    }

    private static SketchFile read(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            return SketchFile.read(in);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"minwise", "bloom", "art", "exact"})
    void optionsThatChangeNoKeyChangeNoSketch(String kind) throws IOException {
        Path capture = capture(50);
        assertThat(read(sketch(capture, "--decap --kind " + kind, 0)).toBytes())
                .isEqualTo(read(sketch(capture, "--kind " + kind, 0)).toBytes());
    }

    @Test
    void aCaptureThatIsCutShortGivesTheKeysBeforeTheCut() throws IOException {
        byte[] whole = Files.readAllBytes(capture(50));
        Path cut = Files.write(folder.resolve("cut"), Arrays.copyOf(whole, whole.length - 10));
        BloomFilter filter = Sketch.fromBytes(Files.readAllBytes(sketch(cut, "--kind bloom", 3)), BloomFilter.class);
        assertThat(keysOf(cut)).isNotEmpty().allMatch(filter::mightContain);
    }

    @ParameterizedTest
    @CsvSource({"200, ''", "5, ''", "200, --only keys"})
    void anExactSketchIsTheTableOfItsFlowKeys(int differences, String options) throws IOException {
        Path capture = capture(50);
        InvertibleTable table = InvertibleTable.forDifferences(differences, 7);
        keysOf(capture).forEach(table::add);
        assertThat(read(sketch(capture, "--kind exact --differences " + differences + " " + options, 0))
                        .toBytes())
                .isEqualTo(new SketchFile(table, Keys.Kind.FLOW).toBytes());
    }

    @Test
    void aShortListDoesNotUnpackToMoreThanTheCallerAllows() throws IOException {
        byte[] bytes = Files.readAllBytes(sketch(capture(5), "--kind exact --differences 3000000", 0));
        assertThatThrownBy(() -> Sketch.fromBytes(bytes, InvertibleTable.class, 1 << 20))
                .isInstanceOf(FormatException.class)
                .hasMessageContaining("the number of differences");
    }

    @Test
    void aTableOfCountsAloneNamesItsOption() throws IOException {
        Path file = sketch(capture(50), "--kind exact --differences 5 --only counts", 0);
        assertThatThrownBy(() -> read(file)).hasMessageContaining("--only counts");
    }

    @Test
    void countsGiveWayOnlyWhenNeitherAListNorATableFits() {
        assertThat(CountSketch.fits(2_500_000, 1L << 30)).isTrue();
        assertThat(CountSketch.fits(3_000_000, 100 << 20)).isTrue();
        assertThat(CountSketch.fits(3_000_000, 1L << 30)).isFalse();
    }
}
