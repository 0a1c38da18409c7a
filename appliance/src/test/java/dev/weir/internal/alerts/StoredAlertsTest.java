package dev.weir.internal.alerts;

import static dev.weir.internal.alerts.ScriptedAlerts.instant;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.weir.internal.WholeFiles;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Alerts across restarts. A run that is simply left behind stands for one that was killed. */
class StoredAlertsTest {
    private static final String VICTIM = "192.0.2.7";

    @TempDir
    Path folder;

    private ScriptedAlerts start(Alerts.Input input) throws IOException {
        return new ScriptedAlerts(folder, input);
    }

    @Test
    void anOpenAlertGoesOnWithNoSecondStart() throws IOException {
        ScriptedAlerts first = start(Alerts.Input.LIVE);
        first.meter(VICTIM, 0, 10, 3000);
        List<Alert> before = first.list();
        ScriptedAlerts second = start(Alerts.Input.LIVE);
        assertThat(second.list()).isEqualTo(before);
        second.meter(VICTIM, 300, 310, 5000);
        assertThat(second.at(400))
                .extracting(Alert::start, Alert::end, Alert::meanPacketsPerSecond)
                .containsExactly(tuple(instant(0), instant(310), 4000.0));
        assertThat(second.log).singleElement().asString().startsWith("alert 1 ended");
    }

    @Test
    void anOpenAlertEndsIfItIsOverOrTheStopWasLong() throws IOException {
        ScriptedAlerts first = start(Alerts.Input.LIVE);
        first.meter(VICTIM, 0, 10, 3000);
        first.list();
        ScriptedAlerts second = start(Alerts.Input.LIVE);
        second.meter(VICTIM, 90_000, 90_001, 3000);
        assertThat(second.list()).extracting(Alert::end).containsExactly(null, instant(10));
        ScriptedAlerts third = start(Alerts.Input.LIVE);
        third.at(90_100);
        assertThat(third.at(90_200)).extracting(Alert::end).containsExactly(instant(90_001), instant(10));
    }

    @Test
    void aReplayThatIsPlayedAgainAddsNothing() throws IOException {
        List<List<Alert>> results = new ArrayList<>();
        List<Integer> lines = new ArrayList<>();
        for (int round = 0; round < 2; round++) {
            ScriptedAlerts run = start(Alerts.Input.FULL_SPEED);
            run.meter(VICTIM, 0, 10, 3000);
            run.meter(VICTIM, 5000, 5010, 3000);
            run.alerts.endReplay();
            results.add(
                    AlertList.read(DataFolder.open(folder), null, TimeRange.ALL).alerts());
            lines.add(run.log.size());
        }
        assertThat(results.get(0)).extracting(Alert::end).containsExactly(instant(5010), instant(10));
        assertThat(results.get(1)).isEqualTo(results.get(0));
        assertThat(lines).containsExactly(4, 0);
    }

    @Test
    void damageLosesOneAlertAndItsNumberIsNotUsedAgain() throws IOException {
        ScriptedAlerts first = start(Alerts.Input.LIVE);
        first.meter(VICTIM, 0, 10, 3000);
        first.meter("192.0.2.8", 10, 20, 3000);
        first.at(500);
        Path file = folder.resolve("alerts/2.alert");
        Files.writeString(file, Files.readString(file).replace("3000", "3001"));
        ScriptedAlerts second = start(Alerts.Input.LIVE);
        second.meter("192.0.2.9", 600, 601, 3000);
        assertThat(second.list()).extracting(Alert::id).containsExactly(3L, 1L);
        assertThat(second.log.get(0)).startsWith("warning: " + file + ": damaged");
        assertThat(second.alerts.list(TimeRange.ALL).warnings()).hasSize(1);
    }

    @Test
    void aFolderThatCannotBeWrittenIsAFaultUntilItCan() throws IOException {
        Path inTheWay = Files.createFile(folder.resolve("alerts"));
        ScriptedAlerts run = start(Alerts.Input.LIVE);
        run.meter(VICTIM, 0, 10, 3000);
        assertThat(run.list()).hasSize(1);
        assertThat(run.faults.values()).singleElement().asString().startsWith("alerts cannot be stored");
        Files.delete(inTheWay);
        assertThat(run.list()).isEqualTo(start(Alerts.Input.LIVE).list());
        assertThat(run.faults).isEmpty();
    }

    @Test
    void nothingIsWrittenWhileNothingHappens() throws IOException {
        ScriptedAlerts run = start(Alerts.Input.LIVE);
        run.at(1000);
        assertThat(folder.resolve("alerts")).doesNotExist();
        run.meter(VICTIM, 1000, 1010, 3000);
        run.at(2000);
        WholeFiles.deleteFolder(folder.resolve("alerts"));
        run.at(3000);
        assertThat(folder.resolve("alerts")).doesNotExist();
    }

    @Test
    void version1IsRead() throws IOException {
        Path alerts = Files.createDirectory(folder.resolve("alerts"));
        for (String name : List.of("1.alert", "heard")) {
            try (InputStream sample = getClass().getResourceAsStream("/alerts-1/" + name)) {
                Files.copy(sample, alerts.resolve(name));
            }
        }
        AlertFiles files = new AlertFiles(DataFolder.create(folder));
        List<String> damage = new ArrayList<>();
        AlertFiles.Stored stored = files.read(1, damage::add);
        assertThat(stored.alert())
                .extracting(Alert::kind, Alert::address, Alert::start, Alert::end, Alert::peakPacketsPerSecond)
                .containsExactly(AlertKind.FLOOD, VICTIM, instant(0), instant(10), 3000.0);
        assertThat(stored.owed())
                .containsExactly(new Notice(Notice.Way.WEBHOOK, false, 0), new Notice(Notice.Way.WEBHOOK, true, 1));
        assertThat(files.readHeard(damage::add).exporters())
                .containsExactly(new UsualPauses.Saved("192.0.2.1", true, 64, 0));
        assertThat(damage).isEmpty();
    }
}
