package dev.weir.internal.query;

import dev.weir.capture.FlowKey;
import dev.weir.internal.TopList;
import dev.weir.internal.store.Candidates;
import dev.weir.internal.store.Tops;
import dev.weir.internal.store.WindowSummary;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Adds up the windows' own top lists, for a fleet, a flood, or a range too long to read flow by flow. The upper ends
 * allow for what a key can have had in the windows that did not list it.
 */
public final class WindowTops {
    /** With these two, memory stays bounded over any number of windows. */
    private static final int ENTRIES_AT_ONCE = 100_000;

    private static final int KEYS_KEPT = 10_000;

    private final TopListSum[] sums = new TopListSum[Tops.KEYS.size()];
    /** The last result. It goes back into the sums only if more windows come. */
    private @Nullable Candidates merged;

    private int entries;

    public WindowTops() {
        for (int kind = 0; kind < sums.length; kind++) {
            sums[kind] = new TopListSum();
        }
    }

    public void add(WindowSummary window) {
        add(window.longLists());
    }

    void add(Candidates lists) {
        for (int kind = 0; kind < sums.length; kind++) {
            if (merged != null) {
                sums[kind].add(merged.lists().get(kind));
            }
            sums[kind].add(lists.lists().get(kind));
            entries += lists.lists().get(kind).entries().size();
        }
        merged = null;
        if (entries >= ENTRIES_AT_ONCE) {
            merged();
        }
    }

    public Candidates merged() {
        if (merged == null) {
            List<TopList<FlowKey, Candidates.Interval>> lists = new ArrayList<>();
            for (TopListSum sum : sums) {
                lists.add(sum.take(KEYS_KEPT));
            }
            merged = new Candidates(lists);
            entries = 0;
        }
        return merged;
    }
}
