package dev.weir.collect;

/**
 * One exporter's part of some memory. Half of that memory is split evenly, and nobody else can take an exporter's
 * share. The other half is lent to those who need more, and to none of them more than half of it.
 */
final class MemoryQuota {
    /** The memory of all exporters. */
    static final class Pool {
        private final long share;
        private final long mostLent;
        private long free;

        Pool(long bytes, int exporters) {
            share = bytes / 2 / exporters;
            free = bytes / 2;
            mostLent = free / 2;
        }
    }

    private final Pool pool;
    private long used;

    MemoryQuota(Pool pool) {
        this.pool = pool;
    }

    /** Takes all of these bytes, or none. */
    boolean take(long bytes) {
        long more = lent(used + bytes) - lent(used);
        if (more > pool.free || lent(used + bytes) > pool.mostLent) {
            return false;
        }
        pool.free -= more;
        used += bytes;
        return true;
    }

    void giveBack(long bytes) {
        pool.free += lent(used) - lent(used - bytes);
        used -= bytes;
    }

    long used() {
        return used;
    }

    private long lent(long bytes) {
        return Math.max(0, bytes - pool.share);
    }
}
