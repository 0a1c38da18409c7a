package dev.weir.perf.jmh;

import dev.weir.FormatException;
import dev.weir.KernelChoice;
import dev.weir.fountain.Encoder;
import dev.weir.fountain.FountainCode;
import dev.weir.fountain.Sender;
import dev.weir.fountain.WorkingSet;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** One segment of 4,096 symbols of 1,400 bytes. An operation is a byte of it, so ops/us is MB/s. */
@State(Scope.Thread)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
@OperationsPerInvocation(FountainBenchmark.INPUTS * FountainBenchmark.SIZE)
public class FountainBenchmark {
    static final int INPUTS = 4096;
    static final int SIZE = 1400;
    private static final int BATCH = 64;

    @Param({"NATIVE", "JAVA"})
    KernelChoice kernels = KernelChoice.AUTO;

    private final ByteBuffer input = ByteBuffer.allocateDirect(INPUTS * SIZE);
    private final ByteBuffer output = ByteBuffer.allocateDirect(INPUTS * SIZE);
    private final List<ByteBuffer> batches = new ArrayList<>();
    private FountainCode code;
    private Sender sender;

    @Setup
    public void fill() throws FormatException {
        new SplittableRandom(1).longs(INPUTS * SIZE / Long.BYTES).forEach(input::putLong);
        code = new FountainCode(INPUTS, SIZE, kernels);
        sender = Sender.fresh(new Encoder(code, input.flip()), 1);
        try (WorkingSet set = new WorkingSet(code)) {
            while (set.shortfall() > 0) {
                ByteBuffer batch = ByteBuffer.allocateDirect(code.batchBytes(BATCH));
                sender.send(Math.min(BATCH, set.shortfall()), batch);
                set.add(batch.flip());
                batches.add(batch);
            }
        }
        if (!decode().equals(input)) {
            throw new IllegalStateException("the segment did not decode");
        }
    }

    @Benchmark
    public ByteBuffer encode() {
        for (int sent = 0; sent < INPUTS; sent += BATCH) {
            sender.send(BATCH, output.clear());
        }
        return output;
    }

    /** From the batches on, with no symbol to spare. */
    @Benchmark
    public ByteBuffer decode() throws FormatException {
        try (WorkingSet set = new WorkingSet(code)) {
            for (ByteBuffer batch : batches) {
                set.add(batch);
            }
            set.decode(output.clear());
        }
        return output.flip();
    }
}
