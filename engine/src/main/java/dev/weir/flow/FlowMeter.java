package dev.weir.flow;

import dev.weir.Detail;
import dev.weir.KernelChoice;
import dev.weir.capture.Packet;
import dev.weir.capture.PacketBatch;
import dev.weir.capture.PacketSink;
import dev.weir.internal.Platform;
import java.time.Duration;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Turns packets into flows in fixed memory. It is exact while the open flows fit. When they do not, it samples and
 * holds (D-RIDE, with an adaptive probability), and its records carry unbiased estimates.
 *
 * <pre>{@code
 * try (FlowMeter meter = FlowMeter.builder().memory(64 << 20).build(System.out::println)) {
 *     new CaptureReader().read(Path.of("day.pcap"), meter);
 *     meter.finish();
 * }
 * }</pre>
 *
 * One thread at a time may use a meter, and the sink runs on that thread. Nothing is allocated per packet or per flow.
 * After the sink throws, or a {@link TableFullException}, the meter can only be closed.
 */
public final class FlowMeter implements PacketSink, AutoCloseable {
    /** The most flows that a table can hold. */
    public static final int MAX_CAPACITY = 1 << 29;

    /** The most threads that a meter can use. */
    public static final int MAX_THREADS = 32;

    private enum State {
        OPEN,
        BUSY,
        ENDED,
        CLOSED
    }

    private final MeterSettings settings;
    private final Pipeline pipeline;
    private final KernelChoice kernels;

    /** Packets that came one at a time. */
    private @Nullable PacketBatch singles;

    /** Whether no packet has come since a checkpoint or an end. Only then is what was missed worth reading. */
    private boolean settled;

    private @Nullable MissedTraffic missed;

    private State state = State.OPEN;
    private long packets;
    private long bytes;
    private long largestPacket;

    private FlowMeter(MeterSettings settings, KernelChoice kernels, SplittableRandom coins, FlowSink sink) {
        this.kernels = kernels;
        this.settings = settings;
        pipeline = settings.threads() == 1
                ? new InlinePipeline(settings, coins, sink)
                : new ThreadedPipeline(settings, coins, sink);
    }

    /** Starts on a meter with the default settings, which {@link Builder} lists. */
    public static Builder builder() {
        return new Builder();
    }

    /** The bytes that a table takes for so many flows of either IP version. IPv4 flows alone take half of it. */
    public static long memoryFor(long flows) {
        return flows * 2 * TableSize.BYTES_PER_SLOT;
    }

    /** How many flows of either IP version fit in so many bytes. Twice as many IPv4 flows do. */
    public static long capacityOf(long memoryBytes) {
        return memoryBytes / (2 * TableSize.BYTES_PER_SLOT);
    }

    /** Meters a packet. Work is done in batches, so a flow that this ends reaches the sink during some later call. */
    @Override
    public void accept(Packet packet) {
        requireOpen();
        if (singles == null) {
            singles = new PacketBatch();
        }
        singles.add(packet);
        if (singles.size() == HashedPackets.RUN) {
            dispatch(null, null);
        }
    }

    /** Meters some packets, as {@link #accept} would each, but faster. */
    @Override
    public void acceptAll(PacketBatch batch) {
        dispatch(batch, null);
    }

    @Override
    public KernelChoice decodingKernels() {
        return kernels;
    }

    @Override
    public Set<Detail> details() {
        return DetailBits.toSet(settings.details().bits());
    }

    /** Ends every open flow and gives it to the sink. The meter takes no more packets. */
    public MeterStatistics finish() {
        dispatch(null, Shard::finish);
        settled = true;
        state = State.ENDED;
        return snapshot();
    }

    /**
     * Meters what is pending, and ends the flows that are over by this time, in nanoseconds since 1970. On a live link
     * call it now and then, as without packets the meter has no clock.
     */
    public void advanceTo(long timeNanos) {
        if (timeNanos < 0) {
            throw new IllegalArgumentException("a time must be from 1970 on, not " + timeNanos);
        }
        dispatch(null, shard -> shard.advanceTo(timeNanos));
    }

    /** Ends every open flow, as the edge of a window does, and goes on. The statistics then start afresh. */
    public MeterStatistics endWindow() {
        dispatch(null, Shard::endWindow);
        settled = true;
        MeterStatistics window = snapshot();
        pipeline.shards().forEach(Shard::restartStatistics);
        missed = null;
        packets = 0;
        bytes = 0;
        largestPacket = 0;
        return window;
    }

    /** Meters what is pending, and gives the statistics so far. */
    public MeterStatistics statistics() {
        dispatch(null, shard -> {});
        return snapshot();
    }

