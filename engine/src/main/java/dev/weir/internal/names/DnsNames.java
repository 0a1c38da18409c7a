package dev.weir.internal.names;

import dev.weir.internal.FixedHashes;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/**
 * The names whose DNS answers gave an address: the last that each client got, and the last that anyone got. Addresses
 * stand in it as keyed hashes. Any thread may call it, and one that only looks takes no lock.
 */
public final class DnsNames {
    static final int ENTRIES = 1 << 18;

    /** Programs go on using an address for a while after its time to live. */
    static final int GRACE_SECONDS = 300;

    /** How far one thread that reads packets may be behind another. */
    static final int LATE_MILLIS = 1000;

    private static final int LONGEST_SECONDS = 86_400;
    private static final int LIFETIME_BITS = 17;
    private static final int WAYS = 8;
    private static final int SWEPT_AT_ONCE = 64;
    private static final int ANSWERED_WORDS = 1 << 13;
    private static final long ANYONE = 0;

    /** Frames from different CPUs are stamped slightly out of order. */
    private static final int SLACK_MILLIS = 10;

    /** Whether several threads read packets, so that an answer may be learnt after packets that followed it. */
    final boolean isShared;

    final long secret = ThreadLocalRandom.current().nextLong();

    private final StampedLock lock = new StampedLock();
    private final long[] keys = new long[ENTRIES];

    /** The answer's time in milliseconds, above its lifetime in seconds. */
    private final long[] times = new long[ENTRIES];

    private final @Nullable String[] names = new String[ENTRIES];

    /** A bit for each address that was ever an answer. Most never were, and this shows it without a read of memory. */
    private final long[] answered = new long[ANSWERED_WORDS];

    private final NamePool pool = new NamePool();
    private int swept;

    public DnsNames(boolean isShared) {
        this.isShared = isShared;
    }

    long ipv4(long address) {
        return FixedHashes.mix(address ^ secret);
    }

    long ipv6(long high, long low) {
        return FixedHashes.mix(FixedHashes.mix(high + secret) ^ low);
    }

    private static long key(long client, long address) {
        return (address + client * FixedHashes.GOLDEN) | 1;
    }

    private static int bucket(long key) {
        return (int) (key >>> 32) & (ENTRIES - WAYS);
    }

    private static int answeredWord(long address) {
        return (int) (address >>> 6) & (ANSWERED_WORDS - 1);
    }

    void learn(long client, long address, String name, long millis, int ttlSeconds, NameLosses losses) {
        long time = (millis << LIFETIME_BITS) | (Math.min(ttlSeconds, LONGEST_SECONDS) + GRACE_SECONDS);
        long stamp = lock.writeLock();
        try {
            if (pool.isFull()) {
                sweep(millis);
            }
            answered[answeredWord(address)] |= 1L << address;
            put(key(client, address), name, time, losses);
            put(key(ANYONE, address), name, time, losses);
        } finally {
            lock.unlockWrite(stamp);
        }
    }

    private void put(long key, String name, long time, NameLosses losses) {
        int entry = find(key);
        long millis = time >>> LIFETIME_BITS;
        // A repeated answer must still serve a connection that began just before it, and that a slower thread reads.
        long earlier = isShared && entry >= 0 && name.equals(nameAt(entry, millis))
                ? Math.max(0, Math.min(LATE_MILLIS, millis - (times[entry] >>> LIFETIME_BITS)))
                : 0;
        if (entry < 0) {
            entry = bucket(key);
            for (int other = entry + 1, end = entry + WAYS; other < end; other++) {
                entry = times[other] < times[entry] ? other : entry;
            }
            losses.givenUp += isFresh(entry, millis) ? 1 : 0;
        }
        if (!name.equals(names[entry])) {
            pool.release(names[entry]);
            names[entry] = pool.hold(name);
            losses.givenUp += names[entry] == null ? 1 : 0;
        }
        keys[entry] = key;
        times[entry] = time - (earlier << LIFETIME_BITS);
    }

    private boolean isFresh(int entry, long millis) {
        return names[entry] != null && Math.abs(millis - (times[entry] >>> LIFETIME_BITS)) < 1000 * GRACE_SECONDS;
    }

    /** Frees old answers' names, which would otherwise stay until their entries were needed. */
    private void sweep(long millis) {
        for (int i = 0; i < SWEPT_AT_ONCE; i++) {
            swept = (swept + 1) % ENTRIES;
            if (!isFresh(swept, millis)) {
                pool.release(names[swept]);
                names[swept] = null;
            }
        }
    }

    private int find(long key) {
        int first = bucket(key);
        for (int entry = first; entry < first + WAYS; entry++) {
            if (keys[entry] == key) {
                return entry;
            }
        }
        return -1;
    }

    /** The name of an address at some time: as this client was told, or else, if allowed, as anyone was. */
    @Nullable
    String nameOf(long address, long client, long millis, boolean orAnyones) {
        long stamp = lock.tryOptimisticRead();
        String name = look(address, client, millis, orAnyones);
        if (lock.validate(stamp)) {
            return name;
        }
        stamp = lock.readLock();
        try {
            return look(address, client, millis, orAnyones);
        } finally {
            lock.unlockRead(stamp);
        }
    }

    private @Nullable String look(long address, long client, long millis, boolean orAnyones) {
        if ((answered[answeredWord(address)] & (1L << address)) == 0) {
            return null;
        }
        int own = find(key(client, address));
        String name = own < 0 ? null : nameAt(own, millis);
        int anyones = name == null && orAnyones ? find(key(ANYONE, address)) : -1;
        return anyones < 0 ? name : nameAt(anyones, millis);
    }

    private @Nullable String nameAt(int entry, long millis) {
        long time = times[entry];
        long age = millis - (time >>> LIFETIME_BITS);
        return age >= -SLACK_MILLIS && age <= 1000 * (time & ((1 << LIFETIME_BITS) - 1)) ? names[entry] : null;
    }
}
