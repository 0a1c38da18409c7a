package dev.weir.estimate;

import dev.weir.FormatException;
import dev.weir.capture.IpAddress;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.Arguments;
import dev.weir.internal.Envelope;
import dev.weir.internal.TopListCutoff;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What a {@link Summary} is made from, in a form that can be stored and added to those of other meters. Totals, sizes
 * and variances add up exactly. A key that some parts did not list gets the most that it can have had there added to
 * the upper ends of its intervals. Traffic that two meters saw is counted twice, which {@link
 * dev.weir.sketch.SharedKeys} can tell. Immutable.
 */
public final class MergeableSummary {
    private static final int MAX_BYTES = 1 << 25;
    private static final int LISTS = 4;

    private final CoveredTraffic traffic;
    private final MergeableSum flows;
    private final List<MergeableSum> bins;
    private final FlowList topFlows;
    /** Sources, destinations, ports and protocols. */
    private final List<GroupList> groups;

    /** The lowest probability behind any packets or bytes in the lists that are residual estimates; else 1. */
    private final double listProbability;

    private final LabelLists labels;

    MergeableSummary(
            CoveredTraffic traffic,
            MergeableSum flows,
            List<MergeableSum> bins,
            FlowList topFlows,
            List<GroupList> groups,
            double listProbability,
            LabelLists labels) {
        this.labels = labels;
        this.listProbability = listProbability;
        this.traffic = traffic;
        this.flows = flows;
        this.bins = bins;
        this.topFlows = topFlows;
        this.groups = groups;
    }

    /**
     * Adds up some summaries. Each list keeps so many entries, and any more that have a 4,000th of the bytes. Longer
     * lists have narrower bounds.
     */
    public static MergeableSummary merge(List<MergeableSummary> parts, int entries) {
        Arguments.range("the entries of a list", entries, 0, Summarizer.MAX_TOP);
        CoveredTraffic traffic = parts.stream()
                .map(part -> part.traffic)
                .reduce(new CoveredTraffic(MeterStatistics.ofStored(0, 0, 0, 1), null), CoveredTraffic::plus);
        List<MergeableSum> bins = IntStream.range(
                        0,
                        parts.stream().mapToInt(part -> part.bins.size()).max().orElse(1))
                .mapToObj(bin -> sum(parts, part -> bin < part.bins.size() ? part.bins.get(bin) : MergeableSum.ZERO))
                .toList();
        TopListCutoff cut = new TopListCutoff(entries, traffic.statistics().bytes());
        List<GroupList> groups = IntStream.range(0, LISTS)
                .mapToObj(list -> GroupList.merge(
                        parts.stream().map(part -> part.groups.get(list)).toList(), cut))
                .toList();
        FlowList topFlows =
                FlowList.merge(parts.stream().map(part -> part.topFlows).toList(), cut, traffic.collected() != null);
        return new MergeableSummary(
                traffic,
                sum(parts, part -> part.flows),
                bins,
                topFlows,
                groups,
                parts.stream().mapToDouble(part -> part.listProbability).min().orElse(1),
                LabelLists.merge(parts.stream().map(part -> part.labels).toList(), cut));
    }

    private static MergeableSum sum(List<MergeableSummary> parts, Function<MergeableSummary, MergeableSum> tally) {
        return parts.stream().map(tally).reduce(MergeableSum.ZERO, MergeableSum::plus);
    }

