package dev.weir.flow;

import dev.weir.internal.OffHeap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/**
 * Runs each shard on its own thread. The caller's thread fills a ring of parcels, and collects a parcel's flows from
 * each worker in turn when it needs that parcel again. The order of flows thus never depends on scheduling.
 */
final class ThreadedPipeline implements Pipeline {
    private static final int PARCELS = 8;

    /** Many, because waking a thread costs as much as metering a run. */
    private static final int RUNS = 64;

    private final FlowSink sink;
    private final FlowBatch flows;
    private final FlowOutlet direct;
    private final OffHeap memory;
    private final HashedPackets[] parcels = new HashedPackets[PARCELS];
    private final List<ShardThread> workers = new ArrayList<>();
    private int current;
    private int inFlight;

    ThreadedPipeline(MeterSettings settings, SplittableRandom coins, FlowSink sink) {
        this.sink = sink;
        memory = new OffHeap(FlowBatch.LENGTH + PARCELS * HashedPackets.lengthOf(RUNS, settings), settings.kernels());
        flows = new FlowBatch(memory.address());
        direct = FlowOutlet.to(sink, flows);
        Arrays.setAll(
                parcels,
                i -> new HashedPackets(
                        memory.address() + FlowBatch.LENGTH + i * HashedPackets.lengthOf(RUNS, settings),
                        RUNS,
                        settings));
        try {
            for (int i = 0; i < settings.shards(); i++) {
                workers.add(new ShardThread(settings, i, coins.split(), PARCELS));
            }
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    @Override
    public HashedPackets parcel() {
        return parcels[current];
    }

    /** The workers rest meanwhile, as reading a flow here costs less than fetching it from another core's cache. */
    @Override
    public void await(Consumer<Shard> action) {
        while (inFlight > 0) {
            collect();
        }
        for (int i = 0; i < workers.size(); i++) {
            workers.get(i).shard.divert(direct, action);
        }
    }

    @Override
    public void submit() {
        HashedPackets parcel = parcels[current];
        for (int i = 0; i < workers.size(); i++) {
            workers.get(i).send(parcel);
        }
        current = (current + 1) % PARCELS;
        if (++inFlight == PARCELS) {
            collect();
        }
        parcels[current].clear();
    }

    private void collect() {
        for (int i = 0; i < workers.size(); i++) {
            workers.get(i).deliverParcel(sink);
        }
        inFlight--;
    }

    @Override
    public List<Shard> shards() {
        return workers.stream().map(worker -> worker.shard).toList();
    }

    @Override
    public void close() {
        workers.forEach(ShardThread::close);
        flows.detach();
        memory.close();
    }
}
