package dev.weir.internal.alerts;

import static dev.weir.internal.alerts.ScriptedAlerts.instant;
import static dev.weir.internal.alerts.ScriptedAlerts.nanos;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.weir.capture.IpAddress;
import dev.weir.collect.ExporterStatistics;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongPredicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Exporters and links that fall silent, and those that only pause. */
class SilenceTest {
    private static final LongPredicate NEVER = second -> false;
    private static final LongPredicate ALWAYS = second -> true;

    @TempDir
    Path folder;

    private final Map<String, ExporterStatistics> heard = new TreeMap<>();
    private ScriptedAlerts run;
    private long packets;

    private void start(Alerts.Input input) throws IOException {
        run = new ScriptedAlerts(folder, input);
        heard.clear();
        packets = 0;
    }

    /** Exporter 192.0.2.N sends in the seconds that the Nth test takes. */
    private List<Alert> exporters(long from, long to, LongPredicate... sends) throws IOException {
        for (long second = from; second < to; second++) {
            for (int i = 0; i < sends.length; i++) {
                String name = "192.0.2." + (i + 1);
                if (sends[i].test(second)) {
                    heard.put(
                            name,
                            new ExporterStatistics(IpAddress.parse(name), Set.of(), nanos(second), null, 1, 0, 0, 0));
                }
            }
            run.alerts.exporters().exporters(List.copyOf(heard.values()), nanos(second));
            if (second % 1000 == 0) {
                run.alerts.flush();
            }
        }
        return run.list();
    }

    private List<Alert> link(long from, long to, LongPredicate carries, String... faults) throws IOException {
        for (long second = from; second < to; second++) {
            packets += carries.test(second) ? 10 : 0;
            run.alerts.link().link("eth0", packets, List.of(faults), nanos(second));
        }
        return run.list();
    }

    @Test
    void eachExporterIsJudgedByItsOwnPauses() throws IOException {
        start(Alerts.Input.LIVE);
        assertThat(exporters(0, 3001, ALWAYS, second -> second % 300 == 0)).isEmpty();
        assertThat(exporters(3001, 3061, NEVER, NEVER)).isEmpty();
        assertThat(exporters(3061, 3900, NEVER, NEVER))
                .extracting(Alert::address)
                .containsExactly("192.0.2.1");
        assertThat(exporters(3900, 4000, NEVER, NEVER)).hasSize(2);
        List<Alert> alerts = exporters(4000, 4020, ALWAYS, NEVER);
        assertThat(alerts)
                .extracting(Alert::kind, Alert::address, Alert::start, Alert::end)
                .containsExactly(
                        tuple(AlertKind.SILENCE, "192.0.2.2", instant(3000), null),
                        tuple(AlertKind.SILENCE, "192.0.2.1", instant(3000), instant(4000)));
        assertThat(alerts.get(0).link()).endsWith("&where=exporter%20%3D%20192.0.2.2");
    }

    @Test
    void oneOutageDoesNotHideTheNextButAHabitIsLearnt() throws IOException {
        start(Alerts.Input.LIVE);
        assertThat(exporters(0, 20_000, second -> second % 4000 < 2000)).hasSize(2);
    }

    @Test
    void anExporterThatDoesNotComeBackAfterARestartIsMissed() throws IOException {
        start(Alerts.Input.LIVE);
        exporters(0, 1000, ALWAYS, second -> second % 100 == 0);
        start(Alerts.Input.LIVE);
        assertThat(exporters(50_000, 50_060, NEVER, NEVER)).isEmpty();
        assertThat(exporters(50_060, 50_250, NEVER, NEVER))
                .extracting(Alert::address)
                .containsExactly("192.0.2.1");
        start(Alerts.Input.LIVE);
        exporters(60_000, 60_100, NEVER, ALWAYS);
        assertThat(exporters(60_100, 60_120, ALWAYS, ALWAYS))
                .extracting(Alert::start, Alert::end)
                .containsExactly(tuple(instant(50_000), instant(60_100)));
        assertThat(run.log).singleElement().asString().startsWith("alert 1 ended");
    }

    @Test
    void aLeapOfTheClockIsNotSilence() throws IOException {
        start(Alerts.Input.LIVE);
        exporters(0, 100, ALWAYS);
        assertThat(exporters(9000, 9030, NEVER)).isEmpty();
    }

    @Test
    void inAReplayOnlyAnExporterThatStopsWhileOthersGoOnIsSilent() throws IOException {
        start(Alerts.Input.FULL_SPEED);
        exporters(0, 100, ALWAYS, ALWAYS, second -> second == 5);
        exporters(100, 5000, NEVER, NEVER);
        assertThat(exporters(5000, 5100, ALWAYS, ALWAYS)).isEmpty();
        exporters(5100, 6000, ALWAYS, NEVER);
        run.alerts.endReplay();
        assertThat(run.list())
                .extracting(Alert::address, Alert::start, Alert::end)
                .containsExactly(tuple("192.0.2.2", instant(5099), instant(5999)));
    }

    @Test
    void aLinkThatHadTrafficAndHasNoneIsSilent() throws IOException {
        start(Alerts.Input.LIVE);
        link(0, 30, ALWAYS);
        assertThat(link(30, 200, NEVER)).extracting(Alert::text).containsExactly("silence on link eth0");
        assertThat(link(200, 220, ALWAYS))
                .extracting(Alert::start, Alert::end)
                .containsExactly(tuple(instant(29), instant(200)));
    }

    @Test
    void aLinkThatWasAlwaysQuietIsNot() throws IOException {
        start(Alerts.Input.LIVE);
        assertThat(link(0, 20_000, second -> second < 3 || second % 1500 == 0)).isEmpty();
    }

    @Test
    void aLinkThatIsDownIsOneAlertAndAResetIsNone() throws IOException {
        start(Alerts.Input.LIVE);
        link(0, 30, ALWAYS);
        assertThat(link(30, 33, NEVER, "eth0 is down")).isEmpty();
        link(33, 40, ALWAYS);
        assertThat(link(40, 47, NEVER, "eth0 is down")).extracting(Alert::cause).containsExactly("eth0 is down");
        link(47, 500, NEVER, "eth0 is down");
        assertThat(link(500, 520, ALWAYS))
                .extracting(Alert::start, Alert::end)
                .containsExactly(tuple(instant(40), instant(499)));
    }

    @Test
    void itCanBeTurnedOff() throws IOException {
        start(Alerts.Input.LIVE);
        link(0, 100, second -> second < 30);
        Limits off = new Limits(0, 0, List.of(), List.of(), Duration.ZERO);
        run.alerts.configure(new AlertSettings(off, null, null, ""));
        assertThat(link(100, 2000, NEVER, "eth0 is down"))
                .extracting(Alert::end)
                .containsExactly(instant(99));
    }
}
