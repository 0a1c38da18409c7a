package dev.weir.fountain;

import dev.weir.FormatException;
import dev.weir.KernelChoice;
import dev.weir.internal.Arguments;
import dev.weir.internal.Platform;
import dev.weir.internal.kernels.Kernels;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * An LT code for one segment of a file. A symbol is the XOR of some inputs, which its 64-bit id picks in the same way
 * in every release. Any symbols will do for decoding, about 0.3% more than there are inputs. Threads may share a code.
 *
 * <pre>{@code
 * Sender sender = Sender.fresh(new Encoder(code, input), seed);
 * try (WorkingSet received = new WorkingSet(code)) {
 *     while (received.shortfall() > 0) {
 *         sender.send(64, batch.clear());
 *         received.add(batch.flip());
 *     }
 *     received.decode(output);
 * }
 * }</pre>
 *
 * <p>Buffers must be direct. A few thousand inputs decode fastest, as they stay in the cache.
 */
public final class FountainCode {
    /** The most pieces into which one segment can be cut. */
    public static final int MAX_INPUTS = 1 << 17;
    /** The most bytes in a symbol, and so in an input. */
    public static final int MAX_SYMBOL_SIZE = 1 << 13;
    /** The most symbols in a batch. */
    public static final int MAX_BATCH = 1024;

    final Kernels kernels;
    final DegreeDistribution degrees;
    private final int inputs;
    private final int symbolSize;
    /** Kept, as it is as large as the code. */
    private @Nullable InputPicker neighbours;

    /** With a symbol size of 0 only ids are kept, which serves simulations and bookkeeping. */
    public FountainCode(int inputs, int symbolSize) {
        this(inputs, symbolSize, KernelChoice.AUTO);
    }

    /** The same, with a choice between native code and its Java twin, which give identical symbols. */
    public FountainCode(int inputs, int symbolSize, KernelChoice kernels) {
        Platform.requireOffHeapAccess();
        this.inputs = (int) Arguments.range("the number of inputs", inputs, 1, MAX_INPUTS);
        this.symbolSize = (int) Arguments.range("the size of a symbol", symbolSize, 0, MAX_SYMBOL_SIZE);
        this.kernels = Platform.kernels(kernels);
        degrees = new DegreeDistribution(inputs);
    }

    /** How many pieces the segment is cut into. Decoding takes at least as many symbols. */
    public int inputs() {
        return inputs;
    }

    /** The bytes in each input and in each symbol. */
    public int symbolSize() {
        return symbolSize;
    }

    /** The bytes of all inputs. The caller pads the last one. */
    public int length() {
        return inputs * symbolSize;
    }

    /** The room that a batch of so many symbols may need. */
    public int batchBytes(int symbols) {
        return SymbolBatch.maxBytes((int) Arguments.range("the symbols in a batch", symbols, 0, MAX_BATCH), symbolSize);
    }

    /** Checks the form of the batch that remains in a buffer, and counts its symbols. */
    public int symbolsIn(ByteBuffer batch) throws FormatException {
        return SymbolBatch.read(batch, symbolSize).members().size();
    }

    /** The inputs that a symbol sums. */
    public synchronized int[] inputsOf(long id) {
        if (neighbours == null) {
            neighbours = new InputPicker(this);
        }
        return Arrays.copyOf(neighbours.chosen, neighbours.choose(id));
    }
}
