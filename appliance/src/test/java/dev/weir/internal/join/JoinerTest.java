package dev.weir.internal.join;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Overview;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.CollectedWindows;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.Retention;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.store.format.SealedJson;
import dev.weir.internal.store.format.parquet.ParquetChecksums;
import dev.weir.internal.text.Records;
import java.io.Closeable;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiPredicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Joining must change no answer, so the answers of the same windows before it are the reference. */
class JoinerTest {
    private static final InstantSource CLOCK = InstantSource.fixed(SampleWindows.START.plusSeconds(86_400));
    private static final FlowFilter FILTER = FlowFilter.ALL.and("protocol", "tcp");
    private static final List<TimeRange> RANGES =
            List.of(TimeRange.ALL, minutes(1, 3), minutes(4, 62), new TimeRange(null, null, Duration.ofMinutes(119)));
    private static final Database DATABASE = Database.forCommand();

    @TempDir
    private Path folder;

    private SampleWindows store;

    @BeforeEach
    void makeStore() throws IOException {
        store = new SampleWindows(folder.resolve("data"));
    }

    @AfterAll
    static void close() throws IOException {
        DATABASE.close();
    }

    private static TimeRange minutes(int from, int to) {
        return new TimeRange(
                minute(from).start().plusSeconds(59), minute(to).start().plusSeconds(1), null);
    }

    private static WindowId late(int minute, int seconds, long number) {
        return new WindowId(minute(minute).start(), seconds, number);
    }

    private void meter(int... minutes) throws IOException {
        for (int minute : minutes) {
            meter(minute(minute));
        }
    }

    private void meter(WindowId id) throws IOException {
        MeteredWindows.close(store, id, MeteredWindows.meter(false), MeteredWindows.traffic(20, id.number()));
    }

    private void collect(WindowId id) throws IOException {
        SplittableRandom random = new SplittableRandom(id.number());
        int[] sizes = random.ints(400, 60, 1500).toArray();
        // Their times say nothing of their window.
        long nanos = minute(2).start().getEpochSecond() * 1_000_000_000;
        CollectedWindows.close(store, id, 3, out -> {
            for (int host = 1; host < 9; host++) {
                FlowKey key = new FlowKey(IpAddress.parse("10.9.0." + host), IpAddress.parse("10.9.1.1"), 6, 999, 80);
                out.sample("192.0.2.2", 10, key, nanos, sizes, random);
            }
        });
    }

    private Retention retention() throws IOException {
        return new Retention(store.data, null, Long.MAX_VALUE, CLOCK);
    }

    private void join() throws IOException {
        join(step -> {});
    }

    private void join(Joiner.Steps steps) throws IOException {
        new Joiner(store.data, catalog(), retention(), steps).catchUp();
    }

    private Catalog catalog() {
        return new Catalog(store.data, CLOCK);
    }

    private Queries queries() {
        return new Queries(catalog(), () -> DATABASE);
    }

    private static List<String> lines(ResultSet rows) throws SQLException {
        List<String> lines = new ArrayList<>();
        while (rows.next()) {
            lines.add(rows.getString(1));
        }
        return lines;
    }

    /** Every column of every record, and what the range is said to cover. */
    private static List<Object> records(Queries queries, TimeRange range) throws IOException {
        List<Object> all = new ArrayList<>();
        String sql = "SELECT f::VARCHAR FROM flows f ORDER BY 1";
        all.add(queries.custom(range, FlowFilter.ALL, sql, rows -> all.addAll(lines(rows))));
        return all;
    }

    private List<Object> records() throws IOException {
        return records(queries(), TimeRange.ALL);
    }

    /** As a user's own DuckDB sees them. */
    private List<String> sumsOfAllFiles() throws IOException {
        String files = "read_parquet('" + store.data.root() + "/windows/*/*.parquet')";
        return DATABASE.query("SELECT [count(*), sum(bytes), sum(packets)]::VARCHAR FROM " + files, JoinerTest::lines);
    }

    private List<Path> files() throws IOException {
        try (Stream<Path> all = Files.walk(store.data.root().resolve("windows"))) {
            return all.filter(Files::isRegularFile).sorted().toList();
        }
    }

    private Map<Path, byte[]> backUp() throws IOException {
        Map<Path, byte[]> copy = new TreeMap<>();
        for (Path file : files()) {
            copy.put(file, Files.readAllBytes(file));
        }
        return copy;
    }

    private static void restore(Map<Path, byte[]> copy) throws IOException {
        for (Map.Entry<Path, byte[]> file : copy.entrySet()) {
            Files.write(file.getKey(), file.getValue());
        }
    }

