package dev.weir.internal.peer.directory;

import dev.weir.capture.IpAddress;
import dev.weir.internal.peer.transfer.Folder;
import dev.weir.internal.peer.transfer.NameForms;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.agrona.collections.LongHashSet;
import org.jspecify.annotations.Nullable;

/** What this node holds. Its two lists may each be read by a thread of its own, while a third asks about items. */
public final class LocalItems implements AutoCloseable {
    /** Of files, and of addresses. */
    static final int MAX_ITEMS = 1_000_000;

    private final Folder folder;
    private final @Nullable Catalog catalog;
    private final @Nullable Database database;
    private final TimeRange recent;
    private final Map<IpAddress, Long> lastSeen = new ConcurrentHashMap<>();
    private Map<WindowId, Path> read = Map.of();
    private LongHashSet addressKeys = new LongHashSet();

    public LocalItems(Folder folder, @Nullable DataFolder data, Duration recent) {
        this.folder = folder;
        this.recent = new TimeRange(null, null, recent);
        catalog = data == null ? null : new Catalog(data, InstantSource.system());
        database = data == null ? null : Database.forPage(data.scratch());
    }

    /** Exactly, and for files as of now. */
    boolean holds(Item item) {
        return switch (item.type()) {
            case FILE -> folder.hasFile(item.name());
            case PART -> folder.hasPart(item.name());
            case ADDRESS -> lastSeen.containsKey(IpAddress.parse(item.name()));
        };
    }

    LongHashSet fileKeys() throws IOException {
        LongHashSet keys = new LongHashSet();
        // An earlier release searches only for the form that was typed.
        folder.list(
                MAX_ITEMS,
                (name, whole) -> NameForms.of(name)
                        .forEach(form -> keys.add(new Item(whole ? Item.Type.FILE : Item.Type.PART, form).key())));
        return keys;
    }

    /** Reads only the windows that are new or have grown. */
    LongHashSet addressKeys() throws IOException {
        if (catalog == null) {
            return addressKeys;
        }
        NavigableMap<WindowId, Path> windows = new TreeMap<>();
        for (WindowId id : catalog.list(recent)) {
            catalog.find(id, new ArrayList<>())
                    .map(WindowSource.Stored::flows)
                    .ifPresent(flows -> windows.put(id, flows));
        }
        if (windows.equals(read)) {
            return addressKeys;
        }
        long oldest =
                windows.isEmpty() ? Long.MAX_VALUE : windows.firstKey().start().toEpochMilli();
        lastSeen.values().removeIf(time -> time < oldest);
        for (Map.Entry<WindowId, Path> window : windows.entrySet()) {
            if (!window.getValue().equals(read.get(window.getKey()))) {
                readFrom(catalog, window.getKey().start());
                break;
            }
        }
        read = windows;
        if (lastSeen.size() > MAX_ITEMS) {
            lastSeen.entrySet().stream()
                    .sorted(Map.Entry.comparingByValue())
                    .limit(lastSeen.size() - MAX_ITEMS)
                    .toList()
                    .forEach(old -> lastSeen.remove(old.getKey()));
        }
        addressKeys = new LongHashSet();
        lastSeen.keySet().forEach(address -> addressKeys.add(new Item(Item.Type.ADDRESS, address.toString()).key()));
        return addressKeys;
    }

    private void readFrom(Catalog windows, Instant start) throws IOException {
        String sql = "SELECT ip, epoch_ms(max(last_seen)) FROM (SELECT unnest([src_ip, dst_ip]) AS ip, last_seen"
                + " FROM flows) GROUP BY ip ORDER BY 2 DESC LIMIT " + MAX_ITEMS;
        new Queries(windows, () -> Objects.requireNonNull(database))
                .custom(new TimeRange(start, null, null), FlowFilter.ALL, sql, rows -> {
                    while (rows.next()) {
                        lastSeen.merge(IpAddress.parse(rows.getString(1)), rows.getLong(2), Math::max);
                    }
                    return true;
                });
    }

    @Override
    public void close() throws IOException {
        if (database != null) {
            database.close();
        }
    }
}
