package dev.weir.cli;

import static dev.weir.cli.CapturedExports.START;
import static dev.weir.cli.CapturedExports.netFlow5;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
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
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** When collected flows may be called exact. */
class CollectedExactnessTest {
    /** The start of a window. */
    private static final long MINUTE = START + 40;

    private final List<String> log = new CopyOnWriteArrayList<>();

    @TempDir
    Path folder;

    /** IPFIX with one flow of 10 packets, after its template if that is wanted. */
    private static byte[] ipfix(long seconds, int sequence, boolean template, int sampler, int rate, long bytes) {
        ByteBuffer message = ByteBuffer.allocate(template ? 76 : 48);
        message.putChar((char) 10).putChar((char) message.capacity()).putInt((int) seconds);
        message.putInt(sequence).putInt(1);
        if (template) {
            for (int word : new int[] {2, 28, 256, 5, 8, 4, 12, 4, 2, 4, 1, 8, rate == 0 ? 48 : 34, 8}) {
                message.putChar((char) word);
            }
        }
        message.putChar((char) 256).putChar((char) 32).putInt(0x0A000001).putInt(0x0A000002);
        return message.putInt(10).putLong(bytes).putLong(sampler + rate).array();
    }

    private Path replay(CapturedExports exports) throws Exception {
        Path capture = exports.writeTo(folder.resolve("exports.pcap"));
        Path data = folder.resolve("data");
        var input = new ExportInput(new CaptureReader(), new Captures(List.of(capture)), true);
        var settings = ServiceSettings.of(FlowMeter.builder(), 60, List.of(), null, Long.MAX_VALUE);
        try (var source = new ExportReplay(input, FlowCollector.builder(), ReplaySource.MAX_SPEED, log::add);
                Service service = new Service(DataFolder.create(data), null, source, settings, log::add)) {
            service.run(() -> {}, () -> log.stream().anyMatch(line -> line.contains("has ended")));
        }
        return data;
    }

    private static JsonNode coverage(Path data, int minute) {
        Instant from = Instant.ofEpochSecond(MINUTE + 60L * minute);
        return Run.query(data, "--from", from, "--to", from.plusSeconds(60)).get("coverage");
    }

    private String report(String options) {
        return Run.weir("report --from-exports", folder.resolve("exports.pcap"), options)
                .out();
    }

    @Test
    void flowsOfASamplerWithoutARateAreNotExact() throws Exception {
        Path data = replay(new CapturedExports()
                .add(MINUTE + 1, 1, 2055, ipfix(MINUTE + 1, 0, true, 0, 0, 1000))
                .add(MINUTE + 301, 1, 2055, ipfix(MINUTE + 301, 1, false, 3, 0, 1000)));
        assertThat(coverage(data, 0).get("exact").asBoolean()).isTrue();
        assertThat(coverage(data, 5).get("exact").asBoolean()).isFalse();
        assertThat(coverage(data, 5).at("/collected/loss/flows_without_rate").asLong())
                .isEqualTo(1);
        assertThat(log).anyMatch(line -> line.contains("did not scale 1 sampled flow from 192.0.2.1"));
        assertThat(report("--format text")).contains("Not exact");
        assertThat(report("--sampling-rate 192.0.2.1=1")).contains("Exact:");
    }

    @Test
    void aLossAlsoMarksTheEarlierWindowThatIsStillOpenAndIsCountedOnce() throws Exception {
        Path data = replay(new CapturedExports()
                .add(MINUTE + 30, 1, 2055, netFlow5(MINUTE + 30, 0, 0, 2))
                .add(MINUTE + 170, 1, 2055, netFlow5(MINUTE + 170, 2, 0, 2))
                .add(MINUTE + 190, 1, 2055, netFlow5(MINUTE + 190, 9, 0, 2)));
        assertThat(coverage(data, 0).get("exact").asBoolean()).isTrue();
        assertThat(coverage(data, 2).get("exact").asBoolean()).isFalse();
        assertThat(Run.query(data)
                        .at("/coverage/collected/loss/missed_by_sequence")
                        .asLong())
                .isEqualTo(5);
    }

    @Test
    void aWindowThatClosesWhileDataWaitsIsNotExact() throws Exception {
        Path data = replay(new CapturedExports()
                .add(MINUTE + 10, 1, 2055, netFlow5(MINUTE + 10, 0, 0, 2))
                .add(MINUTE + 20, 2, 2055, ipfix(MINUTE + 20, 0, false, 0, 0, 1000))
                .add(MINUTE + 600, 1, 2055, netFlow5(MINUTE + 600, 2, 0, 2)));
        assertThat(coverage(data, 0).get("exact").asBoolean()).isFalse();
    }

    @Test
    void aSenderThatIsNotAllowedLeavesAReportExact() throws Exception {
        new CapturedExports()
                .add(START, 1, 2055, netFlow5(START, 0, 0, 2))
                .add(START, 2, 2055, netFlow5(START, 0, 0, 2))
                .writeTo(folder.resolve("exports.pcap"));
        assertThat(report("--allow-exporter 192.0.2.1")).contains("Exact:");
    }

    @Test
    void hugeEstimatesDoNotWrapAround() throws Exception {
        CapturedExports exports = new CapturedExports();
        for (int i = 0; i < 4; i++) {
            exports.add(MINUTE + 60 * i, 1, 2055, ipfix(MINUTE + 60 * i, i, true, 0, 1 << 30, 1L << 43));
        }
        assertThat(Run.total(replay(exports), "bytes")).isGreaterThan(9e18);
    }
}
