package dev.weir.lifetime;

import dev.weir.internal.FixedHashes;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.agrona.collections.IntArrayList;
import org.agrona.collections.Long2LongHashMap;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Turns evenly spaced polls into lifetimes, in memory that follows the members alive and not the sightings.
 *
 * <pre>{@code
 * Census census = Census.ofSnapshots(1);
 * for (int poll = 0; poll < lists.size(); poll++) {
 *     census.poll(poll);
 *     lists.get(poll).forEach(census::seen);
 * }
 * Lifetimes lifetimes = census.finish().lifetimes(300);
 * }</pre>
 *
 * For one thread. Members are told apart by a 64-bit hash of their id and group.
 */
public final class Census {
    /** Polls are numbered from 0 to below this. */
    public static final int MAX_POLLS = 1_000_000;

    /** The most different group names in one census. */
    public static final int MAX_GROUPS = 1000;

    private static final int BATCH = 256;
    private static final int FREE = Integer.MAX_VALUE;

    /**
     * A member's unbroken presence. It is {@code gone} unless the log ended first.
     *
     * @param id the member, as it was given
     * @param group its group, or the empty name for none
     * @param firstPoll the number of the first poll that had it
     * @param lastPoll the number of the last poll that had it
     * @param gone whether it was seen to leave
     */
    public record Stay(String id, String group, int firstPoll, int lastPoll, boolean gone) {}

    private enum Kind {
        SNAPSHOTS,
        INTERVALS,
        SAMPLES
    }

    private static final class Member {
        final long hash;
        final String id;
        final String group;
        final int first;

        @Nullable
        IntArrayList snapshots;

        Member(long hash, String id, String group, int first) {
            this.hash = hash;
            this.id = id;
            this.group = group;
            this.first = first;
        }
    }

    private final Kind kind;
    private final int misses;
    private final PollHistory polls = new PollHistory();
    private final IntArrayList numbers = new IntArrayList();
    private final Long2LongHashMap slots = new Long2LongHashMap(-1);
    private final IntArrayList freeSlots = new IntArrayList();
    private @Nullable Member[] members = new Member[0];
    /** By slot, the place in {@link #numbers} of the member's last poll; small enough to stay in the cache. */
    private int[] lastSeen = new int[0];

    private final Population everyone;
    private final Map<String, Population> groups = new TreeMap<>();
    // Sightings that wait to be looked up.
    private final long[] hashes = new long[BATCH];
    private final int[] found = new int[BATCH];
    private final String[] ids = new String[BATCH];
    private final String[] groupNames = new String[BATCH];
    private int waiting;

    private Consumer<Stay> listener = stay -> {};
    private int poll = -1;
    private int firstSnapshot = -1;
    private boolean finished;

    private Census(Kind kind, int misses) {
        if (misses < 1 || misses > 1000) {
            throw new IllegalArgumentException("the misses that mean gone must be from 1 to 1000, not " + misses);
        }
        this.kind = kind;
        this.misses = misses;
        everyone = new Population(polls, misses);
    }

    /** Each poll lists all who are there at its moment. A member is gone when so many polls in a row lack it. */
    public static Census ofSnapshots(int misses) {
        return new Census(Kind.SNAPSHOTS, misses);
    }

    /**
     * Each poll lists all who showed up during its interval, as traffic does. That would add an interval to every stay,
     * so the snapshots are the moments between two intervals, with those who were in both.
     */
    public static Census ofIntervals(int misses) {
        return new Census(Kind.INTERVALS, misses);
    }

    /** Only members that were {@linkplain #chosen chosen} at some snapshot are polled. */
    public static Census ofSamples(int misses) {
        return new Census(Kind.SAMPLES, misses);
    }

    /** Tells of each stay once it is over, or the census is. */
    public Census onStay(Consumer<Stay> stays) {
        listener = stays;
        return this;
    }

    /** Starts a poll. Numbers rise, and one that is passed over is a poll that was missed. */
    public void poll(int number) {
        if (finished || number <= poll || number >= MAX_POLLS) {
            throw new IllegalArgumentException(
                    "poll " + number + " cannot follow " + poll + "; a census has at most " + MAX_POLLS);
        }
        sweep();
        if (kind != Kind.INTERVALS || (poll >= 0 && number == poll + 1)) {
            polls.add(number);
        }
        poll = number;
        numbers.addInt(number);
    }

    /** A sighting in this poll, of a member that is in no group. */
    public void seen(String id) {
        seen(id, "");
    }

    /** A sighting in this poll. The same id in another group is another member. The empty name is no group. */
    public void seen(String id, String group) {
        if (poll < 0 || finished) {
            throw new IllegalStateException("a sighting belongs between poll() and finish()");
        }
        hashes[waiting] = FixedHashes.hash(id, group.isEmpty() ? 0 : FixedHashes.hash(group, 0));
        ids[waiting] = id;
        groupNames[waiting++] = group;
        if (waiting == BATCH) {
            flush(kind != Kind.SAMPLES);
        }
    }

