package dev.weir.flow;

import dev.weir.capture.FlowKey;
import dev.weir.capture.Packet;
import dev.weir.internal.kernels.Layout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import net.openhft.chronicle.map.ExternalMapQueryContext;
import net.openhft.chronicle.map.MapEntry;
import org.jspecify.annotations.Nullable;

/**
 * The flows of one window, in persisted Chronicle Maps that outlive their process and that other processes can read.
 * It follows a meter through {@link FlowMeter.Builder#journal}. After {@link FlowMeter#endWindow()} it holds exactly
 * the records that the meter's sink was given; the next window needs a new table.
 *
 * <p>A map cannot grow, so a full one is joined by a larger one. When the disk has no room for that, the new map is
 * kept in memory and {@link #fault()} says so. One thread may write while others read. This class alone needs
 * Chronicle Map on the class path, and the JVM options that docs/embedding.md lists.
 */
public final class DurableFlowTable implements AutoCloseable {
    private static final String LEDGER = "ledger";
    private static final int MAX_MAPS = 64;
    private static final long SMALLEST_MAP = 1024;
    private static final long LARGEST_MAP = 1 << 26;

    private final Path folder;
    private final TableLedger ledger;
    private final long firstCapacity;
    private final List<FlowMap> maps = new CopyOnWriteArrayList<>();
    private final StoredFlow change = new StoredFlow();
    private final StoredFlow old = new StoredFlow();
    private volatile @Nullable String fault;
    private volatile long size;

    private DurableFlowTable(Path folder, TableLedger ledger, long firstCapacity) {
        this.folder = folder;
        this.ledger = ledger;
        this.firstCapacity = firstCapacity;
    }

    /** Loads Chronicle Map, which takes a second or two, so that the first table does not have to. */
    public static void load() {
        try (FlowMap map = FlowMap.inMemory(SMALLEST_MAP)) {
            StoredFlow flow = new StoredFlow();
            map.entries.put(flow.key, flow.value);
        }
    }

    /** Starts a table in a folder that holds none. It takes about 140 bytes of disk for each expected flow. */
    public static DurableFlowTable create(Path folder, long expectedFlows) {
        if (Files.exists(folder.resolve(LEDGER))) {
            throw new IllegalArgumentException(folder + " already holds a flow table");
        }
        long capacity = Math.max(SMALLEST_MAP, expectedFlows);
        try {
            Files.createDirectories(folder);
            return new DurableFlowTable(folder, TableLedger.create(folder.resolve(LEDGER)), capacity);
        } catch (IOException e) {
            DurableFlowTable table = new DurableFlowTable(folder, TableLedger.inMemory(), capacity);
            table.fault = String.valueOf(e.getMessage());
            return table;
        }
    }

    /** Opens, to read it, the table of a writer that is running or was closed. Locking needs write permission. */
    public static DurableFlowTable open(Path folder) throws IOException {
        return openMaps(folder, false);
    }

    /** Opens, to read it, the table of a writer that died. No other process may have it open. */
    public static DurableFlowTable recover(Path folder) throws IOException {
        if (!Files.exists(folder.resolve(LEDGER))) {
            return new DurableFlowTable(folder, TableLedger.inMemory(), 0);
        }
        DurableFlowTable table = openMaps(folder, true);
        table.repairLastWrite();
        return table;
    }

    private static DurableFlowTable openMaps(Path folder, boolean recover) throws IOException {
        DurableFlowTable table = new DurableFlowTable(folder, TableLedger.open(folder.resolve(LEDGER)), 0);
        try {
            for (int i = 0; i < Math.min(table.ledger.maps(), MAX_MAPS); i++) {
                Path file = table.file(i).toRealPath();
                table.maps.add(recover ? FlowMap.recovered(file) : FlowMap.persisted(file, 1));
            }
        } catch (IOException e) {
            table.close();
            throw e;
        }
        table.size =
                table.maps.stream().mapToLong(map -> map.entries.longSize()).sum();
        return table;
    }

    private Path file(int map) {
        return folder.resolve(map + ".map");
    }

    /** A kill leaves the entry torn, and so dropped; or whole, but perhaps already copied to be an earlier record. */
    private void repairLastWrite() {
        if (ledger.readIntent(change) && !maps.isEmpty()) {
            System.arraycopy(change.key, 0, old.key, 0, StoredFlow.KEY_LENGTH);
            if (find(old)) {
                old.setNumber(old.earlier() + 1);
                maps.forEach(map -> map.entries.remove(old.key));
            } else {
                maps.get(maps.size() - 1).entries.put(change.key, change.value);
            }
            ledger.clearIntent();
        }
    }

    /** Brings the table up to date with a batch. Batches must come in the order in which the meter made them. */
    public void apply(FlowChanges changes) {
        if (firstCapacity == 0) {
            throw new IllegalStateException("this table was opened to be read");
        }
        long salt = ledger.salt();
        for (int i = 0; i < changes.size(); i++) {
            FlowChanges.Kind kind = changes.read(i, change);
            if (kind == FlowChanges.Kind.THINNED) {
                ledger.addPass(change.probability());
            } else {
                change.salt(salt);
                apply(kind);
            }
        }
        size = maps.stream().mapToLong(map -> map.size).sum();
    }

