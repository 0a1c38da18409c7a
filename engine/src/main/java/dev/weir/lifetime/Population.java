package dev.weir.lifetime;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.agrona.collections.IntArrayList;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link Census} found of one population. Each lag is estimated from just the snapshots for which a departure
 * at that lag could have been dated, so neither missed polls nor the end of the log bias it.
 */
public final class Population {
    /** How to estimate. */
    public enum Method {
        /** A law fitted to the residuals of all snapshots. The one to use. */
        FIT,
        /** The residuals of all snapshots, with a numerical derivative. */
        U_RIDE,
        /** The same from the first snapshot alone, which a daily cycle misleads. */
        RIDE,
        /** The create-based method, E_B: arrivals' sightings are counted. It misses short stays. */
        CBM,
        /** Its older form, E_A, which also leaves out the stays that outlast the horizon. */
        CBM_WITHIN_HORIZON
    }

    private final PollHistory polls;
    private final int misses;
    private final Residuals pooled = new Residuals();
    private final Residuals first = new Residuals();
    private final LagCounts arrivalsSeen = new LagCounts();
    private final LagCounts arrivalsGone = new LagCounts();
    /** By poll, the change in the size of the snapshot. */
    private int[] sizeSteps = new int[0];

    private int firstSnapshot;
    private boolean sampled;
    private long stays;
    private long departures;

    Population(PollHistory polls, int misses) {
        this.polls = polls;
        this.misses = misses;
    }

    /** A stay over some polls. It was in the snapshots that are listed or, without a list, in all. */
    void add(int from, int to, boolean gone, @Nullable IntArrayList snapshots, int firstOfAll) {
        boolean dated = gone && polls.dated.get(to);
        // Not by id, so that the result does not depend on how members are named.
        int cluster = LagCounts.cluster(++stays);
        departures += gone ? 1 : 0;
        firstSnapshot = firstOfAll;
        PollHistory.Range sample = (start, end) -> {
            resize(start, 1);
            resize(end + 1, -1);
            sample(pooled, cluster, start, end, dated ? to : -1);
            if (start == firstSnapshot) {
                sample(first, cluster, start, start, dated ? to : -1);
            }
        };
        if (snapshots != null) {
            sampled = true;
            snapshots.forEachInt(poll -> sample.accept(poll, poll));
        } else {
            pooled.nested = true;
            PollHistory.runs(polls.made, from, to, sample);
            addArrival(cluster, from, to, dated);
        }
        if (dated) {
            pooled.addStay(to - from + 1);
        }
    }

    private static void sample(Residuals into, int cluster, int start, int end, int lastSeen) {
        into.addSamples(cluster, end - start + 1);
        if (lastSeen >= 0) {
            into.addDepartures(cluster, lastSeen - end + 1, lastSeen - start + 1);
        }
    }

    private void addArrival(int cluster, int from, int to, boolean dated) {
        if (from - polls.first() >= misses && polls.made.get(from - 1)) {
            PollHistory.runs(
                    polls.dated, from, to, (start, end) -> arrivalsSeen.add(cluster, start - from + 1, end - from + 1));
            if (dated) {
                arrivalsGone.add(cluster, to - from + 1, to - from + 1);
            }
        }
    }

    private void resize(int poll, int by) {
        if (poll >= sizeSteps.length) {
            sizeSteps = Arrays.copyOf(sizeSteps, 2 * poll + 2);
        }
        sizeSteps[poll] += by;
    }

    /** The stays that were seen. A member that comes back has several. */
    public long stays() {
        return stays;
    }

    /** Those of them that were seen to end. */
    public long departures() {
        return departures;
    }

    /** The mean size of the snapshots that had anyone. */
    public double meanSize() {
        return IntStream.of(sizes()).filter(size -> size > 0).average().orElse(0);
    }