    /** The figures with their intervals, and lists of at most so many entries. */
    public Summary summary(int top) {
        Arguments.range("the entries of a list", top, 0, Summarizer.MAX_TOP);
        double q = traffic.meter().lowestProbability();
        double packets = traffic.most(CoveredTraffic.FLOWS);
        double padding = traffic.weights().padding(CoveredTraffic.FLOWS);
        List<Summary.SizeBin> histogram = new ArrayList<>();
        for (int bin = 0; bin < bins.size(); bin++) {
            long min = 1L << bin;
            histogram.add(new Summary.SizeBin(
                    min, min + (min - 1), bins.get(bin).estimate(q, 1, padding, Math.floor(packets / (double) min))));
        }
        Function<GroupList.Key, IpAddress> address = key -> new IpAddress(key.flag(), key.high(), key.low());
        Summary.Tops tops = new Summary.Tops(
                topFlows.top(top),
                groups.get(0).top(top, traffic, listProbability, address),
                groups.get(1).top(top, traffic, listProbability, address),
                groups.get(2)
                        .top(
                                top,
                                traffic,
                                listProbability,
                                key -> new Summary.ServicePort((int) key.high(), (int) key.low())),
                groups.get(3).top(top, traffic, listProbability, key -> (int) key.low()),
                new Summary.Unlisted(
                        topFlows.unlistedBytes(top),
                        groups.get(0).unlistedBytes(top, traffic, listProbability),
                        groups.get(1).unlistedBytes(top, traffic, listProbability),
                        groups.get(2).unlistedBytes(top, traffic, listProbability)));
        return new Summary(traffic, traffic.estimate(flows, CoveredTraffic.FLOWS, q), histogram, tops, labels, top);
    }

    /** The stored form, with a version and a checksum. It compresses well. */
    public byte[] toBytes() {
        int entries = groups.stream().mapToInt(list -> list.entries().size()).sum();
        ByteBuffer body = ByteBuffer.allocate(512
                + labels.length()
                + (1 + bins.size()) * MergeableSum.BYTES
                + entries * GroupList.ENTRY_BYTES
                + topFlows.flows().size() * FlowList.ENTRY_BYTES);
        MeterStatistics meter = traffic.meter();
        body.putLong(meter.packets()).putLong(meter.bytes()).putLong(meter.largestPacketBytes());
        flows.write(body.putDouble(meter.lowestProbability()));
        body.put((byte) bins.size());
        bins.forEach(bin -> bin.write(body));
        topFlows.write(body);
        groups.forEach(list -> list.write(body));
        body.putDouble(listProbability).putDouble(topFlows.unlistedBytes());
        labels.write(body);
        CoveredTraffic.Collected collected = traffic.collected();
        if (collected != null) {
            collected.write(body);
        }
        return Envelope.SUMMARY.seal(body);
    }

    /** Reads what {@link #toBytes()} wrote, in this release or an earlier one. */
    public static MergeableSummary fromBytes(byte[] bytes) throws FormatException {
        return Envelope.SUMMARY.parse(bytes, MAX_BYTES, MergeableSummary::read);
    }

    private static MergeableSummary read(ByteBuffer in) {
        MeterStatistics meter = MeterStatistics.ofStored(in.getLong(), in.getLong(), in.getLong(), in.getDouble());
        MergeableSum flows = MergeableSum.read(in);
        List<MergeableSum> bins = Stream.generate(() -> MergeableSum.read(in))
                .limit(Arguments.range("the number of bins", in.get(), 1, Long.SIZE - 1))
                .toList();
        FlowList topFlows = FlowList.read(in);
        List<GroupList> groups =
                Stream.generate(() -> GroupList.read(in)).limit(LISTS).toList();
        if (!in.hasRemaining()) {
            // Version 1 ends here, and its lists are all residual estimates.
            return new MergeableSummary(
                    new CoveredTraffic(meter, null),
                    flows,
                    bins,
                    topFlows,
                    groups,
                    meter.lowestProbability(),
                    LabelLists.NONE);
        }
        double listProbability = Arguments.probability(in.getDouble());
        FlowList bounded = new FlowList(topFlows.flows(), MergeableSum.number(in, 0));
        // Version 2 ends here.
        LabelLists labels = in.hasRemaining() ? LabelLists.read(in) : LabelLists.NONE;
        // Version 3 ends here, as does a summary without collected flows.
        CoveredTraffic traffic =
                new CoveredTraffic(meter, in.hasRemaining() ? CoveredTraffic.Collected.read(in) : null);
        return new MergeableSummary(traffic, flows, bins, bounded, groups, listProbability, labels);
    }
}
