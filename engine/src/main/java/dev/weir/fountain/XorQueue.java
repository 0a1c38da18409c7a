package dev.weir.fountain;

import dev.weir.internal.Arguments;
import dev.weir.internal.kernels.Kernels;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.agrona.BufferUtil;

/** Collects XORs of whole symbols, so that the kernel gets hundreds in a call. They run in the order given. */
final class XorQueue {
    private static final int WORDS_PER_CALL = 1536;

    private final Kernels kernels;
    private final int size;
    private long[] list = new long[2048];
    private int words;
    private int current;

    XorQueue(FountainCode code) {
        kernels = code.kernels;
        size = code.symbolSize();
    }

    /** The address of a buffer's position. The buffer must stay reachable while that is in use. */
    static long address(ByteBuffer buffer, int bytes) {
        if (!buffer.isDirect()) {
            throw new IllegalArgumentException("symbols need a direct buffer");
        }
        Arguments.range("the bytes that remain in the buffer", buffer.remaining(), bytes, Integer.MAX_VALUE);
        return BufferUtil.address(buffer) + buffer.position();
    }

    /** Begins a sum, which will replace what is at an address. */
    void start(long target) {
        if (words >= WORDS_PER_CALL) {
            run();
        }
        current = words;
        list[words++] = target;
        list[words++] = 0;
    }

    void add(long source) {
        if (words == list.length) {
            list = Arrays.copyOf(list, 2 * words);
        }
        list[words++] = source;
        list[current + 1]++;
    }

    void run() {
        if (size > 0 && words > 0) {
            kernels.xorSums(list, words, size);
        }
        words = 0;
    }
}
