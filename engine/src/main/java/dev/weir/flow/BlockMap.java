package dev.weir.flow;

import dev.weir.internal.Chronicle;
import dev.weir.internal.kernels.Kernels;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import net.openhft.chronicle.bytes.BytesStore;
import net.openhft.chronicle.hash.Data;
import net.openhft.chronicle.map.ChronicleMap;
import net.openhft.chronicle.map.ChronicleMapBuilder;
import net.openhft.chronicle.map.ExternalMapQueryContext;
import net.openhft.chronicle.map.MapEntry;

/**
 * One Chronicle Map, whose size is fixed when it is made. An entry is a numbered run of {@link FlowBlock}s, as a put
 * costs more than a block takes to copy. It is never changed or removed, so it is read in place with no lock held. The
 * map is unmapped when the last of its users closes it.
 */
final class BlockMap implements AutoCloseable {
    private static final int CHUNK = 512;
    /** More than an entry takes beside its value. */
    private static final int ENTRY_OVERHEAD = 16;

    private static final long LOCK_PATIENCE_MILLIS = 200;

    /** The number of its first run. */
    final long first;

    private final ChronicleMap<byte[], byte[]> entries;
    private final AtomicInteger users = new AtomicInteger(1);
    // The writer's own.
    private long freeChunks;
    private long freeEntries;

    private BlockMap(ChronicleMap<byte[], byte[]> entries, long first, long capacity) {
        this.entries = entries;
        this.first = first;
        freeChunks = capacity / CHUNK;
        freeEntries = entriesFor(capacity);
    }

    /** Few, as the index is cleared when the map is made, and most runs are long. */
    private static long entriesFor(long capacity) {
        return Math.min(capacity / CHUNK, 2048 + capacity / 16_384);
    }

    private static ChronicleMapBuilder<byte[], byte[]> builder(long capacity) {
        return Chronicle.map("weir-flows-2")
                .constantKeySizeBySample(new byte[Long.BYTES])
                .checksumEntries(false)
                .actualSegments(1)
                .actualChunkSize(CHUNK)
                .actualChunksPerSegmentTier(capacity / CHUNK)
                .entriesPerSegment(entriesFor(capacity))
                .entries(entriesFor(capacity));
    }

    static BlockMap inMemory(long first, long capacity) {
        return new BlockMap(builder(capacity).create(), first, capacity);
    }

    /** Makes the file, with all its disk space allocated. */
    static BlockMap create(Path file, long first, long capacity) throws IOException {
        return new BlockMap(Chronicle.create(builder(capacity), file), first, capacity);
    }

    /** See {@link Chronicle#open}. */
    static BlockMap open(Path file, long first, boolean recover) throws IOException {
        return new BlockMap(Chronicle.open(file, recover), first, 0);
    }

    private static byte[] key(long number) {
        return ByteBuffer.allocate(Long.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(number)
                .array();
    }

    /** Returns false if the map is full, or if a reader was killed while it held the lock. */
    boolean add(long number, long run, int length) {
        int chunks = (length + ENTRY_OVERHEAD + CHUNK - 1) / CHUNK;
        if (chunks > freeChunks || freeEntries == 0) {
            return false;
        }
        try (ExternalMapQueryContext<byte[], byte[], ?> context = entries.queryContext(key(number))) {
            if (!context.writeLock().tryLock(LOCK_PATIENCE_MILLIS, TimeUnit.MILLISECONDS)) {
                return false;
            }
            Data<byte[]> value = context.wrapValueBytesAsData(BytesStore.wrap(run, length), 0, length);
            context.insert(context.absentEntry(), value);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
        freeChunks -= chunks;
        freeEntries--;
        return true;
    }

    /** The addresses, while the map is open, of those of the run's blocks that are here and undamaged. */
    long[] find(long number, Kernels kernels) {
        long run;
        long length;
        try (ExternalMapQueryContext<byte[], byte[], ?> context = entries.queryContext(key(number))) {
            MapEntry<byte[], byte[]> entry = context.entry();
            if (entry == null) {
                return new long[0];
            }
            Data<byte[]> value = entry.value();
            length = value.size();
            if (length < 0 || length > value.bytes().realCapacity() - value.offset()) {
                return new long[0];
            }
            run = value.bytes().addressForRead(value.offset());
        }
        return FlowBlock.wholeBlocks(run, run + length, kernels);
    }

    /** For one more user, who must close it too. */
    BlockMap share() {
        users.incrementAndGet();
        return this;
    }

    @Override
    public void close() {
        if (users.decrementAndGet() == 0) {
            entries.close();
        }
    }
}
