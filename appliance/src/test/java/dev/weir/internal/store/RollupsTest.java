package dev.weir.internal.store;

import static dev.weir.internal.store.SampleWindows.START;
import static dev.weir.internal.store.SampleWindows.minute;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.Estimate;
import dev.weir.flow.FlowField;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.join.Joiner;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.Overview;
import dev.weir.internal.query.Queries;
import dev.weir.internal.query.RollupMaker;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RollupsTest {
    private static final Database DATABASE = Database.forStreaming();
    private static final List<MeteredWindows.Sent> TRAFFIC = MeteredWindows.traffic(100, 1);
    private static final long BYTES =
            TRAFFIC.stream().mapToLong(MeteredWindows.Sent::bytes).sum();
    private static final FlowFilter TCP = FlowFilter.ALL.and("protocol", "tcp");
    private static final int DAY = 1440;

    private Path root;
    private SampleWindows windows;
    private RolledStore store;

    @BeforeEach
    void open(@TempDir Path folder) throws IOException {
        root = folder;
        windows = new SampleWindows(folder);
        store = new RolledStore(windows.data, DATABASE, 50, 1);
    }

    @AfterAll
    static void close() throws IOException {
        DATABASE.close();
    }

    private void write(WindowId id) throws IOException {
        MeteredWindows.close(windows, id, MeteredWindows.meter(true), TRAFFIC);
    }

    private void add(int... minutes) throws IOException {
        for (int minute : minutes) {
            add(minute(minute));
        }
    }

    private void add(WindowId id) throws IOException {
        write(id);
        store.added(id);
    }

    private Queries.Total total(TimeRange range) throws IOException {
        return store.queries.total(range, FlowFilter.ALL);
    }

    private void assertHolds(int count) throws IOException {
        assertThat(total(TimeRange.ALL).bytes()).isEqualTo(Estimate.exactly(count * BYTES));
        assertThat(total(TimeRange.ALL).flows()).isEqualTo(Estimate.exactly(count * 100));
    }

    @Test
    void aReplayIsStillKnownOnceItsWindowsAreRolledUp() throws IOException {
        for (int minute = 0; minute < 2; minute++) {
            write(minute(minute));
            Path file = windows.summaryOf(minute(minute));
            String content = Files.readString(file).replaceFirst("(?s).*?\"content\":(.*)}\\s*", "$1");
            String mark =
                    "\"totals\":{\"replayed\":{\"packets\":%d,\"digest\":\"d%d\"},".formatted(100 + minute, minute);
            Files.write(
                    file,
                    SealedJson.WINDOW.sealJson(
                            content.replace("\"totals\":{", mark).getBytes(UTF_8)));
            store.added(minute(minute));
        }
        add(2, 3, 4);
        assertThat(windows.summaryOf(minute(1))).doesNotExist();
        assertThat(new Catalog(windows.data, InstantSource.system()).replayMarks())
                .containsExactly(new Totals.ReplayMark(101, "d1"));
    }

    private Row topSource() throws IOException {
        Overview overview = store.queries.overview(TimeRange.ALL, FlowFilter.ALL, 1);
        return overview.top().sources().get(0);
    }

    private List<WindowId> rollups() throws IOException {
        return new RollupFolder(windows.data).list();
    }

    private static Instant at(int minute) {
        return minute(minute).start();
    }

    private Map<Path, byte[]> filesOf(String folder) throws IOException {
        Map<Path, byte[]> files = new HashMap<>();
        try (Stream<Path> all = Files.walk(root.resolve(folder))) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                files.put(file, Files.readAllBytes(file));
            }
        }
        return files;
    }

    private static void restore(Map<Path, byte[]> files) throws IOException {
        for (Map.Entry<Path, byte[]> file : files.entrySet()) {
            Files.createDirectories(file.getKey().getParent());
            Files.write(file.getKey(), file.getValue());
        }
    }

    @Test
    void totalsGapsAndTopListsOutliveTheFlowsAndTheAnswerSaysWhatItRestsOn() throws IOException {
        add(0, 1, 5, 6, 7);
        assertThat(windows.data.closedWindows()).containsExactly(minute(7));
        assertHolds(5);
        Coverage coverage = total(TimeRange.ALL).coverage();
        assertThat(coverage.exact()).isTrue();
        assertThat(coverage.gaps()).containsExactly(new Coverage.Gap(at(2), at(5), Coverage.Cause.MISSING));
        assertThat(coverage.rollups()).isEqualTo(new Coverage.Rollups(START, at(7), 3600, 400, 50));
        assertThat(coverage.rollups().text()).contains("a sample of 50 of the 400 flows", "whole hours");
        assertThat(store.queries.total(TimeRange.ALL, TCP).coverage().exact()).isFalse();

        List<Row> all = new ArrayList<>();
        List<Row> last = new ArrayList<>();
        List<FlowField> by = List.of(FlowField.SRC_IP);
        store.queries.groups(TimeRange.ALL, FlowFilter.ALL, by, Measure.BYTES, 1, all::add);
        store.queries.groups(new TimeRange(at(7), null, null), FlowFilter.ALL, by, Measure.BYTES, 1, last::add);
        assertThat(all.get(0).key()).isEqualTo(last.get(0).key());
        assertThat(all.get(0).bytes().estimate())
                .isEqualTo(5 * last.get(0).bytes().estimate());

        Overview overview = store.queries.overview(TimeRange.ALL, TCP, 5);
        assertThat(overview.bytes())
                .isEqualTo(store.queries.total(TimeRange.ALL, TCP).bytes());
        assertThat(overview.bitsPerSecond().points())
                .filteredOn(point -> point.rate() == null)
                .hasSize(6);
    }

    @Test
    void aRangeWhoseFlowsAreAllThereDoesNotTouchTheRollupOfItsHour() throws IOException {
        add(0, 1, 2);
        for (TimeRange range :
                List.of(new TimeRange(at(2), null, null), new TimeRange(null, null, Duration.ofMinutes(1)))) {
            assertThat(total(range).coverage().rollups()).isNull();
            assertThat(store.queries.total(range, TCP).coverage().exact()).isTrue();
        }
        assertThat(total(new TimeRange(null, null, Duration.ofMinutes(2)))
                        .bytes()
                        .estimate())
                .isEqualTo(3.0 * BYTES);
    }

    @Test
    void theLastStretchHasItsRollupsAfterTheClockHasSteppedBack() throws IOException {
        add(120, 121);
        add(new WindowId(START, 60, 1000));
        Queries.Total lastDay = total(new TimeRange(null, null, Duration.ofDays(1)));
        assertThat(lastDay.bytes()).isEqualTo(Estimate.exactly(3 * BYTES));
    }

    @Test
    void aKillBeforeAnyDeletionDoublesNothingAndTheNextStartTidiesUp() throws IOException {
        add(0, 1);
        Map<Path, byte[]> before = filesOf("");
        add(2);
        restore(before);
        Files.writeString(root.resolve("rollups/next.part"), "half");
        store = new RolledStore(windows.data, DATABASE, 50, 1);
        assertHolds(3);
        store.retention.catchUp(() -> false);
        assertHolds(3);
        assertThat(windows.data.closedWindows()).containsExactly(minute(2));
        assertThat(filesOf("rollups")).hasSize(2);
    }

    @Test
    void aWindowStaysUntilItIsRolledUpUnlessTheStoreIsTooLarge() throws IOException {
        Rollups.Maker failing = (id, source, parts, sample) -> {
            Files.writeString(sample, "half");
            throw new IOException("no room");
        };
        store = new RolledStore(windows.data, DATABASE, failing, RolledStore.YEARS_LATER);
        add(0);
        assertThatThrownBy(() -> add(1)).hasMessage("no room");
        assertHolds(2);
        store.retention.limit(null, 1);
        add(2);
        assertHolds(1);
    }

    @Test
    void aQueryThatARollupOvertakesStartsAgain() throws IOException {
        add(0);
        write(minute(1));
        WithRollups real = new WithRollups(new Catalog(windows.data, RolledStore.YEARS_LATER), windows.data);
        WindowSource overtaken = new WindowSource() {
            @Override
            public List<WindowId> list(TimeRange range) throws IOException {
                List<WindowId> listed = real.list(range);
                store.added(minute(1));
                return listed;
            }

            @Override
            public Optional<Stored> find(WindowId id, List<String> damage) {
                return real.find(id, damage);
            }

            @Override
            public boolean anyRolledUp(List<WindowId> ids) throws IOException {
                return real.anyRolledUp(ids);
            }
        };
        assertThat(new Queries(overtaken, () -> DATABASE)
                        .total(TimeRange.ALL, FlowFilter.ALL)
                        .bytes())
                .isEqualTo(Estimate.exactly(2 * BYTES));
    }

    @Test
    void aJoinedFileIsRolledUpWithItsWindowsLists() throws IOException {
        store.retention.limit(null, Long.MAX_VALUE);
        add(0, 1, 2, 60);
        new Joiner(windows.data, new Catalog(windows.data, RolledStore.YEARS_LATER), store.retention, step -> {})
                .catchUp();
        assertThat(windows.data.closedWindows()).hasSize(2);
        Row before = topSource();
        store.retention.limit(Duration.ofMinutes(1), Long.MAX_VALUE);
        add(61);
        assertThat(windows.data.closedWindows()).containsExactly(minute(61));
        assertHolds(5);
        assertThat(topSource().bytes())
                .isEqualTo(Estimate.exactly(before.bytes().estimate() / 4 * 5));
    }

    @Test
    void damagedFlowsKeepTheirTotalsAndCountAsLost() throws IOException {
        add(0);
        Files.writeString(windows.flowsOf(minute(0)), "damaged");
        add(1);
        assertThat(total(TimeRange.ALL).bytes().estimate()).isEqualTo(2.0 * BYTES);
        assertThat(total(TimeRange.ALL).coverage().lostRecords()).isEqualTo(100);
    }

    @Test
    void aRollupThatCannotBeOpenedForNowIsNotReplaced() throws IOException {
        add(0, 1);
        Path sample = new RollupFolder(windows.data).sample(rollups().get(0));
        Path summary = Path.of(sample.toString().replace(".sample", ".json"));
        Path away = Files.move(summary, root.resolve("away"));
        Files.createSymbolicLink(summary, summary);
        assertThatThrownBy(() -> add(2)).isInstanceOf(IOException.class);

        Files.delete(summary);
        Files.move(away, summary);
        add(3);
        assertHolds(4);
    }

    /** Without checksums the flows are decoded, and a stop makes that fail. */
    @Test
    void aStopDoesNotPassForDamage() throws Exception {
        windows.close(minute(0), SampleWindows.random(20, 1));
        try (Database stopped = Database.forStreaming()) {
            stopped.interrupt();
            store = new RolledStore(windows.data, stopped, 50, 1);
            assertThatThrownBy(() -> add(1)).hasMessage("the query was broken off");
        }
        store = new RolledStore(windows.data, DATABASE, 50, 1);
        store.added(minute(1));
        assertThat(total(TimeRange.ALL).coverage().rollups().keptRecords()).isEqualTo(20);
    }

    @Test
    void aDamagedRollupIsNamed() throws IOException {
        add(0, 1);
        Path sample = new RollupFolder(windows.data).sample(rollups().get(0));
        Files.writeString(sample, "damaged");
        assertThat(store.queries.total(TimeRange.ALL, TCP).coverage().warnings())
                .containsExactly(sample + ": damaged, as its checksum is wrong");
    }

    @Test
    void olderHoursBecomeDaysWhichTakeWindowsThatComeLate() throws IOException {
        add(0, 60);
        for (int day = 1; day <= 9; day++) {
            add(day * DAY);
        }
        add(new WindowId(at(120), 60, 10 * DAY));
        add(new WindowId(at(11 * DAY), 60, 11 * DAY));
        assertHolds(13);
        Queries.Total first = total(new TimeRange(null, at(DAY), null));
        assertThat(first.bytes().estimate()).isEqualTo(3.0 * BYTES);
        assertThat(first.coverage().windows()).isEqualTo(1);
        assertThat(first.coverage().rollups().text()).contains("whole days");
    }

    @Test
    void rollupsGoByTheirOwnAgeButNotForAWrongClock() throws IOException {
        store.retention.limitRollups(new Rollups.Limit(true, Duration.ofHours(3)));
        add(0, 60, 3650 * DAY);
        assertHolds(3);
        for (int hour = 2; hour <= 6; hour++) {
            add(new WindowId(at(60 * hour), 60, 3651 * DAY + hour));
        }
        assertThat(rollups()).extracting(WindowId::start).contains(at(240)).doesNotContain(at(0), at(60));
    }

    @Test
    void noRollupIsOldWhileTheHostsClockSaysThatItIsNew() throws IOException {
        store = new RolledStore(windows.data, DATABASE, new RollupMaker(DATABASE, 50, 1), InstantSource.fixed(at(90)));
        store.retention.limitRollups(new Rollups.Limit(true, Duration.ofHours(1)));
        add(0, 60, 120, 180);
        assertThat(rollups()).extracting(WindowId::start).contains(at(0));
    }

    @Test
    void theSizeLimitRollsUpWithinTheHourAndGivesRollupsAFifth() throws IOException {
        add(0);
        long limit = 8 * store.retention.bytes();
        store.retention.limit(null, limit);
        add(1, 2, 3, 4, 5, 6, 7, 8);
        assertThat(rollups()).hasSize(1);
        assertHolds(9);
        for (int hour = 1; hour <= 10; hour++) {
            add(60 * hour);
        }
        assertThat(store.rollups.bytes()).isBetween(1L, limit / 5);
        assertThat(store.retention.bytes()).isLessThanOrEqualTo(limit);
        assertThat(rollups()).extracting(WindowId::start).doesNotContain(START);
    }

    @Test
    void turningThemOffDeletesThem() throws IOException {
        add(0, 1);
        store.retention.limitRollups(new Rollups.Limit(false, Duration.ZERO));
        add(2);
        assertThat(filesOf("rollups")).isEmpty();
        assertHolds(1);
    }

    @Test
    void aNewWindowNeverGetsANumberThatARollupNames() throws IOException {
        add(0, 1, 2);
        WholeFiles.deleteFolder(windows.data.day(minute(2)));
        assertThat(new WithRollups(new Catalog(windows.data, RolledStore.YEARS_LATER), windows.data).nextNumber())
                .isEqualTo(3);
    }

    @Test
    void theFirstVersionStillOpens() throws Exception {
        DataFolder sample =
                DataFolder.open(Path.of(getClass().getResource("/rollups-1").toURI()));
        WithRollups source = new WithRollups(new Catalog(sample, RolledStore.YEARS_LATER), sample);
        Queries queries = new Queries(source, () -> DATABASE);
        assertThat(queries.total(TimeRange.ALL, FlowFilter.ALL).bytes()).isEqualTo(Estimate.exactly(2 * BYTES));
        Queries.Total tcp = queries.total(TimeRange.ALL, TCP);
        long bytes = TRAFFIC.stream()
                .mapToLong(sent -> sent.key().protocol() == 6 ? sent.bytes() : 0)
                .sum();
        assertThat(2.0 * bytes).isBetween(tcp.bytes().low(), tcp.bytes().high());
        assertThat(tcp.coverage().warnings()).isEmpty();
        assertThat(tcp.coverage().rollups()).isEqualTo(new Coverage.Rollups(START, at(2), 3600, 200, 50));
    }
}
