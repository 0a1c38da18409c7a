package dev.weir.flow;

import dev.weir.internal.Platform;
import dev.weir.internal.kernels.Kernels;
import java.nio.ByteBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A reusable batch of changes to a meter's table, on their way to a {@link DurableFlowTable}. It takes 256 KiB. */
public final class FlowChanges {
    /** The most changes in a batch. */
    public static final int CAPACITY = 4096;

    /** More than the longest {@link FlowBlock}. */
    static final int LENGTH = 64 * CAPACITY;

    private final UnsafeBuffer blocks;
    private int length;
    private int size;

    /** How many open flows the table holds once it has these changes. */
    int openFlows;

    /** The meter's, so that its choice also holds for the checksums. */
    Kernels kernels = Kernels.java();

    /** An empty batch. */
    public FlowChanges() {
        Platform.requireOffHeapAccess();
        blocks = new UnsafeBuffer(ByteBuffer.allocateDirect(LENGTH));
    }

    /** How many changes it holds, up to {@link #CAPACITY}. */
    public int size() {
        return size;
    }

    boolean hasRoom(int rows, int blockLength) {
        return size + rows <= CAPACITY && length + blockLength <= LENGTH;
    }

    /** Returns the address at which to write a block, for which there is room. */
    long claim(int rows, int blockLength) {
        blocks.boundsCheck(length, blockLength);
        long block = end();
        size += rows;
        length += blockLength;
        return block;
    }

    /** The address of the first block. */
    long start() {
        return blocks.addressOffset();
    }

    long end() {
        return start() + length;
    }

    /** Empties the batch, for a {@link FlowPacker} to fill again. A meter does this itself. */
    public void clear() {
        size = 0;
        length = 0;
    }
}
