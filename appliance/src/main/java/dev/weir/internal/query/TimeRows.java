package dev.weir.internal.query;

import dev.weir.internal.store.WindowId;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;

/**
 * The SQL for sums by time. As in the plots, a flow's packets and bytes are shared evenly among the buckets that it
 * touches, and it counts as a flow in the first. Buckets are numbered from 1970.
 *
 * @param first the bucket of the range's start, which also takes what wild timestamps put before it
 */
record TimeRows(long stepSeconds, long first, long last) {
    static TimeRows over(List<WindowId> windows, long stepSeconds) {
        long from = Long.MAX_VALUE;
        long to = 0;
        for (WindowId id : windows) {
            from = Math.min(from, id.start().getEpochSecond());
            to = Math.max(to, id.end().getEpochSecond() - 1);
        }
        return new TimeRows(stepSeconds, Math.min(from, to) / stepSeconds, to / stepSeconds);
    }

    private String bucket(String time) {
        return "least(greatest(epoch_ns(" + time + ") // " + TimeUnit.SECONDS.toNanos(stepSeconds) + ", " + first
                + "), " + last + ")";
    }

    /**
     * Gives the key, the sums and then the bucket's start in seconds, in the order of time.
     *
     * @param sums those of flows, packets and bytes: one of each, or the counted part, the estimate and the variance
     * @param from SQL to put after FROM
     * @param isCollected SQL for whether a row's error lies in all its buckets, and not at its start
     * @param limit how many of the heaviest keys to give, with all their buckets; without a key, how many buckets
     */
    String sql(Grouping grouping, List<String> sums, String from, String isCollected, Measure order, long limit) {
        int each = sums.size() / FlowSql.MEASURES.size();
        List<String> keys = new ArrayList<>();
        for (int i = 0; i < grouping.width(); i++) {
            keys.add("k" + i);
        }
        StringJoiner names = new StringJoiner(", ");
        StringJoiner shares = new StringJoiner(", ");
        for (int i = 0; i < sums.size(); i++) {
            String even = "s" + i + " / (b1 - b0 + 1)";
            String atStart = "if(b = b0, s" + i + ", 0)";
            String share = i < each ? atStart : i % each == 2 ? "if(collected, " + even + ", " + atStart + ")" : even;
            names.add("s" + i);
            shares.add("sum(" + share + ") AS t" + i);
        }
        String key = keys.isEmpty() ? "" : String.join(", ", keys) + ", ";
        String spans = "(SELECT " + (keys.isEmpty() ? "" : grouping.sql() + ", ") + bucket("first_seen") + ", "
                + bucket("last_seen") + ", " + isCollected + ", " + String.join(", ", sums) + " FROM " + from
                + " GROUP BY ALL) spans(" + key + "b0, b1, collected, " + names + ")";
        String rows = "SELECT " + key + shares + ", b * " + stepSeconds
                + " AS start FROM (SELECT *, unnest(range(b0, b1 + 1)) AS b FROM " + spans + ") GROUP BY " + key + "b";
        String rank = "t" + (FlowSql.MEASURES.indexOf(order) * each + Math.min(1, each - 1));
        if (limit < Long.MAX_VALUE) {
            String chosen = keys.isEmpty() ? "start" : String.join(", ", keys);
            // Rounded, as a sum of doubles depends on their order.
            rows = "SELECT * EXCLUDE (weight) FROM (SELECT *, round(sum(" + rank + ") OVER (PARTITION BY " + chosen
                    + "), 2) AS weight FROM (" + rows + ")) QUALIFY dense_rank() OVER (ORDER BY weight DESC, " + chosen
                    + ") <= " + limit;
        }
        return "FROM (" + rows + ") ORDER BY start, " + rank + " DESC" + (keys.isEmpty() ? "" : ", ")
                + String.join(", ", keys);
    }
}
