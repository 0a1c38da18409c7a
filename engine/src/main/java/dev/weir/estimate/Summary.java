package dev.weir.estimate;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.flow.MeterStatistics;
import java.time.Instant;
import java.util.List;

/** The figures of one metering run, each with its 95% interval. Top lists are ranked by bytes. Immutable. */
public final class Summary {
    /** Flows of {@code min} to {@code max} packets. The estimate is unbiased, so when sampling it may be negative. */
    public record SizeBin(long min, long max, Estimate flows) {}

    /** One flow. The times are those of the packets that are certain. */
    public record TopFlow(FlowKey key, Instant firstSeen, Instant lastSeen, Estimate packets, Estimate bytes) {}

    /** All the flows that share a host, a port or a protocol. */
    public record Group<K>(K key, Estimate flows, Estimate packets, Estimate bytes) {}

    /** A protocol, and the lower of a flow's two ports: nearly always the server's, in both directions. */
    public record ServicePort(int protocol, int port) {}

    /** For each list, the most bytes that something can have and not be in it. */
    public record Unlisted(double flows, double sources, double destinations, double ports) {}

    record Tops(
            List<TopFlow> flows,
            List<Group<IpAddress>> sources,
            List<Group<IpAddress>> destinations,
            List<Group<ServicePort>> ports,
            List<Group<Integer>> protocols,
            Unlisted unlisted) {}

    private final MeterStatistics meter;
    private final Estimate flows;
    private final List<SizeBin> sizeHistogram;
    private final Tops tops;

    Summary(MeterStatistics meter, Estimate flows, List<SizeBin> sizeHistogram, Tops tops) {
        this.meter = meter;
        this.flows = flows;
        this.sizeHistogram = List.copyOf(sizeHistogram);
        this.tops = tops;
    }

    /** The exact packet and byte totals, and whether the rest is exact. */
    public MeterStatistics meter() {
        return meter;
    }

    public Estimate flows() {
        return flows;
    }

    public Estimate sizeOneFlows() {
        return sizeHistogram.get(0).flows();
    }

    /** Bins of 1, 2 to 3, 4 to 7 packets and so on, up to the largest flow. There is always the first. */
    public List<SizeBin> sizeHistogram() {
        return sizeHistogram;
    }

    public List<TopFlow> topFlows() {
        return tops.flows();
    }

    public List<Group<IpAddress>> topSources() {
        return tops.sources();
    }

    public List<Group<IpAddress>> topDestinations() {
        return tops.destinations();
    }

    /** Only protocols that have ports take part. */
    public List<Group<ServicePort>> topPorts() {
        return tops.ports();
    }

    public List<Group<Integer>> topProtocols() {
        return tops.protocols();
    }

    public Unlisted unlistedBytes() {
        return tops.unlisted();
    }
}
