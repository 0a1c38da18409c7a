package dev.weir.perf.jmh;

import com.sun.jna.Function;
import com.sun.jna.NativeLibrary;
import dev.weir.KernelChoice;
import dev.weir.internal.OffHeap;
import dev.weir.internal.Platform;
import dev.weir.internal.kernels.Kernels;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * Each 1,400-byte symbol of a target buffer from random symbols of a source buffer. An operation is a byte read, so
 * ops/us is MB/s. {@code memcpy} is the C library's, in one call for the whole buffer, which is its best case.
 */
@State(Scope.Thread)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
@OperationsPerInvocation(XorBenchmark.SYMBOLS * XorBenchmark.SIZE)
public class XorBenchmark {
    static final int SYMBOLS = 4096;
    static final int SIZE = 1400;

    private final Kernels c = Platform.kernels(KernelChoice.NATIVE);
    private final Function memcpy = NativeLibrary.getInstance("c").getFunction("memcpy");
    private final long source = OffHeap.zeroed((long) SYMBOLS * SIZE, c).address();
    private final long target = OffHeap.zeroed((long) SYMBOLS * SIZE, c).address();
    private final long[] pairs = sums(2);
    private final long[] sixteens = sums(16);

    /** Sums that between them read each symbol once. */
    private long[] sums(int degree) {
        List<Integer> order =
                new ArrayList<>(IntStream.range(0, SYMBOLS).boxed().toList());
        Collections.shuffle(order, new Random(1));
        LongStream.Builder list = LongStream.builder();
        for (int i = 0; i < SYMBOLS; i++) {
            if (i % degree == 0) {
                list.add(target + (long) i * SIZE).add(degree);
            }
            list.add(source + (long) order.get(i) * SIZE);
        }
        return list.build().toArray();
    }

    @Benchmark
    public long memcpy() {
        return memcpy.invokeLong(new Object[] {target, source, (long) SYMBOLS * SIZE});
    }

    @Benchmark
    public void nativePairs() {
        c.xorSums(pairs, pairs.length, SIZE);
    }

    @Benchmark
    public void nativeSixteens() {
        c.xorSums(sixteens, sixteens.length, SIZE);
    }

    @Benchmark
    public void javaPairs() {
        Kernels.java().xorSums(pairs, pairs.length, SIZE);
    }

    @Benchmark
    public void javaSixteens() {
        Kernels.java().xorSums(sixteens, sixteens.length, SIZE);
    }
}
