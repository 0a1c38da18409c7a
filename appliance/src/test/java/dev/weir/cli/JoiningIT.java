package dev.weir.cli;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.SampleWindows;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real service joins a store, and is killed while it does. */
class JoiningIT {
    private static final int HOURS = 12;

    private static JsonNode answer(Path data) {
        return Run.query(data, "--port 443 --by src_ip --from 2026-01-01T00:02:30Z --to 2026-01-02T00:00:00Z");
    }

    private static long joined(Path data) throws IOException {
        return WholeFiles.list(data.resolve("windows/2026-01-01")).stream()
                .filter(file -> file.toString().matches(".*3600s-\\d+\\.json"))
                .count();
    }

    private static Served serve(Path data) throws IOException {
        return Served.start(data, "--replay -");
    }

    @Test
    void killsLoseAndDoubleNothingAndQueriesMeanwhileAgree(@TempDir Path data) throws Exception {
        SampleWindows store = new SampleWindows(data);
        for (int window = 0; window <= 5 * HOURS; window++) {
            int minute = window / 5 * 60 + window % 5;
            MeteredWindows.close(
                    store, minute(minute), MeteredWindows.meter(false), MeteredWindows.traffic(30, window));
        }
        JsonNode before = answer(data);

        for (int kill = 0; kill < 2; kill++) {
            long done = joined(data);
            try (Served service = serve(data)) {
                // A joined summary is the first to move in, so the kill comes among the moves and deletions.
                while (done < HOURS && joined(data) == done) {
                    assertThat(service.process.isAlive()).as(service.log()).isTrue();
                    Thread.onSpinWait();
                }
                service.process.destroyForcibly().waitFor();
            }
            assertThat(answer(data)).isEqualTo(before);
        }
        try (Served service = serve(data)) {
            Started.await("all hours to be joined", () -> {
                assertThat(answer(data)).isEqualTo(before);
                return WholeFiles.list(data.resolve("windows/2026-01-01")).size() == 2 * (HOURS + 1);
            });
            assertThat(service.log()).doesNotContain("cannot be joined");
        }
        assertThat(answer(data)).isEqualTo(before);
    }
}
