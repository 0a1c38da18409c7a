package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The service names a flood's victim and a scanner with its default limits, however it comes by the traffic. */
class DetectionIT {
    private static final int VICTIM = 0x0A010002;
    private static final int SCANNER = 0x0A010342;
    /** Twenty seconds before a window's edge. */
    private static final long START_MICROS = 1_767_225_640_000_000L;

    private final SplittableRandom random = new SplittableRandom(4);
    private final ByteBuffer capture = ByteBuffer.allocate(8 << 20)
            .putInt(0xA1B2C3D4)
            .putInt(0x00020004)
            .putLong(0)
            .putInt(65_535)
            .putInt(1);

    @TempDir
    Path folder;

    /** To a MAC address that no host has, so that none answers. */
    private static ByteBuffer frame(int source, int destination, int protocol, int length) {
        return ByteBuffer.allocate(34 + length)
                .putLong(0x0200000000010200L)
                .putInt(2)
                .putShort((short) 0x0800)
                .putInt(0x45000000 | (20 + length))
                .putInt(0)
                .putInt((64 << 24) | (protocol << 16))
                .putInt(source)
                .putInt(destination);
    }

    private static byte[] syn(int source, int destination, int port) {
        return frame(source, destination, 6, 20)
                .putInt((40_000 << 16) | port)
                .putLong(0)
                .putInt(0x50020400)
                .array();
    }

    private byte[] forgedSyn() {
        return syn(0x0A400000 | random.nextInt(1 << 22), VICTIM, 80);
    }

    private void add(long micros, byte[] frame) {
        long time = START_MICROS + micros;
        capture.putInt((int) (time / 1_000_000)).putInt((int) (time % 1_000_000));
        capture.putInt(frame.length).putInt(frame.length).put(frame);
    }

    private Path written() throws IOException {
        return Files.write(folder.resolve("a.pcap"), Arrays.copyOf(capture.array(), capture.position()));
    }

    private Path floodAndScan() throws IOException {
        for (int step = 0; step < 200_000; step++) {
            if (step % 200 == 0) {
                add(200L * step, syn(SCANNER, 0x0A020000 + step / 200, 445));
            }
            if (step >= 80_000 && step < 130_000) {
                add(200L * step, forgedSyn());
            }
        }
        return written();
    }

    private static List<String> named(JsonNode reply) {
        List<String> named = new ArrayList<>();
        for (JsonNode alert : reply.get("alerts")) {
            named.add(alert.get("kind").asText() + " " + alert.get("address").asText());
        }
        return named;
    }

    private JsonNode replayed(Object... options) throws Exception {
        try (Served service = Served.start(folder.resolve("data"), options)) {
            return service.finished().api("alerts");
        }
    }

    @Test
    void aTinyTableThatSamplesHidesNeither() throws Exception {
        JsonNode reply = replayed("--max-flows 64 --sample 0.01 --biflow --speed max --replay", floodAndScan());
        assertThat(named(reply)).containsExactlyInAnyOrder("flood 10.1.0.2", "scan 10.1.3.66");
        assertThat(reply.findValues("peers")).allMatch(JsonNode::isEmpty);
    }

    @Test
    void anonymisedAlertsHaveThePseudonymsOfTheStoredFlows() throws Exception {
        Path key = Files.writeString(folder.resolve("key"), "0123456789abcdef".repeat(4));
        Object[] options = {"--anonymize", key, "--speed max --replay", floodAndScan()};
        try (Served service = Served.start(folder.resolve("data"), options)) {
            JsonNode reply = service.finished().api("alerts");
            assertThat(named(reply)).hasSize(2);
            assertThat(reply.toString()).doesNotContain("10.1.0.2", "10.1.3.66");
            String hosts = service.api("query?by=dst_ip&top=1").toString() + service.api("query?by=src_ip&top=1");
            for (JsonNode alert : reply.get("alerts")) {
                assertThat(hosts).contains(alert.get("address").toString());
            }
        }
    }

    @Test
    void sflowOfOneInAThousandShowsTheFlood() throws Exception {
        for (int sample = 1; sample <= 100; sample++) {
            ByteBuffer datagram = frame(0x0A0000FE, 0x0A0000FD, 17, 8 + 148)
                    .putInt((6343 << 16) | 6343)
                    .putInt((8 + 148) << 16);
            int[] header = {5, 1, 0x0A0000FE, 0, sample, 200 * sample, 1};
            int[] flowSample = {1, 112, sample, 1, 1000, 1000 * sample, 0, 1, 2, 1};
            int[] rawFrame = {1, 72, 1, 58, 4, 54};
            for (int[] words : List.of(header, flowSample, rawFrame)) {
                Arrays.stream(words).forEach(datagram::putInt);
            }
            add(200_000L * sample, datagram.put(forgedSyn()).array());
        }
        JsonNode reply = replayed("--from-exports --speed max --replay", written());
        assertThat(named(reply)).containsExactly("flood 10.1.0.2");
        assertThat(reply.findValue("peers")).isEmpty();
    }

    @Test
    void liveFloodIsNamedWhileItLasts() throws Exception {
        try (TestHosts hosts = new TestHosts();
                Served service = hosts.serve(folder.resolve("data"), "-i link0").ready()) {
            // A loaded machine sends late, so the flood is bounded in packets and goes in bursts.
            JsonNode reply = Run.parse(hosts.get(service, "/api/v1/alerts"));
            for (int burst = 0; burst < 60 && named(reply).isEmpty(); burst++) {
                long next = System.nanoTime() + 1_000_000_000L;
                List<byte[]> frames = new ArrayList<>();
                while (frames.size() < 5000) {
                    frames.add(forgedSyn());
                }
                hosts.sendFrames(frames);
                reply = Run.parse(hosts.get(service, "/api/v1/alerts"));
                Thread.sleep(Math.max(0, (next - System.nanoTime()) / 1_000_000));
            }
            assertThat(named(reply)).containsExactly("flood 10.1.0.2");
            assertThat(reply.findValue("end")).isNull();
            assertThat(reply.findValue("peers")).isEmpty();
        }
    }
}
