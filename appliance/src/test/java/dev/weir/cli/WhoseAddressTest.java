package dev.weir.cli;

import static dev.weir.internal.addresses.MmdbBytes.country;
import static dev.weir.internal.addresses.MmdbBytes.system;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.CaptureReader;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.addresses.AddressBook;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.addresses.AnonymizingKey;
import dev.weir.internal.addresses.MmdbBytes;
import dev.weir.internal.ingest.ReplaySource;
import dev.weir.internal.service.Service;
import dev.weir.internal.service.ServiceSettings;
import dev.weir.internal.store.DataFolder;
import dev.weir.testing.CaptureBytes;
import dev.weir.testing.Frames;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WhoseAddressTest {
    private static final List<String> SOURCES = List.of("198.51.100.7", "10.1.0.1", "2001:db8:1::7", "203.0.113.9");

    @TempDir
    Path folder;

    private Path key;
    private Path geo;
    private Path networks;

    @BeforeEach
    void writeFiles() throws IOException {
        key = Files.writeString(folder.resolve("key"), "5a".repeat(32));
        geo = new MmdbBytes(6)
                .with("198.51.100.0/29", country("SE"))
                .with("2001:db8:1::/48", system(64496, "Six"))
                .writeTo(folder.resolve("geo"));
        networks = Files.writeString(folder.resolve("nets"), "192.0.2.2 Web farm\n203.0.113.0/24 Partner outside\n");
    }

    /** A packet from each, in order, to 192.0.2.2 or 2001:db8::2. */
    private Path capture(List<String> sources) throws IOException {
        CaptureBytes capture = CaptureBytes.pcap(1);
        int port = 1000;
        for (String source : sources) {
            byte[] address = InetAddress.getByName(source).getAddress();
            byte[] udp = Frames.udp(++port, 9);
            byte[] ip = address.length == 4 ? Frames.ipv4(17, udp) : Frames.ipv6(17, udp);
            System.arraycopy(address, 0, ip, address.length == 4 ? 12 : 8, address.length);
            capture.record(1_700_000_000, port, Frames.ethernet(ip));
        }
        return Files.write(folder.resolve("in.pcap"), capture.bytes());
    }

    private static List<String> inOrder(Run run) {
        return run.ok()
                .out()
                .lines()
                .skip(1)
                .sorted()
                .map(row -> row.substring(5))
                .toList();
    }

    private static Path shared(String name) {
        Path file = Needs.ROOT.resolveSibling("shared/geo").resolve(name);
        Needs.that(Files.exists(file), "the tables in ../shared/geo");
        return file;
    }

    private static List<String> column(List<String> rows, int number) {
        return rows.stream().map(row -> row.split(",", -1)[number]).toList();
    }

    @ParameterizedTest
    @ValueSource(strings = {"Country", "City"})
    void maxMindsTestFilesGiveTheirTableAlsoWhenAnonymised(String kind) throws IOException {
        List<String> table = Files.readAllLines(shared("expected.csv")).subList(1, 26);
        Path capture = capture(column(table, 0));
        Path countries = shared("GeoLite2-" + kind + "-Test.mmdb");
        Path systems = shared("GeoLite2-ASN-Test.mmdb");
        for (String hiding : List.of("--locality", "--anonymize=" + key)) {
            String flows = "flows --fields src_port,src_country,src_as,src_as_name " + hiding;
            assertThat(inOrder(Run.weir(flows, "--geoip", countries, "--geoip", systems, capture)))
                    .isEqualTo(table.stream().map(row -> row.split(",", 2)[1]).toList());
        }
    }

    @Test
    void theSampleTraceOfCryptoPanIsMatched() throws IOException {
        List<String> table = Files.readAllLines(shared("crypto-pan.csv")).subList(1, 76);
        Files.writeString(key, column(table, 0).get(0));
        assertThat(inOrder(Run.weir("flows --fields src_port,src_ip --anonymize", key, capture(column(table, 1)))))
                .isEqualTo(column(table, 2));
    }

    @Test
    void ipv4AddressesComeOutAsNfanonsDo() throws Exception {
        Path files = Files.createDirectory(folder.resolve("nfdump"));
        Run.process(Needs.program("nfpcapd"), "-r", Run.SAMPLE, "-w", files).ok();
        Run.process(Needs.program("nfanon"), "-q -K 0x" + Files.readString(key), "-r", files)
                .ok();
        Run theirs = Run.process(Needs.program("nfdump"), "-q -o fmt:%sa -R", files, "ipv4")
                .ok();
        Run ours = Run.weir("flows --filter ip --fields src_ip --anonymize", key, Run.SAMPLE)
                .ok();
        assertThat(Set.copyOf(ours.out().lines().skip(1).toList()))
                .hasSizeGreaterThan(1000)
                .isEqualTo(Set.copyOf(theirs.out().lines().map(String::strip).toList()));
    }

    @Test
    void eachEndIsLookedUpByItsRealAddress() throws IOException {
        for (String hiding : List.of("--locality", "--anonymize=" + key)) {
            String flows = "flows --fields src_port,src_country,src_as_name,src_network,dst_network,locality " + hiding;
            assertThat(inOrder(Run.weir(flows, "--geoip", geo, "--networks", networks, capture(SOURCES))))
                    .containsExactly(
                            "SE,,,Web farm,in", ",,,Web farm,internal", ",Six,,,external", ",,Partner,Web farm,in");
        }
    }

    @Test
    void aNamedFieldIsTurnedOnOrSaysWhatItNeeds() throws IOException {
        Path capture = capture(SOURCES);
        assertThat(inOrder(Run.weir("flows --fields src_port,locality", capture)))
                .containsExactly("external", "out", "external", "external");
        assertThat(Run.weir("flows --fields dst_as", capture).err()).contains("dst_as needs --geoip");
        assertThat(Run.weir("flows --fields locality,src_network", capture).err())
                .contains("needs --networks");
    }

    @Test
    void anonymisingDropsMacsUnlessTheyAreAskedFor() throws IOException {
        Path capture = capture(SOURCES);
        assertThat(Run.weir("flows --link-fields --anonymize", key, capture)
                        .ok()
                        .out())
                .contains("vlan")
                .doesNotContain("src_mac", "02:00:00");
        for (String asking : List.of("--macs", "--fields=src_mac")) {
            assertThat(Run.weir("flows", asking, "--anonymize", key, capture)
                            .ok()
                            .out())
                    .contains("02:00:00");
        }
    }

    @Test
    void aReportHasOwnersAndNoRealAddress() throws IOException {
        assertThat(Run.weir("report --format json --anonymize", key, "--geoip", geo, capture(SOURCES))
                        .ok()
                        .out())
                .contains("\"SE\"", "Six")
                .doesNotContain(SOURCES)
                .doesNotContain("192.0.2.2");
    }

    @Test
    void theServiceStoresWhatFlowsWrites() throws Exception {
        Path capture = capture(SOURCES);
        Path data = folder.resolve("data");
        Addresses addresses = new Addresses(new AddressBook(List.of(geo), networks, false), AnonymizingKey.read(key));
        var settings =
                ServiceSettings.of(FlowMeter.builder().maxFlows(100), 60, List.of(), null, Long.MAX_VALUE, addresses);
        AtomicBoolean ended = new AtomicBoolean();
        try (var source = new ReplaySource(new CaptureReader(), List.of(capture), ReplaySource.MAX_SPEED, note -> {});
                Service service = new Service(
                        DataFolder.create(data),
                        source,
                        null,
                        settings,
                        note -> ended.compareAndSet(false, note.contains("has ended")))) {
            service.run(() -> {}, ended::get);
        }
        String fields = "src_port,src_ip,dst_ip,src_country,src_as,dst_network,locality";
        Run flows =
                Run.weir("flows --fields", fields, "--anonymize", key, "--geoip", geo, "--networks", networks, capture);
        assertThat(inOrder(Run.weir(
                        "query --format csv --data", data, "--sql", Run.whole("select " + fields + " from flows"))))
                .hasSize(4)
                .isEqualTo(inOrder(flows));
        assertThat(Files.readString(Run.files(data.resolve("windows"), ".json").get(0)))
                .doesNotContain(SOURCES);
    }
}
