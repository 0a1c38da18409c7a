package dev.weir.perf.jmh;

import com.dynatrace.hash4j.consistent.ConsistentBucketHasher;
import com.dynatrace.hash4j.consistent.ConsistentHashing;
import com.dynatrace.hash4j.random.PseudoRandomGeneratorProvider;
import com.google.common.hash.Hashing;
import dev.weir.perf.support.Figures;
import dev.weir.ring.Ring;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** The member for a random 64-bit key. The two jump hashes keep no table, and only their last member can leave. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(1)
public class RingBenchmark {
    private static final int KETAMA_POINTS = 160;

    @Param({"10", "1000", "30000"})
    int members;

    private final SplittableRandom keys = new SplittableRandom(1);
    private final ConsistentBucketHasher jumpBack =
            ConsistentHashing.jumpBackHash(PseudoRandomGeneratorProvider.splitMix64_V1());
    private Ring ring;
    /** A point in the high half of each, and its member in the low. */
    private long[] ketama;

    @Setup
    public void build() throws NoSuchAlgorithmException {
        Ring.Builder builder = Ring.builder();
        MessageDigest md5 = MessageDigest.getInstance("MD5");
        LongStream.Builder points = LongStream.builder();
        for (int member = 0; member < members; member++) {
            builder.join("probe" + member + ":8471");
            for (int i = 0; i < KETAMA_POINTS / 4; i++) {
                ByteBuffer digest =
                        ByteBuffer.wrap(md5.digest(("probe" + member + ":8471-" + i).getBytes(StandardCharsets.UTF_8)));
                while (digest.hasRemaining()) {
                    points.add(((long) digest.getInt() << Integer.SIZE) | member);
                }
            }
        }
        ring = builder.build();
        ketama = points.build().sorted().toArray();
        double[] shares = new double[members];
        for (int i = 0; i < ketama.length; i++) {
            shares[(int) ketama[i]] += (double) (ketama[i] - ketama[Math.floorMod(i - 1, ketama.length)]) * 0x1p-64;
        }
        System.out.println("largest load: Weir " + Figures.fixed(ring.largestLoad(), 3) + ", Ketama "
                + Figures.fixed(members * DoubleStream.of(shares).max().orElseThrow(), 3));
    }

    @Benchmark
    public String weir() {
        return ring.owner(keys.nextLong());
    }

    @Benchmark
    public int ketama() {
        int found = Arrays.binarySearch(ketama, keys.nextLong());
        return (int) ketama[(found >= 0 ? found : -found - 1) % ketama.length];
    }

    @Benchmark
    public int guava() {
        return Hashing.consistentHash(keys.nextLong(), members);
    }

    @Benchmark
    public int hash4j() {
        return jumpBack.getBucket(keys.nextLong(), members);
    }
}
