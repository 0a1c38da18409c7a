package dev.weir.internal.peer.directory;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.ring.Ring;
import java.io.DataInput;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.agrona.collections.LongHashSet;
import org.jspecify.annotations.Nullable;

/** Keeps each of this node's keys at the first two members of its replica list that answer. */
final class Publisher {
    static final int COPIES = 2;
    /** How far down a replica list publishing and searching go. */
    static final int REACH = 8;

    private static final int MAX_CALLS = 16;
    private static final int RENEWALS_IN_LEASE = 15;

    private static final class Home {
        final LongHashSet held = new LongHashSet();
        LongHashSet wanted = new LongHashSet();
        long checksum;
        long due = System.nanoTime();
        boolean behind;
        boolean busy;
        boolean down;
    }

    private final Address self;
    private final NodeCalls calls;
    private final Map<String, Home> homes = new HashMap<>();
    private Ring ring = Members.NONE.ring();
    private List<LongHashSet> keys = List.of();
    private boolean stale;
    private int busy;

    Publisher(Address self, NodeCalls calls) {
        this.self = self;
        this.calls = calls;
    }

    void update(Ring members, List<LongHashSet> own) {
        ring = members;
        keys = own;
        stale = true;
    }

    /** A large fleet renews less often, so that a node makes about 20 calls a second for it at most. */
    private int renewalSeconds() {
        return Math.max(2, ring.members().size() / 20);
    }

    void tick(long now) {
        if (stale) {
            assign();
        }
        // The longest overdue first, so that none is starved.
        homes.entrySet().stream()
                .filter(entry -> isDue(entry.getValue(), now))
                .sorted(Comparator.comparingLong(entry -> entry.getValue().due - now))
                .limit(MAX_CALLS - busy)
                .toList()
                .forEach(entry -> send(Address.parse(entry.getKey()), entry.getValue()));
    }

    private static boolean isDue(Home home, long now) {
        boolean inUse = home.down || !home.wanted.isEmpty() || !home.held.isEmpty();
        return inUse && !home.busy && (now - home.due >= 0 || (home.behind && !home.down));
    }

    private void assign() {
        stale = false;
        homes.keySet().retainAll(Set.copyOf(ring.members()));
        ring.members()
                .forEach(member -> homes.computeIfAbsent(member, absent -> new Home()).wanted = new LongHashSet());
        int reach = homes.values().stream().anyMatch(home -> home.down) ? REACH : COPIES;
        for (LongHashSet set : keys) {
            set.forEachLong(key -> ring.replicas(key, reach).stream()
                    .map(member -> Objects.requireNonNull(homes.get(member)))
                    .filter(home -> !home.down)
                    .limit(COPIES)
                    .forEach(home -> home.wanted.add(key)));
        }
        homes.values().forEach(home -> home.behind = !home.wanted.equals(home.held));
    }

    private static long[] lacking(LongHashSet from, LongHashSet in) {
        LongStream.Builder lacking = LongStream.builder();
        from.forEachLong(key -> {
            if (!in.contains(key)) {
                lacking.add(key);
            }
        });
        return lacking.build().limit(HomeRegistrations.Change.MAX_KEYS).toArray();
    }

    private void send(Address address, Home home) {
        // A home that is down only gets a renewal, as what it holds may be wanted again.
        boolean changes = home.behind && !home.down;
        long[] added = changes ? lacking(home.wanted, home.held) : new long[0];
        long[] removed = changes ? lacking(home.held, home.wanted) : new long[0];
        long checksum = home.checksum
                + LongStream.of(added).sum()
                - LongStream.of(removed).sum();
        HomeRegistrations.Change change =
                new HomeRegistrations.Change(self, RENEWALS_IN_LEASE * renewalSeconds(), added, removed, checksum);
        home.busy = true;
        busy++;
        NodeCalls.then(calls.call(address, Operation.PUBLISH, change, DataInput::readBoolean), (agreed, failure) -> {
            busy--;
            settle(home, change, agreed);
        });
    }

    private void settle(Home home, HomeRegistrations.Change change, @Nullable Boolean agreed) {
        home.busy = false;
        home.due = System.nanoTime() + TimeUnit.SECONDS.toNanos(renewalSeconds());
        stale |= home.down != (agreed == null);
        home.down = agreed == null;
        if (agreed == null) {
            return;
        }
        LongStream.of(change.added()).forEach(home.held::add);
        LongStream.of(change.removed()).forEach(home.held::remove);
        home.checksum = agreed ? change.checksum() : 0;
        if (!agreed) {
            home.held.clear();
        }
        home.behind = (home.behind || !agreed) && !home.wanted.equals(home.held);
    }
}
