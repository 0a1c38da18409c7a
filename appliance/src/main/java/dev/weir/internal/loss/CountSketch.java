package dev.weir.internal.loss;

import dev.weir.capture.FlowKey;
import dev.weir.internal.Arguments;
import dev.weir.sketch.InvertibleTable;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The packets of each flow, in a size that follows the number of flows that are expected to differ. It is a plain list
 * while that is smaller than a {@link CountTable}, and then tells any number of differences.
 *
 * <pre>
 * | differences: 4 | flows: 8 | packets: 8 | 0 for a list, 1 for a table: 1 | the list or the table |
 * </pre>
 */
public final class CountSketch {
    /** What a table of IPv4 flows takes at least. */
    private static final int BYTES_PER_DIFFERENCE = 56;

    private static final int MAX_LIST_BYTES = 200 << 20;

    private final int differences;
    private final long seed;
    /** Empty once there is a table. */
    private FlowCounts list = new FlowCounts();

    private @Nullable CountTable table;
    private long flows;
    private long packets;

    public CountSketch(int differences, long seed) {
        this.differences =
                (int) Arguments.range("the number of differences", differences, 0, InvertibleTable.MAX_DIFFERENCES);
        this.seed = seed;
    }

    /** Add each flow once. */
    public void add(PackedKey key, long count) {
        flows++;
        packets = FlowCounts.total(packets, count);
        if (table != null) {
            table.add(key, count);
            return;
        }
        list.add(key, count);
        if (list.storedBytes() > longestList(differences)) {
            table = CountTable.forDifferences(differences, seed);
            list.forEach(table::add);
            list = new FlowCounts();
        }
    }

    /** Whether flows that take so many bytes as a list can be sketched within the limit on a sketch's size. */
    public static boolean fits(int differences, long listBytes) {
        return listBytes <= longestList(differences) || CountTable.fits(InvertibleTable.forDifferences(differences, 0));
    }

    private static long longestList(int differences) {
        return Math.min((long) BYTES_PER_DIFFERENCE * differences, MAX_LIST_BYTES);
    }

    public boolean isList() {
        return table == null;
    }

    public long seed() {
        return seed;
    }

    public int differences() {
        return differences;
    }

    public long flows() {
        return flows;
    }

    public long packets() {
        return packets;
    }

    /** How many packets this lacks of each flow that differs, or nothing when those are too many. */
    public Optional<Map<FlowKey, Long>> missingFrom(FlowCounts near) {
        if (table != null) {
            return tableOf(near, table).minus(table);
        }
        Map<FlowKey, Long> missing = new LinkedHashMap<>();
        near.minus(list).forEach(difference -> missing.put(difference.flow(), difference.missing()));
        return Optional.of(missing);
    }

    /** The same against a sketch with the same size and seed. */
    public Optional<Map<FlowKey, Long>> missingFrom(CountSketch near) {
        if (near.table == null) {
            return missingFrom(near.list);
        }
        return near.table.minus(table != null ? table : tableOf(list, near.table));
    }

    private static CountTable tableOf(FlowCounts counts, CountTable like) {
        CountTable made = like.emptyCopy();
        counts.forEach(made::add);
        return made;
    }

    public int storedBytes() {
        return 1 + Integer.BYTES + 2 * Long.BYTES + (table == null ? (int) list.storedBytes() : table.storedBytes());
    }

    public void write(ByteBuffer out) {
        out.putInt(differences).putLong(flows).putLong(packets).put((byte) (table == null ? 0 : 1));
        if (table == null) {
            list.write(out);
        } else {
            table.write(out);
        }
    }

    public static CountSketch read(ByteBuffer in) {
        CountSketch sketch = new CountSketch(in.getInt(), 0);
        sketch.flows = Arguments.range("the number of flows", in.getLong(), 0, FlowCounts.MAX_PACKETS);
        sketch.packets = Arguments.range("the number of packets", in.getLong(), 0, FlowCounts.MAX_PACKETS);
        if (Arguments.range("the form", in.get(), 0, 1) == 0) {
            sketch.list = FlowCounts.read(in);
        } else {
            sketch.table = CountTable.read(in);
        }
        return sketch;
    }
}
