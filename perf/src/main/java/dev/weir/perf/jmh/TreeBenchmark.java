package dev.weir.perf.jmh;

import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.BloomShape;
import dev.weir.sketch.ReconciliationTree;
import dev.weir.sketch.TreeShape;
import dev.weir.sketch.TreeSummary;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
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

/** Finds what a peer lacks of a million keys, from 8 bits a key. Peers take turns, so their paths are not cached. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
public class TreeBenchmark {
    private static final int KEYS = 1_000_000;
    private static final int PEERS = 8;

    @Param({"1000", "10000"})
    int differences;

    private final long[] keys = new SplittableRandom(1).longs(KEYS).toArray();
    private final ReconciliationTree tree = new ReconciliationTree();
    private final TreeSummary[] summaries = new TreeSummary[PEERS];
    private final BloomFilter[] classic = new BloomFilter[PEERS];
    private final BloomFilter[] blocked = new BloomFilter[PEERS];
    private int turn;

    @Setup
    public void summarize() {
        LongStream.of(keys).forEach(tree::add);
        for (int peer = 0; peer < PEERS; peer++) {
            ReconciliationTree theirs = new ReconciliationTree();
            classic[peer] = new BloomFilter(BloomShape.ofBits(KEYS, 8 * KEYS), peer);
            blocked[peer] = new BloomFilter(new BloomShape(8 * KEYS, 5, true), peer);
            for (int i = 0; i < KEYS; i++) {
                long key = i / differences == peer ? ~keys[i] : keys[i];
                theirs.add(key);
                classic[peer].add(key);
                blocked[peer].add(key);
            }
            summaries[peer] = theirs.summarize(TreeShape.hybrid(KEYS, 8), peer);
        }
        System.out.println("found: tree " + tree() + ", classic " + classic() + ", blocked " + blocked());
    }

    @Benchmark
    public int tree() {
        int[] found = {0};
        tree.forEachMissing(summaries[turn++ % PEERS], 2, key -> found[0]++);
        return found[0];
    }

    @Benchmark
    public int classic() {
        return missing(classic[turn++ % PEERS]);
    }

    @Benchmark
    public int blocked() {
        return missing(blocked[turn++ % PEERS]);
    }

    private int missing(BloomFilter filter) {
        int found = 0;
        for (long key : keys) {
            found += filter.mightContain(key) ? 0 : 1;
        }
        return found;
    }
}
