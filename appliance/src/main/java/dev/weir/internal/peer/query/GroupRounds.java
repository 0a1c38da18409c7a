package dev.weir.internal.peer.query;

import dev.weir.flow.FlowField;
import dev.weir.internal.peer.fleet.Conversation;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.PartialQueries;
import dev.weir.internal.query.PartialRow;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.text.Text;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/**
 * Gets the probes' sums for the groups of an answer. A top list takes rounds, as a key can be first in the fleet and
 * high on no probe's list: the probes send ever longer lists until no key that is on none of them can reach the top,
 * and are then asked for the keys that still can. It is Cao and Wang's TPUT, with lengths in place of its threshold.
 */
final class GroupRounds {
    /**
     * One probe's groups.
     *
     * @param cutOff the most that a key without a row can have; negative if there is no such key
     */
    record Part(PartialQueries.Basis basis, Map<Map<FlowField, Object>, PartialRow> rows, double cutOff) {
        boolean isCut() {
            return cutOff >= 0;
        }
    }

    private static final int FIRST_DEPTH = 1000;
    private static final int DEEPER = 16;

    /** Each few thousand keys cost a probe another scan, so beyond this many, longer lists are quicker. */
    private static final int MANY_KEYS = 20_000;

    /** A group takes under half a kilobyte, and a service that asks has other needs. */
    private static final long MAX_GROUPS = Runtime.getRuntime().maxMemory() / 1500;

    private final Inquiry inquiry;
    private final FlowFilter filter;
    private final Measure order;

    GroupRounds(Inquiry inquiry, FlowFilter filter, Measure order) {
        this.inquiry = inquiry;
        this.filter = filter;
        this.order = order;
    }

    /** The parts have every probe's sums for each group of the answer, and may have some for others. */
    Map<Inquiry.Member, Part> gather(GroupBy by, long limit) throws IOException {
        GroupBy keys = by.withoutTime();
        boolean ranked = limit < Long.MAX_VALUE && !by.hasTime();
        if (limit == Long.MAX_VALUE || keys.columns().isEmpty()) {
            return fetch(inquiry.probes(), by, Long.MAX_VALUE, false, List.of());
        } else if (by.hasProbe() || inquiry.probes().size() == 1) {
            return fetch(inquiry.probes(), by, limit, ranked, List.of());
        }
        while (true) {
            Map<Inquiry.Member, Part> parts = longEnough(keys, limit, ranked);
            int probes = parts.size();
            complete(parts, keys, limit, ranked);
            if (by.hasTime()) {
                List<Map<FlowField, Object>> top = new GroupMerger(keys, order, parts).heaviest(limit);
                parts = top.isEmpty() ? parts : lookUp(inquiry.probes(), by, 1, false, top);
            }
            // Without a probe that has failed meanwhile, other keys may be the heaviest.
            if (inquiry.probes().size() == probes) {
                return parts;
            }
        }
    }

    private Map<Inquiry.Member, Part> longEnough(GroupBy by, long limit, boolean ranked) throws IOException {
        long deepest = Math.max(limit, MAX_GROUPS / Math.max(1, inquiry.probes().size()));
        long depth = Math.min(deepest, Math.max(FIRST_DEPTH, 2 * Math.min(limit, MAX_GROUPS)));
        Map<Inquiry.Member, Part> parts = fetch(inquiry.probes(), by, depth, ranked, List.of());
        while (depth < deepest) {
            Bounds bounds = new Bounds(parts, limit);
            if (bounds.seesAll() && bounds.open.size() <= MANY_KEYS) {
                break;
            }
            depth = Math.min(deepest, depth * DEEPER);
            List<Inquiry.Member> cut = cut(parts);
            cut.forEach(parts::remove);
            parts.putAll(fetch(cut, by, depth, ranked, List.of()));
        }
        return parts;
    }

    /** Adds what the probes have of the keys that can reach the top, but were not on their lists. */
    private void complete(Map<Inquiry.Member, Part> parts, GroupBy by, long limit, boolean ranked) throws IOException {
        Bounds bounds = new Bounds(parts, limit);
        int asked = (int) Math.min(bounds.open.size(), Math.min(limit, MAX_GROUPS) + MANY_KEYS);
        if (!bounds.seesAll() || asked < bounds.open.size()) {
            inquiry.warn(
                    "the sums are too even to rank, so a key with up to " + Text.rounded(bounds.needed + bounds.unseen)
                            + " " + order.name().toLowerCase(Locale.ROOT) + " may belong in the list");
        }
        if (asked > 0) {
            lookUp(cut(parts), by, MANY_KEYS, ranked, bounds.open.subList(0, asked))
                    .forEach((probe, more) ->
                            Objects.requireNonNull(parts.get(probe)).rows.putAll(more.rows));
        }
        parts.keySet().retainAll(inquiry.probes());
    }

