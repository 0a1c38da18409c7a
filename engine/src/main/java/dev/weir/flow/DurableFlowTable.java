package dev.weir.flow;

import dev.weir.Detail;
import dev.weir.capture.FlowKey;
import dev.weir.internal.kernels.Layout;
import java.io.IOException;
import java.nio.MappedByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The flows of one window, in persisted Chronicle Maps that outlive their process and that other processes can read.
 * It follows a meter through {@link FlowMeter.Builder#journal}. After {@link FlowMeter#endWindow()} it holds exactly
 * the records that the meter's sink was given; the next window needs a new table.
 *
 * <p>The maps hold blocks of flows, each with a checksum. A map cannot grow, so a full one is joined by a larger one.
 * When the disk has no room for that, the new map is kept in memory and {@link #fault()} says so. One thread may write
 * while others read. This class alone needs Chronicle Map on the class path, and the JVM options that
 * docs/embedding.md lists.
 */
public final class DurableFlowTable implements AutoCloseable {
    private final TableContents contents;
    private final AtomicLong lostRecords = new AtomicLong();

    private DurableFlowTable(TableContents contents) {
        this.contents = contents;
    }

    /** Loads Chronicle Map, which takes up to a second, so that the first table does not have to. */
    public static void load() {
        BlockTable.load();
    }

    /** Starts a table in a folder that holds none. It takes 50 to 100 bytes of disk for each expected flow. */
    public static DurableFlowTable create(Path folder, long expectedFlows) {
        return create(folder, expectedFlows, DetailBits.METERED);
    }

    /** The same for a collector's flows, which reach it through a {@link FlowPacker}. */
    public static DurableFlowTable createForCollected(Path folder, long expectedFlows) {
        return create(folder, expectedFlows, DetailBits.COLLECTED);
    }

    private static DurableFlowTable create(Path folder, long expectedFlows, int details) {
        if (Files.exists(folder.resolve(TableLedger.FILE))) {
            throw new IllegalArgumentException(folder + " already holds a flow table");
        }
        return new DurableFlowTable(BlockTable.create(folder, expectedFlows, details));
    }

    /** Opens, to read it, the table of a writer that is running or was closed. Locking needs write permission. */
    public static DurableFlowTable open(Path folder) throws IOException {
        return open(folder, false);
    }

    /** Opens, to read it, the table of a writer that died. No other process may have it open. */
    public static DurableFlowTable recover(Path folder) throws IOException {
        return Files.exists(folder.resolve(TableLedger.FILE))
                ? open(folder, true)
                : new DurableFlowTable(BlockTable.empty(folder));
    }

    private static DurableFlowTable open(Path folder, boolean recover) throws IOException {
        Path file = folder.resolve(TableLedger.FILE);
        MappedByteBuffer ledger = TableLedger.map(file);
        return new DurableFlowTable(
                TableLedger.version(ledger) == 1
                        ? EntryTable.open(folder, ledger, recover)
                        : BlockTable.open(folder, new TableLedger(file, ledger), recover));
    }

    /** Brings the table up to date with a batch. Batches must come in the order in which the meter made them. */
    public void apply(FlowChanges changes) {
        if (!(contents instanceof BlockTable table && table.isWritable())) {
            throw new IllegalStateException("this table was opened to be read");
        }
        table.apply(changes);
    }

    /**
     * The key's records, oldest first. There are several if it fell idle and came back. A conversation is found from
     * either end. This reads the whole table, so for many keys use {@link #forEach}.
     */
    public List<FlowRecord> get(FlowKey key) {
        FlowKey turned = EndSwapper.turned(key);
        List<FlowRecord> records = new ArrayList<>();
        forEach(new FlowSink() {
            @Override
            public void acceptAll(FlowBatch flows) {
                for (int row = 0; row < flows.size(); row++) {
                    long source = flows.get(Layout.COLUMN_SRC_LOW, row);
                    if (source == key.source().low()
                            || (source == key.destination().low() && flows.has(Detail.BIFLOW))) {
                        accept(flows.record(row));
                    }
                }
            }

            @Override
            public void accept(FlowRecord flow) {
                if (flow.key().equals(key)
                        || (flow.has(Detail.BIFLOW) && flow.key().equals(turned))) {
                    records.add(flow.copy());
                }
            }
        });
        records.sort(Comparator.comparingLong(FlowRecord::firstSeenNanos));
        return records;
    }

    /** Gives the sink every record, in batches and in no order. */
    public void forEach(FlowSink sink) {
        lostRecords.accumulateAndGet(contents.forEach(sink), Math::max);
    }

    /** Whether it was made for a collector's flows. */
    public boolean holdsCollected() {
        return contents instanceof BlockTable table && table.holdsCollected;
    }

    /** About how many records there are. */
    public long size() {
        return contents.size();
    }

    /**
     * The rows of the blocks that {@link #forEach} or {@link #get} has found damaged or missing. Each stands for a
     * record that is absent, or is given as it was earlier.
     */
    public long lostRecords() {
        return lostRecords.get();
    }

    /** Why part of the table is in memory only, if it is. */
    public Optional<String> fault() {
        return Optional.ofNullable(contents instanceof BlockTable table ? table.fault() : null);
    }

    /** Unmaps the table, and leaves its files. */
    @Override
    public void close() {
        contents.close();
    }
}
