package dev.weir.flow;

import dev.weir.internal.OffHeap;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Does everything on the caller's thread. */
final class InlinePipeline implements Pipeline {
    private final OffHeap memory;
    private final HashedPackets parcel;
    private final FlowBatch flows;
    private final Shard shard;

    InlinePipeline(MeterSettings settings, SplittableRandom coins, FlowSink sink) {
        memory = new OffHeap(FlowBatch.LENGTH + HashedPackets.lengthOf(1, settings), settings.kernels());
        flows = new FlowBatch(memory.address());
        parcel = new HashedPackets(memory.address() + FlowBatch.LENGTH, 1, settings);
        try {
            shard = new Shard(settings, 0, coins.split(), FlowOutlet.to(sink, flows));
        } catch (RuntimeException e) {
            memory.close();
            throw e;
        }
    }

    @Override
    public HashedPackets parcel() {
        return parcel;
    }

    @Override
    public void submit() {
        parcel.meterIn(shard);
        parcel.clear();
    }

    @Override
    public void await(Consumer<Shard> action) {
        action.accept(shard);
    }

    @Override
    public List<Shard> shards() {
        return List.of(shard);
    }

    @Override
    public void close() {
        shard.close();
        flows.detach();
        memory.close();
    }
}
