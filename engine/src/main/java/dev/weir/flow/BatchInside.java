package dev.weir.flow;

import dev.weir.Detail;
import dev.weir.internal.FlowAccess;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What {@link FlowAccess} may do to a batch. */
final class BatchInside implements FlowAccess.Inside {
    private static final FlowField[] FIELDS = FlowField.values();

    @Override
    public long address(Object batch, int field) {
        FlowField named = FIELDS[field];
        return named.held == FlowField.Held.NUMBER ? ((FlowBatch) batch).address(named.column, 0) : 0;
    }

    @Override
    public @Nullable String[] strings(Object batch, int field) {
        return ((FlowBatch) batch).strings(FIELDS[field]);
    }

    @Override
    public boolean isConstant(Object batch, int field) {
        FlowBatch flows = (FlowBatch) batch;
        return flows.isConstant(FIELDS[field].column, 0, flows.size());
    }

    @Override
    public void reset(Object batch, int size, Set<Detail> details) {
        FlowBatch flows = (FlowBatch) batch;
        flows.resize(size);
        flows.details = 0;
        for (Detail detail : details) {
            flows.details |= DetailBits.of(detail);
        }
    }
}