    private void deleteAll() throws IOException {
        for (Path file : files()) {
            Files.delete(file);
        }
    }

    private List<String> names() throws IOException {
        return store.data.closedWindows().stream()
                .sorted()
                .map(id -> id.name().substring("20260101T".length()))
                .toList();
    }

    private List<Object> answers() throws IOException {
        List<Object> answers = new ArrayList<>();
        Queries queries = queries();
        for (TimeRange range : RANGES) {
            answers.add(records(queries, range));
            answers.add(queries.total(range, FlowFilter.ALL));
            answers.add(queries.total(range, FILTER));
        }
        answers.add(queries.overview(TimeRange.ALL, FlowFilter.ALL, 5));
        answers.add(queries.overview(RANGES.get(1), FILTER, 5));
        answers.add(catalog().nextNumber());
        for (WindowId id : catalog().list(TimeRange.ALL)) {
            answers.add(catalog().find(id, new ArrayList<>()).orElseThrow().whole());
        }
        return answers;
    }

    @Test
    void windowsOfEveryKindGiveTheSameAnswersWhenJoined() throws Exception {
        meter(0, 2, 60, 61, 63, 120);
        for (int minute : new int[] {1, 4}) {
            MeteredWindows.close(store, minute(minute), MeteredWindows.meter(true), MeteredWindows.traffic(20, minute));
        }
        FlowMeter.Builder small = MeteredWindows.meter(false).maxFlows(64).seed(1);
        MeteredWindows.close(store, minute(5), small, MeteredWindows.traffic(300, 5));
        store.close(minute(6), SampleWindows.random(30, 6));
        store.close(minute(7), SampleWindows.random(30, 7));
        store.store(SampleWindows.summary(minute(8), List.of(), Totals.Ending.STOP, 1));
        for (WindowId id : List.of(late(1, 60, 20), late(1, 60, 21), late(0, 960, 22), late(56, 480, 23))) {
            collect(id);
        }
        List<Object> before = answers();
        List<String> sums = sumsOfAllFiles();

        join();

        assertThat(names()).hasSize(6).contains("000000Z-3840s-23", "010000Z-3600s-64", "020000Z-60s-121");
        BiPredicate<Double, Double> near = (one, other) -> Math.abs(one - other) <= 1e-9 * Math.abs(one);
        assertThat(answers()).zipSatisfy(before, (now, then) -> {
            // Comparing by reflection takes seconds, and only sums that differ in their last digits need it.
            if (!now.equals(then)) {
                assertThat(now)
                        .usingRecursiveComparison()
                        .withEqualsForType(near, Double.class)
                        .isEqualTo(then);
            }
        });
        assertThat(sumsOfAllFiles()).isEqualTo(sums);
    }

    @Test
    void aFailureAtAnyStepLosesAndDoublesNothing() throws Exception {
        meter(0, 2, 60);
        join();
        meter(late(1, 60, 30));
        List<Object> before = records();
        List<String> sums = sumsOfAllFiles();
        Map<Path, byte[]> start = backUp();
        List<String> steps = new ArrayList<>();
        Queries meanwhile = queries();
        join(step -> {
            steps.add(step);
            assertThat(records(meanwhile, TimeRange.ALL)).as(step).isEqualTo(before);
        });
        assertThat(steps).contains("write flows", "sync", "move summary", "move flows", "delete summary");

        for (int failing = 0; failing < steps.size(); failing++) {
            deleteAll();
            restore(start);
            AtomicInteger left = new AtomicInteger(failing);
            assertThatThrownBy(() -> join(step -> {
                        if (left.getAndDecrement() <= 0) {
                            throw new IOException("No space left on device");
                        }
                    }))
                    .hasMessage("No space left on device");
            assertThat(records()).as(steps.get(failing)).isEqualTo(before);
            assertThat(WholeFiles.list(store.data.scratch())).isEmpty();

            join();

            assertThat(files()).as(steps.get(failing)).hasSize(4);
            assertThat(records()).isEqualTo(before);
            assertThat(sumsOfAllFiles()).isEqualTo(sums);
        }
    }

    @Test
    void aMirrorThatDeletesNothingOrHasHalfAPairGivesTheSameAnswers() throws Exception {
        meter(0, 2, 60);
        Map<Path, byte[]> mirror = backUp();
        join();
        meter(late(1, 60, 30));
        mirror.putAll(backUp());
        List<Object> before = records();
        join();
        mirror.putAll(backUp());
        List<Path> joined = mirror.keySet().stream()
                .filter(file -> file.toString().contains("3600s"))
                .toList();
        assertThat(joined).hasSize(4);

        for (int missing = 0; missing < 1 << joined.size(); missing++) {
            restore(mirror);
            for (int file = 0; file < joined.size(); file++) {
                if ((missing >> file & 1) == 1) {
                    Files.delete(joined.get(file));
                }
            }
            assertThat(records()).as("without %s", missing).isEqualTo(before);
        }
        for (Path file : joined) {
            restore(mirror);
            Files.write(file, Arrays.copyOf(mirror.get(file), file.toString().endsWith("json") ? 90 : 900));
            assertThat(records()).as("with the start of %s", file).isEqualTo(before);
        }
        restore(mirror);
        join();
        assertThat(names()).containsExactly("000000Z-3600s-30", "010000Z-60s-61");
    }

