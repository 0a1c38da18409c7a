package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.text.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.agrona.collections.IntArrayList;
import org.agrona.collections.LongArrayList;
import org.agrona.collections.Object2IntHashMap;

/** Sightings in any order, held to be sorted and to show the polling interval. About 30 bytes a row. */
final class RowBuffer {
    private static final int MAX_ROWS = 100_000_000;

    private record Member(String id, String group) {}

    private final Object2IntHashMap<Member> numbers = new Object2IntHashMap<>(-1);
    private final List<Member> members = new ArrayList<>();
    private final LongArrayList times = new LongArrayList();
    private final IntArrayList seen = new IntArrayList();
    private long earliest = Long.MAX_VALUE;
    private long latest = Long.MIN_VALUE;
    private long longestStepBack;
    private boolean irregular;

    void add(long time, String id, String group) {
        if (size() == MAX_ROWS) {
            throw new IllegalArgumentException(
                    "over " + Text.count(MAX_ROWS) + " rows must be in time order; sort them");
        }
        Member member = new Member(id, group);
        int number = numbers.getValue(member);
        if (number < 0) {
            number = members.size();
            numbers.put(member, number);
            members.add(member);
        }
        times.addLong(time);
        seen.addInt(number);
        earliest = Math.min(earliest, time);
        latest = Math.max(latest, time);
        longestStepBack = Math.max(longestStepBack, latest - time);
    }

    int size() {
        return times.size();
    }

    /** Whether the rows came in order, and cover enough polls of this length for it to be trusted. */
    boolean promisesOrder(double interval) {
        return interval > 0
                && (double) longestStepBack <= PollClock.SLACK * interval
                && (double) (latest - earliest) >= 3.5 * interval;
    }

    /** The usual time from one sighting of a member to its next; failing that, between rows; failing that, 0. */
    double intervalMillis() {
        long[] last = new long[members.size()];
        Arrays.fill(last, Long.MAX_VALUE);
        LongStream.Builder returns = LongStream.builder();
        LongStream.Builder steps = LongStream.builder();
        long before = Long.MAX_VALUE;
        for (int row : inOrder()) {
            long time = times.getLong(row);
            if (time > last[seen.getInt(row)]) {
                returns.add(time - last[seen.getInt(row)]);
            }
            if (time > before) {
                steps.add(time - before);
            }
            last[seen.getInt(row)] = time;
            before = time;
        }
        long[] gaps = returns.build().sorted().toArray();
        long[] moments = steps.build().sorted().toArray();
        double usual = usual(gaps);
        long regular = Arrays.stream(gaps)
                .filter(gap -> Math.abs((double) gap - usual) < usual / 2)
                .count();
        irregular = size() >= 30 && moments.length > size() / 2 && (double) regular <= 0.4 * gaps.length;
        return usual > 0 ? usual : usual(moments);
    }

    /** After {@link #intervalMillis}: whether most rows have their own time, and members return at no steady pace. */
    boolean isIrregular() {
        return irregular;
    }

    /** The middle of the shortest common kind of gap. Longer ones span missed polls or an absence. */
    private static double usual(long[] gaps) {
        if (gaps.length == 0) {
            return 0;
        }
        double quartile = (double) gaps[(gaps.length - 1) / 4];
        return Arrays.stream(gaps)
                .filter(gap -> (double) gap > quartile / 2 && (double) gap < 1.7 * quartile)
                .average()
                .orElseThrow();
    }

    void replay(SightingSink to) {
        for (int row : inOrder()) {
            Member member = members.get(seen.getInt(row));
            to.seen(times.getLong(row), member.id, member.group);
        }
    }

    private int[] inOrder() {
        if (longestStepBack == 0) {
            return IntStream.range(0, size()).toArray();
        }
        long[] keys = new long[size()];
        Arrays.setAll(keys, times::getLong);
        long[] sorted = keys.clone();
        Arrays.sort(sorted);
        // Equal times find the same place, which with the row's number makes a key to sort by.
        Arrays.setAll(keys, row -> ((long) Arrays.binarySearch(sorted, keys[row]) << Integer.SIZE) | row);
        Arrays.sort(keys);
        return Arrays.stream(keys).mapToInt(key -> (int) key).toArray();
    }
}
