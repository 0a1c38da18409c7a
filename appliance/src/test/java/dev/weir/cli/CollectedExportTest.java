package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.capture.FlowKey;
import dev.weir.export.FlowWriter;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import dev.weir.internal.Codes;
import dev.weir.testing.Exported;
import dev.weir.testing.Feed;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Collected flows in IPFIX, as libfixbuf's ipfixDump and another Weir read them. */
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
                        "originalExporterIPv4Address=192.0.2.1\n",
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
                .containsPattern("originalExporterIPv6Address=2001=0?db8==0*1\n");
        assertThat(records[4]).contains("octetDeltaCount=77\n").doesNotContain("Exporter");
    }

    @Test
    void anotherWeirGetsTheCountersRatesAndVariancesBack(@TempDir Path folder) throws IOException {
        String fields = "exporter,packets,bytes,sampling_rate,record_probability,estimated_bytes,"
                + "packets_variance,bytes_variance,next_hop,nat_dst_ip,verdict";
        ByteArrayOutputStream expected = new ByteArrayOutputStream();
        Path file = folder.resolve("collected.ipfix");
        try (OutputStream out = Files.newOutputStream(file);
                FlowWriter ipfix = FlowWriter.ipfix(out);
                FlowWriter csv = FlowWriter.csv(
                        expected,
                        Stream.of(fields.split(","))
                                .map(name -> FlowField.valueOf(name.toUpperCase(Locale.ROOT)))
                                .toList())) {
            writeFour(ipfix);
            writeFour(csv);
        }
        assertThat(Run.weir("flows --fields " + fields, file).ok().out())
                .isEqualTo(expected.toString(StandardCharsets.UTF_8));
        JsonNode report = Run.parse(Run.weir("report --format json", file).ok().out());
        assertThat(report.get("exact").asBoolean()).isFalse();
        assertThat(report.get("flows_only_seen").asBoolean()).isTrue();
        assertThat(report.at("/estimated_packets/estimate").asDouble()).isEqualTo(4000 + 7 + 20 + 600);
        assertThat(Run.weir("report", file).ok().out())
                .contains("≈4,627", "Flows seen")
                .doesNotContain("totals are exact");
    }

    private static void writeFour(FlowSink sink) {
        Exported out = new Exported(sink);
        out.add("2001:db8::1", 1000, KEY, NANOS, 4, 400).with(FlowField.NEXT_HOP, "fe80::1");
        out.add("192.0.2.1", 1, KEY, NANOS, 7, 700)
                .with(FlowField.NAT_DST_IP, "203.0.113.9")
                .with(FlowField.VERDICT, 1);
        out.add("192.0.2.1", 1, KEY, NANOS, 5, 500).withReal(FlowField.RECORD_PROBABILITY, 0.25);
        out.add("192.0.2.2", 100, KEY, NANOS, 3, 333).withReal(FlowField.RECORD_PROBABILITY, 0.5);
        out.flush();
    }

    /** The sample is of the same four records, of which some exports are marked as lost. */
    @Test
    void aSavedReportOfCollectedFlowsKeepsItsIntervalsAndItsLoss() {
        Path saved = Needs.ROOT.resolve("appliance/src/test/resources/collected-v4.summary");
        JsonNode merged = Run.parse(Run.weir("merge --format json", saved).ok().out());
        assertThat(merged.at("/estimated_packets/estimate").asDouble()).isEqualTo(4627);
        assertThat(merged.at("/estimated_packets/high").asDouble()).isGreaterThan(8000);
        assertThat(merged.get("lost_exports").asBoolean()).isTrue();
    }
}
