package dev.weir.collect;

import dev.weir.capture.IpAddress;
import dev.weir.internal.FixedHashes;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The senders that are known, up to a limit. An exporter that keeps sending never loses its place. When all places are
 * taken, a newcomer gets that of one which has fallen silent. While others are being refused, it must first come twice,
 * a second apart: a flood from random addresses does not, and so cannot take every place that comes free.
 */
final class Exporters {
    /** The silence after which a sender that was heard for less than this may be replaced. */
    private static final long BRIEF = TimeUnit.MINUTES.toNanos(2);

    /** The same for any other. */
    private static final long SILENT = TimeUnit.MINUTES.toNanos(35);

    private static final long FORGOTTEN = TimeUnit.DAYS.toNanos(1);
    private static final long CROWDED = TimeUnit.SECONDS.toNanos(10);
    private static final int REFUSED_SLOTS = 1 << 14;

    final Settings settings;
    final MemoryQuota.Pool known;
    final MemoryQuota.Pool waiting;

    /** How often something has changed that is worth saving. */
    long changes;

    private final Map<IpAddress, Exporter> byAddress = new HashMap<>();
    private final ArrayDeque<Exporter> replaceable = new ArrayDeque<>();

    /** For some refused senders, a hash and the time of the refusal. */
    private final long[] refused = new long[2 * REFUSED_SLOTS];

    private long crowdedUntil;
    private long tidiedNanos;
    private long agedNanos;
    private long refreshedNanos;
    private ExportCounts forgotten = ExportCounts.NONE;

    Exporters(Settings settings) {
        this.settings = settings;
        known = new MemoryQuota.Pool(settings.knownBytes(), settings.maxExporters());
        waiting = new MemoryQuota.Pool(settings.waitingBytes(), settings.maxExporters());
    }

    @Nullable
    Exporter find(IpAddress address) {
        return byAddress.get(address);
    }

    Collection<Exporter> all() {
        return byAddress.values();
    }

    /** Gives a new sender a place, if there is one. A file is not named. */
    @Nullable
    Exporter admit(IpAddress address, boolean named, long nanos) {
        if (byAddress.size() == settings.maxExporters()) {
            boolean mayReplace = hasComeBefore(address, nanos) || nanos >= crowdedUntil;
            if (!mayReplace || !replaceOne(nanos)) {
                crowdedUntil = nanos + CROWDED;
                return null;
            }
        }
        Exporter exporter = new Exporter(address, named ? address.toString() : null, this);
        exporter.firstHeardNanos = nanos;
        exporter.lastHeardNanos = nanos;
        byAddress.put(address, exporter);
        return exporter;
    }

    private boolean hasComeBefore(IpAddress address, long nanos) {
        long hash = FixedHashes.mix(FixedHashes.draw(address.high(), 0) + address.low());
        int slot = 2 * (int) FixedHashes.below(hash, REFUSED_SLOTS);
        if (refused[slot] != hash) {
            refused[slot] = hash;
            refused[slot + 1] = nanos;
        }
        return Math.abs(nanos - refused[slot + 1]) >= RecordTimes.SECOND;
    }

    private boolean replaceOne(long nanos) {
        while (!replaceable.isEmpty()) {
            Exporter exporter = replaceable.remove();
            if (isReplaceable(exporter, nanos)) {
                forget(exporter);
                return true;
            }
        }
        return false;
    }

    private static boolean isReplaceable(Exporter exporter, long nanos) {
        boolean brief = exporter.lastHeardNanos - exporter.firstHeardNanos < BRIEF;
        return nanos - exporter.lastHeardNanos > (brief ? BRIEF : SILENT) && !exporter.hasStream();
    }

    private void forget(Exporter exporter) {
        if (exporter.templates > 0) {
            changes++;
        }
        exporter.forget(domain -> true);
        exporter.memory.giveBack(exporter.memory.used());
        forgotten = forgotten.plus(exporter.counts());
        byAddress.remove(exporter.address);
    }

    /** Does its work at most once a second, and looks at the templates only a few times in their life. */
    void advanceTo(long nanos) {
        if (Math.abs(nanos - tidiedNanos) < RecordTimes.SECOND) {
            return;
        }
        tidiedNanos = nanos;
        long lifetime = settings.templateLifetime();
        boolean age = Math.abs(nanos - agedNanos) >= lifetime / 128;
        boolean refresh = Math.abs(nanos - refreshedNanos) >= lifetime / 8;
        boolean used = false;
        replaceable.clear();
        for (Exporter exporter : new ArrayList<>(byAddress.values())) {
            exporter.waiting.expire(nanos);
            if (age) {
                exporter.expire(nanos - lifetime);
            }
            used |= exporter.templates > 0 && exporter.datagrams > 0 && exporter.lastHeardNanos >= refreshedNanos;
            if (nanos - exporter.lastHeardNanos > Math.max(FORGOTTEN, lifetime) && !exporter.hasStream()) {
                forget(exporter);
            } else if (isReplaceable(exporter, nanos)) {
                replaceable.add(exporter);
            }
        }
        agedNanos = age ? nanos : agedNanos;
        if (refresh) {
            // The saved templates have their times of use, and would otherwise expire while they are in use.
            changes += used ? 1 : 0;
            refreshedNanos = nanos;
        }
    }

    /** The counts of all that have had a place. */
    ExportCounts total() {
        ExportCounts total = forgotten;
        for (Exporter exporter : byAddress.values()) {
            total = total.plus(exporter.counts());
        }
        return total;
    }
}
