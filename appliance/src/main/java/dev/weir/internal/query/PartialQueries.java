package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.flow.FlowField;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One store's part of an answer that several stores give together. */
public final class PartialQueries {
    /** Takes groups, the heaviest first unless they have time. */
    public interface Sink {
        void accept(Map<FlowField, Object> key, PartialRow sums) throws IOException;
    }

    /**
     * What a part rests on.
     *
     * @param unlistedBytes the most bytes that a key without a row can have had, which only a flood makes more than 0
     */
    public record Basis(Coverage coverage, Precision precision, double unlistedBytes) {
        /** What to add for a key that has no row in this part. */
        public PartialRow unlisted() {
            PartialRow row = PartialRow.zero();
            for (Measure measure : FlowSql.MEASURES) {
                row.setBounded(measure, new Estimate(0, 0, unlistedBytes));
            }
            return row;
        }
    }

    /**
     * A question for sums.
     *
     * @param ranked whether they are for a top list, which in a flood has a better source than the records
     * @param keys if there are any, only the groups that have one of them, at any time
     */
    public record Groups(GroupBy by, Measure order, long limit, boolean ranked, Set<Map<FlowField, Object>> keys) {}

    private static final double Z_95 = 1.96;

    private final Queries queries;

    public PartialQueries(Queries queries) {
        this.queries = queries;
    }

    public Basis groups(TimeRange range, FlowFilter filter, Groups asked, Sink sink) throws IOException {
        GroupBy by = asked.by;
        boolean[] begun = {false};
        Sink wanted = (key, sums) -> {
            if (asked.keys.isEmpty() || asked.keys.contains(by.keyWithoutTime(key))) {
                begun[0] = true;
                sink.accept(key, sums);
            }
        };
        Queries.Attempt<Basis> attempt = selection -> {
            if (by.columns().isEmpty() && filter.takesAll()) {
                wanted.accept(Map.of(), total(selection));
                return new Basis(
                        selection.coverage(false), selection.precision().unpadded(), 0);
            }
            int kind = asked.ranked ? Queries.floodList(selection, filter, by, asked.order) : -1;
            if (kind >= 0) {
                return inFlood(selection, kind, asked.limit, wanted);
            }
            TimeRows buckets = by.hasTime() ? queries.buckets(range, by) : null;
            long limit = asked.keys.isEmpty() ? asked.limit : Long.MAX_VALUE;
            queries.sql(selection, filter).partialGroups(by, buckets, asked.order, limit, asked.keys, wanted);
            return new Basis(selection.coverage(true), selection.precision(), 0);
        };
        return queries.select(range, attempt, () -> !begun[0]);
    }

    /** The wider side of each interval is the one that no certain bound has narrowed. */
    static PartialRow total(Selection selection) {
        Row total = selection.total();
        PartialRow sums = PartialRow.zero();
        for (Measure measure : FlowSql.MEASURES) {
            Estimate sum = of(total, measure);
            double deviation = Math.max(sum.high() - sum.estimate(), sum.estimate() - sum.low()) / Z_95;
            double counted = measure == Measure.FLOWS ? Math.min((double) selection.records, sum.low()) : 0;
            sums.set(measure, sum.isExact() ? sum.estimate() : counted, sum.estimate(), deviation * deviation);
        }
        return sums;
    }

    private Basis inFlood(Selection selection, int kind, long limit, Sink sink) throws IOException {
        Rankings rankings = queries.rankings(selection);
        for (Row row : rankings.inFlood(kind, limit)) {
            PartialRow sums = PartialRow.zero();
            for (Measure measure : FlowSql.MEASURES) {
                sums.setBounded(measure, of(row, measure));
            }
            sink.accept(row.key(), sums);
        }
        return new Basis(selection.coverage(false), selection.precision().unpadded(), rankings.unlistedBytes(kind));
    }

    static Estimate of(Row row, Measure measure) {
        return measure == Measure.FLOWS ? row.flows() : measure == Measure.PACKETS ? row.packets() : row.bytes();
    }

    /** Single flows. After the listing's fields, each has those of {@code also} that are not among them. */
    public Basis list(TimeRange range, FlowFilter filter, Listing listing, List<String> also, Listing.Sink sink)
            throws IOException {
        boolean[] begun = {false};
        Queries.Attempt<Basis> attempt = selection -> {
            List<String> asked = listing.among(selection.details).fields();
            List<String> all =
                    Stream.concat(asked.stream(), also.stream()).distinct().toList();
            Listing.Sink namingTheAsked = new Listing.Sink() {
                @Override
                public void begin(List<String> fields) {
                    sink.begin(asked);
                }

                @Override
                public void accept(Map<String, @Nullable Object> record) throws IOException {
                    sink.accept(record);
                }
            };
            queries.sql(selection, filter)
                    .list(new Listing(all, listing.order(), listing.limit()), () -> begun[0] = true, namingTheAsked);
            return new Basis(selection.coverage(true), selection.precision(), 0);
        };
        return queries.select(range, attempt, () -> !begun[0]);
    }
}