    /** Hands the {@linkplain Builder#journal journal} every open flow that has changed since it last had it. */
    public void checkpoint() {
        dispatch(null, Shard::checkpoint);
        settled = true;
    }

    /**
     * Says that packets were lost before the meter, up to this time in nanoseconds since 1970. No flow that they can
     * have belonged to is then {@linkplain FlowRecord#complete() complete}.
     */
    public void noteDropped(long timeNanos) {
        dispatch(null, shard -> shard.noteDropped(timeNanos));
    }

    /**
     * Admits half as many new flows, for a sink that cannot keep up. Estimates stay unbiased. The probability doubles
     * again every four seconds while the table has room.
     */
    public void halveProbability() {
        if (settings.exact()) {
            throw new IllegalStateException("an exact meter cannot sample");
        }
        dispatch(null, Shard::halveProbability);
    }

    private MeterStatistics snapshot() {
        MeterStatistics statistics = MeterStatistics.of(settings, packets, bytes, largestPacket, pipeline.shards());
        if (!settled || statistics.exact() || !MissedPacketSieves.areKept(settings)) {
            return statistics;
        }
        if (missed == null) {
            missed = new MissedTraffic(
                    settings, pipeline.shards().stream().map(Shard::sieves).toList());
        }
        return statistics.withMissed(missed);
    }

    private void requireOpen() {
        if (state != State.OPEN) {
            throw new IllegalStateException(
                    state == State.BUSY ? "a sink may not call its meter" : "the meter has finished, failed or closed");
        }
    }

    /** Takes the packets that wait and those of a batch. With an action, it meters them all first. */
    private void dispatch(@Nullable PacketBatch batch, @Nullable Consumer<Shard> then) {
        requireOpen();
        state = State.BUSY;
        try {
            if (singles != null) {
                take(singles);
                singles.clear();
            }
            if (batch != null) {
                take(batch);
            }
            if (then != null) {
                pipeline.submit();
                pipeline.await(then);
            }
            state = State.OPEN;
        } finally {
            if (state == State.BUSY) {
                state = State.ENDED;
            }
        }
    }

    private void take(PacketBatch batch) {
        int count = batch.size();

        for (int done = 0; done < count; ) {
            done += pipeline.parcel().add(batch, done, count - done);
            if (pipeline.parcel().isFull()) {
                pipeline.submit();
            }
        }
        if (count > 0) {
            settled = false;
            missed = null;
        }
        packets += count;
        bytes += batch.totalBytes();
        largestPacket = Math.max(largestPacket, batch.largestBytes());
    }

    /** Frees the table and stops the threads. Without {@link #finish()} first, open flows are not reported. */
    @Override
    public void close() {
        if (state == State.BUSY) {
            throw new IllegalStateException("a sink may not close its meter");
        }
        if (state != State.CLOSED) {
            state = State.CLOSED;
            pipeline.close();
        }
    }

    /** Settings for a meter. The defaults are a 60 s idle timeout, no windows, 1 GiB and one thread. */
    public static final class Builder {
        /** Below this many flows a shard, chance would fill one shard well before the others. */
        private static final int MIN_SHARD_CAPACITY = 4096;

        private long idleTimeout = Duration.ofSeconds(60).toNanos();
        private long window = FlowBounds.NONE;
        private long memory;
        private long maxFlows;
        private double probability = 1;
        private boolean exact;
        private @Nullable Long seed;
        private int threads = 1;
        private MeterDetails details = MeterDetails.NONE;
        private KernelChoice kernels = KernelChoice.AUTO;
        private @Nullable UnaryOperator<FlowChanges> journal;

        private Builder() {}

        /** Ends a flow when more than this passes between two of its packets, by their timestamps. */
        public Builder idleTimeout(Duration timeout) {
            idleTimeout = nanos("idle timeout", timeout);
            return this;
        }

        /** Keeps a flow open however long it is silent. A window's edge or the end of the input still ends it. */
        public Builder noIdleTimeout() {
            idleTimeout = FlowBounds.NONE;
            return this;
        }

        /** Ends every flow at each multiple of this length since 1970. */
        public Builder window(Duration length) {
            window = nanos("window", length);
            return this;
        }

        private static long nanos(String what, Duration duration) {
            if (duration.isNegative() || duration.isZero() || duration.toDays() > 36_500) {
                throw new IllegalArgumentException("the " + what + " must be above 0 and at most 100 years");
            }
            return duration.toNanos();
        }

