package dev.weir.internal.peer.sync;

import dev.weir.FormatException;
import dev.weir.internal.Digests;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.sketches.TreeBranches;
import dev.weir.internal.text.Text;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import org.agrona.collections.Long2LongHashMap;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/**
 * All that lies under one name, in the order of the names, so a folder comes before its content. Modification times are
 * compared apart from the rest, so that a copy that lost them is not listed all over again. It is immutable.
 */
final class Listing {
    static final int MAX_ENTRIES = 1_000_000;
    /** Times are compared in blocks of this many entries. */
    static final int BLOCK = 128;

    static final Listing EMPTY = new Listing(List.of(), TreeBranches.of(), new Long2LongHashMap(-1));

    private final List<Entry> entries;
    private final TreeBranches tree;
    private final Long2LongHashMap positions;

    private Listing(List<Entry> entries, TreeBranches tree, Long2LongHashMap positions) {
        this.entries = entries;
        this.tree = tree;
        this.positions = positions;
    }

    /** The listing of these entries, whose tree is this one's with the changes made. */
    Listing changedTo(Collection<Entry> now) {
        List<Entry> sorted = new ArrayList<>(now);
        sorted.sort(Comparator.comparing(Entry::name));
        Long2LongHashMap places = new Long2LongHashMap(2 * sorted.size(), 0.65f, -1);
        LongArrayList added = new LongArrayList();
        for (int position = 0; position < sorted.size(); position++) {
            long key = sorted.get(position).key();
            places.put(key, position);
            if (!positions.containsKey(key)) {
                added.addLong(key);
            }
        }
        LongArrayList removed = new LongArrayList();
        for (Entry old : entries) {
            if (!places.containsKey(old.key())) {
                removed.addLong(old.key());
            }
        }
        return new Listing(List.copyOf(sorted), tree.changed(removed.toLongArray(), added.toLongArray()), places);
    }

    List<Entry> entries() {
        return entries;
    }

    int size() {
        return entries.size();
    }

    TreeBranches tree() {
        return tree;
    }

    /** The position of the entry that has a key, or -1. */
    int positionOf(long key) {
        return (int) positions.get(key);
    }

    @Nullable
    Entry named(String name) {
        int low = 0;
        int high = entries.size();
        while (low < high) {
            int middle = (low + high) >>> 1;
            int order = entries.get(middle).name().compareTo(name);
            if (order == 0) {
                return entries.get(middle);
            } else if (order < 0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return null;
    }

    /** The SHA-256 of every entry, but for its time. */
    byte[] digest() {
        MessageDigest digest = Digests.sha256();
        for (Entry entry : entries) {
            entry.addTo(digest);
        }
        return digest.digest();
    }

    int blocks() {
        return (size() + BLOCK - 1) / BLOCK;
    }

    /** A hash of the times in some blocks. */
    long hashOfTimes(int fromBlock, int toBlock) {
        long hash = 0;
        for (Entry entry : entries.subList(fromBlock * BLOCK, Math.min(size(), toBlock * BLOCK))) {
            hash = FixedHashes.mix(hash + FixedHashes.GOLDEN + entry.modified());
        }
        return hash;
    }

    /** Refuses a listing that no file system gave: one with a name twice, or with something that is in no folder. */
    void requireWellFormed() throws FormatException {
        if (entries.isEmpty() || !entries.get(0).name().isEmpty()) {
            throw new FormatException("its listing has no top");
        }
        for (int position = 1; position < size(); position++) {
            String name = entries.get(position).name();
            Entry parent = named(Entry.parentOf(name));
            if (name.equals(entries.get(position - 1).name()) || parent == null || !parent.isFolder()) {
                throw new FormatException("its listing has '" + Text.excerpt(name) + "' twice, or in no folder");
            }
        }
    }
}
