package dev.weir.estimate;

import dev.weir.Detail;
import dev.weir.capture.Protocols;
import dev.weir.flow.BothEnds;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import dev.weir.flow.MeterStatistics;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.TopListCutoff;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.FlowBatcher;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A sink that boils flows down to a {@link Summary}, in at most 30 MB of heap, and a bounded amount more if flows have
 * names or were collected. A conversation counts as one flow, with the packets and bytes of both directions; the lists
 * of flows, sources and destinations take each direction by itself. Hosts and ports are summed in full up to 65,536 of
 * each; past that, the lightest are forgotten and the upper ends of the intervals allow for it. For one thread.
 */
public final class Summarizer implements FlowSink {
    /** The longest top list. */
    public static final int MAX_TOP = 10_000;

    /** By protocol. A branch would be mispredicted wherever TCP and UDP mix. */
    private static final byte[] PORT_KINDS = portKinds();

    private final int top;
    private final SumEstimator flows = new SumEstimator();
    private final SumEstimator[] bins = new SumEstimator[Long.SIZE - 1];
    private final TopFlows topFlows;
    private final GroupTable sources = new GroupTable();
    private final GroupTable destinations = new GroupTable();
    private final GroupTable ports = new GroupTable();
    private final GroupTable protocols = new GroupTable();
    private final Columns columns = new Columns(List.of(
            FlowField.SRC_IP,
            FlowField.DST_IP,
            FlowField.PROTOCOL,
            FlowField.PORT,
            FlowField.RESIDUAL_PACKETS,
            FlowField.SAMPLING_PROBABILITY));
    private final FlowAmounts amounts = new FlowAmounts();
    private final long[] portKinds = new long[FlowBatch.capacity()];
    private final long[] zeros = new long[FlowBatch.capacity()];
    private final FlowBatcher staging = new FlowBatcher(this::addAll);
    private final FlowBatcher senders = new FlowBatcher(this::addSenders);
    private final BothEnds bothEnds = new BothEnds(senders, senders);
    private final Labels labels = new Labels();
    private @Nullable CollectedFlows collected;
    private boolean labelled = true;
    private boolean conversations;
    private long records;
    private long countedPackets;
    private int lastBin;

    /** A summarizer whose top lists have this many entries. */
    public Summarizer(int top) {
        if (top < 0 || top > MAX_TOP) {
            throw new IllegalArgumentException("a top list has from 0 to " + MAX_TOP + " entries, not " + top);
        }
        this.top = top;
        topFlows = new TopFlows(top);
        Arrays.setAll(bins, i -> new SumEstimator());
    }

    /** A quicker one, whose lists of names, networks, countries, autonomous systems and TCP states stay empty. */
    public static Summarizer withoutLabels(int top) {
        Summarizer summarizer = new Summarizer(top);
        summarizer.labelled = false;
        return summarizer;
    }

    private static byte[] portKinds() {
        byte[] kinds = new byte[256];
        for (int protocol = 0; protocol < kinds.length; protocol++) {
            kinds[protocol] = Protocols.hasPorts(protocol) ? 0 : GroupTable.NO_KEY;
        }
        return kinds;
    }

    @Override
    public void accept(FlowRecord flow) {
        staging.accept(flow);
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        staging.acceptAll(flows);
    }

    private void addAll(FlowBatch batch) {
        columns.load(batch);
        records += batch.size();
        if (batch.has(Detail.EXPORTER)) {
            addCollected(batch);
        } else {
            addMetered(batch);
        }
    }

    private void addCollected(FlowBatch batch) {
        if (collected == null) {
            collected = new CollectedFlows();
        }
        amounts.loadCollected(batch, columns, collected.sums);
        long[] residuals = columns.of(FlowField.RESIDUAL_PACKETS);
        for (int row = 0; row < batch.size(); row++) {
            double admitted = amounts.sampled ? collected.sums.admitted(row) : 1;
            double kept = amounts.sampled ? collected.sums.kept(row) : 1;
            if (amounts.packets[row] == 0 && admitted == 1) {
                // Some firewalls count no packets, and a flow of unknown size is in no bin.
                flows.addWeight(1 / kept);
            } else if (kept < 1) {
                countSize(residuals[row], admitted, kept);
            } else {
                countSize(residuals[row], admitted);
            }
        }
        collected.addAll(batch, columns, amounts);
        addUndirected(batch);
        addHosts();
    }

    private void addMetered(FlowBatch batch) {
        amounts.load(batch, columns);
        countSizes(columns.of(FlowField.RESIDUAL_PACKETS), columns.of(FlowField.SAMPLING_PROBABILITY), batch.size());
        if (batch.has(Detail.BIFLOW)) {
            amounts.addReverse(batch);
        }
        for (int row = 0; row < batch.size(); row++) {
            countedPackets += amounts.packets[row];
        }
        addUndirected(batch);
        if (batch.has(Detail.BIFLOW)) {
            conversations = true;
            bothEnds.acceptAll(batch);
        } else {
            addDirected(batch);
        }
    }

