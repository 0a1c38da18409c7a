package dev.weir.internal.peer.transfer;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;

/**
 * The search for who spoiled a segment. A wrong hash shows only that some source of a set was wrong. So the segment is
 * collected again without the fewest sources that would explain all failures so far, until it comes out right. Every
 * stored symbol can then be checked against it.
 */
final class BlameSearch {
    private static final int MAX_STEPS = 100_000;

    final Segment segment;
    private final List<BitSet> failed = new ArrayList<>();
    /** Without any of these sets, the other sources hold too little. */
    private final List<BitSet> needed = new ArrayList<>();

    private BitSet suspended = new BitSet();

    BlameSearch(Segment segment) {
        this.segment = segment;
    }

    /** The sources that the present try leaves out. */
    BitSet suspended() {
        return suspended;
    }

    /** These sources together gave a wrong hash. Returns whether there is something left to try. */
    boolean failed(BitSet sources) {
        failed.add(sources);
        return next();
    }

    /** The present try ran out of symbols. Returns whether there is something left to try. */
    boolean starved() {
        needed.add(suspended);
        return next();
    }

    /** The smallest set that is known to hold a wrong source. */
    BitSet suspects() {
        return Collections.min(failed, Comparator.comparingInt(BitSet::cardinality));
    }

    private boolean next() {
        Queue<BitSet> queue = new ArrayDeque<>(List.of(new BitSet()));
        Set<BitSet> seen = new HashSet<>();
        while (!queue.isEmpty()) {
            BitSet without = queue.remove();
            if (needed.stream().anyMatch(set -> set.stream().allMatch(without::get))) {
                continue;
            }
            Optional<BitSet> unexplained =
                    failed.stream().filter(set -> !set.intersects(without)).findFirst();
            if (unexplained.isEmpty()) {
                suspended = without;
                return true;
            }
            for (int source : unexplained.get().stream().toArray()) {
                BitSet more = (BitSet) without.clone();
                more.set(source);
                if (seen.size() < MAX_STEPS && seen.add(more)) {
                    queue.add(more);
                }
            }
        }
        return false;
    }
}
