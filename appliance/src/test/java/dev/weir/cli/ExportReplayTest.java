package dev.weir.cli;

import static dev.weir.cli.CapturedExports.START;
import static dev.weir.cli.CapturedExports.netFlow5;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.Captures;
import dev.weir.collect.FlowCollector;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.ingest.ExportInput;
import dev.weir.internal.ingest.ExportReplay;
import dev.weir.internal.ingest.ReplaySource;
import dev.weir.internal.service.Service;
import dev.weir.internal.service.ServiceSettings;
import dev.weir.internal.store.DataFolder;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Captured exports and IPFIX files on their way into the store. */
class ExportReplayTest {
    private final List<String> log = new CopyOnWriteArrayList<>();

    @TempDir
    Path folder;

    private void replay(Path input, Path data) throws Exception {
        replay(input, data, ReplaySource.MAX_SPEED, service -> logHas("has ended"));
    }

    private void replay(Path input, Path data, double speed, Predicate<Service> stop) throws Exception {
        log.clear();
        ExportInput exports = new ExportInput(new CaptureReader(), new Captures(List.of(input)), true);
        var settings = ServiceSettings.of(FlowMeter.builder(), 60, List.of(), null, Long.MAX_VALUE);
        try (var source = new ExportReplay(exports, FlowCollector.builder(), speed, log::add);
                Service service = new Service(DataFolder.create(data), null, source, settings, log::add)) {
            service.run(() -> {}, () -> stop.test(service));
        }
    }

    private boolean logHas(String text) {
        return log.stream().anyMatch(line -> line.contains(text));
    }

    @Test
    void aReplayKeepsItsPaceAndASecondStartStoresOnlyTheRest() throws Exception {
        Path capture = new CapturedExports()
                .add(START, 1, 2055, netFlow5(START, 0, 0, 2))
                .add(START + 50, 1, 2055, netFlow5(START + 50, 2, 0, 3))
                .writeTo(folder.resolve("exports.pcap"));
        Path data = folder.resolve("data");

        replay(capture, data, 0.001, service -> service.status().reception().records() > 0);
        assertThat(Run.total(data, "packets")).isEqualTo(20);

        replay(capture, data);
        assertThat(logHas("the first 1 messages were replayed")).isTrue();
        assertThat(Run.total(data, "packets")).isEqualTo(50);

        replay(capture, data);
        assertThat(Run.total(data, "packets")).isEqualTo(50);
    }

    @Test
    void anIpfixFileIsStoredAtItsRecordsTimesAndGoesOnWithItsEarlierTemplates() throws Exception {
        Path file = folder.resolve("flows.ipfix");
        Run.weir("flows", Run.SAMPLE, "-o", file).ok();
        ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file));
        List<Integer> starts = new ArrayList<>();
        for (int at = 0; at < bytes.limit(); at += bytes.getChar(at + 2)) {
            // As from a meter that reads an old capture, and dates its messages by the day's clock.
            bytes.putInt(at + 4, bytes.getInt(at + 4) + 400 * 86_400);
            starts.add(at);
        }
        Path data = folder.resolve("data");
        var report = Run.weir("report --format json", Run.SAMPLE).json();

        replay(Files.write(file, Arrays.copyOf(bytes.array(), starts.get(starts.size() - 1))), data);
        assertThat(Run.total(data, "bytes"))
                .isPositive()
                .isLessThan(report.get("bytes").asDouble());
        replay(Files.write(file, bytes.array()), data);

        assertThat(Run.total(data, "bytes")).isEqualTo(report.get("bytes").asDouble());
        assertThat(Run.weir("query --data", data).out())
                .startsWith(report.get("first_seen").asText().substring(0, 16));
    }

    /** One after the other into one folder, so that each must add just its own. */
    @Test
    void everyPublicExportIsStoredWithTheTotalsOfItsTable() throws Exception {
        Path data = folder.resolve("data");
        long[] expected = new long[2];
        for (Path capture : Run.files(Needs.publicExports(), ".pcap")) {
            replay(capture, data);
            for (String[] row : new Run(0, Files.readString(Path.of(capture + ".flows.csv")), "").rows()) {
                expected[0] += Long.parseLong(row[5]);
                expected[1] += Long.parseLong(row[6]);
            }
            Object sql = Run.whole("select sum(packets), sum(bytes) from flows");
            assertThat(Run.weir("query --format csv --data", data, "--sql", sql)
                            .ok()
                            .rows()
                            .get(0))
                    .as("after %s", capture)
                    .containsExactly("" + expected[0], "" + expected[1]);
        }
    }
}
