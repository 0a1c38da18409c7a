package dev.weir.ring;

import dev.weir.internal.Arguments;
import dev.weir.internal.FixedHashes;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Shares 64-bit keys among members. A ring depends only on its ordered joins and leaves, in the same way in every
 * release, so members that have the same list agree without talking. A join moves keys only to the new member, and a
 * leave only from the one that left. A ring never changes, and threads may share it.
 */
public final class Ring {
    /** The greatest weight with which a member can join. */
    public static final int MAX_WEIGHT = 1000;

    /**
     * The positions from {@code start} up to the next zone's, which are this share of all.
     *
     * @param start the first position in it
     * @param share its part of the ring, from 0 to 1
     * @param member who owns its keys
     */
    public record Zone(long start, double share, String member) {}

    private final List<String> members;
    private final Map<String, Integer> indexes = new HashMap<>();
    private final double[] shares;
    private final double[] loads;
    private final long[] starts;
    private final int[] owners;
    /** For each of a power of two of equal stretches, how many zones start before it. */
    private final int[] before;

    private final int shift;

    private Ring(RingDraft layout) {
        members = List.copyOf(layout.members.keySet());
        members.forEach(member -> indexes.put(member, indexes.size()));
        shares = new double[members.size()];
        starts = new long[layout.zones.size()];
        owners = new int[starts.length];
        shift = Long.numberOfLeadingZeros(starts.length | 1);
        before = new int[(1 << (Long.SIZE - shift)) + 1];
        int at = 0;
        for (RingDraft.Zone zone : layout.zones.values()) {
            starts[at] = zone.start;
            owners[at] = index(zone.owner.name);
            shares[owners[at++]] += zone.share();
            before[stretch(zone.start) + 1]++;
        }
        for (int i = 1; i < before.length; i++) {
            before[i] += before[i - 1];
        }
        loads = layout.members.values().stream()
                .mapToDouble(member -> share(member.name) / member.weight * (double) layout.totalWeight)
                .toArray();
    }

    /** Starts on an empty ring whose members join by {@link Joining#balanced()}. */
    public static Builder builder() {
        return builder(Joining.balanced(), 0);
    }

    /** The seed picks the positions that the paper's methods sample. */
    public static Builder builder(Joining joining, long seed) {
        return new Builder(joining, seed);
    }

    /** Those that have not left, in the order in which they joined. */
    public List<String> members() {
        return members;
    }

    /** The member for a key, which is hashed first. It allocates nothing. */
    public String owner(long key) {
        return ownerAt(position(key));
    }

    /** Where a key lies on every ring: its hash, which is the same in every release. */
    public static long position(long key) {
        return FixedHashes.draw(key, 0);
    }

    /** The member whose zone holds a position, for a key that was hashed by {@link #position}. */
    public String ownerAt(long position) {
        return members.get(owners[zoneAt(position)]);
    }

    private int stretch(long position) {
        return (int) ((position - Long.MIN_VALUE) >>> shift);
    }

    private int zoneAt(long position) {
        if (starts.length == 0) {
            throw new IllegalStateException("the ring has no members");
        }
        int stretch = stretch(position);
        int next = before[stretch];
        while (next < before[stretch + 1] && starts[next] <= position) {
            next++;
        }
        return (next == 0 ? starts.length : next) - 1;
    }

    /** The key's owner and then the next different members round the ring: so many, or all that there are. */
    public List<String> replicas(long key, int count) {
        Arguments.range("the number of replicas", count, 0, Integer.MAX_VALUE);
        Set<String> replicas = new LinkedHashSet<>();
        int wanted = Math.min(count, members.size());
        for (int zone = wanted == 0 ? 0 : zoneAt(position(key)); replicas.size() < wanted; zone++) {
            replicas.add(members.get(owners[zone % owners.length]));
        }
        return List.copyOf(replicas);
    }

    /** In the order of their starts, as signed numbers. The last goes round to the first. */
    public List<Zone> zones() {
        return IntStream.range(0, starts.length)
                .mapToObj(i -> new Zone(
                        starts[i], RingDraft.share(starts[i], starts[(i + 1) % starts.length]), members.get(owners[i])))
                .toList();
    }

    private int index(String member) {
        Integer index = indexes.get(member);
        if (index == null) {
            throw new IllegalArgumentException(member + " is not a member");
        }
        return index;
    }

    /** A member's share of the keys. */
    public double share(String member) {
        return shares[index(member)];
    }

    /** A member's share over that which its weight asks for. 1 is even. */
    public double load(String member) {
        return loads[index(member)];
    }

    /** The highest {@link #load} of any member, which the paper calls f_max. */
    public double largestLoad() {
        return DoubleStream.of(loads).max().orElse(1);
    }

    /** The lowest {@link #load} of any member, which is the inverse of the paper's f_min. */
    public double smallestLoad() {
        return DoubleStream.of(loads).min().orElse(1);
    }

    /** The share of keys that have another owner in another ring. */
    public double shareMoved(Ring other) {
        if (members.isEmpty() || other.members.isEmpty()) {
            return members.equals(other.members) ? 0 : 1;
        }
        long[] cuts = LongStream.concat(LongStream.of(starts), LongStream.of(other.starts))
                .sorted()
                .distinct()
                .toArray();
        return IntStream.range(0, cuts.length)
                .filter(i -> !ownerAt(cuts[i]).equals(other.ownerAt(cuts[i])))
                .mapToDouble(i -> RingDraft.share(cuts[i], cuts[(i + 1) % cuts.length]))
                .sum();
    }

    /** Takes joins and leaves in order, and can build after each. For one thread at a time. */
    public static final class Builder {
        private final RingDraft layout = new RingDraft();
        private final Joining.Policy policy;

        private Builder(Joining joining, long seed) {
            policy = joining.policy(layout, seed);
        }

        /** Adds a member with a weight of 1. It refuses one that is there already. */
        public Builder join(String member) {
            return join(member, 1);
        }

        /** Only balanced joining takes weights other than 1. */
        public Builder join(String member, int weight) {
            Arguments.range("a weight", weight, 1, policy.maxWeight());
            if (layout.members.containsKey(member)) {
                throw new IllegalArgumentException(member + " is a member already");
            }
            policy.join(layout.add(member, weight));
            return this;
        }

        /** Takes a member out, and gives its zones to others. It refuses one that is not there. */
        public Builder leave(String member) {
            RingDraft.Member leaver = layout.members.remove(member);
            if (leaver == null) {
                throw new IllegalArgumentException(member + " is not a member");
            }
            layout.totalWeight -= leaver.weight;
            policy.leave(leaver);
            return this;
        }

        /** The ring as it is now. Later joins and leaves do not change it. */
        public Ring build() {
            return new Ring(layout);
        }
    }
}
