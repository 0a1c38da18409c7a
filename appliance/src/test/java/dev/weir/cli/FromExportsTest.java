package dev.weir.cli;

import static dev.weir.cli.CapturedExports.START;
import static dev.weir.cli.CapturedExports.netFlow5;
import static dev.weir.cli.Run.SAMPLE;
import static dev.weir.cli.Run.weir;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Captured flow exports and IPFIX files as the input of commands. */
class FromExportsTest {
    private static final String KEY = "src_ip,dst_ip,protocol,src_port,dst_port";

    @TempDir
    Path folder;

    /** Two exporters, of which the second samples, and a DNS question whose id is 5. */
    private Path exports() throws IOException {
        return new CapturedExports()
                .add(START, 1, 2055, netFlow5(START, 0, 0, 2))
                .add(START, 9, 53, HexFormat.of().parseHex("000501000001000000000000016100" + "00010001"))
                .add(START + 60, 2, 7, netFlow5(START + 60, 0, 100, 1))
                .writeTo(folder.resolve("exports.pcap"));
    }

    private Path ipfix() {
        Path file = folder.resolve("sample.ipfix");
        weir("flows", SAMPLE, "-o", file).ok();
        return file;
    }

    @Test
    void flowsHaveTheCountersAsSentAndScaledEstimates() throws IOException {
        Run run =
                weir("flows --from-exports --fields exporter,dst_ip,bytes,estimated_bytes,interface,dst_as", exports());

        assertThat(run.ok().out().lines().skip(1))
                .containsExactly(
                        "192.0.2.1,10.0.1.1,1000,1000,3,64497",
                        "192.0.2.1,10.0.1.2,1000,1000,3,64497",
                        "192.0.2.2,10.0.1.1,1000,100000,3,64497");
        assertThat(run.err())
                .contains("192.0.2.1 (netflow5): 2 flows from 2 records in 1 message\n", "sampled 1 in 100")
                .doesNotContain("warning", "192.0.2.9");
        assertThat(weir("flows --from-exports", exports()).out().lines().findFirst())
                .isEqualTo(weir("flows", SAMPLE).out().lines().findFirst());
    }

    @Test
    void theCollectorsOptionsAndTheAddressOptionsApply() throws IOException {
        Path networks = Files.writeString(folder.resolve("networks"), "10.0.0.0/24 office\n");
        Path key = Files.writeString(folder.resolve("key"), "0123456789abcdef".repeat(4));
        String command = "flows --from-exports --fields src_network,estimated_packets,src_ip,next_hop --networks";

        Run run = weir(command, networks, "--allow-exporter 192.0.2.1 --sampling-rate 3 --anonymize", key, exports());

        assertThat(run.ok().rows()).hasSize(2);
        assertThat(run.out()).contains("office,30,").doesNotContain("10.0.0.1,", "10.0.0.254");
        assertThat(run.err()).contains("1 not_allowed");
    }

    @Test
    void aReportHasTheFlowsTotalsTimesAndIntervals() throws IOException {
        Path saved = folder.resolve("saved");
        JsonNode report = weir("report --from-exports --format json --save", saved, exports())
                .ok()
                .json();

        assertThat(report.get("bytes").asLong()).isEqualTo(102_000);
        JsonNode bytes = report.get("top_sources").get(0).get("bytes");
        assertThat(bytes.get("low").asDouble()).isLessThan(102_000);
        assertThat(bytes.get("high").asDouble()).isGreaterThan(102_000);
        assertThat(report.findValue("exporters")).hasSize(2);
        assertThat(weir("merge --format json", saved).ok().json().get("top_sources"))
                .isEqualTo(report.get("top_sources"));
        assertThat(weir("report --from-exports", exports()).out())
                .contains("2023-11-14T22:13:15Z to 2023-11-14T22:14:20Z");
    }

    @Test
    void whatWasLeftOutIsSaid() throws IOException {
        byte[] noTemplate =
                HexFormat.of().parseHex("000a0018" + Long.toHexString(START) + "0".repeat(16) + "0100000801020304");
        Path capture = new CapturedExports()
                .add(START, 1, 2055, netFlow5(START - 86_400, 0, 0, 2))
                .addCut(START, 1, 2055, netFlow5(START, 2, 0, 2), 68)
                .add(START, 1, 2055, Arrays.copyOf(netFlow5(START, 4, 0, 2), 20))
                .add(START, 2, 4739, noTemplate)
                .writeTo(folder.resolve("faults.pcap"));

        assertThat(weir("flows --from-exports", capture).ok().err())
                .contains(
                        "left out 1 message that the capture's snap length cut",
                        "1 truncated",
                        "left out 1 set of data from 192.0.2.2, whose template never came",
                        "booked 2 flows from 192.0.2.1 at the time of capture",
                        "behind");
    }

