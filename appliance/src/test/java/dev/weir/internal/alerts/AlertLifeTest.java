package dev.weir.internal.alerts;

import static dev.weir.internal.alerts.ScriptedAlerts.flood;
import static dev.weir.internal.alerts.ScriptedAlerts.instant;
import static dev.weir.internal.alerts.ScriptedAlerts.nanos;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.weir.internal.addresses.Prefix;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How findings become alerts with a start and an end. */
class AlertLifeTest {
    private static final String VICTIM = "192.0.2.7";

    private ScriptedAlerts run;

    @BeforeEach
    void start(@TempDir Path folder) throws IOException {
        run = new ScriptedAlerts(folder, Alerts.Input.LIVE);
    }

    @Test
    void anAlertHasItsTimesRatesPortsAndPeers() throws IOException {
        run.meter(VICTIM, 0, 10, 3000);
        run.meter(VICTIM, 10, 40, 7000);
        assertThat(run.at(100)).extracting(Alert::end).containsOnlyNulls().hasSize(1);
        Alert alert = run.at(102).get(0);
        assertThat(List.of(alert.start(), alert.end())).containsExactly(instant(0), instant(40));
        assertThat(alert.peakPacketsPerSecond()).isEqualTo(7000);
        assertThat(alert.meanPacketsPerSecond()).isEqualTo(6000);
        assertThat(alert.meanBitsPerSecond()).isEqualTo(480 * 6000);
        assertThat(alert.ports()).containsExactly(new Alert.Port(6, 80, 1));
        assertThat(alert.peers()).containsExactly(new Alert.Peer("198.51.100.1", 0.25));
        assertThat(alert.link())
                .isEqualTo("/?from=2023-11-14T22:08:20Z&to=2023-11-14T22:19:00Z&where=host%20" + VICTIM);
        assertThat(run.log).hasSize(2);
        assertThat(run.log.get(1))
                .startsWith("alert 1 ended at 2023-11-14T22:14:00Z, after 40 s: flood toward " + VICTIM);
        assertThat(run.alerts.counts().started()).containsEntry("flood", 1L).containsEntry("scan", 0L);
    }

    @Test
    void aRateNearTheLimitKeepsAnAlertOpenAndStartsNone() throws IOException {
        run.meter(VICTIM, 0, 100, 1500);
        run.meter(VICTIM, 100, 101, 2500);
        run.meter(VICTIM, 101, 400, 1500);
        run.meter(VICTIM, 400, 401, 2500);
        assertThat(run.at(1000))
                .extracting(Alert::start, Alert::end)
                .containsExactly(tuple(instant(100), instant(401)));
    }

    @Test
    void pulsesDoNotFlap() throws IOException {
        for (int pulse = 0; pulse < 20; pulse++) {
            run.meter(VICTIM, 200 * pulse, 200 * pulse + 5, 5000);
        }
        assertThat(run.at(9000))
                .extracting(Alert::start, Alert::end)
                .containsExactly(tuple(instant(200), instant(3805)), tuple(instant(0), instant(5)));
    }

    @Test
    void aMeterAndARouterThatSeeOneFloodGiveOneAlert() throws IOException {
        run.meter(VICTIM, 0, 30, 5000);
        run.alerts.collected().advanceTo(nanos(45));
        run.alerts.collected().report(flood(VICTIM, 0, 30, 5000));
        run.alerts.collected().advanceTo(nanos(1800));
        assertThat(run.at(1800)).extracting(Alert::end).containsExactly(instant(30));
        run.alerts.collected().report(flood(VICTIM, -2, 31, 5000));
        assertThat(run.list())
                .extracting(Alert::start, Alert::end, Alert::meanPacketsPerSecond)
                .containsExactly(tuple(instant(-2), instant(31), 5000.0));
        assertThat(run.log).hasSize(2);
    }

    @Test
    void aRouterWithALongActiveTimeoutGivesOneAlert() throws IOException {
        for (long end = 1800; end <= 7200; end += 1800) {
            run.alerts.collected().advanceTo(nanos(end + 20));
            run.alerts.collected().report(flood(VICTIM, end - 1800, end, 5000));
        }
        run.alerts.collected().advanceTo(nanos(10_000));
        assertThat(run.list()).extracting(Alert::start, Alert::end).containsExactly(tuple(instant(0), instant(7200)));
    }

