package dev.weir.internal.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.CaptureReader;
import dev.weir.internal.store.Totals;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class ReplayPositionTest {
    /** Otherwise a replay into a folder of that release would count its packets again. */
    @Test
    void theMarkIsTheOneThatTheFirstReleaseStored() throws IOException {
        ReplayPosition position = new ReplayPosition();
        new CaptureReader().read(Path.of(System.getProperty("weir.root"), "examples/sample.pcap"), position);
        assertThat(position.mark()).isEqualTo(new Totals.ReplayMark(3300, "47723a639514e684"));
    }
}
