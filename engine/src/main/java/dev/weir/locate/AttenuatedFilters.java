package dev.weir.locate;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.OffHeapLongs;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import org.agrona.collections.LongHashSet;

/**
 * One node's view of what lies a few hops down each of its links. It takes updates in and gives updates out, and the
 * caller carries them. For one thread at a time.
 *
 * <p>To find a key, a node that does not hold it passes the query to {@link #nextHop}. If there is none, the caller
 * falls back on a locator that always answers, such as a {@link dev.weir.ring.Ring}. When no update is under way, a
 * query never misses a replica within the depth, unless a false positive leads it astray.
 */
public final class AttenuatedFilters {
    /** No update is longer. */
    public static final int MAX_UPDATE_BYTES = UpdateNumbering.MAX_BYTES;

    /** Carries an update to a neighbour's {@link #receive}. */
    public interface Outbox {
        /**
         * Delivers or queues one update. If it is lost, the neighbour notices at the next one, and asks for the whole
         * state.
         */
        void send(long neighbour, byte[] update);
    }

    private final long self;
    private final FilterSettings settings;
    private final LongHashSet keys = new LongHashSet();
    /** How many keys set each bit, as clearing a key's bits would remove others too. */
    private final OffHeapLongs counts;

    private final OffHeapLongs local;
    private final Map<Long, UpdateNumbering> wires = new TreeMap<>();
    private final UpdateAlgorithm spreading;

    /** Each node of an overlay needs an id of its own. */
    public AttenuatedFilters(long self, FilterSettings settings) {
        this.self = self;
        this.settings = settings;
        counts = new OffHeapLongs(settings.bits());
        local = new OffHeapLongs(settings.words());
        spreading = settings.updates() == FilterSettings.Updates.UNFILTERED
                ? new UnfilteredUpdates(settings, local)
                : new BestRoutes(self, settings, local);
    }

    /** Returns whether the key is new here. */
    public boolean publish(long key) {
        return keys.add(key) && count(key, 1);
    }

    /** Returns whether the key was here. */
    public boolean withdraw(long key) {
        return keys.remove(key) && count(key, -1);
    }

    private boolean count(long key, int change) {
        for (int i = 0; i < settings.hashes(); i++) {
            int position = settings.position(key, i);
            counts.add(position, change);
            if ((counts.get(position) > 0) != FilterBits.has(local, position)) {
                FilterBits.flip(local, position);
                spreading.localChanged();
            }
        }
        return true;
    }

    /** Whether this node itself has published the key. The answer is exact. */
    public boolean holds(long key) {
        return keys.contains(key);
    }

    /** Begins a link, or begins it again after a new connection. The neighbour must do the same. */
    public void linkUp(long neighbour, double latency) {
        if (neighbour == self) {
            throw new IllegalArgumentException("a node is not its own neighbour");
        }
        linkDown(neighbour);
        wires.put(neighbour, new UpdateNumbering(settings, latency));
        spreading.add(neighbour);
    }

    /** Ends a link, and forgets what lay down it. An unknown neighbour is ignored. */
    public void linkDown(long neighbour) {
        if (wires.remove(neighbour) != null) {
            spreading.remove(neighbour);
        }
    }

    /** In any unit, as long as it is the same for all links. */
    public void setLatency(long neighbour, double latency) {
        wire(neighbour).latency = latency;
    }

    private UpdateNumbering wire(long neighbour) {
        UpdateNumbering wire = wires.get(neighbour);
        if (wire == null) {
            throw new IllegalArgumentException(neighbour + " is not a neighbour");
        }
        return wire;
    }

    /** Takes an update. If one was lost, damaged or overtaken, the next flush asks for the whole state again. */
    public void receive(long neighbour, byte[] update) throws FormatException {
        wire(neighbour).receive(update, neighbour, spreading);
    }

    /** Gives out what the neighbours do not know yet. Call it after any change, or after a batch of them. */
    public void flush(Outbox outbox) {
        spreading.flush(this::wire);
        wires.forEach((neighbour, wire) -> wire.flush(update -> outbox.send(neighbour, update)));
    }

    /**
     * The paper's query: the link that matches at the lowest level, and of those the fastest.
     *
     * @param visited the nodes that the query has passed through, without this one
     */
    public OptionalLong nextHop(long key, Set<Long> visited) {
        for (int level = 1; level <= settings.depth() && visited.size() < settings.depth(); level++) {
            Map.Entry<Long, UpdateNumbering> best = null;
            for (Map.Entry<Long, UpdateNumbering> link : wires.entrySet()) {
                if ((best == null || link.getValue().latency < best.getValue().latency)
                        && !visited.contains(link.getKey())
                        && matches(spreading.parts(link.getKey(), level), key)) {
                    best = link;
                }
            }
            if (best != null) {
                return OptionalLong.of(best.getKey());
            }
        }
        return OptionalLong.empty();
    }

    private boolean matches(List<OffHeapLongs> parts, long key) {
        for (int i = 0; i < settings.hashes(); i++) {
            int position = settings.position(key, i);
            if (parts.stream().noneMatch(part -> FilterBits.has(part, position))) {
                return false;
            }
        }
        return true;
    }

    /** A copy of one level of a link's filter. Level 1 is the neighbour's own keys. */
    public BitSet level(long neighbour, int level) {
        wire(neighbour);
        long[] words = new long[settings.words()];
        for (OffHeapLongs part :
                spreading.parts(neighbour, (int) Arguments.range("a level", level, 1, settings.depth()))) {
            Arrays.setAll(words, i -> words[i] | part.get(i));
        }
        return BitSet.valueOf(words);
    }
}
