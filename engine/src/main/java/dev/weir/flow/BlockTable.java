package dev.weir.flow;

import dev.weir.KernelChoice;
import dev.weir.internal.Platform;
import dev.weir.internal.kernels.Kernels;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Versions 2 to 4 of the durable table: the journal's blocks as they came, in two logs. Ended flows stay to the end.
 * The other blocks say what is open, and are dropped when a checkpoint of all open flows has outdated them. The ledger
 * is written after the blocks, so a kill leaves the table as it was after some batch of changes.
 */
final class BlockTable implements TableContents {
    private static final long BYTES_PER_FLOW = 48;
    private static final long SMALLEST_MAP = 2L * FlowChanges.LENGTH;
    private static final long LARGEST_MAP = 1 << 30;

    private final BlockLog ended;
    private final BlockLog open;
    private final @Nullable FlowField[] columns;
    private final long firstCapacity;
    final boolean holdsCollected;
    /** Null from a fault on, which leaves the files at the last commit before it. */
    private @Nullable TableLedger ledger;

    private @Nullable Kernels kernels;
    private boolean closed;
    private volatile @Nullable String fault;
    private volatile long size;

    private BlockTable(Path folder, @Nullable FlowField[] columns, long firstCapacity) {
        ended = new BlockLog(folder, "ended");
        open = new BlockLog(folder, "open");
        this.columns = columns;
        holdsCollected = Arrays.asList(columns).contains(FlowField.EXPORTER);
        this.firstCapacity = firstCapacity;
    }

    static BlockTable create(Path folder, long expectedFlows, int details) {
        FlowField[] columns = TableLedger.fields(details).toArray(new FlowField[0]);
        long capacity = Math.max(SMALLEST_MAP, Math.min(expectedFlows, LARGEST_MAP) * BYTES_PER_FLOW);
        BlockTable table = new BlockTable(folder, columns, capacity);
        try {
            Files.createDirectories(folder);
            table.ledger = TableLedger.create(folder.resolve(TableLedger.FILE), details);
        } catch (IOException e) {
            table.fail(e);
        }
        return table;
    }

    static BlockTable empty(Path folder) {
        return new BlockTable(folder, new FlowField[0], 0);
    }

    static BlockTable open(Path folder, TableLedger ledger, boolean recover) throws IOException {
        BlockTable table = new BlockTable(folder, ledger.columns(), 0);
        table.ledger = ledger;
        try {
            table.follow(ledger, recover);
        } catch (IOException e) {
            table.close();
            throw e;
        }
        return table;
    }

    /** A file is deleted only after the commit that outdates it, so if the start has not moved, none was missed. */
    private void follow(TableLedger writer, boolean recover) throws IOException {
        while (true) {
            TableLedger.Commit commit = writer.read();
            IOException failure = null;
            try {
                ended.follow(commit.ended(), recover);
                open.follow(commit.open(), recover);
            } catch (IOException e) {
                failure = e;
            }
            if (writer.read().open().start() == commit.open().start()) {
                if (failure != null) {
                    throw failure;
                }
                size = commit.ended().rows() + commit.openFlows();
                return;
            }
        }
    }

    static void load() {
        try (BlockMap map = BlockMap.inMemory(0, SMALLEST_MAP)) {
            map.find(0, Kernels.java());
        }
    }

    boolean isWritable() {
        return firstCapacity > 0;
    }

    synchronized void apply(FlowChanges changes) {
        requireOpen();
        if (changes.size() == 0) {
            return;
        }
        if ((FlowBlock.details(changes.start()) == DetailBits.COLLECTED) != holdsCollected) {
            throw new IllegalArgumentException("a table holds either metered or collected flows");
        }
        kernels = changes.kernels;
        for (long block = changes.start(); block < changes.end(); ) {
            BlockLog log = logOf(block);
            if (log != null) {
                block = addRun(log, block, changes);
                continue;
            }
            if (FlowBlock.kind(block) == FlowBlock.ALL_OPEN_BEGIN) {
                open.mark();
            } else {
                open.dropToMark();
            }
            block += FlowBlock.length(block);
        }
        size = ended.span().rows() + changes.openFlows;
        commit(changes.openFlows);
    }

    private @Nullable BlockLog logOf(long block) {
        return switch (FlowBlock.kind(block)) {
            case FlowBlock.ALL_OPEN_BEGIN, FlowBlock.ALL_OPEN_END -> null;
            case FlowBlock.ENDED -> ended;
            default -> open;
        };
    }

    /** Stores the blocks from here on that belong in this log, and returns where they end. */
    private long addRun(BlockLog log, long start, FlowChanges changes) {
        long end = start;
        int rows = 0;
        for (; end < changes.end() && log.equals(logOf(end)); end += FlowBlock.length(end)) {
            FlowBlock.seal(end, open.span().end(), changes.kernels);
            rows += FlowBlock.rows(end);
        }
        add(log, start, (int) (end - start), rows);
        return end;
    }

    private void add(BlockLog log, long run, int length, int rows) {
        while (!log.add(run, length, rows)) {
            long capacity = Math.min(LARGEST_MAP, Math.max(firstCapacity, 3 * log.bytes()));
            try {
                if (ledger != null) {
                    log.addFile(capacity);
                } else {
                    log.addMemory(capacity);
                }
            } catch (IOException e) {
                fail(e);
            }
        }
    }

    private void commit(int openFlows) {
        List<Path> outdated = open.closeOutdated();
        if (ledger == null) {
            return;
        }
        ledger.write(new TableLedger.Commit(openFlows, ended.span(), open.span()));
        try {
            if (!outdated.isEmpty()) {
                // Or a power cut could find the old files gone and the new ones unwritten.
                open.sync();
                ledger.sync();
            }
            for (Path file : outdated) {
                Files.deleteIfExists(file);
            }
        } catch (IOException | UncheckedIOException e) {
            fail(e);
        }
    }

    private void fail(Exception e) {
        ledger = null;
        fault = String.valueOf(e.getMessage());
    }

    /** The writer waits only while the logs are shared, not while they are read. */
    @Override
    public long forEach(FlowSink sink) {
        BlockLog endedNow;
        BlockLog openNow;
        Kernels checker;
        synchronized (this) {
            requireOpen();
            catchUp();
            endedNow = ended.share();
            openNow = open.share();
            checker = kernels != null ? kernels : Platform.kernels(KernelChoice.AUTO);
        }
        try (endedNow;
                openNow) {
            return new BlockReader(columns, checker, sink).read(endedNow, openNow);
        }
    }

    private void catchUp() {
        try {
            if (!isWritable() && ledger != null) {
                follow(ledger, false);
            }
        } catch (NoSuchFileException deletedByItsWriter) {
            ledger = null;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("this table is closed");
        }
    }

    @Override
    public long size() {
        return size;
    }

    @Nullable
    String fault() {
        return fault;
    }

    @Override
    public synchronized void close() {
        closed = true;
        ended.close();
        open.close();
    }
}
