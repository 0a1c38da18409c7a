package dev.weir.internal.peer.sync;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.sketches.TreeBranches;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.Sketch;
import java.io.ByteArrayOutputStream;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.agrona.collections.LongArrayList;

/** A node's side of each {@link ListingCall}, once the scan is done. */
final class ListingAnswers {
    private ListingAnswers() {}

    /** The answer to {@link ListingCall#OPEN}. */
    static Body ready(Listing listing) {
        byte[] digest = listing.digest();
        long times = listing.hashOfTimes(0, listing.blocks());
        return out -> {
            out.writeByte(ListingCall.READY);
            out.writeInt(listing.size());
            out.writeBoolean(listing.entries().get(0).isFolder());
            out.write(digest);
            out.writeLong(times);
        };
    }

    /** Does the work at once, on the caller's thread. */
    static Body answer(Listing listing, ListingCall call, DataInput in) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutput out = new DataOutputStream(bytes);
        switch (call) {
            case OPEN -> ready(listing).write(out);
            case VALUES -> values(listing.tree(), in, out);
            case KEYS -> keys(listing, in, out);
            case MISSING -> missing(listing.entries(), in, out);
            case ENTRIES -> entries(listing.entries(), in, out);
            case TIME_HASHES -> {
                for (int block = 0; block < listing.blocks(); block++) {
                    out.writeInt((int) listing.hashOfTimes(block, block + 1));
                }
            }
            case TIMES -> times(listing, in, out);
        }
        return answer -> answer.write(bytes.toByteArray());
    }

    private static int depth(DataInput in) throws IOException {
        return (int) Arguments.range("the depth", in.readByte(), 0, TreeBranches.MAX_DEPTH - ListingCall.MAX_LEVELS);
    }

    private static void values(TreeBranches tree, DataInput in, DataOutput out) throws IOException {
        int depth = depth(in);
        int levels = (int) Arguments.range("the levels", in.readByte(), 1, ListingCall.MAX_LEVELS);
        for (int branch : ListingCall.readNumbers(in, ListingCall.MAX_NUMBERS, 1 << depth)) {
            for (int below = branch << levels; below < (branch + 1) << levels; below++) {
                out.writeInt((int) tree.value(depth + levels, below));
            }
        }
    }

    private static void keys(Listing listing, DataInput in, DataOutput out) throws IOException {
        int depth = depth(in);
        LongArrayList keys = new LongArrayList();
        for (int branch : ListingCall.readNumbers(in, ListingCall.MAX_NUMBERS, 1 << depth)) {
            listing.tree().forEachKey(depth, branch, keys::addLong);
        }
        out.writeInt((int) Arguments.range("the keys of an answer", keys.size(), 0, ListingCall.MAX_KEYS));
        for (long key : keys.toLongArray()) {
            out.writeLong(key);
            out.writeInt(listing.positionOf(key));
        }
    }

    private static void missing(List<Entry> entries, DataInput in, DataOutput out) throws IOException {
        int limit = 2 * ListingCall.MAX_FILTER_BYTES;
        BloomFilter filter = Sketch.fromBytes(Body.readBytes(in, limit), BloomFilter.class, limit);
        ListingCall.writeNumbers(
                IntStream.range(0, entries.size())
                        .filter(position ->
                                !filter.mightContain(entries.get(position).key()))
                        .toArray(),
                out);
    }

    private static void entries(List<Entry> entries, DataInput in, DataOutput out) throws IOException {
        int[] positions = ListingCall.readNumbers(in, ListingCall.MAX_NUMBERS, entries.size());
        int fitting = 0;
        for (int bytes = 0; fitting < positions.length; fitting++) {
            bytes += entries.get(positions[fitting]).maxBytes();
            if (bytes > ListingCall.MAX_UNPACKED) {
                break;
            }
        }
        int count = fitting;
        out.writeInt(count);
        ListingCall.pack(out, packed -> {
            for (int i = 0; i < count; i++) {
                entries.get(positions[i]).write(packed);
            }
        });
    }

    private static void times(Listing listing, DataInput in, DataOutput out) throws IOException {
        int[] blocks = ListingCall.readNumbers(in, ListingCall.MAX_NUMBERS, listing.blocks());
        ListingCall.pack(out, packed -> {
            long before = 0;
            for (int block : blocks) {
                int end = Math.min(listing.size(), (block + 1) * Listing.BLOCK);
                for (Entry entry : listing.entries().subList(block * Listing.BLOCK, end)) {
                    packed.writeLong(entry.modified() - before);
                    before = entry.modified();
                }
            }
        });
    }
}
