package dev.weir.perf.jmh;

import com.google.common.hash.Funnels;
import dev.weir.perf.support.Figures;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.BloomShape;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;
import org.apache.datasketches.filters.bloomfilter.BloomFilterBuilder;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Look-ups, half of them for keys that are present, in filters that each library sized for 1% of errors. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(value = 1, jvmArgsAppend = "--add-modules=jdk.incubator.foreign")
public class BloomBenchmark {
    private static final int PROBES = 1 << 20;
    private static final double ERROR_RATE = 0.01;

    @Param({"1000000", "30000000"})
    int keys;

    @Param({"blocked", "classic", "guava", "datasketches"})
    String filter = "";

    private final long[] probes = new long[PROBES];
    private LongPredicate lookUp;

    @Setup
    public void fill() {
        LongConsumer add;
        switch (filter) {
            case "guava" -> {
                com.google.common.hash.BloomFilter<Long> guava =
                        com.google.common.hash.BloomFilter.create(Funnels.longFunnel(), keys, ERROR_RATE);
                add = guava::put;
                lookUp = guava::mightContain;
            }
            case "datasketches" -> {
                var sketch = BloomFilterBuilder.createByAccuracy(keys, ERROR_RATE);
                add = sketch::update;
                lookUp = sketch::query;
            }
            default -> {
                BloomFilter weir = new BloomFilter(
                        filter.equals("blocked")
                                ? BloomShape.blocked(keys, ERROR_RATE)
                                : BloomShape.classic(keys, ERROR_RATE),
                        1);
                add = weir::add;
                lookUp = weir::mightContain;
            }
        }
        LongStream.range(0, keys).forEach(add);
        SplittableRandom random = new SplittableRandom(1);
        Arrays.setAll(probes, i -> random.nextLong(2L * keys));
        double errors =
                (double) LongStream.range(keys, keys + PROBES).filter(lookUp).count() / PROBES;
        System.out.println("error rate " + Figures.fixed(errors, 5));
    }

    @Benchmark
    @OperationsPerInvocation(PROBES)
    public int lookUp() {
        int found = 0;
        for (long key : probes) {
            found += lookUp.test(key) ? 1 : 0;
        }
        return found;
    }
}
