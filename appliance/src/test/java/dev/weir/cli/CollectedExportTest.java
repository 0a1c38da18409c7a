package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.FlowKey;
import dev.weir.export.FlowWriter;
import dev.weir.flow.Exported;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.Codes;
import dev.weir.testing.Feed;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Collected flows in IPFIX, as libfixbuf's ipfixDump reads them. */
class CollectedExportTest {
    private static final FlowKey KEY = FlowKey.of("10.0.0.1", "198.51.100.1", 6, 5000, 443);
    private static final long NANOS = 1_700_000_000L * Feed.SECOND;

    @Test
    void aStreamHasMeteredAndCollectedFlowsInTurn(@TempDir Path folder) throws Exception {
        Needs.program("ipfixDump");
        Path file = folder.resolve("both.ipfix");
        FlowRecord metered = Feed.meter(
                        FlowMeter.builder().maxFlows(16), feed -> feed.send(KEY, NANOS, 77, 0, 0, 0, null))
                .flows()
                .get(0);
        try (OutputStream out = Files.newOutputStream(file);
                FlowWriter writer = FlowWriter.ipfix(out)) {
            writer.accept(metered);
            writer.flush();
            Exported exported = new Exported(writer);
            exported.add("192.0.2.1", 1, KEY, NANOS, 0, 700)
                    .with(FlowField.NAT_SRC_IP, "203.0.113.9")
                    .with(FlowField.NAT_SRC_PORT, 61_000)
                    .with(FlowField.VERDICT, 2);
            exported.add("2001:db8::1", 1000, KEY, NANOS, 4, 400)
                    .with(FlowField.NEXT_HOP, "192.0.2.254")
                    .with(FlowField.INTERFACE, 3)
                    .with(FlowField.OUTPUT_INTERFACE, 7)
                    .with(FlowField.DIRECTION, Codes.EGRESS)
                    .with(FlowField.SRC_AS, 64_500);
            exported.flush();
            writer.accept(metered);
        }
        Process dump = new ProcessBuilder("ipfixDump", "--data", "--in", file.toString())
                .redirectErrorStream(true)
                .start();
        String text = new String(dump.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(dump.waitFor()).isZero();
        String[] records = text.replaceAll(" *: *", "=").split("--- data record");
        assertThat(records).hasSize(5);
        assertThat(records[1]).contains("octetDeltaCount=77\n");
        assertThat(records[2])
                .contains(
                        "octetDeltaCount=700\n",
                        "exporterIPv4Address=192.0.2.1\n",
                        "postNATSourceIPv4Address=203.0.113.9\n",
                        "postNAPTSourceTransportPort=61000\n",
                        "forwardingStatus=128\n")
                .doesNotContain("samplingProbability");
        assertThat(records[3])
                .contains(
                        "packetDeltaCount=4000\n",
                        "octetDeltaCount=400000\n",
                        "ingressInterface=3\n",
                        "egressInterface=7\n",
                        "ipNextHopIPv4Address=192.0.2.254\n",
                        "bgpSourceAsNumber=64500\n",
                        "samplingProbability=0.001",
                        "selectorIdTotalPktsSelected=4\n")
                .containsPattern("exporterIPv6Address=2001=0?db8==0*1\n");
        assertThat(records[4]).contains("octetDeltaCount=77\n").doesNotContain("exporter");
    }
}
