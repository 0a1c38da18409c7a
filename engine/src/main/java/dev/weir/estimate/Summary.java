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
    /**
     * Flows of {@code min} to {@code max} packets. The estimate is unbiased, so when sampling it may be negative.
     *
     * @param min the fewest packets of a flow in this bin
     * @param max the most packets of a flow in this bin
     * @param flows how many flows are in it
     */
    public record SizeBin(long min, long max, Estimate flows) {}

    /**
     * One flow. The times are those of the packets that are certain.
     *
     * @param key its addresses, protocol and ports
     * @param firstSeen the time of its earliest known packet
     * @param lastSeen the time of its latest known packet
     * @param packets how many packets it had
     * @param bytes the sum of their IP lengths
     */
    public record TopFlow(FlowKey key, Instant firstSeen, Instant lastSeen, Estimate packets, Estimate bytes) {}

    /**
     * All the flows that share a host, a port or a protocol.
     *
     * @param <K> the kind of thing that they share
     * @param key what they share
     * @param flows how many they are
     * @param packets their packets together
     * @param bytes the sum of those packets' IP lengths
     */
    public record Group<K>(K key, Estimate flows, Estimate packets, Estimate bytes) {}

    /**
     * A protocol, and the lower of a flow's two ports: nearly always the server's, in both directions.
     *
     * @param protocol the IP protocol number
     * @param port from 0 to 65535
     */
    public record ServicePort(int protocol, int port) {}

    /**
     * A network of networks. Its name is empty if it is not known.
     *
     * @param number its AS number
     * @param name who runs it
     */
    public record AutonomousSystem(long number, String name) {}

    /**
     * For each list, the most bytes that something can have and not be in it.
     *
     * @param flows the bound for {@link Summary#topFlows()}
     * @param sources the bound for {@link Summary#topSources()}
     * @param destinations the bound for {@link Summary#topDestinations()}
     * @param ports the bound for {@link Summary#topPorts()}
     */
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

    Summary(
            CoveredTraffic traffic,
            Estimate flows,
            List<SizeBin> sizeHistogram,
            Tops tops,
            LabelLists labels,
            int top) {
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

    /** The sum of the packets' IP lengths. It is exact whenever {@link #packets()} is. */
    public Estimate bytes() {
        return traffic.total(TopList.BYTES);
    }

    /** How many flows there were, with those that the meter's sampling missed. See {@link #flowsOnlySeen()}. */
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

    /** How many flows had a single packet, as those of scans and floods do. It is the histogram's first bin. */
    public Estimate sizeOneFlows() {
        return sizeHistogram.get(0).flows();
    }

    /** Bins of 1, 2 to 3, 4 to 7 packets and so on, up to the largest flow. There is always the first. */
    public List<SizeBin> sizeHistogram() {
        return sizeHistogram;
    }

    /** The flows with the most bytes, largest first. */
    public List<TopFlow> topFlows() {
        return tops.flows();
    }

    /** The addresses that sent the most bytes, largest first. */
    public List<Group<IpAddress>> topSources() {
        return tops.sources();
    }

    /** The addresses that received the most bytes, largest first. */
    public List<Group<IpAddress>> topDestinations() {
        return tops.destinations();
    }

    /** Only protocols that have ports take part. */
    public List<Group<ServicePort>> topPorts() {
        return tops.ports();
    }

    /** The IP protocol numbers with the most bytes, largest first. */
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

    /** The countries with the most bytes, by their two-letter codes. */
    public List<Group<String>> topCountries() {
        return labels.top(LabelLists.Kind.COUNTRY, top, traffic);
    }

    /** The autonomous systems with the most bytes, largest first. */
    public List<Group<AutonomousSystem>> topAutonomousSystems() {
        List<Group<AutonomousSystem>> systems = new ArrayList<>();
        for (Group<String> group : labels.top(LabelLists.Kind.AS, top, traffic)) {
            String[] parts = group.key.split(" ", 2);
            systems.add(new Group<>(
                    new AutonomousSystem(Long.parseLong(parts[0]), parts[1]), group.flows, group.packets, group.bytes));
        }
        return List.copyOf(systems);
    }

    /** TCP conversations by how far they got, in the words of {@link dev.weir.flow.FlowField#TCP_STATE}. */
    public List<Group<String>> topTcpStates() {
        return labels.top(LabelLists.Kind.TCP_STATE, top, traffic);
    }

    /** Whether {@link #flows()} counts both directions as one. */
    public boolean countsConversations() {
        return labels.conversations();
    }

    /** How large a flow, host or port can be and still be missing from its top list. */
    public Unlisted unlistedBytes() {
        return tops.unlisted();
    }
}
