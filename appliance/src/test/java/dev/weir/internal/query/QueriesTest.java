package dev.weir.internal.query;

import static dev.weir.internal.store.SampleWindows.START;
import static dev.weir.internal.store.SampleWindows.minute;
import static dev.weir.internal.store.SampleWindows.sum;
import static dev.weir.internal.store.SampleWindows.sums;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.weir.Estimate;
import dev.weir.flow.FlowField;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.SampleWindows.Flow;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.Tops;
import dev.weir.internal.store.Totals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Queries against plain sums over the flows that were stored. */
class QueriesTest {
    private static final List<Flow> FIRST = SampleWindows.random(300, 1);
    private static final List<Flow> SECOND = SampleWindows.random(300, 2);
    private static final List<Flow> OPEN = SampleWindows.random(200, 3).stream()
            .filter(flow -> flow.second() < 30)
            .toList();
    private static final List<Flow> ALL =
            Stream.of(FIRST, SECOND, OPEN).flatMap(List::stream).toList();

    private static Database database;
    /** Minutes 0 and 1 are closed, 2 is missing, and 3 is open. */
    private static Queries queries;

    @BeforeAll
    static void store(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder);
        store.close(minute(0), FIRST);
        store.close(minute(1), SECOND);
        store.snapshot(minute(3), OPEN, "snapshot-1");
        database = Database.forCommand();
        queries = on(store.data);
    }

    @AfterAll
    static void close() throws IOException {
        database.close();
    }

    private static Queries on(DataFolder data) {
        return new Queries(new Catalog(data, InstantSource.system()), () -> database);
    }

    private static TimeRange minutes(int from, int to) {
        return new TimeRange(minute(from).start(), minute(to).start(), null);
    }

    private static List<Row> groups(Queries of, TimeRange range, String by, Measure order, long limit)
            throws IOException {
        List<Row> rows = new ArrayList<>();
        of.groups(range, FlowFilter.ALL, Dimensions.parse(by), order, limit, rows::add);
        return rows;
    }

    private static void assertTotal(Queries.Total total, List<Flow> flows) {
        assertThat(List.of(total.flows(), total.packets(), total.bytes()))
                .containsExactly(
                        Estimate.exactly(flows.size()),
                        Estimate.exactly(sum(flows, Flow::packets)),
                        Estimate.exactly(sum(flows, Flow::bytes)));
    }

    private static void assertSelects(String conditions, Predicate<Flow> wanted) throws IOException {
        FlowFilter filter = FlowFilter.ALL;
        for (String condition : conditions.split(" ")) {
            filter = filter.and(condition.split("=")[0], condition.split("=")[1]);
        }
        List<Flow> flows = ALL.stream().filter(wanted).toList();
        assertThat(flows).as(conditions).isNotEmpty().hasSizeLessThan(ALL.size());
        assertTotal(queries.total(TimeRange.ALL, filter), flows);
    }

    @Test
    void totalsCoverTheRangeAndSayWhatTheyRestOn() throws IOException {
        assertTotal(queries.total(minutes(1, 3), FlowFilter.ALL), SECOND);
        Queries.Total total = queries.total(TimeRange.ALL, FlowFilter.ALL);
        assertTotal(total, ALL);
        Coverage.Gap gap = new Coverage.Gap(minute(2).start(), minute(3).start(), Coverage.Cause.MISSING);
        assertThat(total.coverage())
                .isEqualTo(new Coverage(
                        START,
                        START.plusSeconds(210),
                        3,
                        ALL.size(),
                        true,
                        true,
                        1,
                        0,
                        0,
                        List.of(gap),
                        List.of(),
                        null,
                        null,
                        null,
                        null));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "src_ip",
                "dst_ip",
                "protocol",
                "src_port",
                "dst_port",
                "port",
                "flow",
                "tcp_flags",
                "Dst-IP, ip_version,port"
            })
    void groupsAreSummedAndRanked(String by) throws IOException {
        List<Row> rows = groups(queries, TimeRange.ALL, by, Measure.BYTES, Long.MAX_VALUE);
        assertThat(rows).containsExactlyInAnyOrderElementsOf(sums(ALL, Dimensions.parse(by)));
        assertThat(rows.stream().map(row -> -row.bytes().estimate()).toList()).isSorted();
    }

    @Test
    void aTopListIsTheStartOfTheRankingByItsMeasure() throws IOException {
        List<Row> expected = sums(OPEN, List.of(FlowField.SRC_IP));
        assertThat(groups(queries, minutes(3, 4), "src_ip", Measure.PACKETS, 5))
                .isSubsetOf(expected)
                .extracting(row -> -row.packets().estimate())
                .isEqualTo(expected.stream()
                        .map(row -> -row.packets().estimate())
                        .sorted()
                        .limit(5)
                        .toList());
        assertThat(groups(queries, minutes(3, 4), "src_ip", Measure.FLOWS, 5))
                .extracting(row -> -row.flows().estimate())
                .isEqualTo(expected.stream()
                        .map(row -> -row.flows().estimate())
                        .sorted()
                        .limit(5)
                        .toList());
    }

    @Test
    void filtersSelectTheRightFlows() throws IOException {
        assertSelects("src_ip=10.0.0.7", flow -> flow.src().equals("10.0.0.7"));
        assertSelects("dst_ip=192.0.2.9/29", flow -> flow.dst().matches("192.0.2.([89]|1[0-5])"));
        assertSelects(
                "ip=fd00::/8", flow -> flow.src().startsWith("fd") || flow.dst().startsWith("fd"));
        assertSelects("src_ip=fd00::ffff:0:0:0/124", flow -> flow.src().matches("fd.*:\\d"));
        assertSelects("ip=0.0.0.0/0 protocol=udp,1", flow -> flow.src().contains(".") && flow.protocol() != 6);
        assertSelects(
                "port=53,400-499", flow -> flow.hasPorts() && List.of(53, 443).contains(flow.dstPort()));
        assertSelects(
                "dst_port=80 src_port=0-30000",
                flow -> flow.hasPorts() && flow.dstPort() == 80 && flow.srcPort() <= 30_000);
        assertSelects(
                "tcp_flags=2-18 ip_version=6",
                flow -> List.of(2, 18).contains(flow.flags()) && flow.src().contains(":"));
    }

    @Test
    void pingsAreInNoPortFilterOrListUnlessAskedFor() throws IOException {
        Predicate<Flow> ping = flow -> flow.protocol() == 1 && flow.dstPort() == 2048;
        for (String name : List.of("port", "dst_port")) {
            assertSelects(
                    name + "=2048", flow -> flow.hasPorts() && (flow.dstPort() == 2048 || flow.srcPort() == 2048));
            assertSelects(name + "=2048 protocol=icmp", ping);
            List<Row> rows = new ArrayList<>();
            FlowFilter icmp = FlowFilter.ALL.and("protocol", "icmp");
            queries.groups(TimeRange.ALL, icmp, Dimensions.parse(name), Measure.BYTES, 10, rows::add);
            assertThat(rows)
                    .filteredOn(row -> row.key().containsValue(2048))
                    .extracting(Row::flows)
                    .containsExactly(Estimate.exactly(ALL.stream().filter(ping).count()));
        }
        assertTotal(queries.total(TimeRange.ALL, FlowFilter.ALL.and("src_port", "0")), List.of());
    }

    /** This holds for a field as soon as it is in the table. DetailQueriesTest has those of the details. */
    @Test
    void everyDimensionsGroupCanBeFoundAgainByItsFilter() throws IOException {
        for (FlowField field : Dimensions.ALL) {
            if (field.detail().isPresent()) {
                continue;
            }
            Row group = groups(queries, TimeRange.ALL, field.label(), Measure.FLOWS, 1)
                    .get(0);
            Object value = group.key().get(field);
            Queries.Total found = queries.total(
                    TimeRange.ALL, FlowFilter.ALL.and(field.label(), value == null ? "0" : value.toString()));
            assertThat(found.flows().estimate())
                    .as(field.label())
                    .isEqualTo(value == null ? 0 : group.flows().estimate());
        }
    }

    @Test
    void textIsComparedAndNeverRun() throws IOException {
        String text = "' OR ''='";
        String sql = "SELECT count(*) FROM (VALUES ('a'), ($$" + text + "$$)) t(src_as_name) WHERE "
                + FlowFilter.ALL.and("src_as_name", text).sql(Sender.CLIENT);
        assertThat(database.<Integer>query(sql, rows -> rows.next() ? rows.getInt(1) : 0))
                .isEqualTo(1);
    }

    @ParameterizedTest
    @CsvSource({
        "port, 65536, not a port",
        "tcp_flags, 1 OR true, not a number",
        "ip, ::/129, prefix length",
        "bytes, 1, not one of"
    })
    void aBadFilterIsRefused(String name, String value, String cause) {
        assertThatThrownBy(() -> FlowFilter.ALL.and(name, value)).hasMessageContaining(cause);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anOverviewPlotsEachSecondAndLeavesTheGapEmpty(boolean filtered) throws IOException {
        Predicate<Flow> wanted = flow -> !filtered || flow.protocol() == 6;
        Overview overview =
                queries.overview(TimeRange.ALL, filtered ? FlowFilter.ALL.and("protocol", "tcp") : FlowFilter.ALL, 3);
        List<List<Flow>> minutes = List.of(FIRST, SECOND, List.of(), OPEN);
        assertThat(overview.bitsPerSecond().points()).hasSize(210);
        for (int second = 0; second < 210; second++) {
            int slot = second % 60;
            List<Flow> flows = minutes.get(second / 60).stream()
                    .filter(wanted.and(flow -> flow.second() == slot))
                    .toList();
            Map<Overview.Plot, Long> rates = new IdentityHashMap<>();
            rates.put(overview.bitsPerSecond(), 8 * sum(flows, Flow::bytes));
            rates.put(overview.packetsPerSecond(), sum(flows, Flow::packets));
            rates.put(overview.flowsPerSecond(), (long) flows.size());
            for (var rate : rates.entrySet()) {
                assertThat(rate.getKey().points().get(second))
                        .isEqualTo(new Overview.Point(
                                START.plusSeconds(second),
                                second / 60 == 2 ? null : Estimate.exactly(rate.getValue())));
            }
        }
        List<Flow> flows = ALL.stream().filter(wanted).toList();
        assertThat(overview.top().sources())
                .isEqualTo(sums(flows, List.of(FlowField.SRC_IP)).subList(0, 3));
        assertThat(overview.sizeHistogram())
                .hasSize(7)
                .allSatisfy(bin -> assertThat(bin.flows().estimate())
                        .isEqualTo(sum(
                                flows, flow -> flow.packets() >= bin.min() && flow.packets() <= bin.max() ? 1 : 0)));
    }

    /** Too many files for a quick grouping, and summaries with the short lists of the first release. */
    @Test
    void aLongRangeOfExactRecordsHasExactLists(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder);
        List<Flow> all = new ArrayList<>();
        for (int kind = 0; kind < 3; kind++) {
            List<Flow> flows = SampleWindows.random(200, kind);
            store.close(minute(kind), flows);
            for (int minute = kind; minute < 210; minute += 3) {
                store.store(SampleWindows.summary(minute(minute), flows, Totals.Ending.WINDOW, 1));
                if (minute > kind) {
                    Files.copy(store.flowsOf(minute(kind)), store.flowsOf(minute(minute)));
                }
                all.addAll(flows);
            }
        }
        Overview overview = on(store.data).overview(TimeRange.ALL, FlowFilter.ALL, 4);
        assertThat(overview.topMerged()).isFalse();
        for (int kind = 0; kind < Tops.KEYS.size(); kind++) {
            assertThat(overview.top().lists().get(kind))
                    .isEqualTo(sums(all, Tops.KEYS.get(kind)).subList(0, 4));
        }
    }

    @Test
    void anEmptyRangeAndAFilterThatNothingPassesGiveZeros() throws IOException {
        FlowFilter nothing = FlowFilter.ALL.and("ip", "203.0.113.1");
        assertTotal(queries.total(TimeRange.ALL, nothing), List.of());
        assertTotal(queries.total(minutes(2, 3), nothing), List.of());
        assertThat(groups(queries, minutes(2, 3), "flow", Measure.BYTES, 10)).isEmpty();
        Overview overview = queries.overview(minutes(2, 3), FlowFilter.ALL, 10);
        assertThat(overview.coverage().from()).isNull();
        assertThat(overview.packetsPerSecond().points()).isEmpty();
        assertThat(overview.top().lists()).allMatch(List::isEmpty);
    }

    @Test
    void sampledRecordsStandForThoseThatWereMissed(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder);
        store.close(minute(0), FIRST, 0.25, "*");
        Queries.Total total = on(store.data).total(TimeRange.ALL, FlowFilter.ALL.and("protocol", "udp"));
        List<Flow> udp = FIRST.stream().filter(flow -> flow.protocol() == 17).toList();
        // On average three packets pass before one is admitted, and each record adds (1 - q) / q^2 to the variance.
        assertThat(total.packets().estimate()).isEqualTo(sum(udp, flow -> flow.packets() + 3));
        assertThat(total.bytes().estimate()).isEqualTo(sum(udp, flow -> (flow.packets() + 3) * flow.size()));
        assertThat(total.flows().estimate()).isEqualTo(sum(udp, flow -> flow.packets() == 1 ? 4 : 1));
        double width = 2 * 1.96 * Math.sqrt(12.0 * udp.size());
        assertThat(total.packets().high() - total.packets().low()).isCloseTo(width, within(0.1 * width));
        assertThat(total.coverage().exact()).isFalse();
    }

    @Test
    void oneQuerySpansTheReleasedSampleAndWindowsWithOtherColumns(@TempDir Path folder) throws Exception {
        Path sample = Path.of(QueriesTest.class.getResource("/data-1/weir-data").toURI())
                .getParent();
        try (Stream<Path> files = Files.walk(sample.resolve("windows"))) {
            for (Path file : files.toList()) {
                Files.copy(file, folder.resolve(sample.relativize(file)));
            }
        }
        SampleWindows store = new SampleWindows(folder);
        store.close(minute(-1), FIRST, 1, "bytes, 7 AS later_field, * EXCLUDE (bytes, tcp_flags)");
        store.close(minute(1), SECOND);
        Queries mixed = on(store.data);

        // The sample has 1,089 TCP and 247 UDP flows.
        List<Flow> added = Stream.concat(FIRST.stream(), SECOND.stream()).toList();
        assertThat(mixed.total(TimeRange.ALL, FlowFilter.ALL.and("protocol", "udp"))
                        .bytes())
                .isEqualTo(Estimate.exactly(910_493 + sum(added, flow -> flow.protocol() == 17 ? flow.bytes() : 0)));
        List<Row> byFlags = groups(mixed, TimeRange.ALL, "tcp_flags", Measure.BYTES, Long.MAX_VALUE);
        assertThat(byFlags).filteredOn(row -> row.key().isEmpty()).isEqualTo(sums(FIRST, List.of()));
        assertThat(mixed.total(TimeRange.ALL, FlowFilter.ALL.and("tcp_flags", "0-4095"))
                        .flows())
                .isEqualTo(Estimate.exactly(1089 + 247 + SECOND.size()));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 2})
    void theViewHasTheReleasedColumnsWithOrWithoutFiles(int minute) throws IOException {
        List<String> columns = new ArrayList<>();
        queries.custom(minutes(minute, minute + 1), FlowFilter.ALL, "DESCRIBE flows", rows -> {
            while (rows.next()) {
                columns.add(rows.getString(1) + ":" + rows.getString(2));
            }
            return true;
        });
        assertThat(columns).startsWith("""
                src_ip:VARCHAR dst_ip:VARCHAR protocol:INTEGER src_port:INTEGER dst_port:INTEGER packets:BIGINT
                bytes:BIGINT first_seen:TIMESTAMP_NS last_seen:TIMESTAMP_NS tcp_flags:INTEGER
                sampling_probability:DOUBLE estimated_packets:DOUBLE estimated_bytes:DOUBLE estimated_flows:DOUBLE
                residual_packets:BIGINT first_packet_bytes:DOUBLE ip_version:INTEGER src_high:BIGINT src_low:BIGINT
                dst_high:BIGINT dst_low:BIGINT""".split("\\s"));
    }

    @Test
    void flowsThatAreCutShortOrGoneAreNamedAndLeftOut(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder);
        for (int minute = 0; minute < 3; minute++) {
            store.close(minute(minute), minute == 0 ? FIRST : SECOND);
        }
        store.store(SampleWindows.summary(minute(3), SECOND, Totals.Ending.STOP, 1));
        Path cut = store.flowsOf(minute(1));
        Files.write(cut, Arrays.copyOf(Files.readAllBytes(cut), 1000));
        Path empty = Files.write(store.flowsOf(minute(2)), new byte[0]);
        Queries.Total total = on(store.data).total(TimeRange.ALL, FlowFilter.ALL.and("protocol", "1,6,17"));
        assertTotal(total, FIRST);
        assertThat(String.join("\n", total.coverage().warnings()))
                .contains(cut + ": damaged", empty + ": damaged", minute(3).name());
        // The summaries still serve the page.
        Overview overview = on(store.data).overview(TimeRange.ALL, FlowFilter.ALL, 10);
        assertThat(overview.topMerged()).isTrue();
        assertThat(overview.flows()).isEqualTo(Estimate.exactly(FIRST.size() + 3 * SECOND.size()));
    }

    /** The service replaces the snapshot just before the overview reads its flows, however often it starts. */
    @Test
    void aQueryThatOutlastsEverySnapshotStillEnds(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder);
        store.close(minute(0), FIRST);
        store.snapshot(minute(1), OPEN, "snapshot-0");
        Catalog catalog = new Catalog(store.data, InstantSource.system());
        int[] snapshot = {0};
        Queries slow = new Queries(catalog, () -> {
            try {
                if (new Throwable().getStackTrace()[1].getClassName().equals(Overviews.class.getName())) {
                    Files.delete(store.data.openFolder(minute(1)).resolve("snapshot-" + snapshot[0]));
                    snapshot[0]++;
                    store.snapshot(minute(1), OPEN, "snapshot-" + snapshot[0]);
                }
                return database;
            } catch (Exception e) {
                throw new AssertionError(e);
            }
        });
        Overview overview = slow.overview(TimeRange.ALL, FlowFilter.ALL.and("protocol", "1,6,17"), 3);
        assertThat(overview.flows()).isEqualTo(Estimate.exactly(FIRST.size() + OPEN.size()));
        assertThat(snapshot[0]).isGreaterThan(1);
    }

    @Test
    void aWindowThatRetentionDeletesMeanwhileIsNoLongerCovered(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder);
        store.close(minute(0), FIRST);
        store.close(minute(1), SECOND);
        Queries overtaken = new Queries(new Catalog(store.data, InstantSource.system()), () -> {
            Files.deleteIfExists(store.flowsOf(minute(0)));
            Files.deleteIfExists(store.summaryOf(minute(0)));
            return database;
        });
        Queries.Total total = overtaken.total(TimeRange.ALL, FlowFilter.ALL.and("protocol", "1,6,17"));
        assertTotal(total, SECOND);
        assertThat(total.coverage().from()).isEqualTo(minute(1).start());
        assertThat(total.coverage().warnings()).isEmpty();
    }

    @Test
    void aQueryStartsAgainIfTheServiceReplacesItsSnapshot(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder);
        store.snapshot(minute(0), FIRST, "snapshot-1");
        Queries overtaken = new Queries(new Catalog(store.data, InstantSource.system()), () -> {
            try {
                if (Files.deleteIfExists(store.data.openFolder(minute(0)).resolve("snapshot-1"))) {
                    store.snapshot(minute(0), ALL, "snapshot-2");
                }
                return database;
            } catch (Exception e) {
                throw new AssertionError(e);
            }
        });
        assertTotal(overtaken.total(TimeRange.ALL, FlowFilter.ALL.and("protocol", "1,6,17")), ALL);
    }
}
