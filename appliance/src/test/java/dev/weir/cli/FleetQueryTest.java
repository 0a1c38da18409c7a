package dev.weir.cli;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.node.TestFleet;
import dev.weir.internal.peer.query.FleetQueries;
import dev.weir.internal.query.FleetCoverage;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.SampleWindows.Flow;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowId;
import dev.weir.testing.FullRunOnly;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A fleet must answer as one store does that has the windows of all its probes. */
@FullRunOnly
class FleetQueryTest {
    private static final String FIRST_HOUR = "--to 2026-01-01T01:00Z";
    private static final String EVERYWHERE = "198.51.100.7";

    @TempDir
    static Path root;

    private static TestFleet fleet;
    private static SampleWindows whole;
    private static int windows;

    @BeforeAll
    static void start() throws Exception {
        fleet = new TestFleet(root.resolve("fleet"), 3);
        whole = new SampleWindows(root.resolve("whole"));
        for (int probe = 0; probe < 3; probe++) {
            store(probe, probe / 2, SampleWindows.random(200, probe), 1);
            store(
                    probe,
                    60,
                    SampleWindows.random(200, 10 + probe),
                    List.of(1.0, 0.5, 0.1).get(probe));
        }
    }

    @AfterAll
    static void stop() {
        fleet.close();
    }

    private static void store(int probe, int minute, List<Flow> flows, double probability) throws Exception {
        WindowId id = new WindowId(minute(minute).start(), 60, ++windows);
        new SampleWindows(fleet.data(probe)).close(minute(minute), flows, probability, "*");
        whole.close(id, flows, probability, "*");
    }

    private static Run ask(String question) {
        return Run.weir("query --key", fleet.keyFile(), "--peer " + fleet.address(0), question);
    }

