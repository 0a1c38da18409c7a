package dev.weir.internal.service;

import static dev.weir.internal.service.ScriptedExporter.START;
import static dev.weir.internal.service.ScriptedExporter.nanos;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.weir.capture.FlowKey;
import dev.weir.capture.Packet;
import dev.weir.export.FlowExporter;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.ingest.Source;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.Rollups;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A service whose clocks move only when they are told to. */
@Timeout(120)
class CollectedWindowsTest {
    private static final long SECOND = 1_000_000_000;
    private static final InstantSource LATER = InstantSource.fixed(Instant.ofEpochSecond(START + 1_000_000));

    @TempDir
    Path folder;

    private final AtomicLong ticker = new AtomicLong();
    private DataFolder data;
    private Service service;
    private Source link;
    private Duration retain;
    private List<FlowExporter> exporters = List.of();
    private boolean canWait = true;

    @BeforeEach
    void makeFolder() throws IOException {
        data = DataFolder.create(folder.resolve("data"));
    }

    private void serve(int seconds, Consumer<ScriptedExporter> script) throws Exception {
        var settings = new Service.Settings(
                FlowMeter.builder().maxFlows(100),
                seconds,
                exporters,
                retain,
                Long.MAX_VALUE,
                Addresses.AS_THEY_ARE,
                16,
                Rollups.Limit.NO_MORE);
        var router = new ScriptedExporter(canWait, script);
        try (Service started = new Service(data, link, router, settings, note -> {}, ticker::get, LATER)) {
            service = started;
            started.run(() -> {}, () -> true);
        }
    }

    private List<WindowSummary> stored() throws IOException {
        Catalog catalog = new Catalog(data, LATER);
        return catalog.list(TimeRange.ALL).stream()
                .flatMap(id -> catalog.find(id, new ArrayList<>()).stream())
                .map(window -> window.summary())
                .toList();
    }

