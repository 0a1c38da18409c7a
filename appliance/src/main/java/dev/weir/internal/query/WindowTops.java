package dev.weir.internal.query;

import dev.weir.capture.FlowKey;
import dev.weir.internal.TopList;
import dev.weir.internal.store.Candidates;
import dev.weir.internal.store.Tops;
import dev.weir.internal.store.WindowSummary;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Adds up the windows' own top lists, for a fleet, a flood, or a range too long to read flow by flow. The upper ends
 * allow for what a key can have had in the windows that did not list it.
 */
public final class WindowTops {
    /** With these two, memory stays bounded over any number of windows. */
    private static final int ENTRIES_AT_ONCE = 100_000;

    private static final int KEYS_KEPT = 10_000;

    private final List<Candidates> waiting = new ArrayList<>();
    private int entries;

    public void add(WindowSummary window) {
        add(window.longLists());
    }

    void add(Candidates lists) {
        waiting.add(lists);
        for (var list : lists.lists()) {
            entries += list.entries().size();
        }
        if (entries >= ENTRIES_AT_ONCE) {
            merged();
        }
    }

    public Candidates merged() {
        List<TopList<FlowKey, Candidates.Interval>> merged = new ArrayList<>();
        for (int kind = 0; kind < Tops.KEYS.size(); kind++) {
            List<TopList<FlowKey, Candidates.Interval>> lists = new ArrayList<>();
            for (Candidates window : waiting) {
                lists.add(window.lists().get(kind));
            }
            // Of equal keys, the one that was listed first comes first.
            merged.add(TopList.merge(lists, KEYS_KEPT, Comparator.comparingInt(unused -> 0)));
        }
        waiting.clear();
        waiting.add(new Candidates(merged));
        entries = 0;
        return waiting.get(0);
    }
}
