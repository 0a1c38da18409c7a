package dev.weir.internal.store;

import dev.weir.capture.IpAddress;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.sketches.SketchReader;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.Sketch;
import java.io.File;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads the address filter and the key sketch of each file of flows. They are derived from the files, so one that is
 * missing or damaged is no fault. A sketch's name has its file's checksum, and so is not found for other content.
 *
 * <pre>
 * FILE@CHECKSUM/keys
 * FILE@CHECKSUM/addresses-BITS    a Bloom filter of the addresses whose keys start with these bits, of which a
 *                                 search thus reads only one
 * </pre>
 */
public final class FileSketches implements AutoCloseable {
    public static final FileSketches NONE = new FileSketches(null);

    public static final String KEYS = "/keys";
    public static final String ADDRESSES = "/addresses-";

    /** A filter has at most two to the power of this many parts. */
    public static final int MAX_PART_BITS = 12;

    private final @Nullable SketchReader reader;

    private FileSketches(@Nullable SketchReader reader) {
        this.reader = reader;
    }

    /** As the service last published them. */
    public static FileSketches of(DataFolder data) {
        try {
            return new FileSketches(SketchReader.open(data.filters()));
        } catch (IOException nothingIsSkipped) {
            return NONE;
        }
    }

    /** An address as a key of a filter. Stored filters depend on it. */
    public static long keyOf(IpAddress address) {
        return keyOf(address.ipv6(), address.high(), address.low());
    }

    public static long keyOf(boolean ipv6, long high, long low) {
        return FixedHashes.mix((ipv6 ? FixedHashes.draw(high, 0) : 0) ^ low);
    }

    /** What the names of the sketches of a window's file start with. The first release stored no checksum. */
    public static String nameOf(WindowSource.Stored window) {
        File file = Objects.requireNonNull(window.flows()).toFile();
        String checksum = window.summary().flowsChecksum();
        long records = window.joined() == null
                ? window.summary().records()
                : window.joined().records();
        return file.getName() + "@" + (checksum != null ? checksum : file.length() + "-" + file.lastModified()) + "-"
                + records;
    }

    /** Which part of a filter has a key. */
    public static int partOf(long key, int bits) {
        return bits == 0 ? 0 : (int) (key >>> (Long.SIZE - bits));
    }

    public static String nameOfPart(String file, int part, int bits) {
        return file + ADDRESSES + Integer.toBinaryString((1 << bits) | part).substring(1);
    }

    /** False only for an address that no record in a window's file has at either end. */
    public Predicate<IpAddress> addressesIn(WindowSource.Stored window) {
        return new AddressFilter(nameOf(window));
    }

    /** The keys of all the windows in a window's file. */
    Optional<MinWiseSketch> keysIn(WindowSource.Stored window) {
        return window.flows() == null ? Optional.empty() : get(nameOf(window) + KEYS, MinWiseSketch.class);
    }

    private <T extends Sketch> Optional<T> get(String name, Class<T> type) {
        try {
            Optional<byte[]> stored = reader == null ? Optional.empty() : reader.get(name);
            return stored.isEmpty() ? Optional.empty() : Optional.of(Sketch.fromBytes(stored.get(), type));
        } catch (IOException damagedOrRemoved) {
            return Optional.empty();
        }
    }

    private final class AddressFilter implements Predicate<IpAddress> {
        private final String file;
        private final Map<String, Optional<BloomFilter>> parts = new HashMap<>();

        AddressFilter(String file) {
            this.file = file;
        }

        @Override
        public boolean test(IpAddress address) {
            long key = keyOf(address);
            for (int bits = 0; bits <= MAX_PART_BITS && reader != null; bits++) {
                String name = nameOfPart(file, partOf(key, bits), bits);
                if (reader.names().contains(name)) {
                    Optional<BloomFilter> part = parts.get(name);
                    if (part == null) {
                        part = get(name, BloomFilter.class);
                        parts.put(name, part);
                    }
                    return part.isEmpty() || part.get().mightContain(key);
                }
            }
            return true;
        }
    }

    @Override
    public void close() throws IOException {
        if (reader != null) {
            reader.close();
        }
    }
}
