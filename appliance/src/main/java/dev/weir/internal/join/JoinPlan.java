package dev.weir.internal.join;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Chooses which pieces of an hour to join. */
final class JoinPlan {
    /** A window with more fills a row group by itself, and gains nothing. */
    static final long LARGE_WINDOW = 100_000;

    /** With these three, a join takes a second or two of one core and little memory. */
    private static final long MOST_RECORDS = 1_000_000;

    private static final long MOST_BYTES = 48 << 20;
    private static final int MOST_WINDOWS = 900;

    /** A joined file up to this size is written again for any late window. A larger one only as it grows by half. */
    private static final long CHEAP_BYTES = 1 << 20;

    private JoinPlan() {}

    /** Each join has at least two pieces, of which at least one is a single window. */
    static List<List<JoinInput>> of(List<JoinInput> pieces, long mostBytes) {
        Map<String, List<JoinInput>> kinds = new TreeMap<>();
        for (JoinInput piece : pieces) {
            kinds.computeIfAbsent(piece.kind(), kind -> new ArrayList<>()).add(piece);
        }
        List<List<JoinInput>> joins = new ArrayList<>();
        for (List<JoinInput> alike : kinds.values()) {
            joins.addAll(ofOneKind(alike, Math.min(mostBytes, MOST_BYTES)));
        }
        joins.removeIf(join -> join.size() < 2);
        return joins;
    }

    private static List<List<JoinInput>> ofOneKind(List<JoinInput> pieces, long mostBytes) {
        List<List<JoinInput>> joins = new ArrayList<>();
        List<JoinInput> join = new ArrayList<>();
        for (JoinInput piece : pieces) {
            if (!piece.isJoined() && piece.records() <= LARGE_WINDOW) {
                if (join.isEmpty() || !fits(join, piece, mostBytes)) {
                    join = new ArrayList<>();
                    joins.add(join);
                }
                join.add(piece);
            }
        }
        List<JoinInput> smallestFirst = pieces.stream()
                .filter(JoinInput::isJoined)
                .sorted(Comparator.comparingLong(JoinInput::bytes))
                .toList();
        for (JoinInput piece : smallestFirst) {
            long bytes = join.stream().mapToLong(JoinInput::bytes).sum();
            if (!join.isEmpty() && piece.bytes() <= Math.max(CHEAP_BYTES, 2 * bytes) && fits(join, piece, mostBytes)) {
                join.add(piece);
            }
        }
        return joins;
    }

    private static boolean fits(List<JoinInput> join, JoinInput more, long mostBytes) {
        long records = more.records();
        long bytes = more.bytes();
        int windows = more.windows().size();
        for (JoinInput piece : join) {
            records += piece.records();
            bytes += piece.bytes();
            windows += piece.windows().size();
        }
        return records <= MOST_RECORDS && bytes <= mostBytes && windows <= MOST_WINDOWS;
    }
}
