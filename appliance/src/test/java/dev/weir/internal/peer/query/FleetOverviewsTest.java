package dev.weir.internal.peer.query;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.weir.Estimate;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.node.TestFleet;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.Overview;
import dev.weir.internal.query.OverviewRequest;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.SampleWindows.Flow;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowId;
import dev.weir.testing.FullRunOnly;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The overview of three probes, beside that of one store which has all their windows. */
@FullRunOnly
class FleetOverviewsTest {
    private static final int DETAILED = 0;
    private static final int SAMPLED = 1;
    private static final int HIDDEN = 2;
    private static final int LONG_AGO = -600;
    private static final int PROBES = 3;
    private static final String SHARED = "192.0.2.99";

    private static TestFleet fleet;
    private static FleetQueries all;
    private static Database database;
    private static Queries together;

    @BeforeAll
    static void start(@TempDir Path folder) throws Exception {
        fleet = new TestFleet(folder, PROBES);
        SampleWindows whole = new SampleWindows(folder.resolve("whole"));
        for (int probe = 0; probe < PROBES; probe++) {
            SampleWindows own = new SampleWindows(fleet.data(probe));
            for (SampleWindows store : List.of(own, whole)) {
                MeteredWindows.close(
                        store,
                        window(DETAILED, probe),
                        MeteredWindows.meter(probe > 0),
                        MeteredWindows.traffic(300, probe));
                MeteredWindows.close(
                        store,
                        window(SAMPLED, probe),
                        MeteredWindows.meter(true).sample(0.25 * (probe + 2)).seed(1),
                        MeteredWindows.traffic(300, probe));
            }
            List<Flow> flows = flows(probe, 250, 10);
            flows.add(new Flow(SHARED, "10.9.9.9", 6, 40_000, 443, 2, 9, 100, 0));
            own.close(window(HIDDEN, probe), flows);
        }
        SampleWindows first = new SampleWindows(fleet.data(0));
        first.close(window(LONG_AGO, 0), flows(0, 1, 600));
        database = Database.forCommand();
        together = new Queries(new Catalog(whole.data, InstantSource.system()), () -> database);
        all = of(fleet.addresses());
    }

    private static FleetQueries of(List<Address> members) {
        return new FleetQueries(
                fleet.client(),
                new FleetClient.Roster(fleet.address(0), fleet.address(0), members),
                InstantSource.system());
    }

    private static WindowId window(int minute, int probe) {
        return new WindowId(minute(minute).start(), 60, PROBES * (minute - LONG_AGO) + probe + 1);
    }

    private static List<Flow> flows(int probe, int sources, int packets) {
        List<Flow> flows = new ArrayList<>();
        for (int host = 0; host < sources; host++) {
            flows.add(new Flow("10." + probe + ".0." + host, "10.9.9.9", 6, 40_000, 443, 2, packets, 100, 0));
        }
        return flows;
    }

    private static TimeRange range(int minute) {
        return new TimeRange(minute(minute).start(), minute(minute).end(), null);
    }

    private static OverviewRequest request(int top, String by) {
        return new OverviewRequest(top, Measure.BYTES, by.isEmpty() ? GroupBy.of(List.of()) : GroupBy.parse(by));
    }

    @AfterAll
    static void stop() throws IOException {
        fleet.close();
        database.close();
    }

    @ParameterizedTest
    @CsvSource({
        "'', src_ip",
        "not port 53, 'protocol,port'",
        "tcp, name",
        "ip6, 'src_as,dst_country'",
        "port 1, dst_ip/24"
    })
    void equalsThatOfOneStoreWithAllTheWindows(String where, String by) throws IOException {
        FlowFilter filter = where.isEmpty() ? FlowFilter.ALL : FlowFilter.ALL.where(where);
        Overview ofFleet = all.overview(range(DETAILED), filter, request(5, by));

        assertThat(ofFleet.coverage().exact()).isTrue();
        assertThat(ofFleet)
                .usingRecursiveComparison()
                .ignoringFields("coverage.fleet", "topProbes")
                .withEqualsForType((a, b) -> Math.abs(a - b) <= 1e-9 * Math.abs(a), Double.class)
                .isEqualTo(together.overview(range(DETAILED), filter, request(5, by)));
    }

