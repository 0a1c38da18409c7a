package dev.weir.lifetime;

import static dev.weir.internal.Arguments.positive;

import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Made-up populations: the stationary and the periodic churn model, in their limit of many users, where arrivals are
 * Poisson with the rate (54). A run starts in the steady state, which no warm-up would reach under a heavy tail.
 */
public final class Churn {
    /** Takes one member's stay. Those who are there at time 0 arrived before it. */
    public interface Stays {
        /** Both times are in the unit of the law of lifetimes. An arrival may be negative. */
        void accept(double arrival, double departure);
    }

    private static final int CELLS = 4096;

    final LifetimeLaw law;
    final double period;
    private final DoubleUnaryOperator pattern;
    private final double meanAlive;
    private final double meanOfPattern;
    private final double peakRate;

    private Churn(LifetimeLaw law, double meanAlive, double period, DoubleUnaryOperator pattern) {
        if (Double.isInfinite(law.mean())) {
            throw new IllegalArgumentException("lifetimes without a mean have no steady state: " + law);
        }
        this.law = law;
        this.meanAlive = positive("the population", meanAlive);
        this.period = positive("the period", period);
        this.pattern = pattern;
        var rates = IntStream.range(0, CELLS)
                .mapToDouble(cell -> pattern.applyAsDouble((cell + 0.5) * period / CELLS))
                .summaryStatistics();
        if (rates.getMin() < 0) {
            throw new IllegalArgumentException("an arrival rate cannot be " + rates.getMin());
        }
        meanOfPattern = positive("the mean arrival rate", rates.getAverage());
        peakRate = rates.getMax() / meanOfPattern;
    }

    /** Members arrive at a constant rate, which keeps {@code meanAlive} of them there on average. */
    public static Churn stationary(LifetimeLaw law, double meanAlive) {
        return new Churn(law, meanAlive, law.mean(), time -> 1);
    }

    /** {@code pattern} gives the relative arrival rate, on any scale, for times from 0 to the period. */
    public static Churn periodic(LifetimeLaw law, double meanAlive, double period, DoubleUnaryOperator pattern) {
        return new Churn(law, meanAlive, period, pattern);
    }

    /** The arrival rate over its mean. */
    double rate(double time) {
        double offset = time % period;
        return pattern.applyAsDouble(offset < 0 ? offset + period : offset) / meanOfPattern;
    }

    /** Gives the members alive at time 0, and then those who arrive until {@code end}, in that order. */
    public void generate(double end, RandomGenerator random, Stays stays) {
        for (double n = random.nextExponential(); n < meanAlive * peakRate; n += random.nextExponential()) {
            double age = law.residualOutlastedBy(1 - random.nextDouble());
            if (random.nextDouble(peakRate) < rate(-age)) {
                stays.accept(-age, law.outlastedBy((1 - random.nextDouble()) * law.survival(age)) - age);
            }
        }
        double gap = law.mean() / (meanAlive * peakRate);
        for (double time = gap * random.nextExponential(); time < end; time += gap * random.nextExponential()) {
            if (random.nextDouble(peakRate) < rate(time)) {
                stays.accept(time, time + law.outlastedBy(1 - random.nextDouble()));
            }
        }
    }

    /** For each of so many polls from time 0, the members alive, who are numbered as they arrive. */
    public List<List<Integer>> polls(double interval, int count, RandomGenerator random) {
        List<List<Integer>> polls =
                Stream.<List<Integer>>generate(ArrayList::new).limit(count).toList();
        int[] next = {0};
        generate(interval * count, random, (arrival, departure) -> {
            Integer member = next[0]++;
            for (int poll = (int) Math.ceil(Math.max(0, arrival) / interval);
                    poll < count && poll * interval < departure;
                    poll++) {
                polls.get(poll).add(member);
            }
        });
        return polls;
    }
}
