package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The service as a process: floods, retention, the config file, old folders, and what it may touch. */
class ServeIT {
    @TempDir
    Path folder;

    private static long residentBytes(Served service, String kind) throws IOException {
        String status = Files.readString(Path.of("/proc/" + service.process.pid() + "/status"));
        return 1024 * Long.parseLong(status.replaceFirst("(?s).*" + kind + ":\\s+(\\d+) kB.*", "$1"));
    }

    @Test
    void inAFloodMemoryIsFlatAndTheLargeFlowsAreListed() throws Exception {
        Path capture = folder.resolve("flood.pcap");
        Run.weir("synth --flows 60k --open 100 --flood 5M --duration 3m --seed 2 -o", capture)
                .ok();
        JsonNode truth =
                Run.weir("report --format json --idle-timeout none", capture).json();
        List<Long> memory = new ArrayList<>();
        // The flood fills one window with 250 times the table.
        try (Served service = Served.start(
                folder.resolve("data"), "--speed max --max-flows 20k --seed 1 --window 1h --replay", capture)) {
            service.ready();
            do {
                service.api("overview");
                if (service.metric("weir_packets_total") > 1_000_000) {
                    memory.add(residentBytes(service, "RssAnon"));
                }
            } while (!service.log().contains("has ended"));
            // Keeping the four million flows that followed would take 480 MB.
            assertThat(residentBytes(service, "RssAnon")).isLessThan(memory.get(0) + 100_000_000);
            JsonNode overview = service.api("overview?top=20");
            assertThat(overview.at("/coverage/exact").asBoolean()).isFalse();
            assertThat(overview.at("/packets/estimate").asLong())
                    .isEqualTo(truth.get("packets").asLong());
            // One 95% interval misses for one seed in twenty, so the estimate and the width are each held to the model.
            double flows = truth.at("/flows/estimate").asDouble();
            double q = overview.at("/coverage/lowest_sampling_probability").asDouble();
            double deviation = Math.sqrt(flows * (1 - q) / q);
            double width = overview.at("/flows/high").asDouble()
                    - overview.at("/flows/low").asDouble();
            assertThat(overview.at("/flows/estimate").asDouble()).isCloseTo(flows, within(4.5 * deviation));
            assertThat(width / 2 / 1.96).isCloseTo(deviation, within(0.1 * deviation));
            assertThat(overview.at("/top/flows").findValuesAsText("src_port"))
                    .containsAll(
                            truth.get("top_flows").findValuesAsText("src_port").subList(0, 5));
        }
    }

    @ParameterizedTest
    @CsvSource({"--retain 20s, 4", "--retain-size 1, 1", "--retain none --retain-size none, 9"})
    void retentionKeepsTheNewestWindows(String options, int kept) throws Exception {
        Path data = folder.resolve("data");
        try (Served service = Served.start(data, options, "--window 5s --speed max --replay", Run.SAMPLE)) {
            long onDisk = 0;
            service.finished();
            for (Path file : Run.files(data.resolve("windows"), "")) {
                onDisk += Files.size(file);
            }
            assertThat(service.metric("weir_store_bytes")).isEqualTo(onDisk);
        }
        JsonNode coverage = Run.query(data).get("coverage");
        assertThat(coverage.get("windows").asInt()).isEqualTo(kept);
        assertThat(coverage.get("to").asText()).startsWith("2026-01-01T00:00:44");
        assertThat(Run.files(data, ".parquet")).hasSize(kept);
    }

    @Test
    void optionsComeFromAFileAndTheCommandLineWins() throws Exception {
        Path config = folder.resolve("weir.conf");
        String text = "\uFEFF# Grüße\r\ninterface = absent0\r\nWindow: 5s\r\nfilter = \"udp or icmp\" # no TCP\r\n"
                + "speed max\r\nmax_flows=77k\r\ndata = /absent\r\n";
        Files.writeString(config, text, StandardCharsets.UTF_16LE);
        try (Served service = Served.start(folder.resolve("d"), "--config", config, "--replay", Run.SAMPLE)) {
            JsonNode status = service.finished().api("status");
            assertThat(status.get("window_seconds").asInt()).isEqualTo(5);
            assertThat(status.at("/meter/max_flows").asInt()).isEqualTo(77_000);
            assertThat(service.api("query?by=protocol").findValuesAsText("protocol"))
                    .contains("17")
                    .doesNotContain("6");
        }
        Files.writeString(config, "window = 5s\n\nmemory = lots\n");
        assertThat(Run.weir("serve --config", config).err()).contains("weir.conf: line 3", "'lots' is not a size");
    }

    @Test
    void anOpenFlowIsReadByKeyFromAnotherProcess() throws Exception {
        Path data = folder.resolve("data");
        String[] flow = Run.weir("flows --idle-timeout none", Run.SAMPLE).rows().stream()
                .max(Comparator.comparingLong(row -> Long.parseLong(row[5])))
                .orElseThrow();
        String key = String.join(",", Arrays.copyOf(flow, 5));
        try (Served service = Served.start(data, "--replay - --speed max --window 1h")) {
            // The pipe stays open, and so does the window.
            Files.copy(Run.SAMPLE, service.process.getOutputStream());
            service.process.getOutputStream().flush();
            service.ready();
            Started.await("a snapshot of all", () -> Run.total(data, "packets") == 3300);
            assertThat(Run.query(data).at("/coverage/open").asBoolean()).isTrue();
            JsonNode found = Run.query(data, "--open-flow", key).get("records");
            assertThat(found)
                    .singleElement()
                    .satisfies(
                            record -> assertThat(record.get("bytes").asText()).isEqualTo(flow[6]));
            assertThat(Run.weir("query --open-flow 10.9.9.9,10.9.9.8,tcp,1,2 --data", data)
                            .status())
                    .isEqualTo(1);
            assertThat(service.stop()).isZero();
        }
        assertThat(Run.weir("query --open-flow", key, "--data", data).err()).contains("no service is running");
    }

