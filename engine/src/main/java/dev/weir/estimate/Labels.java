package dev.weir.estimate;

import dev.weir.Detail;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.TopList;
import dev.weir.internal.TopListCutoff;
import dev.weir.internal.columns.Columns;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** Sums flows by the names, networks, countries, autonomous systems and TCP states of those that have them. */
final class Labels {
    private final Map<LabelLists.Kind, LabelTable> tables = new EnumMap<>(LabelLists.Kind.class);
    private final Long2ObjectHashMap<String> systems = new Long2ObjectHashMap<>();
    private final @Nullable String[] first = new String[FlowBatch.capacity()];
    private final @Nullable String[] second = new String[FlowBatch.capacity()];
    private final long[] numbers = new long[FlowBatch.capacity()];

    void addAll(FlowBatch flows, FlowAmounts amounts) {
        if (flows.has(Detail.NAMES)) {
            copy(flows, FlowField.SERVER_NAME, FlowField.DNS_NAME);
            for (int row = 0; row < flows.size(); row++) {
                first[row] = first[row] != null ? first[row] : second[row];
            }
            table(LabelLists.Kind.NAME).addAll(first, amounts);
        }
        if (flows.has(Detail.NETWORKS)) {
            copy(flows, FlowField.SRC_NETWORK, FlowField.DST_NETWORK);
            table(LabelLists.Kind.NETWORK).addEnds(first, second, amounts);
        }
        if (flows.has(Detail.COUNTRY)) {
            copy(flows, FlowField.SRC_COUNTRY, FlowField.DST_COUNTRY);
            table(LabelLists.Kind.COUNTRY).addEnds(first, second, amounts);
        }
        if (flows.has(Detail.AS) && (hasAny(flows, FlowField.SRC_AS) || hasAny(flows, FlowField.DST_AS))) {
            copy(flows, FlowField.SRC_AS_NAME, FlowField.DST_AS_NAME);
            putNumbersBefore(flows, FlowField.SRC_AS, first);
            putNumbersBefore(flows, FlowField.DST_AS, second);
            table(LabelLists.Kind.AS).addEnds(first, second, amounts);
        }
        if (flows.has(Detail.BIFLOW)) {
            flows.copy(FlowField.TCP_STATE, first);
            table(LabelLists.Kind.TCP_STATE).addAll(first, amounts);
        }
    }

    /** Many exporters know no AS numbers. */
    private boolean hasAny(FlowBatch flows, FlowField field) {
        flows.copy(field, numbers);
        return flows.size() > 0 && (numbers[0] != 0 || !Columns.isConstant(numbers, flows.size()));
    }

    private void copy(FlowBatch flows, FlowField one, FlowField other) {
        flows.copy(one, first);
        flows.copy(other, second);
    }

    /** A system keeps the name with which it was first seen, so that it is one group. */
    private void putNumbersBefore(FlowBatch flows, FlowField field, @Nullable String[] names) {
        flows.copy(field, numbers);
        for (int row = 0; row < flows.size(); row++) {
            String label = systems.get(numbers[row]);
            if (label == null && numbers[row] != 0) {
                if (systems.size() == GroupTable.CAPACITY) {
                    systems.clear();
                }
                label = numbers[row] + " " + Objects.requireNonNullElse(names[row], "");
                systems.put(numbers[row], label);
            }
            names[row] = label;
        }
    }

    private LabelTable table(LabelLists.Kind kind) {
        return tables.computeIfAbsent(kind, absent -> new LabelTable());
    }

    LabelLists lists(TopListCutoff cut, boolean conversations) {
        Map<LabelLists.Kind, TopList<String, MergeableSum>> lists = new EnumMap<>(LabelLists.Kind.class);
        for (Map.Entry<LabelLists.Kind, LabelTable> table : tables.entrySet()) {
            lists.put(table.getKey(), table.getValue().list(cut));
        }
        return new LabelLists(lists, conversations);
    }
}
