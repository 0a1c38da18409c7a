package dev.weir.internal.lifetimes.probe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A study that is resumed under a clock that is years from its own. */
class ProberClockTest {
    @TempDir
    Path folder;

    private List<String> resume(String start) throws IOException, InterruptedException {
        Study study =
                new Study(Instant.parse(start), Duration.ofMinutes(3), Duration.ofDays(2), Duration.ZERO, 8, 1, 3, 1);
        Path log = folder.resolve("study.csv");
        ProbeLog.open(log, study, (round, entries) -> {}).close();
        List<String> notes = new ArrayList<>();
        Targets nobody = new Targets(Files.createFile(folder.resolve("list")), null, null);
        new Prober(nobody, new TcpConnectProbe(10, 10, Duration.ofSeconds(1)), notes::add, () -> true)
                .run(log, study, progress -> {});
        return notes;
    }

    @Test
    void aClockBehindTheLogIsRefused() {
        assertThatThrownBy(() -> resume("2200-01-01T00:00:00Z")).hasMessageContaining("set the clock");
    }

    @Test
    void aClockPastTheEndNamesTheMissedRounds() throws IOException, InterruptedException {
        assertThat(resume("2001-01-01T00:00:00Z")).anyMatch(note -> note.contains("rounds are missed"));
    }
}
