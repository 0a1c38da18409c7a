package dev.weir.internal.peer.query;

import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.PartialRow;
import dev.weir.internal.query.Precision;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Row;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Adds up the probes' groups, and gives the rows that one store with all their flows would, in the same order. */
final class GroupMerger {
    /** A row of the answer before it has its intervals. */
    private final class Group {
        final Map<FlowField, Object> key;
        final @Nullable String probe;
        final Precision precision;
        final PartialRow sums = PartialRow.zero();

        /** Only ties need it. */
        private @Nullable List<@Nullable Object> sortKey;

        Group(Map<FlowField, Object> key, @Nullable String probe, Precision precision) {
            this.key = key;
            this.probe = probe;
            this.precision = precision;
        }

        Instant time() {
            return Objects.requireNonNullElse(by.timeOf(key), Instant.EPOCH);
        }

        /** What a limit counts: a key with all its buckets, or without a key the bucket. */
        List<Object> series() {
            return keyColumns.isEmpty() && probe == null
                    ? List.of(time())
                    : List.of(by.keyWithoutTime(key), String.valueOf(probe));
        }

        List<@Nullable Object> sortKey() {
            if (sortKey == null) {
                List<@Nullable Object> parts = new ArrayList<>();
                for (GroupBy.Column column : keyColumns) {
                    Object value = key.get(column.field());
                    if (column.isAddress()) {
                        IpAddress address = value instanceof String text ? GroupBy.address(text) : null;
                        parts.add(address == null ? null : address.ipv6());
                        parts.add(address == null ? null : address.high());
                        parts.add(address == null ? null : address.low());
                    } else {
                        parts.add(value);
                    }
                }
                parts.add(probe);
                sortKey = parts;
            }
            return sortKey;
        }
    }

    private final GroupBy by;
    private final List<GroupBy.Column> keyColumns;
    private final Measure order;
    private final List<Group> groups = new ArrayList<>();

    GroupMerger(GroupBy by, Measure order, Map<Inquiry.Member, GroupRounds.Part> parts) {
        this.by = by;
        this.order = order;
        keyColumns = by.withoutTime().columns();
        if (by.hasProbe()) {
            parts.forEach((probe, part) -> add(probe.name(), List.of(part)));
            // A sum without a key has a row even if no flow matches.
            groups.removeIf(group -> Stream.of(Measure.values()).allMatch(sum -> group.sums.estimate(sum) == 0));
        } else {
            add(null, parts.values());
        }
        Comparator<Group> heavier = Comparator.comparingDouble(group -> -group.sums.estimate(order));
        groups.sort(Comparator.comparing(Group::time).thenComparing(heavier).thenComparing(GroupMerger::byKey));
    }

    private void add(@Nullable String probe, Collection<GroupRounds.Part> parts) {
        Precision precision =
                parts.stream().map(part -> part.basis().precision()).reduce(Precision.NONE, Precision::and);
        Map<Map<FlowField, Object>, Group> byKey = new HashMap<>();
        for (GroupRounds.Part part : parts) {
            part.rows()
                    .forEach((key, sums) -> byKey.computeIfAbsent(key, absent -> new Group(key, probe, precision))
                            .sums
                            .add(sums));
        }
        for (GroupRounds.Part part : parts) {
            if (part.basis().unlistedBytes() > 0) {
                PartialRow unlisted = part.basis().unlisted();
                byKey.values().stream()
                        .filter(group -> !part.rows().containsKey(group.key))
                        .forEach(group -> group.sums.add(unlisted));
            }
        }
        groups.addAll(byKey.values());
    }

    /** As in SQL, with what is missing last. */
    @SuppressWarnings("unchecked") // The values of one column are of one class.
    private static int byKey(Group one, Group other) {
        List<@Nullable Object> mine = one.sortKey();
        List<@Nullable Object> theirs = other.sortKey();
        for (int i = 0; i < mine.size(); i++) {
            Object a = mine.get(i);
            Object b = theirs.get(i);
            int sign = a == null || b == null
                    ? Boolean.compare(a == null, b == null)
                    : ((Comparable<Object>) a).compareTo(b);
            if (sign != 0) {
                return sign;
            }
        }
        return 0;
    }

    /** The first keys, of groups without time. */
    List<Map<FlowField, Object>> heaviest(long limit) {
        return groups.stream().limit(limit).map(group -> group.key).toList();
    }

    void write(long limit, Queries.RowSink sink) throws IOException {
        for (Group group : chosen(limit)) {
            Row row = group.precision.finish(by, group.key, group.sums);
            sink.accept(new Row(row.key(), row.flows(), row.packets(), row.bytes(), group.probe));
        }
    }

    private List<Group> chosen(long limit) {
        if (!by.hasTime() || limit >= groups.size()) {
            return groups.subList(0, (int) Math.min(limit, groups.size()));
        }
        Map<List<Object>, Group> wholes = new LinkedHashMap<>();
        for (Group group : groups) {
            wholes.computeIfAbsent(group.series(), absent -> new Group(group.key, group.probe, group.precision))
                    .sums
                    .add(group.sums);
        }
        // Rounded, as a sum of doubles depends on their order.
        Comparator<Group> heavier = Comparator.comparingDouble(whole -> -Math.rint(100 * whole.sums.estimate(order)));
        Set<List<Object>> top = wholes.values().stream()
                .sorted(heavier.thenComparing(GroupMerger::byKey))
                .limit(limit)
                .map(Group::series)
                .collect(Collectors.toSet());
        return groups.stream().filter(group -> top.contains(group.series())).toList();
    }
}
