package dev.weir.locate;

import dev.weir.internal.Arguments;
import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Each origin's filter travels along one shortest path. Neighbours tell each other how far each origin is. A node's
 * parent for an origin is the nearest of them, with the lowest id on a tie, and it asks only that one for the bits.
 *
 * <pre>
 * entry: | origin: 8 | hops, or 0 for none: 1 | 1 if it wants the bits + 2 if it carries them: 1 | change |
 * </pre>
 */
final class BestRoutes implements UpdateAlgorithm {
    private static final int MAX_ORIGINS = 4096;
    private static final int WANTS = 1;
    private static final int CARRIES = 2;

    /** All that one end of a link has said of one origin. */
    private record Advert(int hops, boolean wants, @Nullable OffHeapLongs bits) {
        static final Advert NONE = new Advert(0, false, null);

        boolean isNone() {
            return hops == 0 && !wants;
        }

        int flags() {
            return (wants ? WANTS : 0) | (bits == null ? 0 : CARRIES);
        }
    }

    private record Link(long neighbour, Map<Long, Advert> heard, Map<Long, Advert> sent) {
        Advert heardOf(long origin) {
            return heard.getOrDefault(origin, Advert.NONE);
        }
    }

    private final long self;
    private final FilterSettings settings;
    private final OffHeapLongs local;
    private final Map<Long, Link> links = new TreeMap<>();
    private final Set<Long> staleOrigins = new LinkedHashSet<>();

    BestRoutes(long self, FilterSettings settings, OffHeapLongs local) {
        this.self = self;
        this.settings = settings;
        this.local = local;
    }

    private Link link(long neighbour) {
        return Objects.requireNonNull(links.get(neighbour));
    }

    @Override
    public void add(long neighbour) {
        links.put(neighbour, new Link(neighbour, new HashMap<>(), new HashMap<>()));
        forgetSent(neighbour);
    }

    @Override
    public void remove(long neighbour) {
        forgetHeard(neighbour);
        links.remove(neighbour);
    }

    @Override
    public void localChanged() {
        staleOrigins.add(self);
    }

    @Override
    public void forgetHeard(long neighbour) {
        staleOrigins.addAll(link(neighbour).heard.keySet());
        link(neighbour).heard.clear();
    }

    @Override
    public void forgetSent(long neighbour) {
        link(neighbour).sent.clear();
        staleOrigins.add(self);
        links.values().forEach(link -> staleOrigins.addAll(link.heard.keySet()));
    }

    @Override
    public void hear(long neighbour, ByteBuffer entry) {
        Link link = link(neighbour);
        long origin = entry.getLong();
        int hops = (int) Arguments.range("the hops to an origin", entry.get(), 0, settings.depth());
        int flags = entry.get();
        OffHeapLongs bits = (flags & CARRIES) == 0 ? null : orEmpty(link.heardOf(origin).bits);
        Arguments.range("the origins down one link", link.heard.size(), 0, MAX_ORIGINS);
        keep(link.heard, origin, new Advert(hops, (flags & WANTS) != 0, bits));
        staleOrigins.add(origin);
        if (bits != null) {
            FilterBits.readChange(bits, entry);
        }
    }

    private OffHeapLongs orEmpty(@Nullable OffHeapLongs bits) {
        return bits != null ? bits : new OffHeapLongs(settings.words());
    }

    private static void keep(Map<Long, Advert> adverts, long origin, Advert advert) {
        adverts.compute(origin, (key, old) -> advert.isNone() ? null : advert);
    }

    private @Nullable Link parent(long origin) {
        Link best = null;
        for (Link link : links.values()) {
            int hops = link.heardOf(origin).hops;
            if (origin != self && hops > 0 && (best == null || hops < best.heardOf(origin).hops)) {
                best = link;
            }
        }
        return best;
    }

    @Override
    public void flush(LongFunction<UpdateNumbering> wires) {
        for (long origin : staleOrigins) {
            Link parent = parent(origin);
            Advert own = parent != null
                    ? parent.heardOf(origin)
                    : new Advert(origin == self ? 0 : settings.depth(), false, local);
            for (Link link : links.values()) {
                boolean isParent = parent != null && parent.neighbour == link.neighbour;
                int hops = own.hops < settings.depth() && !isParent && link.neighbour != origin ? own.hops + 1 : 0;
                Advert owed = new Advert(hops, isParent, hops > 0 && link.heardOf(origin).wants ? own.bits : null);
                send(link, origin, owed, wires);
            }
        }
        staleOrigins.clear();
    }

    private void send(Link link, long origin, Advert owed, LongFunction<UpdateNumbering> wires) {
        Advert before = link.sent.getOrDefault(origin, Advert.NONE);
        OffHeapLongs now = owed.bits;
        OffHeapLongs copy = now == null ? null : orEmpty(before.bits);
        int distance = now == null || copy == null ? 0 : FilterBits.distance(copy, now);
        if (distance > 0 || owed.hops != before.hops || owed.flags() != before.flags()) {
            ByteBuffer entry = wires.apply(link.neighbour).entry(10 + FilterBits.maxBytes(local, distance));
            entry.putLong(origin).put((byte) owed.hops).put((byte) owed.flags());
            if (now != null && copy != null) {
                FilterBits.writeChange(copy, now, distance, entry);
            }
            keep(link.sent, origin, new Advert(owed.hops, owed.wants, copy));
        }
    }

    @Override
    public List<OffHeapLongs> parts(long neighbour, int level) {
        List<OffHeapLongs> parts = new ArrayList<>();
        link(neighbour).heard.forEach((origin, advert) -> {
            Link parent = advert.hops == level && advert.bits != null ? parent(origin) : null;
            if (parent != null && parent.neighbour == neighbour) {
                parts.add(advert.bits);
            }
        });
        return parts;
    }
}
