package dev.weir.collect;

import java.util.function.BiConsumer;
import org.agrona.collections.Long2LongHashMap;
import org.jspecify.annotations.Nullable;

/** The {@linkplain SamplingPlan samplings} that options data has announced, in one domain or in any. */
final class SamplingRates {
    /** The key of a sampling that names no sampler or interface. */
    static final long GENERAL = 0;

    /** The key of the latest one that names a sampler. */
    static final long ANY_SAMPLER = 1;

    static final int MOST = 4096;
    private static final int ENTRY_BYTES = 64;
    private static final int TABLE_BYTES = 256;
    private static final int SAMPLER = 2;
    private static final int INTERFACE = 3;

    private final MemoryQuota memory;
    private @Nullable Long2LongHashMap byKey;
    private int bytes;
    private boolean anyInterface;

    SamplingRates(MemoryQuota memory) {
        this.memory = memory;
    }

    static long ofSampler(long id) {
        return (id << 2) | SAMPLER;
    }

    static long ofInterface(long number) {
        return (number << 2) | INTERFACE;
    }

    boolean anyInterface() {
        return anyInterface;
    }

    double get(long key) {
        return byKey == null ? 0 : Double.longBitsToDouble(byKey.get(key));
    }

    /** Returns whether that is news. A new key is left out if there is no room. */
    boolean put(long key, double sampling) {
        double old = get(key);
        if (old == 0) {
            int more = ENTRY_BYTES + (byKey == null ? TABLE_BYTES : 0);
            if ((byKey != null && byKey.size() == MOST) || !memory.take(more)) {
                return false;
            }
            bytes += more;
        }
        if (byKey == null) {
            byKey = new Long2LongHashMap(0);
        }
        byKey.put(key, Double.doubleToRawLongBits(sampling));
        anyInterface |= (key & INTERFACE) == INTERFACE;
        return old != sampling;
    }

    void forEach(BiConsumer<Long, Double> action) {
        if (byKey != null) {
            byKey.forEachLong((key, bits) -> action.accept(key, Double.longBitsToDouble(bits)));
        }
    }

    void clear() {
        memory.giveBack(bytes);
        bytes = 0;
        byKey = null;
        anyInterface = false;
    }
}
