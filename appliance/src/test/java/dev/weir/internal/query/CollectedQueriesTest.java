package dev.weir.internal.query;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.CollectedWindows;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.Tops;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.store.format.SealedJson;
import dev.weir.internal.text.ExportLoss;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Queries over flows that exporters reported, alone and beside metered ones. */
class CollectedQueriesTest {
    private static final String PLAIN = "192.0.2.1";
    private static final String SAMPLING = "2001:db8::1";
    private static final long NANOS = SampleWindows.START.getEpochSecond() * 1_000_000_000L;
    private static final Database DATABASE = Database.forCommand();

    private SampleWindows store;
    private Queries queries;

    @BeforeEach
    void open(@TempDir Path folder) throws IOException {
        store = new SampleWindows(folder);
        queries = new Queries(new Catalog(store.data, InstantSource.system()), () -> DATABASE);
    }

    @AfterAll
    static void close() throws IOException {
        DATABASE.close();
    }

    private static FlowKey key(int host, int port) {
        return new FlowKey(new IpAddress(false, 0, (172L << 24) + host), IpAddress.parse("198.51.100.1"), 6, port, 443);
    }

    /** A firewall that samples nothing and may count no packets, and a router that saw 400 of 400,000 packets. */
    private WindowSummary storeTwoExporters(int number, long missed) throws IOException {
        return CollectedWindows.close(store, new WindowId(SampleWindows.START, 60, number), missed, out -> {
            out.add(PLAIN, 1, key(1, 5000), NANOS, 1000, 900_000)
                    .with(FlowField.INTERFACE, 3)
                    .with(FlowField.NAT_SRC_IP, "203.0.113.9")
                    .with(FlowField.VERDICT, 1);
            out.add(PLAIN, 1, key(2, 5001), NANOS, 0, 700)
                    .with(FlowField.INTERFACE, 3)
                    .with(FlowField.INTERFACE_NAME, "outside")
                    .with(FlowField.VERDICT, 2);
            out.add(SAMPLING, 1000, key(3, 5002), NANOS, 400, 40_000)
                    .with(FlowField.OUTPUT_INTERFACE, 7)
                    .with(FlowField.NEXT_HOP, "fe80:0:1:2:a:bb:ccc:dddd");
        });
    }

    private Queries.Total total(String name, String value) throws IOException {
        return queries.total(TimeRange.ALL, FlowFilter.ALL.and(name, value));
    }

    private List<Row> by(FlowField... fields) throws IOException {
        List<Row> rows = new ArrayList<>();
        queries.groups(TimeRange.ALL, FlowFilter.ALL, List.of(fields), Measure.BYTES, Long.MAX_VALUE, rows::add);
        return rows;
    }

    @Test
    void totalsListsAndPlotsHaveTheIntervalOfPacketSampling() throws IOException {
        WindowSummary window = storeTwoExporters(1, 0);
        Overview overview = queries.overview(TimeRange.ALL, FlowFilter.ALL, 10);
        double margin = 1.96 * Math.sqrt(400 * 1000 * 999.0 + 4 * 999 * 999);
        assertThat(overview.packets().estimate()).isEqualTo(401_000);
        assertThat(overview.packets().high()).isCloseTo(401_000 + margin, within(1.0));
        assertThat(overview.packetsPerSecond().points().get(0).rate().low()).isCloseTo(401_000 - margin, within(1.0));
        assertThat(overview.flows()).isEqualTo(Estimate.exactly(3));
        assertThat(overview.coverage().exact()).isFalse();
        assertThat(overview.coverage().collected()).isEqualTo(new Coverage.Collected(true, null));
        assertThat(overview.sizeHistogram()).isEqualTo(window.sizeHistogram());
        assertThat(total("port", "443").packets().high()).isCloseTo(401_000 + margin, within(1.0));
        assertThat(queries.overview(TimeRange.ALL, FlowFilter.ALL.and("port", "443"), 10)
                        .sizeHistogram())
                .isEqualTo(window.sizeHistogram());
        for (Tops tops : List.of(overview.top(), window.top())) {
            assertThat(tops.flows().get(0).key()).containsEntry(FlowField.SRC_PORT, 5002);
            assertThat(tops.sources().get(0).packets().low()).isCloseTo(400_000 - margin, within(1.0));
        }
        assertThat(overview.topExporters())
                .extracting(row -> row.key().get(FlowField.EXPORTER))
                .containsExactly(SAMPLING, PLAIN);
        assertThat(overview.topInterfaces())
                .containsExactly(new Row(
                        Map.of(FlowField.EXPORTER, PLAIN, FlowField.INTERFACE, 3L, FlowField.INTERFACE_NAME, "outside"),
                        Estimate.exactly(2),
                        Estimate.exactly(1000),
                        Estimate.exactly(900_700)));
        assertThat(overview.topOutputInterfaces()).hasSize(1);
    }

    @Test
    void anExporterIsNotWidenedByTheRateOfAnother() throws IOException {
        storeTwoExporters(1, 0);
        Queries.Total plain = total("exporter", PLAIN);
        assertThat(plain.bytes()).isEqualTo(Estimate.exactly(900_700));
        assertThat(plain.coverage().exact()).isTrue();
        assertThat(plain.coverage().collected().flowsOnlySeen()).isFalse();
        assertThat(by(FlowField.EXPORTER))
                .extracting(row -> row.bytes().isExact())
                .containsExactly(false, true);
        // The router may have missed packets of this host.
        assertThat(total("src_ip", "172.0.0.1").packets().high()).isGreaterThan(4000);
        assertThat(total("src_ip", "172.0.0.1").packets().low()).isEqualTo(1000);
    }

