package dev.weir.internal.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.OpenWindow;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The samples are as the first release of each version wrote them. */
class StoredFormatsTest {
    private static final Path SAMPLES = Path.of("src/test/resources/kafka-1");

    @Test
    void aProbesWindowOfVersionOneIsAccepted() throws IOException {
        ProbeWindow window = ProbeWindow.checked(
                        "1767225660-60", Files.readAllBytes(SAMPLES.resolve("probe-window.json")))
                .part();
        assertThat(window.probe()).isEqualTo("p1");
        assertThat(window.summary().records()).isEqualTo(1336);
        assertThat(window.summary().totals().packets()).isEqualTo(3300);
    }

    @Test
    void aFleetsWindowOfVersionOneIsRead() throws IOException {
        MergedWindow window = MergedWindow.parse(Files.readAllBytes(SAMPLES.resolve("fleet-window.json.zst")));
        assertThat(window.probes()).containsExactly("p1", "p2");
        assertThat(window.summary().totals().packets()).isEqualTo(2 * 3300);
    }

    @Test
    void collectedWindowsOfVersionTwoAreRead() throws IOException {
        Path samples = SAMPLES.resolveSibling("kafka-2");
        WindowSummary probe = ProbeWindow.checked(
                        "1767225660-60", Files.readAllBytes(samples.resolve("probe-window.json")))
                .part()
                .summary();
        assertThat(probe.totals().collected().missedBySequence()).isEqualTo(30);
        assertThat(probe.weightsOrNone().packets()).isEqualTo(999);
        assertThat(MergedWindow.parse(Files.readAllBytes(samples.resolve("fleet-window.json.zst")))
                        .summary())
                .isEqualTo(probe);
    }

    @Test
    void aMarkOfVersionOneIsRead() throws IOException {
        assertThat(SealedJson.PUBLISHED.read(SAMPLES.resolve("published.json"), WindowPublisher.Mark.class))
                .isEqualTo(new WindowPublisher.Mark("p1 on weir-windows of example", 1));
    }

    private static String fromTheFuture(SealedJson format) throws IOException {
        return new String(format.seal(Map.of()), StandardCharsets.UTF_8)
                .replaceFirst("\"version\":\\d+", "\"version\":99");
    }

    @ParameterizedTest
    @EnumSource
    void aVersionThatIsTooNewIsNamed(SealedJson format) throws IOException {
        byte[] bytes = fromTheFuture(format).getBytes(StandardCharsets.UTF_8);
        assertThatThrownBy(() -> format.open(bytes, "it", Object.class))
                .isInstanceOf(SealedJson.TooNew.class)
                .hasMessage("it: format version 99 needs a later Weir");
    }

    @Test
    void totalsThatAreTooNewAreNotTakenForLostOnes(@TempDir Path folder) throws IOException {
        DataFolder data = DataFolder.create(folder);
        WindowId id = new WindowId(Instant.EPOCH, 60, 1);
        Path totals = Files.createDirectories(data.openFolder(id)).resolve("totals.json");
        Files.writeString(totals, fromTheFuture(SealedJson.TOTALS));
        assertThatThrownBy(() -> OpenWindow.storedTotals(data, id)).hasMessageEndingWith("needs a later Weir");
    }
}
