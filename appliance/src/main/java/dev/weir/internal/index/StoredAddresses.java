package dev.weir.internal.index;

import dev.weir.internal.query.Database;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.FileSketches;
import dev.weir.internal.store.StoredFiles;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongConsumer;

/**
 * Follows all the addresses that a query of a data folder can find: in open, closed, late and joined windows, and in
 * rollups. The files' own filters cannot be added up, as each is as full as it should be, so this reads the two address
 * columns of each file once. For one thread, but any may close it.
 */
public final class StoredAddresses implements AutoCloseable {
    private static final int TRIES = 3;

    private final DataFolder data;
    private final StoredFiles files;
    private final Catalog catalog;
    private final Database database = Database.forStreaming();
    private final Set<StoredFiles.Version> given = new HashSet<>();
    private final Set<StoredFiles.Version> damaged = new HashSet<>();

    /** The summaries that rightly have no file of flows. */
    private final Set<WindowId> idle = new HashSet<>();

    /** The snapshot of each open window whose addresses were given. */
    private final Map<WindowId, String> snapshots = new HashMap<>();

    /** The clock is that of {@link Catalog}. */
    public StoredAddresses(DataFolder data, InstantSource clock) {
        this.data = data;
        files = new StoredFiles(data);
        catalog = new Catalog(data, clock);
    }

    /**
     * Gives the {@linkplain FileSketches#keyOf keys} of the addresses in the files that are new or changed, some more
     * than once. With nothing new it only lists the folder. An open window counts as far as its latest snapshot.
     *
     * @return whether the keys given so far include every address that was stored when this was called; if not, a file
     *     is damaged or missing, or the folder kept changing, and any address may be there
     */
    public boolean catchUp(LongConsumer keys) throws IOException {
        for (int tries = 0; tries < TRIES; tries++) {
            // Flows move from open windows to closed ones, joined ones and rollups, so look in that order.
            boolean whole = readOpen(keys);
            Set<StoredFiles.Version> listed = list();
            given.retainAll(listed);
            damaged.retainAll(listed);
            for (StoredFiles.Version file : listed) {
                whole &= given.contains(file) || damaged.contains(file) || read(file, keys);
            }
            if (whole && !isAnyMissing(listed)) {
                return damaged.isEmpty();
            }
        }
        return false;
    }

    /** Makes the next {@link #catchUp} give every address again, and so none of those that have been deleted. */
    public void startOver() {
        given.clear();
        snapshots.clear();
    }

    /** One listing during a join can miss both the new file and those that it replaces. */
    private Set<StoredFiles.Version> list() throws IOException {
        Closeable hold = catalog.hold();
        try (hold) {
            Set<StoredFiles.Version> listed = files.list();
            listed.addAll(files.list());
            return listed;
        }
    }

    /** A store that has lost a file must be asked, so that the answer says so. */
    private boolean isAnyMissing(Set<StoredFiles.Version> listed) throws IOException {
        Set<WindowId> without = new HashSet<>(files.names());
        listed.forEach(file -> without.remove(file.name()));
        idle.retainAll(without);
        without.removeAll(idle);
        for (WindowId name : without) {
            try {
                if (!files.hasRecords(name)) {
                    idle.add(name);
                } else if (files.current(name).isEmpty()) {
                    return true;
                }
            } catch (NoSuchFileException deletedMeanwhile) {
                // No query finds it any more.
            }
        }
        return false;
    }

    private boolean read(StoredFiles.Version file, LongConsumer keys) throws IOException {
        try {
            new AddressScan(database, files.windowsIn(file).get(0)).forEachKey(keys);
            given.add(file);
            return true;
        } catch (AddressScan.Damaged e) {
            damaged.add(file);
            return true;
        } catch (IOException goneOrUnreadable) {
            return false;
        }
    }

    private boolean readOpen(LongConsumer keys) throws IOException {
        List<WindowId> open = data.openWindows();
        snapshots.keySet().retainAll(open);
        List<String> damage = new ArrayList<>();
        for (WindowId id : open) {
            WindowSource.Stored window = catalog.find(id, damage).orElse(null);
            if (window == null || window.summary().snapshot() == null) {
                continue;
            }
            WindowSummary summary = window.summary();
            String snapshot = summary.snapshot() + "@" + summary.flowsChecksum();
            try {
                if (!snapshot.equals(snapshots.get(id))) {
                    if (window.flows() == null) {
                        return false;
                    }
                    new AddressScan(database, window).forEachKey(keys);
                    snapshots.put(id, snapshot);
                }
            } catch (IOException replacedMeanwhile) {
                return false;
            }
        }
        return damage.isEmpty();
    }

    /** Breaks off a {@link #catchUp} that is under way. */
    @Override
    public void close() throws IOException {
        database.interrupt();
        database.close();
    }
}
