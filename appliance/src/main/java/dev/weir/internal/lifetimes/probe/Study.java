package dev.weir.internal.lifetimes.probe;

import dev.weir.internal.FixedHashes;
import dev.weir.lifetime.Census;
import dev.weir.lifetime.Schedules;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/**
 * The plan of a probe, which its log starts with. Rounds are an interval apart, from round 0 at the start.
 *
 * @param period the cycle over which snapshots are evenly spaced; zero for random ones in the study's first half
 * @param share of the listed members, those that are followed
 */
public record Study(
        Instant start,
        Duration interval,
        Duration duration,
        Duration period,
        int snapshots,
        double share,
        int misses,
        long seed) {
    static final String MAGIC = "# weir-probe ";

    private static final int VERSION = 1;

    public Study {
        if (interval.toMillis() < 10
                || duration.dividedBy(interval) < 2
                || duration.dividedBy(interval) >= Census.MAX_POLLS) {
            throw new IllegalArgumentException(
                    "--interval must be at least 10ms, and --duration from 2 to 999,999 times that");
        }
        if (period.compareTo(duration) > 0) {
            throw new IllegalArgumentException("--duration must be at least --period, and is best twice that");
        }
        if (snapshots < 1 || snapshots > 10_000 || !(share > 0 && share <= 1) || misses < 1 || misses > 1000) {
            throw new IllegalArgumentException(
                    "--snapshots must be from 1 to 10000, --sample above 0 and at most 1, and --misses from 1 to 1000");
        }
    }

    static Study parse(String firstLine) {
        Map<String, String> fields = new HashMap<>();
        Pattern.compile("(\\w+)=([\\w.:+-]+)")
                .matcher(firstLine)
                .results()
                .forEach(pair -> fields.put(pair.group(1), pair.group(2)));
        if (!firstLine.contains(MAGIC + VERSION + " ")) {
            throw new IllegalArgumentException("this probe log needs a later Weir");
        }
        UnaryOperator<String> field = name -> fields.getOrDefault(name, "");
        try {
            Study study = new Study(
                    Instant.parse(field.apply("start")),
                    Duration.parse(field.apply("interval")),
                    Duration.parse(field.apply("duration")),
                    Duration.parse(field.apply("period")),
                    Integer.parseInt(field.apply("snapshots")),
                    Double.parseDouble(field.apply("sample")),
                    Integer.parseInt(field.apply("misses")),
                    Long.parseLong(field.apply("seed")));
            if (firstLine.contains(study.line())) {
                return study;
            }
        } catch (DateTimeException | IllegalArgumentException e) {
            throw new IllegalArgumentException("line 1 is damaged", e);
        }
        throw new IllegalArgumentException("line 1 is damaged");
    }

    String line() {
        String line = MAGIC + VERSION + " start=" + start + " " + settings() + " seed=" + seed;
        return line + " " + ProbeLog.checksum(List.of(line));
    }

    /** What a resumed run must not change. */
    String settings() {
        return "interval=" + interval + " duration=" + duration + " period=" + period + " snapshots=" + snapshots
                + " sample=" + BigDecimal.valueOf(share).toPlainString() + " misses=" + misses;
    }

    int lastRound() {
        return (int) duration.dividedBy(interval);
    }

    Instant time(int round) {
        return start.plus(interval.multipliedBy(round));
    }

    /**
     * Each snapshot is moved to the round before it, so that one probe serves all the snapshots that a member is in.
     */
    BitSet snapshotRounds() {
        double[] times = period.isZero()
                ? Schedules.bernoulli(
                        snapshots, 1, Math.max(1, lastRound() / 2.0 / snapshots), new SplittableRandom(seed))
                : Schedules.even(snapshots, (double) period.toNanos() / (double) interval.toNanos());
        BitSet rounds = new BitSet();
        Arrays.stream(times).filter(time -> time < lastRound()).forEach(time -> rounds.set((int) (time + 1e-9)));
        return rounds;
    }

    /** The same members at every snapshot, which costs the fewest probes. */
    boolean follows(String id) {
        return (double) (FixedHashes.hash(id, seed) >>> 11) < share * 0x1p53;
    }
}
