package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.receive.Messages;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.chrome.ChromeDriver;

/** {@code weir serve --receive}, with real exporters on loopback. */
class ReceiveIT {
    private static final String BOTH = "--receive udp://127.0.0.1:0,tcp://127.0.0.1:0";

    @TempDir
    Path folder;

    private static URI listener(Served service, int index) throws Exception {
        return URI.create(service.api("status")
                .at("/reception/sockets/listeners/" + index + "/address")
                .asText());
    }

    private static DatagramSocket device(String address) throws IOException {
        return new DatagramSocket(new InetSocketAddress(address, 0));
    }

    private static void send(DatagramSocket device, URI to, byte[] message) throws IOException {
        device.send(new DatagramPacket(message, message.length, InetAddress.getLoopbackAddress(), to.getPort()));
    }

    @Test
    void storesSoftflowdsExportsWithTheCapturesTotalAndShowsTheExporter() throws Exception {
        String softflowd = Needs.program("softflowd");
        Path data = folder.resolve("data");
        Path config = Files.writeString(
                folder.resolve("weir.conf"), "receive = udp://127.0.0.1:0\nallow-exporter = 127.0.0.0/31\n");
        long packets = 0;
        ChromeDriver page = Browser.open();
        try (Served service = Served.start(data, "--config", config);
                DatagramSocket stranger = device("127.0.0.2")) {
            URI to = listener(service, 0);
            page.get(service.url().toString());
            Started.await("advice", () -> Browser.text(page, "#exporters p").contains("sFlow to " + to));
            assertThat(Browser.text(page, "#table")).contains("Exporters").doesNotContain("full");

            send(stranger, to, Messages.netFlow5(0, 1));
            for (int version : new int[] {5, 9, 10}) {
                Path capture = folder.resolve(version + ".pcap");
                Run.weir("synth --flows " + 100 * version + " --duration 20s --seed " + version + " -o", capture)
                        .ok();
                String counted = Run.process(Needs.program("tcpdump"), "--count -r", capture)
                        .ok()
                        .out();
                packets += Long.parseLong(counted.replaceAll("\\D", ""));
                String options = "-d -c none -v " + version + " -n " + to.getAuthority() + " -p";
                Run.process(softflowd, options, folder.resolve("pid"), "-r", capture)
                        .ok();
            }
            Started.await(
                    "the row",
                    () -> Browser.text(page, "#exporters table").contains("127.0.0.1\tNetFlow v5, NetFlow v9, IPFIX"));
            assertThat(Browser.text(page, "#exporters p")).contains("1 datagram from senders that are not allowed");
            assertThat(service.metric("weir_bad_datagrams_total{reason=\"not_allowed\"}"))
                    .isEqualTo(1);
            assertThat(service.metric("weir_exporter_records_total{exporter=\"127.0.0.1\"}"))
                    .isPositive();

            assertThat(service.stop()).as(service.log()).isZero();
            assertThat(service.log()).containsOnlyOnce("new exporter");
        } finally {
            page.quit();
        }
        assertThat(packets).isGreaterThan(2400);
        assertThat(Run.total(data, "packets")).isEqualTo((double) packets);
    }

    @Test
    void decodesAtOnceAfterAKillAndKeepsAnotherWeirsEstimates() throws Exception {
        Path data = folder.resolve("data");
        Path flood = folder.resolve("flood.pcap");
        Run.weir("synth --flows 500 --flood 40k --duration 10s --seed 1 -o", flood)
                .ok();
        Run sent;
        try (DatagramSocket router = device("127.0.0.2")) {
            try (Served first = Served.start(data, BOTH)) {
                send(router, listener(first, 0), Messages.ipfixTemplate());
                Started.await("the saved templates", () -> Files.exists(data.resolve("templates")));
            }
            try (Served second = Served.start(data, BOTH)) {
                send(router, listener(second, 0), Messages.ipfixData(0, 3));
                Started.await("the datagram", () -> second.metric("weir_received_datagrams_total") == 1);
                assertThat(second.metric("weir_received_records_total")).isEqualTo(3);

                String fields = "--fields estimated_packets,estimated_bytes,sampling_probability";
                sent = Run.weir("flows --max-flows 2k --seed 1 -o -", fields, flood, "--export", listener(second, 1))
                        .ok();
                assertThat(second.stop()).as(second.log()).isZero();
            }
        }
        assertThat(sent.sum(2)).as("it sampled").isLessThan(sent.rows().size() / 2.0);
        assertThat(Run.query(data, "--exporter 127.0.0.2")
                        .at("/packets/estimate")
                        .asLong())
                .isEqualTo(3 * Messages.PACKETS);
        JsonNode stored = Run.query(data, "--exporter 127.0.0.1");
        assertThat(stored.at("/packets/estimate").asDouble()).isCloseTo(sent.sum(0), within(1.0));
        assertThat(stored.at("/bytes/estimate").asDouble()).isCloseTo(sent.sum(1), within(1.0));
        assertThat(stored.at("/packets/high").asDouble()).isGreaterThan(sent.sum(0));
    }

    @Test
    void refusesWhatCannotWorkInOneLine() throws Exception {
        try (DatagramSocket busy = device("127.0.0.1")) {
            String taken = "udp://127.0.0.1:" + busy.getLocalPort();
            String[][] cases = {
                {"--receive " + taken, "cannot receive on " + taken + ": Address already in use"},
                {"--receive 2055", "'2055' is not an address such as udp://0.0.0.0:2055"},
                {"--receive udp://127.0.0.1:65536", "is not an address"},
                {"--receive " + taken + " --export " + taken, "would send every flow back"},
                {"--receive " + taken + " --replay x.pcap", "give either --receive or --replay"},
                {"--receive " + taken + " --receive-buffer 1k", "must be from 64K to 512M"},
                {"--receive " + taken + " --sample 0.1", "--sample is for metering packets"},
                {"--receive " + taken + " --sampling-rate 1,000", "'000' is not a rate"},
                {"--receive " + taken + " --sampling-rate ::1=2,::1=3", "gives both 2 and 3 for ::1"},
                {"--receive " + taken + " --allow-exporter 192.0.2.1/24", "is 192.0.2.0/24 meant?"},
            };
            for (String[] refused : cases) {
                Run run = Run.weir("serve --listen 127.0.0.1:0 --data", folder.resolve("data"), refused[0]);
                assertThat(run.status()).as(refused[0]).isEqualTo(2);
                assertThat(run.err()).contains(refused[1]).hasLineCount(1);
            }
        }
        assertThat(folder.resolve("data")).doesNotExist();
    }
}