    @ParameterizedTest
    @CsvSource({
        "exporter, 2001:0DB8:0:0:0:0:0:1, 1",
        "exporter, 2001:db8::/32, 1",
        "exporter, 2001:db8::2/127, 0",
        "exporter, 2001:db8::/127, 1",
        "exporter, ::/0, 1",
        "exporter, 192.0.2.0/31, 2",
        "exporter, 192.0.2.2/31, 0",
        "exporter, 0.0.0.0/0, 2",
        "next_hop, fe80:0:1:2:a:bb:ccc:dd00/120, 1",
        "next_hop, fe80::/48, 0",
        "nat_src_ip, 203.0.113.0/24, 1",
        "verdict, DENIED, 1",
        "sampling_rate, 2-5000, 1",
        "output_interface, 7, 1"
    })
    void theNewFieldsFilter(String name, String value, int flows) throws IOException {
        storeTwoExporters(1, 0);
        assertThat(total(name, value).flows().estimate()).isEqualTo(flows);
    }

    @Test
    void anExporterMustBeAnAddress() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> total("exporter", "1' OR '1"))
                .withMessageContaining("is not an IP address");
    }

    @Test
    void lossEndsExactnessAndChangesNoFigure() throws IOException {
        storeTwoExporters(1, 30);
        Queries.Total plain = total("exporter", PLAIN);
        assertThat(plain.bytes()).isEqualTo(Estimate.exactly(900_700));
        assertThat(plain.coverage().exact()).isFalse();
        assertThat(plain.coverage().collected().loss()).isEqualTo(new ExportLoss(0, 30, 0, 0, false));
    }

    @Test
    void oneQuerySpansOneWayFlowsConversationsAndCollectedFlows() throws IOException {
        List<MeteredWindows.Sent> traffic = MeteredWindows.traffic(50, 1);
        MeteredWindows.close(store, minute(0), MeteredWindows.meter(true), traffic);
        MeteredWindows.close(store, minute(1), MeteredWindows.meter(false), traffic);
        storeTwoExporters(9, 0);
        long metered =
                2 * traffic.stream().mapToLong(MeteredWindows.Sent::bytes).sum();
        assertThat(by(FlowField.EXPORTER).stream()
                        .filter(row -> row.key().isEmpty())
                        .map(Row::bytes))
                .containsExactly(Estimate.exactly(metered));
        assertThat(total("verdict", "denied").bytes().estimate()).isEqualTo(700);
        assertThat(total("tcp_state", "unanswered").coverage().exact()).isTrue();
        Overview overview = queries.overview(TimeRange.ALL, FlowFilter.ALL.and("protocol", "1,6,17,58"), 10);
        assertThat(overview.bytes().estimate()).isEqualTo(metered + 40_900_700);
        assertThat(overview.bytes().high())
                .isCloseTo(queries.total(TimeRange.ALL, FlowFilter.ALL).bytes().high(), within(1.0));
        assertThat(overview.coverage().gaps()).isEmpty();
    }

    @Test
    void aFleetAddsVariancesAndLosses() throws IOException {
        WindowMerger merger = new WindowMerger(minute(0));
        merger.add("a", storeTwoExporters(1, 5));
        merger.add("b", storeTwoExporters(2, 6));
        WindowSummary merged =
                SealedJson.WINDOW.open(SealedJson.WINDOW.seal(merger.merged()), "it", WindowSummary.class);
        TotalsSum sums = new TotalsSum().add(merged);
        assertThat(sums.packets().high())
                .isCloseTo(802_000 + 1.96 * Math.sqrt(800 * 1000 * 999.0 + 4 * 999 * 999), within(1.0));
        assertThat(sums.loss()).isEqualTo(new ExportLoss(0, 11, 0, 0, false));
        assertThat(merged.weightsOrNone().flowsOnlySeen()).isTrue();
    }

    /** Each host is an independent trial of the same traffic, which gives from under one sample to hundreds. */
    @ParameterizedTest
    @ValueSource(ints = {30, 300, 10_000})
    void sumsOfPacketSamplesAreUnbiasedAndCovered(int packets) throws IOException {
        int hosts = 400;
        SplittableRandom random = new SplittableRandom(packets);
        int[] sizes =
                random.ints(packets, 0, 3).map(kind -> kind == 0 ? 1500 : 60).toArray();
        CollectedWindows.close(store, minute(0), 0, out -> {
            for (int host = 0; host < hosts; host++) {
                out.add(PLAIN, 1, key(host, 1), NANOS, 1, 40);
                out.sample("192.0.2.2", 10, key(host, 2), NANOS, sizes, random);
                out.sample(SAMPLING, 100, key(host, 3), NANOS, sizes, random);
            }
        });
        List<Row> rows = by(FlowField.SRC_IP);
        assertCovered(rows.stream().map(Row::packets).toList(), 1 + 2.0 * packets, hosts);
        assertCovered(
                rows.stream().map(Row::bytes).toList(),
                40 + 2.0 * IntStream.of(sizes).sum(),
                hosts);
    }

    private static void assertCovered(List<Estimate> trials, double truth, int count) {
        assertThat(trials).hasSize(count);
        double mean = trials.stream().mapToDouble(Estimate::estimate).sum() / count;
        double squares = trials.stream()
                .mapToDouble(trial -> Math.pow(trial.estimate() - mean, 2))
                .sum();
        assertThat(mean).isCloseTo(truth, within(4 * Math.sqrt(squares) / count));
        // 95%, less three standard deviations of so many trials.
        assertThat((double) trials.stream().filter(trial -> trial.covers(truth)).count())
                .isGreaterThan(0.95 * count - 3 * Math.sqrt(0.0475 * count));
    }
}
