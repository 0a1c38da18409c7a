package dev.weir.internal.query;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.export.CommunityId;
import dev.weir.flow.FlowField;
import dev.weir.internal.query.filter.Vocabulary;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.CollectedWindows;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.MeteredWindows.Sent;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Sums by prefix and by time, and single flows, over windows of each kind. */
class GroupsAndListsTest {
    private static final List<Sent> TRAFFIC = MeteredWindows.traffic(200, 3);
    private static final long SECOND = 1_000_000_000L;
    private static final FlowKey LONG = FlowKey.of("10.9.0.1", "10.9.0.2", 17, 1, 2);
    private static final FlowKey SHORT = FlowKey.of("10.9.0.3", "10.9.0.2", 17, 1, 2);
    private static final TimeRange APART = only(0);
    private static final TimeRange PAIRED = only(1);
    private static final TimeRange COLLECTED = only(2);
    private static final TimeRange SLOW = only(3);
    private static final TimeRange SAMPLED = only(4);

    private static Database database;
    private static Queries queries;

    @BeforeAll
    static void store(@TempDir Path folder) throws IOException {
        SampleWindows store = new SampleWindows(folder);
        MeteredWindows.close(store, minute(0), MeteredWindows.meter(false), TRAFFIC);
        MeteredWindows.close(store, minute(1), MeteredWindows.meter(true), TRAFFIC);
        long start = minute(2).start().getEpochSecond() * SECOND;
        CollectedWindows.close(store, minute(2), 0, out -> {
            out.add("192.0.2.1", 1, LONG, start, 10, 9000).with(FlowField.NEXT_HOP, "fe80:0:1:2:a:bb:ccc:dddd");
            out.add("192.0.2.200", 1, SHORT, start, 1, 700).with(FlowField.NEXT_HOP, "::ffff:192.0.2.9");
            out.add("2001:db8::1", 1000, SHORT, start, 4, 400).with(FlowField.NEXT_HOP, "::");
        });
        List<Sent> slow = List.of(
                new Sent(LONG, 0, true, 5 * SECOND, 300, 0, null),
                new Sent(SHORT, 1, true, 12 * SECOND, 250, 0, null),
                new Sent(LONG, 0, true, 25 * SECOND, 300, 0, null));
        MeteredWindows.close(store, minute(3), MeteredWindows.meter(false), slow);
        MeteredWindows.close(
                store, minute(4), MeteredWindows.meter(true).sample(0.3).seed(1), TRAFFIC);
        database = Database.forCommand();
        queries = new Queries(new Catalog(store.data, InstantSource.system()), () -> database);
    }

    @AfterAll
    static void close() throws IOException {
        database.close();
    }

    private static TimeRange only(int minute) {
        return new TimeRange(minute(minute).start(), minute(minute).end(), null);
    }

    private static List<Row> rows(TimeRange range, String by, long top) throws IOException {
        List<Row> rows = new ArrayList<>();
        queries.groups(range, FlowFilter.ALL, GroupBy.parse(by), Measure.BYTES, top, rows::add);
        return rows;
    }

    /** Each row as its key, flows and bytes. */
    private static List<String> lines(TimeRange range, String by, long top) throws IOException {
        return rows(range, by, top).stream()
                .map(row -> row.key().values() + " " + Math.round(row.flows().estimate()) + " "
                        + Math.round(row.bytes().estimate()))
                .toList();
    }

    private static Estimate bytes(TimeRange range, String where) throws IOException {
        return queries.total(range, FlowFilter.ALL.where(where)).bytes();
    }

    private static List<Map<String, Object>> list(TimeRange range, String where, String fields, String order, long top)
            throws IOException {
        List<Map<String, Object>> records = new ArrayList<>();
        List<String> chosen = fields.isEmpty() ? List.of() : Listing.parseFields(fields);
        queries.list(
                range, FlowFilter.ALL.where(where), new Listing(chosen, Listing.Order.parse(order), top), records::add);
        return records;
    }

    @Test
    void prefixesOfBothFamiliesHoldWhatTheirHostsSent() throws IOException {
        Map<Object, Double> wanted = TRAFFIC.stream()
                .collect(Collectors.groupingBy(
                        sent -> {
                            long low = sent.key().source().low();
                            return sent.key().source().ipv6()
                                    ? "2001:db8::/64"
                                    : "10.0." + (low >> 8 & 255) + "." + (low & 0xF8) + "/29";
                        },
                        Collectors.summingDouble(Sent::bytes)));
        for (TimeRange range : List.of(APART, PAIRED)) {
            assertThat(rows(range, "src_ip/29", 1000).stream()
                            .collect(Collectors.toMap(
                                    row -> row.key().get(FlowField.SRC_IP),
                                    row -> row.bytes().estimate())))
                    .isEqualTo(wanted);
        }
        assertThat(rows(PAIRED, "src_ip/0/0", 9).stream()
                        .mapToDouble(row -> row.flows().estimate())
                        .sum())
                .as("a conversation within one prefix counts once")
                .isEqualTo(200);
    }