    @Test
    void halfAPairWithoutItsWindowsIsNamed() throws Exception {
        meter(0, 2, 60);
        join();
        Map<Path, byte[]> whole = backUp();
        WindowId joined = late(0, 3600, 3);
        Files.delete(store.flowsOf(joined));
        assertThat(queries().total(TimeRange.ALL, FILTER).coverage().warnings())
                .containsExactly("the flows of 2 of the windows are not on disk, from "
                        + minute(0).name() + " on");
        join();
        assertThat(store.summaryOf(joined)).exists();

        restore(whole);
        Files.delete(store.summaryOf(joined));
        assertThat(queries().total(TimeRange.ALL, FILTER).coverage().warnings())
                .containsExactly(store.summaryOf(joined) + ": the window's summary is missing");
    }

    private static void flip(Path file, int at) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        bytes[at] ^= 1;
        Files.write(file, bytes);
    }

    @Test
    void whatIsDamagedIsNeitherJoinedNorDeleted() throws Exception {
        meter(0, 1, 2, 3, 60);
        flip(store.flowsOf(minute(1)), 40);
        flip(store.summaryOf(minute(2)), 200);
        List<Object> before = records();
        Map<Path, byte[]> originals = backUp();
        join();
        assertThat(names()).containsExactly("000000Z-3600s-4", "000100Z-60s-2", "000200Z-60s-3", "010000Z-60s-61");
        assertThat(records()).isEqualTo(before);

        flip(store.flowsOf(late(0, 3600, 4)), 40);
        assertThat(queries().total(TimeRange.ALL, FILTER).coverage().warnings())
                .contains(store.flowsOf(late(0, 3600, 4)) + ": damaged, as its checksum is wrong");
        restore(originals);
        join();
        assertThat(store.flowsOf(minute(0))).exists();
        assertThat(store.flowsOf(minute(3))).exists();
    }

    @Test
    void anHourWaitsForItsOpenWindowsAndTheNewestWindowStays() throws Exception {
        meter(0, 1, 60, 61);
        Files.createDirectories(store.data.openFolder(minute(2)));
        join();
        assertThat(names()).hasSize(4);
        Files.delete(store.data.openFolder(minute(2)));
        join();
        assertThat(names()).containsExactly("000000Z-3600s-2", "010000Z-60s-61", "010100Z-60s-62");
    }

    @Test
    void aJoinWaitsForAQueryThatIsUnderWay() throws Exception {
        meter(0, 1, 60);
        try (Closeable query = catalog().hold()) {
            assertThatThrownBy(() -> join(step -> {
                        if (step.equals("wait")) {
                            throw new IOException("still waiting");
                        }
                    }))
                    .hasMessage("still waiting");
            assertThat(names()).hasSize(3);
        }
        join();
        assertThat(names()).hasSize(2);
    }

    @Test
    void aWindowThatIsJoinedAfterItWasListedIsFound() throws Exception {
        meter(0, 1, 60);
        Catalog early = catalog();
        WindowSummary listed =
                early.find(minute(1), new ArrayList<>()).orElseThrow().whole();
        join();
        WindowSource.Stored found = early.find(minute(1), new ArrayList<>()).orElseThrow();
        assertThat(found.flows()).isEqualTo(store.flowsOf(late(0, 3600, 2)));
        assertThat(found.whole()).isEqualTo(listed);
        assertThat(early.closed()).containsExactlyInAnyOrder(minute(0), minute(1), minute(60));
    }

    @Test
    void retentionCountsJoinedFilesAndAShortOneKeepsSingleWindows() throws Exception {
        meter(0, 1, 60);
        Retention retention = retention();
        retention.limit(Duration.ofHours(2), Long.MAX_VALUE);
        new Joiner(store.data, catalog(), retention, step -> {}).catchUp();
        assertThat(names()).hasSize(3);
        retention.limit(Duration.ofDays(7), Long.MAX_VALUE);
        new Joiner(store.data, catalog(), retention, step -> {}).catchUp();
        assertThat(names()).hasSize(2);
        assertThat(retention.bytes())
                .isEqualTo(files().stream()
                        .mapToLong(file -> file.toFile().length())
                        .sum());
    }

    @Test
    void lateWindowsDoNotRewriteALargeFileUntilTheyAreAGoodPartOfIt() throws Exception {
        meter(0, 1, 60);
        join();
        meter(late(1, 60, 30));
        List<JoinInput> pieces = new ArrayList<>();
        Catalog catalog = catalog();
        catalog.list(TimeRange.ALL);
        WindowSource.Stored single =
                catalog.find(late(1, 60, 30), new ArrayList<>()).orElseThrow();
        JoinInput large = new JoinInput(
                late(0, 3600, 2),
                List.of(catalog.find(minute(0), new ArrayList<>()).orElseThrow()),
                10 << 20);
        pieces.add(large);
        for (int count = 1; count <= 5; count++) {
            pieces.add(new JoinInput(late(1, 60, 30 + count), List.of(single), 1 << 20));
            List<List<JoinInput>> joins = JoinPlan.of(pieces, Long.MAX_VALUE);
            assertThat(joins).hasSize(count == 1 ? 0 : 1);
            assertThat(joins.stream().anyMatch(join -> join.contains(large))).isEqualTo(count == 5);
        }
        assertThat(JoinPlan.of(pieces, 2 << 20)).extracting(List::size).containsExactly(2, 2);
    }

    @Test
    void theListsOfManyWindowsHoldTheTrueSums() throws Exception {
        List<SampleWindows.Flow> flows = SampleWindows.random(12, 1);
        int windows = 365;
        for (int minute = 0; minute < windows; minute++) {
            WindowSummary summary = SampleWindows.summary(minute(minute), flows, Totals.Ending.WINDOW, 0.5);
            if (minute == 0) {
                store.close(minute(0), flows, 0.5, "*");
            } else {
                Files.copy(store.flowsOf(minute(0)), store.flowsOf(minute(minute)));
            }
            store.store(checked(summary));
        }
        join();
        assertThat(names()).hasSize(6 + 5);
        Files.delete(store.flowsOf(minute(windows - 1)));

        Row truth = SampleWindows.sums(flows, List.of(FlowField.SRC_IP)).get(0);
        Overview overview = queries().overview(TimeRange.ALL, FlowFilter.ALL, 5);
        assertThat(overview.top().sources().get(0).key()).isEqualTo(truth.key());
        assertThat(overview.top().sources().get(0).bytes())
                .isEqualTo(Estimate.exactly(windows * truth.bytes().estimate()));
    }

    private WindowSummary checked(WindowSummary summary) throws IOException {
        String checksum = new ParquetChecksums().ofWhole(store.flowsOf(summary.id()));
        String json = new String(Records.toJson(summary), StandardCharsets.UTF_8)
                .replaceFirst("}$", ",\"flows_checksum\":\"" + checksum + "\"}");
        byte[] bytes = json.getBytes(StandardCharsets.UTF_8);
        return Records.fromJson(bytes, 0, bytes.length, WindowSummary.class);
    }

    @Test
    void aJoinedFileOfVersionOneStillOpens() throws Exception {
        Path sample = Path.of(JoinerTest.class.getResource("/joined-1").toURI());
        Path day = Files.createDirectories(store.summaryOf(minute(0)).getParent());
        for (Path file : WholeFiles.list(sample)) {
            Files.copy(file, day.resolve(file.getFileName()));
        }
        assertThat(catalog().list(TimeRange.ALL)).hasSize(3);
        TimeRange second =
                new TimeRange(SampleWindows.START.plusSeconds(20), SampleWindows.START.plusSeconds(21), null);
        Queries.Total all = queries().total(second, FlowFilter.ALL);
        assertThat(all.coverage().windows()).isOne();
        assertThat(all.packets().estimate()).isPositive();
        assertThat(queries().total(second, FlowFilter.ALL.and("ip", "0.0.0.0/0,::/0")))
                .isEqualTo(all);
        assertThat(queries().total(TimeRange.ALL, FlowFilter.ALL).packets()).isEqualTo(Estimate.exactly(12));
        WindowId first = catalog().list(TimeRange.ALL).get(0);
        assertThat(catalog()
                        .find(first, new ArrayList<>())
                        .orElseThrow()
                        .whole()
                        .top()
                        .sources())
                .isNotEmpty();
        assertThat(catalog().replayMarks()).hasSize(3);
        assertThatThrownBy(() -> SealedJson.WINDOW.read(store.summaryOf(late(0, 3600, 3)), WindowSummary.class))
                .as("what an earlier release does")
                .hasMessageEndingWith("format version 3 needs a later Weir");
    }
}