    /** A sighting that also puts the member in a snapshot at this poll. */
    public void chosen(String id) {
        if (kind != Kind.SAMPLES) {
            throw new IllegalStateException("in this census everyone is in every snapshot");
        }
        flush(false);
        seen(id);
        flush(true);
        Member member = Objects.requireNonNull(members[(int) slots.get(hashes[0])]);
        member.snapshots = Objects.requireNonNullElseGet(member.snapshots, IntArrayList::new);
        if (member.snapshots.isEmpty() || member.snapshots.getInt(member.snapshots.size() - 1) != poll) {
            member.snapshots.addInt(poll);
        }
        firstSnapshot = firstSnapshot < 0 ? poll : firstSnapshot;
    }

    /**
     * A whole stay whose times are known, in place of its sightings. Start all polls first: a stay that lasts to the
     * latest of them has not been seen to end.
     */
    public void stayed(String id, String group, int firstPoll, int lastPoll) {
        if (kind != Kind.SNAPSHOTS || misses != 1 || finished) {
            throw new IllegalStateException("whole stays belong in an unfinished Census.ofSnapshots(1)");
        } else if (firstPoll < 0 || firstPoll > lastPoll || lastPoll > poll) {
            throw new IllegalArgumentException(
                    "a stay from poll " + firstPoll + " to " + lastPoll + " is not within polls 0 to " + poll);
        }
        addGroup(group);
        end(new Member(0, id, group, firstPoll), lastPoll, lastPoll < poll);
    }

    /** The look-ups come first, in a loop of their own, so that their cache misses overlap. */
    private void flush(boolean mayBeNew) {
        int count = waiting;
        waiting = 0;
        for (int i = 0; i < count; i++) {
            found[i] = (int) slots.get(hashes[i]);
        }
        for (int i = 0; i < count; i++) {
            int slot = found[i] < 0 && mayBeNew ? add(hashes[i], ids[i], groupNames[i]) : found[i];
            if (slot >= 0) {
                lastSeen[slot] = numbers.size() - 1;
            }
        }
    }

    private int add(long hash, String id, String group) {
        if (slots.containsKey(hash)) {
            return (int) slots.get(hash);
        }
        addGroup(group);
        if (freeSlots.isEmpty()) {
            int size = members.length;
            members = Arrays.copyOf(members, size + size / 2 + 16);
            lastSeen = Arrays.copyOf(lastSeen, members.length);
            Arrays.fill(lastSeen, size, lastSeen.length, FREE);
            IntStream.range(size, members.length).forEach(freeSlots::addInt);
        }
        int slot = freeSlots.removeAt(freeSlots.size() - 1);
        members[slot] = new Member(hash, id, group, poll);
        slots.put(hash, slot);
        return slot;
    }

    private void addGroup(String group) {
        if (!group.isEmpty() && !groups.containsKey(group)) {
            if (groups.size() == MAX_GROUPS) {
                throw new IllegalArgumentException("there are more than " + MAX_GROUPS + " groups");
            }
            groups.put(group, new Population(polls, misses));
        }
    }

    private void sweep() {
        flush(kind != Kind.SAMPLES);
        endAll(numbers.size() - 1 - misses, true);
    }

    /**
     * Ends those last seen up to some place in {@link #numbers}, in an order that the order of rows does not affect.
     */
    private void endAll(int lastSeenBy, boolean gone) {
        long[] ended = slotsLastSeenBy(lastSeenBy);
        for (int i = 0; i < ended.length; i++) {
            ended[i] |= (long) Objects.requireNonNull(members[(int) ended[i]]).first << Integer.SIZE;
        }
        Arrays.sort(ended);
        for (long firstAndSlot : ended) {
            int slot = (int) firstAndSlot;
            Member member = Objects.requireNonNull(members[slot]);
            end(member, numbers.getInt(lastSeen[slot]), gone);
            slots.remove(member.hash);
            members[slot] = null;
            lastSeen[slot] = FREE;
            freeSlots.addInt(slot);
        }
    }

    /** Apart from the reading of members, whose cache misses then overlap. */
    private long[] slotsLastSeenBy(int place) {
        LongArrayList chosen = new LongArrayList();
        for (int slot = 0; slot < lastSeen.length; slot++) {
            if (lastSeen[slot] <= place) {
                chosen.addLong(slot);
            }
        }
        return chosen.toLongArray();
    }

    private void end(Member member, int last, boolean gone) {
        listener.accept(new Stay(member.id, member.group, member.first, last, gone));
        int from = kind == Kind.INTERVALS ? member.first + 1 : member.first;
        if (from <= last) {
            int first = kind == Kind.SAMPLES ? firstSnapshot : polls.first();
            everyone.add(from, last, gone, member.snapshots, first);
            Population group = groups.get(member.group);
            if (group != null) {
                group.add(from, last, gone, member.snapshots, first);
            }
        }
    }

    /** Ends the census, and gives what it found of all members. */
    public Population finish() {
        if (!finished) {
            finished = true;
            sweep();
            // After the last few polls, too few follow to tell a departure from an absence.
            for (int i = 0, last = polls.made.length(); i < misses && last > 0; i++) {
                last = polls.made.previousSetBit(last - 1);
                polls.dated.clear(Math.max(0, last));
            }
            for (int place = Math.max(0, numbers.size() - misses); place < numbers.size(); place++) {
                endAll(place, false);
            }
        }
        return everyone;
    }

    /** Ends the census, and gives what it found of each group, by name. */
    public Map<String, Population> groups() {
        finish();
        return Collections.unmodifiableMap(groups);
    }
}
