package dev.weir.perf.papers;

import dev.weir.lifetime.Census;
import dev.weir.lifetime.Churn;
import dev.weir.lifetime.Population;
import dev.weir.lifetime.Residuals;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** What an observer records of simulated churn, for the papers' tables and the property tests. */
public final class ChurnSamples {
    private ChurnSamples() {}

    /** For each member alive at each of the times, the polls until it is found gone. */
    public static Residuals snapshots(Churn churn, double[] times, double interval, long seed) {
        Residuals residuals = new Residuals();
        long[] member = {0};
        churn.generate(times[times.length - 1], new SplittableRandom(seed), (arrival, departure) -> {
            member[0]++;
            for (double time : times) {
                if (arrival <= time && time < departure) {
                    residuals.add(member[0], (int) Math.ceil((departure - time) / interval));
                }
            }
        });
        return residuals;
    }

    /** The members that were seen in those of the polls that were made. */
    public static Population census(List<List<Integer>> polls, IntPredicate made) {
        Census census = Census.ofSnapshots(1);
        IntStream.range(0, polls.size()).filter(made).forEach(poll -> {
            census.poll(poll);
            polls.get(poll).forEach(member -> census.seen(member.toString()));
        });
        return census.finish();
    }
}
