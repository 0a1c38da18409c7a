package dev.weir.internal;

import dev.weir.internal.kernels.Kernels;
import org.agrona.BitUtil;
import org.agrona.UnsafeApi;

/** A cache-line-aligned range of native memory, not cleared. The system commits its pages on first touch. */
public final class OffHeap implements AutoCloseable {
    /** The start of a range stays on small pages, so that a range that is barely used costs little. */
    private static final long SMALL_PAGE_PREFIX = 1 << 20;

    private static final int PAGE = 4096;

    private final long address;
    private long allocation;

    public OffHeap(long length, Kernels kernels) {
        try {
            allocation = UnsafeApi.allocateMemory(length + BitUtil.CACHE_LINE_LENGTH);
        } catch (OutOfMemoryError e) {
            throw new IllegalStateException(
                    "the system refused " + (length >> 20) + " MiB of memory; choose a smaller budget", e);
        }
        address = BitUtil.align(allocation, (long) BitUtil.CACHE_LINE_LENGTH);
        if (length > SMALL_PAGE_PREFIX) {
            kernels.adviseHugePages(address + SMALL_PAGE_PREFIX, length - SMALL_PAGE_PREFIX);
        }
    }

    public static OffHeap zeroed(long length, Kernels kernels) {
        OffHeap memory = new OffHeap(length, kernels);
        UnsafeApi.setMemory(memory.address, length, (byte) 0);
        return memory;
    }

    /** Commits the pages under an aligned range. It changes nothing, even while another thread writes there. */
    public static void touch(long address, long length) {
        for (long at = 0; at < length; at += PAGE) {
            UnsafeApi.getAndAddLong(null, address + at, 0);
        }
    }

    public long address() {
        return address;
    }

    @Override
    public void close() {
        UnsafeApi.freeMemory(allocation);
        allocation = 0;
    }
}
