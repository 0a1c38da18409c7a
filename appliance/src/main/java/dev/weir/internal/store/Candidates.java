package dev.weir.internal.store;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowField;
import dev.weir.internal.TopList;
import dev.weir.internal.TopListCutoff;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The top lists of a window, long enough to be added up over any range: what a {@link TopListCutoff} after {@link
 * #LEAST} entries leaves. They are in the order of {@link Tops#KEYS}, and the other fields of a key are 0.
 */
public record Candidates(List<TopList<FlowKey, Candidates.Interval>> lists) {
    public static final int LEAST = 100;

    private static final int SMALLEST_PACKET = 20;
    private static final IpAddress NONE = new IpAddress(false, 0, 0);

    /** A summary keeps intervals and no variances, so the ends are added. */
    public record Interval(double sum, double low, double atMost) implements TopList.Sum<Interval> {
        static Interval of(Estimate value) {
            return new Interval(value.estimate(), value.low(), value.high());
        }

        @Override
        public Interval plus(Interval other) {
            return new Interval(sum + other.sum, low + other.low, atMost + other.atMost);
        }

        @Override
        public Interval plusUnseen(double more) {
            return new Interval(sum, low, atMost + Math.max(0, Math.rint(more)));
        }

        Estimate estimate() {
            return new Estimate(sum, low, atMost);
        }
    }

    static Candidates of(Summary summary) {
        List<TopList.Entry<FlowKey, Interval>> flows = new ArrayList<>();
        for (Summary.TopFlow flow : summary.topFlows()) {
            flows.add(entry(flow.key(), Estimate.exactly(1), flow.packets(), flow.bytes()));
        }
        Summary.Unlisted unlisted = summary.unlistedBytes();
        return new Candidates(List.of(
                list(flows, unlisted.flows()),
                list(entries(summary.topSources(), host -> key(host, null, 0, 0, 0)), unlisted.sources()),
                list(entries(summary.topDestinations(), host -> key(null, host, 0, 0, 0)), unlisted.destinations()),
                list(
                        entries(summary.topPorts(), port -> key(null, null, port.protocol(), 0, port.port())),
                        unlisted.ports())));
    }

    /** For a summary of the first release, which has only its short lists. */
    static Candidates of(Tops tops) {
        List<TopList<FlowKey, Interval>> lists = new ArrayList<>();
        for (int kind = 0; kind < Tops.KEYS.size(); kind++) {
            lists.add(list(
                    tops.lists().get(kind).stream()
                            .map(row -> entry(keyOf(row), row.flows(), row.packets(), row.bytes()))
                            .toList(),
                    tops.unlisted(kind)));
        }
        return new Candidates(lists);
    }

    private static <K> List<TopList.Entry<FlowKey, Interval>> entries(
            List<Summary.Group<K>> groups, Function<K, FlowKey> key) {
        List<TopList.Entry<FlowKey, Interval>> entries = new ArrayList<>();
        for (Summary.Group<K> group : groups) {
            entries.add(entry(key.apply(group.key()), group.flows(), group.packets(), group.bytes()));
        }
        return entries;
    }

    private static TopList.Entry<FlowKey, Interval> entry(
            FlowKey key, Estimate flows, Estimate packets, Estimate bytes) {
        return new TopList.Entry<>(key, List.of(Interval.of(flows), Interval.of(packets), Interval.of(bytes)));
    }

    /** Only the bytes of the keys that are left out have a bound, and that bounds their packets and flows. */
    static TopList<FlowKey, Interval> list(List<TopList.Entry<FlowKey, Interval>> entries, double unlistedBytes) {
        double packets = Math.floor(unlistedBytes / SMALLEST_PACKET);
        return new TopList<>(entries, List.of(packets, packets, Math.ceil(unlistedBytes)));
    }

    static FlowKey key(
            @Nullable IpAddress source,
            @Nullable IpAddress destination,
            int protocol,
            int sourcePort,
            int destinationPort) {
        IpAddress given = source != null ? source : destination != null ? destination : NONE;
        IpAddress zero = given.ipv6() ? new IpAddress(true, 0, 0) : NONE;
        return new FlowKey(
                source != null ? source : zero,
                destination != null ? destination : zero,
                protocol,
                sourcePort,
                destinationPort);
    }

    private static FlowKey keyOf(Row row) {
        Map<FlowField, Object> key = row.key();
        return key(
                key.get(FlowField.SRC_IP) instanceof String text ? IpAddress.parse(text) : null,
                key.get(FlowField.DST_IP) instanceof String text ? IpAddress.parse(text) : null,
                (Integer) key.getOrDefault(FlowField.PROTOCOL, 0),
                (Integer) key.getOrDefault(FlowField.SRC_PORT, 0),
                (Integer) key.getOrDefault(FlowField.DST_PORT, key.getOrDefault(FlowField.PORT, 0)));
    }

    /** The first so many entries of a list. */
    public List<Row> rows(int kind, long count) {
        List<Row> rows = new ArrayList<>();
        for (var entry : lists.get(kind).entries()) {
            if (rows.size() == count) {
                break;
            }
            Map<FlowField, Object> key = new HashMap<>();
            Tops.KEYS.get(kind).forEach(field -> key.put(field, value(entry.key(), field)));
            List<Interval> sums = entry.sums();
            rows.add(new Row(
                    key,
                    sums.get(0).estimate(),
                    sums.get(1).estimate(),
                    sums.get(2).estimate()));
        }
        return rows;
    }

    private static Object value(FlowKey key, FlowField field) {
        return switch (field) {
            case SRC_IP -> key.source().toString();
            case DST_IP -> key.destination().toString();
            case PROTOCOL -> key.protocol();
            case SRC_PORT -> key.sourcePort();
            default -> key.destinationPort();
        };
    }

    public double unlistedBytes(int kind) {
        return lists.get(kind).unlisted().get(TopList.BYTES);
    }

    /** The short lists that a summary has in plain JSON. */
    public Tops tops() {
        Candidates few = cut(entries -> WindowSummary.TOP);
        List<List<Row>> rows = new ArrayList<>();
        List<Double> unlisted = new ArrayList<>();
        for (int kind = 0; kind < lists.size(); kind++) {
            rows.add(few.rows(kind, WindowSummary.TOP));
            unlisted.add(few.unlistedBytes(kind));
        }
        return Tops.of(rows, unlisted);
    }

    /** What a window of so many bytes keeps of these. */
    public Candidates cutFor(long bytes) {
        return cutFor(bytes, LEAST);
    }

    /** The same, with at least so many entries in each list. */
    public Candidates cutFor(long bytes, int least) {
        TopListCutoff cut = new TopListCutoff(least, bytes);
        return cut(entries ->
                cut.count(entries, entry -> entry.sums().get(TopList.BYTES).sum()));
    }

    private Candidates cut(ToIntFunction<List<TopList.Entry<FlowKey, Interval>>> kept) {
        List<TopList<FlowKey, Interval>> shorter = new ArrayList<>();
        for (TopList<FlowKey, Interval> list : lists) {
            double[] unlisted = {
                list.unlisted().get(0), list.unlisted().get(1), list.unlisted().get(2)
            };
            shorter.add(TopList.of(
                    list.entries(), unlisted, kept.applyAsInt(list.entries()), Comparator.comparingInt(unused -> 0)));
        }
        return new Candidates(shorter);
    }
}
