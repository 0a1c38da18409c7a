package dev.weir.internal.peer.compare;

import dev.weir.capture.FlowKey;
import dev.weir.internal.Arguments;
import dev.weir.internal.Platform;
import dev.weir.internal.loss.Difference;
import dev.weir.internal.loss.FlowCounts;
import dev.weir.internal.loss.Loss;
import dev.weir.internal.loss.PackedKey;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Finds the flows of which two probes stored different numbers of packets. It settles on a range of whole, closed
 * windows, asks both for ever larger sketches until their difference decodes, and then for the counts of those flows.
 */
public final class ProbeComparison {
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final int FIRST_DIFFERENCES = 40;
    /** Each further sketch makes both probes read the range again, which costs more than a few kilobytes. */
    private static final int GROWTH = 25;

    private static final int MAX_WIDENINGS = 8;

    private record Flows(FlowCounts all, FlowCounts atEdge) {}

    private final FleetClient client;
    private final Address near;
    private final Address far;
    private final String where;

    /** The filter is in the language of {@code --where}, and empty for all flows. */
    public ProbeComparison(FleetClient client, Address near, Address far, String where) {
        this.client = client;
        this.near = near;
        this.far = far;
        this.where = where;
        Arguments.range("the length of --where", where.length(), 0, CountRequest.MAX_WHERE);
    }

    /** Flows with packets within {@code delay} of an end of the range are marked. */
    public Loss compare(TimeRange range, Duration delay) throws IOException {
        CountRequest request = wholeWindows(range);
        long seed = Platform.randomSeed();
        for (int size = FIRST_DIFFERENCES; ; ) {
            int differences = size;
            Body arguments = out -> {
                request.write(out);
                out.writeInt(differences);
                out.writeLong(seed);
            };
            List<CountedRange> both = askBoth(CountRequest.SKETCH, arguments, arguments, CountedRange::read);
            CountedRange here = both.get(0);
            CountedRange there = both.get(1);
            Optional<Map<FlowKey, Long>> missing = there.sketch().missingFrom(here.sketch());
            if (missing.isPresent() && missing.get().size() <= CountRequest.MAX_DIFFERENCES) {
                List<Difference> rows =
                        missing.get().isEmpty() ? List.of() : rows(request, missing.get(), here, there, delay);
                return new Loss(here.side(near.toString()), there.side(far.toString()), rows);
            } else if (size == CountRequest.MAX_DIFFERENCES) {
                throw tooMany(here, there);
            }
            long atLeast = Math.abs(here.sketch().flows() - there.sketch().flows());
            size = (int) Math.min(CountRequest.MAX_DIFFERENCES, Math.max(2 * atLeast, (long) GROWTH * size));
        }
    }

    private IOException tooMany(CountedRange here, CountedRange there) {
        List<String> doubts = new Loss(here.side(near.toString()), there.side(far.toString()), List.of()).doubts();
        return new IOException("over " + Text.count(CountRequest.MAX_DIFFERENCES) + " flows differ: " + near + " has "
                + Text.count(here.sketch().packets()) + " packets and " + far + " has "
                + Text.count(there.sketch().packets()) + "; "
                + (doubts.isEmpty()
                        ? "take a shorter range, or with --where only the traffic that passes both"
                        : doubts.get(0)));
    }

