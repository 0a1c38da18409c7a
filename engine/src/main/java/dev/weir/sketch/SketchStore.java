package dev.weir.sketch;

import dev.weir.FormatException;
import dev.weir.internal.sketches.SketchMap;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * Named sketches in a Chronicle Map, which outlive the process. A sketch is replaced whole or not at all, also across a
 * kill. One process has the folder at a time, and any of its threads may call. This class needs the dependency and the
 * JVM options of {@link dev.weir.flow.DurableFlowTable}.
 */
public final class SketchStore implements AutoCloseable {
    /** The longest that a sketch's name can be, in UTF-8. */
    public static final int MAX_NAME_BYTES = SketchMap.MAX_NAME_BYTES;

    private final SketchMap map;

    private SketchStore(SketchMap map) {
        this.map = map;
    }

    /**
     * Opens a store, or makes one with room for {@code capacityBytes}. A sketch takes up to 8 kB more than its bytes,
     * and the old and the new one both need room while it is replaced.
     */
    public static SketchStore open(Path folder, long capacityBytes) throws IOException {
        return new SketchStore(SketchMap.open(folder, capacityBytes));
    }

    /** What the stored sketches are called, sorted. Later changes do not affect the list. */
    public synchronized List<String> names() {
        return map.names();
    }

    /** Stores a sketch as it is now. When there is no room, it fails and keeps the old one. */
    public synchronized void put(String name, Sketch sketch) throws IOException {
        map.put(name, sketch.toBytes());
    }

    /**
     * A copy of a stored sketch, or empty if there is none under the name.
     *
     * @throws FormatException if it is damaged or of another class
     */
    public synchronized <T extends Sketch> Optional<T> get(String name, Class<T> type) throws FormatException {
        Optional<byte[]> stored = map.get(name);
        return stored.isEmpty() ? Optional.empty() : Optional.of(Sketch.fromBytes(stored.get(), type));
    }

    /** Deletes a sketch and frees its room. An unknown name is ignored. */
    public synchronized void remove(String name) {
        map.remove(name);
    }

    /** Lets go of the folder, so that another process can open it. The sketches stay. */
    @Override
    public synchronized void close() throws IOException {
        map.close();
    }
}
