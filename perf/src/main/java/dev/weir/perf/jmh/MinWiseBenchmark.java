package dev.weir.perf.jmh;

import com.dynatrace.hash4j.similarity.ElementHashProvider;
import com.dynatrace.hash4j.similarity.SimilarityHasher;
import com.dynatrace.hash4j.similarity.SimilarityHashing;
import dev.weir.sketch.MinWiseSketch;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** A million keys into a new sketch of 960 bytes. hash4j is given keys that are hashed already. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
@OperationsPerInvocation(MinWiseBenchmark.KEYS)
public class MinWiseBenchmark {
    static final int KEYS = 1_000_000;
    private static final int MINIMA = 960;

    private final long[] keys = new SplittableRandom(1).longs(KEYS).toArray();
    private final SimilarityHasher superMinHash =
            SimilarityHashing.superMinHash(MINIMA, 8).createHasher();
    private final SimilarityHasher minHash =
            SimilarityHashing.minHash(MINIMA, 8).createHasher();
    private final SimilarityHasher fastSimHash =
            SimilarityHashing.fastSimHash(8 * MINIMA).createHasher();

    @Benchmark
    public byte[] weir() {
        MinWiseSketch sketch = new MinWiseSketch(MINIMA, 0);
        sketch.addAll(keys);
        return sketch.digest(8).toBytes();
    }

    /** hash4j has nothing like it: it needs all keys at once. */
    @Benchmark
    public byte[] weirOneAtATime() {
        MinWiseSketch sketch = new MinWiseSketch(MINIMA, 0);
        for (long key : keys) {
            sketch.add(key);
        }
        return sketch.digest(8).toBytes();
    }

    @Benchmark
    public byte[] superMinHash() {
        return superMinHash.compute(ElementHashProvider.ofValues(keys));
    }

    @Benchmark
    public byte[] minHash() {
        return minHash.compute(ElementHashProvider.ofValues(keys));
    }

    @Benchmark
    public byte[] fastSimHash() {
        return fastSimHash.compute(ElementHashProvider.ofValues(keys));
    }
}