    @Test
    void addressesThatAreHeldAsTextHavePrefixesToo() throws IOException {
        assertThat(lines(COLLECTED, "exporter/24", 9))
                .containsExactly("[2001:db8::/64] 1 400000", "[192.0.2.0/24] 2 9700");
        assertThat(lines(COLLECTED, "next_hop/120", 9))
                .containsExactly(
                        "[::/120] 1 400000", "[fe80:0:1:2:a:bb:ccc:dd00/120] 1 9000", "[::ffff:192.0.2.0/120] 1 700");
        assertThat(lines(COLLECTED, "nat_src_ip/8", 9)).containsExactly("[] 3 409700");
        assertThat(bytes(COLLECTED, "next_hop in [fe80::/10 ::ffff:0:0/96]").estimate())
                .isEqualTo(9700);
    }

    @Test
    void onlyTheExportersThatCanMatchWidenAnInterval() throws IOException {
        assertThat(bytes(COLLECTED, "exporter 192.0.2.0/25 or exporter 192.0.2.200 and udp"))
                .isEqualTo(Estimate.exactly(9700));
        for (String where : List.of("not exporter 192.0.2.1", "exporter 192.0.2.1 or port 9")) {
            Estimate sum = bytes(COLLECTED, where);
            assertThat(sum.high()).as(where).isGreaterThan(sum.estimate());
        }
        Estimate metered = bytes(new TimeRange(minute(2).start(), null, null), "tcp and not exporter 0.0.0.0/0");
        assertThat(metered.low()).isLessThan(metered.estimate());
    }

    @Test
    void aFlowIsSharedAmongItsBucketsAsInThePlots() throws IOException {
        assertThat(lines(SLOW, "time/10s", Long.MAX_VALUE))
                .containsExactly(
                        "[2026-01-01T00:03:00Z] 1 200", "[2026-01-01T00:03:10Z] 1 450", "[2026-01-01T00:03:20Z] 0 200");
        assertThat(lines(SLOW, "time/10s", 1)).containsExactly("[2026-01-01T00:03:10Z] 1 450");
        assertThat(lines(SLOW, "time/20s,src_ip", 1))
                .containsExactly("[10.9.0.1, 2026-01-01T00:03:00Z] 1 300", "[10.9.0.1, 2026-01-01T00:03:20Z] 0 300");
        for (TimeRange range : List.of(SLOW, SAMPLED)) {
            Overview.Plot plot = queries.overview(range, FlowFilter.ALL.where("ip or ip6"), 1)
                    .bitsPerSecond();
            Map<Object, Double> sums = rows(range, "time/" + plot.stepSeconds(), Long.MAX_VALUE).stream()
                    .collect(Collectors.toMap(
                            row -> row.key().get(FlowField.FIRST_SEEN),
                            row -> row.bytes().estimate()));
            assertThat(plot.points())
                    .hasSize(60)
                    .allSatisfy(point -> assertThat(point.rate().estimate())
                            .isCloseTo(8 * sums.getOrDefault(point.time(), 0.0), within(1e-6)));
        }
    }

    @Test
    void aBucketThatHoldsAWholeWindowHasItsEstimateAndInterval() throws IOException {
        for (TimeRange range : List.of(PAIRED, COLLECTED, SAMPLED)) {
            Estimate bucket = rows(range, "time/1m", Long.MAX_VALUE).get(0).bytes();
            Estimate whole = bytes(range, "ip or ip6");
            assertThat(new double[] {bucket.low(), bucket.estimate(), bucket.high()})
                    .containsExactly(new double[] {whole.low(), whole.estimate(), whole.high()}, within(1e-3));
        }
        assertThat(rows(TimeRange.ALL, "protocol,time/1s", Long.MAX_VALUE))
                .map(row -> (Instant) row.key().get(FlowField.FIRST_SEEN))
                .hasSizeGreaterThan(100)
                .isSorted();
    }