    @Test
    void sampledSumsHaveTheIntervalsOfOneStoreAndRatesAddTheirVariances() throws IOException {
        FlowFilter filter = FlowFilter.ALL.where("tcp");
        Overview ofFleet = all.overview(range(SAMPLED), filter, request(5, ""));

        assertThat(ofFleet.bytes().isExact()).isFalse();
        assertThat(ofFleet)
                .usingRecursiveComparison()
                .comparingOnlyFields("bytes", "packets", "flows", "top", "topNames", "topAses")
                .withEqualsForType((a, b) -> Math.abs(a - b) <= 1e-9 * Math.abs(a), Double.class)
                .isEqualTo(together.overview(range(SAMPLED), filter, request(5, "")));
        double squares = 0;
        for (Address probe : fleet.addresses()) {
            squares +=
                    Math.pow(marginAtHalfTime(of(List.of(probe)).overview(range(SAMPLED), filter, request(0, ""))), 2);
        }
        assertThat(marginAtHalfTime(ofFleet)).isPositive().isCloseTo(Math.sqrt(squares), withinPercentage(1e-6));
    }

    private static double marginAtHalfTime(Overview overview) {
        Estimate rate = overview.packetsPerSecond().points().get(30).rate();
        return rate.high() - rate.estimate();
    }

    @Test
    void findsTheSourceThatIsFirstInTheFleetAndLastOnEachProbe() throws IOException {
        Overview overview = all.overview(range(HIDDEN), FlowFilter.ALL, request(3, "src_ip"));

        Row first = overview.top().sources().get(0);
        assertThat(first.key()).containsValue(SHARED);
        assertThat(first.bytes()).isEqualTo(Estimate.exactly(PROBES * 900));
        assertThat(overview.stack().layers().get(0).row()).isEqualTo(first);
        assertThat(overview.topUnsure()).isNull();
    }

    @Test
    void probesThatCoverDifferentTimesShareOneAxisAndCanBeStacked() throws IOException {
        Overview overview = all.overview(TimeRange.ALL, FlowFilter.ALL.where("dst host 10.9.9.9"), request(0, "probe"));

        List<Overview.Point> points = overview.packetsPerSecond().points();
        assertThat(overview.packetsPerSecond().stepSeconds()).isEqualTo(120);
        assertThat(points.get(0).rate()).isEqualTo(Estimate.exactly(600 / 60.0));
        assertThat(points.get(1).rate()).isNull();
        assertThat(points.get(points.size() - 1).rate().estimate())
                .isCloseTo(PROBES * 2509 / 60.0, withinPercentage(1e-6));
        assertThat(overview.stack().layers()).map(Overview.Layer::row).isEqualTo(overview.topProbes());
        assertThat(overview.stack().layers()).allMatch(layer -> layer.plot().stepSeconds() == 120);
        assertThat(overview.topProbes().get(0).probe())
                .isEqualTo(fleet.address(0).toString());
        assertThat(overview.topProbes()).map(row -> row.packets().estimate()).containsExactly(3109.0, 2509.0, 2509.0);
    }

    @Test
    void aProbeThatIsDownIsNamedAndCountsAgainWhenItIsBack() throws IOException {
        FleetQueries page = of(fleet.addresses());
        fleet.stop(2);
        try {
            for (int time = 0; time < 2; time++) {
                Overview overview = page.overview(range(HIDDEN), FlowFilter.ALL, request(3, ""));

                assertThat(overview.coverage().missingProbes())
                        .containsExactly(fleet.address(2).toString());
                assertThat(overview.coverage().exact()).isFalse();
                assertThat(overview.packets()).isEqualTo(Estimate.exactly(2 * 2509));
            }
            Overview none = of(List.of(fleet.address(2))).overview(range(HIDDEN), FlowFilter.ALL, request(3, "src_ip"));
            assertThat(none.coverage().missingProbes()).hasSize(1);
            assertThat(none.bitsPerSecond().points()).isEmpty();
            assertThat(page.alerts(TimeRange.ALL).warnings())
                    .singleElement()
                    .asString()
                    .startsWith(fleet.address(2) + " did not answer");
        } finally {
            fleet.restart(2);
        }
        TestFleet.await(() -> packets(page) == PROBES * 2509);
    }

    private static double packets(FleetQueries queries) {
        try {
            return queries.overview(range(HIDDEN), FlowFilter.ALL, request(0, ""))
                    .packets()
                    .estimate();
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }
}
