package dev.weir.internal.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.FlowKey;
import dev.weir.capture.Packet;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.ingest.Intake;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.TimeRange;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WindowsTest {
    private static final long START = 1_800_000_000;

    /** The thread stalls, so that a packet from three windows on comes before any tick. */
    private static void stall(Intake windows) {
        FlowKey key = FlowKey.of("192.0.2.1", "192.0.2.2", 17, 1, 2);
        windows.begin(START * 1_000_000_000);
        windows.accept(new Packet().set(key, START * 1_000_000_000 + 3_500_000_000L, 100, 0));
    }

    @Test
    void aStallOfTheThreadLeavesNoGap(@TempDir Path folder) throws Exception {
        DataFolder data = DataFolder.create(folder);
        var settings = ServiceSettings.of(FlowMeter.builder().maxFlows(100), 1, List.of(), null, Long.MAX_VALUE);
        try (Service service =
                new Service(data, new ScriptedLink(false, WindowsTest::stall), null, settings, note -> {})) {
            service.run(() -> {}, () -> true);
        }
        assertThat(new Catalog(data, InstantSource.system()).list(TimeRange.ALL))
                .extracting(id -> id.start())
                .containsExactly(
                        Instant.ofEpochSecond(START),
                        Instant.ofEpochSecond(START + 1),
                        Instant.ofEpochSecond(START + 2),
                        Instant.ofEpochSecond(START + 3));
    }
}
