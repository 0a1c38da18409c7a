package dev.weir.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.internal.receive.Messages;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code --receive} together with the service's other features, and in a short life. */
class ReceiveBesideIT {
    @TempDir
    Path folder;

    private static URI listener(Served service) throws Exception {
        service.awaitLog("udp://");
        return URI.create(service.log().replaceFirst("(?s).*?(udp://[\\d.]+:\\d+).*", "$1"));
    }

    /** Sends a capture of its own through softflowd, and returns the number of packets. */
    private long export(URI to, Object... wrapper) throws Exception {
        Path capture = folder.resolve("traffic.pcap");
        Run.weir("synth --flows 300 --duration 20s --seed 1 -o", capture).ok();
        Object[] command = {
            Needs.program("softflowd"),
            "-d -c none -v 9 -n",
            to.getAuthority(),
            "-p",
            folder.resolve("pid"),
            "-r",
            capture
        };
        Object[] whole = Arrays.copyOf(wrapper, wrapper.length + command.length);
        System.arraycopy(command, 0, whole, wrapper.length, command.length);
        Run.process(whole).ok();
        return Run.weir("report --format json", capture).json().get("packets").asLong();
    }

    @Test
    void anonymisedFlowsAreFoundWhileOpenAndStrayDatagramsLeaveThemExact() throws Exception {
        Path data = folder.resolve("data");
        Path key = Files.writeString(folder.resolve("weir.key"), "0123456789abcdef".repeat(4));
        String real = "10.0.0.1,192.0.2.1,udp,0,0";
        byte[] flow = Messages.netFlow5(1, 1);
        System.arraycopy(new byte[] {(byte) 198, 51, 100, 77}, 0, flow, 32, 4);
        Object sql = Run.whole("select src_ip, dst_ip, next_hop from flows");
        try (Served service = Served.start(data, "--window 1h --receive udp://127.0.0.1:0 --anonymize", key);
                DatagramSocket device = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            int port = listener(service).getPort();
            for (byte[] message : List.of(new byte[0], flow, new byte[0], new byte[] {0, 9, 0, 1, 0}, new byte[40])) {
                device.send(new DatagramPacket(message, message.length, InetAddress.getLoopbackAddress(), port));
            }
            service.ready();
            Started.await(
                    "the flow",
                    () -> !Run.weir("query --format csv --data", data, "--sql", sql)
                            .rows()
                            .isEmpty());
            String[] row = Run.weir("query --format csv --data", data, "--sql", sql)
                    .rows()
                    .get(0);
            assertThat(row).doesNotContain("10.0.0.1", "192.0.2.1", "198.51.100.77", "");

            Object find = "query --format json --data " + data + " --open-flow";
            Run found = Run.process(Run.LAUNCHER, find, row[0] + "," + row[1] + ",udp,0,0")
                    .ok();
            assertThat(found.json().at("/records/0/packets").asLong()).isEqualTo(Messages.PACKETS);
            assertThat(Run.process(Run.LAUNCHER, find, real).status()).isEqualTo(1);
            StringBuilder tables = new StringBuilder();
            for (Path table : Run.files(data, ".map")) {
                tables.append(Files.readString(table, ISO_8859_1));
            }
            assertThat(tables.indexOf(row[2])).as("the replaced next hop").isPositive();
            assertThat(tables.indexOf("198.51.100.77")).isNegative();
            assertThat(service.stop()).as(service.log()).isZero();
            assertThat(Run.weir("query --format csv --data", data, "--sql", sql).rows())
                    .containsExactly(row);
        }
        assertThat(Run.query(data).at("/coverage/exact").asBoolean()).isTrue();
    }

    @Test
    void aStopAsSoonAsTheExportIsSentLosesNothing() throws Exception {
        Path data = folder.resolve("data");
        long packets;
        try (Served service = Served.start(data, "--receive udp://127.0.0.1:0")) {
            packets = export(listener(service));
            assertThat(service.stop()).as(service.log()).isZero();
        }
        assertThat(Run.total(data, "packets")).isPositive().isEqualTo((double) packets);
    }

    @Test
    void anInterfaceIsMeteredBesideIt() throws Exception {
        Path data = folder.resolve("data");
        long packets;
        try (TestHosts hosts = new TestHosts();
                Served service =
                        Served.under(List.of(hosts.onNear()), data, "--interface lo --receive udp://127.0.0.1:0")) {
            URI to = listener(service.ready());
            packets = export(to, hosts.onNear());
            assertThat(service.stop()).as(service.log()).isZero();
            assertThat(Run.query(data, "--exporter 127.0.0.1")
                            .at("/packets/estimate")
                            .asLong())
                    .isEqualTo(packets);
        }
        assertThat(Run.total(data, "packets"))
                .as("with the export's own datagrams")
                .isGreaterThan((double) packets);
    }
}