    @Test
    void aCaptureWithoutExportsGivesAnEmptyResultAndOneWarning() {
        Run run = weir("flows --from-exports", SAMPLE).ok();

        assertThat(run.rows()).isEmpty();
        assertThat(run.err().lines()).singleElement().asString().contains("found no NetFlow");
        weir("report --from-exports", SAMPLE).ok();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--biflow",
                "--names",
                "--macs",
                "--sample 0.5",
                "--decap",
                "--dedup",
                "--shard 1/2",
                "--window 1m",
                "--split-by vlan",
                "--idle-timeout 5s",
                "--max-flows 9",
                "--tunnel-port 1=vxlan",
                "--exact"
            })
    void anOptionOfTheMeterIsRefusedByName(String option) throws IOException {
        Run run = weir("flows --from-exports -o", folder.resolve("out.csv"), option, exports());

        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err().lines()).singleElement().asString().contains(option.split(" ")[0]);
        assertThat(folder.resolve("out.csv")).doesNotExist();
    }

    @Test
    void fieldsAndOptionsOfTheOtherKindOfInputAreRefused() throws IOException {
        assertThat(weir("flows --fields exporter", SAMPLE).err()).contains("exporter needs --from-exports");
        assertThat(weir("flows --sampling-rate 5", SAMPLE).err()).contains("--sampling-rate needs --from-exports");
        assertThat(weir("flows --from-exports --fields server_name", exports()).err())
                .contains("server_name is for metering packets");
        assertThat(weir("flows --filter tcp", ipfix()).err()).contains("--filter", "an IPFIX file");
    }

    @Test
    void anIpfixFileGivesBackTheFlowsThatMadeIt() throws IOException {
        Path packed = folder.resolve("packed");
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(packed))) {
            Files.copy(ipfix(), out);
        }
        String command = "flows --fields " + KEY + ",packets,bytes,tcp_flags,estimated_bytes,first_seen,last_seen";

        Run run = weir(command, packed).ok();

        assertThat(toMillis(run)).hasSizeGreaterThan(100).isEqualTo(toMillis(weir(command, SAMPLE)));
        assertThat(run.err()).doesNotContain("warning");
        weir("sketch", packed, "-o", folder.resolve("of-flows")).ok();
        weir("sketch", SAMPLE, "-o", folder.resolve("of-packets")).ok();
        assertThat(folder.resolve("of-flows")).hasSameBinaryContentAs(folder.resolve("of-packets"));
    }

    private static List<String> toMillis(Run run) {
        return run.out().replaceAll("\\d{6}Z", "").lines().sorted().toList();
    }

    @Test
    void anIpfixFileThatIsCutShortGivesAllThatCameBefore() throws IOException {
        Path file = ipfix();
        byte[] whole = Files.readAllBytes(file);
        Path cut = Files.write(folder.resolve("cut"), Arrays.copyOf(whole, whole.length + 30));
        Path halved = Files.write(folder.resolve("halved"), Arrays.copyOf(whole, whole.length - 1));

        Run run = weir("flows", cut);

        assertThat(List.of(run.status(), weir("report", halved).status())).containsOnly(3);
        assertThat(run.out()).isEqualTo(weir("flows", file).out());
        assertThat(run.err()).contains("at offset " + whole.length);
    }

    @Test
    void ipfixFilesAreNeitherMeteredNorOverwritten() throws IOException {
        Path file = ipfix();
        for (Run run : List.of(
                weir("flows", SAMPLE, file), weir("plan", file), weir("lifetimes --interval 1s --capture", file))) {
            assertThat(run.status()).isEqualTo(2);
            assertThat(run.err()).contains("it is an IPFIX file");
        }
        assertThat(weir("flows", file, SAMPLE).err()).contains("it holds packets");
        assertThat(weir("flows", folder, "-o", file).err()).contains("would replace an input");

        Files.copy(SAMPLE, folder.resolve("sample.pcap"));
        assertThat(weir("flows", folder, "-o", file).ok().err()).contains("skipped " + file);
    }

    @Test
    void everyPublicExportGivesItsTable() throws IOException {
        List<Path> captures = Run.files(Needs.publicExports(), ".pcap");
        assertThat(captures).hasSizeGreaterThanOrEqualTo(30);
        for (Path capture : captures) {
            Map<String, long[]> sums = new TreeMap<>();
            for (String[] row : weir("flows --from-exports", capture).ok().rows()) {
                long[] sum = sums.computeIfAbsent(String.join(",", Arrays.copyOf(row, 5)), key -> new long[2]);
                sum[0] += Long.parseLong(row[5]);
                sum[1] += Long.parseLong(row[6]);
            }
            List<String> expected = Files.readAllLines(Path.of(capture + ".flows.csv"));
            assertThat(sums.entrySet())
                    .map(flow -> flow.getKey() + "," + flow.getValue()[0] + "," + flow.getValue()[1])
                    .as("%s", capture)
                    .containsExactlyInAnyOrderElementsOf(expected.subList(1, expected.size()));
        }
    }
}
