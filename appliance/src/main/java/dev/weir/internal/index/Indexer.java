package dev.weir.internal.index;

import dev.weir.internal.FixedHashes;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.query.Database;
import dev.weir.internal.sketches.SketchMap;
import dev.weir.internal.store.ChronicleSystemCalls;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.FileSketches;
import dev.weir.internal.store.KeySketches;
import dev.weir.internal.store.StoredFiles;
import dev.weir.internal.store.WindowSource;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.BloomShape;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes the sketches that {@link FileSketches} reads, and removes those of files that have gone. Single windows, joined
 * ones and rollups are all just files to it. For one thread, but any may interrupt it.
 */
public final class Indexer implements AutoCloseable {
    /** With these, a filter claims about one in 5,000 of the addresses that it lacks. */
    private static final int BITS_PER_ADDRESS = 20;

    private static final int HASHES = 10;
    private static final int ADDRESSES_PER_PART = 8192;

    /** What a sketch takes in the store beyond its bytes, at most. */
    private static final long OVERHEAD = 8192;

    private static final long LEAST_CAPACITY = 128 << 10;

    /** What the disk must have left besides, for the windows that are being stored. */
    private static final long RESERVE = 64 << 20;

    private static final int FILES_PER_PUBLICATION = 64;

    private final DataFolder data;
    private final StoredFiles files;
    private final Database database = Database.forStreaming();

    /** What each file's sketches are named after, so that its summary is read only once. */
    private final Map<StoredFiles.Version, String> names = new HashMap<>();

    /** The files that are done with, because they have sketches or are damaged. */
    private final Set<StoredFiles.Version> settled = new HashSet<>();

    /** The bytes that would be needed by each file for which there was no room. */
    private final Map<StoredFiles.Version, Long> tooLarge = new HashMap<>();

    private @Nullable SketchMap store;

    public Indexer(DataFolder data) {
        this.data = data;
        files = new StoredFiles(data);
    }

    /**
     * Does all that can be done now. The largest files come first, as a search gains most by passing over those.
     *
     * @param mostBytes the room for all sketches
     * @param goOn asked before each file; it may wait
     */
    public void catchUp(long mostBytes, BooleanSupplier goOn) throws IOException {
        Set<StoredFiles.Version> listed = files.list();
        boolean anyGone = names.keySet().retainAll(listed);
        settled.retainAll(listed);
        tooLarge.keySet().retainAll(listed);
        if (mostBytes < LEAST_CAPACITY || listed.isEmpty()) {
            discard();
            return;
        }
        if (!anyGone && settled.size() == listed.size()) {
            return;
        }
        SketchMap sketches = open(mostBytes);
        List<StoredFiles.Version> due = tidy(sketches, listed, goOn);
        due.sort(Comparator.comparingLong(StoredFiles.Version::bytes).reversed());
        for (int i = 0; i < due.size() && goOn.getAsBoolean(); i++) {
            if (sketches.bytes() + tooLarge.getOrDefault(due.get(i), 4 * OVERHEAD) <= mostBytes) {
                add(sketches, due.get(i), mostBytes);
                if ((i + 1) % FILES_PER_PUBLICATION == 0) {
                    sketches.publish();
                }
            }
        }
        sketches.publish();
    }

    /** A store that cannot be opened, or is over a limit that has been lowered, is made anew. */
    private SketchMap open(long mostBytes) throws IOException {
        ChronicleSystemCalls.install();
        if (store != null && store.bytes() <= mostBytes) {
            return store;
        }
        requireRoom(LEAST_CAPACITY);
        try {
            store = store != null ? store : SketchMap.open(data.filters(), LEAST_CAPACITY);
            if (store.bytes() <= mostBytes) {
                return store;
            }
        } catch (IOException damaged) {
            // Nothing is lost that the files do not have.
        }
        discard();
        store = SketchMap.open(data.filters(), LEAST_CAPACITY);
        return store;
    }

    private void discard() throws IOException {
        closeStore();
        if (Files.isDirectory(data.filters())) {
            WholeFiles.deleteFolder(data.filters());
        }
    }

    private void requireRoom(long bytes) throws IOException {
        if (Files.getFileStore(data.root()).getUsableSpace() < RESERVE + bytes) {
            throw new IOException("the disk is nearly full");
        }
    }

