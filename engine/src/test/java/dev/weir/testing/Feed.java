package dev.weir.testing;

import static dev.weir.internal.kernels.Layout.DETAIL_DESTINATION_MAC;
import static dev.weir.internal.kernels.Layout.DETAIL_PLACE;
import static dev.weir.internal.kernels.Layout.DETAIL_SOURCE_MAC;
import static dev.weir.internal.kernels.Layout.DETAIL_TAGS;
import static dev.weir.internal.kernels.Layout.PACKET_DETAILS;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.capture.Packet;
import dev.weir.capture.PacketBatch;
import dev.weir.estimate.Summarizer;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.PacketAccess;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Sends numbered flows through a real meter. */
public final class Feed {
    public static final long SECOND = 1_000_000_000L;

    /** What a meter gave. */
    public record Metered(List<FlowRecord> flows, MeterStatistics statistics) {
        public Summary summary(int top) {
            Summarizer summarizer = new Summarizer(top);
            flows.forEach(summarizer::accept);
            return summarizer.summary(statistics);
        }
    }

    private final FlowMeter meter;
    private final Packet packet = new Packet();
    private PacketBatch one;

    public Feed(FlowMeter meter) {
        this.meter = meter;
    }

    /** Flow number n comes from the IPv4 address n. */
    public static FlowKey key(int flow) {
        return new FlowKey(new IpAddress(false, 0, flow), new IpAddress(false, 0, 1), 17, 40_000, 53);
    }

    public void send(int flow, long time, long bytes) {
        send(key(flow), time, bytes, 0);
    }

    public void send(FlowKey key, long time, long bytes, int flags) {
        meter.accept(packet.set(key, time, bytes, flags));
    }

    /** With the first two words of a packet's details, and a server's name or null. */
    public void send(FlowKey key, long time, long bytes, int flags, long place, long tags, String name) {
        if (one == null) {
            // Simulations make many thousands of feeds that never need one.
            one = new PacketBatch();
        }
        one.clear();
        one.add(packet.set(key, time, bytes, flags));
        long details = PacketAccess.addressOf(one) + PACKET_DETAILS;
        putLong(details + DETAIL_PLACE, place);
        putLong(details + DETAIL_TAGS, tags);
        putLong(details + DETAIL_SOURCE_MAC, key.source().low() & 0xFFFF);
        putLong(details + DETAIL_DESTINATION_MAC, key.destination().low() & 0xFFFF);
        PacketAccess.inside().setText(one, 0, PacketAccess.SERVER_NAME, name);
        meter.acceptAll(one);
    }

    public static FlowKey reversed(FlowKey key) {
        return new FlowKey(key.destination(), key.source(), key.protocol(), key.destinationPort(), key.sourcePort());
    }

    public static Metered meter(FlowMeter.Builder builder, Consumer<Feed> traffic) {
        List<FlowRecord> flows = new ArrayList<>();
        try (FlowMeter meter = builder.build(flow -> flows.add(flow.copy()))) {
            traffic.accept(new Feed(meter));
            return new Metered(flows, meter.finish());
        }
    }
}
