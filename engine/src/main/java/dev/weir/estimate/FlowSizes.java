package dev.weir.estimate;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.MeterStatistics;
import dev.weir.flow.MissedTraffic;
import dev.weir.flow.MissedTraffic.Amount;
import dev.weir.flow.MissedTraffic.Item;
import dev.weir.internal.TopListCutoff;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Says how large single flows were.
 *
 * @param unkept the most that a record has counted which is not at hand
 */
record FlowSizes(MeterStatistics meter, Amount unkept) {
    FlowList list(List<FlowRecord> records, @Nullable MissedTraffic missed, TopListCutoff cut) {
        List<Summary.TopFlow> flows = new ArrayList<>();
        double others;
        if (missed == null) {
            records.forEach(flow -> flows.add(estimated(flow)));
            others = mostPacketsMissed(meter.lowestProbability()) * (double) meter.largestPacketBytes();
        } else {
            join(records, missed, flows);
            others = (double) missed.heaviest(MissedTraffic.By.FLOW).others().bytes();
        }
        return FlowList.of(flows, (double) unkept.bytes() + others, cut, false);
    }

    /** A flow has at most one record, since it is only reported when it is over. The rest of it was missed. */
    private void join(List<FlowRecord> records, MissedTraffic missed, List<Summary.TopFlow> into) {
        MissedTraffic.Heaviest known = missed.heaviest(MissedTraffic.By.FLOW);
        Map<FlowKey, List<Item>> items = new HashMap<>();
        known.items()
                .forEach(item -> items.computeIfAbsent(item.key(), absent -> new ArrayList<>())
                        .add(item));
        for (FlowRecord flow : records) {
            Item whole = new Item(
                    flow.key(),
                    flow.firstSeenNanos(),
                    flow.lastSeenNanos(),
                    new Amount(flow.packets(), flow.bytes()),
                    new Amount(0, 0));
            Item start = take(items.get(whole.key()), item -> missed.joins(item, flow));
            into.add(describe(
                    start != null ? joined(start, whole) : whole,
                    start != null || flow.complete() ? whole.more() : known.others()));
        }
        items.values().forEach(alone -> alone.forEach(item -> into.add(describe(item, unkept))));
    }

    private static @Nullable Item take(@Nullable List<Item> items, Predicate<Item> wanted) {
        for (int i = 0; items != null && i < items.size(); i++) {
            if (wanted.test(items.get(i))) {
                return items.remove(i);
            }
        }
        return null;
    }

    private static Item joined(Item start, Item rest) {
        return new Item(
                start.key(),
                Math.min(start.firstSeenNanos(), rest.firstSeenNanos()),
                Math.max(start.lastSeenNanos(), rest.lastSeenNanos()),
                new Amount(
                        start.certain().packets() + rest.certain().packets(),
                        start.certain().bytes() + rest.certain().bytes()),
                start.more());
    }

    private Summary.TopFlow describe(Item flow, Amount besides) {
        double packets = (double) flow.certain().packets();
        double bytes = (double) flow.certain().bytes();
        return new Summary.TopFlow(
                flow.key(),
                Instant.ofEpochSecond(0, flow.firstSeenNanos()),
                Instant.ofEpochSecond(0, flow.lastSeenNanos()),
                bounded(packets, packets, (double) (flow.more().packets() + besides.packets()), meter.packets()),
                bounded(bytes, bytes, (double) (flow.more().bytes() + besides.bytes()), meter.bytes()));
    }

    /** At least one if any can be, so that a flow which may be short is never shown as exact. */
    private static double mostPacketsMissed(double q) {
        return q == 1 ? 0 : Math.max(1, (double) Estimators.mostPacketsMissed(q));
    }

    private Summary.TopFlow estimated(FlowRecord flow) {
        double q = flow.samplingProbability();
        double packets = (double) flow.packets();
        double residual = (double) flow.residualPackets();
        // (138) needs a probability that never changed. For a large flow it agrees with the summable estimate.
        double surplus = meter.lowestProbability() == meter.configuredProbability()
                ? Estimators.missedChance(residual, q) / q
                : 0;
        // Its first packets may have come while the probability was lower than its own.
        double missed = flow.complete() && q == 1 ? 0 : mostPacketsMissed(meter.lowestProbability());
        return new Summary.TopFlow(
                flow.key(),
                Instant.ofEpochSecond(0, flow.firstSeenNanos()),
                Instant.ofEpochSecond(0, flow.lastSeenNanos()),
                bounded(
                        flow.estimatedPackets() - surplus * (1 - real(flow, FlowField.FIRST_REVERSE_PACKETS)),
                        packets,
                        missed,
                        meter.packets()),
                bounded(
                        flow.estimatedBytes()
                                - surplus * (flow.firstPacketBytes() - real(flow, FlowField.FIRST_REVERSE_BYTES)),
                        (double) flow.bytes(),
                        missed * (double) meter.largestPacketBytes(),
                        meter.bytes()));
    }

    private static double real(FlowRecord flow, FlowField field) {
        return Double.longBitsToDouble(flow.number(field));
    }

    private static Estimate bounded(double estimate, double counted, double missed, long total) {
        double atLeastCounted = Math.max(estimate, counted);
        return new Estimate(atLeastCounted, counted, Math.max(atLeastCounted, counted + missed))
                .within(counted, (double) total);
    }
}