    private void addUndirected(FlowBatch batch) {
        if (labelled) {
            labels.addAll(batch, amounts);
        }
        long[] protocol = columns.of(FlowField.PROTOCOL);
        protocols.addAll(zeros, zeros, protocol, amounts);
        markPortless(protocol, batch.size());
        ports.addAll(portKinds, protocol, columns.of(FlowField.PORT), amounts);
    }

    private void addSenders(FlowBatch conversations) {
        columns.load(conversations);
        amounts.load(conversations, columns);
        amounts.leaveSources(conversations, columns);
        addDirected(conversations);
    }

    /** The lists in which the direction matters. */
    private void addDirected(FlowBatch batch) {
        topFlows.addAll(batch, amounts.packets, amounts.bytes);
        addHosts();
    }

    private void addHosts() {
        long[] versions = columns.of(FlowField.IP_VERSION);
        sources.addAll(versions, columns.of(FlowField.SRC_HIGH), columns.of(FlowField.SRC_LOW), amounts);
        destinations.addAll(versions, columns.of(FlowField.DST_HIGH), columns.of(FlowField.DST_LOW), amounts);
    }

    private void markPortless(long[] protocol, int count) {
        for (int row = 0; row < count; row++) {
            portKinds[row] = PORT_KINDS[(int) protocol[row]];
        }
    }

    private void countSizes(long[] residuals, long[] probabilities, int count) {
        for (int row = 0; row < count; row++) {
            countSize(residuals[row], Double.longBitsToDouble(probabilities[row]));
        }
    }

    /** The same for a record that was itself kept with some probability. */
    private void countSize(long residual, double q, double kept) {
        int bin = Long.SIZE - 1 - Long.numberOfLeadingZeros(residual);
        lastBin = Math.max(lastBin, bin);
        double weight = 1 / kept;
        double lifted = q < 1 && Long.bitCount(residual) == 1 ? weight / q : weight;
        bins[bin].addWeight(lifted);
        if (bin > 0 && lifted != weight) {
            bins[bin - 1].addWeight(weight - lifted);
        }
        flows.addWeight(bin == 0 ? lifted : weight);
    }

    private void countSize(long residual, double q) {
        int bin = Long.SIZE - 1 - Long.numberOfLeadingZeros(residual);
        lastBin = Math.max(lastBin, bin);
        if (q == 1 || Long.bitCount(residual) > 1) {
            bins[bin].addCertain();
            flows.addCertain();
        } else if (bin == 0) {
            bins[bin].add(0, 1, q);
            flows.add(0, 1, q);
        } else {
            // The first counted packet is what lifted this flow out of the bin below.
            bins[bin].add(0, 1, q);
            bins[bin - 1].add(1, -1, q);
            flows.addCertain();
        }
    }

    /**
     * The summary of the flows so far, given what their meter returned when it finished. If this has had all of the
     * meter's flows, the lists also count what the meter {@linkplain MeterStatistics#missed() missed}.
     */
    public Summary summary(MeterStatistics meter) {
        return mergeable(meter).summary(top);
    }

    /** The summary of {@linkplain Detail#EXPORTER collected} flows, which have no meter. */
    public Summary summary() {
        return mergeable().summary(top);
    }

    /** The same for collected flows, in a form that can be stored and merged. */
    public MergeableSummary mergeable() {
        staging.flush();
        if (countedPackets > 0) {
            throw new IllegalStateException("some flows are a meter's, so its statistics are needed");
        }
        return mergeable(MeterStatistics.ofStored(0, 0, 0, 1));
    }

    /**
     * {@link #summary(MeterStatistics)} in a form that can be stored and merged. Its lists also keep all that has a
     * 4,000th of the bytes.
     */
    public MergeableSummary mergeable(MeterStatistics meter) {
        staging.flush();
        List<MergeableSum> histogram = new ArrayList<>();
        for (int bin = 0; bin <= lastBin; bin++) {
            histogram.add(new MergeableSum(0, bins[bin].sum(), bins[bin].variance(), 0));
        }
        MissedTraffic missed = meter.missed()
                .filter(rest ->
                        collected == null && countedPackets + rest.total().packets() == meter.packets())
                .orElse(null);
        CoveredTraffic traffic = new CoveredTraffic(meter, collected == null ? null : collected.totals());
        TopListCutoff cut = new TopListCutoff(top, traffic.statistics().bytes());
        FlowList heaviest = topFlows.list(meter, missed);
        if (collected != null) {
            heaviest = FlowList.merge(List.of(heaviest, collected.list(traffic, cut)), cut, true);
        }
        return new MergeableSummary(
                traffic,
                new MergeableSum((double) records, flows.sum(), flows.variance(), 0),
                histogram,
                heaviest,
                List.of(
                        new GroupRanking(sources, MissedTraffic.By.SOURCE, missed).list(cut),
                        new GroupRanking(destinations, MissedTraffic.By.DESTINATION, missed).list(cut),
                        new GroupRanking(ports, MissedTraffic.By.PORT, missed).list(cut),
                        new GroupRanking(protocols, MissedTraffic.By.PROTOCOL, missed).list(cut)),
                missed == null ? meter.lowestProbability() : 1,
                labels.lists(cut, conversations));
    }
}
