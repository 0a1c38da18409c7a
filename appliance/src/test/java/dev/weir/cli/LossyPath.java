package dev.weir.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.testing.CaptureBytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/** Made-up UDP traffic as the two ends of a path see it, and the differences that follow from how it was made. */
final class LossyPath {
    static final Instant START = Instant.parse("2026-03-03T12:00:00Z");

    private static final int RAW_IP = 101;

    private record Sent(FlowKey flow, long millis, int number) {}

    private final List<Sent> near = new ArrayList<>();
    private final List<Sent> far = new ArrayList<>();
    private final Map<FlowKey, List<Long>> differing = new HashMap<>();
    private final SplittableRandom random = new SplittableRandom(1);

    /** Every bit of its key is random. */
    FlowKey flow(boolean ipv6) {
        return new FlowKey(
                address(ipv6), address(ipv6), 17, random.nextInt(10_000, 65_536), random.nextInt(10_000, 65_536));
    }

    private IpAddress address(boolean ipv6) {
        return ipv6
                ? new IpAddress(true, random.nextLong(), random.nextLong())
                : new IpAddress(false, 0, random.nextLong() >>> 32);
    }

    /** The packets are a millisecond apart. */
    FlowKey send(FlowKey flow, long atMillis, long nearPackets, long farPackets) {
        for (int i = 0; i < Math.max(nearPackets, farPackets); i++) {
            Sent packet = new Sent(flow, atMillis + i, near.size() + far.size());
            if (i < nearPackets) {
                near.add(packet);
            }
            if (i < farPackets) {
                far.add(packet);
            }
        }
        if (nearPackets != farPackets) {
            differing.put(flow, List.of(nearPackets - farPackets, nearPackets, farPackets));
        }
        return flow;
    }

    /** A packet that arrives, but later. */
    void delay(FlowKey flow, long sentMillis, long arrivedMillis) {
        near.add(new Sent(flow, sentMillis, 0));
        far.add(new Sent(flow, arrivedMillis, 0));
    }

    /** Flows that lose nothing, from the start to the end of some time. */
    LossyPath background(int flows, boolean withIpv6, long millis) {
        for (int i = 0; i < flows; i++) {
            send(flow(withIpv6 && i % 2 == 0), millis * i / (flows - 1), 2, 2);
        }
        return this;
    }

    /** For each flow that differs: its missing, near and far packets. */
    Map<FlowKey, List<Long>> differences() {
        return differing;
    }

    static Map<FlowKey, List<Long>> differences(Run run) {
        Map<FlowKey, List<Long>> rows = new HashMap<>();
        for (JsonNode row : run.json().get("differences")) {
            rows.put(
                    key(row),
                    List.of(
                            row.get("missing_packets").asLong(),
                            row.get("near_packets").asLong(),
                            row.get("far_packets").asLong()));
        }
        return rows;
    }

    static FlowKey key(JsonNode row) {
        return FlowKey.of(
                row.get("src_ip").asText(),
                row.get("dst_ip").asText(),
                row.get("protocol").asInt(),
                row.get("src_port").asInt(),
                row.get("dst_port").asInt());
    }

    Path near(Path folder) throws IOException {
        return write(near, folder.resolve("near.pcap"));
    }

    Path far(Path folder) throws IOException {
        return write(far, folder.resolve("far.pcap"));
    }

    private static Path write(List<Sent> packets, Path file) throws IOException {
        CaptureBytes capture = CaptureBytes.pcap(RAW_IP);
        packets.sort(Comparator.comparingLong(Sent::millis));
        for (Sent sent : packets) {
            capture.record(START.getEpochSecond() + sent.millis / 1000, (int) (sent.millis % 1000) * 1000, frame(sent));
        }
        return Files.write(file, capture.bytes());
    }

    private static byte[] frame(Sent sent) {
        IpAddress from = sent.flow.source();
        IpAddress to = sent.flow.destination();
        ByteBuffer frame = ByteBuffer.allocate(from.ipv6() ? 52 : 32);
        if (from.ipv6()) {
            frame.putInt(6 << 28).putInt((12 << 16) | 0x1140);
            frame.putLong(from.high()).putLong(from.low()).putLong(to.high()).putLong(to.low());
        } else {
            frame.putInt(0x45000020).putInt(sent.number << 16).putInt(0x40110000);
            frame.putInt((int) from.low()).putInt((int) to.low());
        }
        frame.putShort((short) sent.flow.sourcePort()).putShort((short) sent.flow.destinationPort());
        return frame.putInt(12 << 16).putInt(sent.number).array();
    }
}
