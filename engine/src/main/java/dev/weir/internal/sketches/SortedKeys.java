package dev.weir.internal.sketches;

import dev.weir.internal.FixedHashes;
import dev.weir.internal.OffHeapLongs;
import java.util.Arrays;

/**
 * Hashed keys in ascending order, which is a Patricia trie without pointers: a node is a range of places. Its value is
 * the XOR of its leaves' values, so equal subsets have equal values in any trie, whatever their depth.
 */
public final class SortedKeys {
    public static final SortedKeys EMPTY = new SortedKeys(new OffHeapLongs(0), 0);

    public final int size;

    private final OffHeapLongs hashes;
    /** The XOR of the values before each place. */
    private final OffHeapLongs before;
    /** The first place for each prefix of {@link #prefixBits}, two to a word. It spares most searches. */
    private final OffHeapLongs starts;

    private final int prefixBits;

    private SortedKeys(OffHeapLongs hashes, int size) {
        this.hashes = hashes;
        this.size = size;
        before = new OffHeapLongs(size + 1L);
        prefixBits = Integer.SIZE - Integer.numberOfLeadingZeros(size | 1);
        starts = new OffHeapLongs((1L << prefixBits) / 2);
        int prefix = 0;
        for (int place = 0; place <= size; place++) {
            long last = place < size ? hashes.get(place) >>> -prefixBits : (1L << prefixBits) - 1;
            for (; prefix <= last; prefix++) {
                starts.add(prefix / 2, (long) place << (Integer.SIZE * (prefix % 2)));
            }
            if (place < size) {
                before.set(place + 1, before.get(place) ^ FixedHashes.draw(hashes.get(place), 0));
            }
        }
    }

    /** These keys and some more, which may repeat. */
    public SortedKeys with(OffHeapLongs keys, int count) {
        long[] added = new long[count];
        // With the top bit flipped, the signed sort gives the unsigned order.
        Arrays.setAll(added, i -> FixedHashes.mix(keys.get(i)) ^ Long.MIN_VALUE);
        Arrays.sort(added);
        OffHeapLongs merged = new OffHeapLongs((long) size + count);
        int length = 0;
        for (int old = 0, next = 0; old < size || next < count; ) {
            boolean takeOld = next == count || (old < size && (hashes.get(old) ^ Long.MIN_VALUE) <= added[next]);
            long hash = takeOld ? hashes.get(old++) : added[next++] ^ Long.MIN_VALUE;
            if (length == 0 || merged.get(length - 1) != hash) {
                merged.set(length++, hash);
            }
        }
        return new SortedKeys(merged, length);
    }

    /** These keys but for some, which need not be here. */
    SortedKeys without(long[] keys) {
        long[] gone = new long[keys.length];
        Arrays.setAll(gone, i -> FixedHashes.mix(keys[i]) ^ Long.MIN_VALUE);
        Arrays.sort(gone);
        OffHeapLongs kept = new OffHeapLongs(size);
        int length = 0;
        for (int place = 0, next = 0; place < size; place++) {
            long hash = hashes.get(place) ^ Long.MIN_VALUE;
            while (next < gone.length && gone[next] < hash) {
                next++;
            }
            if (next == gone.length || gone[next] != hash) {
                kept.set(length++, hashes.get(place));
            }
        }
        return new SortedKeys(kept, length);
    }

    /** The first place whose leading bits, up to 32 of them, are not below a prefix. */
    int startOfPrefix(long prefix, int bits) {
        int low = 0;
        int high = size;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if ((hashes.get(middle) >>> Integer.SIZE) >>> (Integer.SIZE - bits) < prefix) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    public long key(int place) {
        return FixedHashes.unmix(hashes.get(place));
    }

    public long value(int from, int to) {
        return before.get(from) ^ before.get(to);
    }

    /** How many leading bits name a child of a node of two or more keys. Levels with one child are skipped. */
    public int childBits(int from, int to, int stride) {
        int shared = Long.numberOfLeadingZeros(hashes.get(from) ^ hashes.get(to - 1));
        return Math.min(Long.SIZE, shared - shared % stride + stride);
    }

    /** The end of the child that starts at {@code from}, in a node that ends at {@code to}. */
    public int childEnd(int from, int to, int childBits) {
        return endOfPrefix(hashes.get(from) >>> -childBits, childBits, from, to);
    }

    /** The first place, within a range, whose leading bits are above a prefix. */
    public int endOfPrefix(long prefix, int bits, int from, int to) {
        if (bits <= prefixBits) {
            long next = (prefix + 1) << (prefixBits - bits);
            return next >>> prefixBits != 0 ? to : (int) (starts.get((int) (next / 2)) >>> (Integer.SIZE * (next % 2)));
        }
        int end = from;
        while (end < to && hashes.get(end) >>> -bits == prefix) {
            end++;
        }
        return end;
    }
}