    /** A range at whose ends a window ends at both probes, if their lengths allow that. */
    private CountRequest wholeWindows(TimeRange range) throws IOException {
        List<Extent> stored = extents(new CountRequest(range.from(), range.to(), where));
        Instant to = Collections.min(stored.stream().map(Extent::closedUntil).toList());
        Instant from = Collections.max(stored.stream().map(Extent::from).toList());
        // A time that was asked for and that only one probe has stays in, so that it is named as such.
        from = range.from() != null ? range.from() : from;
        if (range.to() != null
                && stored.stream().allMatch(extent -> extent.closedUntil().equals(extent.to()))) {
            to = range.to();
        }
        if (range.last() != null && range.last().compareTo(Duration.between(from, to)) < 0) {
            from = to.minus(range.last());
        }
        for (int round = 0; from.isBefore(to); round++) {
            CountRequest request = new CountRequest(from, to, where);
            for (Extent extent : extents(request)) {
                from = extent.from().isBefore(from) ? extent.from() : from;
                to = extent.to().isAfter(to) ? extent.to() : to;
            }
            // A longer window that is still open would add packets that the other probe has not stored yet.
            Instant open = firstOpen(stored);
            to = open != null && open.isBefore(to) ? open : to;
            if (round == MAX_WIDENINGS || request.equals(new CountRequest(from, to, where))) {
                return request;
            }
        }
        throw new IOException(near + " and " + far + " have no closed windows for the same time in that range");
    }

    private static @Nullable Instant firstOpen(List<Extent> stored) {
        return stored.stream()
                .filter(extent -> extent.closedUntil().isBefore(extent.to()))
                .map(Extent::closedUntil)
                .min(Instant::compareTo)
                .orElse(null);
    }

    private List<Extent> extents(CountRequest request) throws IOException {
        Body.Reader<Optional<Extent>> reader = in -> in.readBoolean() ? Optional.of(Extent.read(in)) : Optional.empty();
        List<Optional<Extent>> both = askBoth(CountRequest.EXTENT, request::write, request::write, reader);
        return List.of(both.get(0).orElseThrow(() -> none(near)), both.get(1).orElseThrow(() -> none(far)));
    }

    private static IOException none(Address probe) {
        return new IOException(probe + ": it has no windows in that range");
    }

    private List<Difference> rows(
            CountRequest request, Map<FlowKey, Long> missing, CountedRange here, CountedRange there, Duration delay)
            throws IOException {
        List<Flows> both = askBoth(
                CountRequest.FLOWS,
                flowsOf(request, missing, here, delay),
                flowsOf(request, missing, there, delay),
                in -> {
                    ByteBuffer bytes = ByteBuffer.wrap(in.readAllBytes());
                    return new Flows(FlowCounts.read(bytes), FlowCounts.read(bytes));
                });
        List<Difference> rows = new ArrayList<>();
        PackedKey key = new PackedKey();
        for (Map.Entry<FlowKey, Long> flow : missing.entrySet()) {
            key.set(flow.getKey());
            boolean atEdge = both.get(flow.getValue() > 0 ? 0 : 1).atEdge.packetsOf(key) > 0;
            Difference row = new Difference(
                    flow.getKey(),
                    both.get(0).all.packetsOf(key),
                    both.get(1).all.packetsOf(key),
                    atEdge);
            if (row.missing() != flow.getValue()) {
                throw new IOException("a probe's windows changed while they were compared; ask again");
            }
            rows.add(row);
        }
        return rows;
    }

    private static Body flowsOf(CountRequest request, Map<FlowKey, Long> flows, CountedRange probe, Duration delay) {
        long seed = Platform.randomSeed();
        return out -> {
            request.write(out);
            out.writeLong(seed);
            out.writeLong(probe.from() == null ? 0 : probe.from().toEpochMilli() + delay.toMillis());
            out.writeLong(probe.to() == null ? 0 : probe.to().toEpochMilli() - delay.toMillis());
            out.writeInt(flows.size());
            PackedKey key = new PackedKey();
            for (FlowKey flow : flows.keySet()) {
                out.writeInt((int) key.set(flow).hash(seed));
            }
        };
    }

    private <T> List<T> askBoth(int operation, Body ofNear, Body ofFar, Body.Reader<T> reader) throws IOException {
        CompletableFuture<T> first = client.call(near, operation, ofNear, reader, PATIENCE);
        CompletableFuture<T> second = client.call(far, operation, ofFar, reader, PATIENCE);
        return List.of(Network.await(first), Network.await(second));
    }
}
