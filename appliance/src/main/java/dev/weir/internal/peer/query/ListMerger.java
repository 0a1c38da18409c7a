package dev.weir.internal.peer.query;

import dev.weir.flow.FlowField;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Listing;
import dev.weir.internal.store.TimeRange;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Merges the probes' lists of single flows, which come sorted. It holds only one part of each at a time. */
final class ListMerger {
    private record Flow(FlowRank rank, Map<String, @Nullable Object> values, Source source) {}

    /** What is left of one probe's list. */
    private final class Source {
        final Inquiry.Member probe;
        final List<String> fields;
        final DataInputStream in;
        long left;

        Source(Inquiry.Member probe, Reply reply) {
            this.probe = probe;
            fields = reply.head.fields();
            in = inquiry.rowsOf(probe, reply);
            left = reply.head.rows();
        }

        void offerNext() {
            if (left-- <= 0) {
                return;
            }
            try {
                Map<String, @Nullable Object> values = new HashMap<>();
                for (String field : fields) {
                    values.put(field, Values.read(in));
                }
                values.put(GroupBy.PROBE, probe.name());
                next.add(new Flow(FlowRank.read(in), values, this));
            } catch (IOException e) {
                inquiry.failed(probe, e);
            }
        }
    }

    private final Inquiry inquiry;
    private final Listing listing;
    private final PriorityQueue<Flow> next =
            new PriorityQueue<>(Comparator.comparing(Flow::rank).thenComparing(flow -> flow.source.probe.name()));

    ListMerger(Inquiry inquiry, Listing listing) {
        this.inquiry = inquiry;
        this.listing = listing;
    }

    void write(FlowFilter filter, Listing.Sink sink) throws IOException {
        Map<Inquiry.Member, Reply> replies = inquiry.put(
                inquiry.probes(),
                probe -> question(filter, inquiry.needsKeysOf(probe)).about(List.of()));
        List<String> fields = listing.fields().isEmpty() ? usualFields(replies.values()) : listing.fields();
        replies.forEach((probe, reply) -> new Source(probe, reply).offerNext());
        sink.begin(fields);
        for (long left = listing.limit(); left > 0 && !next.isEmpty(); left--) {
            Flow flow = next.remove();
            Map<String, @Nullable Object> record = new LinkedHashMap<>();
            for (String field : fields) {
                record.put(field, flow.values.get(field));
            }
            sink.accept(record);
            flow.source.offerNext();
        }
    }

    private Question question(FlowFilter filter, boolean sketch) {
        TimeRange range = inquiry.range();
        List<String> stored = new ArrayList<>(listing.fields());
        stored.remove(GroupBy.PROBE);
        String order = listing.order().name();
        return new Question(
                range.from(), range.to(), filter.clauses(), true, stored, order, listing.limit(), false, sketch);
    }

    /** The usual fields of each probe, as they may store different details. The probe comes last, and moves none. */
    private static List<String> usualFields(Collection<Reply> replies) {
        Set<String> wanted = new HashSet<>(Listing.usualFields(Set.of()));
        replies.forEach(reply -> wanted.addAll(reply.head.fields()));
        return Stream.concat(
                        Stream.of(FlowField.values()).map(FlowField::label).filter(wanted::contains),
                        Stream.of(GroupBy.PROBE))
                .toList();
    }
}
