package dev.weir.internal.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.FlowKey;
import dev.weir.capture.Packet;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.OpenWindow;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A service that starts on the window of a killed one, with a clock that moves only when it is told to. */
@Timeout(120)
class ArchiverTest {
    private static final Instant START = Instant.parse("2027-01-15T08:00:00Z");
    private static final WindowId KILLED = new WindowId(START, 60, 1);

    private final AtomicLong ticker = new AtomicLong();
    private final List<String> log = new CopyOnWriteArrayList<>();
    private DataFolder data;
    private Service service;

    /** Ports 0 to 9 are in one block, and 10 to 39 in the next. */
    @BeforeEach
    void leaveAnOpenWindow(@TempDir Path folder) throws IOException {
        data = DataFolder.create(folder);
        OpenWindow window = OpenWindow.create(data, KILLED, OpenWindow.storedTotals(data, KILLED), 1);
        try (FlowMeter meter = FlowMeter.builder()
                .maxFlows(100)
                .journal(changes -> {
                    window.table().apply(changes);
                    return changes;
                })
                .build(flow -> {})) {
            for (int port = 0; port < 40; port++) {
                FlowKey key = FlowKey.of("192.0.2.1", "192.0.2.2", 17, port, 53);
                meter.accept(new Packet().set(key, START.getEpochSecond() * 1_000_000_000, 100, 0));
                if (port == 9 || port == 39) {
                    meter.checkpoint();
                }
            }
        }
        window.table().close();
    }

    private WindowSummary serve(Runnable test) throws Exception {
        var settings = ServiceSettings.of(FlowMeter.builder().maxFlows(100), 60, List.of(), null, Long.MAX_VALUE);
        try (Service started = new Service(
                data,
                new ScriptedLink(false, windows -> test.run()),
                null,
                settings,
                log::add,
                ticker::get,
                InstantSource.fixed(START))) {
            service = started;
            started.run(() -> {}, () -> true);
        }
        return new Catalog(data, InstantSource.system())
                .find(KILLED, new ArrayList<>())
                .orElseThrow()
                .summary();
    }

    private static void await(BooleanSupplier condition) {
        while (!condition.getAsBoolean() && !Thread.currentThread().isInterrupted()) {
            Thread.yield();
        }
    }

    @Test
    void aDamagedBlockIsReportedAndTheRestIsStored() throws Exception {
        Path map = data.openFolder(KILLED).resolve("open-0.map");
        String bytes = Files.readString(map, StandardCharsets.ISO_8859_1);
        Files.writeString(map, bytes.replace("\20\21\22\23\24", "\20\21\0\23\24"), StandardCharsets.ISO_8859_1);
        WindowSummary stored = serve(() -> {});
        assertThat(stored.records()).isEqualTo(10);
        assertThat(stored.lostRecords()).isEqualTo(30);
        assertThat(service.status().store().lostRecords()).isEqualTo(30);
        assertThat(log).anyMatch(line -> line.contains("up to 30 records of a window were damaged"));
    }

    @Test
    void aWindowThatCannotBeWrittenIsTriedAgainLater() throws Exception {
        Path obstacle = Files.createDirectories(data.openFolder(KILLED).resolve("flows.part/in-the-way"));
        WindowSummary stored = serve(() -> {
            await(() -> !service.status().faults().isEmpty());
            assertThat(service.status().store().windowsWaiting()).isOne();
            assertThat(obstacle.toFile().delete()
                            && obstacle.getParent().toFile().delete())
                    .isTrue();
            await(() -> {
                ticker.addAndGet(1_000_000_000);
                return service.status().faults().isEmpty();
            });
            assertThat(service.status().store().windowsStored()).isOne();
        });
        assertThat(stored.records()).isEqualTo(40);
        assertThat(stored.lostRecords()).isZero();
    }
}