    /** Removes the sketches that no file needs, and returns the files that lack some. */
    private List<StoredFiles.Version> tidy(SketchMap sketches, Set<StoredFiles.Version> listed, BooleanSupplier goOn)
            throws IOException {
        for (StoredFiles.Version file : listed) {
            if (!goOn.getAsBoolean()) {
                return new ArrayList<>();
            }
            try {
                if (!names.containsKey(file)) {
                    names.put(file, FileSketches.nameOf(files.windowsIn(file).get(0)));
                }
            } catch (IOException namedByEveryQuery) {
                // It is looked at again in the next round.
            }
        }
        Set<String> needed = new HashSet<>(names.values());
        // This drops the sketches that are damaged, so that they are made again.
        sketches.publish();
        Map<String, Double> sharePresent = new HashMap<>();
        for (String name : sketches.names()) {
            String file = name.substring(0, Math.max(0, name.indexOf('/')));
            if (!needed.contains(file)) {
                sketches.remove(name);
            } else if (name.endsWith(FileSketches.KEYS)) {
                sharePresent.merge(file, 0.5, Double::sum);
            } else {
                int bits = name.length() - file.length() - FileSketches.ADDRESSES.length();
                sharePresent.merge(file, Math.scalb(0.5, -bits), Double::sum);
            }
        }
        List<StoredFiles.Version> due = new ArrayList<>();
        names.forEach((file, name) -> {
            if (sharePresent.getOrDefault(name, 0.0) >= 1) {
                settled.add(file);
            } else if (!settled.contains(file)) {
                due.add(file);
            }
        });
        return due;
    }

    private void add(SketchMap sketches, StoredFiles.Version file, long mostBytes) throws IOException {
        List<WindowSource.Stored> windows;
        BloomFilter[] parts;
        int bits = 0;
        long bytes;
        try {
            windows = files.windowsIn(file);
            AddressScan scan = new AddressScan(database, windows.get(0));
            long addresses = scan.roughCount();
            while (bits < FileSketches.MAX_PART_BITS && (addresses >> bits) > ADDRESSES_PER_PART) {
                bits++;
            }
            BloomShape shape = new BloomShape(((addresses >> bits) * BITS_PER_ADDRESS / 512 + 4) * 512, HASHES, true);
            bytes = ((shape.bits() / Byte.SIZE + OVERHEAD) << bits) + OVERHEAD;
            if (sketches.bytes() + bytes > mostBytes) {
                tooLarge.put(file, bytes);
                return;
            }
            // With a seed of its own, each file claims other addresses wrongly.
            parts = filter(scan, shape, bits, FixedHashes.hash(file.name().name(), 0));
        } catch (AddressScan.Damaged | Database.Failure namedByEveryQuery) {
            settled.add(file);
            return;
        } catch (IOException e) {
            if (isUnchanged(file)) {
                throw e;
            }
            return;
        }
        if (!isUnchanged(file)) {
            return;
        }
        if (sketches.bytes() + bytes > sketches.capacity()) {
            long capacity = Math.min(mostBytes, 2 * (sketches.bytes() + bytes));
            requireRoom(capacity);
            sketches.resize(capacity);
        }
        String name = FileSketches.nameOf(windows.get(0));
        sketches.put(
                name + FileSketches.KEYS, KeySketches.fromSummaries(windows).toBytes());
        for (int part = 0; part < parts.length; part++) {
            // Unpacking a filter for each file would take most of a search's time.
            sketches.put(FileSketches.nameOfPart(name, part, bits), parts[part].toUncompressedBytes());
        }
        settled.add(file);
    }

    private boolean isUnchanged(StoredFiles.Version file) throws IOException {
        return files.current(file.name()).filter(file::equals).isPresent();
    }

    private static BloomFilter[] filter(AddressScan scan, BloomShape shape, int bits, long seed) throws IOException {
        BloomFilter[] parts = new BloomFilter[1 << bits];
        for (int part = 0; part < parts.length; part++) {
            parts[part] = new BloomFilter(shape, seed);
        }
        scan.forEachKey(key -> parts[FileSketches.partOf(key, bits)].add(key));
        return parts;
    }

    /** Makes {@link #catchUp} fail soon, and for good. */
    public void interrupt() {
        database.interrupt();
    }

    private void closeStore() throws IOException {
        SketchMap open = store;
        store = null;
        settled.clear();
        if (open != null) {
            open.close();
        }
    }

    @Override
    public void close() throws IOException {
        try (database) {
            closeStore();
        }
    }
}