    private void apply(FlowChanges.Kind kind) {
        boolean isNew = kind == FlowChanges.Kind.STARTED || kind == FlowChanges.Kind.WHOLE;
        short state =
                switch (kind) {
                    case ENDED, WHOLE -> StoredFlow.ENDED;
                    case WITHDRAWN -> StoredFlow.VACANT;
                    default -> StoredFlow.OPEN;
                };
        for (int i = maps.size() - 1; i >= 0; i--) {
            FlowMap map = maps.get(i);
            // A new flow's key can be there only as that of one that is over.
            if ((!isNew || map.closedEntries > 0) && replace(map, state)) {
                return;
            }
        }
        if (state != StoredFlow.VACANT) {
            change.setBookkeeping(state, 0, ledger.passes());
            insert(change).closedEntries += state == StoredFlow.ENDED ? 1 : 0;
        }
    }

    private boolean replace(FlowMap map, short state) {
        try (ExternalMapQueryContext<byte[], byte[], ?> context = map.query(change)) {
            context.updateLock().lock();
            MapEntry<byte[], byte[]> entry = context.entry();
            if (entry == null) {
                return false;
            }
            entry.value().getUsing(old.value);
            if (state == StoredFlow.VACANT && old.earlier() == 0) {
                context.remove(entry);
                map.size--;
                return true;
            }
            map.closedEntries += (state != StoredFlow.OPEN ? 1 : 0) - (old.state() != StoredFlow.OPEN ? 1 : 0);
            boolean follows = old.state() == StoredFlow.ENDED;
            change.setBookkeeping(state, old.earlier() + (follows ? 1 : 0), ledger.passes());
            ledger.intend(change);
            if (!follows) {
                context.replaceValue(entry, context.wrapValueAsData(change.value));
                ledger.clearIntent();
                return true;
            }
        }
        System.arraycopy(change.key, 0, old.key, 0, StoredFlow.KEY_LENGTH);
        old.setNumber(change.earlier());
        insert(old);
        map.entries.put(change.key, change.value);
        ledger.clearIntent();
        return true;
    }

    private FlowMap insert(StoredFlow flow) {
        FlowMap map = maps.isEmpty() ? addMap() : maps.get(maps.size() - 1);
        if (map.size == map.capacity) {
            map = addMap();
        }
        map.entries.put(flow.key, flow.value);
        map.size++;
        return map;
    }

    private FlowMap addMap() {
        long held = maps.stream().mapToLong(map -> map.capacity).sum();
        long capacity = Math.min(LARGEST_MAP, Math.max(firstCapacity, 3 * held));
        FlowMap map = null;
        if (fault == null) {
            try {
                map = FlowMap.persisted(file(maps.size()), capacity);
                ledger.setMaps(maps.size() + 1);
            } catch (IOException e) {
                fault = String.valueOf(e.getMessage());
            }
        }
        maps.add(map == null ? FlowMap.inMemory(capacity) : map);
        return maps.get(maps.size() - 1);
    }

    /** The key's records, oldest first. There are several if it fell idle and came back. */
    public List<FlowRecord> get(FlowKey key) {
        Packet fields = new Packet().set(key, 0, 0, 0);
        StoredFlow stored = new StoredFlow();
        List<FlowRecord> records = new ArrayList<>();
        int number = 0;
        do {
            StoredFlow.writeKey(fields, KeyWord.of(fields), stored.key, 0);
            stored.salt(ledger.salt());
            stored.setNumber(number);
            if (!find(stored)) {
                break;
            }
            number = number == 0 ? stored.earlier() : number - 1;
            deliver(stored, new FlowRecord(), records::add);
        } while (number > 0);
        Collections.reverse(records);
        return records;
    }

    private boolean find(StoredFlow flow) {
        return maps.stream().anyMatch(map -> map.read(flow));
    }

    /** Gives the sink every record, in no order. */
    public void forEach(FlowSink sink) {
        FlowRecord flow = new FlowRecord();
        maps.forEach(map -> map.forEach(stored -> deliver(stored, flow, sink)));
    }

    private void deliver(StoredFlow stored, FlowRecord flow, FlowSink sink) {
        if (stored.state() == StoredFlow.VACANT) {
            return;
        }
        stored.salt(ledger.salt());
        stored.read(flow);
        if (stored.state() == StoredFlow.OPEN && stored.passes() < ledger.passes()) {
            // It was neither withdrawn nor rewritten, so it came through those passes with its counters.
            double q = ledger.lowestSince(stored.passes());
            if (Admission.thins(
                    Double.longBitsToDouble(flow.values[Layout.COLUMN_PROBABILITY]),
                    flow.values[Layout.COLUMN_RESIDUAL_PACKETS],
                    q)) {
                flow.values[Layout.COLUMN_PROBABILITY] = Double.doubleToRawLongBits(q);
            }
        }
        sink.accept(flow);
    }

    /** About how many records there are. */
    public long size() {
        return size;
    }

    /** Why part of the table is in memory only, if it is. */
    public Optional<String> fault() {
        return Optional.ofNullable(fault);
    }

    /** Unmaps the table, and leaves its files. */
    @Override
    public void close() {
        maps.forEach(FlowMap::close);
    }
}
