package dev.weir.estimate;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.TopList;
import dev.weir.internal.TopListCutoff;
import java.util.Objects;
import org.agrona.collections.Long2ObjectHashMap;
import org.agrona.collections.Object2LongHashMap;
import org.jspecify.annotations.Nullable;

/** Sums flows by a text, in the bounded memory of a {@link GroupTable}. */
final class LabelTable {
    private static final long NONE = -1;

    private final GroupTable table = new GroupTable();
    private final Object2LongHashMap<String> ids = new Object2LongHashMap<>(NONE);
    private final long[] kinds = new long[FlowBatch.capacity()];
    private final long[] zeros = new long[FlowBatch.capacity()];
    private final long[] keys = new long[FlowBatch.capacity()];
    private long nextId;

    /** A flow whose label is null is in no group. */
    void addAll(@Nullable String[] labels, FlowAmounts amounts) {
        for (int row = 0; row < amounts.size; row++) {
            String label = labels[row];
            kinds[row] = label == null ? GroupTable.NO_KEY : 0;
            keys[row] = label == null ? 0 : idOf(label);
        }
        table.addAll(kinds, zeros, keys, amounts);
        if (ids.size() > GroupTable.CAPACITY + FlowBatch.capacity()) {
            ids.values().removeIf(id -> table.find(0, 0, id) == GroupTable.ABSENT);
        }
    }

    /** A flow counts toward both of its ends, and once if they are the same. It changes the second array. */
    void addEnds(@Nullable String[] sources, @Nullable String[] destinations, FlowAmounts amounts) {
        for (int row = 0; row < amounts.size; row++) {
            destinations[row] = Objects.equals(sources[row], destinations[row]) ? null : destinations[row];
        }
        addAll(sources, amounts);
        addAll(destinations, amounts);
    }

    private long idOf(String label) {
        long id = ids.getValue(label);
        if (id == NONE) {
            id = nextId++;
            ids.put(label, id);
        }
        return id;
    }

    TopList<String, MergeableSum> list(TopListCutoff cut) {
        Long2ObjectHashMap<String> labels = new Long2ObjectHashMap<>();
        ids.forEach((label, id) -> labels.put(id, label));
        TopList<GroupList.Key, MergeableSum> list = new GroupRanking(table, MissedTraffic.By.PROTOCOL, null)
                .list(cut)
                .list();
        return new TopList<>(
                list.entries().stream()
                        .map(entry -> new TopList.Entry<>(labels.get(entry.key().low()), entry.sums()))
                        .toList(),
                list.unlisted());
    }
}