    private static List<Inquiry.Member> cut(Map<Inquiry.Member, Part> parts) {
        return parts.entrySet().stream()
                .filter(part -> part.getValue().isCut())
                .map(Map.Entry::getKey)
                .toList();
    }

    /** What some lists tell of the top. */
    private final class Bounds {
        /** The most that a key can have which is on no list. */
        final double unseen;

        /** The least that a key in the top has. */
        final double needed;

        /** The keys that can reach the top and are missing from a list that was cut, the heaviest first. */
        final List<Map<FlowField, Object>> open;

        Bounds(Map<Inquiry.Member, Part> parts, long limit) {
            List<Part> cut = parts.values().stream().filter(Part::isCut).toList();
            unseen = cut.stream().mapToDouble(Part::cutOff).sum();
            Map<Map<FlowField, Object>, Double> known = new HashMap<>();
            for (Part part : parts.values()) {
                part.rows.forEach((key, sums) -> known.merge(key, sums.estimate(order), Double::sum));
            }
            double[] rising =
                    known.values().stream().mapToDouble(sum -> sum).sorted().toArray();
            needed = rising.length < limit ? 0 : rising[rising.length - (int) limit];
            open = known.entrySet().stream()
                    .filter(key -> isOpen(key.getKey(), key.getValue(), cut))
                    .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
                    .map(Map.Entry::getKey)
                    .toList();
        }

        private boolean isOpen(Map<FlowField, Object> key, double known, List<Part> cut) {
            double most = known;
            boolean missing = false;
            for (Part part : cut) {
                if (!part.rows.containsKey(key)) {
                    missing = true;
                    most += part.cutOff;
                }
            }
            return missing && most >= needed;
        }

        boolean seesAll() {
            return unseen <= needed;
        }
    }

    /** In as many calls as the keys need. */
    private Map<Inquiry.Member, Part> lookUp(
            List<Inquiry.Member> probes, GroupBy by, long limit, boolean ranked, List<Map<FlowField, Object>> keys)
            throws IOException {
        int length = question(by, limit, ranked, false).about(keys).toBytes().length;
        if (keys.size() == 1 || length <= Conversation.MAX_ARGUMENTS) {
            return fetch(probes, by, limit, ranked, keys);
        }
        int half = keys.size() / 2;
        Map<Inquiry.Member, Part> first = lookUp(probes, by, limit, ranked, keys.subList(0, half));
        Map<Inquiry.Member, Part> both =
                lookUp(List.copyOf(first.keySet()), by, limit, ranked, keys.subList(half, keys.size()));
        both.forEach((probe, part) -> part.rows.putAll(Objects.requireNonNull(first.get(probe)).rows));
        return both;
    }

    private Question question(GroupBy by, long limit, boolean ranked, boolean sketch) {
        TimeRange range = inquiry.range();
        return new Question(
                range.from(), range.to(), filter.clauses(), false, by.words(), order.name(), limit, ranked, sketch);
    }

    private Map<Inquiry.Member, Part> fetch(
            List<Inquiry.Member> probes, GroupBy by, long limit, boolean ranked, List<Map<FlowField, Object>> keys)
            throws IOException {
        Map<Inquiry.Member, Reply> replies = inquiry.put(
                probes,
                probe -> question(by, limit, ranked, inquiry.needsKeysOf(probe)).about(keys));
        long groups =
                replies.values().stream().mapToLong(reply -> reply.head.rows()).sum();
        if (groups > MAX_GROUPS) {
            throw new IOException("the probes have " + Text.count(groups) + " rows, and memory holds "
                    + Text.count(MAX_GROUPS) + "; give a smaller --top, a filter or a shorter range");
        }
        Map<Inquiry.Member, Part> parts = new LinkedHashMap<>();
        for (Map.Entry<Inquiry.Member, Reply> reply : replies.entrySet()) {
            try {
                parts.put(reply.getKey(), read(reply.getKey(), reply.getValue(), by.fields(), limit));
            } catch (IOException | IllegalArgumentException e) {
                inquiry.failed(reply.getKey(), e);
            }
        }
        return parts;
    }

    private Part read(Inquiry.Member probe, Reply reply, List<FlowField> fields, long limit) throws IOException {
        DataInputStream in = inquiry.rowsOf(probe, reply);
        Map<Map<FlowField, Object>, PartialRow> rows = new HashMap<>();
        double least = Double.MAX_VALUE;
        for (long i = 0; i < reply.head.rows(); i++) {
            Map<FlowField, Object> key = Values.readKey(in, fields);
            PartialRow sums = PartialRow.read(in);
            rows.put(key, sums);
            least = Math.min(least, sums.estimate(order));
        }
        return new Part(reply.head.basis(), rows, reply.head.rows() < limit ? -1 : Math.max(0, least));
    }
}
