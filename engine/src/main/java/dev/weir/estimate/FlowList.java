package dev.weir.estimate;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.internal.Arguments;
import dev.weir.internal.TopListCutoff;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * The heaviest flows, by the bytes that are certain; or by the estimates if some were collected, since what is certain
 * depends on the rate of each exporter. Those of a union are all among those of its parts.
 *
 * @param unlistedBytes the most that any other flow can have
 */
record FlowList(List<Summary.TopFlow> flows, double unlistedBytes) {
    static final int ENTRY_BYTES = 38 + 8 * Long.BYTES;

    /** The order of {@link TopFlows}, and then what else differs, so that no order of merging shows. */
    private static final Comparator<Summary.TopFlow> TIES = Comparator.comparing(Summary.TopFlow::firstSeen)
            .thenComparing(Comparator.<Summary.TopFlow>comparingLong(
                            flow -> flow.key().source().high())
                    .thenComparingLong(flow -> flow.key().source().low())
                    .thenComparingLong(flow -> flow.key().destination().high())
                    .thenComparingLong(flow -> flow.key().destination().low())
                    .thenComparingInt(flow -> flow.key().protocol())
                    .thenComparingInt(flow -> flow.key().sourcePort())
                    .thenComparingInt(flow -> flow.key().destinationPort())
                    .reversed())
            .thenComparing(Summary.TopFlow::toString);

    static FlowList of(List<Summary.TopFlow> all, double unlistedBytes, TopListCutoff cut, boolean collected) {
        ToDoubleFunction<Summary.TopFlow> weight =
                flow -> collected ? flow.bytes().estimate() : flow.bytes().low();
        List<Summary.TopFlow> sorted = new ArrayList<>(all);
        sorted.sort(Comparator.comparingDouble(weight).reversed().thenComparing(TIES));
        int count = cut.count(all, weight);
        return new FlowList(
                List.copyOf(sorted.subList(0, count)), new FlowList(sorted, unlistedBytes).unlistedBytes(count));
    }

    static FlowList merge(List<FlowList> lists, TopListCutoff cut, boolean collected) {
        return of(
                lists.stream().flatMap(list -> list.flows.stream()).toList(),
                lists.stream().mapToDouble(list -> list.unlistedBytes).max().orElse(0),
                cut,
                collected);
    }

    /** The most bytes that a flow can have and not be among the first so many. */
    double unlistedBytes(int count) {
        double most = unlistedBytes;
        for (int i = count; i < flows.size(); i++) {
            most = Math.max(most, flows.get(i).bytes().high());
        }
        return most;
    }

    List<Summary.TopFlow> top(int count) {
        return flows.stream()
                .limit(count)
                .sorted(Comparator.comparingDouble(flow -> -flow.bytes().estimate()))
                .toList();
    }

    void write(ByteBuffer out) {
        out.putInt(flows.size());
        for (Summary.TopFlow flow : flows) {
            FlowKey key = flow.key();
            out.put((byte) (key.source().ipv6() ? 1 : 0));
            Stream.of(key.source(), key.destination())
                    .forEach(address -> out.putLong(address.high()).putLong(address.low()));
            out.put((byte) key.protocol()).putChar((char) key.sourcePort()).putChar((char) key.destinationPort());
            Stream.of(flow.firstSeen(), flow.lastSeen())
                    .forEach(time -> out.putLong(ChronoUnit.NANOS.between(Instant.EPOCH, time)));
            Stream.of(flow.packets(), flow.bytes())
                    .forEach(size ->
                            out.putDouble(size.estimate()).putDouble(size.low()).putDouble(size.high()));
        }
    }

    static FlowList read(ByteBuffer in) {
        List<Summary.TopFlow> flows = new ArrayList<>();
        Supplier<Estimate> size =
                () -> new Estimate(MergeableSum.number(in, 0), MergeableSum.number(in, 0), MergeableSum.number(in, 0));
        Supplier<Instant> time = () -> Instant.ofEpochSecond(0, in.getLong());
        for (long count = Arguments.range("the length of a list", in.getInt(), 0, Summarizer.MAX_TOP);
                count > 0;
                count--) {
            boolean ipv6 = in.get() != 0;
            Supplier<IpAddress> address = () -> new IpAddress(ipv6, in.getLong(), in.getLong());
            FlowKey key = new FlowKey(address.get(), address.get(), in.get() & 0xFF, in.getChar(), in.getChar());
            flows.add(new Summary.TopFlow(key, time.get(), time.get(), size.get(), size.get()));
        }
        // What version 1 of the stored form allows to say. Version 2 has the bound further on.
        return new FlowList(
                flows, flows.isEmpty() ? 0 : flows.get(flows.size() - 1).bytes().high());
    }
}