    /** A field that is added to the schema is tried here at once. */
    @Test
    void everyValueOfARecordFindsItAgain() throws IOException {
        List<String> fields = Vocabulary.entries().stream()
                .map(Vocabulary.Entry::name)
                .filter(name -> Vocabulary.find(name).get(0).name().equals(name) && !name.equals("sender"))
                .toList();
        assertThat(fields).contains("community_id", "duration", "bytes_variance", "first_seen", "src_mac");
        for (TimeRange range : List.of(SAMPLED, COLLECTED)) {
            Map<String, Object> record = list(range, "packets > 0", String.join(",", fields), "bytes", 1)
                    .get(0);
            String where = fields.stream()
                    .filter(field -> record.get(field) != null)
                    .map(field -> field + " = '" + record.get(field).toString().replaceAll("['\\\\]", "\\\\$0") + "'")
                    .collect(Collectors.joining(" and "));
            assertThat(list(range, where, String.join(",", fields), "bytes", 9)).containsExactly(record);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"packets", "first_seen,last_seen", "name", "community_id", "estimated_bytes,src_low"})
    void anyFieldGroupsAllTheBytes(String by) throws IOException {
        assertThat(rows(PAIRED, by, Long.MAX_VALUE).stream()
                        .mapToDouble(row -> row.bytes().estimate())
                        .sum())
                .isEqualTo(TRAFFIC.stream().mapToLong(Sent::bytes).sum());
    }

    @Test
    void theCommunityIdIsThatOfTheWriters() throws IOException {
        List<String> wanted =
                TRAFFIC.stream().map(Sent::key).distinct().map(CommunityId::of).toList();
        assertThat(list(APART, "", "community_id", "time", 1000))
                .map(record -> record.get("community_id"))
                .containsExactlyInAnyOrderElementsOf(wanted);
    }

    @Test
    void aListHasWholeConversationsInOrder() throws IOException {
        List<Long> sizes = TRAFFIC.stream()
                .collect(Collectors.groupingBy(Sent::conversation, Collectors.summingLong(Sent::bytes)))
                .values()
                .stream()
                .sorted(Comparator.reverseOrder())
                .toList();
        assertThat(list(PAIRED, "", "", "bytes", 20))
                .map(record -> (Long) record.get("bytes") + (Long) record.get("reverse_bytes"))
                .isEqualTo(sizes.subList(0, 20));
        assertThat(list(PAIRED, "tcp and reverse_packets = 0", "", "time", 1000))
                .isNotEmpty()
                .allSatisfy(record -> assertThat(record).containsEntry("tcp_state", "unanswered"));
        assertThat(list(SLOW, "", "duration", "duration", 9))
                .containsExactly(Map.of("duration", 20_000.0), Map.of("duration", 0.0));
        assertThat(list(SLOW, "", "first_seen", "latest", 1))
                .containsExactly(Map.of("first_seen", "2026-01-01T00:03:12.000000000Z"));
        assertThat(list(COLLECTED, "", "", "bytes", 1).get(0))
                .containsEntry("exporter", "2001:db8::1")
                .doesNotContainKey("tcp_state");
    }

    @ParameterizedTest
    @ValueSource(strings = {"src net 10.0.0.8/29", "udp dst port 53", "bytes > 1k", "first_seen > 2026-01-01T00:00:30"})
    void aSimpleFilterIsTestedWhileTheFilesAreRead(String where) throws IOException {
        StringBuilder plan = new StringBuilder();
        queries.custom(
                APART,
                FlowFilter.ALL.where(where),
                "EXPLAIN SELECT sum(packets) FROM flows",
                rows -> plan.append(rows.next() ? rows.getString(2) : ""));
        assertThat(plan).contains("Filters:").doesNotContain("FILTER");
    }

    @Test
    void theLargestFiltersRun() throws IOException {
        String hosts = IntStream.range(0, 1000)
                .mapToObj(
                        n -> n % 4 == 0 ? "2001:db8::" + Integer.toHexString(n / 4) : "11.0." + n / 250 + "." + n % 250)
                .collect(Collectors.joining(" ", "src host in [", "]"));
        assertThat(bytes(PAIRED, hosts)).isEqualTo(bytes(APART, "src net 2001:db8::/120"));
        String deep = "not (udp or ".repeat(16) + "port 443" + ")".repeat(16);
        assertThat(bytes(PAIRED, deep)).isEqualTo(bytes(APART, "tcp"));
        assertThat(bytes(PAIRED, "name ~ " + "*l".repeat(40) + "*x?x")).isEqualTo(Estimate.exactly(0));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "time|as in time/5m",
                "time/1500ms|whole seconds",
                "src_ip/129|prefix length",
                "src_ip/33/64|prefix length",
                "dst_port/8|only addresses and time",
                "src_ip/8,src_ip/16|one length only",
                "host|src_ip or dst_ip",
                "dst_prot|did you mean dst_port?"
            })
    void aBadKeyIsRefused(String by, String cause) {
        assertThatThrownBy(() -> GroupBy.parse(by)).hasMessageContaining(cause);
    }
}
