package dev.weir.internal.loss;

import dev.weir.capture.FlowKey;
import dev.weir.internal.Arguments;
import dev.weir.internal.OffHeapLongs;
import dev.weir.internal.Platform;
import dev.weir.sketch.KeySet;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjLongConsumer;

/** The exact number of packets of each flow, off the heap, at about 64 bytes a flow. For one thread at a time. */
public final class FlowCounts {
    /** Far more than any link carries, and small enough for the sums of a {@link CountTable}. */
    static final long MAX_PACKETS = 1L << 59;

    private static final int WORDS = PackedKey.PARTS + 1;
    private static final int PAGE = 1 << 12;

    /** Secret, so that crafted traffic cannot pile up in the index. */
    private final long seed = Platform.randomSeed();

    private final List<OffHeapLongs> pages = new ArrayList<>();
    /** The upper half of a flow's hash, then its number plus 1; or 0. */
    private OffHeapLongs index = new OffHeapLongs(16);

    private int flows;
    private long packets;
    private long storedBytes = Integer.BYTES;

    /** A flow without packets is left out. */
    public void add(PackedKey key, long count) {
        if (count <= 0) {
            return;
        }
        packets = total(packets, count);
        long tag = key.hash(seed) & ~0xFFFFFFFFL;
        int slot = slotOf(key, tag);
        int flow = (int) index.get(slot) - 1;
        if (flow < 0) {
            flow = append(key);
            index.set(slot, tag | flows);
            if (flows > index.length() / 4 * 3) {
                grow();
            }
        }
        pages.get(flow / PAGE).add(flow % PAGE * WORDS + PackedKey.PARTS, count);
    }

    static long total(long packets, long more) {
        if (more > MAX_PACKETS - packets) {
            throw new IllegalArgumentException("the flows claim more packets than the limit of " + MAX_PACKETS);
        }
        return packets + more;
    }

    /** 0 for a flow that is not here. */
    public long packetsOf(PackedKey key) {
        int flow = (int) index.get(slotOf(key, key.hash(seed) & ~0xFFFFFFFFL)) - 1;
        return flow < 0 ? 0 : word(flow, PackedKey.PARTS);
    }

    public int flows() {
        return flows;
    }

    public long packets() {
        return packets;
    }

    /** In the order in which the flows came. The key is valid only during the call. */
    public void forEach(ObjLongConsumer<PackedKey> visitor) {
        PackedKey key = new PackedKey();
        for (int flow = 0; flow < flows; flow++) {
            for (int part = 0; part < PackedKey.PARTS; part++) {
                key.parts[part] = word(flow, part);
            }
            visitor.accept(key, word(flow, PackedKey.PARTS));
        }
    }

    /** The flows whose counts differ: those here in their order, and then those that only the other side has. */
    public List<Difference> minus(FlowCounts far) {
        List<Difference> differences = new ArrayList<>();
        forEach((key, here) -> {
            long there = far.packetsOf(key);
            if (here != there) {
                differences.add(new Difference(key.key(), here, there, false));
            }
        });
        far.forEach((key, there) -> {
            if (packetsOf(key) == 0) {
                differences.add(new Difference(key.key(), 0, there, false));
            }
        });
        return differences;
    }

    /** The difference of a flow of which the far side has so many packets fewer. */
    public Difference lacking(FlowKey flow, long missing) {
        long here = packetsOf(new PackedKey().set(flow));
        return new Difference(flow, here, here - missing, false);
    }

    private long word(int flow, int part) {
        return pages.get(flow / PAGE).get(flow % PAGE * WORDS + part);
    }

    private int slotOf(PackedKey key, long tag) {
        int mask = index.length() - 1;
        for (int slot = (int) (tag >>> 32) & mask; ; slot = (slot + 1) & mask) {
            long entry = index.get(slot);
            if (entry == 0 || ((entry ^ tag) >>> 32 == 0 && holds((int) entry - 1, key))) {
                return slot;
            }
        }
    }

    private boolean holds(int flow, PackedKey key) {
        for (int part = 0; part < key.storedParts(); part++) {
            if (word(flow, part) != key.parts[part]) {
                return false;
            }
        }
        return true;
    }

    private int append(PackedKey key) {
        if (flows == KeySet.MAX_SIZE) {
            throw new IllegalStateException("there are more flows than the limit of " + KeySet.MAX_SIZE);
        }
        if (flows % PAGE == 0) {
            pages.add(new OffHeapLongs((long) PAGE * WORDS));
        }
        for (int part = 0; part < PackedKey.PARTS; part++) {
            pages.get(flows / PAGE).set(flows % PAGE * WORDS + part, key.parts[part]);
        }
        storedBytes += (key.storedParts() + 1L) * Long.BYTES;
        return flows++;
    }

    private void grow() {
        OffHeapLongs old = index;
        index = new OffHeapLongs(2L * old.length());
        int mask = index.length() - 1;
        for (int i = 0; i < old.length(); i++) {
            long entry = old.get(i);
            if (entry != 0) {
                int slot = (int) (entry >>> 32) & mask;
                while (index.get(slot) != 0) {
                    slot = (slot + 1) & mask;
                }
                index.set(slot, entry);
            }
        }
    }

    public long storedBytes() {
        return storedBytes;
    }

    public void write(ByteBuffer out) {
        out.putInt(flows);
        forEach((key, count) -> {
            key.write(out);
            out.putLong(count);
        });
    }

    public static FlowCounts read(ByteBuffer in) {
        FlowCounts counts = new FlowCounts();
        PackedKey key = new PackedKey();
        for (long left = Arguments.range("the number of flows", in.getInt(), 0, KeySet.MAX_SIZE); left > 0; left--) {
            counts.add(key.read(in), Arguments.range("a flow's packets", in.getLong(), 1, MAX_PACKETS));
        }
        return counts;
    }
}
