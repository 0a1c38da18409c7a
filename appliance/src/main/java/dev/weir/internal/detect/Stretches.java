package dev.weir.internal.detect;

import static dev.weir.internal.detect.Detectors.SECOND;

import dev.weir.internal.alerts.Finding;
import dev.weir.internal.alerts.Findings;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Sums of traffic for subjects in stretches of five seconds, by the traffic's own time. A late flow adds to the
 * stretches in which it ran. Sparse samples also add to stretches of a minute, where enough of them come together.
 */
abstract class Stretches<T extends Stretches.Stretch> {
    static final long SHORT = 5 * SECOND;

    private static final long LONG = 60 * SECOND;
    /** Of a longer flow only the last half hour counts. */
    private static final int MOST_PIECES = 360;

    private static final int SIZE = 1 << 13;

    /** One subject's traffic in one stretch. */
    abstract static class Stretch implements HeavyKeyTable.Entry {
        final Host host = new Host();
        long length;
        long first = Long.MAX_VALUE;
        long last;

        @Nullable
        HeavyHitters leaders;
        /** It outlasts {@link #clear}, as the list still holds the entry. */
        boolean isListed;

        @Override
        public void clear() {
            first = Long.MAX_VALUE;
            last = 0;
            leaders = null;
        }

        double seconds() {
            return (double) length / SECOND;
        }

        /** The seconds in which there was traffic, for its rates. */
        double busySeconds() {
            return Math.max(1, (double) (last - first) / SECOND);
        }

        HeavyHitters leaders() {
            if (leaders == null) {
                leaders = new HeavyHitters();
            }
            return leaders;
        }
    }

    private final HeavyKeyTable<T> table;
    private final List<T> changed = new ArrayList<>();
    private final FindingJoiner found;
    private final int sparse;
    private long second;

    // Of the piece at hand.
    private long pieceFirst;
    private long pieceLast;

    /** Samples are sparse if each stands for that many packets or more. */
    Stretches(Findings findings, int halfLifeSeconds, int sparse) {
        this.sparse = sparse;
        found = new FindingJoiner(findings);
        table = new HeavyKeyTable<>(SIZE, halfLifeSeconds, this::newStretch);
    }

    abstract T newStretch();

    /** Adds a share of a sighting. The role is what {@link #spread} was given. */
    abstract void add(T stretch, TrafficItem seen, int role, double share);

    /** What there is to report of a stretch, if anything. */
    abstract @Nullable Finding judge(T stretch);

    /** Adds a sighting to a subject's stretches, and returns how many those were. */
    final int spread(long subject, TrafficItem seen, int role) {
        return spread(subject, seen, role, SHORT) + (seen.unit >= sparse ? spread(subject, seen, role, LONG) : 0);
    }

    private int spread(long subject, TrafficItem seen, int role, long length) {
        long lastNumber = seen.last / length;
        long firstNumber = Math.max(seen.first / length, lastNumber - MOST_PIECES + 1);
        for (long number = firstNumber; number <= lastNumber; number++) {
            pieceFirst = Math.max(seen.first, number * length);
            pieceLast = number == lastNumber ? seen.last : (number + 1) * length - 1;
            double share = (double) (pieceLast - pieceFirst + 1) / (double) (seen.last - seen.first + 1);
            T stretch = table.touch(key(subject, number, length), share * seen.packets, second);
            stretch.length = length;
            add(stretch, seen, role, share);
        }
        return (int) (lastNumber - firstNumber + 1);
    }

    private static long key(long subject, long number, long length) {
        return HeavyKeyTable.key(subject, length == SHORT ? number : ~number);
    }

    /** Makes the piece that is being added a part of the stretch's span. */
    final void cover(T stretch) {
        stretch.first = Math.min(stretch.first, pieceFirst);
        stretch.last = Math.max(stretch.last, pieceLast);
    }

    /** Has the stretch judged when this second ends. */
    final void list(T stretch) {
        if (!stretch.isListed) {
            stretch.isListed = true;
            changed.add(stretch);
        }
    }

    final @Nullable T find(long subject, long time) {
        return table.find(key(subject, time / SHORT, SHORT));
    }

    final void moveTo(long next) {
        second = next;
        for (int i = 0; i < changed.size(); i++) {
            T stretch = changed.get(i);
            stretch.isListed = false;
            Finding finding = stretch.leaders == null ? null : judge(stretch);
            if (finding != null) {
                found.add(finding);
            }
        }
        changed.clear();
        found.report();
    }
}