    private static Run askWhole(String question) {
        return Run.weir("query --data", whole.data.root(), question);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--sort bytes",
                "--ip 10.0.0.0/8 --where tcp",
                "--top 7",
                "--by src_ip",
                "--by dst_ip/24,port --sort flows --top 9",
                "--by packets,tcp_flags --sort packets",
                "--by name,first_seen --top 5",
                "--by time/10s",
                "--by time/10s --top 3",
                "--by src_ip,time/30s --top 4",
                "--by src_ip --port 1",
                "--list --top 30 --fields src_ip,duration,bytes,first_seen,server_name",
                "--list --sort latest --fields src_ip,src_port,community_id",
                "--list --sort duration --top 20 --fields dst_ip,src_port"
            })
    void answersAsOneStoreWould(String question) {
        String all = FIRST_HOUR + " --format csv " + question;
        assertThat(ask(all).ok().out()).isEqualTo(askWhole(all).ok().out());
    }

    @ParameterizedTest
    @ValueSource(strings = {"--sort bytes", "--port 443", "--by dst_port", "--by src_ip --top 10"})
    void intervalsComeFromTheAddedVariances(String question) {
        String all = "--from 2026-01-01T01:00Z --to 2026-01-01T02:00Z --format json " + question;
        JsonNode merged = ask(all).ok().json();
        JsonNode expected = askWhole(all).ok().json();
        assertThat(merged.at("/coverage/exact").asBoolean()).isFalse();
        for (String end : List.of("estimate", "low", "high")) {
            List<JsonNode> figures = merged.findValues(end);
            List<JsonNode> wanted = expected.findValues(end);
            assertThat(wanted).isNotEmpty();
            for (int i = 0; i < wanted.size(); i++) {
                assertThat(figures.get(i).asDouble()).isCloseTo(wanted.get(i).asDouble(), within(0.01));
            }
        }
    }

    @Test
    void findsTheKeyThatLeadsOnNoProbe() throws Exception {
        for (int probe = 0; probe < 3; probe++) {
            List<Flow> flows = new ArrayList<>();
            for (int i = 0; i < 1050; i++) {
                String source = "10." + probe + "." + i / 256 + "." + i % 256;
                flows.add(new Flow(source, "192.0.2.1", 6, 1024, 80, 2, 1, 500 + i % 100, 0));
            }
            flows.add(new Flow(EVERYWHERE, "192.0.2.1", 6, 1024, 80, 2, 1, 400, 0));
            store(probe, 120, flows, 1);
        }
        String question = "--from 2026-01-01T02:00Z --to 2026-01-01T02:30Z --format csv --top 3 --by src_ip";
        assertThat(ask(question).ok().out())
                .contains(EVERYWHERE + ",3,3,3,3,3,3,1200,1200,1200")
                .isEqualTo(askWhole(question).out());
    }

    @Test
    void asksForTheRestOfAKeyThatOneProbeDidNotList() throws Exception {
        List<Flow> many = new ArrayList<>();
        for (int i = 0; i < 1050; i++) {
            many.add(new Flow("10.9." + i / 256 + "." + i % 256, "192.0.2.1", 6, 1024, 80, 2, 1, 100, 0));
        }
        many.add(new Flow(EVERYWHERE, "192.0.2.1", 6, 1024, 80, 2, 1, 40, 0));
        store(0, 150, many, 1);
        store(1, 150, List.of(new Flow(EVERYWHERE, "192.0.2.1", 6, 1024, 80, 2, 9, 1000, 0)), 1);
        assertThat(ask("--from 2026-01-01T02:30Z --to 2026-01-01T03:00Z --format csv --top 1 --by flow,name")
                        .ok()
                        .out())
                .contains(",2,2,2,10,10,10,9040,9040,9040");
    }

    @Test
    void splitsRowsByProbeAndNamesTheProbeOfAFlow() {
        JsonNode rows =
                ask(FIRST_HOUR + " --format json --by probe").ok().json().get("rows");
        assertThat(rows).hasSize(3);
        for (JsonNode row : rows) {
            int probe = fleet.addresses().indexOf(Address.parse(row.get("probe").asText()));
            assertThat(row.get("bytes"))
                    .isEqualTo(Run.query(fleet.data(probe), FIRST_HOUR).get("bytes"));
        }
        assertThat(ask(FIRST_HOUR + " --format csv --by protocol,probe --top 1").out())
                .startsWith("protocol,probe,flows");
        assertThat(ask(FIRST_HOUR + " --list").out())
                .contains("Probe", fleet.address(2).toString());
        assertThat(askWhole("--by probe").status()).isEqualTo(2);
    }

    @Test
    void namesAProbeThatIsDown() throws Exception {
        fleet.stop(2);
        try {
            Run run = ask(FIRST_HOUR + " --format json");
            assertThat(run.status()).isEqualTo(3);
            assertThat(run.json().at("/coverage/missing_probes/0").asText())
                    .isEqualTo(fleet.address(2).toString());
            assertThat(run.json().at("/flows/estimate").asInt()).isEqualTo(400);
            assertThat(ask(FIRST_HOUR).out()).contains("2 of 3 probes answered", fleet.address(2) + " did not answer");
        } finally {
            fleet.restart(2);
        }
    }

    @Test
    void countsAMemberWithTwoNamesOnce() throws Exception {
        Address self = fleet.address(0);
        FleetClient.Roster twice =
                new FleetClient.Roster(self, self, List.of(self, new Address("localhost", self.port())));
        Queries.Total total = new FleetQueries(fleet.client(), twice, InstantSource.system())
                .total(new TimeRange(null, minute(60).start(), null), FlowFilter.ALL);
        assertThat(total.flows().estimate()).isEqualTo(200);
        assertThat(total.coverage().fleet().probes().get(1).state()).isEqualTo(FleetCoverage.State.DUPLICATE);
    }

    @Test
    void aClockThatIsAheadDoesNotMoveTheRange() throws Exception {
        try (TestFleet two = new TestFleet(root.resolve("two"), 2)) {
            new SampleWindows(two.data(0)).close(minute(0), SampleWindows.random(5, 1));
            new SampleWindows(two.data(1)).close(minute(600), SampleWindows.random(9, 2));
            FleetClient.Roster roster = two.client().members(two.addresses());
            TimeRange last = new TimeRange(null, null, Duration.ofMinutes(5));
            Queries.Total early = new FleetQueries(two.client(), roster, minute(2)::start).total(last, FlowFilter.ALL);
            assertThat(early.flows().estimate()).isEqualTo(5);
            assertThat(early.coverage().fleet().probes()).anyMatch(probe -> ("" + probe.remark()).contains("ahead"));
            Queries.Total late = new FleetQueries(two.client(), roster, minute(900)::start).total(last, FlowFilter.ALL);
            assertThat(late.flows().estimate()).isEqualTo(9);
        }
    }

    @Test
    void saysWhenProbesSawTheSameFlows() throws Exception {
        for (int probe = 0; probe < 2; probe++) {
            SampleWindows store = new SampleWindows(fleet.data(probe));
            MeteredWindows.close(store, minute(240), MeteredWindows.meter(probe == 0), MeteredWindows.traffic(100, 1));
        }
        Run run = ask("--from 2026-01-01T04:00Z --list --format csv").ok();
        assertThat(run.err()).contains("seen by more than one probe");
        assertThat(run.out().lines().findFirst().orElseThrow())
                .contains("reverse_bytes")
                .endsWith(",probe");
    }

    @ParameterizedTest
    @ValueSource(strings = {"--sql x", "--alerts", "--open-flow x", "--data x"})
    void refusesWhatOnlyAFolderAnswers(String option) {
        Run run = ask(option);
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).contains("--data").hasLineCount(1);
    }
}