    private int[] sizes() {
        int[] sizes = Arrays.copyOf(sizeSteps, polls.made.length());
        Arrays.parallelPrefix(sizes, Integer::sum);
        return sizes;
    }

    /** The default horizon in polls: as far as half the samples were followed, but at most twice the longest stay. */
    public int horizon() {
        int[] sizes = sizes();
        int middle = 0;
        for (long rest = IntStream.of(sizes).asLongStream().sum() / 2; rest > 0 && rest > sizes[middle]; middle++) {
            rest -= sizes[middle];
        }
        int followed = Math.min(sizes.length - misses - middle, 2 * pooled.longest());
        int atLeast = Math.min(4, polls.span() - (misses - 1));
        return Math.max(1, Math.min(Math.max(followed, atLeast), Lifetimes.MAX_HORIZON));
    }

    /** The share of a snapshot that is still there at the horizon. When it is large, the log is short. */
    public double outlasting(int horizon) {
        double[] shares = pooled.shares(followed(sizes(), Residuals.checked(horizon))).all;
        return Math.max(0, 1 - Arrays.stream(shares).sum());
    }

    /** The recommended estimate, to the default horizon. */
    public Lifetimes lifetimes(double intervalSeconds) {
        return lifetimes(Method.FIT, intervalSeconds, horizon());
    }

    /**
     * An estimate by a chosen method. The polls were {@code intervalSeconds} apart, and the survival curve covers
     * {@code horizon} of them.
     */
    public Lifetimes lifetimes(Method method, double intervalSeconds, int horizon) {
        int lags = Residuals.checked(horizon) + 1;
        int[] sizes = sizes();
        return switch (method) {
            case FIT, U_RIDE -> pooled.estimate(method == Method.FIT, intervalSeconds, followed(sizes, lags));
            case RIDE -> {
                Arrays.setAll(sizes, poll -> poll == firstSnapshot ? sizes[poll] : 0);
                yield first.estimate(false, intervalSeconds, followed(sizes, lags));
            }
            case CBM, CBM_WITHIN_HORIZON -> createBased(method != Method.CBM, intervalSeconds, horizon);
        };
    }

    private double[] followed(int[] sizes, int lags) {
        long[] before = new long[sizes.length + 1];
        Arrays.setAll(before, poll -> poll == 0 ? 0 : before[poll - 1] + sizes[poll - 1]);
        double[] followed = new double[lags];
        PollHistory.runs(polls.dated, 0, sizes.length, (start, end) -> {
            for (int i = 0; i < lags && i <= end; i++) {
                followed[i] += (double) (before[end - i + 1] - before[Math.max(0, start - i)]);
            }
        });
        return followed;
    }

    private Lifetimes createBased(boolean withinHorizon, double intervalSeconds, int horizon) {
        if (sampled) {
            throw new IllegalArgumentException("the create-based method needs every arrival, and a probe sees none");
        }
        double[][] seen = arrivalsSeen.rows(horizon);
        double[][] gone = arrivalsGone.rows(horizon);
        int all = LagCounts.CLUSTERS;
        if (Arrays.stream(gone[all]).sum() == 0) {
            return Lifetimes.unknown(intervalSeconds);
        }
        List<double[]> replicates = IntStream.range(0, all)
                .filter(cluster -> Arrays.stream(seen[cluster]).sum() > 0)
                .mapToObj(cluster -> IntStream.range(0, horizon)
                        .mapToDouble(
                                i -> (gone[all][i] - gone[cluster][i]) / Math.max(1, seen[all][i] - seen[cluster][i]))
                        .toArray())
                .toList();
        double[] hazards = IntStream.range(0, horizon)
                .mapToDouble(i -> gone[all][i] / Math.max(1, seen[all][i]))
                .toArray();
        Jackknife curves = new Jackknife(hazards, replicates).map(row -> Curves.createBased(row, withinHorizon));
        return new Lifetimes(List.of(curves), intervalSeconds, null);
    }
}
