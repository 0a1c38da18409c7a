package dev.weir.internal.detect;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.capture.Packet;
import dev.weir.capture.PacketBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.alerts.Limits;
import dev.weir.internal.columns.FlowBatcher;
import dev.weir.testing.Exported;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/** Made-up traffic, and what the detectors find in it as a meter or as some router would show it to them. */
final class Scene {
    static final long SECOND = Detectors.SECOND;
    /** Not on the edge of a stretch, and 17 s before that of a minute. */
    static final long START = 1_767_225_643L * SECOND;

    static final int SYN = 2;
    static final int ACK = 16;
    static final int SYN_ACK = SYN | ACK;
    static final int FIN_ACK = 1 | ACK;
    static final int RST_ACK = 4 | ACK;

    enum View {
        PACKETS,
        FLOWS,
        FLOWS_WITHOUT_FLAGS,
        FLOWS_WITHOUT_PACKETS,
        ONE_IN_TEN
    }

    private record Sent(long time, FlowKey key, int bytes, int flags, boolean isReply) {}

    private static final class Flow {
        long first;
        long last;
        long packets;
        long bytes;
        int flags;
    }

    private record Export(long time, FlowKey key, Flow flow) {}

    final SplittableRandom random = new SplittableRandom(17);
    Limits limits = Limits.DEFAULT;
    long activeTimeout = 60 * SECOND;
    private final List<Sent> sent = new ArrayList<>();

    static IpAddress host(String first, int offset) {
        IpAddress base = IpAddress.parse(first);
        return new IpAddress(base.ipv6(), base.high(), base.low() + offset);
    }

    IpAddress anyone() {
        return new IpAddress(false, 0, random.nextLong(11L << 24, 190L << 24));
    }

    int anyPort() {
        return random.nextInt(32_768, 61_000);
    }

    void send(double second, FlowKey key, int bytes, int flags) {
        sent.add(new Sent(START + (long) (second * SECOND), key, bytes, flags, false));
    }

    /** The answer to a packet of this key, 20 ms later. */
    void reply(double second, FlowKey key, int bytes, int flags) {
        int port = key.protocol() == 1 ? 0 : key.destinationPort();
        FlowKey back = new FlowKey(key.destination(), key.source(), key.protocol(), port, key.sourcePort());
        sent.add(new Sent(START + (long) ((second + 0.02) * SECOND), back, bytes, flags, true));
    }

    void connect(double second, IpAddress client, IpAddress server, int port) {
        FlowKey key = new FlowKey(client, server, 6, anyPort(), port);
        send(second, key, 60, SYN);
        reply(second, key, 60, SYN_ACK);
        send(second + 0.04, key, 300, ACK);
        reply(second + 0.04, key, 1400, ACK);
        send(second + 0.08, key, 52, FIN_ACK);
        reply(second + 0.08, key, 52, FIN_ACK);
    }

    /** A little ordinary traffic, from which the detectors can tell which directions they see. */
    Scene withBrowsing() {
        for (int i = 0; i < 40; i++) {
            connect(i * 0.1 - 30, host("10.9.0.1", i), anyone(), 443);
        }
        return this;
    }

    Scene withoutReplies() {
        sent.removeIf(Sent::isReply);
        return this;
    }

    Scene onlyReplies() {
        sent.removeIf(packet -> !packet.isReply);
        return this;
    }

    Found seenAs(View view) {
        return switch (view) {
            case PACKETS -> inBatchesOf(1024);
            case ONE_IN_TEN -> exported(view, 10);
            default -> exported(view, 1);
        };
    }

    Found inBatchesOf(int size) {
        sent.sort(Comparator.comparingLong(Sent::time));
        Found found = new Found(limits);
        Detectors detectors = Detectors.ofPackets(found);
        PacketBatch batch = new PacketBatch();
        Packet packet = new Packet();
        for (Sent one : sent) {
            batch.add(packet.set(one.key, one.time, one.bytes, one.flags));
            if (batch.size() == size) {
                detectors.see(batch);
                detectors.advanceTo(one.time);
                batch.clear();
            }
        }
        detectors.see(batch);
        detectors.finish();
        return found;
    }

    /** From a router that counts one packet in so many, and exports a flow 15 s after its last. */
    Found exported(View view, int rate) {
        Found found = new Found(limits);
        Detectors detectors = Detectors.ofFlows(found);
        Exported router = new Exported(new FlowBatcher(flows -> detectors.see(flows, Long.MAX_VALUE)));
        long second = 0;
        for (Export export : exports(rate)) {
            if (export.time / SECOND > second) {
                second = export.time / SECOND;
                router.flush();
                detectors.advanceTo(export.time);
            }
            Flow flow = export.flow;
            long packets = view == View.FLOWS_WITHOUT_PACKETS ? 0 : flow.packets;
            router.add("192.0.2.254", rate, export.key, flow.last, packets, flow.bytes)
                    .with(FlowField.FIRST_SEEN, flow.first)
                    .with(FlowField.TCP_FLAGS, view == View.FLOWS_WITHOUT_FLAGS ? 0 : flow.flags);
        }
        router.flush();
        detectors.finish();
        return found;
    }

    private List<Export> exports(int rate) {
        sent.sort(Comparator.comparingLong(Sent::time));
        SplittableRandom sampling = new SplittableRandom(rate);
        Map<FlowKey, Flow> open = new HashMap<>();
        List<Export> exports = new ArrayList<>();
        for (Sent one : sent) {
            if (sampling.nextInt(rate) != 0) {
                continue;
            }
            Flow flow = open.get(one.key);
            if (flow == null || one.time - flow.first >= activeTimeout || one.time - flow.last > 15 * SECOND) {
                flow = new Flow();
                flow.first = one.time;
                open.put(one.key, flow);
                exports.add(new Export(0, one.key, flow));
            }
            flow.last = one.time;
            flow.packets++;
            flow.bytes += one.bytes;
            flow.flags |= one.flags;
        }
        exports.replaceAll(export -> new Export(export.flow.last + 15 * SECOND, export.key, export.flow));
        exports.sort(Comparator.comparingLong(Export::time));
        return exports;
    }
}
