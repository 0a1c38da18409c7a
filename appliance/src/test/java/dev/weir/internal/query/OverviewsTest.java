package dev.weir.internal.query;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.MeteredWindows.Sent;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Stacks and ranked lists, over a window of one-way flows, one of conversations and one that is sampled. */
class OverviewsTest {
    private static final List<Sent> TRAFFIC = MeteredWindows.traffic(300, 1);
    private static final TimeRange EXACT = new TimeRange(null, minute(1).end(), null);
    private static Database database;
    private static Queries queries;

    @BeforeAll
    static void store(@TempDir Path folder) throws IOException {
        SampleWindows store = new SampleWindows(folder);
        MeteredWindows.close(store, minute(0), MeteredWindows.meter(false), TRAFFIC);
        MeteredWindows.close(store, minute(1), MeteredWindows.meter(true), TRAFFIC);
        MeteredWindows.close(
                store, minute(2), MeteredWindows.meter(true).sample(0.25).seed(1), TRAFFIC);
        database = Database.forCommand();
        queries = new Queries(new Catalog(store.data, InstantSource.system()), () -> database);
    }

    @AfterAll
    static void close() throws IOException {
        database.close();
    }

    private static OverviewRequest request(Measure order, String by) {
        return new OverviewRequest(5, order, GroupBy.parse(by));
    }

    @ParameterizedTest
    @CsvSource({"src_ip, ''", "dst_ip/24, not port 53", "'protocol,port', ''", "name, tcp", "exporter, ''"})
    void theLayersAreTheHeaviestGroupsAndWithTheRestMakeTheTotal(String by, String where) throws IOException {
        FlowFilter filter = FlowFilter.ALL.where(where);
        Overview overview = queries.overview(EXACT, filter, request(Measure.PACKETS, by));
        List<Row> heaviest = new ArrayList<>();
        queries.groups(EXACT, filter, GroupBy.parse(by), Measure.PACKETS, 8, heaviest::add);
        List<Overview.Layer> layers = new ArrayList<>(overview.stack().layers());
        assertThat(layers).map(Overview.Layer::row).isEqualTo(heaviest);

        if (overview.stack().other() != null) {
            layers.add(overview.stack().other());
        }
        double all = 0;
        for (Overview.Layer layer : layers) {
            double packets = layer.row().packets().estimate();
            assertThat(area(layer.plot())).isCloseTo(packets, withinPercentage(1e-6));
            all += packets;
        }
        assertThat(all).isEqualTo(overview.packets().estimate());
    }

    private static double area(Overview.Plot plot) {
        return plot.points().stream()
                .mapToDouble(point -> point.rate().estimate() * (double) plot.stepSeconds())
                .sum();
    }

    @Test
    void aSampledLayerKeepsItsInterval() throws IOException {
        TimeRange sampled = new TimeRange(minute(2).start(), null, null);
        Overview.Layer tcp = queries.overview(sampled, FlowFilter.ALL, request(Measure.PACKETS, "protocol"))
                .stack()
                .layers()
                .get(0);
        double truth = (double)
                TRAFFIC.stream().filter(sent -> sent.key().protocol() == 6).count();
        assertThat(truth)
                .isStrictlyBetween(
                        tcp.row().packets().low(), tcp.row().packets().high());
        assertThat(tcp.plot().points())
                .allMatch(point -> point.rate().high() > point.rate().estimate());
    }

    @Test
    void flowsTooManyToCopyGiveTheSameOverviewAndNoCopyIsLeft() throws IOException {
        FlowFilter filter = FlowFilter.ALL.where("not src port 443");
        OverviewRequest request = request(Measure.FLOWS, "src_country");
        Overview copied = queries.overview(EXACT, filter, request);
        assertThat(copied.top().sources())
                .isSortedAccordingTo(
                        (a, b) -> Double.compare(b.flows().estimate(), a.flows().estimate()));
        assertThat(queries.overview(EXACT, filter, request, 10))
                .usingRecursiveComparison()
                .withEqualsForType((a, b) -> Math.abs(a - b) <= 1e-9 * Math.abs(a), Double.class)
                .isEqualTo(copied);
        assertThat(database.<Boolean>query("FROM duckdb_tables()", ResultSet::next))
                .isFalse();
    }

    @Test
    void refusesToStackByTime() {
        assertThatThrownBy(() -> request(Measure.BYTES, "time/5m")).hasMessage("a graph cannot be stacked by time");
    }
}