    @Test
    void aClockThatStepsBackLeavesNoAlertOpen() throws IOException {
        run.meter(VICTIM, 0, 10, 5000);
        run.at(-1_000_000);
        assertThat(run.at(-999_900)).extracting(Alert::end).containsExactly(instant(10));
    }

    @Test
    void eachRuleOfARateHasItsOwnAlert() throws IOException {
        for (String rule : List.of("10.1.0.0/16 in 800Mb/s", "10.1.0.0/16 out 20kpps")) {
            Prefix network = Prefix.parse("10.1.0.0/16");
            RateLimit limit = RateLimit.parse(rule);
            run.alerts
                    .metered()
                    .report(new Finding(
                            AlertKind.RATE,
                            network,
                            limit,
                            nanos(0),
                            nanos(5),
                            true,
                            9e4,
                            9e8,
                            0,
                            List.of(),
                            List.of()));
        }
        List<Alert> alerts = run.list();
        assertThat(alerts)
                .extracting(Alert::text)
                .containsExactly(
                        "over 20,000 packets/s from 10.1.0.0/16, up to 90,000 packets/s and 900 Mb/s",
                        "over 800 Mb/s to 10.1.0.0/16, up to 90,000 packets/s and 900 Mb/s");
        assertThat(alerts.get(1).link()).endsWith("&where=dst%20net%2010.1.0.0%2F16");
    }

    @Test
    void aStormIsSummedUp() throws IOException {
        for (int host = 0; host < 1000; host++) {
            run.meter("10.0." + host / 250 + "." + host % 250, 0, 2, 5000);
        }
        List<Alert> alerts = run.list();
        assertThat(alerts).hasSize(Events.MOST_OPEN + 1);
        assertThat(alerts.get(0)).extracting(Alert::address, Alert::summarized).containsExactly("many", 900L);
        assertThat(run.at(100)).extracting(Alert::end).doesNotContainNull();
        run.alerts.collected().report(flood("10.0.3.7", 0, 2, 5000));
        assertThat(run.list()).hasSize(Events.MOST_OPEN + 1);
    }

    @Test
    void aFullQueueNeverBlocksALiveSourceAndIsNotSilent() throws IOException {
        run.meter(VICTIM, 0, Feed.CAPACITY, 5000);
        run.meter("192.0.2.8", Feed.CAPACITY, Feed.CAPACITY + 1, 5000);
        assertThat(run.list()).extracting(Alert::address).containsExactly("many", VICTIM);
    }

    @Test
    void theOldestGoWhenThereAreTooMany() {
        List<Long> forgotten = new ArrayList<>();
        Events events = new Events(List.of(), 1, new Events.Listener() {
            @Override
            public void started(Event event) {}

            @Override
            public void changed(Event event) {}

            @Override
            public void ended(Event event) {}

            @Override
            public void forgotten(Event event) {
                forgotten.add(event.id);
            }
        });
        for (long hour = 0; hour < Events.MOST_STORED + 2; hour++) {
            events.advanceTo(nanos(3600 * hour));
            events.add(
                    Evidence.of(flood("10.0.0." + hour % 250, 3600 * hour, 3600 * hour + 1, 5000)), AlertTimes.MINUTE);
        }
        assertThat(events.all()).hasSize(Events.MOST_STORED);
        assertThat(forgotten).containsExactly(1L, 2L);
    }

    @Test
    void oldAlertsGoButNotForALeapOfTheClock() throws IOException {
        run.alerts.retain(Duration.ofHours(1));
        run.meter(VICTIM, 0, 5, 5000);
        run.at(100);
        assertThat(run.at(1_000_000)).hasSize(1);
        assertThat(run.at(200)).hasSize(1);
        run.at(3600);
        assertThat(run.at(3661)).isEmpty();
    }

    @Test
    void aRangeTakesThoseThatOverlapIt() throws IOException {
        run.meter(VICTIM, 0, 10, 5000);
        run.meter(VICTIM, 5000, 5010, 5000);
        run.list();
        assertThat(ids(5, 6)).containsExactly(1L);
        assertThat(ids(11, 5000)).isEmpty();
        assertThat(ids(9000, 9001)).containsExactly(2L);
    }

    private List<Long> ids(long from, long to) throws IOException {
        return run.alerts.list(new TimeRange(instant(from), instant(to), null)).alerts().stream()
                .map(Alert::id)
                .toList();
    }
}
