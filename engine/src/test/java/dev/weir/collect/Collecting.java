package dev.weir.collect;

import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowRecord;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A collector that keeps its flows for a test to look at. */
final class Collecting {
    /** The export time and the arrival of messages, unless a test says otherwise. */
    static final long NOW = 1_800_000_000;

    static final long SECOND = 1_000_000_000;
    static final IpAddress ROUTER = IpAddress.parse("192.0.2.1");
    static final IpAddress OTHER = IpAddress.parse("2001:db8::1");
    static final Exports.Fields TCP = Exports.Fields.flow("198.51.100.1", "203.0.113.2", 6, 1000, 80);
    static final String FORWARD = "198.51.100.1,203.0.113.2,6,1000,80,";
    static final String BACKWARD = "203.0.113.2,198.51.100.1,6,80,1000,";

    final FlowCollector collector;
    long seconds = NOW;
    private final List<FlowRecord> flows = new ArrayList<>();

    Collecting() {
        this(FlowCollector.builder());
    }

    Collecting(FlowCollector.Builder builder) {
        collector = builder.build(flow -> flows.add(flow.copy()));
    }

    static Collecting of(Exports... messages) {
        return new Collecting().send(messages);
    }

    Collecting send(Exports... messages) {
        for (Exports message : messages) {
            send(ROUTER, 0, message);
        }
        return this;
    }

    Collecting send(IpAddress from, int port, Exports message) {
        collector.accept(from, port, message.buffer(), seconds * SECOND);
        return this;
    }

    Collecting send(byte[] datagram) {
        collector.accept(ROUTER, 0, ByteBuffer.wrap(datagram), seconds * SECOND);
        return this;
    }

    /** The flows since the last look. */
    List<FlowRecord> flows() {
        collector.flush();
        List<FlowRecord> taken = List.copyOf(flows);
        flows.clear();
        return taken;
    }

    FlowRecord flow() {
        List<FlowRecord> taken = flows();
        if (taken.size() != 1) {
            throw new AssertionError("one flow was expected, not " + taken);
        }
        return taken.get(0);
    }

    List<String> rows() {
        return flows().stream()
                .map(flow -> key(flow) + "," + flow.packets() + "," + flow.bytes())
                .toList();
    }

    static String key(FlowRecord flow) {
        return new IpAddress(flow.ipv6(), flow.sourceHigh(), flow.sourceLow()) + ","
                + new IpAddress(flow.ipv6(), flow.destinationHigh(), flow.destinationLow()) + "," + flow.protocol()
                + "," + flow.sourcePort() + "," + flow.destinationPort();
    }

    ExporterStatistics exporter() {
        return collector.statistics().exporters().get(0);
    }

    ExportCounts total() {
        return collector.statistics().total();
    }

    long bad(BadDatagram reason) {
        return collector.statistics().badDatagrams().get(reason);
    }
}
