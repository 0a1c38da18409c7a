package dev.weir.estimate;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.TopList;
import java.time.Instant;
import java.util.ArrayList;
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

    /** A network of networks. Its name is empty if it is not known. */
    public record AutonomousSystem(long number, String name) {}

    /** For each list, the most bytes that something can have and not be in it. */
    public record Unlisted(double flows, double sources, double destinations, double ports) {}

    record Tops(
            List<TopFlow> flows,
            List<Group<IpAddress>> sources,
            List<Group<IpAddress>> destinations,
            List<Group<ServicePort>> ports,
            List<Group<Integer>> protocols,
            Unlisted unlisted) {}

    private final CoveredTraffic traffic;
    private final MeterStatistics meter;
    private final Estimate flows;
    private final List<SizeBin> sizeHistogram;
    private final Tops tops;
    private final LabelLists labels;
    private final int top;

    Summary(CoveredTraffic traffic, Estimate flows, List<SizeBin> sizeHistogram, Tops tops, LabelLists labels, int top) {
        this.labels = labels;
        this.top = top;
        this.traffic = traffic;
        meter = traffic.statistics();
        this.flows = flows;
        this.sizeHistogram = List.copyOf(sizeHistogram);
        this.tops = tops;
    }

    /** The packet and byte totals, and whether the rest is exact. Those of sampled exporters are estimates. */
    public MeterStatistics meter() {
        return meter;
    }

    /** Exact, unless some flows were collected from an exporter that samples. */
    public Estimate packets() {
        return traffic.total(CoveredTraffic.PACKETS);
    }

    public Estimate bytes() {
        return traffic.total(TopList.BYTES);
    }

    public Estimate flows() {
        return flows;
    }

    /** Whether some of the flows were reported by exporters. Each record then counts as a flow. */
    public boolean hasCollectedFlows() {
        return traffic.collected() != null;
    }

    /**
     * Whether an exporter sampled packets. All counts of flows then leave out those of which it saw no packet, and the
     * sizes of flows are those that it saw.
     */
    public boolean flowsOnlySeen() {
        return traffic.weights().flowsOnlySeen();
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

    /** By the server's name, or else the name from DNS. Like the next four, it is empty unless flows had the detail. */
    public List<Group<String>> topNames() {
        return labels.top(LabelLists.Kind.NAME, top, traffic);
    }

    /** Here and in the next two, a flow counts toward both of its ends, and once if they are the same. */
    public List<Group<String>> topNetworks() {
        return labels.top(LabelLists.Kind.NETWORK, top, traffic);
    }

    public List<Group<String>> topCountries() {
        return labels.top(LabelLists.Kind.COUNTRY, top, traffic);
    }

    public List<Group<AutonomousSystem>> topAutonomousSystems() {
        List<Group<AutonomousSystem>> systems = new ArrayList<>();
        for (Group<String> group : labels.top(LabelLists.Kind.AS, top, traffic)) {
            String[] parts = group.key.split(" ", 2);
            systems.add(new Group<>(
                    new AutonomousSystem(Long.parseLong(parts[0]), parts[1]), group.flows, group.packets, group.bytes));
        }
        return List.copyOf(systems);
    }

    public List<Group<String>> topTcpStates() {
        return labels.top(LabelLists.Kind.TCP_STATE, top, traffic);
    }

    /** Whether {@link #flows()} counts both directions as one. */
    public boolean countsConversations() {
        return labels.conversations();
    }

    public Unlisted unlistedBytes() {
        return tops.unlisted();
    }
}