        /**
         * The table's budget in bytes: 60 for an IPv4 flow and 120 for an IPv6 one. It is reserved at once, and used
         * only as flows arrive.
         */
        public Builder memory(long bytes) {
            if (capacityOf(bytes) < 1 || bytes > 64L << 30) {
                throw new IllegalArgumentException(
                        "the memory must be from " + memoryFor(1) + " bytes to 64 GiB, not " + bytes + " bytes");
            }
            memory = bytes;
            return this;
        }

        /** The table's size in flows, in place of {@link #memory}. */
        public Builder maxFlows(long flows) {
            if (flows < 1 || flows > MAX_CAPACITY) {
                throw new IllegalArgumentException("a table holds from 1 to " + MAX_CAPACITY + " flows, not " + flows);
            }
            maxFlows = flows;
            return this;
        }

        /** Admits flows with a fixed probability per packet. The meter goes lower only if the table still fills. */
        public Builder sample(double probability) {
            if (!(probability >= 1e-12 && probability <= 1)) {
                throw new IllegalArgumentException(
                        "the sampling probability must be from 1e-12 to 1, not " + probability);
            }
            this.probability = probability;
            return this;
        }

        /** Throws {@link TableFullException} when the flows do not fit, instead of estimating. */
        public Builder exact() {
            exact = true;
            return this;
        }

        /**
         * Makes a run repeatable by fixing the hash key and the random sampling. Leave it unset for hostile traffic.
         */
        public Builder seed(long seed) {
            this.seed = seed;
            return this;
        }

        /**
         * How many threads work, the caller's included. Each further one owns an equal share of the keys and of the
         * table. One and two threads give identical records.
         */
        public Builder threads(int threads) {
            if (threads < 1 || threads > MAX_THREADS) {
                throw new IllegalArgumentException("threads must be from 1 to " + MAX_THREADS + ", not " + threads);
            }
            this.threads = threads;
            return this;
        }

        /**
         * Gives flows the fields of {@link Detail#BIFLOW}, {@link Detail#NAMES}, {@link Detail#LINK} or {@link
         * Detail#MACS}. They are paid from the table's {@linkplain #memory budget}. A reader finds them for a sink
         * whose {@link PacketSink#details()} ask for them.
         */
        public Builder with(Detail detail) {
            details = details.with(detail);
            return this;
        }

        /**
         * Makes {@link FlowField#VLAN}, with the inner one, {@link FlowField#INTERFACE} or {@link FlowField#TUNNEL_ID}
         * part of a flow's key, for links whose addresses overlap. It brings {@link Detail#LINK}.
         */
        public Builder splitBy(FlowField field) {
            details = details.splitBy(field);
            return this;
        }

        /**
         * Chooses between native code and its Java twin, which give identical results. The default is {@link
         * KernelChoice#AUTO}.
         */
        public Builder kernels(KernelChoice kernels) {
            this.kernels = kernels;
            return this;
        }

        /**
         * Notes what changes in the table, so that a {@link DurableFlowTable} can follow it. The meter calls {@code
         * handOver} with each batch of changes, and goes on with the empty batch that it returns. Needs one thread.
         */
        public Builder journal(UnaryOperator<FlowChanges> handOver) {
            journal = handOver;
            return this;
        }

        /** A meter that gives its flows to the sink. The caller closes it. */
        public FlowMeter build(FlowSink sink) {
            if (memory != 0 && maxFlows != 0) {
                throw new IllegalArgumentException("give the table's memory or its most flows, not both");
            }
            if (exact && probability < 1) {
                throw new IllegalArgumentException("a meter cannot both sample and be exact");
            }
            if (journal != null && threads > 1) {
                throw new IllegalArgumentException("a meter with a journal has one thread, not " + threads);
            }
            Platform.requireOffHeapAccess();
            TableSize capacity = maxFlows != 0
                    ? TableSize.ofFlows(maxFlows)
                    : TableSize.ofMemory(memory != 0 ? memory : 1L << 30, details.bytesPerSlot());
            int shards = Math.max(1, Math.min(threads - 1, capacity.slots() / 2 / MIN_SHARD_CAPACITY));
            SplittableRandom coins = new SplittableRandom(seed != null ? seed : Platform.randomSeed());
            MeterSettings settings = new MeterSettings(
                    idleTimeout,
                    window,
                    capacity,
                    threads,
                    shards,
                    probability,
                    exact,
                    coins.nextLong(),
                    Platform.kernels(kernels),
                    !sink.equals(FlowSink.NONE),
                    details,
                    journal);
            return new FlowMeter(settings, kernels, coins, sink);
        }
    }
}
