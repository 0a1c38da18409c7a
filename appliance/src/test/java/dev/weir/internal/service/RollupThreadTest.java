package dev.weir.internal.service;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.flow.FlowMeter;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.ingest.Source;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.store.OpenWindow;
import dev.weir.internal.store.RollupFolder;
import dev.weir.internal.store.Rollups;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A service that starts on a closed window, which the open one of a killed service makes due. */
@Timeout(120)
class RollupThreadTest {
    private static final Duration AGE = Duration.ofMinutes(1);
    private static final List<SampleWindows.Flow> FLOWS = SampleWindows.random(20, 1);

    private SampleWindows store;

    @BeforeEach
    void leaveTwoWindows(@TempDir Path folder) throws Exception {
        store = new SampleWindows(folder);
        store.close(minute(0), FLOWS);
        OpenWindow.create(store.data, minute(1), OpenWindow.storedTotals(store.data, minute(1)), 1)
                .table()
                .close();
    }

    private Service start(Source link) throws IOException {
        var settings = new Service.Settings(
                FlowMeter.builder().maxFlows(100),
                60,
                List.of(),
                AGE,
                Long.MAX_VALUE,
                Addresses.AS_THEY_ARE,
                1,
                new Rollups.Limit(true, null));
        InstantSource nextDay = InstantSource.fixed(minute(1440).start());
        Service service = new Service(store.data, link, null, settings, line -> {}, System::nanoTime, nextDay);
        await(() -> service.status().store().windowsStored() == 1
                && service.status().store().windowsWaiting() == 0);
        return service;
    }

    private static void await(BooleanSupplier condition) {
        while (!condition.getAsBoolean() && !Thread.currentThread().isInterrupted()) {
            Thread.yield();
        }
    }

    private static boolean isAsleep(Thread thread) {
        return thread.getName().equals("weir-rollups") && thread.getState() == Thread.State.WAITING;
    }

    @Test
    void whatIsDueBeforeTheServiceRunsIsRolledUpAndThenTheThreadSleeps() throws Exception {
        Source link = new ScriptedLink(
                true,
                windows ->
                        await(() -> Thread.getAllStackTraces().keySet().stream().anyMatch(RollupThreadTest::isAsleep)));
        try (Service service = start(link)) {
            service.run(() -> {}, () -> store.summaryOf(minute(0)).toFile().length() == 0);

            assertThat(store.summaryOf(minute(0))).doesNotExist();
            assertThat(service.queries()
                            .total(TimeRange.ALL, FlowFilter.ALL)
                            .bytes()
                            .estimate())
                    .isEqualTo((double) SampleWindows.sum(FLOWS, SampleWindows.Flow::bytes));
        }
    }

    @Test
    void turningRollupsOffWhileItRunsDeletesThem() throws Exception {
        Path folder = store.data.root().resolve("rollups");
        Service[] running = new Service[1];
        Source link = new ScriptedLink(true, windows -> {
            await(() -> !store.summaryOf(minute(0)).toFile().exists());
            assertThat(folder).isNotEmptyDirectory();
            running[0].retain(AGE, Long.MAX_VALUE, new Rollups.Limit(false, Duration.ZERO));
            windows.begin(minute(2).start().getEpochSecond() * 1_000_000_000);
            windows.tick(minute(3).start().getEpochSecond() * 1_000_000_000);
        });
        try (Service service = start(link)) {
            running[0] = service;
            service.run(() -> {}, () -> folder.toFile().list().length == 0);
        }
        assertThat(new RollupFolder(store.data).list()).isEmpty();
    }
}