    private Queries.Total total(TimeRange range, FlowFilter filter) {
        try (Database database = Database.forCommand()) {
            return new Queries(new Catalog(data, LATER), () -> database).total(range, filter);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Queries.Total total() {
        return total(TimeRange.ALL, FlowFilter.ALL);
    }

    private static long startOf(WindowSummary window) {
        return window.id().start().getEpochSecond() - START;
    }

    private static long packetsOf(WindowSummary window) {
        return window.totals().packets();
    }

    private void await(ScriptedExporter router, double time, BooleanSupplier condition) {
        while (!condition.getAsBoolean() && !Thread.currentThread().isInterrupted()) {
            ticker.addAndGet(SECOND);
            router.at(time);
            LockSupport.parkNanos(10_000_000);
        }
    }

    @Test
    void aLongFlowIsSpreadOverItsWindowsAndTheirSlots() throws Exception {
        serve(60, router -> router.listen(0, 155).flow(30, 149.999, 1200, 10));
        assertThat(stored())
                .extracting(CollectedWindowsTest::startOf, CollectedWindowsTest::packetsOf)
                .containsExactly(
                        tuple(0L, 0L), tuple(0L, 3000L), tuple(60L, 0L), tuple(60L, 6000L), tuple(120L, 3000L));
        Totals middle = stored().get(3).totals();
        assertThat(middle.slotPackets()).allMatch(packets -> Math.abs(packets - 100) <= 10);
        assertThat(middle.collected().packetsVariance()).isEqualTo(600 * 10 * 9);
        assertThat(total(TimeRange.ALL, FlowFilter.ALL.and("dst_port", "53"))
                        .bytes()
                        .estimate())
                .isEqualTo(1_200_000);
        assertThat(total().coverage().gaps()).isEmpty();
    }

    @Test
    void aRecordThatIsAsLateAsUsualNeedsNoSecondWindow() throws Exception {
        serve(
                60,
                router ->
                        router.listen(0, 75).flow(10, 20, 5, 1).listen(76, 100).flow(50, 55, 2, 1));
        assertThat(stored()).extracting(CollectedWindowsTest::packetsOf).containsExactly(7L, 0L);
        assertThat(total().coverage().exact()).isTrue();
    }

    @Test
    void aFlowThatIsCutIsExportedOnce() throws Exception {
        try (DatagramSocket target = new DatagramSocket(0, InetAddress.getByName("127.0.0.1"))) {
            FlowExporter exporter =
                    FlowExporter.to("udp://127.0.0.1:" + target.getLocalPort()).open();
            try (exporter) {
                exporters = List.of(exporter);
                serve(60, router -> router.at(170).flow(0, 169, 170, 1));
            }
            assertThat(exporter.sentRecords()).isOne();
        }
        assertThat(total().coverage().records()).isEqualTo(3);
    }

    @Test
    void aRecordFromTheNearFutureIsInThePresentWindow() throws Exception {
        serve(60, router -> router.listen(0, 50).flow(65, 70, 5, 1).listen(51, 55));
        assertThat(stored()).extracting(CollectedWindowsTest::packetsOf).containsExactly(5L);
    }

    @Test
    void flowsOfHalfAnHourMakeFewFiles() throws Exception {
        serve(60, router -> {
            for (int time = 0; time < 1200; time += 30) {
                router.listen(time, time + 29).flow(time - 1800, time, 18_000, 1);
            }
        });
        assertThat(total().packets().estimate()).isEqualTo(40 * 18_000);
        assertThat(stored())
                .hasSizeLessThanOrEqualTo(30 + 2 * 20)
                .allMatch(window -> window.id().seconds() == 60);
    }

    @Test
    void shortWindowsTakeFlowsOfAnHourAndOfAYear() throws Exception {
        serve(1, router -> {
            router.at(0).flow(-3600, 0, 3_600_001, 1).flow(-365 * 86_400, 0, 1000, 1);
            await(router.listen(1, 3), 3, () -> service.status().store().windowsStored() > 0);
        });
        assertThat(total().packets().estimate()).isEqualTo(3_601_001);
        assertThat(stored()).hasSizeLessThan(100);
        assertThat(stored().stream().filter(window -> startOf(window) >= -3600 && startOf(window) < 0))
                .allMatch(window ->
                        Math.abs(packetsOf(window) - 1000L * window.id().seconds()) <= 2);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 5, 7, 10, 30, 60, 300, 3600, 86_400})
    void theLadderHasUnderAHundredWindowsThatFitTogether(int seconds) {
        WindowLadder ladder = new WindowLadder(seconds);
        for (long now = START; now < START + 300_000; now += 997) {
            ladder.moveTo(now * SECOND);
            int windows = 0;
            for (long time = ladder.earliest(); time <= now * SECOND; time += ladder.lengthAt(time)) {
                assertThat(time % ladder.lengthAt(time)).isZero();
                windows++;
            }
            assertThat(windows).isBetween(WindowLadder.USUAL, 96);
        }
    }

    @Test
    void recordsOfScatteredAgesOpenNoMoreThanTheBound() throws Exception {
        serve(1, router -> {
            router.at(0);
            for (int age = 100; age < 3000; age++) {
                router.flow(-age, -age, 1, 1);
            }
        });
        assertThat(total().packets().estimate()).isEqualTo(2900);
        assertThat(stored()).hasSizeBetween(32, 128);
    }

    @Test
    void lateDataDoesNotHideAStopAndSilenceIsNoGap() throws Exception {
        serve(60, router -> router.listen(0, 130));
        serve(60, router -> router.listen(400, 500).flow(0, 479.999, 4800, 1));
        assertThat(total().packets().estimate()).isEqualTo(4800);
        assertThat(total().coverage().gaps())
                .containsExactly(new Coverage.Gap(
                        Instant.ofEpochSecond(START + 130), Instant.ofEpochSecond(START + 400), Coverage.Cause.STOP));
        TimeRange down = new TimeRange(Instant.ofEpochSecond(START + 180), Instant.ofEpochSecond(START + 300), null);
        assertThat(total(down, FlowFilter.ALL).coverage().gaps())
                .extracting(Coverage.Gap::from, Coverage.Gap::to)
                .containsExactly(tuple(down.from(), down.to()));
    }

    @Test
    void theLastMinutesCountBackFromThePresentWhateverWasStoredLast() throws Exception {
        link = new ScriptedLink(true, windows -> {
            windows.begin(nanos(0));
            for (int time = 0; time <= 590; time += 10) {
                windows.tick(nanos(time));
                windows.accept(new Packet().set(FlowKey.of("192.0.2.1", "192.0.2.2", 6, 1, 2), nanos(time), 100, 0));
            }
        });
        serve(60, router -> router.listen(0, 590).flow(0, 539.999, 9000, 1).at(590));
        Queries.Total last = total(new TimeRange(null, null, Duration.ofSeconds(150)), FlowFilter.ALL);
        assertThat(last.packets().estimate()).isEqualTo(2000 + 18);
        assertThat(last.coverage().gaps()).isEmpty();
        assertThat(stored().stream().map(window -> window.id().number())).doesNotHaveDuplicates();
    }

    @Test
    void lateRecordsDoNotAgeTheStore() throws Exception {
        retain = Duration.ofMinutes(10);
        serve(60, router -> router.listen(0, 100).flow(0, 10, 7, 1).flow(-1500, -1, 2500, 1));
        // The dates now say that all is old, but only two minutes have been stored since.
        serve(60, router -> router.listen(86_400, 86_500).flow(85_000, 86_000, 2000, 1));
        serve(60, router -> router.listen(86_500, 86_510));
        assertThat(total().packets().estimate()).isEqualTo(4507);
        serve(60, router -> router.listen(86_510, 87_300));
        assertThat(total().packets().estimate()).isZero();
    }

    @Test
    void aLossIsNotedAndAddedToNothing() throws Exception {
        serve(60, router -> router.at(5).flow(1, 2, 5, 1).intake.noteLoss(1, 30, 2));
        Totals.Collected counted = stored().get(0).totals().collected();
        assertThat(List.of(counted.droppedDatagrams(), counted.missedBySequence(), counted.undecoded()))
                .containsExactly(1L, 30L, 2L);
        assertThat(total().packets().estimate()).isEqualTo(5);
        assertThat(total().coverage().exact()).isFalse();
        assertThat(Files.readString(data.summary(stored().get(0).id()))).contains("\"version\":2");
    }

    @Test
    void openWindowsAreSeenByQueriesAndOutliveAKill() throws Exception {
        Path copy = folder.resolve("killed");
        serve(60, router -> {
            router.intake.markWith(() -> new Totals.ReplayMark(42, "digest"));
            router.at(130).flow(0, 129, 1300, 1);
            await(router, 131, () -> total().packets().estimate() == 1300);
            assertThat(total().coverage().open()).isTrue();
            copyTables(copy);
        });
        data = DataFolder.create(copy);
        assertThat(new Catalog(data, LATER).replayMarks()).containsExactly(new Totals.ReplayMark(42, "digest"));
        serve(60, router -> router.listen(200, 201));
        assertThat(total(TimeRange.ALL, FlowFilter.ALL.and("dst_port", "53"))
                        .packets()
                        .estimate())
                .isEqualTo(1300);
        assertThat(total().packets().estimate()).isEqualTo(1300);
        assertThat(total().coverage().gaps()).extracting(Coverage.Gap::cause).containsExactly(Coverage.Cause.CRASH);
    }

    private void copyTables(Path to) {
        try {
            for (WindowId id : data.openWindows()) {
                Path window = Files.createDirectories(to.resolve("open").resolve(id.name()));
                try (Stream<Path> files = Files.list(data.openFolder(id))) {
                    for (Path file : files.toList()) {
                        if (file.getFileName().toString().matches("ledger|totals.json|.*\\.map")) {
                            Files.copy(file, window.resolve(file.getFileName()));
                        }
                    }
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A file stands where the open windows' folders belong, so that no table reaches the disk. */
    @Test
    void recordsAreSampledBeforeMemoryRunsOutAndSumsStayRight() throws Exception {
        canWait = false;
        Path obstacle = Files.createFile(data.root().resolve("open"));
        long[] packets = {0};
        serve(60, router -> {
            router.at(5).flow(1, 1, 1, 1);
            await(router, 5, () -> !service.status().faults().isEmpty());
            while (service.status().store().recordProbability() > 0.01) {
                for (int row = 0; row < 10_000; row++) {
                    router.flow(1, 2, 1 + row % 7, 1);
                    packets[0] += 1 + row % 7;
                }
                while (service.status().store().lagSeconds() > 0) {
                    Thread.yield();
                }
                ticker.addAndGet(SECOND / 10);
            }
            assertThat(obstacle.toFile().delete()).isTrue();
        });
        WindowSummary window = stored().get(0);
        assertThat(window.lostRecords()).isZero();
        assertThat(window.records()).isLessThan(CollectedStore.MOST_IN_MEMORY);
        assertThat(packetsOf(window)).isEqualTo(packets[0] + 1);
        var sum = total(TimeRange.ALL, FlowFilter.ALL.and("dst_port", "53")).packets();
        assertThat(sum.low()).isLessThan(sum.estimate());
        assertThat(Math.abs(sum.estimate() - packets[0])).isLessThan(3 * (sum.estimate() - sum.low()));
    }
}
