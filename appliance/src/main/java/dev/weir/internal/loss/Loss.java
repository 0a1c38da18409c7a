package dev.weir.internal.loss;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * The outcome of comparing two places.
 *
 * @param differences by the packets that the far side lacks, the most first; then by those that it has in excess
 */
public record Loss(Side near, Side far, List<Difference> differences) {
    private static final Comparator<Difference> ORDER = Comparator.<Difference, Boolean>comparing(
                    row -> row.missing() < 0)
            .thenComparingLong(row -> -Math.abs(row.missing()))
            .thenComparing(row -> row.flow().source())
            .thenComparing(row -> row.flow().destination())
            .thenComparingInt(row -> row.flow().protocol())
            .thenComparingInt(row -> row.flow().sourcePort())
            .thenComparingInt(row -> row.flow().destinationPort());

    public Loss {
        differences = differences.stream().sorted(ORDER).toList();
    }

    /** With the two sides exchanged. */
    public Loss reversed() {
        return new Loss(
                far,
                near,
                differences.stream()
                        .map(row -> new Difference(row.flow(), row.far(), row.near(), row.atEdge()))
                        .toList());
    }

    /** The packets that only the near side saw. */
    public long missingPackets() {
        return differences.stream().mapToLong(row -> Math.max(0, row.missing())).sum();
    }

    /** The packets that only the far side saw. */
    public long extraPackets() {
        return differences.stream()
                .mapToLong(row -> Math.max(0, -row.missing()))
                .sum();
    }

    /** Why a difference need not be loss, with the name of the side. */
    public List<String> doubts() {
        List<String> doubts = new ArrayList<>();
        for (Side side : List.of(near, far)) {
            side.doubts().forEach(doubt -> doubts.add(side.name() + ": " + doubt));
        }
        return doubts;
    }
}