    /** The folder has the sample in a closed window, and again, an hour later, in one that was killed. */
    @Test
    void aFolderOfVersionOneOpensWhole() throws Exception {
        Path fixture = Needs.ROOT.resolve("appliance/src/test/resources/data-1");
        Run.shell(folder, "cp -r '" + fixture + "' data; gunzip data/open/*/*.gz; head -c 24 " + Run.SAMPLE + " >none")
                .ok();
        try (Served service = Served.start(folder.resolve("data"), "--replay", folder.resolve("none"))) {
            assertThat(service.finished().log()).contains("recovered 1,336 flows");
        }
        Map<String, List<Long>> twice = Witness.counts(Run.weir("flows", Run.SAMPLE));
        twice.replaceAll((key, counts) -> List.of(2 * counts.get(0), 2 * counts.get(1)));
        assertThat(Witness.stored(folder.resolve("data"))).isEqualTo(twice);
        assertThat(Run.total(folder.resolve("data"), "bytes")).isEqualTo(2 * 2_118_893);
    }

    @Test
    void aReplayLoadsNothingThatItDoesNotNeed() throws Exception {
        Path classes = folder.resolve("classes");
        List<Object> logged = List.of("env WEIR_JAVA_OPTIONS=-Xlog:class+load:file=" + classes);
        try (Served service = Served.under(logged, folder.resolve("data"), "--speed max --replay", Run.SAMPLE)) {
            assertThat(service.finished().stop()).isZero();
        }
        assertThat(Files.readAllLines(classes))
                .anyMatch(line -> line.contains(" net.openhft.chronicle.map."))
                .noneMatch(line -> line.matches(".* (org\\.duckdb|org\\.apache\\.kafka|com\\.kenai\\.jffi)\\..*"));
    }

    /** On a host with no way out, so that a fault here sends nothing either. */
    @Test
    void nothingIsContactedThatWasNotNamed() throws Exception {
        Path trace = folder.resolve("trace");
        Path home = Files.createDirectory(folder.resolve("home"));
        try (TestHosts hosts = new TestHosts()) {
            List<Object> traced = List.of(
                    hosts.onFar(),
                    "env HOME=" + home + " WEIR_JAVA_OPTIONS=-Duser.home=" + home,
                    Needs.program("strace"),
                    "-f -qq --seccomp-bpf -e trace=connect,sendto,sendmsg,sendmmsg -o",
                    trace);
            String options = "--speed max --export udp://127.0.0.1:4739 --replay";
            try (Served service = Served.under(traced, folder.resolve("data"), options, Run.SAMPLE);
                    Nfcapd collector = Nfcapd.on(hosts.onFar(), "127.0.0.1", 4739, folder)) {
                assertThat(hosts.get(service.finished(), "/api/v1/overview?port=443"))
                        .contains("size_histogram");
                service.process.children().forEach(ProcessHandle::destroy);
                assertThat(service.end()).isZero();
                assertThat(collector.totals().packets()).isEqualTo(3300);
            }
        }
        assertThat(Files.readAllLines(trace).stream().filter(call -> call.contains("AF_INET")))
                .isNotEmpty()
                .allMatch(call -> call.contains("htons(4739)") && call.contains("127.0.0.1\""));
        assertThat(Run.files(home, "")).isEmpty();
        assertThat(Run.files(Needs.ROOT.resolve("appliance/target/lib"), ".jar"))
                .noneMatch(jar -> jar.toString().contains("analytics"));
    }

    /** Runs the unit's command line and config as the unit would: a user with no name, no home and one capability. */
    @Test
    void theUnitRunsWithoutRoot() throws Exception {
        String unit = Files.readString(Needs.ROOT.resolve("deploy/weir.service"));
        assertThat(unit).contains("\nDynamicUser=yes\n", "\nAmbientCapabilities=CAP_NET_RAW\n");
        Files.writeString(folder.resolve("weir.service"), unit.replace("/opt/weir", folder.toString()));
        String parts = "weir pom.xml native */pom.xml */src/main appliance/target";
        String unused = "--exclude='weir-*.tar.gz' --exclude='*.deb' --exclude=target/release --exclude='*-reports'";
        String copy = "(cd \"${weir%/*}\"; tar --format=pax " + unused + " -cf - " + parts + ") | tar -xf -";
        Run.shell(folder, copy + "; mkdir data; chown 61234 data; chmod -R a+rX .")
                .ok();
        Run check = Run.process(Needs.program("systemd-analyze"), "verify", folder.resolve("weir.service"));
        assertThat(check.ok().err()).doesNotContain("weir.service");
        try (TestHosts hosts = new TestHosts();
                Served service = new Served(
                        hosts.onFar(),
                        Needs.program("setpriv"),
                        "--reuid 61234 --regid 61234 --clear-groups --no-new-privs --bounding-set -all,+net_raw",
                        "--inh-caps +net_raw --ambient-caps +net_raw env -C / -u HOME",
                        folder.resolve("weir"),
                        "serve --filter udp -i link0 --config",
                        Needs.ROOT.resolve("deploy/weir.conf"),
                        "--data",
                        folder.resolve("data"))) {
            assertThat(service.ready().log()).hasLineCount(1);
            hosts.sendAll(100, 10_000);
            assertThat(service.stop()).as(service.log()).isZero();
        }
        assertThat(Run.total(folder.resolve("data"), "packets")).isEqualTo(100);
    }
}
